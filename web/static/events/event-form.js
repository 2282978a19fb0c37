// The panel in which an event is drafted, previewed on a copy of the shop, and then applied or discarded.

import { fill, html } from "../charts/base/dom.js";
import { EVENTS } from "./event-fields.js";
import { effectsOf, finishChange, outcomeOf, previewScene } from "./preview.js";
import { note, toast } from "../parts/widgets.js";
import { byId } from "../parts/patch.js";
import { post, send } from "../parts/requests.js";

export class EventForm {
  /** While a preview is shown: its {scene, caption}. */
  shown = null;
  #subject = {};
  #fields = null;
  #asked = null;
  #chosen = null;
  #opener = null;
  #draft = 0;

  /** `onChange` is called when the panel opens or closes, and when `shown` changes. */
  constructor(store, onChange) {
    Object.assign(this, { store, onChange, panel: byId("what-if") });
    const actions = { preview: () => this.#preview(false), compare: () => this.#preview(true), apply: () => this.#apply() };
    this.panel.querySelector("form").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#attempt(actions[event.submitter.id]);
    });
    byId("event-type").addEventListener("change", () => this.#showFields());
    byId("event-fields").addEventListener("input", () => this.#forget());
    byId("outcome").addEventListener("change", (event) => this.#choose(event.target.value));
    for (const button of [byId("discard"), this.panel.querySelector(".close")]) button.addEventListener("click", () => this.close());
  }

  get isOpen() {
    return !this.panel.hidden;
  }

  get #type() {
    return byId("event-type").value;
  }

  /** `subject` is the {job} or {machine} to fill in. */
  open(type, subject) {
    const types = Object.keys(EVENTS).filter((each) => each !== "done" || this.store.present.real);
    fill(byId("event-type"), types.map((each) => html("option", { value: each }, EVENTS[each].title))).value = type;
    this.#subject = subject;
    this.#opener = document.activeElement;
    this.panel.hidden = false;
    this.#showFields();
    byId("event-fields").querySelector("input, select").focus();
  }

  close() {
    this.panel.hidden = true;
    this.#forget();
    this.#opener?.focus({ preventScroll: true });
  }

  #showFields() {
    this.#fields = EVENTS[this.#type].fields(this.store, this.#subject);
    fill(byId("event-fields"), this.#fields.element);
    byId("preview").parentNode.hidden = this.#type === "done";
    this.#forget();
  }

  /** The draft has changed, so what was found for it, or is still being worked out, no longer holds. */
  #forget() {
    this.#draft++;
    this.shown = this.#asked = this.#chosen = null;
    for (const id of ["outcome", "event-error"]) fill(byId(id));
    fill(byId("apply"), "Apply");
    this.onChange();
  }

  /** One request at a time. The buttons are not disabled, since that would take the keyboard's focus from them. */
  async #attempt(action) {
    if (this.panel.ariaBusy) return;
    this.panel.ariaBusy = "true";
    try {
      await action();
    } catch (error) {
      if (!this.shown) fill(byId("outcome"));
      if (this.isOpen) fill(byId("event-error"), error.message);
      else toast(error.message, true);
    } finally {
      this.panel.ariaBusy = null;
    }
  }

  async #event() {
    return { type: this.#type, ...(await this.#fields.read()) };
  }

  async #preview(comparing) {
    this.#forget();
    const draft = this.#draft;
    fill(byId("outcome"), note("Planning on a copy of the shop…"));
    const drafted = await this.#event();
    const { strategy, strategies } = this.store.present;
    const [event, first] = drafted.type === "strategy" ? [null, drafted.name] : [drafted, strategy];
    const answer = await post("page/preview", { event, strategies: comparing ? strategies : [first] });
    if (draft !== this.#draft) return;
    this.#asked = { event, answer };
    fill(byId("outcome"), outcomeOf(answer.previews, answer.previews.find((each) => each.strategy === first), this.store));
    this.#choose(first);
    byId("outcome").scrollIntoView({ block: "nearest" });
  }

  #choose(strategy) {
    const { store } = this;
    const { event, answer } = this.#asked;
    const preview = answer.previews.find((each) => each.strategy === strategy);
    this.#chosen = strategy;
    if (!event) this.#fields.select.value = strategy;
    fill(byId("effects"), effectsOf(preview, store));
    fill(byId("apply"), event && strategy !== store.present.strategy ? `Apply, and use ${strategy}` : "Apply");
    const caption = `A preview as of ${store.times.instant(answer.at)}, over the plan in force. ${finishChange(preview, store.times)}. Nothing is applied yet.`;
    this.shown = { scene: previewScene(store, event, answer, preview), caption };
    this.onChange();
  }

  async #apply() {
    const [event, strategy] = [await this.#event(), this.#chosen];
    const answers = [await send(event)];
    this.close();
    if (event.type !== "strategy" && strategy !== null && strategy !== this.store.present.strategy) {
      answers.push(await send({ type: "strategy", name: strategy }));
    }
    toast(answers.map((answer) => answer.text).join(" "));
  }
}
