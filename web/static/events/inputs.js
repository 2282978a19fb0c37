// The inputs that events' forms are made of. Each gives {element, read}, where `read` returns the event's keys.

import { html } from "../charts/base/dom.js";
import { field } from "../parts/widgets.js";

const MOST_SUGGESTIONS = 500;

const option = (value, words = value) => html("option", { value }, words);

/** Several inputs, and other elements among them, as one. */
export function together(...parts) {
  const inputs = parts.filter((part) => part.read);
  return { element: parts.map((part) => part.element ?? part), read: () => Object.assign({}, ...inputs.map((input) => input.read())) };
}

export function sideBySide(...inputs) {
  const { element, read } = together(...inputs);
  return { element: html("div", { class: "pair" }, element), read };
}

function input(words, key, control, valueOf = () => control.value) {
  return { control, element: field(words, control), read: () => ({ [key]: valueOf() }) };
}

/** `options` are [value, words] pairs. */
export function choiceInput(words, key, options, chosen) {
  const select = html("select", { required: true }, options.map((pair) => option(...pair)));
  if (chosen !== undefined) select.value = chosen;
  return input(words, key, select);
}

export function textInput(words, key) {
  const control = html("input", { required: true, autocomplete: "off" });
  return input(words, key, control, () => control.value.trim());
}

/** With no machine chosen, it starts at the first one in the `state` that the event is for. */
export function machineInput(store, chosen, state) {
  const groups = store.shop.stages.map((stage) => html("optgroup", { label: stage.name }, stage.machines.map(({ name }) => option(name))));
  const select = html("select", {}, groups);
  select.value = chosen ?? store.machines[Math.max(store.present.machines.findIndex((each) => each.state === state), 0)];
  return input("Machine", "machine", select);
}

export function stageInput(store, words, chosen = 0) {
  return choiceInput(words, "stage", store.shop.stages.map(({ name }) => [name]), store.shop.stages[chosen].name);
}

/** The whole shop, one stage, or one machine. */
export function placeInput(store, machine) {
  const place = (keys, words) => option(JSON.stringify(keys), words);
  const groups = store.shop.stages.map(({ name, machines }) =>
    html("optgroup", { label: name }, place({ stage: name }, `All of ${name}`), machines.map((each) => place({ machine: each.name }, each.name))),
  );
  const select = html("select", {}, place({}, "The whole shop"), groups);
  select.value = JSON.stringify({ machine });
  return { element: field("Where", select), read: () => JSON.parse(select.value) };
}

export function jobInput(store, chosen) {
  const job = input("Job", "job", html("input", { required: true, list: "job-names", value: chosen, autocomplete: "off" }));
  const names = [...store.unfinished.keys()].slice(0, MOST_SUGGESTIONS).map((id) => option(id));
  return { ...job, element: [job.element, html("datalist", { id: "job-names" }, names)] };
}

/** A machine, and one of the jobs that `jobsOf(machine)` gives for it. */
export function machineAndJobInput(store, chosen, state, jobsOf) {
  const [machine, job] = [machineInput(store, chosen, state), choiceInput("Job", "job", [])];
  const list = () => job.control.replaceChildren(...jobsOf(machine.control.value).slice(0, MOST_SUGGESTIONS).map((id) => option(id)));
  machine.control.addEventListener("change", list);
  list();
  return sideBySide(machine, job);
}

/** A number in the shop's unit, or a text such as "2h", which the server reads. Empty is `emptyMeans`, if given. */
export function durationInput(store, words, emptyMeans) {
  const control = html("input", { required: !emptyMeans, placeholder: emptyMeans ?? "45, or 2h", autocomplete: "off" });
  return input(`${words} in ${store.times.unit}s`, "duration", control, () => {
    const text = control.value.trim();
    return text === "" ? null : Number.isFinite(Number(text)) ? Number(text) : text;
  });
}

/** A date and time, or a number in a shop without dates. With no `at` to begin with, it may be left empty. */
export function instantInput({ times }, words, key, at) {
  const value = at === undefined ? null : times.written(at);
  const step = !times.dated || value?.length > 16 ? "any" : null;
  const control = html("input", { type: times.dated ? "datetime-local" : "number", step, value, required: at !== undefined });
  return input(words, key, control, () => (control.value === "" ? undefined : times.dated ? control.value : control.valueAsNumber));
}

export function linesInput(words, key, lines) {
  const control = html("textarea", { rows: 4, spellcheck: "false" }, lines.join("\n"));
  return input(words, key, control, () => control.value.split("\n").filter((line) => line.trim() !== ""));
}

export function flagInput(words, key) {
  const control = html("input", { type: "checkbox" });
  return { element: html("label", { class: "choice" }, control, words), read: () => ({ [key]: control.checked }) };
}
