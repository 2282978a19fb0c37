// A work list for each machine over a period: what is done, running and planned, with the orders' own columns.

import { counted, html } from "../charts/base/dom.js";
import { watchShop } from "../live/watch.js";
import { byId, patch } from "../parts/patch.js";
import { note, table, tag } from "../parts/widgets.js";

const MOST_ROWS = 300;
const STATES = { done: ["", "Done"], running: ["good", "Running"], ready: ["accent", "Ready"], forecast: ["", "Planned"] };

class WorkLists {
  constructor(store) {
    this.store = store;
    for (const id of ["period", "stage"]) byId(id).addEventListener("change", () => this.show());
    byId("print").addEventListener("click", () => print());
  }

  show() {
    const { store } = this;
    const { periods } = store.present;
    patch(byId("period"), Object.entries(periods).map(([value, [title]]) => html("option", { value }, title)));
    patch(byId("stage"), html("option", { value: "" }, "All"), store.shop.stages.map(({ name }) => html("option", { value: name }, name)));
    const [, from, to] = periods[byId("period").value];
    const stages = store.shop.stages.filter(({ name }) => ["", name].includes(byId("stage").value));
    const scene = store.scene(null);
    patch(byId("lists"), stages.map((stage) => stage.machines.map(({ name }) => this.#list(scene, stage, name, from, to ?? Infinity))));
  }

  #list(scene, stage, machine, from, to) {
    const { times, jobs, anyDue } = this.store;
    const all = scene.on(machine).filter(({ bar, kind }) => kind in STATES && bar.start < to && scene.endOf(bar, kind) > from);
    const steps = all.slice(0, MOST_ROWS);
    const columns = [...new Set(steps.flatMap(({ bar }) => Object.keys(jobs.get(bar.job)?.info ?? {})))];
    const when = (at) => (Number.isFinite(at) ? (to - from <= 90000 / times.seconds ? times.near(at, from) : times.instant(at)) : "After a repair");
    const rows = steps.map((step) => {
      const { bar } = step;
      const job = jobs.get(bar.job);
      const due = anyDue && (job.due === null ? "" : times.due(job.due));
      return [html("strong", {}, bar.job), when(bar.start), when(bar.end), ...columns.map((name) => job.info?.[name] ?? ""), due, this.#remarks(scene, step)];
    });
    const period = Number.isFinite(to) ? `${times.instant(from)} to ${times.near(to, from)}` : `from ${times.instant(from)}`;
    return html(
      "section",
      { class: "card work-list" },
      html("header", {}, html("h2", {}, machine), html("p", {}, `${stage.name} · ${period}`)),
      html("div", { class: "rows" }, rows.length > 0 ? table(["Job", "Start", "End", ...columns, anyDue && "Due", "State"], rows) : note("No work in this period.")),
      all.length > steps.length && note(`And ${counted(all.length - steps.length, "more operation")}. Choose a shorter period.`),
    );
  }

  #remarks(scene, { bar, kind, track }) {
    const batch = track.batchOf(bar).length;
    return [
      scene.endOf(bar, kind) > bar.end ? tag("alarm", "Overdue") : tag(...STATES[kind]),
      batch > 1 && tag("", `Batch of ${batch}`),
      bar.work > bar.start && kind !== "done" && tag("warn", "Changeover"),
      kind !== "done" && scene.lateness(bar.job) > 0 && tag("alarm", "Late"),
    ];
  }
}

watchShop((store) => new WorkLists(store));
