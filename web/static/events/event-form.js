// The panel in which an event is drafted, previewed on a copy of the shop, and then applied or discarded.

import { fill, html } from "../charts/base/dom.js";
import { EVENTS } from "./event-fields.js";
import { effectsOf, finishChange, outcomeOf, previewScene } from "./preview.js";
import { note, toast } from "../parts/widgets.js";
import { byId } from "../parts/patch.js";
import { post, send } from "../parts/requests.js";

export class EventForm {
  /** While a preview is shown: its {scene, caption}, and its `shop` if the event changes that. */
  shown = null;
  #subject = {};
  #fields = null;
  #asked = null;
  #chosen = null;
  #opener = null;
  #applying = false;
  #question = new AbortController();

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

  /** `subject` has what to fill in, such as a `job` or a `machine`. With `preview`, the draft is previewed at once. */
  open(type, subject, { preview = false } = {}) {
    const groups = Object.entries(EVENTS).map(([label, events]) => {
      const offered = Object.entries(events).filter(([each]) => this.store.takes(each));
      return offered.length > 0 && html("optgroup", { label }, offered.map(([value, { title }]) => html("option", { value }, title)));
    });
    fill(byId("event-type"), groups).value = type;
    byId("compare").hidden = !this.store.takes("strategy");
    this.#subject = subject;
    this.#opener = document.activeElement;
    this.panel.hidden = false;
    this.#showFields();
    if (preview) this.#attempt(() => this.#preview(false));
    (preview ? byId("apply") : byId("event-fields").querySelector("input, select")).focus({ preventScroll: preview });
  }

  close() {
    this.panel.hidden = true;
    this.#forget();
    this.#opener?.focus({ preventScroll: true });
  }

  #showFields() {
    this.#fields = Object.assign({}, ...Object.values(EVENTS))[this.#type].fields(this.store, this.#subject);
    fill(byId("event-fields"), this.#fields.element);
    this.#forget();
  }

  /** The draft has changed, so what was found for it, or is still being worked out, no longer holds. */
  #forget() {
    this.#question.abort();
    this.#question = new AbortController();
    this.panel.ariaBusy = null;
    this.shown = this.#asked = this.#chosen = null;
    for (const id of ["outcome", "event-error"]) fill(byId(id));
    fill(byId("apply"), "Apply");
    this.onChange();
  }

  /** Shows what went wrong. While an event is being sent, nothing else is, so a doubled click applies it once. */
  async #attempt(action) {
    if (this.#applying) return;
    const doing = action();
    const { signal } = this.#question;
    this.panel.ariaBusy = "true";
    try {
      await doing;
    } catch (error) {
      if (!this.shown) fill(byId("outcome"));
      if (this.isOpen) fill(byId("event-error"), error.message);
      else toast(error.message, true);
    } finally {
      if (!signal.aborted) this.panel.ariaBusy = null;
    }
  }

  async #event() {
    return { type: this.#type, ...(await this.#fields.read()) };
  }

  async #preview(comparing) {
    this.#forget();
    const { signal } = this.#question;
    fill(byId("outcome"), note("Planning on a copy of the shop…"));
    const drafted = await this.#event();
    const { strategy, strategies } = this.store.present;
    const [event, first] = drafted.type === "strategy" ? [null, drafted.name] : [drafted, strategy];
    const asked = comparing ? Object.keys(strategies) : event ? [] : [first];
    const answer = await post("page/preview", { event, strategies: asked }, { signal }).catch((error) => signal.aborted || Promise.reject(error));
    if (signal.aborted) return;
    const chosen = answer.previews.find((each) => each.strategy === first) ?? answer.previews[0];
    this.#asked = { event, answer };
    fill(byId("outcome"), outcomeOf(answer.previews, chosen, this.store));
    this.#choose(chosen.strategy);
    byId("outcome").scrollIntoView({ block: "nearest" });
  }

  #choose(strategy) {
    const { store } = this;
    const { event, answer } = this.#asked;
    const preview = answer.previews.find((each) => each.strategy === strategy);
    this.#chosen = strategy;
    if (!event) this.#fields.control.value = strategy;
    fill(byId("effects"), effectsOf(preview, answer, store));
    fill(byId("apply"), event && strategy !== store.present.strategy ? `Apply, and use ${strategy}` : "Apply");
    const caption = `A preview as of ${store.times.instant(answer.at)}, over the plan in force. ${finishChange(preview, answer, store.times)}. Nothing is applied yet.`;
    this.shown = { scene: previewScene(store, event, answer, preview), caption, shop: answer.shop };
    this.onChange();
  }

  async #apply() {
    this.#applying = true;
    const strategy = this.#chosen;
    const sending = this.#event().then(async (event) => [event, await send(event)]);
    const [event, ...answers] = await sending.finally(() => (this.#applying = false));
    this.close();
    if (event.type !== "strategy" && strategy !== null && strategy !== this.store.present.strategy) {
      answers.push(await send({ type: "strategy", name: strategy }));
    }
    toast(answers.map((answer) => answer.text).join(" "));
  }
}
