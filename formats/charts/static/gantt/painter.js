// Paints a scene. The cost follows what is in view, and is bounded by the pixels however long the history is.

import { hueOf } from "./palette.js";
import { firstWhere } from "./track.js";
import { AXIS } from "./viewport.js";

const THIN = 5; // a narrower bar has no outline, corners or signs
const CROWDED = 14; // nor has one below this, where that is the width of an ordinary bar

export class Painter {
  /** The signs and patterns that this painting has used, for the legend. */
  used = new Set();

  constructor(pen, view, scene, times, { job, machine, cursor }) {
    Object.assign(this, { pen, palette: pen.palette, view, scene, times, job, machine, cursor });
    this.crowded = view.typicalLength !== null && (view.typicalLength / view.span) * view.width < CROWDED;
  }

  paint() {
    const { pen, view, palette } = this;
    const marks = this.times.marks(view.from, view.to, view.width);
    const rows = view.rows.filter((row) => view.y(row) + row.height > AXIS && view.y(row) < view.height);
    const lanes = rows.filter((row) => row.machine !== null);
    pen.block(0, 0, view.width, view.height, palette.surface);
    for (const row of rows) this.#ground(row);
    for (const { at, major } of marks) {
      pen.block(Math.round(view.x(at)), AXIS, 1, view.height, major ? palette.strongRule : palette.rule);
    }
    // The line for now passes under the bars, so that it strikes out no label.
    if (this.scene.now) pen.block(Math.round(view.x(this.scene.now())) - 1, AXIS, 2, view.height, palette.ink);
    for (const row of lanes) this.#lane(row);
    if (this.job !== null) this.#path();
    if (this.cursor) this.#ring(this.cursor, palette.accent, 3);
    this.#axis(marks);
    return this.used;
  }

