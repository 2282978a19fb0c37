// Small pieces that pages are made of.

import { html } from "../charts/base/dom.js";
import { byId } from "./patch.js";

export function table(headings, rows) {
  const head = html("tr", {}, headings.filter((heading) => heading !== false).map((heading) => html("th", { scope: "col" }, heading)));
  const body = rows.map((cells) => html("tr", {}, cells.filter((cell) => cell !== false).map((cell) => html("td", {}, cell))));
  return html("table", {}, html("thead", {}, head), html("tbody", {}, body));
}

export function tag(tone, words) {
  return html("span", { class: `tag ${tone}` }, words);
}

export function note(words) {
  return html("p", { class: "note" }, words);
}

/** A job's or a machine's name that opens its agent. */
export function link(kind, name) {
  return html("button", { class: "link", type: "button", title: name, [`data-${kind}`]: name }, name);
}

export function field(words, control) {
  return html("label", { class: "field" }, html("span", { title: words }, words), control);
}

let toastTimer;

export function toast(words, failed = false) {
  Object.assign(byId("toast"), { textContent: words, className: failed ? "failed" : "" });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => byId("toast").replaceChildren(), 8000);
}
