// The top of every page: the connection, the clock, the other pages, and what needs attention.

import { counted, html } from "../charts/base/dom.js";
import { byId, patch } from "../parts/patch.js";
import { pageAddress } from "../parts/requests.js";

const PAGES = { "": "Schedule", lists: "Work lists", machine: "Machines", board: "Board" };
const TROUBLES = { write: "Cannot write", plan: "Cannot plan", agents: "Agents missing" };
const LONG_PLANNING = 2; // seconds

function setConnection(tone, words) {
  byId("connection").className = `tag ${tone}`;
  patch(byId("connection"), words);
}

function alertOf(tone, title, ...words) {
  return html("p", { class: tone }, html("strong", {}, title), " ", words);
}

function progressOf({ strategy, seconds, share }) {
  const done = share === null ? "" : `${Math.floor(100 * share)}% done, `;
  const bar = html("progress", { value: share?.toFixed(2), "aria-label": "Planning" });
  return alertOf("accent", `Planning with ${strategy}.`, bar, ` ${done}${Math.round(seconds)} s so far. Events are still taken.`);
}

export class StatusBar {
  #heard = null;

  constructor() {
    const here = location.pathname.split("/").at(-1);
    const links = Object.entries(PAGES).map(([path, title]) => html("a", { href: pageAddress(path), "aria-current": path === here && "page" }, title));
    byId("pages")?.append(...links);
  }

  show(store) {
    const { paused, planning, progress, troubles, startsLater, jobs } = store.present;
    this.#heard = new Date();
    document.body.classList.remove("stale");
    if (troubles.length > 0) setConnection("alarm", TROUBLES[troubles[0].kind]);
    else if (planning) setConnection("accent", "Planning");
    else if (paused || startsLater) setConnection("warn", paused ? "Paused" : "Not started");
    else setConnection("good", "Live");
    this.showClock(store);
    patch(
      byId("alerts"),
      troubles.map(({ kind, text }) => alertOf("alarm", `${TROUBLES[kind]}.`, text)),
      progress?.seconds >= LONG_PLANNING && progressOf(progress),
      startsLater && alertOf("accent", `The shop starts on ${store.times.instant(0)}.`, "Until then it plans, and takes orders."),
      jobs.blocked > 0 && alertOf("warn", `${counted(jobs.blocked, "job")} blocked.`, "No working machine can do them. The forecast takes them only as far as they can go."),
    );
  }

  showClock(store) {
    const label = store.present.startsLater ? "Starts " : !store.times.dated && "Time ";
    patch(byId("clock"), label && html("span", { class: "note" }, label), store.times.reading(store.now()));
  }

  /** `status` is what the server answered, or 0. */
  showBreak(status) {
    const since = this.#heard ? `This is the shop as it was at ${this.#heard.toLocaleTimeString()}.` : "";
    const advice = status === 401 ? "Ask for a new address." : "Reconnecting…";
    const title = status === 401 ? "This page's token is no longer valid." : "The connection is lost.";
    document.body.classList.add("stale");
    setConnection("alarm", "Stale");
    patch(byId("alerts"), alertOf("alarm", title, `${since} ${advice}`));
  }
}
