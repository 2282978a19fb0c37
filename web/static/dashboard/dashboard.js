// Joins the chart and the panels to one shop, and to each other.

import { Gantt } from "../charts/gantt/gantt.js";
import { EventForm } from "../events/event-form.js";
import { showFigures, showStages } from "../live/figures.js";
import { statusOf } from "../live/machine-status.js";
import { byId, patch } from "../parts/patch.js";
import { Controls } from "./controls.js";
import { Inspector } from "./inspector.js";
import { showJobs } from "./job-list.js";
import { PreviousPlan } from "./previous-plan.js";
import { showTimeline } from "./timeline.js";

export class Dashboard {
  #choice = {};

  constructor(store) {
    this.store = store;
    this.gantt = new Gantt(byId("gantt"), byId("zoom"), store.shop, store.times, (choice) => this.#choose(choice));
    this.gantt.view.setMode("now");
    this.controls = new Controls(store);
    this.inspector = new Inspector(store);
    this.eventForm = new EventForm(store, () => this.#showPlan());
    this.previousPlan = new PreviousPlan(store, () => this.#showPlan());
    if (store.takes("pin")) this.gantt.edit({ onMove: (move) => this.#draftPin(move), onSpan: (span) => this.#draftHours(span) });
    byId("find").addEventListener("input", () => showJobs(store));
    byId("previous").addEventListener("click", () => this.previousPlan.toggle(this.previousPlan.plan ?? store.plans.at(-1)));
    document.addEventListener("click", (event) => this.#press(event.target.closest("button")?.dataset ?? {}));
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.#dismiss());
  }

  show() {
    const { store } = this;
    this.controls.show();
    patch(byId("unit"), !store.times.dated && `in ${store.times.unit}s`);
    showFigures(store, { withGap: true });
    showStages(store);
    showJobs(store);
    this.previousPlan.keepUp();
    this.inspector.refresh();
    this.#showPlan();
  }

  tick() {
    this.gantt.tick();
  }

  /** A preview takes the chart over for as long as it is open. */
  #showPlan() {
    const { store, gantt, previousPlan } = this;
    if (!store.connected) return;
    const preview = this.eventForm.shown;
    const caption = preview?.caption ?? (previousPlan.plan && previousPlan.track && previousPlan.caption);
    const shop = preview?.shop ?? store.shop;
    gantt.times = store.times;
    if (shop !== gantt.shop) gantt.setShop(shop);
    gantt.show(preview?.scene ?? store.scene(previousPlan.track));
    this.#showMachines();
    byId("comparison").hidden = !caption;
    patch(byId("comparison"), caption);
    byId("previous").disabled = store.plans.length < 2 || preview !== null;
    byId("previous").ariaPressed = String(previousPlan.plan !== null);
    showTimeline(store, previousPlan.plan);
  }

  #showMachines() {
    for (const machine of this.store.machines) {
      const [label, status] = [this.gantt.labels.get(machine), statusOf(this.store, machine)];
      if (!label || label.dataset.state === status.key) continue;
      label.title = `${machine}: ${status.label}`;
      label.dataset.state = status.key;
    }
  }

  #draftPin({ machine, jobs }) {
    this.eventForm.open("pin", { machine, jobs }, { preview: true });
  }

  #draftHours({ closed, ...span }) {
    this.eventForm.open(closed ? "overtime" : "close", span, { preview: true });
  }

  #choose(choice) {
    this.#choice = choice;
    this.gantt.choose(choice);
    this.inspector.choose(choice);
  }

  /** What a button asks for in its data- attributes. */
  #press({ job, machine, draft, plan, undo, report, close }) {
    if (!this.store.present) return;
    if (job !== undefined || machine !== undefined) {
      this.#choose(job === undefined ? { machine } : { job });
      if (job !== undefined) this.gantt.revealJob(job);
      byId("inspector").focus();
    } else if (draft !== undefined) this.eventForm.open(draft, this.#choice);
    else if (undo !== undefined) this.eventForm.open("undo", { event: undo }, { preview: true });
    else if (plan !== undefined) this.previousPlan.toggle(this.store.plans.findLast(({ serial }) => serial === Number(plan)));
    else if (report !== undefined) this.inspector.reporter.report(JSON.parse(report));
    else if (close !== undefined) this.#dismiss();
  }

  #dismiss() {
    if (this.eventForm.isOpen) return this.eventForm.close();
    if (byId("inspector").contains(document.activeElement)) this.gantt.canvas.focus({ preventScroll: true });
    this.#choose({});
  }
}
