// The Gantt chart of the dashboard and of the report.

import { captionOf, legendOf } from "./captions.js";
import { fill, html } from "../base/dom.js";
import { followKeys, followPointers } from "./gestures.js";
import { Painter } from "./painter.js";
import { Palette } from "./palette.js";
import { Pen } from "./pen.js";
import { AXIS, Viewport } from "./viewport.js";

const KEYS = "Arrow keys go from bar to bar, Enter chooses a job, plus and minus zoom, and Shift with an arrow pans.";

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
    this.times = times;
    this.view = new Viewport(shop);
    this.onChoose = onChoose;
    this.canvas = html("canvas", { tabindex: 0, role: "application", "aria-label": `Gantt chart. ${KEYS}` });
    this.names = html("div", { class: "names" });
    this.scroller = html("div", { class: "scroller" }, this.names, html("div", { class: "plot" }, this.canvas));
    this.tip = html("div", { class: "tip", role: "status" });
    this.legend = html("ul", { class: "legend", "aria-label": "Legend" });
    this.root = fill(root, this.scroller, this.tip, this.legend);
    this.#buildTools(tools);
    this.#buildNames();
    this.#listen();
  }

  #buildTools(tools) {
    const button = (words, label, onclick) => html("button", { "aria-label": label, title: label, onclick }, words);
    this.modes = {
      all: button("Fit", "Fit everything", () => this.setMode("all")),
      now: button("Now", "Follow now", () => this.setMode("now")),
    };
    const zooms = [button("−", "Zoom out", () => this.zoom(1 / 1.5)), button("+", "Zoom in", () => this.zoom(1.5))];
    fill(tools, zooms, this.modes.all, this.modes.now);
  }

  #buildNames() {
    const rows = this.view.rows.map(({ stage, machine }) => {
      if (machine === null) return html("div", { class: "stage", title: stage.name }, stage.name);
      const onclick = () => this.onChoose({ machine });
      this.labels.set(machine, html("button", { class: "machine", title: machine, onclick }, html("span", {}, machine)));
      return this.labels.get(machine);
    });
    fill(this.names, html("div", { class: "corner" }), rows);
  }

  #listen() {
    followPointers(this.canvas, this);
    followKeys(this.canvas, this);
    this.canvas.addEventListener("blur", () => this.#setCursor(null));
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
    if (!this.scene || Boolean(scene.previous) !== Boolean(this.scene.previous)) {
      this.view.layOut(Boolean(scene.previous));
      this.root.style.setProperty("--row", `${this.view.lanes[0].height}px`);
    }
    this.scene = scene;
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
    view.frame(scene);
    this.#paintedNow = scene.now?.() ?? 0;
    this.#pen ??= new Pen(canvas.getContext("2d"), new Palette(canvas));
    const used = new Painter(this.#pen, view, scene, this.times, { ...this.#chosen, cursor: this.#cursor }).paint();
    for (const [mode, button] of Object.entries(this.modes)) button.setAttribute("aria-pressed", view.mode === mode);
    const legendKey = [...used].sort().join();
    if (legendKey !== this.#legendKey) fill(this.legend, legendOf(used));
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
    return machine === null ? null : this.scene?.at(machine, this.view.timeAt(x), this.view.span / this.view.width);
  }

  hover(x, y) {
    const found = this.#found(x, y);
    const near = (order) => Math.abs(this.view.x(order.at) - x) < 7;
    const orders = y >= 0 && y < AXIS ? (this.scene?.orders.filter(near) ?? []) : [];
    this.canvas.classList.toggle("over-bar", Boolean(found));
    if (found) this.#tell(captionOf(found, this.scene, this.times), x, y);
    else this.#tell(orders.slice(0, 5).map((order) => html("p", {}, order.text)), x, y);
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
      const nearest = steps.reduce((best, step) => (distance(step) < distance(best) ? step : best));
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
    this.#tell(captionOf(step, this.scene, this.times), view.x(step.bar.start), view.y(row) + row.height / 2);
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