  #ground(row) {
    const { pen, view, palette } = this;
    const y = view.y(row);
    if (row.machine === null || row.machine === this.machine) pen.block(0, y, view.width, row.height, palette.band);
    if (row.machine === null) return;
    for (const [start, end] of closedSpans(row.hours, view)) {
      this.used.add("closed");
      pen.block(view.x(start), y, view.x(end) - view.x(start), row.height, palette.closed);
    }
  }

  #lane(row) {
    const y = this.view.y(row) + this.view.inset;
    const { layers, previous } = this.scene;
    if (previous) for (const bar of this.#inView(previous, row, "previous")) this.#ghost(bar, y + this.view.bar + 2);
    for (const { kind, track, shows } of layers) {
      for (const bar of this.#inView(track, row, kind)) {
        if (!(shows?.(bar) ?? true)) continue;
        this.used.add(kind);
        this.#fade(bar);
        if (kind === "lost" || kind === "down") this.#trouble(bar, kind, y);
        else this.#work(bar, kind, y);
      }
    }
    this.pen.context.globalAlpha = 1;
  }

  /** Of bars that fall on one pixel, only the first. */
  *#inView(track, row, kind) {
    const { view, scene } = this;
    const lane = track.lane(row.machine);
    const pixel = view.span / view.width;
    let place = firstWhere(lane, (bar) => scene.endOf(bar, kind) > view.from);
    while (place < lane.length && lane[place].start < view.to) {
      const { start } = lane[place];
      yield lane[place++];
      if (lane[place]?.end <= start + pixel) place = firstWhere(lane, (bar) => bar.end > start + pixel, place);
    }
  }

  #fade(bar) {
    this.pen.context.globalAlpha = this.job === null || bar.job === this.job ? 1 : 0.38;
  }

  #extent(start, end) {
    const left = Math.round(this.view.x(start));
    const width = Math.round(this.view.x(end)) - left;
    return [left, width > THIN ? width - 1 : Math.max(width, 1)];
  }

  #work(bar, kind, y) {
    const { pen, view, palette } = this;
    const job = this.scene.jobs.get(bar.job);
    const look = palette.look(kind, hueOf(bar.job, job?.family, this.crowded));
    const end = this.scene.endOf(bar, kind);
    const [left, width] = this.#extent(bar.start, end);
    const late = this.scene.lateness(bar.job) > 0;
    if (late) this.used.add("late");
    if (width < (this.crowded ? CROWDED : THIN)) {
      pen.block(left, y, width, view.bar, look.thin);
      if (late) pen.block(left, y, width, 4, palette.alarm);
      return;
    }
    pen.box(left, y, width, view.bar, look);
    if (bar.work > bar.start) this.#inlay("changeover", bar.start, Math.min(bar.work, end), y);
    for (const [start, resumes] of bar.pauses) this.#inlay("paused", start, resumes, y);
    const [from, to] = this.#longestStretch(bar, end);
    pen.label(bar.job, from, to, y + view.bar / 2, palette.font(11, kind === "running" ? 700 : 500), look.text);
    if (late) this.#lateSign(left + width, y, Math.min(8, width));
    if (job?.arrived > 0) this.#orderSign(left + 4, y + 1, 3.5);
  }

  /** A changeover keeps its bar's outline. A pause leaves only a thread between the two parts. */
  #inlay(kind, start, end, y) {
    const { pen, view, palette } = this;
    const [left, width] = this.#extent(start, end);
    this.used.add(kind);
    if (kind === "changeover") {
      pen.box(left + 1, y + 1, width, view.bar - 2, { fill: palette.changeover, radius: 3 });
    } else {
      pen.block(left, y, width + 1, view.bar, palette.closed);
      pen.line(left, y + view.bar / 2, left + width + 1, y + view.bar / 2, palette.faint, 1.5, [4, 3]);
    }
  }

  /** The widest part of a bar that is in view and is neither changeover nor pause, in pixels. */
  #longestStretch(bar, end) {
    const edges = [bar.work, ...bar.pauses.flat().map((at) => Math.max(at, bar.work)), end];
    const xs = edges.map((at) => Math.max(0, Math.min(this.view.x(at), this.view.width)));
    let best = 0;
    for (let place = 2; place < xs.length; place += 2) {
      if (xs[place + 1] - xs[place] > xs[best + 1] - xs[best]) best = place;
    }
    return xs.slice(best, best + 2);
  }

  #lateSign(right, y, size) {
    const corner = (side) => [[right - side, y], [right, y], [right, y + side]];
    this.pen.polygon(corner(size + 1.5), this.palette.surface);
    this.pen.polygon(corner(size), this.palette.alarm);
  }

  #orderSign(x, y, radius) {
    this.used.add("order");
    this.pen.diamond(x, y, radius + 1.5, this.palette.surface);
    this.pen.diamond(x, y, radius, this.palette.order);
  }

  #trouble(bar, kind, y) {
    const { pen, view, palette } = this;
    const [left, width] = this.#extent(bar.start, bar.end);
    pen.box(left, y, Math.max(width, 2), view.bar, { fill: palette[kind], edge: palette.alarm });
    const [from, to] = this.#longestStretch(bar, bar.end);
    const words = kind === "down" ? "Down" : `${bar.job} lost`;
    const font = palette.font(10, 600);
    const plate = pen.widthOf(words, font) + 8;
    if (plate + 8 > to - from) return;
    pen.box((from + to - plate) / 2, y + view.bar / 2 - 7, plate, 14, { fill: palette.surface });
    pen.text(words, (from + to) / 2, y + view.bar / 2, font, palette.alarm);
  }

  #ghost(bar, y) {
    const { pen, palette } = this;
    const [left, width] = this.#extent(bar.start, bar.end);
    const moved = this.scene.hasMoved(bar);
    this.used.add(moved ? "moved" : "kept");
    this.#fade(bar);
    if (!moved) pen.block(left, y + 1, width, 3, palette.strongRule);
    else if (width < THIN) pen.block(left, y, width, 12, palette.moved);
    else {
      pen.box(left, y, width, 12, { edge: palette.moved, dash: [3, 2], radius: 3 });
      pen.label(bar.job, ...this.#longestStretch(bar, bar.end), y + 6, palette.font(9, 600), palette.moved);
    }
  }

  /** The chosen job's way through the shop, and its due date. */
  #path() {
    const { pen, view, palette } = this;
    const middle = (bar) => view.y(view.laneOf.get(bar.machine)) + view.inset + view.bar / 2;
    let before = null;
    for (const step of this.scene.path(this.job)) {
      const { bar } = step;
      if (before) pen.curve(view.x(before.end), middle(before), view.x(bar.start), middle(bar), palette.ink);
      this.#ring(step, palette.ink, 1);
      before = bar;
    }
    const due = this.scene.jobs.get(this.job)?.due ?? null;
    if (due === null || due < view.from || due > view.to) return;
    this.used.add("due");
    pen.line(view.x(due), AXIS, view.x(due), view.height, palette.alarm, 1.5, [5, 4]);
  }

  #ring({ bar, kind }, edge, gap) {
    const { view } = this;
    const [left, width] = this.#extent(bar.start, this.scene.endOf(bar, kind));
    const y = view.y(view.laneOf.get(bar.machine)) + view.inset;
    this.pen.box(left - gap, y - gap, width + 2 * gap, view.bar + 2 * gap, { edge, thickness: 2, radius: 4 + gap });
  }

  /** A label that would run under the flag for now, or off the edge, is left out. */
  #axis(marks) {
    const { pen, view, palette, scene } = this;
    pen.block(0, 0, view.width, AXIS, palette.surface);
    pen.block(0, AXIS - 1, view.width, 1, palette.strongRule);
    const [flagLeft, flagRight] = this.#flag();
    for (const { at, label, major } of marks) {
      const font = palette.font(11, major ? 600 : 400);
      const half = pen.widthOf(label, font) / 2;
      const x = view.x(at) < half + 12 ? Math.max(view.x(at), half + 2) : view.x(at);
      pen.block(Math.round(view.x(at)), AXIS - 6, 1, 6, palette.strongRule);
      if (x + half > view.width || (x + half + 4 > flagLeft && x - half - 4 < flagRight)) continue;
      pen.text(label, x, 14, font, major ? palette.ink : palette.faint);
    }
    const { orders } = scene;
    for (let place = firstWhere(orders, (order) => order.at >= view.from); orders[place]?.at <= view.to; place++) {
      this.#orderSign(view.x(orders[place].at), AXIS - 5, 4.5);
    }
  }

  /** Draws the flag for now, and returns its sides. */
  #flag() {
    const { pen, view, palette, scene } = this;
    const x = scene.now ? Math.round(view.x(scene.now())) : -1;
    if (x < 0 || x > view.width) return [Infinity, Infinity];
    const font = palette.font(11, 600);
    const width = pen.widthOf(scene.nowLabel, font) + 16;
    const left = Math.max(0, Math.min(x - width / 2, view.width - width));
    pen.block(x - 1, 20, 2, AXIS - 20, palette.ink);
    pen.box(left, 5, width, 18, { fill: palette.ink, radius: 9 });
    pen.text(scene.nowLabel, left + width / 2, 14, font, palette.surface);
    return [left, left + width];
  }
}

/** A machine's closed time within the view. The weekly part is left out where a week is too narrow to show it. */
function* closedSpans({ closures, weekly, week }, view) {
  for (let place = firstWhere(closures, ([, end]) => end > view.from); closures[place]?.[0] < view.to; place++) {
    yield closures[place];
  }
  if (weekly.length === 0 || view.span / week > view.width / 14) return;
  for (let origin = Math.floor(view.from / week) * week; origin < view.to; origin += week) {
    for (const [start, end] of weekly) {
      if (origin + end > view.from && origin + start < view.to) yield [origin + start, origin + end];
    }
  }
}
