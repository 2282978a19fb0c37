// Which stretch of time a chart shows, and where its rows stand.

export const AXIS = 34;
export const THIN = 5; // a narrower bar has no outline, corners or signs
const HEADING = 24;
const LEGIBLE = 52; // pixels for an ordinary bar, so that its label fits
const NOW_AT = 0.25;

export class Viewport {
  from = 0;
  span = 1;
  width = 1;
  height = 1;
  scroll = 0;
  typicalLength = null;
  /** "all" fits everything, "now" follows the present, and "free" stays where the user left it. */
  mode = "all";
  #zoomed = false;
  #end = 1;

  /**
   * A row is a heading with a `title`, a machine's lane, or a `resource`'s. Lanes are taller while an earlier plan
   * lies under the bars.
   */
  layOut(shop, comparing) {
    const machines = shop.stages.reduce((sum, stage) => sum + stage.machines.length, 0);
    this.bar = machines <= 10 ? 24 : machines <= 24 ? 19 : 16;
    this.inset = machines <= 10 ? 4 : 3;
    const height = this.bar + 2 * this.inset + (comparing ? 14 : 0);
    this.rows = [];
    this.length = 0;
    for (const stage of shop.stages) {
      this.#addRow({ title: stage.name, height: HEADING });
      for (const { name, hours, ahead, changeoverNeeds } of stage.machines) {
        this.#addRow({ stage, machine: name, closed: shop.closed[hours], ahead, changeoverNeeds, height });
      }
    }
    if (shop.resources.length > 0) this.#addRow({ title: "Shared staff and tools", height: HEADING });
    for (const resource of shop.resources) this.#addRow({ resource, closed: shop.closed[resource.hours], height });
    this.lanes = this.rows.filter((row) => row.machine !== null);
    this.laneOf = new Map(this.lanes.map((row) => [row.machine, row]));
  }

  #addRow(row) {
    this.rows.push({ machine: null, ...row, top: this.length });
    this.length += row.height;
  }

  get to() {
    return this.from + this.span;
  }

  /** How much time one pixel stands for. */
  get pixel() {
    return this.span / this.width;
  }

  /** Far outside the chart, positions are cut off, so that a bar without an end can be drawn. */
  x(at) {
    return Math.max(-1e4, Math.min(((at - this.from) / this.span) * this.width, this.width + 1e4));
  }

  y(row) {
    return AXIS + row.top - this.scroll;
  }

  /** The top of the bars in a row. */
  barY(row) {
    return this.y(row) + this.inset;
  }

  /** A stretch of time as [left, width] in whole pixels, with a gap to the next where there is room for one. */
  extent(start, end) {
    const left = Math.round(this.x(start));
    const width = Math.round(this.x(end)) - left;
    return [left, width > THIN ? width - 1 : Math.max(width, 1)];
  }

  timeAt(x) {
    return this.from + (x / this.width) * this.span;
  }

  rowAt(y) {
    return y < AXIS ? undefined : this.rows.find((row) => y < this.y(row) + row.height);
  }

  setMode(mode) {
    this.mode = mode;
    this.#zoomed = false;
  }

  /** Choose the stretch for a scene, as far as the mode leaves that open. */
  frame(scene) {
    this.#end = scene.end * 1.03;
    const sample = this.lanes.slice(0, 60).map((row) => row.machine);
    this.typicalLength = scene.typicalLength(sample, this.mode === "now" ? scene.now() : this.from + this.span / 2);
    if (this.mode === "all") {
      this.from = -this.#end * 0.006;
      this.span = this.#end;
    } else if (this.mode === "now") {
      if (!this.#zoomed) this.span = this.#legibleSpan();
      const from = Math.min(scene.now() - NOW_AT * this.span, this.#end - this.span);
      this.from = Math.max(from, -this.span * 0.006);
    }
  }

  /** It stays as it is while that is nearly right, so that the chart does not breathe with every change. */
  #legibleSpan() {
    const legible = this.typicalLength ? (this.typicalLength * this.width) / LEGIBLE : Infinity;
    if (this.#end <= 1.25 * legible) return this.#end;
    return Math.abs(Math.log(this.span / legible)) < 0.3 ? this.span : legible;
  }

  /** Zoom in by a factor: about a position, or with none, about the present or the middle. */
  zoom(factor, x = null) {
    if (x !== null || this.mode === "all") this.mode = "free";
    const share = x === null ? 0.5 : x / this.width;
    const span = Math.max(Math.min(this.span / factor, 2 * this.#end), this.#end * 1e-7, 1e-5);
    this.from += (this.span - span) * share;
    this.span = span;
    this.#zoomed = true;
    this.#keepInReach();
  }

  pan(pixels) {
    this.mode = "free";
    this.from += (pixels / this.width) * this.span;
    this.#keepInReach();
  }

  /** Bring a stretch into view, if it is not there yet. */
  reveal(from, to) {
    if (from >= this.from && to <= this.to) return;
    this.mode = "free";
    this.span = Math.max(this.span, (to - from) * 1.2);
    this.from = Math.max((from + to - this.span) / 2, -this.span * 0.006);
  }

  #keepInReach() {
    this.from = Math.max(Math.min(this.from, this.#end - 0.2 * this.span), -0.1 * this.span);
  }
}
