// The Gantt chart of the dashboard and of the report.

import { captionOf, familyLegendOf, legendOf, loadCaptionOf } from "./captions.js";
import { fill, html } from "../base/dom.js";
import { Editor } from "./editing.js";
import { followKeys, followPointers } from "./gestures.js";
import { Painter } from "./painter.js";
import { assignHues, Palette } from "./palette.js";
import { Pen } from "./pen.js";
import { loadOf } from "./resource-load.js";
import { AXIS, Viewport } from "./viewport.js";

const KEYS = "Arrow keys go from bar to bar, Enter chooses a job, plus and minus zoom, and Shift with an arrow pans.";
const EDITING_KEYS = "M moves the bar, and T marks a span of time: then use the arrows, and Enter or Escape.";

export class Gantt {
  scene = null;
  /** Each machine's label, by name. */
  labels = new Map();
  #chosen = { job: null, machine: null };
  #cursor = null;
  #pen = null;
  #painting = false;
  #paintedNow = 0;
  #legendKey = "";

  /** `onChoose` gets {job} or {machine}, or {} for nothing. `tools` is where the zoom buttons go. */
  constructor(root, tools, shop, times, onChoose) {
    Object.assign(this, { times, onChoose, view: new Viewport() });
    this.editor = new Editor(this, () => this.#showDraft());
    this.canvas = html("canvas", { tabindex: 0, role: "application", "aria-label": `Gantt chart. ${KEYS}` });
    this.names = html("div", { class: "names" });
    this.scroller = html("div", { class: "scroller" }, this.names, html("div", { class: "plot" }, this.canvas));
    this.tip = html("div", { class: "tip", role: "status" });
    this.legend = html("ul", { class: "legend", "aria-label": "Legend" });
    this.families = html("ul", { class: "families", "aria-label": "Colours of families" });
    this.root = fill(root, this.scroller, this.tip, this.legend, this.families);
    this.#buildTools(tools);
    this.setShop(shop);
    this.#listen();
  }

  /** For a shop whose machines or hours have changed. */
  setShop(shop) {
    this.shop = shop;
    this.#cursor = null;
    this.editor.cancel();
    this.#layOut();
    this.#buildNames();
  }

  #layOut() {
    this.view.layOut(this.shop, Boolean(this.scene?.previous));
    this.root.style.setProperty("--row", `${this.view.lanes[0].height}px`);
  }

  /**
   * Let the user edit, or with null, only look. The chart itself changes nothing:
   * - `onMove({job, stage, machine, jobs})`: an operation was dropped. `jobs` is that machine's list up to it.
   * - `onSpan({machine, from, to, closed})`: a span was marked on a lane. `closed` if most of it is closed time.
   */
  edit(handlers) {
    this.editor.handlers = handlers ?? {};
    this.markButton.hidden = !handlers?.onSpan;
    this.canvas.ariaLabel = `Gantt chart. ${KEYS} ${handlers ? EDITING_KEYS : ""}`;
    this.editor.cancel();
  }

