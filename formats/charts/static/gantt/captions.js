// The words round a Gantt chart: its legend, and what a bar says when it is pointed at.

import { html } from "../base/dom.js";

const MEANINGS = {
  done: "Done",
  running: "Running",
  forecast: "Forecast",
  scheduled: "Operation",
  changeover: "Changeover",
  paused: "Paused",
  closed: "Closed",
  down: "Down",
  lost: "Lost work",
  order: "New order",
  late: "Late job",
  due: "Due date",
  moved: "Before, now moved",
  kept: "Before, unmoved",
};

export function legendOf(used) {
  const shown = Object.entries(MEANINGS).filter(([kind]) => used.has(kind));
  return shown.map(([kind, meaning]) => html("li", {}, html("i", { class: `swatch ${kind}` }), meaning));
}

export function captionOf({ bar, kind }, scene, times) {
  const job = scene.jobs.get(bar.job);
  const end = Number.isFinite(bar.end) ? times.instant(bar.end) : "a repair";
  const earlier = scene.previous?.find(bar.job, bar.stage);
  const lateness = scene.lateness(bar.job);
  const paused = bar.pauses.reduce((sum, [from, to]) => sum + to - from, 0);
  const facts = [
    ["Machine", bar.machine],
    ["From", times.instant(bar.start)],
    ["To", scene.endOf(bar, kind) > bar.end ? `${end}, overdue` : end],
    bar.work > bar.start && Number.isFinite(bar.work) && ["Changeover", `until ${times.instant(bar.work)}`],
    paused > 0 && ["Paused", Number.isFinite(paused) ? times.duration(paused) : "until a repair"],
    job?.family && ["Family", job.family],
    job && job.due !== null && ["Due", times.instant(job.due)],
    lateness > 0 && ["Late by", times.duration(lateness)],
    earlier && scene.hasMoved(earlier) && ["Before", `${earlier.machine}, from ${times.instant(earlier.start)}`],
  ];
  return [
    html("p", {}, html("strong", {}, bar.job ?? "Breakdown"), " ", html("span", {}, MEANINGS[kind])),
    html("dl", {}, facts.filter(Boolean).map(([name, value]) => [html("dt", {}, name), html("dd", {}, value)])),
  ];
}
