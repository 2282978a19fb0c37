// An order: typed job by job, or read from a file.

import { counted, fill, html } from "../charts/base/dom.js";
import { JobFields } from "./job-fields.js";
import { field, note } from "../parts/widgets.js";
import { upload } from "../parts/requests.js";

/** What a file may leave unclear. The reader's messages name these as flags, so the labels do too. */
const CHOICES = {
  layout: ["jobs", "operations", "columns"],
  decimal: ["point", "comma"],
  dates: ["day-first", "month-first"],
};

class TypedOrder {
  #jobs = [];

  constructor(store) {
    this.store = store;
    this.list = html("div");
    const add = html("button", { type: "button", class: "link", onclick: () => this.#add().focus() }, "Add another job");
    const unit = note(`Times are in ${store.times.unit}s.`);
    this.element = html("fieldset", {}, this.list, html("div", { class: "line" }, add, unit));
    this.#add();
  }

  #add() {
    const id = html("input", { required: true, value: this.#freeId(), autocomplete: "off" });
    const family = html("input", { placeholder: "None" });
    const job = { id, family, fields: new JobFields(this.store) };
    const remove = () => {
      this.#jobs.splice(this.#jobs.indexOf(job), 1);
      this.list.dispatchEvent(new Event("input", { bubbles: true }));
      element.remove();
    };
    const element = html(
      "div",
      { class: "times", role: "group", "aria-label": "Job" },
      [field("Job", id), job.fields.elements, field("Family", family)],
      this.#jobs.length > 0 && html("button", { type: "button", class: "link", onclick: remove }, "Remove"),
    );
    this.#jobs.push(job);
    this.list.append(element);
    this.list.dispatchEvent(new Event("input", { bubbles: true }));
    return id;
  }

  #freeId() {
    const taken = (id) => this.store.jobs.has(id) || this.#jobs.some((job) => job.id.value === id);
    let number = 1;
    while (taken(`R${number}`)) number++;
    return `R${number}`;
  }

  read() {
    return this.#jobs.map(({ id, family, fields }) => ({ id: id.value.trim(), family: family.value.trim() || null, ...fields.read() }));
  }
}

export class UploadedOrder {
  #reading = null;

  /** `onChosen` hears whether there is a file. */
  constructor(words, onChosen = () => {}) {
    this.onChosen = onChosen;
    this.file = html("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods,.json" });
    const choice = (names) => html("select", {}, html("option", { value: "" }, "Detect"), names.map((name) => html("option", {}, name)));
    this.hints = {
      ...Object.fromEntries(Object.entries(CHOICES).map(([hint, names]) => [hint, choice(names)])),
      sheet: html("input", { placeholder: "Name or number" }),
      encoding: html("input", { placeholder: "Detect" }),
      column: html("input", { placeholder: "due=Ship; ignore=Price" }),
    };
    const hints = Object.entries(this.hints).map(([hint, control]) => field(`--${hint}`, control));
    this.details = html("details", { hidden: true }, html("summary", {}, "How to read the file"), html("div", { class: "pair" }, hints));
    this.status = html("div", { role: "status" });
    this.element = html("div", { class: "upload", onchange: () => this.#load() }, field(words, this.file), this.status, this.details);
  }

  get chosen() {
    return this.file.files.length > 0;
  }

  async #load() {
    const [file] = this.file.files;
    this.onChosen(this.chosen);
    this.details.hidden = !file;
    this.#reading = null;
    if (!file) return fill(this.status);
    const given = ([hint, { value }]) => (hint === "column" ? value.split(";") : [value]).map((each) => [hint, each.trim()]);
    const query = [["name", file.name], ...Object.entries(this.hints).flatMap(given).filter(([, value]) => value !== "")];
    const reading = (this.#reading = upload("page/order", query, file));
    fill(this.status, note("Reading…"));
    const said = await reading.then(
      (order) => note(order.note || counted(order.jobs.length, "job")),
      (error) => html("p", { class: "error" }, error.message),
    );
    if (reading !== this.#reading) return;
    this.details.open ||= said.className === "error";
    fill(this.status, said, html("button", { type: "button", class: "link", onclick: () => this.#clear() }, "Remove the file"));
  }

  #clear() {
    this.file.value = "";
    for (const type of ["input", "change"]) this.file.dispatchEvent(new Event(type, { bubbles: true }));
  }

  async read() {
    const unread = () => Promise.reject(new Error("The file has not been read. Mend it, or say how to read it."));
    return (await this.#reading.catch(unread)).jobs;
  }
}

export function orderFields(store) {
  const typed = new TypedOrder(store);
  const uploaded = new UploadedOrder("Or upload a CSV, Excel or JSON file", (chosen) => Object.assign(typed.element, { hidden: chosen, disabled: chosen }));
  return {
    element: [typed.element, uploaded.element],
    read: async () => ({ jobs: uploaded.chosen ? await uploaded.read() : typed.read() }),
  };
}
