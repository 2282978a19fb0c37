// The fourth step: the plans that were kept, and two of them side by side.

import { byId, counted, html } from "../charts/base/dom.js";
import { Times } from "../charts/base/times.js";
import { Gantt } from "../charts/gantt/gantt.js";
import { Scene } from "../charts/gantt/scene.js";
import { Track } from "../charts/gantt/track.js";
import { patch } from "../parts/patch.js";
import { get } from "../parts/requests.js";
import { field, note, table, toast } from "../parts/widgets.js";
import { actionButton, card, resetFields } from "./actions.js";
import { FIGURES } from "./figures.js";

const NOW = ""; // in place of a name: the plan as it is now
const titleOf = (name) => name || "The plan now";

const chosen = { first: null, second: null };
let gantt = null;
let state = null;
let asked = "";

export function showComparison(latest) {
  state = latest;
  const names = [...state.alternatives, ...(state.plan ? [NOW] : [])];
  if (!names.includes(chosen.first)) chosen.first = names[0];
  if (!names.includes(chosen.second)) chosen.second = names.at(-1);
  const select = (side) => html("select", { name: side }, names.map((name) => html("option", { value: name, selected: name === chosen[side] }, titleOf(name))));
  const buttons = (name) => html("div", { class: "buttons" }, actionButton("Go back to it", "restore", { name }), actionButton("Delete", "delete", { name }));
  patch(
    byId("alternatives"),
    html("header", {}, html("h2", {}, "Alternatives")),
    html("div", { class: "row" }, field("Compare", select("first")), field("with", select("second"))),
    html("div", { class: "rows" }, table(["Kept", ""], state.alternatives.map((name) => [name, buttons(name)]))),
  );
  resetFields(byId("alternatives"));
  fetchComparison();
}

async function fetchComparison() {
  const question = JSON.stringify([chosen, state.plan?.id, state.alternatives]);
  if (question === asked) return;
  asked = question;
  try {
    const answer = await get("planner/comparison", chosen);
    if (question === asked) draw(answer);
  } catch (error) {
    byId("compared").hidden = true;
    toast(error.message, true);
  }
}

function draw({ sides, gain, lose }) {
  const [before, after] = sides.map((side) => ({ ...side, times: new Times(side.chart.shop.calendar) }));
  const [first, second] = [titleOf(chosen.first), titleOf(chosen.second)];
  const difference = (by, change) => (Math.abs(by) < 1e-6 ? "" : html("span", { class: `nowrap ${by < 0 ? "gains" : "loses"}` }, change(by, after.times)));
  const rows = FIGURES.map(({ key, title, show, change }) => [title, ...[before, after].map((side) => show(side.figures[key], side.times)), difference(after.figures[key] - before.figures[key], change)]);
  const orders = (title, { count, orders: listed }) => {
    const row = (order) => [order.job, difference(order.by, (by, times) => times.change(by)), verdict(order, after.times)];
    return card(`${counted(count, "order")} ${title}`, count > 0 ? html("div", { class: "rows" }, table(["Order", "Done", ""], listed.map(row))) : note("None."));
  };
  byId("compared").hidden = false;
  patch(byId("differences"), card("Figures", html("div", { class: "rows" }, table(["", first, second, ""], rows))), orders("done earlier", gain), orders("done later", lose));
  byId("compared-title").textContent = `${second}, with "${first}" below each row`;
  gantt ??= new Gantt(byId("compared-gantt"), byId("compared-zoom"), after.chart.shop, after.times, (choice) => gantt.choose(choice));
  gantt.times = after.times;
  gantt.setShop(after.chart.shop);
  gantt.show(Scene.ofResult(after.chart, { previous: new Track(before.chart.done) }));
}

function verdict({ before, after }, times) {
  if (after.late > 0) return `${before.late > 0 ? "" : "now "}${times.duration(after.late)} late`;
  return before.late > 0 ? "now on time" : "";
}

byId("alternatives").addEventListener("change", ({ target }) => {
  chosen[target.name] = target.value;
  showComparison(state);
});
