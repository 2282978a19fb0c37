// Disruptions and new plans, the latest first.

import { counted, html } from "../charts/base/dom.js";
import { note } from "../parts/widgets.js";
import { byId, patch } from "../parts/patch.js";

const MOST = 100;
const SIGNS = { plan: "↻", breakdown: "✕", repair: "✓", order: "◆", cancel: "−", expedite: "↑", update: "±", strategy: "⇄" };

/** What a new plan did to the finish, and how much it moved. */
export function planCost({ makespan, before, moved, blocked }, times) {
  if (blocked) return `Finish ${times.instant(makespan)} without the blocked work`;
  if (!before) return `Finish ${times.instant(makespan)}`;
  return `Finish ${times.shift(before.makespan, makespan)}, ${counted(moved, "operation")} moved`;
}

function item(entry, times, compared) {
  const isPlan = entry.type === "plan";
  const compare = { class: "link", "data-plan": entry.serial, "aria-pressed": String(entry === compared) };
  return html(
    "li",
    { class: entry.type },
    html("i", { "aria-hidden": "true" }, SIGNS[entry.type] ?? "•"),
    html("strong", {}, entry.text, isPlan && html("span", { class: "note" }, ` · ${entry.strategy}`)),
    html("time", { title: times.instant(entry.at) }, times.brief(entry.at)),
    isPlan && note([planCost(entry, times), entry.before && [". ", html("button", compare, "Compare")]]),
  );
}

export function showTimeline({ timeline, times }, compared) {
  const earlier = timeline.length - MOST;
  patch(
    byId("timeline"),
    timeline.slice(-MOST).reverse().map((entry) => item(entry, times, compared)),
    earlier > 0 && html("li", {}, note(`And ${earlier.toLocaleString("en")} earlier.`)),
  );
}
