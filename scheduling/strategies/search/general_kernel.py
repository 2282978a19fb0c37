"""Anneal each stage's order of jobs, and their machines, under every constraint and any objective.

A stage is timed by taking its jobs in order, each to its pinned machine or else to the one where it ends first. That
is just what the agents do once every operation is pinned and ranked by its start. Expedited jobs are the exception:
they stay unpinned, so they are fitted in where the agents would let them in.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numba import intp
from numpy.typing import NDArray

from ....shop.ticks import NEVER
from ...compiled import compiled, compiled_in_place, inlined
from ...general_kernel import end_with_pauses, window
from ...tables import Hours, Tables
from ...work import Ints
from .draft import Mask

Floats: TypeAlias = NDArray[np.float64]
Score: TypeAlias = tuple[int, float, int]
"""Blocked operations, weighted lateness, and makespan."""

_FREE, _FAMILY, _OPENS, _CLOSES, _IDLE_UNTIL = range(5)
_KINDS_OF_MOVE = 16
"""One changes only a machine. The others are shared evenly among before, after, and in place of another job."""
_NEAR = 12
_NEARBY_MOVES = 0.7
"""The share of moves that reach no further than _NEAR places."""
_FAMILY_MOVES = 0.3
"""The share of moves that take a job to its kin, and also the share that take its kin along."""
_LONGEST_RUN = 8
_PULL_OF_EVERY_STAGE = 0.25
"""How much of the smoothed makespan is the mean of the stages' spans, rather than the longest."""


class Problem(NamedTuple):
    """`times`, `free` and `transfers` are those of `Work`. At an `alike` stage, any machine does as well as another.

    `frozen[stage]` lists the jobs that go first there, and then -1. `expedited` lists those jobs, highest first. A
    job costs its weight for each tick that it ends after its target. No plan ends before `floor`. A machine is
    rewarded for ending up to `slack` before the last of its stage.
    """

    times: Ints
    free: Ints
    transfers: Ints
    alike: Mask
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
    """The energy is the weighted lateness plus `haste` times a smoothed makespan.

    A share of the moves, `together`, are made at every stage at once.
    """

    temperature: float
    haste: float
    together: float


@compiled_in_place
def _fit(hours: Hours, machine: int, at: int, work: int, resumable: int) -> tuple[int, int, int]:
    """The start and end of work that may begin at `at`, and when the open span of that start closes."""
    while at < NEVER and (resumable or work <= hours.longest_shift[machine]):
        start, at = window(hours, machine, at)
        if start + work <= at:
            return start, start + work, at
        if resumable:
            return start, end_with_pauses(hours, machine, start, work), at
    return NEVER, NEVER, NEVER


@inlined
def _best_machine(
    tables: Tables, hours: Hours, state: Ints, stage: int, job: int, pin: int, ready: int, expedited: bool
) -> tuple[int, int, int]:
    """The machine, start and end, or -1 and NEVER. An expedited job takes the earliest start, others the earliest end.

    `state` remembers an open span of each machine, so that most operations need no look at the hours. A machine that
    stood idle for an expedited job is no place for one that was ready meanwhile: the agents would start that first.
    """
    low, high = (tables.first_machine[stage], tables.first_machine[stage + 1]) if pin < 0 else (pin, pin + 1)
    family, unpaired = tables.job_family[job], tables.changeovers.shape[1] - 1
    taken, start, end, least = -1, NEVER, NEVER, (NEVER, NEVER, NEVER)
    for machine in range(low, high):
        free, old, work = state[machine, _FREE], state[machine, _FAMILY], tables.times[tables.row[machine], job]
        if not work:
            continue
        if old != family:
            work += tables.changeovers[stage, min(old, unpaired), min(family, unpaired)]
        begins = max(free, ready)
        ends = begins + work
        if begins < state[machine, _OPENS] or ends > state[machine, _CLOSES]:
            begins, ends, closes = _fit(hours, machine, begins, work, hours.resumable[stage])
            state[machine, _OPENS], state[machine, _CLOSES] = begins, closes
        rank = (begins, ends, free) if expedited else (intp(ready < state[machine, _IDLE_UNTIL]), ends, -free)
        if ends < NEVER and rank < least:
            taken, start, end, least = machine, begins, ends, rank
    return taken, start, end


@inlined
def _best_of_alike(state: Ints, low: int, high: int, ready: int) -> int:
    """Of machines that differ only in when they are free: the last to be so by `ready`, or else the first after."""
    chosen, least = low, 2 * NEVER
    for machine in range(low, high):
        wait = state[machine, _FREE] - ready
        distance = NEVER + wait if wait > 0 else -wait
        chosen, least = machine if distance < least else chosen, min(distance, least)
    return chosen


