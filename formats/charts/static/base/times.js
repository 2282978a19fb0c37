// Instants and durations as people read them: plain numbers, or dates if the shop has a start.

const MINUTE = 60;
const HOUR = 3600;
const DAY = 86400;
const CLOCK_STEPS = [
  ...[1, 5, 15, 30],
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 2, 3, 4, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 7, 14, 28, 91, 364].map((days) => days * DAY),
];
const LAST_SECOND = Date.UTC(9999, 11, 31) / 1000;

// A "moment" here is a reading of the shop's wall clock, held as the seconds since 1970 of that reading in UTC.
const dateStyle = (options) => new Intl.DateTimeFormat("en-GB", { timeZone: "UTC", ...options });
const AS_DAY = dateStyle({ weekday: "short", day: "numeric", month: "short" });
const AS_WEEKDAY = dateStyle({ weekday: "short" });
const AS_DATE = dateStyle({ day: "numeric", month: "short", year: "numeric" });

function decimal(number, places) {
  return number.toLocaleString("en", { maximumFractionDigits: places, useGrouping: false });
}

function timeOfDay(seconds, exact) {
  return new Date(seconds * 1000).toISOString().slice(11, exact ? 19 : 16);
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(Math.max(least, 1e-6)));
  return [1, 2, 5, 10].map((digit) => digit * power).find((each) => each >= least);
}

export class Times {
  #offsets = new Map();

