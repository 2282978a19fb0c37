// The last step: files to take away, and going live.

import { byId, html } from "../charts/base/dom.js";
import { patch } from "../parts/patch.js";
import { note } from "../parts/widgets.js";
import { actionButton, card } from "./actions.js";

export function showFinish(state) {
  patch(byId("finish"), card("Save", choices(downloads(state))), card("Go live", choices(state.live ? whileLive(state.live) : waysToGoLive(state))));
}

function choices(rows) {
  const row = ([title, words, control]) => html("tr", {}, html("td", {}, html("strong", {}, title), note(words)), html("td", {}, html("div", { class: "buttons" }, control)));
  return html("div", { class: "rows" }, html("table", {}, rows.filter(Boolean).map(row)));
}

function downloads({ plan, shop, reading }) {
  const download = (name) => html("a", { class: "button", href: `planner/download/${name}${location.search}`, download: name }, name);
  return [
    plan && ["Workbook", "The plan for Excel, with a work list for each machine.", download("plan.xlsx")],
    plan && ["Report", "The chart and the work lists in one page, to send or print.", download("report.html")],
    shop && ["Scenario", "The shop and its orders, with your pins, overtime and maintenance.", download("scenario.json")],
    shop && reading.tables.length > 0 && ["Mapping", "What each column holds. With it, the next export is read the same way.", download("mapping.json")],
  ];
}

function waysToGoLive({ plan, resumable }) {
  const start = (words, real) => actionButton(words, "go-live", { real }, { class: real && "primary", disabled: !plan });
  const kept = resumable ? " The shop that ran here before is set aside, and kept." : "";
  return [
    resumable && ["Go on with the live shop", "It resumes where it was stopped.", actionButton("Resume", "resume-live")],
    ["On the floor", `This plan runs on the wall clock. The floor reports each operation, and a disruption brings a new plan.${kept}`, start("Go live", true)],
    ["As a rehearsal", `This plan runs on a simulated clock, so that you can try breakdowns and rush orders.${kept}`, start("Rehearse", false)],
  ];
}

function whileLive(url) {
  return [
    ["The shop is live", "It runs for as long as flowshop does. Edits on this page no longer reach it.", html("a", { class: "button primary", href: url, target: "_blank" }, "Open the dashboard")],
    ["Stop it", "Nothing is lost: it can be resumed here, or with flowshop serve.", actionButton("Stop", "stop-live")],
  ];
}
