// The dashboard's buttons in the top bar: the pace, the strategy, and new events. Each shows only to who may use it.

import { html } from "../charts/base/dom.js";
import { byId, patch } from "../parts/patch.js";
import { post } from "../parts/requests.js";
import { toast } from "../parts/widgets.js";

const SPEEDS = [0.1, 0.5, 1, 2, 5, 10, 30, 60, 300];
const UNITS = { second: "s", minute: "min", hour: "h", day: "d" };

export class Controls {
  constructor(store) {
    this.store = store;
    const pace = (change) => post("page/pace", change).catch((error) => toast(error.message, true));
    byId("pause").addEventListener("click", () => pace({ paused: !store.present.paused }));
    byId("speed").addEventListener("change", (event) => pace({ speed: Number(event.target.value) }));
  }

  show() {
    const { store } = this;
    const { real, paused, strategy, strategies } = store.present;
    byId("actions").hidden = false;
    for (const button of byId("actions").children) button.hidden = !store.takes(button.dataset.draft);
    byId("pace").hidden = real || store.caller.role !== "plan";
    patch(byId("pause"), paused ? "Resume" : "Pause");
    patch(byId("strategy"), html("span", { class: "note" }, "Strategy "), strategies[strategy] ?? strategy);
    this.#showSpeed(store);
  }

  #showSpeed({ present: { speed }, times }) {
    const speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => a - b);
    patch(byId("speed"), speeds.map((each) => html("option", { value: each }, `${each} ${UNITS[times.unit]}/s`)));
    if (document.activeElement !== byId("speed")) byId("speed").value = speed;
  }
}
