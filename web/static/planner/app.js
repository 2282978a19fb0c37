// The planner's page. The server keeps all the state; the page shows the latest that it was sent, one step at a time.

import { byId, html } from "../charts/base/dom.js";
import { patch } from "../parts/patch.js";
import { follow } from "../parts/requests.js";
import { act, onState, receive } from "./actions.js";
import { showComparison } from "./compare-step.js";
import { showFiles } from "./files-step.js";
import { showFinish } from "./finish-step.js";
import { showPlan } from "./plan-step.js";
import { showShop } from "./shop-step.js";

const STEPS = {
  files: { show: showFiles, isReady: () => true },
  shop: { show: showShop, isReady: (state) => state.shop },
  plan: { show: showPlan, isReady: (state) => state.shop },
  compare: { show: showComparison, isReady: (state) => state.alternatives.length > 0 },
  finish: { show: showFinish, isReady: (state) => state.shop || state.resumable },
};

let state = null;
let step = null;
let lostBecause = null;

function show() {
  if (!STEPS[step]?.isReady(state)) step = state.plan ? "plan" : "files";
  for (const [name, { isReady }] of Object.entries(STEPS)) {
    byId(name).hidden = name !== step;
    const button = document.querySelector(`#steps [data-step=${name}]`);
    Object.assign(button, { disabled: !isReady(state), ariaPressed: String(name === step) });
  }
  for (const [name, verb] of [["undo", "Undo"], ["redo", "Redo"]]) {
    Object.assign(byId(name), { disabled: !state[name], title: state[name] ? `${verb}: ${state[name]}` : "" });
  }
  showAlerts();
  STEPS[step].show(state);
}

function showAlerts() {
  patch(byId("alerts"), [lostBecause, state?.failure].map((words) => words && html("p", { class: "alarm" }, words)));
}

// A button names what it does in data- attributes, since `patch` carries no listeners over.
document.addEventListener("click", ({ target }) => {
  const { step: chosen, post, body } = target.closest("button")?.dataset ?? {};
  if (post) act(post, JSON.parse(body ?? "{}"));
  if (chosen) {
    step = chosen;
    show();
    scrollTo(0, 0);
  }
});

document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.target.matches("input")) return;
  const name = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
  if (!name) return;
  event.preventDefault();
  byId(name).click();
});

onState((latest) => {
  [state, lostBecause] = [latest, null];
  show();
});

follow("planner/states", () => ({}), (_, latest) => receive(latest), () => {
  lostBecause = "flowshop does not answer. Your edits are kept: run flowshop open again, in the same folder.";
  if (!document.hidden) showAlerts();
});
