// Draws a transition table. States stand in a column; arrows that go down keep to the right, those that go up to the left.

import { svg } from "../charts/base/dom.js";

const WIDTH = 340;
const MIDDLE = WIDTH / 2;
const BOX = { width: 92, height: 26 };
const PITCH = 54;
const TOP = 8;

const middleOf = (place) => TOP + place * PITCH + BOX.height / 2;

/** One arrow for each pair of states, with all its triggers. */
function arrowsOf(transitions, states) {
  const arrows = new Map();
  for (const [source, trigger, target] of transitions) {
    const [from, to] = [states.indexOf(source), states.indexOf(target)];
    if (!arrows.has(`${from} ${to}`)) arrows.set(`${from} ${to}`, { from, to, side: to < from ? -1 : 1, triggers: [] });
    arrows.get(`${from} ${to}`).triggers.push(trigger);
  }
  return [...arrows.values()];
}

/**
 * An arrow's path, and where its label begins. One that passes a state goes round it, in a lane of its own.
 * If it is the `second` to leave its state on that side, it leaves lower down, with its label underneath.
 */
function route({ from, to, side }, lane, second) {
  const [start, end] = [middleOf(from), middleOf(to)];
  const edge = MIDDLE + (side * BOX.width) / 2;
  if (from === to) return { path: `M${edge} ${start - 6}h10a6 6 0 0 1 0 12h-9`, x: edge + 22, y: start };
  if (Math.abs(to - from) === 1) {
    const [x, clear] = [MIDDLE + 12 * side, (side * BOX.height) / 2];
    return { path: `M${x} ${start + clear}V${end - clear - side}`, x: x + 8 * side, y: (start + end) / 2 };
  }
  const outer = MIDDLE + side * (MIDDLE - 4 - 9 * lane);
  const [leaves, enters] = [start + (second ? 9 : 4), end - 7 + 8 * lane];
  const turn = (dx, dy) => `a6 6 0 0 1 ${dx * side} ${dy * side}`;
  const path = `M${edge} ${leaves}H${outer - 6 * side}${turn(6, 6)}V${enters - 6 * side}${turn(-6, 6)}H${edge + side}`;
  return { path, x: edge + (second ? 24 : 6) * side, y: leaves + (second ? 9 : -8) };
}

export function stateChart(transitions, current) {
  const states = [...new Set(transitions.flatMap(([source, , target]) => [source, target]))];
  const arrows = arrowsOf(transitions, states);
  const reach = (arrow) => Math.abs(arrow.to - arrow.from);
  const drawn = arrows.map((arrow) => {
    const lane = arrows.filter((other) => other.side === arrow.side && reach(other) > reach(arrow)).length;
    const sibling = (other) => other.from === arrow.from && other.side === arrow.side && reach(other) > 1;
    const { path, x, y } = route(arrow, lane, arrows.find(sibling) !== arrow);
    return svg(
      "g",
      { class: states[arrow.from] === current ? "arrow open" : "arrow" },
      svg("path", { d: path, "marker-end": "url(#arrowhead)" }),
      svg("text", { x, y, "text-anchor": arrow.side > 0 ? "start" : "end" }, arrow.triggers.join(", ")),
    );
  });
  const boxes = states.map((state, place) =>
    svg(
      "g",
      { class: state === current ? "state current" : "state" },
      svg("rect", { x: MIDDLE - BOX.width / 2, y: TOP + place * PITCH, rx: BOX.height / 2, ...BOX }),
      svg("text", { x: MIDDLE, y: middleOf(place), "text-anchor": "middle" }, state),
    ),
  );
  const head = { id: "arrowhead", viewBox: "0 0 8 8", refX: 7, refY: 4, markerWidth: 6, markerHeight: 6, orient: "auto" };
  const height = middleOf(states.length - 1) + BOX.height / 2 + TOP;
  const frame = { class: "state-chart", viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": `State chart: ${current}` };
  return svg("svg", frame, svg("marker", head, svg("path", { d: "M0 0L8 4L0 8z" })), drawn, boxes);
}
