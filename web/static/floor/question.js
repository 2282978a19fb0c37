// A question with large answers, for the reports that need a length of time or a job.

import { byId, fill, html } from "../charts/base/dom.js";

const DEAF = 400; // milliseconds in which the second half of the tap that opened it could still land on an answer

/**
 * `answers` are [words, value] pairs. With `other`, a field of that name takes a number too, as `{number}`.
 * Resolves to the chosen value, or to undefined if the question is closed.
 */
export function ask({ title, remark, answers, other }) {
  const dialog = byId("question");
  return new Promise((resolve) => {
    const answer = (value) => {
      resolve(value);
      dialog.close();
    };
    const number = html("input", { type: "number", min: 0, step: "any", required: true, inputmode: "decimal", placeholder: other, "aria-label": other });
    const onsubmit = (event) => {
      event.preventDefault();
      answer({ number: number.valueAsNumber });
    };
    const choices = html(
      "fieldset",
      { disabled: true },
      html("div", { class: "answers" }, answers.map(([words, value]) => html("button", { onclick: () => answer(value) }, words))),
      other && html("form", { onsubmit }, number, html("button", {}, "Send")),
      html("button", { onclick: () => dialog.close() }, "Cancel"),
    );
    fill(dialog, html("h2", {}, title), remark && html("p", {}, remark), choices);
    dialog.onclose = () => resolve(undefined);
    dialog.showModal();
    setTimeout(() => (choices.disabled = false), DEAF);
  });
}

export function closeQuestion() {
  byId("question").close();
}
