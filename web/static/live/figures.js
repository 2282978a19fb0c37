// The figures above the chart, and the table of stages.

import { counted, html } from "../charts/base/dom.js";
import { table, tag } from "../parts/widgets.js";
import { byId, patch } from "../parts/patch.js";

const percent = (share, places = 0) => `${(100 * share).toFixed(places)}%`;

function figure(label, value, remark, alarming = false) {
  const shown = html("dd", { class: alarming ? "value alarm" : "value", title: value }, value);
  return html("div", { class: "card figure" }, html("dt", {}, label), shown, html("dd", {}, remark));
}

function finish({ present: { makespan, jobs }, plans, times }) {
  if (jobs.unfinished === 0) {
    return figure("Finished", jobs.finished > 0 ? times.instant(makespan) : "–", "No work is left");
  }
  const { before } = plans.at(-1) ?? {};
  let remark = "On the first plan";
  if (before?.makespan === makespan) remark = "As in the previous plan";
  else if (before) remark = `${times.change(makespan - before.makespan)} on the previous plan`;
  if (jobs.blocked > 0) remark = "Without the blocked work";
  return figure("Forecast finish", times.instant(makespan), remark);
}

function gap({ present: { makespan, bound, jobs }, times }) {
  if (jobs.unfinished === 0 || bound === 0) return figure("Gap to lower bound", "–", "Nothing to plan");
  if (jobs.blocked > 0) return figure("Gap to lower bound", "–", "Work is blocked");
  const value = makespan <= bound ? "Optimal" : percent((makespan - bound) / bound, 1);
  return figure("Gap to lower bound", value, `The bound is ${times.instant(bound)}`);
}

function bottleneck({ present, shop, times }) {
  const stage = present.bottleneck;
  if (stage === null) return figure("Bottleneck", "–", "No stage has work left");
  return figure("Bottleneck", shop.stages[stage].name, `${times.duration(present.stages[stage].left)} of work per machine`);
}

function progress({ present: { jobs, running } }) {
  const total = (jobs.finished + jobs.unfinished).toLocaleString("en");
  const remark = `${running.length} running, ${(jobs.unfinished - running.length).toLocaleString("en")} waiting`;
  return figure("Jobs done", `${jobs.finished.toLocaleString("en")} of ${total}`, remark);
}

function lateness({ present: { jobs } }) {
  return figure("Forecast late", counted(jobs.late, "job"), `${jobs.finishedLate} finished late so far`, jobs.late > 0);
}

function machines({ present }) {
  const count = (state) => present.machines.filter((each) => each === state).length;
  return figure("Machines busy", `${count("busy")} of ${present.machines.length}`, [
    `${count("idle")} idle, `,
    html("span", { class: count("down") > 0 && "alarm" }, `${count("down")} down`),
  ]);
}

export function showFigures(store) {
  const figures = [finish, gap, progress, store.anyDue && lateness, machines, bottleneck].filter(Boolean);
  patch(byId("figures"), figures.map((each) => each(store)));
}

export function showStages({ present, shop, times }) {
  const rows = present.stages.map(({ queue, use, left }, stage) => [
    [html("span", { class: "name" }, shop.stages[stage].name), stage === present.bottleneck && [" ", tag("warn", "Bottleneck")]],
    queue.toLocaleString("en"),
    [html("progress", { value: use.toFixed(2), "aria-label": "Use" }), " ", percent(use)],
    times.duration(left),
  ]);
  patch(byId("stages"), table(["Stage", "Queue", "Use", "Work left"], rows));
}
