// Edits that are drawn on the chart: an operation that is being moved, and a span of time that is being marked.
// Each follows the pointer (`dragTo`) or the arrow keys (`nudge`), paints itself, and ends as an `outcome` for the page.

const GRID = 8; // pixels, at least, between the instants that a span snaps to

export const isMovable = ({ kind }) => kind === "forecast" || kind === "scheduled";

export class MoveDraft {
  #pointer = null;

  /** It may go to any machine of its stage. `place` is how many of that machine's waiting operations go before it. */
  constructor(chart, bar) {
    const lane = chart.view.laneOf.get(bar.machine);
    Object.assign(this, { chart, bar, lanes: chart.view.lanes.filter((each) => each.stage === lane.stage) });
    this.#goTo(lane, bar.start);
    this.firstPlace = this.place;
  }

  #goTo(lane, at) {
    const bars = this.chart.scene.on(lane.machine).filter(isMovable).map((step) => step.bar);
    this.lane = lane;
    this.queue = bars.filter((each) => each.job !== this.bar.job);
    this.place = this.queue.filter((each) => (each.start + each.end) / 2 < at).length;
  }

  get hasChanged() {
    return this.lane.machine !== this.bar.machine || this.place !== this.firstPlace;
  }

  /** Where its left side would stand. */
  get at() {
    return this.queue[this.place - 1]?.end ?? Math.min(this.queue[0]?.start ?? Infinity, this.bar.start);
  }

  dragTo(x, y) {
    const { view } = this.chart;
    this.#goTo(this.lanes.findLast((lane) => view.y(lane) <= y) ?? this.lanes[0], view.timeAt(x));
    this.#pointer = x;
  }

  nudge(along, across) {
    const lane = this.lanes[this.lanes.findIndex((each) => each.machine === this.lane.machine) + across];
    if (across !== 0 && lane) this.#goTo(lane, this.at);
    this.place = Math.max(0, Math.min(this.place + along, this.queue.length));
  }

  get words() {
    const before = this.queue[this.place - 1];
    return `${this.bar.job} on ${this.lane.machine}, ${before ? `after ${before.job}` : "next"}`;
  }

  finish({ onMove }) {
    const { job, stage } = this.bar;
    onMove({ job, stage, machine: this.lane.machine, jobs: [...this.queue.slice(0, this.place).map((each) => each.job), job] });
  }

  paint(pen, view) {
    const { palette } = pen;
    const [left, width] = view.extent(this.bar.start, this.bar.end);
    const [x, y] = [view.x(this.at), view.barY(view.laneOf.get(this.lane.machine))];
    const size = Math.max(28, Math.min(width, 160));
    const from = this.#pointer === null ? x + 3 : this.#pointer - size / 2;
    pen.box(left, view.barY(view.laneOf.get(this.bar.machine)), width, view.bar, { fill: palette.surface, edge: palette.faint, dash: [3, 2] });
    pen.box(from, y - 2, size, view.bar + 4, { fill: palette.accentWash, edge: palette.accent, thickness: 2 });
    pen.label(this.bar.job, from, from + size, y + view.bar / 2, palette.font(11, 700), palette.accent);
    pen.block(x - 2, y - 6, 3, view.bar + 12, palette.accent);
  }
}

export class SpanDraft {
  /** It runs between `anchor`, where it was begun, and `tip`. It never reaches into the past. */
  constructor(chart, lane, at) {
    const { at: anchor, step } = chart.times.snap(at, GRID * chart.view.pixel);
    Object.assign(this, { chart, lane, step, earliest: chart.scene.now?.() ?? 0 });
    this.anchor = Math.max(anchor, this.earliest);
    this.tip = this.anchor + 4 * step;
  }

  get at() {
    return Math.min(this.anchor, this.tip);
  }

  get to() {
    return Math.max(this.anchor, this.tip);
  }

  get hasChanged() {
    return this.to > this.at;
  }

  dragTo(x) {
    const { times, view } = this.chart;
    this.tip = Math.max(times.snap(view.timeAt(x), GRID * view.pixel).at, this.earliest);
  }

  /** With `stretch`, only its end moves. */
  nudge(along, across, stretch) {
    const { lanes } = this.chart.view;
    const by = stretch ? along * this.step : Math.max(along * this.step, this.earliest - this.at);
    this.lane = lanes[lanes.findIndex((each) => each.machine === this.lane.machine) + across] ?? this.lane;
    if (!stretch) this.anchor += by;
    this.tip = Math.max(this.tip + by, this.anchor + this.step);
  }

  get words() {
    const { times } = this.chart;
    return `${this.lane.machine}, ${times.instant(this.at)} to ${times.near(this.to, this.at)}`;
  }

  /** `closed` says that the machine is closed for most of the span, so that overtime is meant rather than maintenance. */
  finish({ onSpan }) {
    const { at: from, to, lane } = this;
    const closedTime = lane.closed.reduce((sum, [start, end]) => sum + Math.max(0, Math.min(end, to) - Math.max(start, from)), 0);
    onSpan({ machine: lane.machine, from, to, closed: 2 * closedTime > to - from });
  }

  paint(pen, view) {
    const [left, width] = view.extent(this.at, this.to);
    const lane = view.laneOf.get(this.lane.machine);
    pen.context.globalAlpha = 0.25;
    pen.block(left, view.y(lane), width, lane.height, pen.palette.accent);
    pen.context.globalAlpha = 1;
    pen.box(left, view.y(lane), width, lane.height, { edge: pen.palette.accent, thickness: 2, radius: 2 });
  }
}

/** The edit in hand. `handlers` are the page's {onMove, onSpan}; an edit whose handler is missing is not offered. */
export class Editor {
  handlers = {};
  draft = null;
  /** Whether the next drag marks a span, and neither pans nor moves. */
  marking = false;

  /** `onChange` is called whenever the draft or `marking` has changed. */
  constructor(chart, onChange) {
    Object.assign(this, { chart, onChange });
  }

  canMove(step) {
    return Boolean(this.handlers.onMove && step && isMovable(step));
  }

  beginMove(step) {
    if (this.canMove(step)) this.#set(new MoveDraft(this.chart, step.bar));
  }

  beginSpan(lane, at) {
    if (this.handlers.onSpan && lane) this.#set(new SpanDraft(this.chart, lane, at));
  }

  toggleMarking() {
    this.marking = !this.marking;
    this.#set(null);
  }

  finish() {
    const { draft } = this;
    this.cancel();
    draft.finish(this.handlers);
  }

  cancel() {
    this.marking = false;
    this.#set(null);
  }

  #set(draft) {
    this.draft = draft;
    this.onChange();
  }
}
