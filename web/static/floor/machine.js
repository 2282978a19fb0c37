// The page at a machine: its job now, the next three, and large buttons to report with. Without a name: all machines.

import { html } from "../charts/base/dom.js";
import { detailsOf, statusOf } from "../live/machine-status.js";
import { Reporter } from "../live/reporter.js";
import { watchShop } from "../live/watch.js";
import { patch } from "../parts/patch.js";
import { pageAddress } from "../parts/requests.js";
import { note, tag } from "../parts/widgets.js";
import { ask, closeQuestion } from "./question.js";
import { tilesOf } from "./tiles.js";

const NEXT = 3;
const MOST_OTHER_JOBS = 200;
const REPORTS = new Set(["start", "done", "remaining", "breakdown", "repair"]);
const main = document.querySelector("main");

class MachinePage {
  #jobs = "";

  constructor(store, machine) {
    Object.assign(this, { store, machine, reporter: new Reporter(() => this.show()) });
    main.addEventListener("click", ({ target }) => {
      const { action, subject } = target.closest("button")?.dataset ?? {};
      if (action) this.#act(action, subject);
    });
  }

  show() {
    const { store, machine } = this;
    if (!store.connected) return;
    const exists = store.machines.includes(machine);
    main.className = exists ? "one-machine" : "all-machines";
    if (!exists) {
      const tiles = tilesOf(store, (name) => pageAddress("machine", { name }));
      return patch(main, machine !== null && html("p", { class: "error" }, `There is no machine called ${machine}.`), tiles);
    }
    const status = statusOf(store, machine);
    document.title = `${machine} · flowshop`;
    this.reporter.notice(machine, [status.key === "ready", status.key === "down", status.jobs]);
    if (this.#jobs !== JSON.stringify(status.jobs)) closeQuestion(); // it was about another job
    this.#jobs = JSON.stringify(status.jobs);
    patch(main, this.#now(status), store.caller.role === "view" ? note("This token may only look.") : this.#buttons(status), this.#next());
  }

  #now({ key, label, tone, jobs, detail, share }) {
    const { store, machine } = this;
    const job = store.jobs.get(jobs[0]);
    const details = jobs.length === 1 ? [...detailsOf(job), ...(job.due === null ? [] : [["Due", store.times.due(job.due)]])] : [];
    return html(
      "section",
      { class: `card now ${key}` },
      html("header", {}, html("h2", {}, machine), tag(tone, label)),
      html("p", { class: "job", id: "job" }, jobs.join(", ") || "No job"),
      html("p", { class: "detail" }, detail),
      html("progress", { value: (share ?? 0).toFixed(2), "aria-label": "Done so far" }),
      html("dl", {}, details.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value)))),
    );
  }

  /** A button names its `subject`: a job, or an event's id. With none it is disabled, so that the others keep their places. */
  #button(action, subject, words, detail, look = "") {
    const attributes = { class: `${action} ${look}`, "data-action": action, "data-subject": subject, disabled: !subject || this.reporter.locked };
    return html("button", attributes, html("strong", {}, words), " ", html("small", {}, subject ? detail : ""));
  }

  #buttons({ key, jobs }) {
    const { store, machine } = this;
    const running = key === "running" || key === "overdue" ? jobs[0] : null;
    const { unconfirmed } = store.present.machines[store.machines.indexOf(machine)];
    const waiting = key === "down" ? [] : store.waitingFor(machine);
    const toStart = key === "down" ? null : jobs.length > 0 ? unconfirmed && jobs[0] : waiting[0]?.id;
    const mistake = store.undoable().find((entry) => entry.machine === machine && REPORTS.has(entry.type));
    const names = jobs.join(", ");
    const real = store.present.real;
    return html(
      "section",
      { class: "reports", "aria-label": "Reports" },
      real && this.#button("start", toStart, "Start", jobs.length > 0 ? names : toStart, running ? "" : "primary"),
      real && this.#button("done", running, "Done", names, running ? "primary" : ""),
      this.#button("remaining", running, "Needs longer", names),
      key === "down" ? this.#button("repair", machine, "Repaired", machine, "primary") : this.#button("breakdown", machine, "Breakdown", machine),
      real && this.#button("undo", mistake?.id, "Undo", mistake?.text),
      real && this.#button("another", waiting.length > 0 && machine, "Start another job", "", "minor"),
      real && this.#button("earlier", running, "Ended earlier", "", "minor"),
    );
  }

  #next() {
    const { store, machine } = this;
    const items = store.forecast.lane(machine).slice(0, NEXT).map(({ job, stage, start, work }) => {
      const known = store.jobs.get(job);
      const remarks = [...detailsOf(known).slice(0, 2).map(([, value]) => value), work > start && "after a changeover"];
      return html(
        "li",
        {},
        html("strong", {}, job),
        known.stage < stage && tag("", `still at ${store.shop.stages[known.stage].name}`),
        html("time", {}, store.times.near(Math.max(start, store.now()), store.now())),
        note(remarks.filter(Boolean).join(" · ")),
      );
    });
    return html("section", { class: "card coming" }, html("header", {}, html("h2", {}, "Next")), items.length > 0 ? html("ol", { id: "next" }, items) : note("No more work is planned here."));
  }

  async #act(action, subject) {
    const { machine } = this;
    const events = {
      start: () => ({ type: "start", machine, job: subject }),
      done: () => ({ type: "done", machine, job: subject }),
      repair: () => ({ type: "repair", machine }),
      undo: () => ({ type: "undo", event: subject }),
      remaining: () => this.#askRemaining(subject),
      breakdown: () => this.#askBreakdown(),
      another: () => this.#askJob(),
      earlier: () => this.#askEnd(subject),
    };
    const event = await events[action]();
    if (event) this.reporter.report(event);
  }

  /** Resolves to a length of time in the shop's unit, to null for the first answer if that is given, or to undefined. */
  async #askMinutes(title, remark, minutes, first) {
    const words = (count) => (count < 60 ? `${count} min` : `${count / 60} h`);
    const answers = [...(first ? [[first, null]] : []), ...minutes.map((number) => [words(number), { number }])];
    const answer = await ask({ title, remark, answers, other: "Minutes" });
    return answer && (answer.number * 60) / this.store.times.seconds;
  }

  async #askRemaining(job) {
    const duration = await this.#askMinutes(`How much longer does ${job} need?`, "Counted from now.", [10, 20, 30, 60, 120, 240]);
    return duration !== undefined && { type: "remaining", machine: this.machine, duration };
  }

  async #askBreakdown() {
    const { store, machine } = this;
    const jobs = store.running.lane(machine).map((bar) => bar.job).join(", ");
    const remark = jobs && `It interrupts ${jobs}.`;
    const duration = await this.#askMinutes(`How long will ${machine} be down?`, remark, [15, 30, 60, 120, 240], "Until repaired");
    return duration !== undefined && { type: "breakdown", machine, duration };
  }

  async #askEnd(job) {
    const ago = await this.#askMinutes(`How long ago did ${job} end?`, "", [5, 10, 15, 30, 60, 120]);
    return ago !== undefined && { type: "done", machine: this.machine, job, when: Number((this.store.now() - ago).toFixed(6)) };
  }

  async #askJob() {
    const { store, machine } = this;
    const answers = store.waitingFor(machine).slice(0, MOST_OTHER_JOBS).map(({ id }) => [id, id]);
    const job = await ask({ title: `Which job has ${machine} started?`, answers });
    return job !== undefined && { type: "start", machine, job };
  }
}

watchShop((store) => new MachinePage(store, new URLSearchParams(location.search).get("name")), { recent: true });
