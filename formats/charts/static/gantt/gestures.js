// Turns the mouse, fingers and keys into what a Gantt chart can do.

const CLICK = 5; // a pointer that moves less has clicked, not dragged

export function followPointers(canvas, chart) {
  const { editor } = chart;
  const held = new Map();
  let [dragged, origin, grabs] = [0, null, false];

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    if (held.size === 0) [dragged, origin] = [0, [event.offsetX, event.offsetY]];
    grabs = held.size === 0 && chart.wouldEdit(...origin, event.pointerType === "touch");
    held.set(event.pointerId, event.offsetX);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!held.has(event.pointerId)) return chart.hover(event.offsetX, event.offsetY);
    const [from, to] = [held.get(event.pointerId), event.offsetX];
    const begins = dragged < CLICK;
    held.set(event.pointerId, to);
    dragged = Math.max(dragged, Math.hypot(to - origin[0], event.offsetY - origin[1]));
    const other = [...held].find(([id]) => id !== event.pointerId)?.[1];
    if (other !== undefined) return chart.zoom((Math.abs(to - other) + 20) / (Math.abs(from - other) + 20), other);
    if (dragged < CLICK) return;
    if (!grabs) return chart.pan(from - to);
    if (begins) chart.beginEdit(...origin);
    editor.draft?.dragTo(to, event.offsetY);
    editor.onChange();
  });
  canvas.addEventListener("pointerup", (event) => {
    if (!held.delete(event.pointerId)) return;
    if (grabs && editor.draft?.hasChanged) editor.finish();
    else if (editor.draft) editor.cancel();
    else if (dragged < CLICK) chart.click(event.offsetX, event.offsetY);
  });
  canvas.addEventListener("pointercancel", (event) => held.delete(event.pointerId) && editor.cancel());
  // A finger that edits must not scroll the page.
  canvas.addEventListener("touchmove", (event) => grabs && event.preventDefault(), { passive: false });
  canvas.addEventListener("pointerleave", () => chart.hover(-1, -1));

  // A plain turn of the wheel is left to scroll the rows and the page.
  const wheel = (event) => {
    if (event.ctrlKey || event.metaKey) chart.zoom(Math.exp(-Math.max(-40, Math.min(event.deltaY, 40)) / 160), event.offsetX);
    else if (event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) chart.pan(event.deltaX || event.deltaY);
    else return;
    event.preventDefault();
  };
  canvas.addEventListener("wheel", wheel, { passive: false });
}

export function followKeys(canvas, chart) {
  const actions = {
    ArrowLeft: (shift) => (shift ? chart.pan(-120) : chart.step(-1, 0)),
    ArrowRight: (shift) => (shift ? chart.pan(120) : chart.step(1, 0)),
    ArrowUp: () => chart.step(0, -1),
    ArrowDown: () => chart.step(0, 1),
    Enter: () => chart.chooseCursor(),
    " ": () => chart.chooseCursor(),
    "+": () => chart.zoom(1.5),
    "=": () => chart.zoom(1.5),
    "-": () => chart.zoom(1 / 1.5),
    0: () => chart.setMode("all"),
    n: () => chart.setMode("now"),
    m: () => chart.moveCursor(),
    t: () => chart.markAtCursor(),
  };
  const whileEditing = {
    ArrowLeft: (shift) => chart.nudge(-1, 0, shift),
    ArrowRight: (shift) => chart.nudge(1, 0, shift),
    ArrowUp: () => chart.nudge(0, -1),
    ArrowDown: () => chart.nudge(0, 1),
    Enter: () => chart.editor.finish(),
    Escape: () => chart.editor.cancel(),
  };
  canvas.addEventListener("keydown", (event) => {
    const keys = chart.editor.draft ? whileEditing : actions;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(keys, key)) return;
    event.preventDefault();
    event.stopPropagation();
    keys[key](event.shiftKey);
  });
}
