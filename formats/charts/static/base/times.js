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

// The shop's wall clock knows no time zones, so its dates are handled as if they were in UTC.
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

export class Times {
  constructor({ start, unit, seconds }) {
    this.origin = start === null ? null : Date.parse(`${start}Z`) / 1000;
    this.unit = unit;
    this.seconds = seconds;
  }

  get dated() {
    return this.origin !== null;
  }

  /** Seconds since 1970, or null if the instant has no date. */
  #moment(at) {
    const moment = Math.round(this.origin + at * this.seconds);
    return this.dated && Math.abs(moment) < LAST_SECOND ? moment : null;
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

  duration(length) {
    if (!this.dated) return decimal(length, length < 1 ? 6 : 2);
    if (length > 0 && length * this.seconds < MINUTE) return `${decimal(length * this.seconds, 1)} s`;
    const minutes = Math.round((length * this.seconds) / MINUTE);
    const parts = [
      [Math.floor(minutes / 1440), "d"],
      [Math.floor(minutes / 60) % 24, "h"],
      [minutes % 60, "min"],
    ];
    const named = parts.filter(([count]) => count > 0).slice(0, 2);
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
    const least = Math.max(perPixel * (56 + 8 * String(Math.round(to)).length), 1e-6);
    const power = 10 ** Math.floor(Math.log10(least));
    const stride = [1, 2, 5, 10].map((digit) => digit * power).find((each) => each >= least);
    const marks = [];
    for (let count = Math.ceil(Math.max(from, 0) / stride); count * stride <= to; count++) {
      marks.push({ at: count * stride, label: decimal(count * stride, 6) });
    }
    return marks;
  }

  #datedMarks(from, to, step) {
    const marks = [];
    const monday = 4 * DAY; // 1970 began on a Thursday
    const first = Math.ceil((this.origin + from * this.seconds - monday) / step) * step + monday;
    for (let moment = first; moment <= this.origin + to * this.seconds; moment += step) {
      const major = moment % DAY === 0;
      let label = timeOfDay(moment, step < MINUTE);
      if (major) label = (step > 14 * DAY ? AS_DATE : AS_DAY).format(moment * 1000);
      else if (moment === first) label = `${AS_WEEKDAY.format(moment * 1000)} ${label}`;
      marks.push({ at: (moment - this.origin) / this.seconds, label, major });
    }
    return marks;
  }
}
