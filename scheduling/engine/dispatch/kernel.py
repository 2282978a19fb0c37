"""The clock of the dispatch driver, and its trials of one job at several positions."""

from ....shop.ticks import NEVER, Time
from ...compiled import compiled_in_place, expect_short_loops, inlined, outlined
from ...constraints.buffers import fill_places
from ...constraints.pins import NO_JOB, next_job
from ...constraints.resources import take_back
from ...references import by_reference, copy_row
from ...work import Ints
from .arrays import CHECKPOINT, CURRENT, OPENING, Dispatch, Plant
from .negotiation import negotiate
from .plant import call_next, end_changeover, invite
from .queues import add, is_listed, next_arrival, rank_jobs, remove, send

_NO_MACHINE = -2


@inlined
def _advance_stage_by_stage(shop: Dispatch, until: Time, limit: Time) -> Time:
    """Play all instants before `until`, and give the next. No stage depends on a later one, so each runs on its own."""
    machines, next_instant = shop.machines, NEVER
    for stage in range(len(shop.routes.transfers)):
        first, stop = shop.routes.first_machine[stage], shop.routes.first_machine[stage + 1]
        while True:
            wake = free = NEVER
            for machine in range(first, stop):
                wake, free = min(wake, machines.wake[machine]), min(free, machines.free[machine])
            now = min(wake if shop.queues.listed[stage] else NEVER, max(next_arrival(shop.queues, stage), free))
            if now >= until:
                break
            negotiate(shop, None, stage, now)
        if shop.bound[0] >= limit:
            return NEVER
        next_instant = min(next_instant, now)
    return next_instant


@inlined
def _play_instant(shop: Dispatch, plant: Plant, now: Time) -> Time:
    """Gives the next instant. A start frees only machines of earlier stages, so one pass from the last is enough."""
    machines, first_machine, stages = shop.machines, shop.routes.first_machine, len(shop.routes.transfers)
    for stage in range(stages):
        for machine in range(first_machine[stage], first_machine[stage + 1]):
            if plant.boarding.at[machine] <= now:
                end_changeover(shop, plant, stage, machine, now)
    take_back(plant.usage, now, _NO_MACHINE)
    for stage in range(stages - 1, -1, -1):
        negotiate(shop, plant, stage, now)
        fill_places(plant.buffers, plant.occupancy, machines.free, shop.ranking.rank, stage, now)
    next_instant = NEVER
    for stage in range(stages):
        next_instant = min(next_instant, next_arrival(shop.queues, stage))
    for machine in range(len(machines.wake)):
        wake = machines.wake[machine]
        next_instant = min(next_instant, plant.boarding.at[machine], wake if wake > now else NEVER)
    return next_instant


@outlined
def _break_deadlock(shop: Dispatch, plant: Plant) -> Time:
    """Nothing is due: drop the plan's directions, or else one pin. Gives the instant to play again, or NEVER."""
    first_machine, named = shop.routes.first_machine, plant.directions.named
    for machine in range(len(shop.machines.closes)):
        shop.machines.closes[machine] = 0
    latest: Time = plant.latest[0]
    if not plant.undirected[0]:
        plant.undirected[0] = True
        for machine in range(len(plant.named_turns)):
            plant.named_turns[machine] = named.first[machine + 1]
        for job in range(len(plant.waits_for)):
            if 0 <= plant.waits_for[job] < len(first_machine) - 1 and plant.ready[job] < NEVER:
                invite(shop, plant.waits_for[job], job)
        return latest
    for idle_only in (True, False):
        for stage in range(len(first_machine) - 1):
            for machine in range(first_machine[stage], first_machine[stage + 1]):
                is_idle = shop.machines.free[machine] <= latest and not plant.occupancy.held[machine]
                if next_job(plant.pins, plant.pin_turns, machine) != NO_JOB and (is_idle or not idle_only):
                    plant.pin_turns[machine] += 1
                    call_next(shop, plant.pins, plant.pin_turns, stage, machine)
                    return latest
    return NEVER


