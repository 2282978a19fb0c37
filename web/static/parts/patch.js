// Redraws part of the page in place, so that focus, scrolling and a click in progress outlast an update.
// Listeners are not carried over: buttons in such parts say what they do in data- attributes, which the page reads.

import { byId, html } from "../charts/base/dom.js";

export { byId };

export function patch(element, ...children) {
  patchChildren(element, html("div", {}, ...children));
}

function patchChildren(element, model) {
  const wanted = [...model.childNodes];
  while (element.childNodes.length > wanted.length) element.lastChild.remove();
  wanted.forEach((node, place) => {
    const old = element.childNodes[place];
    if (!old) element.append(node);
    else if (!old.isEqualNode(node)) patchNode(old, node);
  });
}

function patchNode(old, node) {
  if (old.nodeName !== node.nodeName || !(old instanceof Element)) return old.replaceWith(node);
  for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of node.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  patchChildren(old, node);
}
