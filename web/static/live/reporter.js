// Sends reports from buttons that act at once.
//
// A report makes its button stand for the next job, so the second half of a doubled click would report that one too.
// Such buttons are therefore disabled while a report is under way, and for a moment after their job has changed.

import { send } from "../parts/requests.js";
import { toast } from "../parts/widgets.js";

const PAUSE = 1200; // milliseconds: longer than any doubled click or tap

export class Reporter {
  #sending = false;
  #timer = null;
  #subject = {};

  /** `onChange` is called when `locked` may have changed. */
  constructor(onChange) {
    this.onChange = onChange;
  }

  get locked() {
    return this.#sending || this.#timer !== null;
  }

  /** Call this before drawing the buttons, with the machine and the jobs that they will name. */
  notice(machine, jobs) {
    const subject = { machine, jobs: JSON.stringify(jobs) };
    if (machine === this.#subject.machine && subject.jobs !== this.#subject.jobs) this.#pause();
    this.#subject = subject;
  }

  async report(event) {
    if (this.locked) return;
    this.#sending = true;
    this.onChange();
    await send(event).then((answer) => toast(answer.text), (error) => toast(error.message, true));
    this.#sending = false;
    this.#pause();
  }

  #pause() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#timer = null;
      this.onChange();
    }, PAUSE);
  }
}
