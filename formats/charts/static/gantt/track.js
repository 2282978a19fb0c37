// Bars, found quickly by machine and time, or by job. On one machine they never overlap, but for those of a batch.

/** A row as chart_data.py writes it. A time of null never comes. `work` is the changeover's end. */
function barOf([job, stage, machine, start, end, work = start, pauses = [], leaves = end]) {
  const spans = pauses.map(([from, to]) => [from, to ?? Infinity]);
  return { job, stage, machine, start, end: end ?? Infinity, work: work ?? Infinity, pauses: spans, leaves: leaves ?? Infinity };
}

/** The first place from `low` on whose item passes a test that all later items pass too. */
export function firstWhere(items, test, low = 0) {
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

export class Track {
  #lanes = new Map();
  #jobs = new Map();
  #untidy = new Set();

  constructor(rows = []) {
    for (const row of rows) this.add(row);
  }

  add(row) {
    const bar = barOf(row);
    if (!this.#lanes.has(bar.machine)) this.#lanes.set(bar.machine, []);
    if (!this.#jobs.has(bar.job)) this.#jobs.set(bar.job, []);
    const lane = this.#lanes.get(bar.machine);
    if (lane.length > 0 && lane.at(-1).start > bar.start) this.#untidy.add(bar.machine);
    lane.push(bar);
    this.#jobs.get(bar.job).push(bar);
  }

  remove(job, stage) {
    this.#drop(this.find(job, stage));
  }

  /** Take back a row that was added. */
  retract([job, , machine, start]) {
    this.#drop(this.ofJob(job).findLast((bar) => bar.machine === machine && bar.start === start));
  }

  #drop(bar) {
    if (!bar) return;
    const rest = this.ofJob(bar.job).filter((each) => each !== bar);
    if (rest.length > 0) this.#jobs.set(bar.job, rest);
    else this.#jobs.delete(bar.job);
    bar.removed = true;
    this.#untidy.add(bar.machine);
  }

  /** Put right the lanes that have changed: once for a whole batch of changes. */
  tidy() {
    for (const machine of this.#untidy) {
      const kept = this.#lanes.get(machine).filter((bar) => !bar.removed);
      this.#lanes.set(machine, kept.sort((a, b) => a.start - b.start));
    }
    this.#untidy.clear();
  }

  /** A machine's bars, in the order of time. */
  lane(machine) {
    this.tidy();
    return this.#lanes.get(machine) ?? [];
  }

  /** The bars that share this one's machine and start, itself included. */
  batchOf(bar) {
    const lane = this.lane(bar.machine);
    return lane.slice(firstWhere(lane, (each) => each.start >= bar.start), firstWhere(lane, (each) => each.start > bar.start));
  }

  ofJob(job) {
    return this.#jobs.get(job) ?? [];
  }

  find(job, stage) {
    return this.ofJob(job).find((bar) => bar.stage === stage);
  }

  /** The last instant at which anything is known to happen. */
  get end() {
    let end = 0;
    for (const machine of this.#lanes.keys()) {
      const last = this.lane(machine).at(-1);
      if (last) end = Math.max(end, Number.isFinite(last.end) ? last.end : last.start);
    }
    return end;
  }
}
