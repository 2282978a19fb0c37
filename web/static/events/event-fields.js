// The form of each type of event. `fields(store, subject)` gives {element, read}; `subject` has what to fill in.

import { fill, html } from "../charts/base/dom.js";
import { get } from "../parts/requests.js";
import { note } from "../parts/widgets.js";
import * as inputs from "./inputs.js";
import { JobFields } from "./job-fields.js";
import { orderFields, UploadedOrder } from "./order-fields.js";

const { together, sideBySide } = inputs;
const MOST_UNDOABLE = 50;

const forJob = (remark) => (store, { job }) => together(inputs.jobInput(store, job), note(remark));
const jobsOn = (store, machine) => store.barsOn(machine).map((bar) => bar.job);
const whenInput = (store) => inputs.instantInput(store, "When, if not just now", "when");

function startFields(store, { machine }) {
  const candidates = (name) => [...store.waitingFor(name).map((job) => job.id), ...jobsOn(store, name)];
  const remark = note("A job that the agents had put there, and nobody confirmed, goes back to waiting.");
  return together(inputs.machineAndJobInput(store, machine, "idle", candidates), whenInput(store), remark);
}

function doneFields(store, { machine }) {
  return together(inputs.machineAndJobInput(store, machine, "busy", (name) => jobsOn(store, name)), whenInput(store));
}

/** The job is only shown: the event names the machine alone. */
function remainingFields(store, { machine }) {
  const chosen = inputs.machineAndJobInput(store, machine, "busy", (name) => jobsOn(store, name));
  return together({ ...chosen, read: () => ({ machine: chosen.read().machine }) }, inputs.durationInput(store, "Time from now"));
}

function updateFields(store, { job }) {
  const chosen = inputs.jobInput(store, job);
  const holder = html("div", { class: "times" });
  let fields = null;
  const load = async () => {
    const id = chosen.control.value;
    const found = store.unfinished.has(id) ? await get("page/job", { id }).catch(() => null) : null;
    if (id !== chosen.control.value) return;
    fields = found && new JobFields(store, found);
    fill(holder, fields?.elements);
  };
  chosen.control.addEventListener("input", load);
  load();
  return together(chosen, note("Operations that have started stay as they are."), { element: holder, read: () => fields?.corrections() });
}

function reworkFields(store, { job }) {
  const stage = inputs.stageInput(store, "Back to", store.done.ofJob(job).at(-1)?.stage);
  return together(inputs.jobInput(store, job), stage, note("Its work from that stage on is done again."));
}

function undoFields(store, { event }) {
  const entries = store.undoable().filter((entry, place) => place < MOST_UNDOABLE || entry.id === event);
  const options = entries.map((entry) => [entry.id, `${store.times.brief(entry.at)} ${entry.text}`]);
  return together(inputs.choiceInput("Event", "event", options, event), note("The shop will be as it would be without it."));
}

function hoursFields(store, { machine, from, to }) {
  const hour = 3600 / store.times.seconds;
  const start = from ?? store.times.snap(store.now() + hour, hour).at;
  return together(inputs.placeInput(store, machine), inputs.instantInput(store, "From", "from", start), inputs.instantInput(store, "To", "to", to ?? start + 2 * hour));
}

function pinFields(store, { machine, jobs }) {
  const pinsOf = (name) => (Object.hasOwn(store.present.pins, name) ? store.present.pins[name] : []);
  const chosen = inputs.machineInput(store, machine, "busy");
  const list = inputs.linesInput("Its next jobs, one on each line", "jobs", jobs ?? pinsOf(chosen.control.value));
  chosen.control.addEventListener("change", () => (list.control.value = pinsOf(chosen.control.value).join("\n")));
  return together(chosen, list, note("The machine does these next, in this order, and waits for them. An empty list lifts its pins."));
}

function syncFields() {
  const file = new UploadedOrder("The whole order list: a CSV, Excel or JSON file");
  const cancel = inputs.flagInput("Cancel the jobs that it lacks", "cancel_missing");
  file.file.required = true;
  const remark = note("New jobs arrive, changed ones are corrected, and the rest are left alone.");
  return { element: [file.element, cancel.element, remark], read: async () => ({ jobs: await file.read(), ...cancel.read() }) };
}

function strategyFields({ present: { strategies, strategy } }) {
  const options = Object.entries(strategies).map(([name, title]) => [name, title === name ? name : `${title} (${name})`]);
  return inputs.choiceInput("Strategy", "name", options, strategy);
}

function breakdownFields(store, { machine }) {
  return sideBySide(inputs.machineInput(store, machine, "busy"), inputs.durationInput(store, "Duration", "Until repaired"));
}

/** By group, in the order in which the form offers them. */
export const EVENTS = {
  "On the floor": {
    start: { title: "A machine starts a job", fields: startFields },
    done: { title: "An operation is done", fields: doneFields },
    remaining: { title: "An operation needs longer", fields: remainingFields },
    breakdown: { title: "A machine breaks down", fields: breakdownFields },
    repair: { title: "A machine is repaired", fields: (store, { machine }) => inputs.machineInput(store, machine, "down") },
    scrap: { title: "A job is scrapped", fields: forJob("It leaves at once, and frees its machine.") },
    rework: { title: "A job needs rework", fields: reworkFields },
    undo: { title: "An event was a mistake", fields: undoFields },
  },
  Orders: {
    order: { title: "An order arrives", fields: orderFields },
    sync: { title: "The order list is read again", fields: syncFields },
    expedite: { title: "A job is expedited", fields: forJob("It goes first at every stage, and interrupts nothing.") },
    update: { title: "A job is corrected", fields: updateFields },
    cancel: { title: "A job is cancelled", fields: forJob("A running operation ends as planned. The rest are dropped.") },
  },
  Planning: {
    pin: { title: "Jobs are pinned to a machine", fields: pinFields },
    overtime: { title: "Overtime is worked", fields: hoursFields },
    close: { title: "Maintenance or closed time", fields: hoursFields },
    "add-machine": { title: "A machine is added", fields: (store) => sideBySide(inputs.stageInput(store, "Stage"), inputs.textInput("Name", "machine")) },
    strategy: { title: "The strategy changes", fields: strategyFields },
  },
};