  #buildTools(tools) {
    const button = (words, label, onclick) => html("button", { "aria-label": label, title: label, onclick }, words);
    this.modes = {
      all: button("Fit", "Fit everything", () => this.setMode("all")),
      now: button("Now", "Follow now", () => this.setMode("now")),
    };
    const zooms = [button("−", "Zoom out", () => this.zoom(1 / 1.5)), button("+", "Zoom in", () => this.zoom(1.5))];
    fill(tools, zooms, this.modes.all, this.modes.now);
    const hint = "Then drag along a lane, for overtime or maintenance";
    this.markButton = html("button", { hidden: true, title: hint, onclick: () => this.editor.toggleMarking() }, "Mark time");
    tools.before(this.markButton);
  }

  #buildNames() {
    this.labels.clear();
    const rows = this.view.rows.map(({ title, machine, resource }) => {
      if (resource) return html("div", { class: "resource", title: resource.name }, html("span", {}, resource.name), resource.count > 1 && `×${resource.count}`);
      if (machine === null) return html("div", { class: "stage", title }, title);
      const onclick = () => this.onChoose({ machine });
      this.labels.set(machine, html("button", { class: "machine", title: machine, onclick }, html("span", {}, machine)));
      return this.labels.get(machine);
    });
    fill(this.names, html("div", { class: "corner" }), rows);
  }

  #listen() {
    followPointers(this.canvas, this);
    followKeys(this.canvas, this);
    this.canvas.addEventListener("blur", () => {
      this.#setCursor(null);
      if (this.editor.draft) this.editor.cancel();
    });
    this.scroller.addEventListener("scroll", () => this.repaint());
    new ResizeObserver(() => this.repaint()).observe(this.scroller);
    for (const query of ["(prefers-color-scheme: dark)", "print"]) {
      matchMedia(query).addEventListener("change", () => {
        this.#pen = null;
        this.paint();
      });
    }
  }

  show(scene) {
    if (!this.scene) assignHues(scene.jobs);
    const wasComparing = Boolean(this.scene?.previous);
    this.scene = scene;
    if (Boolean(scene.previous) !== wasComparing) this.#layOut();
    this.modes.now.hidden = !scene.now;
    if (!scene.now && this.view.mode === "now") this.view.setMode("all");
    this.repaint();
  }

  /** Light a job's path or a machine's row. */
  choose({ job = null, machine = null }) {
    this.labels.get(this.#chosen.machine)?.removeAttribute("aria-current");
    this.labels.get(machine)?.setAttribute("aria-current", "true");
    this.#chosen = { job, machine };
    this.repaint();
  }

  revealJob(job) {
    const path = this.scene.path(job);
    if (path.length > 0) this.#reveal(path[0].bar, path.at(-1).bar);
  }

  #reveal(first, last) {
    this.view.reveal(first.start, Number.isFinite(last.end) ? last.end : last.start);
    const { top, height } = this.view.laneOf.get(first.machine);
    const least = top + height + AXIS - this.scroller.clientHeight;
    this.view.scroll = this.scroller.scrollTop = Math.max(least, Math.min(this.scroller.scrollTop, top));
    this.repaint();
  }

  setMode(mode) {
    if (mode === "all" || this.scene.now) this.view.setMode(mode);
    this.repaint();
  }

  zoom(factor, x) {
    this.view.zoom(factor, x);
    this.#setCursor(null);
  }

  pan(pixels) {
    this.view.pan(pixels);
    this.#setCursor(null);
  }

  /** Call this often while the clock runs. It paints only when the line for now would move. */
  tick() {
    const { scene, view } = this;
    if (scene?.now && Math.abs(scene.now() - this.#paintedNow) * view.width >= view.span) this.repaint();
  }

  repaint() {
    if (this.#painting) return;
    this.#painting = true;
    requestAnimationFrame(() => {
      this.#painting = false;
      this.paint();
    });
  }

  paint() {
    const { canvas, view, scene } = this;
    if (!scene || canvas.parentNode.clientWidth === 0) return;
    this.#fitCanvas();
    if (!this.editor.draft) view.frame(scene); // the chart holds still under a drag
    this.#paintedNow = scene.now?.() ?? 0;
    this.#pen ??= new Pen(canvas.getContext("2d"), new Palette(canvas));
    const focus = { ...this.#chosen, cursor: this.editor.draft ? null : this.#cursor, draft: this.editor.draft };
    const { used, families } = new Painter(this.#pen, view, scene, this.times, focus).paint();
    for (const [mode, button] of Object.entries(this.modes)) button.setAttribute("aria-pressed", view.mode === mode);
    const legendKey = [...used, ...families.keys(), this.#pen.palette.dark].sort().join();
    if (legendKey === this.#legendKey) return;
    fill(this.legend, legendOf(used));
    fill(this.families, familyLegendOf(families, this.#pen.palette));
    this.#legendKey = legendKey;
  }

  /** The canvas covers only the rows in view, however many machines there are. */
  #fitCanvas() {
    const { canvas, view, scroller } = this;
    view.width = canvas.parentNode.clientWidth;
    view.height = Math.min(scroller.clientHeight, AXIS + view.length);
    view.scroll = scroller.scrollTop;
    const [width, height] = [view.width, view.height].map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    canvas.style.height = `${view.height}px`;
    canvas.getContext("2d").setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  }

  #found(x, y) {
    const machine = this.view.rowAt(y)?.machine ?? null;
    return machine === null ? null : this.scene?.at(machine, this.view.timeAt(x), this.view.pixel);
  }

  hover(x, y) {
    if (this.editor.draft) return;
    const [found, row] = [this.#found(x, y), this.view.rowAt(y)];
    const near = (order) => Math.abs(this.view.x(order.at) - x) < 7;
    const orders = y >= 0 && y < AXIS ? (this.scene?.orders.filter(near) ?? []) : [];
    this.canvas.classList.toggle("over-bar", Boolean(found));
    this.canvas.classList.toggle("over-movable", this.editor.canMove(found));
    if (found) this.#tell(captionOf(found, row, this.scene, this.times), x, y);
    else if (row?.resource && this.scene) this.#tell(this.#loadCaption(row.resource, this.view.timeAt(x)), x, y);
    else this.#tell(orders.slice(0, 5).map((order) => html("p", {}, order.text)), x, y);
  }

  #loadCaption(resource, at) {
    const stretch = loadOf(resource.name, this.scene, this.view).find(({ start, end }) => start <= at && at < end);
    return loadCaptionOf(resource, stretch?.users ?? [], this.times);
  }

  /** Whether a drag from here edits, and does not pan. A finger moves only the chosen job, or it could hardly pan. */
  wouldEdit(x, y, byFinger) {
    if (this.editor.marking) return Boolean(this.view.rowAt(y)?.machine);
    const found = this.#found(x, y);
    return this.editor.canMove(found) && (!byFinger || found.bar.job === this.#chosen.job);
  }

  beginEdit(x, y) {
    if (this.editor.marking) this.editor.beginSpan(this.view.rowAt(y), this.view.timeAt(x));
    else this.editor.beginMove(this.#found(x, y));
  }

  moveCursor() {
    this.editor.beginMove(this.#cursor);
  }

  markAtCursor() {
    const { view } = this;
    const bar = this.#cursor?.bar;
    this.editor.beginSpan(view.laneOf.get(bar?.machine ?? this.#chosen.machine) ?? view.lanes[0], bar?.start ?? view.from);
  }

  nudge(along, across, stretch) {
    const { draft } = this.editor;
    draft.nudge(along, across, stretch);
    this.#reveal({ machine: draft.lane.machine, start: draft.at }, { end: draft.to ?? draft.at });
    this.#showDraft();
  }

  #showDraft() {
    const { view, editor: { draft, marking } } = this;
    this.markButton.ariaPressed = String(marking);
    this.canvas.classList.toggle("marking", marking);
    if (draft) this.#tell([html("p", {}, draft.words)], Math.max(view.x(draft.at), 0), view.y(view.laneOf.get(draft.lane.machine)) + view.bar);
    else this.#tell([]);
    this.repaint();
  }

  click(x, y) {
    const bar = this.#found(x, y)?.bar;
    if (bar) this.#chooseBar(bar);
    else this.onChoose({});
  }

  #chooseBar({ job, machine }) {
    this.onChoose(job === null ? { machine } : { job });
  }

  chooseCursor() {
    if (this.#cursor) this.#chooseBar(this.#cursor.bar);
  }

  /** Move the keyboard's cursor along a machine's bars, or to the nearest bar on the next machine that has any. */
  step(along, across) {
    const { view, scene } = this;
    const from = this.#cursor?.bar;
    const at = from?.start ?? Math.max(view.from, Math.min(scene.now?.() ?? 0, view.to));
    const start = from ? view.lanes.indexOf(view.laneOf.get(from.machine)) + across : 0;
    for (let place = start; view.lanes[place]; place += across || 1) {
      const steps = scene.on(view.lanes[place].machine);
      if (steps.length === 0) continue;
      const distance = (step) => Math.abs(step.bar.start - at);
      const nearest = steps.find(({ bar }) => bar.job === from?.job && bar.start === from.start) ?? steps.reduce((best, step) => (distance(step) < distance(best) ? step : best));
      return this.#setCursor(steps[steps.indexOf(nearest) + (from ? along : 0)] ?? nearest);
    }
  }

  #setCursor(step) {
    const { view } = this;
    this.#cursor = step;
    this.repaint();
    if (!step) return this.#tell([]);
    this.#reveal(step.bar, step.bar);
    const row = view.laneOf.get(step.bar.machine);
    this.#tell(captionOf(step, row, this.scene, this.times), view.x(step.bar.start), view.y(row) + row.height / 2);
  }

  #tell(content, x, y) {
    const { tip, root } = this;
    fill(tip, content);
    if (content.length === 0) return;
    const left = Math.min(this.names.offsetWidth + x + 12, root.clientWidth - tip.offsetWidth - 8);
    const below = y + 20 + tip.offsetHeight < root.clientHeight || y < tip.offsetHeight;
    tip.style.translate = `${Math.max(left, 0)}px ${below ? y + 20 : y - 20 - tip.offsetHeight}px`;
  }
}
