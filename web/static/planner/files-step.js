// The first step: the files, what each table and column was taken for, and the questions that are open.

import { byId, html } from "../charts/base/dom.js";
import { patch } from "../parts/patch.js";
import { field } from "../parts/widgets.js";
import { act, actionButton, addFile, card, nextButton, resetFields } from "./actions.js";

export function showFiles({ files, examples, reading, error, shop, corrected }) {
  byId("drop").classList.toggle("filled", files.length > 0);
  byId("choose").classList.toggle("primary", files.length === 0);
  const offered = Object.entries(examples).map(([name, title]) => actionButton(title, "example", { name }));
  patch(byId("file-list"), files.length > 0 ? files.map(fileChip) : [html("span", { class: "note" }, "Or try an example:"), offered]);
  patch(
    byId("reading"),
    error && html("div", { class: "card failed", role: "alert" }, error),
    reading?.questions.map(questionCard),
    shop && card("What was read", html("ul", { class: "findings" }, reading.notes.map((words) => html("li", {}, words))), eventsNote(shop.events)),
    reading?.tables.map(tableCard),
    html("div", { class: "buttons next" }, corrected && actionButton("Forget my corrections", "correct", { flags: [] }), shop && nextButton("shop", "Next: machines and shifts")),
  );
  resetFields(byId("reading"));
}

function fileChip(name) {
  return html("span", { class: "file" }, name, actionButton("✕", "remove-file", { name }, { class: "close", "aria-label": `Remove ${name}` }));
}

function eventsNote(count) {
  return count > 0 && html("p", { class: "note" }, "The scenario's events are left out. This page plans the work that is known at the start.");
}

/** A question has answers to click, or a flag whose value is typed. */
function questionCard({ text, answers, flag }) {
  const type = flag === "start" ? "datetime-local" : "text";
  const typed = flag && [field(flag === "machines" ? "Your answer, such as 3,2" : "Your answer", html("input", { type, name: flag, required: true })), html("button", {}, "Answer")];
  const offered = answers.map(({ words, flags }) => actionButton(words, "correct", { flags }));
  return html("form", { class: "card question" }, html("header", {}, html("h2", {}, text)), html("div", { class: "row" }, offered, typed));
}

/** Each choice carries the flag that says so. */
function chooser({ chosen, choices }, attributes) {
  const option = ({ value, words, flag }) => html("option", { value, selected: value === chosen, "data-flag": JSON.stringify(flag) }, words);
  return html("select", attributes, choices.map(option));
}

function tableCard({ name, count, holds, columns, rows }) {
  const tone = (column) => (column.unsure ? "unsure" : column.role.chosen === "ignore" && "ignored");
  const heading = (column) => html("th", { scope: "col" }, column.role.choices.length > 0 && chooser(column.role, { class: tone(column), "aria-label": `${name}: ${column.header}` }), column.header);
  const row = (cells) => html("tr", {}, cells.map((cell, place) => html("td", { class: tone(columns[place]) }, cell)));
  const header = html("header", {}, html("h2", {}, name), html("p", {}, `${count.toLocaleString("en")} rows of`), chooser(holds, { "aria-label": `What ${name} holds` }));
  const grid = html("table", {}, html("thead", {}, html("tr", {}, columns.map(heading))), html("tbody", {}, rows.map(row)));
  return html("div", { class: "card sheet" }, header, columns.length > 0 && html("div", { class: "rows", tabindex: 0 }, grid));
}

byId("reading").addEventListener("change", ({ target }) => {
  if (target.matches("select")) act("correct", { flags: [JSON.parse(target.selectedOptions[0].dataset.flag)] });
});
byId("reading").addEventListener("submit", (event) => {
  event.preventDefault();
  act("correct", { flags: [...new FormData(event.target)] });
});

byId("choose").addEventListener("click", () => byId("chooser").click());
byId("chooser").addEventListener("change", ({ target }) => {
  for (const file of target.files) addFile(file);
  target.value = "";
});
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    event.preventDefault(); // or the browser would leave the page for the file
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop") for (const file of event.dataTransfer.files) addFile(file);
  });
}
