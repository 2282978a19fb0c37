// The shop's main figures, and the table of its stages.

import { counted, html } from "../charts/base/dom.js";
import { table, tag } from "../parts/widgets.js";
import { byId, patch } from "../parts/patch.js";

const percent = (share, places = 0) => `${(100 * share).toFixed(places)}%`;

function figure(label, value, remark, alarming = false) {
  const shown = html("dd", { class: alarming ? "value alarm" : "value" }, value);
  return html("div", { class: "card figure" }, html("dt", {}, label), shown, html("dd", {}, remark));
}

/** The day is set smaller, and the time goes to a line of its own if there is no room for both. */
function instantOf(at, times) {
  const { day, time } = times.parts(at);
  return [day && [html("small", {}, day), " "], time];
}

function finish({ present: { makespan, jobs }, plans, times }) {
  if (jobs.unfinished === 0) {
    return figure("Finished", jobs.finished > 0 ? instantOf(makespan, times) : "–", "No work is left");
  }
  if (jobs.blocked > 0) return figure("Forecast finish", "Unknown", `${counted(jobs.blocked, "job")} blocked`, true);
  const { before } = plans.at(-1) ?? {};
  let remark = "On the first plan";
  if (before?.blocked > 0) remark = "Blocked work goes on";
  else if (before?.makespan === makespan) remark = "As in the previous plan";
  else if (before) remark = `${times.change(makespan - before.makespan)} on the previous plan`;
  return figure("Forecast finish", instantOf(makespan, times), remark);
}

function gap({ present: { makespan, bound, clock, jobs }, times }) {
  if (jobs.unfinished === 0 || bound <= clock) return figure("Gap to lower bound", "–", "Nothing to plan");
  if (jobs.blocked > 0) return figure("Gap to lower bound", "–", "Work is blocked");
  // Against the time that is left: against all the time since the shop began, any gap would shrink to nothing.
  const value = makespan <= bound ? "Optimal" : percent((makespan - bound) / Math.max(bound - clock, 1e-6), 1);
  return figure("Gap to lower bound", value, `The bound is ${times.instant(bound)}`);
}

function bottleneck({ present, shop, times }) {
  const stage = present.bottleneck;
  if (stage === null) return figure("Bottleneck", "–", "No stage has work left");
  const { left, stopped } = present.stages[stage];
  return figure("Bottleneck", shop.stages[stage].name, `${times.duration(left)} ${stopped ? "of work, and no machine" : "per machine"}`, stopped);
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
  const count = (state) => present.machines.filter((each) => each.state === state).length;
  return figure("Machines busy", `${count("busy")} of ${present.machines.length}`, [
    `${present.machines.length - count("busy") - count("down")} idle, `,
    html("span", { class: count("down") > 0 && "alarm" }, `${count("down")} down`),
  ]);
}

/** The gap to the lower bound means something only to planners. */
export function showFigures(store, { withGap }) {
  const figures = [finish, withGap && gap, progress, store.anyDue && lateness, machines, bottleneck].filter(Boolean);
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
