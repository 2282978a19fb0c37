// The words round a Gantt chart: its legend, and what a bar says when it is pointed at.

import { html } from "../base/dom.js";

const MOST_FAMILIES = 16;
const MEANINGS = {
  done: "Done",
  running: "Running",
  overdue: "Overdue",
  ready: "Ready to start",
  forecast: "Forecast",
  scheduled: "Operation",
  batch: "Batch",
  changeover: "Changeover",
  ahead: "Changeover ahead of the job",
  held: "Machine held",
  waited: "Waited too long",
  paused: "Paused",
  closed: "Closed",
  down: "Down",
  lost: "Lost work",
  order: "New order",
  late: "Late job",
  pinned: "Pinned",
  due: "Due date",
  used: "Partly in use",
  exhausted: "All in use",
  moved: "Before, now moved",
  kept: "Before, unmoved",
};

export function legendOf(used) {
  const shown = Object.entries(MEANINGS).filter(([kind]) => used.has(kind));
  return shown.map(([kind, meaning]) => html("li", {}, html("i", { class: `swatch ${kind}` }), meaning));
}

/** `families` has the hue of each family in view. */
export function familyLegendOf(families, palette) {
  const names = [...families.keys()].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const entries = names.slice(0, MOST_FAMILIES).map((name) => {
    const { fill, edge } = palette.look("scheduled", families.get(name));
    const swatch = html("i", { class: "swatch" });
    Object.assign(swatch.style, { background: fill, border: `1px solid ${edge}` });
    return html("li", {}, swatch, name);
  });
  return [names.length > 0 && html("li", {}, "Families:"), entries, names.length > MOST_FAMILIES && html("li", {}, `and ${names.length - MOST_FAMILIES} more`)];
}

function tipOf(title, remark, facts) {
  return [
    html("p", {}, html("strong", {}, title), " ", html("span", {}, remark)),
    html("dl", {}, facts.filter(Boolean).map(([name, value]) => [html("dt", {}, name), html("dd", {}, value)])),
  ];
}

/** `lane` is the bar's row in the viewport. */
export function captionOf({ bar, kind, track }, lane, scene, times) {
  const job = scene.jobs.get(bar.job);
  const [end, leaves] = [scene.endOf(bar, kind), scene.leavesOf(bar, kind)];
  const earlier = scene.previous?.find(bar.job, bar.stage);
  const lateness = scene.lateness(bar.job);
  const paused = bar.pauses.reduce((sum, [from, to]) => sum + to - from, 0);
  const others = track.batchOf(bar).filter((each) => each !== bar).map((each) => each.job);
  const waited = job && kind !== "lost" && scene.overdueWait(bar, lane);
  const needs = job ? [...lane.stage.needs, ...(job.needs?.[bar.stage] ?? [])] : [];
  return tipOf(bar.job ?? "Breakdown", MEANINGS[end > bar.end ? "overdue" : kind], [
    ["Machine", bar.machine],
    ["From", times.instant(bar.start)],
    [end > bar.end ? "Was to end" : "To", Number.isFinite(bar.end) ? times.instant(bar.end) : "a repair"],
    end > bar.end && ["Overdue by", times.duration(end - bar.end)],
    bar.work > bar.start && Number.isFinite(bar.work) && ["Changeover", `${scene.isAhead(bar, lane) ? "ahead, " : ""}until ${times.instant(bar.work)}`],
    paused > 0 && ["Paused", Number.isFinite(paused) ? times.duration(paused) : "until a repair"],
    bar.leaves > bar.end && ["Holds the machine", Number.isFinite(bar.leaves) ? `until ${times.instant(leaves)}` : "until it can go on"],
    others.length > 0 && ["In a batch with", others.join(", ")],
    waited && ["Waited too long by", times.duration(waited[1] - waited[0])],
    needs.length > 0 && ["Needs", needs.join(", ")],
    job?.family && ["Family", job.family],
    job && job.due !== null && ["Due", times.due(job.due)],
    lateness > 0 && ["Late by", times.duration(lateness)],
    ...Object.entries(job?.info ?? {}).slice(0, 4),
    earlier && scene.hasMoved(earlier) && ["Before", `${earlier.machine}, from ${times.instant(earlier.start)}`],
  ]);
}

export function loadCaptionOf({ name, count }, users, times) {
  const facts = users.map(({ machine, job, end }) => [machine, `${job}, until ${Number.isFinite(end) ? times.instant(end) : "a repair"}`]);
  return tipOf(name, `${users.length} of ${count} in use`, facts);
}
