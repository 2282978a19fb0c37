// The top of the page: the connection, the clock, the pace, and what needs attention.

import { counted, html } from "../charts/base/dom.js";
import { toast } from "../parts/widgets.js";
import { byId, patch } from "../parts/patch.js";
import { post } from "../parts/requests.js";

const SPEEDS = [0.1, 0.5, 1, 2, 5, 10, 30, 60, 300];
const UNITS = { second: "s", minute: "min", hour: "h", day: "d" };

function setConnection(tone, words) {
  byId("connection").className = `tag ${tone}`;
  patch(byId("connection"), words);
}

function alertOf(tone, title, words) {
  return html("p", { class: tone }, html("strong", {}, title), " ", words);
}

export class StatusBar {
  #heard = null;
  #paused = false;

  constructor() {
    const pace = (change) => post("page/pace", change).catch((error) => toast(error.message, true));
    byId("pause").addEventListener("click", () => pace({ paused: !this.#paused }));
    byId("speed").addEventListener("change", (event) => pace({ speed: Number(event.target.value) }));
  }

  show(store) {
    const { real, paused, planning, missing, strategy, jobs } = store.present;
    this.#heard = new Date();
    this.#paused = paused;
    document.body.classList.remove("stale");
    if (missing.length > 0) setConnection("alarm", "Agents missing");
    else if (planning) setConnection("accent", "Planning");
    else setConnection(paused ? "warn" : "good", paused ? "Paused" : "Live");
    byId("actions").hidden = false;
    byId("pace").hidden = real;
    patch(byId("pause"), paused ? "Resume" : "Pause");
    patch(byId("strategy"), html("span", { class: "note" }, "Strategy "), strategy);
    this.#showSpeed(store);
    patch(
      byId("alerts"),
      missing.length > 0 && alertOf("alarm", `Missing: ${missing.join(", ")}.`, "Nothing is lost. The shop catches up when they are back."),
      jobs.blocked > 0 && alertOf("warn", `${counted(jobs.blocked, "job")} blocked.`, "No working machine can do them. The forecast takes them only as far as they can go."),
    );
  }

  #showSpeed({ present: { speed }, times }) {
    const speeds = [...new Set([...SPEEDS, speed])].sort((a, b) => a - b);
    const words = (each) => (times.dated ? `${each} ${UNITS[times.unit]}/s` : `${each}×`);
    patch(byId("speed"), speeds.map((each) => html("option", { value: each }, words(each))));
    if (document.activeElement !== byId("speed")) byId("speed").value = speed;
  }

  showClock(store) {
    patch(byId("clock"), store.times.dated ? "" : html("span", { class: "note" }, "Time "), store.times.reading(store.now()));
  }

  /** `status` is what the server answered, or 0. */
  showBreak(status) {
    const since = this.#heard ? `This is the shop as it was at ${this.#heard.toLocaleTimeString()}.` : "";
    const advice = status === 401 ? "Open the address that flowshop status prints." : "Reconnecting…";
    const title = status === 401 ? "This page's token is no longer valid." : "The connection is lost.";
    document.body.classList.add("stale");
    setConnection("alarm", "Stale");
    patch(byId("alerts"), alertOf("alarm", title, `${since} ${advice}`));
  }
}