  /** `origin` is the shop's time 0 in seconds since 1970, or null. `seconds` is the length of one unit. */
  constructor({ origin, unit, seconds, zone }) {
    Object.assign(this, { origin, unit, seconds });
    this.zone = zone && new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName: "longOffset" });
  }

  get dated() {
    return this.origin !== null;
  }

  /** How many seconds the wall clock is ahead of UTC. Clocks change only on a quarter of an hour. */
  #offset(utc) {
    if (!this.zone) return 0;
    const quarter = Math.floor(utc / 900);
    if (!this.#offsets.has(quarter)) {
      const [, sign, hours = 0, minutes = 0] = this.zone.format(quarter * 900e3).match(/GMT(?:(.)(\d+):(\d+))?/);
      this.#offsets.set(quarter, (sign === "+" ? 1 : -1) * (hours * HOUR + minutes * MINUTE));
    }
    return this.#offsets.get(quarter);
  }

  /** Null if the instant has no date. */
  #moment(at) {
    const utc = Math.round(this.origin + at * this.seconds);
    return this.dated && Math.abs(utc) < LAST_SECOND ? utc + this.#offset(utc) : null;
  }

  #timeOf(moment) {
    return (moment - this.#offset(moment - this.#offset(moment)) - this.origin) / this.seconds;
  }

  /** An instant as a scenario or a date field takes it: "2027-03-22T06:00", or a number. */
  written(at) {
    const moment = this.#moment(at);
    if (moment === null) return Number(at.toFixed(6));
    return new Date(moment * 1000).toISOString().slice(0, moment % MINUTE === 0 ? 16 : 19);
  }

  /** The round instant nearest to `at`, on a grid whose steps are at least `least` long; and that step. */
  snap(at, least) {
    const seconds = CLOCK_STEPS.find((each) => each >= Math.max(least * this.seconds, this.seconds > 1 ? MINUTE : 1));
    if (seconds && this.#moment(at) !== null) {
      return { at: this.#timeOf(Math.round(this.#moment(at) / seconds) * seconds), step: seconds / this.seconds };
    }
    const step = roundStep(least);
    return { at: Math.round(at / step) * step, step };
  }

  /** The day and the time of day, apart. Without dates, the day is empty. */
  parts(at) {
    const moment = this.#moment(at);
    if (moment === null) return { day: "", time: this.instant(at) };
    return { day: AS_DAY.format(moment * 1000), time: timeOfDay(moment, this.seconds === 1) };
  }

  /** What is due by the end of a day is named by that day, not by the midnight that begins the next. */
  due(at) {
    const moment = this.#moment(at);
    return moment !== null && moment % DAY === 0 ? AS_DAY.format((moment - DAY) * 1000) : this.instant(at);
  }

  /** An instant without its day, if that is the day of `now`. */
  near(at, now) {
    const { day, time } = this.parts(at);
    return day === this.parts(now).day ? time : this.instant(at);
  }

  instant(at) {
    const moment = this.#moment(at);
    if (moment === null) return decimal(at, Math.abs(at) < 1 ? 6 : 2);
    return `${AS_DAY.format(moment * 1000)} ${timeOfDay(moment, this.seconds === 1)}`;
  }

  /** An instant that keeps its width while it moves on. */
  reading(at) {
    return this.#moment(at) === null ? at.toFixed(1) : this.instant(at);
  }

  /** A recent instant, for which the day of the week is date enough. */
  brief(at) {
    const moment = this.#moment(at);
    return moment === null ? this.instant(at) : `${AS_WEEKDAY.format(moment * 1000)} ${timeOfDay(moment, this.seconds === 1)}`;
  }

  /** How an instant has moved, and by how much. A day that stays the same is named once. */
  shift(before, after) {
    if (before === after) return `${this.instant(after)} (no change)`;
    const [from, to] = [this.#moment(before), this.#moment(after)];
    const sameDay = from !== null && to !== null && Math.floor(from / DAY) === Math.floor(to / DAY);
    const target = sameDay ? timeOfDay(to, this.seconds === 1) : this.instant(after);
    return `${this.instant(before)} → ${target} (${this.change(after - before)})`;
  }

  /** How the finish moves from one {makespan, blocked} to the next. A plan with blocked work has no finish. */
  planShift(before, after) {
    if (after.blocked > 0) return `unknown (${after.blocked === 1 ? "1 job is" : `${after.blocked} jobs are`} blocked)`;
    return !before || before.blocked > 0 ? this.instant(after.makespan) : this.shift(before.makespan, after.makespan);
  }

  duration(length) {
    if (!this.dated) return decimal(length, length < 1 ? 6 : 2);
    if (length > 0 && length * this.seconds < MINUTE) return `${decimal(length * this.seconds, 1)} s`;
    const minutes = Math.round((length * this.seconds) / MINUTE);
    const parts = [
      [Math.floor(minutes / 1440), "d"],
      [Math.floor(minutes / 60) % 24, "h"],
      [minutes % 60, "min"],
    ];
    const largest = parts.findIndex(([count]) => count > 0);
    const named = parts.slice(largest, largest + 2).filter(([count]) => count > 0);
    return named.map((part) => part.join(" ")).join(" ") || "0 min";
  }

  change(length) {
    return Math.abs(length) < 5e-7 ? "no change" : (length > 0 ? "+" : "−") + this.duration(Math.abs(length));
  }

  /** Round instants between two, with labels, far enough apart to be read on an axis of so many pixels. */
  marks(from, to, pixels) {
    const perPixel = (to - from) / pixels;
    const step = CLOCK_STEPS.find((seconds) => seconds >= 88 * perPixel * this.seconds);
    if (step && this.#moment(to) !== null) return this.#datedMarks(from, to, step);
    const stride = roundStep(perPixel * (56 + 8 * String(Math.round(to)).length));
    const marks = [];
    for (let count = Math.ceil(Math.max(from, 0) / stride); count * stride <= to; count++) {
      marks.push({ at: count * stride, label: decimal(count * stride, 6) });
    }
    return marks;
  }

  #datedMarks(from, to, step) {
    const marks = [];
    const monday = 4 * DAY; // 1970 began on a Thursday
    const first = Math.ceil((this.#moment(from) - monday) / step) * step + monday;
    for (let moment = first; moment <= this.#moment(to); moment += step) {
      const at = this.#timeOf(moment);
      if (this.#moment(at) !== moment) continue; // the clock skips it
      const major = moment % DAY === 0;
      let label = timeOfDay(moment, step < MINUTE);
      if (major) label = (step > 14 * DAY ? AS_DATE : AS_DAY).format(moment * 1000);
      else if (moment === first) label = `${AS_WEEKDAY.format(moment * 1000)} ${label}`;
      marks.push({ at, label, major });
    }
    return marks;
  }
}
