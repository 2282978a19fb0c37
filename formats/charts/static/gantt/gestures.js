// Turns the mouse, fingers and keys into what a Gantt chart can do.

const CLICK = 5; // a pointer that moves less has clicked, not dragged

export function followPointers(canvas, chart) {
  const held = new Map();
  let dragged = 0;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    if (held.size === 0) dragged = 0;
    held.set(event.pointerId, event.offsetX);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!held.has(event.pointerId)) return chart.hover(event.offsetX, event.offsetY);
    const [from, to] = [held.get(event.pointerId), event.offsetX];
    held.set(event.pointerId, to);
    dragged += Math.abs(to - from);
    const other = [...held].find(([id]) => id !== event.pointerId)?.[1];
    if (other !== undefined) chart.zoom((Math.abs(to - other) + 20) / (Math.abs(from - other) + 20), other);
    else if (dragged >= CLICK) chart.pan(from - to);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (held.delete(event.pointerId) && dragged < CLICK) chart.click(event.offsetX, event.offsetY);
  });
  canvas.addEventListener("pointercancel", (event) => held.delete(event.pointerId));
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
  };
  canvas.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return;
    event.preventDefault();
    actions[event.key](event.shiftKey);
  });
}
