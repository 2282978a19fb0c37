// Joins the chart and the panels to one shop, and to each other.

import { Gantt } from "./charts/gantt.js";
import { showFigures, showStages } from "./figures.js";
import { Inspector } from "./inspector.js";
import { showJobs } from "./job-list.js";
import { toast } from "./parts.js";
import { byId, patch } from "./patch.js";
import { send } from "./server.js";
import { showTimeline } from "./timeline.js";
import { Underlay } from "./underlay.js";
import { WhatIf } from "./what-if.js";

export class Dashboard {
  #choice = {};

  constructor(store) {
    this.store = store;
    this.gantt = new Gantt(byId("gantt"), byId("zoom"), store.shop, store.times, (choice) => this.#choose(choice));
    this.gantt.view.setMode("now");
    this.inspector = new Inspector(store);
    this.whatIf = new WhatIf(store, () => this.#showPlan());
    this.underlay = new Underlay(store, () => this.#showPlan());
    byId("find").addEventListener("input", () => showJobs(store));
    byId("previous").addEventListener("click", () => this.underlay.toggle(this.underlay.plan ?? store.plans.at(-1)));
    document.addEventListener("click", (event) => this.#press(event.target.closest("button")?.dataset ?? {}));
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.#dismiss());
  }

  show() {
    const { store, gantt } = this;
    document.querySelector("main").hidden = false;
    showFigures(store);
    showStages(store);
    showJobs(store);
    store.machines.forEach((machine, place) => {
      const [label, state] = [gantt.labels.get(machine), store.present.machines[place]];
      if (label.dataset.state !== state) Object.assign(label, { title: `${machine}: ${state}` }).dataset.state = state;
    });
    this.underlay.keepUp();
    this.inspector.refresh();
    this.#showPlan();
  }

  /** A preview takes the chart over for as long as it is open. */
  #showPlan() {
    const { store, underlay } = this;
    const preview = this.whatIf.shown;
    const caption = preview?.caption ?? (underlay.plan && underlay.track && underlay.caption);
    this.gantt.show(preview?.scene ?? store.scene(underlay.track));
    byId("comparison").hidden = !caption;
    patch(byId("comparison"), caption);
    byId("previous").disabled = store.plans.length < 2 || preview !== null;
    byId("previous").ariaPressed = String(underlay.plan !== null);
    showTimeline(store, underlay.plan);
  }

  #choose(choice) {
    this.#choice = choice;
    this.gantt.choose(choice);
    this.inspector.choose(choice);
  }

  /** What a button asks for in its data- attributes. */
  #press({ job, machine, draft, plan, done, close }) {
    if (!this.store.present) return;
    if (job !== undefined || machine !== undefined) {
      this.#choose(job === undefined ? { machine } : { job });
      if (job !== undefined) this.gantt.revealJob(job);
      byId("inspector").focus();
    } else if (draft !== undefined) this.whatIf.open(draft, this.#choice);
    else if (plan !== undefined) this.underlay.toggle(this.store.plans.findLast(({ serial }) => serial === Number(plan)));
    else if (done !== undefined) this.#reportDone(done);
    else if (close !== undefined) this.#dismiss();
  }

  #reportDone(machine) {
    send({ type: "done", machine }).then((answer) => toast(answer.text), (error) => toast(error.message, true));
  }

  #dismiss() {
    if (this.whatIf.isOpen) return this.whatIf.close();
    if (byId("inspector").contains(document.activeElement)) this.gantt.canvas.focus({ preventScroll: true });
    this.#choose({});
  }
}
