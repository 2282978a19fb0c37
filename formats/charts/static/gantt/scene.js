// What a Gantt chart shows: layers of bars, the jobs behind them, and perhaps an earlier plan.

import { firstWhere, Track } from "./track.js";

const WORK = new Set(["done", "running", "forecast", "scheduled"]);
const EMPTY = 60; // how far ahead a chart without work looks

export class Scene {
  /**
   * `layers` are {kind, track}, the lowest first; a kind is one of WORK, "lost" or "down". A layer's `shows` may
   * leave some of its bars out. `now` is a function, or null where the chart has no present.
   */
  constructor({ layers, jobs, orders, now = null, nowLabel = "Now", previous = null }) {
    Object.assign(this, { layers, jobs, orders, now, nowLabel, previous });
  }

  /** The shop as it stood at one instant: its history until then, and a plan's rows from then on. */
  static asOf(at, { done, lost, down, jobs, orders }, rows, options) {
    const started = (row) => row[3] < at;
    const layers = [
      { kind: "done", track: done, shows: (bar) => bar.end <= at },
      { kind: "forecast", track: new Track(rows.filter((row) => !started(row))) },
      { kind: "running", track: new Track(rows.filter(started)) },
      { kind: "lost", track: lost, shows: (bar) => bar.end <= at },
      ...down.map((track) => ({ kind: "down", track, shows: (bar) => bar.start <= at })),
    ];
    return new Scene({ layers, jobs, orders: orders.filter((order) => order.at <= at), now: () => at, ...options });
  }

  /** The end of the last work. An idle shop's clock does not count, or it would push that work out of view. */
  get end() {
    const endOf = ({ kind, track }) => (kind === "running" && track.end > 0 ? Math.max(track.end, this.now()) : track.end);
    const end = Math.max(...this.layers.filter((layer) => layer.kind !== "down").map(endOf), this.previous?.end ?? 0);
    return end || (this.now?.() ?? 0) + EMPTY;
  }

  /** A job's operations as {bar, kind}, in the order of its stages. */
  path(job) {
    const steps = [];
    for (const { kind, track, shows } of this.layers) {
      if (!WORK.has(kind)) continue;
      for (const bar of track.ofJob(job)) if (shows?.(bar) ?? true) steps.push({ bar, kind });
    }
    return steps.sort((a, b) => a.bar.stage - b.bar.stage);
  }

  /** How long after its due date a job ends, or is expected to; 0 if it is in time. */
  lateness(id) {
    const job = this.jobs.get(id);
    if (!job || job.due === null || job.cancelled) return 0;
    const end = this.path(id).at(-1)?.bar.end;
    return Number.isFinite(end) ? Math.max(0, end - job.due) : 0;
  }

  /** Whether a bar of the earlier plan now stands elsewhere, or nowhere. */
  hasMoved(earlier) {
    const bar = this.path(earlier.job).find((step) => step.bar.stage === earlier.stage)?.bar;
    return bar?.machine !== earlier.machine || bar.start !== earlier.start;
  }

  /** Where a bar is drawn to: an operation that is overdue still holds its machine. */
  endOf(bar, kind) {
    return kind === "running" ? Math.max(bar.end, this.now()) : bar.end;
  }

  /** The uppermost {bar, kind} on a machine within `slack` of an instant. */
  at(machine, at, slack) {
    for (const { kind, track, shows } of [...this.layers].reverse()) {
      const lane = track.lane(machine);
      const bar = lane[firstWhere(lane, (each) => this.endOf(each, kind) >= at)];
      if (bar && bar.start <= at + slack && (shows?.(bar) ?? true)) return { bar, kind };
    }
    return null;
  }

  /** Every {bar, kind} on a machine, in the order of time. */
  on(machine) {
    const ofLayer = ({ kind, track, shows = () => true }) => track.lane(machine).filter(shows).map((bar) => ({ bar, kind }));
    return this.layers.flatMap(ofLayer).sort((a, b) => a.bar.start - b.bar.start);
  }

  /** The length of an ordinary operation, from a few about an instant on each of these machines; or null. */
  typicalLength(machines, at) {
    const about = (lane) => {
      const place = firstWhere(lane, (bar) => bar.end > at);
      return lane.slice(Math.max(place - 12, 0), place + 12);
    };
    const work = this.layers.filter((layer) => WORK.has(layer.kind));
    const bars = machines.flatMap((machine) => work.flatMap(({ track }) => about(track.lane(machine))));
    const lengths = bars.map((bar) => bar.end - bar.start).filter(Number.isFinite);
    return lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? null;
  }
}
