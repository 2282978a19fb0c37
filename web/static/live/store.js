// What a page knows of the shop. Each message changes only what it names.

import { Scene } from "../charts/gantt/scene.js";
import { Times } from "../charts/base/times.js";
import { Track } from "../charts/gantt/track.js";

const REAL_ONLY = new Set(["start", "done", "undo"]);

export class Store {
  /** Whether the stream is open. The clock stands still while it is not. */
  connected = false;
  #readAt = 0;
  #shown = 0;

  /** `caller` is the token's holder: {name, role, events}, with the types of event that it may send. */
  takeShop({ run, shop, caller }) {
    Object.assign(this, { shop, caller, times: new Times(shop.calendar) });
    this.machines = shop.stages.flatMap((stage) => stage.machines.map(({ name }) => name));
    if (run !== this.run) this.#begin(run);
  }

  /** Forget everything: a server that has restarted tells the history anew. */
  #begin(run) {
    Object.assign(this, { run, serial: 0, present: null, anyDue: false, timeline: [], plans: [], orders: [] });
    for (const name of ["done", "lost", "wasDown", "isDown", "running", "ready", "holding", "forecast"]) this[name] = new Track();
    this.jobs = new Map();
    this.unfinished = new Map();
    this.#shown = 0;
  }

  takeHistory({ serial, facts }) {
    this.serial = serial;
    for (const [kind, data] of facts) {
      if (kind === "done" || kind === "lost") this[kind].add(data);
      else if (kind === "down") this.wasDown.add(data);
      else if (kind === "job") this.#note(data);
      else if (kind === "retracted") this.#retract(data);
      else this.#enter(data);
    }
  }

  #enter(entry) {
    if (entry.type === "plan") this.plans.push(Object.assign(entry, { before: this.plans.at(-1) }));
    if (entry.type === "order" && entry.at > 0) this.orders.push(entry);
    if (entry.undoes) entry.text = `Undone: ${this.#entry(entry.undoes)?.text ?? "an earlier event"}`;
    if (!entry.hidden) this.timeline.push(entry);
  }

  #entry(id) {
    return this.timeline.findLast((entry) => entry.id === id);
  }

  #retract({ done, lost, down, event }) {
    for (const [track, rows] of [[this.done, done], [this.lost, lost], [this.wasDown, down]]) for (const row of rows) track.retract(row);
    if (event === null) return;
    Object.assign(this.#entry(event) ?? {}, { undone: true });
    this.orders = this.orders.filter((order) => !order.undone);
  }

  #note(job) {
    this.jobs.set(job.id, job);
    this.anyDue ||= job.due !== null;
  }

  takePresent({ changes, ...present }) {
    this.present = present;
    this.#readAt = performance.now() - 1000 * present.age;
    for (const name of ["running", "ready", "holding"]) this[name] = new Track(present[name]);
    this.isDown = new Track(present.down);
    if (changes) this.#takeChanges(changes);
  }

  #takeChanges({ whole, forecast, dropped, jobs, gone }) {
    if (whole) this.forecast = new Track();
    for (const [job, stage] of [...dropped, ...forecast]) this.forecast.remove(job, stage);
    for (const row of forecast) this.forecast.add(row);
    this.forecast.tidy();
    for (const id of whole ? [...this.unfinished.keys()] : gone) {
      // The history says how a job has left. It says nothing of one whose order was undone.
      if (this.jobs.get(id) === this.unfinished.get(id)) this.jobs.delete(id);
      this.unfinished.delete(id);
    }
    for (const job of jobs) {
      this.#note(job);
      this.unfinished.set(job.id, job);
    }
  }

  /** Whether the caller may send this type of event, and the shop's clock allows it. */
  takes(type) {
    return this.caller.events.includes(type) && (this.present.real || !REAL_ONLY.has(type));
  }

  /** The events that could be undone, the latest first. */
  undoable() {
    return this.timeline.filter((entry) => entry.id && !entry.undone && !entry.undoes && this.takes(entry.type)).reverse();
  }

  /** The shop's clock, carried on between messages. A paced one never passes the end of a running operation. */
  now() {
    if (!this.connected || !this.present) return this.#shown;
    const { clock, real, speed, paused, planning, missing, running, startsLater } = this.present;
    const seconds = (performance.now() - this.#readAt) / 1000;
    if (startsLater) this.#shown = clock;
    else if (real) this.#shown = clock + seconds / this.times.seconds;
    else if (paused || planning || missing.length > 0) this.#shown = clock;
    else {
      const limit = running.reduce((least, row) => Math.min(least, row[4] ?? Infinity), Infinity);
      this.#shown = Math.min(Math.max(clock + seconds * speed, this.#shown), Math.max(limit, clock));
    }
    return this.#shown;
  }

  stageOf(machine) {
    return this.shop.stages.findIndex((stage) => stage.machines.some(({ name }) => name === machine));
  }

  /** The bars that a machine works on or stands ready for: none, one, or a batch. */
  barsOn(machine) {
    return [...this.running.lane(machine), ...this.ready.lane(machine)];
  }

  /** The jobs that wait for a machine's stage, those that are planned for this machine first. */
  waitingFor(machine) {
    const stage = this.stageOf(machine);
    const place = ({ id }) => (this.forecast.find(id, stage)?.machine === machine ? this.forecast.find(id, stage).start : Number.MAX_VALUE);
    const movable = (job) => !job.running || this.present.machines[this.machines.indexOf(this.machineOf(job.id))]?.unconfirmed;
    const waiting = [...this.unfinished.values()].filter((job) => job.stage === stage && movable(job) && this.machineOf(job.id) !== machine);
    return waiting.sort((a, b) => place(a) - place(b));
  }

  machineOf(job) {
    return (this.running.ofJob(job)[0] ?? this.ready.ofJob(job)[0])?.machine;
  }

  /** When a job ended, or is expected to; null if it was cancelled or waits for a repair. */
  finishOf(job) {
    if (job.cancelled || job.blocked) return null;
    const end = job.finish ?? Math.max(...[this.running, this.ready, this.forecast].flatMap((track) => track.ofJob(job.id).map((bar) => bar.end)));
    if (!Number.isFinite(end)) return null;
    return job.finish ?? Math.max(end, this.now()); // overdue work has not ended yet
  }

  /** What Scene.asOf takes. */
  get past() {
    return { done: this.done, lost: this.lost, down: [this.wasDown, this.isDown], jobs: this.jobs, orders: this.orders };
  }

  scene(previous) {
    const layers = [
      { kind: "done", track: this.done },
      { kind: "done", track: this.holding },
      { kind: "forecast", track: this.forecast },
      { kind: "ready", track: this.ready },
      { kind: "running", track: this.running },
      { kind: "lost", track: this.lost },
      { kind: "down", track: this.wasDown },
      { kind: "down", track: this.isDown },
    ];
    return new Scene({ layers, jobs: this.jobs, orders: this.orders, now: () => this.now(), previous, pins: this.present.pins });
  }
}
