// What a Gantt chart shows: layers of bars, the jobs behind them, and perhaps an earlier plan.

import { firstWhere, Track } from "./track.js";

const WORK = new Set(["done", "running", "ready", "forecast", "scheduled"]);
const TICK = 5e-7; // times that differ by less are equal, but for the rounding of floats
const EMPTY = 60; // how far ahead a chart without work looks

export class Scene {
  /**
   * `layers` are {kind, track}, the lowest first; a kind is one of WORK, "lost" or "down". A layer's `shows` may
   * leave some of its bars out. `now` is a function, or null where the chart has no present. `pins` are job names by machine.
   */
  constructor({ layers, jobs, orders, now = null, nowLabel = "Now", previous = null, pins = {} }) {
    Object.assign(this, { layers, jobs, orders, now, nowLabel, previous });
    this.pins = new Map(Object.entries(pins).map(([machine, pinned]) => [machine, new Set(pinned)]));
  }

  /** The history in what `result_data` of chart_data.py writes, as `asOf` takes it. */
  static pastOf({ done, lost, down, jobs, orders }) {
    return { done: new Track(done), lost: new Track(lost), down: [new Track(down)], jobs: new Map(jobs.map((job) => [job.id, job])), orders };
  }

  /** A whole result, from what `result_data` writes. */
  static ofResult(result, options = {}) {
    const { done, lost, down, jobs, orders } = Scene.pastOf(result);
    const layers = [
      { kind: result.planned.length > 0 ? "done" : "scheduled", track: done },
      { kind: "forecast", track: new Track(result.planned) },
      { kind: "lost", track: lost },
      { kind: "down", track: down[0] },
    ];
    return new Scene({ layers, jobs, orders, pins: result.shop.pins, ...options });
  }

  get workLayers() {
    return this.layers.filter((layer) => WORK.has(layer.kind));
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

  /** A job's operations as {bar, kind, track}, in the order of its stages. */
  path(job) {
    const steps = [];
    for (const { kind, track, shows } of this.workLayers) {
      for (const bar of track.ofJob(job)) if (shows?.(bar) ?? true) steps.push({ bar, kind, track });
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

  /** Until when a bar's job keeps its machine. One that holds it at present is drawn up to now. */
  leavesOf(bar, kind) {
    return Math.max(this.endOf(bar, kind), Number.isFinite(bar.leaves) ? bar.leaves : (this.now?.() ?? 0));
  }

  /** The end of the job's operation before this one, or null. */
  #previousEnd(bar) {
    const step = this.path(bar.job).findLast((each) => each.bar.stage < bar.stage);
    return step ? this.endOf(step.bar, step.kind) : null;
  }

  /** Whether a bar's changeover begins before its job has come. `lane` is the machine's row in the viewport. */
  isAhead(bar, lane) {
    return lane.ahead && bar.work > bar.start && bar.start < (this.#previousEnd(bar) ?? -Infinity) + lane.stage.transfer - TICK;
  }

  /** The [from, to] by which the job waited for this operation longer than its stage allows, or null. */
  overdueWait(bar, lane) {
    const left = lane.stage.maxWait === null ? null : this.#previousEnd(bar);
    if (left === null) return null;
    const [limit, arrives] = [left + lane.stage.maxWait, lane.ahead ? bar.work : bar.start];
    return arrives > limit + TICK ? [limit, arrives] : null;
  }

  isPinned(bar, kind) {
    return (kind === "forecast" || kind === "scheduled") && Boolean(this.pins.get(bar.machine)?.has(bar.job));
  }

  /** The bars of a track on a machine between two instants. Of those that fall on one `pixel` of time, only the first. */
  *within({ kind, track, shows }, machine, { from, to, pixel }) {
    const lane = track.lane(machine);
    let place = firstWhere(lane, (bar) => this.leavesOf(bar, kind) > from);
    while (place < lane.length && lane[place].start < to) {
      const bar = lane[place];
      if (shows?.(bar) ?? true) yield bar;
      const isLater = (other) => other.start > bar.start && other.end > bar.start + pixel;
      place = lane[place + 1] && !isLater(lane[place + 1]) ? firstWhere(lane, isLater, place) : place + 1;
    }
  }

  /** The uppermost {bar, kind, track} on a machine within `slack` of an instant. */
  at(machine, at, slack) {
    for (const { kind, track, shows } of [...this.layers].reverse()) {
      const lane = track.lane(machine);
      const bar = lane[firstWhere(lane, (each) => this.leavesOf(each, kind) >= at)];
      if (bar && bar.start <= at + slack && (shows?.(bar) ?? true)) return { bar, kind, track };
    }
    return null;
  }

  /** Every {bar, kind, track} on a machine, in the order of time. */
  on(machine) {
    const ofLayer = ({ kind, track, shows = () => true }) => track.lane(machine).filter(shows).map((bar) => ({ bar, kind, track }));
    return this.layers.flatMap(ofLayer).sort((a, b) => a.bar.start - b.bar.start);
  }

  /** The length of an ordinary operation, from a few about an instant on each of these machines; or null. */
  typicalLength(machines, at) {
    const about = (lane) => {
      const place = firstWhere(lane, (bar) => bar.end > at);
      return lane.slice(Math.max(place - 12, 0), place + 12);
    };
    const bars = machines.flatMap((machine) => this.workLayers.flatMap(({ track }) => about(track.lane(machine))));
    const lengths = bars.map((bar) => bar.end - bar.start).filter(Number.isFinite);
    return lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? null;
  }
}
