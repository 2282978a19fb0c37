// One job's or machine's agent: its state and why, what can be done to it, and what it has lately said and heard.

import { html } from "../charts/base/dom.js";
import { jobTags } from "./job-list.js";
import { link, note, tag } from "../parts/widgets.js";
import { byId, patch } from "../parts/patch.js";
import { get, pageAddress } from "../parts/requests.js";
import { detailsOf, statusOf } from "../live/machine-status.js";
import { Reporter } from "../live/reporter.js";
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
  #view = undefined;

  constructor(store) {
    this.store = store;
    this.reporter = new Reporter(() => this.#show());
  }

  /** {job} or {machine}; {} closes the panel. */
  choose(choice) {
    this.#choice = choice;
    this.#view = undefined;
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
      if (view === undefined || choice !== this.#choice) continue;
      this.#view = view;
      this.#show();
    }
    this.#asking = false;
  }

  #heading() {
    const { job, machine } = this.#choice;
    const title = html("h2", {}, html("span", { class: "note" }, job === undefined ? "Machine " : "Job "), job ?? machine);
    return html("header", {}, title, html("button", { class: "close", "data-close": true, "aria-label": "Close" }, "✕"));
  }

  #show() {
    const [store, view] = [this.store, this.#view];
    if (view === undefined || !store.connected) return;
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
      job.due !== null && tag("", `Due ${times.due(job.due)}`),
      detailsOf(job).map(([name, value]) => tag("", `${name}: ${value}`)),
      jobTags(job, this.store),
    ];
  }

  #actions(job) {
    const { store } = this;
    const draft = (type, words) => store.takes(type) && html("button", { "data-draft": type }, words);
    const { machine } = this.#choice;
    if (machine !== undefined) return store.machines.includes(machine) && this.#machineActions(machine, draft);
    if (!job || job.cancelled) return null;
    const open = store.unfinished.has(job.id);
    return [open && [draft("expedite", "Expedite"), draft("update", "Correct"), draft("cancel", "Cancel job"), draft("scrap", "Scrap")], draft("rework", "Rework")];
  }

  #machineActions(machine, draft) {
    const { store, reporter } = this;
    const { key } = statusOf(store, machine);
    const jobs = store.barsOn(machine).map((bar) => bar.job);
    const runs = key === "running" || key === "overdue";
    reporter.notice(machine, [key === "ready", jobs]);
    const report = (type, words) => {
      const attributes = { class: "primary", disabled: reporter.locked, "data-report": JSON.stringify({ type, machine, job: jobs[0] }) };
      return store.takes(type) && html("button", attributes, `${words} ${jobs.join(", ")}`);
    };
    return [
      key === "ready" && report("start", "Start"),
      runs && [report("done", "Operation done:"), draft("remaining", "Needs longer")],
      key === "down" ? draft("repair", "Repair") : [draft("start", "Started another job"), draft("breakdown", "Break down")],
      draft("pin", "Pin jobs"),
      html("a", { href: pageAddress("machine", { name: machine }) }, "Its page"),
    ];
  }

  /** A request says what priority it carried, and a rejection whom the machine preferred, or why else. */
  #exchange({ at, kind, job, machine, priority = null, preferred = null, reason = null }) {
    const [verb, tone, fromJob] = EXCHANGES[kind] ?? [kind, "", false];
    const parties = [link("job", job), link("machine", machine)];
    const [sender, receiver] = fromJob ? parties : parties.reverse();
    const remark = preferred !== null ? ["prefers ", link("job", preferred)] : reason || (kind === "request" && priority !== null && `priority ${priority}`);
    return html("li", {}, html("time", {}, this.store.times.brief(at)), sender, tag(tone, verb), receiver, remark && html("span", { class: "note" }, remark));
  }
}
