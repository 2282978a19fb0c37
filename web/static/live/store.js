// What the page knows of the shop. Each message changes only what it names.

import { Scene } from "../charts/gantt/scene.js";
import { Times } from "../charts/base/times.js";
import { Track } from "../charts/gantt/track.js";

export class Store {
  /** Whether the stream is open. The clock stands still while it is not. */
  connected = false;
  #readAt = 0;
  #shown = 0;

  constructor(run, shop) {
    this.shop = shop;
    this.times = new Times(shop.calendar);
    this.machines = shop.stages.flatMap((stage) => stage.machines.map(({ name }) => name));
    this.begin(run);
  }

  /** Forget everything: a server that has restarted tells the history anew. */
  begin(run) {
    Object.assign(this, { run, serial: 0, present: null, anyDue: false, timeline: [], plans: [], orders: [] });
    for (const name of ["done", "lost", "wasDown", "isDown", "running", "forecast"]) this[name] = new Track();
    this.jobs = new Map();
    this.unfinished = new Map();
    this.#shown = 0;
  }

  takeHistory({ serial, done, lost, down, jobs, timeline }) {
    this.serial = serial;
    for (const row of done) this.done.add(row);
    for (const row of lost) this.lost.add(row);
    for (const row of down) this.wasDown.add(row);
    for (const job of jobs) {
      this.#note(job);
      this.unfinished.delete(job.id);
    }
    for (const entry of timeline) {
      this.timeline.push(entry);
      if (entry.type === "order" && entry.at > 0) this.orders.push(entry);
      if (entry.type === "plan") this.plans.push(Object.assign(entry, { before: this.plans.at(-1) }));
    }
  }

  #note(job) {
    this.jobs.set(job.id, job);
    this.anyDue ||= job.due !== null;
  }

  takePresent({ changes, ...present }) {
    this.present = present;
    this.#readAt = performance.now() - 1000 * present.age;
    this.running = new Track(present.running);
    this.isDown = new Track(present.down);
    if (present.jobs.blocked > 0 && !present.planning && this.plans.length > 0) this.plans.at(-1).blocked = true;
    if (!changes) return;
    if (changes.whole) this.forecast = new Track();
    for (const [job, stage] of [...changes.dropped, ...changes.forecast]) this.forecast.remove(job, stage);
    for (const row of changes.forecast) this.forecast.add(row);
    this.forecast.tidy();
    for (const job of changes.jobs) {
      this.#note(job);
      this.unfinished.set(job.id, job);
    }
  }

  /** The shop's clock, carried on between messages. A paced one never passes the end of a running operation. */
  now() {
    if (!this.connected || !this.present) return this.#shown;
    const { clock, real, speed, paused, planning, missing, running } = this.present;
    const seconds = (performance.now() - this.#readAt) / 1000;
    if (real) this.#shown = clock + seconds / this.times.seconds;
    else if (paused || planning || missing.length > 0) this.#shown = clock;
    else {
      const limit = running.reduce((least, row) => Math.min(least, row[4] ?? Infinity), Infinity);
      this.#shown = Math.min(Math.max(clock + seconds * speed, this.#shown), Math.max(limit, clock));
    }
    return this.#shown;
  }

  machineState(machine) {
    return this.present.machines[this.machines.indexOf(machine)];
  }

  /** When a job ended, or is expected to; null if it was cancelled or waits for a repair. */
  finishOf(job) {
    if (job.cancelled || job.blocked) return null;
    const end = job.finish ?? Math.max(...[this.running, this.forecast].flatMap((track) => track.ofJob(job.id).map((bar) => bar.end)));
    return Number.isFinite(end) ? end : null;
  }

  /** What Scene.asOf takes. */
  get past() {
    return { done: this.done, lost: this.lost, down: [this.wasDown, this.isDown], jobs: this.jobs, orders: this.orders };
  }

  scene(previous) {
    const layers = [
      { kind: "done", track: this.done },
      { kind: "forecast", track: this.forecast },
      { kind: "running", track: this.running },
      { kind: "lost", track: this.lost },
      { kind: "down", track: this.wasDown },
      { kind: "down", track: this.isDown },
    ];
    return new Scene({ layers, jobs: this.jobs, orders: this.orders, now: () => this.now(), previous });
  }
}
