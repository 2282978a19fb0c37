// Paints the bars of one machine's lane: operations with their signs, breakdowns, and the earlier plan underneath.

import { hueOf } from "./palette.js";
import { THIN } from "./viewport.js";

const CROWDED = 14; // pixels: where an ordinary bar is narrower, narrow bars are plain blocks

export class BarPainter {
  /** The kinds of sign that have been painted. */
  used = new Set();
  /** The hue of each family that has been painted in its colour. */
  families = new Map();

  /** If a `job` is chosen, the others fade. */
  constructor(pen, view, scene, job) {
    Object.assign(this, { pen, palette: pen.palette, view, scene, job });
    this.crowded = view.typicalLength !== null && view.typicalLength / view.pixel < CROWDED;
  }

  paintLane(lane) {
    const { view, scene } = this;
    const y = view.barY(lane);
    if (scene.previous) {
      for (const bar of scene.within({ track: scene.previous }, lane.machine, view)) this.#earlier(bar, y + view.bar + 2);
    }
    for (const layer of scene.layers) {
      for (const bar of scene.within(layer, lane.machine, view)) {
        const batch = lane.stage.batch ? layer.track.batchOf(bar) : [bar];
        this.used.add(layer.kind);
        this.#fade(batch);
        if (layer.kind === "lost" || layer.kind === "down") this.#trouble(bar, layer.kind, y);
        else this.#operation(batch, layer.kind, lane, y);
      }
    }
    this.pen.context.globalAlpha = 1;
  }

