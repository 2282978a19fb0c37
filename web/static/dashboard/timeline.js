// Events with their senders, slips and new plans, the latest first.

import { counted, html } from "../charts/base/dom.js";
import { byId, patch } from "../parts/patch.js";
import { note } from "../parts/widgets.js";

const MOST = 100;
const SIGNS = {
  plan: "↻", breakdown: "✕", repair: "✓", order: "◆", sync: "◆", cancel: "−", scrap: "−", expedite: "↑", update: "±", strategy: "⇄",
  start: "▸", done: "✓", remaining: "+", slip: "!", rework: "↩", undo: "↶", overtime: "+", close: "−", "add-machine": "+",
};

/** What a new plan did to the finish, and how much it moved. */
export function planCost(plan, times) {
  const moved = plan.before ? `, ${counted(plan.moved, "operation")} moved` : "";
  return `Finish ${times.planShift(plan.before, plan)}${moved}`;
}

function remarksOf(entry, store, compared) {
  if (entry.type === "plan") {
    const compare = { class: "link", "data-plan": entry.serial, "aria-pressed": String(entry === compared) };
    return [planCost(entry, store.times), entry.before && [". ", html("button", compare, "Compare")]];
  }
  const mayUndo = entry.id && !entry.undone && !entry.undoes && store.takes("undo") && store.takes(entry.type);
  const undo = mayUndo && html("button", { class: "link", "data-undo": entry.id, "aria-label": `Undo: ${entry.text}` }, "Undo");
  return (entry.sender || undo) && [entry.sender && `By ${entry.sender}. `, undo];
}

function item(entry, store, compared) {
  const { times, present } = store;
  const remarks = remarksOf(entry, store, compared);
  return html(
    "li",
    { class: entry.undone ? `${entry.type} undone` : entry.type },
    html("i", { "aria-hidden": "true" }, SIGNS[entry.type] ?? "•"),
    html("strong", { title: present.strategies[entry.strategy] }, entry.text, entry.strategy && html("span", { class: "note" }, ` · ${entry.strategy}`)),
    html("time", { title: times.instant(entry.at) }, times.brief(entry.at)),
    remarks && note(remarks),
  );
}

export function showTimeline(store, compared) {
  const earlier = store.timeline.length - MOST;
  patch(
    byId("timeline"),
    store.timeline.slice(-MOST).reverse().map((entry) => item(entry, store, compared)),
    earlier > 0 && html("li", {}, note(`And ${earlier.toLocaleString("en")} earlier.`)),
  );
}
