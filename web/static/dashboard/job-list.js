// The unfinished jobs, the most pressing first; or any job that is searched for.

import { counted } from "../charts/base/dom.js";
import { statusOf } from "../live/machine-status.js";
import { link, note, table, tag } from "../parts/widgets.js";
import { byId, patch } from "../parts/patch.js";

const MOST = 40;

function whereabouts(job, store) {
  if (job.cancelled) return "Cancelled";
  if (!store.unfinished.has(job.id)) return "Done";
  const [machine, held] = [store.machineOf(job.id), store.holding.ofJob(job.id)[0]?.machine];
  if (machine !== undefined) return `${store.ready.ofJob(job.id).length > 0 ? "Ready at" : "On"} ${machine}`;
  return `Waits for ${store.shop.stages[job.stage].name}${held ? ` on ${held}` : ""}`;
}

export function jobTags(job, store) {
  const lateness = latenessOf(job, store.finishOf(job));
  return [
    job.blocked && tag("alarm", "Blocked"),
    lateness > 0 && tag("alarm", `${store.times.duration(lateness)} late`),
    isOverdue(job, store) && tag("alarm", "Overdue"),
    job.expedited && tag("accent", "Expedited"),
  ].filter(Boolean);
}

function isOverdue(job, store) {
  const machine = store.machineOf(job.id);
  return machine !== undefined && statusOf(store, machine).key === "overdue";
}

function latenessOf(job, finish) {
  return job.due === null || finish === null ? 0 : Math.max(0, finish - job.due);
}

export function showJobs(store) {
  const { times, anyDue } = store;
  const wanted = byId("find").value.trim().toLowerCase();
  const jobs = wanted ? [...store.jobs.values()].filter((job) => [job.id, ...Object.values(job.info ?? {})].some((text) => text.toLowerCase().includes(wanted))) : [...store.unfinished.values()];
  const ranked = jobs.map((job) => {
    const finish = store.finishOf(job);
    const exact = job.id.toLowerCase() === wanted;
    return { job, finish, urgency: exact || job.blocked ? Number.MAX_VALUE : latenessOf(job, finish) };
  });
  ranked.sort((a, b) => b.urgency - a.urgency || a.finish - b.finish);
  const rows = ranked.slice(0, MOST).map(({ job, finish }) => [
    link("job", job.id),
    whereabouts(job, store),
    finish === null ? "–" : times.instant(finish),
    anyDue && (job.due === null ? "–" : times.due(job.due)),
    jobTags(job, store),
  ]);
  patch(
    byId("jobs"),
    rows.length > 0 ? table(["Job", "Where", "Finish", anyDue && "Due", "Notes"], rows) : note(wanted ? "No job has such a name." : "No work is left. The shop takes new orders."),
    ranked.length > MOST && note(`And ${counted(ranked.length - MOST, "more job")}. Search to find one.`),
  );
}
