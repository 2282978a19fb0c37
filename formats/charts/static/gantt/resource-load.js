// Who holds a shared resource, and when. It follows from the bars, and from what their stages and jobs need.

/** One {start, end, machine, job} for each unit that a bar in view holds. A batch needs its stage's units once. */
function* usesOf(resource, scene, view) {
  const wanted = (needs = []) => needs.filter((name) => name === resource);
  for (const lane of view.lanes) {
    for (const layer of scene.layers.filter(({ kind }) => kind !== "down")) {
      for (const bar of scene.within(layer, lane.machine, view)) {
        const batch = lane.stage.batch ? layer.track.batchOf(bar) : [bar];
        const own = batch.flatMap(({ job, stage }) => wanted(scene.jobs.get(job)?.needs?.[stage]));
        const use = { start: bar.start, end: scene.endOf(bar, layer.kind), machine: bar.machine, job: bar.job };
        yield* [...wanted(lane.stage.needs), ...own].map(() => use);
        if (bar.work > bar.start) yield* wanted(lane.changeoverNeeds).map(() => ({ ...use, end: Math.min(bar.work, use.end) }));
      }
    }
  }
}

/** The stretches in view during which the resource has the same `users`, and at least one. */
export function loadOf(resource, scene, view) {
  const uses = [...usesOf(resource, scene, view)].sort((a, b) => a.start - b.start);
  const edges = [...new Set(uses.flatMap(({ start, end }) => [start, end]))].sort((a, b) => a - b);
  const stretches = [];
  let [users, next] = [[], 0];
  edges.forEach((start, place) => {
    while (uses[next]?.start === start) users = [...users, uses[next++]];
    users = users.filter((use) => use.end > start);
    if (users.length > 0) stretches.push({ start, end: edges[place + 1], users });
  });
  return stretches;
}
