// What a preview found: each strategy's result, when new jobs could be delivered, and whom that would delay.

import { counted, html } from "../charts/base/dom.js";
import { Scene } from "../charts/gantt/scene.js";
import { Track } from "../charts/gantt/track.js";
import { note, table, tag } from "../parts/widgets.js";

const MOST = 6;

/** The chart as it would be, over the plan in force. */
export function previewScene(store, event, { at, current }, preview) {
  const past = { ...store.past, jobs: new Map(store.jobs) };
  for (const { job, due } of preview.changed) {
    past.jobs.set(job, { family: null, arrived: at, ...store.jobs.get(job), due });
  }
  if (event?.type === "order") past.orders = [...past.orders, { at, text: "This order" }];
  if (event?.type === "breakdown") {
    const end = event.duration === null ? null : at + event.duration;
    past.down = [...past.down, new Track([[null, null, event.machine, at, end]])];
  }
  if (event?.type === "repair") past.down = past.down.map((track) => endedAt(track, event.machine, at, store.machines));
  const pins = { ...store.present.pins, ...(event?.type === "pin" && { [event.machine]: event.jobs }) };
  const scene = Scene.asOf(at, past, preview.operations, { previous: new Track(current), nowLabel: "What if", pins });
  if (event?.type === "done") {
    const ended = store.barsOn(event.machine).map(({ job, stage, machine, start }) => [job, stage, machine, start, at]);
    scene.layers.push({ kind: "done", track: new Track(ended) });
  }
  return scene;
}

function endedAt(track, repaired, at, machines) {
  const row = ({ machine, start, end }) => [null, null, machine, start, machine === repaired ? Math.min(end, at) : end];
  return new Track(machines.flatMap((machine) => track.lane(machine).map(row)));
}

/** `answer` is the server's, which says how many jobs are blocked at present. */
export function finishChange(preview, answer, times) {
  const before = { makespan: preview.makespan_before, blocked: answer.blocked };
  return `Finish ${times.planShift(before, { makespan: preview.makespan, blocked: preview.blocked.length })}`;
}

/** How an order list differs from the shop's jobs. */
function syncChanges(sync) {
  const rows = Object.entries({ New: sync.new, Changed: sync.changed, Unchanged: sync.unchanged, Missing: sync.missing }).map(([words, ids]) => [
    words,
    ids.length.toLocaleString("en"),
    ids.slice(0, MOST).join(", ") + (ids.length > MOST ? ", …" : ""),
  ]);
  return html("div", { id: "sync-changes" }, table(["In the list", "Jobs", ""], rows));
}

function strategies(previews, chosen, { times, anyDue, present }) {
  const ranked = [...previews].sort((a, b) => a.makespan - b.makespan || a.tardiness - b.tardiness);
  const rows = ranked.map((preview) => {
    const radio = html("input", { type: "radio", name: "chosen", value: preview.strategy, checked: preview === chosen });
    return [
      html("label", { class: "choice" }, radio, present.strategies[preview.strategy], preview.strategy === present.strategy && tag("", "in use")),
      html("span", { title: times.instant(preview.makespan) }, times.change(preview.makespan - preview.makespan_before)),
      anyDue && times.duration(preview.tardiness),
      preview.moved.toLocaleString("en"),
    ];
  });
  return table(["Strategy", "Finish", anyDue && "Tardiness", "Moved"], rows);
}

function promises(title, changed, headings, cells) {
  return (
    changed.length > 0 && [
      html("h3", {}, title),
      table(headings, changed.slice(0, MOST).map(cells)),
      changed.length > MOST && note(`And ${changed.length - MOST} more.`),
    ]
  );
}

export function effectsOf(preview, answer, store) {
  const { times } = store;
  const shift = (each) => each.finish - each.finish_before;
  const isLate = ({ finish, due }) => due !== null && finish > due;
  const verdict = (each) => {
    if (isLate(each)) return tag("alarm", `${times.duration(each.finish - each.due)} late`);
    return each.due !== null && each.finish !== null ? tag("good", "in time") : "";
  };
  const finish = (each) => (each.finish === null ? "After a repair" : times.instant(each.finish));
  const fresh = preview.changed.filter((each) => !store.jobs.has(each.job));
  const moved = preview.changed.filter((each) => each.finish !== null && each.finish_before !== null);
  const delayed = moved.filter((each) => shift(each) > 0).sort((a, b) => isLate(b) - isLate(a) || shift(b) - shift(a));
  const earlier = moved.length - delayed.length;
  return [
    html("p", { class: "verdict" }, finishChange(preview, answer, times)),
    note(preview.text),
    preview.sync && syncChanges(preview.sync),
    preview.blocked.length > 0 && html("p", { class: "error" }, `${counted(preview.blocked.length, "job")} would be blocked, with no machine to go on.`),
    promises("We could deliver", fresh.sort((a, b) => b.finish - a.finish), ["Job", "Finish", ""], (each) => [each.job, finish(each), verdict(each)]),
    promises(`It would delay ${counted(delayed.length, "job")}`, delayed, ["Job", "By", ""], (each) => [
      each.job,
      html("span", { title: finish(each) }, times.change(shift(each))),
      verdict(each),
    ]),
    delayed.length === 0 && preview.blocked.length === 0 && note("No job would be delayed."),
    earlier > 0 && note(`${counted(earlier, "job")} would end earlier.`),
  ];
}

/** The strategies to choose from, if there are several, and a place for the chosen one's effects. */
export function outcomeOf(previews, chosen, store) {
  return [previews.length > 1 && strategies(previews, chosen, store), html("div", { id: "effects" })];
}
