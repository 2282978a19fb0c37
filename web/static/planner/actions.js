// What the page asks the server to do. Each answer is the whole new state.

import { byId, html } from "../charts/base/dom.js";
import { post, upload } from "../parts/requests.js";
import { toast } from "../parts/widgets.js";

let listener;
let latest = null;
let queue = Promise.resolve();
let pending = 0;

export function onState(callback) {
  listener = callback;
}

/** An answer may be overtaken by the stream, so an older state is passed over. */
export function receive(state) {
  if (latest === null || state.version >= latest.version) latest = state;
  listener(latest);
}

/** Requests go out one after the other, in the order of the clicks. Resolves to whether this one worked. */
function inTurn(request) {
  byId("busy").hidden = ++pending === 0;
  const worked = (state) => {
    receive(state);
    return true;
  };
  const failed = (error) => {
    toast(error.message, true);
    receive(latest); // the forms go back to what holds
    return false;
  };
  queue = queue.then(request).then(worked, failed).finally(() => (byId("busy").hidden = --pending === 0));
  return queue;
}

export function act(action, body = {}) {
  return inTurn(() => post(`planner/${action}`, body));
}

export function addFile(file) {
  return inTurn(() => upload("planner/file", { name: file.name }, file));
}

export function actionButton(words, action, body = {}, attributes = {}) {
  return html("button", { type: "button", "data-post": action, "data-body": JSON.stringify(body), ...attributes }, words);
}

export function card(title, ...content) {
  return html("div", { class: "card" }, html("header", {}, html("h2", {}, title)), content);
}

export function nextButton(step, words) {
  return html("div", { class: "next" }, html("button", { class: "primary", "data-step": step }, words));
}

/** `patch` sets attributes, which a field that the user has touched no longer follows. */
export function resetFields(root) {
  for (const input of root.querySelectorAll("input")) if (input !== document.activeElement) input.value = input.defaultValue;
  for (const option of root.querySelectorAll("option")) option.selected = option.defaultSelected;
}