@inlined
def _advance(shop: Dispatch, plant: Plant | None, until: Time, limit: Time) -> Time:
    if plant is None:
        return _advance_stage_by_stage(shop, until, limit)
    now: Time = shop.clock[0]
    while now < until and shop.bound[0] < limit:
        now = _play_instant(shop, plant, now)
        if now >= NEVER:
            now = _break_deadlock(shop, plant)
    return now


@inlined
def _open(shop: Dispatch, plant: Plant | None) -> None:
    """Send the ranked jobs to their first stages."""
    routes, stages = shop.routes, len(shop.routes.transfers)
    copy_row(shop.memory, OPENING, CURRENT)
    for index in range(len(routes.left)):
        job = shop.ranking.by_ready[index]
        if shop.ranking.rank[job, 0] >= 0:
            stage, shop.bound[0] = routes.next_stage[job, 0], max(shop.bound[0], routes.ended[job])
            if stage < stages and routes.left[job] < NEVER:
                ready = routes.left[job] + routes.transfers[stage]
                send(shop.queues, stage, job, ready)
                if plant is not None:
                    plant.waits_for[job], plant.ready[job], plant.latest[0] = stage, ready, max(plant.latest[0], ready)
    if plant is not None:
        for stage in range(stages):
            for machine in range(routes.first_machine[stage], routes.first_machine[stage + 1]):
                call_next(shop, plant.pins, plant.pin_turns, stage, machine)
                call_next(shop, plant.directions.named, plant.named_turns, stage, machine)


@inlined
def _move(shop: Dispatch, job: int, position: int) -> None:
    for stage in range(len(shop.routes.transfers)):
        if is_listed(shop.queues, stage, shop.ranking.rank[job, stage]):
            remove(shop.queues, stage, shop.ranking.rank[job, stage])
            add(shop.queues, stage, 2 * position)
        shop.ranking.rank[job, stage] = 2 * position


@compiled_in_place
def run_trials(
    dispatch: Dispatch,
    plant_or_none: Plant | None,
    orders: Ints,
    positions: tuple[int, int, int],
    makespans: Ints,
    ends: Ints,
) -> None:
    """Try the last job of `orders` at each of `range(*positions)`, and fill `makespans[position - positions[0]]`.

    `orders` has one row for all stages. It may have one for each stage if only the last position is tried. If `ends`
    has rows, `ends[trial, row of the order]` is filled too. If it has none, a trial is given up once it cannot beat an
    earlier one, and its makespan may then be too low.

    Until the new job starts, the shop runs as it would with that job at any later position. So each trial resumes
    from a checkpoint that the trial before took shortly before that start.
    """
    shop, plant, jobs = by_reference(dispatch), by_reference(plant_or_none), orders.shape[1]
    expect_short_loops()
    if not jobs:
        return
    rank_jobs(shop, by_reference(orders))
    _open(shop, plant)
    new, limit, stride = orders[0, jobs - 1], NEVER, shop.pace * (1 + jobs // 128)
    for position in range(positions[0], positions[1], positions[2]):
        if position > positions[0]:
            copy_row(shop.memory, CHECKPOINT, CURRENT)
        if position < jobs - 1 or position > positions[0]:
            _move(shop, new, position)
        is_shared = position + positions[2] < positions[1]
        while True:
            is_shared &= shop.ended[new] == shop.routes.ended[new]
            if is_shared:
                copy_row(shop.memory, CURRENT, CHECKPOINT)
            if shop.clock[0] >= NEVER or shop.bound[0] >= limit:
                break
            until = shop.clock[0] + (stride if is_shared else shop.leap)
            shop.clock[0] = _advance(shop, plant, min(until, NEVER), limit)
        makespans[position - positions[0]] = shop.bound[0]
        if len(ends):
            for row in range(jobs):
                ends[position - positions[0], row] = shop.ended[orders[0, row]]
        else:
            limit = min(limit, shop.bound[0])
