// Paints a scene. The cost follows what is in view, and is bounded by the pixels however long the history is.

import { BarPainter } from "./bar-painter.js";
import { loadOf } from "./resource-load.js";
import { firstWhere } from "./track.js";
import { AXIS } from "./viewport.js";

export class Painter {
  /** `focus` has the chosen `job` and `machine`, the keyboard's `cursor`, and the `draft` of an edit. */
  constructor(pen, view, scene, times, focus) {
    Object.assign(this, { pen, palette: pen.palette, view, scene, times, ...focus });
    this.bars = new BarPainter(pen, view, scene, focus.job);
    this.used = this.bars.used;
  }

  /** Returns the signs that it has `used` and the `families` that it has coloured, for the legend. */
  paint() {
    const { pen, view, palette } = this;
    const marks = this.times.marks(view.from, view.to, view.width);
    const rows = view.rows.filter((row) => view.y(row) + row.height > AXIS && view.y(row) < view.height);
    pen.block(0, 0, view.width, view.height, palette.surface);
    for (const row of rows) this.#ground(row);
    for (const { at, major } of marks) {
      pen.block(Math.round(view.x(at)), AXIS, 1, view.height, major ? palette.strongRule : palette.rule);
    }
    // The line for now passes under the bars, so that it strikes out no label.
    if (this.scene.now) pen.block(Math.round(view.x(this.scene.now())) - 1, AXIS, 2, view.height, palette.ink);
    for (const row of rows) {
      if (row.machine !== null) this.bars.paintLane(row);
      else if (row.resource) this.#load(row);
    }
    if (this.job !== null) this.#path();
    if (this.cursor) this.#ring(this.cursor, palette.accent, 3);
    this.draft?.paint(pen, view);
    this.#axis(marks);
    return { used: this.used, families: this.bars.families };
  }

  /** Closed time that is too thin to see is left out. */
  #ground(row) {
    const { pen, view, palette } = this;
    const y = view.y(row);
    if (!row.closed || (row.machine !== null && row.machine === this.machine)) pen.block(0, y, view.width, row.height, palette.band);
    const closed = row.closed ?? [];
    for (let place = firstWhere(closed, ([, end]) => end > view.from); closed[place]?.[0] < view.to; place++) {
      const [start, end] = closed[place];
      if (end - start < view.pixel) continue;
      this.used.add("closed");
      pen.block(view.x(start), y, view.x(end) - view.x(start), row.height, palette.closed);
    }
  }

  /** A resource's lane is filled as high as the share of its units that are in use. */
  #load(row) {
    const { pen, view, palette } = this;
    for (const { start, end, users } of loadOf(row.resource.name, this.scene, view)) {
      const [left, width] = view.extent(start, end);
      const share = Math.min(users.length / row.resource.count, 1);
      const height = Math.max(3, Math.round(share * view.bar));
      const look = share === 1 ? palette.inFullUse : palette.inUse;
      this.used.add(share === 1 ? "exhausted" : "used");
      const top = view.barY(row) + view.bar - height;
      pen.box(left, top, width, height, { fill: look.fill, radius: 2 });
      const machines = [...new Set(users.map((user) => user.machine))].join(", ");
      const [from, to] = [Math.max(left, 0), Math.min(left + width, view.width)];
      if (height >= 11) pen.firstThatFits([machines], from, to, top + height / 2, palette.font(10), look.text);
    }
  }

  /** The chosen job's way through the shop, and its due date. */
  #path() {
    const { pen, view, palette, scene } = this;
    const middle = (bar) => view.barY(view.laneOf.get(bar.machine)) + view.bar / 2;
    let before = null;
    for (const step of scene.path(this.job)) {
      const { bar } = step;
      const arrives = scene.isAhead(bar, view.laneOf.get(bar.machine)) ? bar.work : bar.start;
      if (before) pen.curve(view.x(scene.leavesOf(before.bar, before.kind)), middle(before.bar), view.x(arrives), middle(bar), palette.ink);
      this.#ring(step, palette.ink, 1);
      before = step;
    }
    const due = scene.jobs.get(this.job)?.due ?? null;
    if (due === null || due < view.from || due > view.to) return;
    this.used.add("due");
    pen.line(view.x(due), AXIS, view.x(due), view.height, palette.alarm, 1.5, [5, 4]);
  }

  #ring({ bar, kind }, edge, gap) {
    const { view } = this;
    const [left, width] = view.extent(bar.start, this.scene.endOf(bar, kind));
    const y = view.barY(view.laneOf.get(bar.machine));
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
      this.bars.orderSign(view.x(orders[place].at), AXIS - 5, 4.5);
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
