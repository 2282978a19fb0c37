"""Anneal each stage's order of jobs, and their machines, under every constraint and any objective.

A stage is timed by taking its jobs in order, each to its pinned machine or else to the one where it ends first. That
is just what the agents do once every operation is pinned and ranked by its start. Expedited jobs are the exception:
they stay unpinned, so they are fitted in where the agents would let them in.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...shop.ticks import NEVER
from ..compiled import compiled, inlined
from ..general_kernel import _end_with_pauses, _window
from ..tables import Hours, Tables
from ..work import Ints

Floats: TypeAlias = NDArray[np.float64]
Score: TypeAlias = tuple[int, float, int]
"""Blocked operations, weighted lateness, and makespan."""

_FREE, _FAMILY, _OPENS, _CLOSES, _IDLE_UNTIL = range(5)
_NEAR = 12
_LONGEST_RUN = 8


class Problem(NamedTuple):
    """`times`, `free` and `transfers` are those of `Work`. A job costs its weight for each tick it ends after its target.

    `frozen[stage]` lists the jobs that go first there, and then -1. `expedited` lists those jobs, highest first. No
    plan ends before `floor`. `slack` is how much earlier than the last of its stage a machine gains by ending.
    """

    times: Ints
    free: Ints
    transfers: Ints
    frozen: Ints
    expedited: Ints
    targets: Ints
    weights: Floats
    floor: int
    slack: int


class Choices(NamedTuple):
    """`orders[stage, :counts[stage]]` are the jobs that may move. `pins[stage, job]` is a machine, or below 0.

    A stage takes the first job that is ready among its next `reach[stage]`; with 1, it keeps strictly to its order.
    """

    orders: Ints
    counts: Ints
    pins: Ints
    reach: Ints


class Timing(NamedTuple):
    """By stage and job. `left` has a further row: each holds when the jobs left the stage before, or NEVER if blocked.

    By stage, `blocked` counts operations, `ends` is the last end, and `spans` is that less a reward for early machines.
    """

    starts: Ints
    machines: Ints
    left: Ints
    blocked: Ints
    ends: Ints
    spans: Floats


class Heat(NamedTuple):
    """The energy is weighted lateness plus `haste` times a smoothed makespan. `together` of the moves change all stages."""

    temperature: float
    haste: float
    together: float


@inlined
def _fit(hours: Hours, machine: int, at: int, work: int, resumable: bool) -> tuple[int, int, int]:
    """The start and end of work that may begin at `at`, and when the open span of that start closes."""
    if not resumable and work > hours.longest_shift[machine]:
        return NEVER, NEVER, NEVER
    start, closes = _window(hours, machine, at)
    while not resumable and start < NEVER and start + work > closes:
        start, closes = _window(hours, machine, closes)
    return start, start + work if start + work <= closes else _end_with_pauses(hours, machine, start, work), closes


@inlined
def _time_stage(
    problem: Problem,
    tables: Tables,
    hours: Hours,
    choices: Choices,
    stage: int,
    timing: Timing,
    queue: Ints,
    state: Ints,
) -> None:
    """`state[machine]` remembers an open span, so that most operations need no look at the hours.

    An expedited job goes as soon as it is ready by the start of the job whose turn it is. The machine that takes it
    was idle until then, so no job that comes later in the order but could have started in that gap may follow it there.
    """
    low, high, transfer = tables.first_machine[stage], tables.first_machine[stage + 1], problem.transfers[stage]
    times, rows, families, changeovers = tables.times, tables.row, tables.job_family, tables.changeovers[stage]
    before, left, pins = timing.left[stage], timing.left[stage + 1], choices.pins[stage]
    starts, machines, unpaired = timing.starts[stage], timing.machines[stage], len(changeovers) - 1
    for machine in range(low, high):
        state[machine, _FREE], state[machine, _FAMILY] = problem.free[machine], tables.machine_family[machine]
        state[machine, _OPENS] = state[machine, _CLOSES] = state[machine, _IDLE_UNTIL] = 0
    for job in range(len(left)):
        left[job] = before[job]

    # The queue holds the expedited jobs, then the frozen ones, then the rest.
    count = 0
    for job in problem.expedited:
        queue[count] = job
        count += problem.times[stage, job] > 0
    hurried = turn = count
    while problem.frozen[stage, count - hurried] >= 0:
        queue[count] = problem.frozen[stage, count - hurried]
        count += 1
    unfrozen, reach = count, choices.reach[stage]
    for place in range(choices.counts[stage]):
        queue[count] = choices.orders[stage, place]
        count += 1

    blocked = last = 0
    cutting_in = -1
    while turn < count or hurried:
        if cutting_in < 0 and reach > 1 and unfrozen <= turn < count:
            soonest, chosen = NEVER, turn
            for machine in range(low, high):
                soonest = min(soonest, state[machine, _FREE])
            for place in range(turn, min(turn + reach, count)):
                if before[queue[place]] < before[queue[chosen]]:
                    chosen = place
                if before[queue[place]] + transfer <= soonest:
                    break
            for place in range(chosen, turn, -1):
                queue[place], queue[place - 1] = queue[place - 1], queue[place]

        taken, start, end = -1, NEVER, NEVER
        if cutting_in >= 0 or turn < count:
            job = queue[turn if cutting_in < 0 else cutting_in]
            ready, family, least = before[job] + transfer, families[job], NEVER
            first, stop = (low, high) if pins[job] < 0 else (pins[job], pins[job] + 1)
            for machine in range(first, stop):
                free, old, work = state[machine, _FREE], state[machine, _FAMILY], times[rows[machine], job]
                begins = max(free, ready)
                if not work or begins >= NEVER:
                    continue
                if old != family:
                    work += changeovers[min(old, unpaired), min(family, unpaired)]
                ends = begins + work
                if begins < state[machine, _OPENS] or ends > state[machine, _CLOSES]:
                    begins, ends, closes = _fit(hours, machine, begins, work, hours.resumable[stage] > 0)
                    state[machine, _OPENS], state[machine, _CLOSES] = begins, closes
                    if ends >= NEVER:
                        continue
                if cutting_in >= 0:
                    rank, wins_tie = begins, ends < end or (ends == end and free < state[taken, _FREE])
                else:
                    rank = ends + (NEVER // 2 if ready < state[machine, _IDLE_UNTIL] else 0)
                    wins_tie = begins > start or (begins == start and free > state[taken, _FREE])
                if rank < least or (rank == least and wins_tie):
                    taken, start, end, least = machine, begins, ends, rank

        if cutting_in >= 0:
            for place in range(cutting_in, hurried - 1):
                queue[place] = queue[place + 1]
            hurried, cutting_in = hurried - 1, -1
            if taken >= 0:
                state[taken, _IDLE_UNTIL] = start if start > state[taken, _FREE] else 0
        else:
            if hurried:
                soonest = NEVER
                for machine in range(low, high):
                    soonest = min(soonest, state[machine, _FREE])
                earliest = start + 1 if start < NEVER else 2 * NEVER
                for place in range(hurried):
                    if max(before[queue[place]] + transfer, soonest) < earliest:
                        cutting_in, earliest = place, max(before[queue[place]] + transfer, soonest)
                if cutting_in >= 0:
                    continue
            turn += 1
            if taken >= 0:
                state[taken, _IDLE_UNTIL] = 0
        starts[job], machines[job], left[job] = start, taken, end
        if taken < 0:
            blocked += 1
            continue
        state[taken, _FREE], last = end, max(last, end)
        if family:
            state[taken, _FAMILY] = family

    early = 0.0
    for machine in range(low, high):
        early += max(0, min(last - state[machine, _FREE], problem.slack))
    timing.blocked[stage], timing.ends[stage] = blocked, last
    timing.spans[stage] = last - early / (2 * (high - low))


@inlined
def _score(problem: Problem, timing: Timing) -> tuple[int, float, int, float]:
    """The `Score`, and a smoothed makespan, to which every stage adds a little."""
    stages = len(timing.ends)
    blocked, makespan, longest, total, lateness = 0, problem.floor, 0.0, 0.0, 0.0
    for stage in range(stages):
        blocked, makespan = blocked + timing.blocked[stage], max(makespan, timing.ends[stage])
        longest, total = max(longest, timing.spans[stage]), total + timing.spans[stage]
    for job in range(len(problem.targets)):
        end = timing.left[stages, job]
        if end < NEVER:
            lateness += problem.weights[job] * max(0, end - problem.targets[job])
    return blocked, lateness, makespan, 0.75 * longest + 0.25 * total / stages


@inlined
def _draw(count: int) -> int:
    return int(np.random.random() * count)


@inlined
def _move(tables: Tables, choices: Choices, stage: int, job: int, other: int, side: int) -> None:
    """Put a job just before the other (-1), just after it (1) or in its place (0), and on its machine if pinned."""
    order, pins = choices.orders[stage], choices.pins[stage]
    source = target = -1
    for place in range(choices.counts[stage]):
        source = place if order[place] == job else source
        target = place if order[place] == other else target
    if source < 0 or target < 0:
        return
    machine, others = pins[job], pins[other]
    if others >= 0 and tables.times[tables.row[others], job]:
        pins[job] = others
    if side == 0:
        order[source], order[target] = other, job
        if machine >= 0 and tables.times[tables.row[machine], other]:
            pins[other] = machine
        return
    step = 1 if source < target else -1
    for place in range(source, target if side == step else target - step, step):
        order[place], order[place + step] = order[place + step], job


@inlined
def _change(tables: Tables, choices: Choices, stage: int, low: int, high: int, run: Ints) -> None:
    """Choose a move by this stage's order, and make it at the stages from `low` up to `high`.

    Where there are families, it often takes a job to its kin, or takes along those of its kin that follow it.
    """
    order, pins, count, families = choices.orders[stage], choices.pins[stage], choices.counts[stage], tables.job_family
    source, kind = _draw(count), _draw(np.int64(16))
    job = order[source]
    if pins[job] >= 0 and (kind == 0 or count == 1):
        pins[job] = tables.first_machine[stage] + _draw(tables.first_machine[stage + 1] - tables.first_machine[stage])
        return
    near = min(count, 2 * _NEAR + 1) if np.random.random() < 0.7 else count
    target = max(0, min(source - near // 2, count - near)) + _draw(near)
    if families[job] and np.random.random() < 0.3:
        for _ in range(4 * _NEAR):
            if target != source and families[order[target]] == families[job]:
                break
            target = _draw(count)
    if target == source:
        target = (source + 1) % count
    other, side, length = order[target], kind % 3 - 1, 1
    run[0] = job
    if side and families[job] and np.random.random() < 0.3:
        for place in range(source + 1, count):
            if pins[order[place]] == pins[job]:
                if length == len(run) or place == target or families[order[place]] != families[job]:
                    break
                run[length] = order[place]
                length += 1
    for changed in range(low, high if other != job else low):
        for index in range(length):
            _move(tables, choices, changed, run[index], run[index - 1] if index else other, 1 if index else side)


@inlined
def _copy_rows(source: Ints, target: Ints, low: int, high: int) -> None:
    for row in range(low, high):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@compiled
def anneal(
    problem: Problem,
    tables: Tables,
    hours: Hours,
    choices: Choices,
    heat: Heat,
    steps: int,
    seed: int,
    timing: Timing,
    best: tuple[Ints, Ints],
    record: Score,
) -> Score:
    """Change `choices`, and leave `timing` true to them. Return the best score so far.

    The starts and machines of a plan that beats `record` go into `best`. No stage depends on a later one, so timing
    resumes at the first stage that has changed since it was last timed. The first and last steps change nothing.
    """
    np.random.seed(seed)
    stages, jobs = problem.times.shape
    queue, run = np.zeros(jobs + 1, np.int64), np.zeros(_LONGEST_RUN, np.int64)
    state = np.zeros((len(problem.free), 5), np.int64)
    orders, pins = np.zeros((stages, jobs), np.int64), np.zeros((stages, jobs), np.int64)
    zero = np.int64(0)
    _copy_rows(choices.orders, orders, zero, stages)
    _copy_rows(choices.pins, pins, zero, stages)
    stale, blocked, energy = zero, NEVER, np.inf
    for step in range(steps + 2):
        low = high = stages
        if 0 < step <= steps:
            stage = _draw(stages)
            while not choices.counts[stage]:
                stage = _draw(stages)
            low, high = (zero, stages) if np.random.random() < heat.together else (stage, stage + 1)
            _change(tables, choices, stage, low, high, run)
        for stage in range(min(stale, low), stages):
            _time_stage(problem, tables, hours, choices, stage, timing, queue, state)
        now_blocked, lateness, makespan, span = _score(problem, timing)
        if (now_blocked, lateness, makespan) < record:
            record = now_blocked, lateness, makespan
            _copy_rows(timing.starts, best[0], zero, stages)
            _copy_rows(timing.machines, best[1], zero, stages)
        tried = lateness + heat.haste * span
        if now_blocked < blocked or (
            now_blocked == blocked and tried <= energy - heat.temperature * np.log(1 - np.random.random())
        ):
            stale, blocked, energy = stages, now_blocked, tried
            _copy_rows(choices.orders, orders, low, high)
            _copy_rows(choices.pins, pins, low, high)
        else:
            stale = low
            _copy_rows(orders, choices.orders, low, high)
            _copy_rows(pins, choices.pins, low, high)
    return record
