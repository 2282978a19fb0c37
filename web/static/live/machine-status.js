// What a machine is doing at present, in the words that every page uses.

/**
 * {key, label, tone, jobs, detail, share}. `key` is one of down, overdue, running, ready, held, preparing, away, closed
 * and idle. `share` is how much of the running operation is done, or null.
 */
export function statusOf(store, machine) {
  const { times } = store;
  const now = store.now();
  const { state, away, preparing } = store.present.machines[store.machines.indexOf(machine)];
  const bars = store.barsOn(machine);
  const jobs = bars.map((bar) => bar.job);
  const status = (key, label, tone, detail, more) => ({ key, label, tone, jobs, detail, share: null, ...more });
  const when = (at) => times.near(at, now);
  if (state === "down") {
    const end = store.isDown.lane(machine)[0]?.end;
    return status("down", "Down", "alarm", Number.isFinite(end) ? `Back at ${when(end)}` : "Until it is repaired");
  }
  if (store.ready.lane(machine).length > 0) return status("ready", "Ready to start", "accent", `Takes ${times.duration(workOf(bars[0]))}`);
  if (bars.length > 0) {
    const [{ start, end }] = bars;
    if (store.present.real && (now - end) * times.seconds >= 60) {
      return status("overdue", "Overdue", "alarm", `Was to end at ${when(end)}, ${times.duration(now - end)} ago`, { share: 1 });
    }
    return status("running", "Running", "good", `From ${when(start)} until ${when(end)}`, { share: Math.min((now - start) / (end - start), 1) });
  }
  const holders = store.holding.lane(machine).map((bar) => bar.job);
  if (holders.length > 0) return status("held", "Held", "warn", "Done, with no room at the next stage", { jobs: holders });
  if (preparing) return status("preparing", "Changing over", "accent", `For ${preparing}`);
  if (away) return status("away", "Agent away", "warn", "It gets no work until its own agent is back");
  const { hours } = store.shop.stages[store.stageOf(machine)].machines.find(({ name }) => name === machine);
  const closed = store.shop.closed[hours].find(([from, to]) => from <= now && now < to);
  if (closed) return status("closed", "Closed", "", `Opens at ${when(closed[1])}`);
  const [next] = store.forecast.lane(machine);
  return status("idle", "Idle", "", next ? `Next work at ${when(Math.max(next.start, now))}` : "No work is planned");
}

function workOf({ start, end, pauses }) {
  return pauses.reduce((rest, [from, to]) => rest - (to - from), end - start);
}

/** A job's own columns and its family, as [name, value] pairs. */
export function detailsOf(job) {
  return [...Object.entries(job?.info ?? {}), ...(job?.family ? [["Family", job.family]] : [])];
}
