// The fields for each type of event. Each gives {element, read}, where `read` returns the event's own keys.

import { fill, html } from "../charts/base/dom.js";
import { JobFields } from "./job-fields.js";
import { orderFields } from "./order-fields.js";
import { field, note } from "../parts/widgets.js";
import { get } from "../parts/requests.js";

const MOST_SUGGESTIONS = 500;

/** With no machine chosen, it starts at the first one in the state that the event is for. */
function machineField(store, chosen, state) {
  const option = ({ name }) => html("option", { value: name }, name);
  const select = html("select", {}, store.shop.stages.map((stage) => html("optgroup", { label: stage.name }, stage.machines.map(option))));
  select.value = chosen ?? store.machines[Math.max(store.present.machines.indexOf(state), 0)];
  return { element: field("Machine", select), read: () => ({ machine: select.value }) };
}

function jobField(store, chosen, remark) {
  const input = html("input", { required: true, list: "job-names", value: chosen, autocomplete: "off" });
  const names = [...store.unfinished.keys()].slice(0, MOST_SUGGESTIONS).map((id) => html("option", { value: id }));
  const element = [field("Job", input), html("datalist", { id: "job-names" }, names), note(remark)];
  return { element, input, read: () => ({ job: input.value }) };
}

function breakdownFields(store, { machine }) {
  const chosen = machineField(store, machine, "busy");
  const duration = html("input", { type: "number", min: 0, step: "any", placeholder: "Until repaired" });
  return {
    element: html("div", { class: "pair" }, chosen.element, field(store.times.dated ? `Duration in ${store.times.unit}s` : "Duration", duration)),
    read: () => ({ ...chosen.read(), duration: duration.value === "" ? null : duration.valueAsNumber }),
  };
}

function updateFields(store, { job }) {
  const chosen = jobField(store, job, "Operations that have started stay as they are.");
  const holder = html("div", { class: "times" });
  let fields = null;
  const load = async () => {
    const id = chosen.input.value;
    const found = store.unfinished.has(id) ? await get("page/job", { id }).catch(() => null) : null;
    if (id !== chosen.input.value) return;
    fields = found && new JobFields(store, found);
    fill(holder, fields?.elements);
  };
  chosen.input.addEventListener("input", load);
  load();
  return { element: [chosen.element, holder], read: () => ({ ...chosen.read(), ...fields?.corrections() }) };
}

function strategyFields({ present }) {
  const select = html("select", {}, present.strategies.map((name) => html("option", { value: name }, name)));
  select.value = present.strategy;
  return { element: field("Strategy", select), read: () => ({ name: select.value }), select };
}

export const EVENTS = {
  order: { title: "An order arrives", fields: orderFields },
  breakdown: { title: "A machine breaks down", fields: breakdownFields },
  repair: { title: "A machine is repaired", fields: (store, { machine }) => machineField(store, machine, "down") },
  done: { title: "An operation is done", fields: (store, { machine }) => machineField(store, machine, "busy") },
  expedite: {
    title: "A job is expedited",
    fields: (store, { job }) => jobField(store, job, "It goes first at every stage, and interrupts nothing."),
  },
  update: { title: "A job is corrected", fields: updateFields },
  cancel: {
    title: "A job is cancelled",
    fields: (store, { job }) => jobField(store, job, "A running operation ends as planned. The rest are dropped."),
  },
  strategy: { title: "The strategy changes", fields: strategyFields },
};
