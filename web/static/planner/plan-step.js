// The third step: search for a plan, see what is late, and shape the plan on the chart.

import { byId, counted, html } from "../charts/base/dom.js";
import { Times } from "../charts/base/times.js";
import { Gantt } from "../charts/gantt/gantt.js";
import { Scene } from "../charts/gantt/scene.js";
import { patch } from "../parts/patch.js";
import { link, note, table, toast } from "../parts/widgets.js";
import { act, actionButton } from "./actions.js";
import { FIGURES } from "./figures.js";

let gantt = null;
let shown = null; // the plan on the chart
let baseline = null; // the figures that changes are counted from: those before the last edit or search
let last = {};

export function showPlan({ shop, plan, spans, searching }) {
  if (shop.objective !== last.objective) byId("objective").value = shop.objective;
  if (plan?.id !== shown?.id && !last.searching) baseline = shown?.figures;
  if (searching && !last.searching) baseline = plan?.figures;
  if (searching) baseline ??= plan?.figures;
  last = { objective: shop.objective, searching };

  Object.assign(byId("search"), { hidden: searching, textContent: plan ? "Improve" : "Plan" });
  byId("stop").hidden = !searching;
  byId("search-status").textContent = statusOf(shop, plan, searching);
  byId("planned").hidden = !plan;
  if (!plan) return (shown = null);

  const times = new Times(plan.chart.shop.calendar);
  if (plan.id !== shown?.id) showChart(plan, times);
  patch(byId("figures"), FIGURES.map((figure) => figureCard(figure, plan.figures, times)));
  patch(byId("late"), lateOrders(plan, times));
  patch(byId("edits"), editList(plan.chart.shop.pins, spans));
}

function statusOf(shop, plan, searching) {
  if (searching) return plan ? "Looking for a better plan, for up to half a minute…" : "Making the first plan. The very first on this computer takes a little longer.";
  if (plan?.figures.blocked.length > 0) return `No machine can finish ${plan.figures.blocked.slice(0, 5).join(", ")}.`;
  if (plan?.optimal) return "No plan can be better for this aim.";
  return `${counted(shop.orders, "order")} through ${counted(shop.stages.length, "stage")}. Times are in ${shop.unit}s.`;
}

function showChart(plan, times) {
  if (gantt === null) {
    gantt = new Gantt(byId("gantt"), byId("zoom"), plan.chart.shop, times, (choice) => gantt.choose(choice));
    gantt.edit({ onMove: ({ machine, jobs }) => act("pin", { machine, jobs }), onSpan: askAboutSpan });
  } else if (JSON.stringify(plan.chart.shop) !== JSON.stringify(gantt.shop)) {
    gantt.times = times;
    gantt.setShop(plan.chart.shop);
  }
  gantt.show(Scene.ofResult(plan.chart));
  byId("span").hidden = true;
  shown = plan;
}

/** Closed time that is marked most likely means overtime, and open time maintenance. */
function askAboutSpan({ machine, from, to, closed }) {
  const { times } = gantt;
  const hours = { from: times.written(from), to: times.written(to) };
  const choice = (words, overtime, where) => actionButton(words, "add-span", { span: { ...where, ...hours }, overtime });
  const choices = [choice(`Overtime on ${machine}`, true, { machine }), choice("Overtime for all", true, {}), choice("Maintenance", false, { machine })];
  const cancel = html("button", { "data-cancel": true }, "Cancel");
  patch(byId("span"), `${machine}, ${times.instant(from)} to ${times.near(to, from)}`, html("span", { class: "buttons" }, choices, cancel));
  byId("span").hidden = false;
  byId("span").querySelectorAll("button")[closed ? 0 : 2].focus();
}

function figureCard({ key, title, show, change }, figures, times) {
  const by = baseline ? figures[key] - baseline[key] : 0;
  const tone = key === "late" && figures.dated > 0 ? (figures.late > 0 ? "alarm" : "good") : "";
  const changed = Math.abs(by) > 1e-6 && html("span", { class: by < 0 ? "gains" : "loses" }, `${change(by, times)} against before`);
  const remark = { late: `of ${figures.dated} with a due date`, finish: `No plan ends before ${times.brief(figures.bound)}` }[key];
  return html("div", { class: `card figure ${tone}` }, html("dt", {}, title), html("dd", { class: "value" }, show(figures[key], times)), html("dd", {}, changed || remark));
}

function lateOrders({ late, figures }, times) {
  const nowrap = (words) => html("span", { class: "nowrap" }, words);
  const rows = late.map(({ job, due, finish, by, why }) => [link("job", job), nowrap(times.due(due)), nowrap(times.instant(finish)), nowrap(times.duration(by)), why]);
  return [
    html("header", {}, html("h2", {}, "Late orders"), late.length < figures.late && html("p", {}, `The ${late.length} latest of ${figures.late}`)),
    rows.length > 0 ? html("div", { class: "rows" }, table(["Order", "Due", "Done", "Late by", "What holds it up"], rows)) : note(figures.dated > 0 ? "Every order is on time." : "No order has a due date."),
  ];
}

/** A span's ends are numbers, or dates such as 2027-03-08T16:30. A day that stays the same is named once. */
function spanWords({ from, to }) {
  const [start, end] = [from, to].map((each) => String(each).split("T"));
  return `${start.join(" ")} to ${end.length > 1 && end[0] === start[0] ? end[1] : end.join(" ")}`;
}

function editList(pins, spans) {
  const pinned = Object.entries(pins).map(([machine, jobs]) => [
    `${machine} begins with ${jobs.slice(0, 6).join(", ")}${jobs.length > 6 ? ` and ${jobs.length - 6} more` : ""}`,
    actionButton("Lift", "pin", { machine, jobs: [] }, { "aria-label": `Lift the pins of ${machine}` }),
  ]);
  const marked = (list, overtime) => list.map((span) => [
    `${overtime ? "Overtime" : "Maintenance"} ${span.machine ? `on ${span.machine}` : "for all"}, ${spanWords(span)}`,
    actionButton("Remove", "remove-span", { span, overtime }),
  ]);
  const rows = [...pinned, ...marked(spans.overtime, true), ...marked(spans.closed, false)];
  return [
    html("header", {}, html("h2", {}, "Your changes")),
    rows.length > 0 ? html("div", { class: "rows" }, html("table", {}, rows.map((cells) => html("tr", {}, cells.map((cell) => html("td", {}, cell)))))) : note("Drag an operation to pin it. Use Mark time for overtime or maintenance."),
  ];
}

byId("search").addEventListener("click", () => act("search", { objective: byId("objective").value }));
byId("span").addEventListener("click", ({ target }) => (byId("span").hidden ||= target.matches("button")));
byId("late").addEventListener("click", ({ target }) => {
  const { job } = target.dataset;
  if (job === undefined) return;
  gantt.choose({ job });
  gantt.revealJob(job);
  byId("gantt").scrollIntoView({ block: "nearest" });
});
byId("keep").addEventListener("submit", async (event) => {
  event.preventDefault();
  const name = byId("alternative").value;
  if (!(await act("keep", { name }))) return;
  event.target.reset();
  toast(`"${name}" is kept. See it beside another plan under Compare.`);
});
