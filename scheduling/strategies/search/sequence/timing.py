"""Put jobs through the shop in all lanes at once, each behind those before it and on its best machines."""

from typing import NamedTuple

from numba import intp, uintp

from ....compiled import inlined, outlined
from ....lanes import LANES, Rows, Vector, everywhere, greater, lesser, load, spread, store, where
from ....work import Ints
from ..picking import pick, pick_among_first
from ..scaled_arrays import LATEST, Floats, Routes, SequenceShop

BITS, COST, LAG, SPREAD, SPARE_ROWS = range(5)
"""The rows of `Workspace.spare`."""
ALL_LANES = (1 << LANES) - 1


class Workspace(NamedTuple):
    """A chain's arrays.

    A state has a row for when each machine is free, and then one for each machine's family; its `spans` say which
    closed span is each machine's next. `prefix` is the state where the sweep stands, and `trials` that of the lanes.
    `steps` has rows of a job and a mask of lanes. `places[lane]` is where a lane puts what is moved. `noise` has
    random amounts to add to the lanes' costs. `at_stake[position]` is what a delay costs the jobs from there on, for
    each unit of time. `scores` are the best cost and makespan.
    """

    sequence: Ints
    best: Ints
    scores: Floats
    prefix: Rows
    trials: Rows
    prefix_spans: Ints
    trial_spans: Ints
    spare: Rows
    steps: Ints
    places: Ints
    noise: Rows
    at_stake: Floats
    machines: Ints
    random: Ints
    position: Ints


@inlined
def _along_the_line(shop: SequenceShop, state: Rows, job: int, mask: int, counts: Vector) -> Vector:
    times, stages, end = shop.times, shop.times.shape[1], spread(shop.left[uintp(job)], state)
    if shop.is_blocking:
        end = greater(end, load(state, 0))
        for stage in range(stages - 1):
            end = greater(end + times[uintp(job), uintp(stage)], load(state, stage + 1))
            store(state, stage, where(counts, end, load(state, stage)))
        end = end + times[uintp(job), uintp(stages - 1)]
        store(state, stages - 1, where(counts, end, load(state, stages - 1)))
    elif mask == ALL_LANES:
        for stage in range(stages):
            end = greater(end, load(state, stage)) + times[uintp(job), uintp(stage)]
            store(state, stage, end)
    else:
        for stage in range(stages):
            free = load(state, stage)
            end = greater(end, free) + times[uintp(job), uintp(stage)]
            store(state, stage, where(counts, end, free))
    return end


@inlined
def _in_open_hours(
    routes: Routes, spans: Ints, machine: int, resumable: int, free: Vector, start: Vector, work: Vector
) -> tuple[Vector, Vector]:
    """The start and the end, once each closed span that some lane reaches is allowed for."""
    closed, span, end = routes.closed, spans[uintp(machine)], start + work
    while not everywhere(end < closed[uintp(span), 0] + 1) and closed[uintp(span), 0] < LATEST:
        closes, opens = closed[uintp(span), 0], closed[uintp(span), 1]
        meets = (end >= closes + 1) & (start < opens)
        if resumable:
            end = where(meets, end + (spread(opens, routes.closed) - greater(start, closes)), end)
            start = where(meets & (start >= closes), opens, start)
        else:
            start = where(meets, opens, start)
            end = start + work
        span += 1
        if everywhere(free >= opens):
            spans[uintp(machine)] = span
    return start, end


@inlined
def _by_routes(
    routes: Routes, space: Workspace, state: Rows, spans: Ints, job: int, counts: Vector, end: Vector, thrift: int
) -> Vector:
    stages, machines, family = len(routes.transfers), len(spans), routes.job_family[uintp(job)]
    options, was_at, held = routes.options, intp(-1), spread(0, state)
    for stage in range(stages):
        first, stop = (
            routes.first_option[uintp(job * stages + stage)],
            routes.first_option[uintp(job * stages + stage + 1)],
        )
        if first == stop:
            continue
        ready = end + routes.transfers[uintp(stage)]
        least = chosen = arrives = spread(2**31 - 1, state)
        for option in range(first, stop):
            machine = intp(options[uintp(option), 0])
            free, work = load(state, machine), spread(options[uintp(option), 1], state)
            start, early = greater(free, ready), spread(0, state)
            if family and routes.first_row[uintp(machine)] >= 0:
                old, row = (
                    load(state, machines + machine),
                    routes.first_row[uintp(machine)] + min(family, routes.unpaired),
                )
                if routes.unpaired < LANES:
                    changeover = pick_among_first(routes.changeovers, row, lesser(old, routes.unpaired))
                else:
                    changeover = pick(routes.changeovers, row, lesser(old, routes.unpaired))
                changeover = where(old == family, 0, changeover)
                work = work + changeover
                if routes.is_ahead[uintp(machine)]:
                    start, early = greater(free, ready - changeover), changeover
            start, its_end = _in_open_hours(routes, spans, machine, routes.resumable[uintp(stage)], free, start, work)
            score = (its_end - ready) * 4 + work * thrift
            is_better = score < least
            least, chosen = lesser(score, least), where(is_better, machine, chosen)
            end, arrives = where(is_better, its_end, end), where(is_better, start + early, arrives)
        chosen = where(counts, chosen, -1)
        for option in range(first, stop):
            machine = intp(options[uintp(option), 0])
            store(state, machine, where(chosen == machine, end, load(state, machine)))
            if family:
                store(state, machines + machine, where(chosen == machine, family, load(state, machines + machine)))
        if routes.is_limited[uintp(stage)] and was_at >= 0:
            for machine in range(routes.first_machine[uintp(was_at)], routes.first_machine[uintp(was_at + 1)]):
                store(state, machine, where(held == machine, arrives, load(state, machine)))
        was_at, held = stage, chosen
        store(space.spare, SPARE_ROWS + stage, chosen)
    return end


@outlined
def run_steps(
    shop: SequenceShop, routes: Routes | None, space: Workspace, state: Rows, spans: Ints, count: int, thrift: int
) -> None:
    """Take the first `count` of `space.steps`, and add what each job is charged to the lanes' costs.

    The last job's end stays in the row LAG of `space.spare`, and its machines in the rows from SPARE_ROWS on.
    """
    spare = space.spare
    bits, cost = load(spare, BITS), load(spare, COST)
    for step in range(count):
        job, mask = space.steps[uintp(step), 0], space.steps[uintp(step), 1]
        counts = (bits & mask) >= 1
        if routes is None:
            end = _along_the_line(shop, state, job, mask, counts)
        else:
            end = _by_routes(routes, space, state, spans, job, counts, spread(shop.left[uintp(job)], state), thrift)
        cost = cost + where(counts, greater(end - shop.target[uintp(job)], 0) * shop.weight[uintp(job)], 0)
        store(spare, LAG, end)
    store(spare, COST, cost)
