// A tile for each machine, by stage: what it is doing, and what comes next.

import { html } from "../charts/base/dom.js";
import { statusOf } from "../live/machine-status.js";
import { tag } from "../parts/widgets.js";

const NEXT = 2;

function tileOf(store, machine, href) {
  const { key, label, tone, jobs, detail, share } = statusOf(store, machine);
  const next = store.forecast.lane(machine).slice(0, NEXT).map((bar) => bar.job);
  const product = Object.values(store.jobs.get(jobs[0])?.info ?? {})[0];
  return html(
    href ? "a" : "article",
    { class: `card tile ${key}`, href },
    html("header", {}, html("h3", {}, machine), tag(tone, label)),
    html("p", { class: "job" }, jobs.join(", ") || "–", product && html("small", {}, ` ${product}`)),
    html("progress", { value: (share ?? 0).toFixed(2), "aria-label": "Done so far" }),
    html("p", { class: "detail" }, detail),
    html("p", { class: "next" }, next.length > 0 ? [html("span", { class: "note" }, "Next "), next.join(" · ")] : html("span", { class: "note" }, "Nothing next")),
  );
}

/** `linkOf(machine)` gives the address that a tile leads to, if it leads anywhere. */
export function tilesOf(store, linkOf = () => null) {
  return store.shop.stages.map(({ name, machines }, stage) =>
    html(
      "section",
      { class: "stage-tiles" },
      html("h2", {}, name, html("span", { class: "note" }, ` ${store.present.stages[stage].queue} waiting`)),
      machines.map((machine) => tileOf(store, machine.name, linkOf(machine.name))),
    ),
  );
}