@inlined
def _line_up(problem: Problem, choices: Choices, stage: int, queue: Ints) -> tuple[int, int, int]:
    """Queue the expedited jobs, then the frozen ones, then the rest. Return where each of these groups ends."""
    count = 0
    for job in problem.expedited:
        queue[count] = job
        count += problem.times[stage, job] > 0
    expedited = count
    while problem.frozen[stage, count - expedited] >= 0:
        queue[count] = problem.frozen[stage, count - expedited]
        count += 1
    for place in range(choices.counts[stage]):
        queue[count + place] = choices.orders[stage, place]
    return expedited, count, count + choices.counts[stage]


@inlined
def _bring_forward(queue: Ints, low: int, high: int, left: Ints, by: int) -> None:
    """Of `queue[low:high]`, put first the first job that has left by then, or else the one that leaves soonest."""
    chosen = low
    for place in range(low, high):
        if left[queue[place]] < left[queue[chosen]]:
            chosen = place
        if left[queue[place]] <= by:
            break
    job = queue[chosen]
    while chosen > low:
        queue[chosen], chosen = queue[chosen - 1], chosen - 1
    queue[low] = job


@compiled_in_place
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
    """The queue has two heads. An expedited job cuts in if it is ready by the start of the job whose `turn` it is."""
    low, high, transfer = tables.first_machine[stage], tables.first_machine[stage + 1], problem.transfers[stage]
    before, left, reach = timing.left[stage], timing.left[stage + 1], choices.reach[stage]
    for machine in range(low, high):
        state[machine, _FREE], state[machine, _FAMILY] = problem.free[machine], tables.machine_family[machine]
        state[machine, _OPENS] = state[machine, _CLOSES] = state[machine, _IDLE_UNTIL] = 0
    for job in range(len(left)):
        left[job] = before[job]
    expedited, frozen, count = _line_up(problem, choices, stage, queue)
    hurried, turn, cuts_in = 0, expedited, expedited == count
    blocked = last = 0
    while hurried < expedited or turn < count:
        if cuts_in or (reach > 1 and turn >= frozen):
            soonest = NEVER
            for machine in range(low, high):
                soonest = min(soonest, state[machine, _FREE])
            first, stop = (hurried, expedited) if cuts_in else (turn, min(turn + reach, count))
            _bring_forward(queue, first, stop, before, soonest - transfer)
        job = queue[hurried if cuts_in else turn]
        pin, ready = choices.pins[stage, job], min(before[job] + transfer, NEVER)
        if pin < 0 and problem.alike[stage] and not expedited:
            pin = _best_of_alike(state, low, high, ready)
        machine, start, end = _best_machine(tables, hours, state, stage, job, pin, ready, cuts_in)
        if not cuts_in:
            for place in range(hurried, expedited):
                cuts_in |= before[queue[place]] + transfer <= start
            if cuts_in:
                continue
        timing.starts[stage, job], timing.machines[stage, job], left[job] = start, machine, end
        if machine < 0:
            blocked += 1
        else:
            state[machine, _IDLE_UNTIL] = start if cuts_in and start > state[machine, _FREE] else 0
            state[machine, _FREE], last = end, max(last, end)
            state[machine, _FAMILY] = tables.job_family[job] or state[machine, _FAMILY]
        hurried, turn = hurried + cuts_in, turn + 1 - cuts_in
        cuts_in = turn == count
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
    return blocked, lateness, makespan, longest + _PULL_OF_EVERY_STAGE * (total / stages - longest)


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


@compiled_in_place
def _change(tables: Tables, choices: Choices, stage: int, low: int, high: int, run: Ints) -> None:
    """Choose a move by this stage's order, and make it at the stages from `low` up to `high`.

    Where there are families, it often takes a job to its kin, or takes along those of its kin that follow it.
    """
    order, pins, count, families = choices.orders[stage], choices.pins[stage], choices.counts[stage], tables.job_family
    source, kind = _draw(count), _draw(intp(_KINDS_OF_MOVE))
    job = order[source]
    if pins[job] >= 0 and (kind == 0 or count == 1):
        pins[job] = tables.first_machine[stage] + _draw(tables.first_machine[stage + 1] - tables.first_machine[stage])
        return
    near = min(count, 2 * _NEAR + 1) if np.random.random() < _NEARBY_MOVES else count
    target = max(0, min(source - near // 2, count - near)) + _draw(near)
    if families[job] and np.random.random() < _FAMILY_MOVES:
        for _ in range(4 * _NEAR):
            if target != source and families[order[target]] == families[job]:
                break
            target = _draw(count)
    if target == source:
        target = (source + 1) % count
    other, side, length = order[target], kind % 3 - 1, 1
    run[0] = job
    if side and families[job] and np.random.random() < _FAMILY_MOVES:
        for place in range(source + 1, count):
            if pins[order[place]] == pins[job]:
                if length == len(run) or place == target or families[order[place]] != families[job]:
                    break
                run[length] = order[place]
                length += 1
    for changed in range(low, high if other != job else low):
        for index in range(length):
            _move(tables, choices, changed, run[index], run[index - 1] if index else other, 1 if index else side)


@compiled_in_place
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
    zero = intp(0)  # a literal would have each callee compiled once more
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