  #fade(bars) {
    this.pen.context.globalAlpha = this.job === null || bars.some((bar) => bar.job === this.job) ? 1 : 0.38;
  }

  #lookOf(job, kind) {
    const family = this.scene.jobs.get(job)?.family;
    const hue = hueOf(job, family, this.crowded);
    if (family && (kind === "forecast" || kind === "scheduled")) this.families.set(family, hue);
    return this.palette.look(kind, hue);
  }

  /** One operation, or all of a batch as one bar. */
  #operation(batch, kind, lane, y) {
    const { pen, view, palette, scene } = this;
    const [bar] = batch;
    const look = this.#lookOf(bar.job, kind);
    const end = scene.endOf(bar, kind);
    const ahead = scene.isAhead(bar, lane);
    const [left, width] = view.extent(ahead ? bar.work : bar.start, end);
    const late = batch.some((each) => scene.lateness(each.job) > 0);
    if (late) this.used.add("late");
    if (ahead) this.#strip("ahead", bar.start, bar.work, y, { fill: palette.changeover, edge: palette.faint });
    const leaves = Math.max(...batch.map((each) => scene.leavesOf(each, kind)));
    if (batch.some((each) => each.leaves > each.end)) this.#strip("held", end, leaves, y, { fill: palette.held, edge: palette.moved });
    for (const each of batch) this.#overdueWait(scene.overdueWait(each, lane), y);
    if (width < (this.crowded ? CROWDED : THIN)) {
      pen.block(left, y, width, view.bar, end > bar.end ? palette.alarm : look.thin);
      if (late) pen.block(left, y, width, 4, palette.alarm);
      return;
    }
    pen.box(left, y, width, view.bar, look);
    if (end > bar.end) this.#overdue(bar.end, end, y);
    if (bar.work > bar.start && !ahead) this.#inlay("changeover", bar.start, Math.min(bar.work, end), y);
    if (batch.length > 1) this.#batchSign(left, width, y, look);
    for (const [start, resumes] of bar.pauses) this.#inlay("paused", start, resumes, y);
    this.#label(batch, end, y, palette.font(11, kind === "running" ? 700 : 500), look.text);
    if (late) this.#lateSign(left + width, y, Math.min(8, width));
    if (scene.isPinned(bar, kind)) this.#pinSign(left + 4, y + view.bar - 2);
    if (batch.some((each) => scene.jobs.get(each.job)?.arrived > 0) && kind !== "done") this.orderSign(left + 4, y + 1, 3.5);
  }

  #label(batch, end, y, font, colour) {
    const names = batch.map((bar) => bar.job);
    const where = [...this.#longestStretch(batch[0], end), y + this.view.bar / 2, font, colour];
    if (names.length === 1) this.pen.label(names[0], ...where);
    else this.pen.firstThatFits([names.join(", "), `${names[0]} +${names.length - 1}`, `×${names.length}`], ...where);
  }

  /** A low bar beside an operation, for time in which its machine is taken but does not work on the job. */
  #strip(kind, start, end, y, look) {
    const [left, width] = this.view.extent(start, end);
    this.used.add(kind);
    this.pen.box(left, y + this.view.bar / 4, width + 1, this.view.bar / 2, { ...look, radius: 2 });
  }

  #overdue(expected, now, y) {
    const [left, width] = this.view.extent(expected, now);
    this.used.add("overdue");
    this.pen.box(left, y, width, this.view.bar, { fill: this.palette.alarm, radius: 3 });
  }

  /** A red line under the lane, from when the job should have come until it did. */
  #overdueWait(span, y) {
    if (!span) return;
    const { pen, view, palette } = this;
    const [left, width] = view.extent(...span);
    this.used.add("waited");
    pen.block(left, y + view.bar + 1, width + 1, 2, palette.alarm);
    for (const x of [left - 1, left + width]) pen.block(x, y + view.bar - 5, 2, 8, palette.alarm);
  }

  /** A second outline, as of bars that lie on each other. */
  #batchSign(left, width, y, look) {
    this.used.add("batch");
    this.pen.box(left + 2, y + 2, width - 4, this.view.bar - 4, { edge: look.edge ?? look.text, radius: 2 });
  }

  /** A changeover keeps its bar's outline. A pause leaves only a thread between the two parts. */
  #inlay(kind, start, end, y) {
    const { pen, view, palette } = this;
    const [left, width] = view.extent(start, end);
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

  #pinSign(x, y) {
    this.used.add("pinned");
    this.pen.dot(x, y, 4.5, this.palette.surface);
    this.pen.dot(x, y, 3, this.palette.ink);
  }

  orderSign(x, y, radius) {
    this.used.add("order");
    this.pen.diamond(x, y, radius + 1.5, this.palette.surface);
    this.pen.diamond(x, y, radius, this.palette.order);
  }

  #trouble(bar, kind, y) {
    const { pen, view, palette } = this;
    const [left, width] = view.extent(bar.start, bar.end);
    pen.box(left, y, Math.max(width, 2), view.bar, { fill: palette[kind], edge: palette.alarm });
    const [from, to] = this.#longestStretch(bar, bar.end);
    const words = kind === "down" ? "Down" : `${bar.job} lost`;
    const font = palette.font(10, 600);
    const plate = pen.widthOf(words, font) + 8;
    if (plate + 8 > to - from) return;
    pen.box((from + to - plate) / 2, y + view.bar / 2 - 7, plate, 14, { fill: palette.surface });
    pen.text(words, (from + to) / 2, y + view.bar / 2, font, palette.alarm);
  }

  /** A bar of the earlier plan. */
  #earlier(bar, y) {
    const { pen, palette } = this;
    const [left, width] = this.view.extent(bar.start, bar.end);
    const moved = this.scene.hasMoved(bar);
    this.used.add(moved ? "moved" : "kept");
    this.#fade([bar]);
    if (!moved) pen.block(left, y + 1, width, 3, palette.strongRule);
    else if (width < THIN) pen.block(left, y, width, 12, palette.moved);
    else {
      pen.box(left, y, width, 12, { edge: palette.moved, dash: [3, 2], radius: 3 });
      pen.label(bar.job, ...this.#longestStretch(bar, bar.end), y + 6, palette.font(9, 600), palette.moved);
    }
  }
}
