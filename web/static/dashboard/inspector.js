// One job's or machine's agent: its state and why, what can be done to it, and what it has lately said and heard.

import { html } from "../charts/base/dom.js";
import { jobTags } from "./job-list.js";
import { link, note, tag } from "../parts/widgets.js";
import { byId, patch } from "../parts/patch.js";
import { get } from "../parts/requests.js";
import { stateChart } from "./state-chart.js";

/** For each kind of message: its name, its tone, and whether the job is the one that sends it. */
const EXCHANGES = {
  cfp: ["invites", "", false],
  request: ["requests", "accent", true],
  accept: ["accepts", "good", false],
  reject: ["rejects", "warn", false],
  inform: ["finishes", "", false],
  failure: ["loses", "alarm", false],
};

export class Inspector {
  #choice = {};
  #asking = false;
  #again = false;

  constructor(store) {
    this.store = store;
  }

  /** {job} or {machine}; {} closes the panel. */
  choose(choice) {
    this.#choice = choice;
    byId("inspector").hidden = Object.keys(choice).length === 0;
    if (!byId("inspector").hidden) patch(byId("inspector"), this.#heading());
    this.refresh();
  }

  /** At most one question is under way, however fast the shop changes. */
  async refresh() {
    this.#again = true;
    if (this.#asking) return;
    this.#asking = true;
    while (this.#again && !byId("inspector").hidden) {
      this.#again = false;
      const choice = this.#choice;
      // If no answer comes, the status bar says that the page is stale.
      const view = await get("page/agent", choice).catch(() => undefined);
      if (view !== undefined && choice === this.#choice && this.store.present) this.#show(view);
    }
    this.#asking = false;
  }

  #heading() {
    const { job, machine } = this.#choice;
    const title = html("h2", {}, html("span", { class: "note" }, job === undefined ? "Machine " : "Job "), job ?? machine);
    return html("header", {}, title, html("button", { class: "close", "data-close": true, "aria-label": "Close" }, "✕"));
  }

  #show(view) {
    const { store } = this;
    const job = store.jobs.get(this.#choice.job);
    const { state, why, recent } = view ?? this.#absent(job);
    const chart = store.shop.charts[this.#choice.job === undefined ? "machine" : "job"];
    const body = [
      html("p", { class: "why" }, why),
      job && html("div", { class: "facts" }, this.#jobFacts(job)),
      html("div", { class: "buttons" }, this.#actions(job)),
      stateChart(chart, state),
      html("h3", {}, "Recent messages"),
      recent.length > 0 ? html("ol", { class: "exchanges" }, recent.slice(-8).reverse().map((each) => this.#exchange(each))) : note("None."),
    ];
    patch(byId("inspector"), this.#heading(), html("div", { class: "body" }, body));
  }

  #absent(job) {
    if (!job || this.store.unfinished.has(job.id)) return { state: null, why: "It has no agent yet.", recent: [] };
    return { state: "done", why: `It ${job.cancelled ? "was cancelled" : "is done"}, and its agent has retired.`, recent: [] };
  }

  #jobFacts(job) {
    const { times } = this.store;
    const finish = this.store.finishOf(job);
    return [
      finish !== null && tag("", `Finish ${times.instant(finish)}`),
      job.due !== null && tag("", `Due ${times.instant(job.due)}`),
      job.family !== null && tag("", `Family ${job.family}`),
      jobTags(job, this.store),
    ];
  }

  #actions(job) {
    const { store } = this;
    const draft = (type, words) => html("button", { "data-draft": type }, words);
    const { machine } = this.#choice;
    if (machine === undefined) {
      const open = store.unfinished.has(job?.id) && !job.cancelled;
      return open && [draft("expedite", "Expedite"), draft("update", "Correct"), draft("cancel", "Cancel job")];
    }
    const state = store.machineState(machine);
    return [
      store.present.real && state === "busy" && html("button", { class: "primary", "data-done": machine }, "Operation done"),
      state === "down" ? draft("repair", "Repair") : draft("breakdown", "Break down"),
    ];
  }

  #exchange({ at, kind, job, machine }) {
    const [verb, tone, fromJob] = EXCHANGES[kind];
    const parties = [link("job", job), link("machine", machine)];
    const [sender, receiver] = fromJob ? parties : parties.reverse();
    return html("li", {}, html("time", {}, this.store.times.brief(at)), sender, tag(tone, verb), receiver);
  }
}
