// The fields for a job's time at each stage and for its due date.

import { html } from "../charts/base/dom.js";
import { field } from "../parts/widgets.js";

const isByMachine = (time) => time !== null && typeof time === "object";

export class JobFields {
  /** `job` is as in a scenario; a new one is {}. An empty field skips its stage. */
  constructor({ shop, times }, job = {}) {
    this.elements = [];
    const input = (words, attributes) => {
      const control = html("input", { step: "any", ...attributes });
      this.elements.push(field(words, control));
      return control;
    };
    const timeInput = (words, time) => input(words, { type: "number", min: 0, value: time || null, placeholder: "Skip" });
    this.stages = shop.stages.map(({ name }, stage) => {
      const time = job.times?.[stage] ?? null;
      return isByMachine(time) ? Object.entries(time).map(([machine, each]) => [machine, timeInput(machine, each)]) : timeInput(name, time);
    });
    // A job that is due by the end of a day has a date alone.
    const dateType = /^[\d-]{10}$/.test(job.due) ? "date" : "datetime-local";
    const due = times.dated && typeof job.due === "number" ? times.written(job.due) : job.due;
    this.due = input("Due", { type: times.dated ? dateType : "number", value: due, placeholder: "None" });
    this.original = this.read();
  }

  read() {
    const timeOf = (control) => control.valueAsNumber || 0;
    const byMachine = (controls) => Object.fromEntries(controls.map(([machine, control]) => [machine, timeOf(control)]));
    const due = this.due.type === "number" ? this.due.valueAsNumber : this.due.value;
    return {
      times: this.stages.map((stage) => (Array.isArray(stage) ? byMachine(stage) : timeOf(stage))),
      due: this.due.value === "" ? null : due,
    };
  }

  /** Only what the user has changed. */
  corrections() {
    const changed = ([key, value]) => JSON.stringify(value) !== JSON.stringify(this.original[key]);
    return Object.fromEntries(Object.entries(this.read()).filter(changed));
  }
}
