// Joins the chart and the panels to one shop, and to each other.

import { Gantt } from "../charts/gantt/gantt.js";
import { showFigures, showStages } from "../live/figures.js";
import { Inspector } from "./inspector.js";
import { showJobs } from "./job-list.js";
import { toast } from "../parts/widgets.js";
import { byId, patch } from "../parts/patch.js";
import { send } from "../parts/requests.js";
import { showTimeline } from "./timeline.js";
import { PreviousPlan } from "./previous-plan.js";
import { EventForm } from "../events/event-form.js";

export class Dashboard {
  #choice = {};

  constructor(store) {
    this.store = store;
    this.gantt = new Gantt(byId("gantt"), byId("zoom"), store.shop, store.times, (choice) => this.#choose(choice));
    this.gantt.view.setMode("now");
    this.inspector = new Inspector(store);
    this.eventForm = new EventForm(store, () => this.#showPlan());
    this.previousPlan = new PreviousPlan(store, () => this.#showPlan());
    byId("find").addEventListener("input", () => showJobs(store));
    byId("previous").addEventListener("click", () => this.previousPlan.toggle(this.previousPlan.plan ?? store.plans.at(-1)));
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
    this.previousPlan.keepUp();
    this.inspector.refresh();
    this.#showPlan();
  }

  /** A preview takes the chart over for as long as it is open. */
  #showPlan() {
    const { store, previousPlan } = this;
    const preview = this.eventForm.shown;
    const caption = preview?.caption ?? (previousPlan.plan && previousPlan.track && previousPlan.caption);
    this.gantt.show(preview?.scene ?? store.scene(previousPlan.track));
    byId("comparison").hidden = !caption;
    patch(byId("comparison"), caption);
    byId("previous").disabled = store.plans.length < 2 || preview !== null;
    byId("previous").ariaPressed = String(previousPlan.plan !== null);
    showTimeline(store, previousPlan.plan);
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
    } else if (draft !== undefined) this.eventForm.open(draft, this.#choice);
    else if (plan !== undefined) this.previousPlan.toggle(this.store.plans.findLast(({ serial }) => serial === Number(plan)));
    else if (done !== undefined) this.#reportDone(done);
    else if (close !== undefined) this.#dismiss();
  }

  #reportDone(machine) {
    send({ type: "done", machine }).then((answer) => toast(answer.text), (error) => toast(error.message, true));
  }

  #dismiss() {
    if (this.eventForm.isOpen) return this.eventForm.close();
    if (byId("inspector").contains(document.activeElement)) this.gantt.canvas.focus({ preventScroll: true });
    this.#choose({});
  }
}
