"""What the shop will do under given priorities, if nothing else happens."""

from collections.abc import Callable
from heapq import heapify, heappop, heappush, heapreplace
from typing import TypeAlias

import numpy as np
from msgspec.structs import replace

from ..shop.schedule import Operation
from ..shop.situation import Plan, Priorities, Situation
from ..shop.ticks import NEVER
from .work import Ints, Work, work_of

_StageRunner: TypeAlias = Callable[[int, Ints, Ints], list[Operation]]
"""Takes a stage, the jobs by rank, and when each left the stage before, which it moves on: to NEVER if blocked."""


def forecast(situation: Situation, priorities: Priorities) -> Plan:
    """The operations stand as running ones first, and then by stage and start."""
    work = work_of(situation)
    ids = [state.job.id for state in situation.jobs]
    plain = work.interchangeable and work.always_open and not any(map(any, priorities.machines.values()))
    run_stage = _plain_stages(work, ids) if plain else _general_stages(work, ids, priorities)
    operations = [state.operation for state in situation.jobs if state.operation and state.operation.end < NEVER]
    left = work.left.copy()
    for stage, order in enumerate(_rankings(situation, priorities)):
        left_by_rank = left[order]
        operations += run_stage(stage, order, left_by_rank)
        left[order] = left_by_rank
    return Plan(
        priorities,
        tuple(operations),
        blocked=tuple(ids[job] for job in np.flatnonzero(left >= NEVER)),
        makespan=max([situation.finished, *[operation.end for operation in operations]]),
    )


def _rankings(situation: Situation, priorities: Priorities) -> list[Ints]:
    """For each stage, the jobs from the highest priority to the lowest."""
    states, stages = situation.jobs, len(situation.shop.stages)
    indices = np.array([state.index for state in states], np.int64)
    urgency = np.array([-state.expedited for state in states], np.int64)
    if not priorities.ranks:
        places = {job: place for place, job in enumerate(priorities.sequence)}
        in_sequence = np.array([places.get(state.job.id, len(places)) for state in states], np.int64)
        return [np.lexsort((indices, in_sequence, urgency))] * stages
    last = (NEVER + 1,) * stages
    ranks = np.array([priorities.ranks.get(state.job.id, last) for state in states], np.int64).reshape(-1, stages)
    return [np.lexsort((indices, at_stage, urgency)) for at_stage in ranks.T]


def _plain_stages(work: Work, ids: list[str]) -> _StageRunner:
    """Identical machines that never close need two heaps, and no compiler."""

    def run_stage(stage: int, order: Ints, left: Ints) -> list[Operation]:
        names = work.situation.shop.stages[stage].machines
        machines = [(free, place) for place, free in enumerate(work.free[work.machines_of(stage)].tolist())]
        heapify(machines)
        coming = np.flatnonzero((work.times[stage, order] > 0) & (left < NEVER))
        if machines[0][0] >= NEVER:
            left[coming] = NEVER
            return []
        coming = coming[np.argsort(left[coming])]
        arrivals, ready = coming.tolist(), [*(left[coming] + work.transfers[stage]).tolist(), NEVER]
        jobs, times, ends = order.tolist(), work.times[stage, order].tolist(), left.tolist()
        operations = []
        waiting: list[int] = []
        arrived = now = 0
        for _ in arrivals:
            free, place = machines[0]
            if free > now:
                now = free
            if not waiting and ready[arrived] > now:
                now = ready[arrived]
            while ready[arrived] <= now:
                heappush(waiting, arrivals[arrived])
                arrived += 1
            rank = heappop(waiting)
            ends[rank] = end = now + times[rank]
            heapreplace(machines, (end, place))
            operations.append(Operation(ids[jobs[rank]], stage, names[place], now, end))
        left[:] = ends
        return operations

    return run_stage


def _general_stages(work: Work, ids: list[str], priorities: Priorities) -> _StageRunner:
    from . import general_kernel as kernel
    from .general_trials import GeneralTrials

    shop, trials = work.situation.shop, GeneralTrials(work, priorities)
    names, tables, space = list(shop.stage_of), trials.tables, trials.new_space()

    def run_stage(stage: int, order: Ints, left: Ints) -> list[Operation]:
        space.order[:], space.left[:] = order, left
        kernel.run_stage(trials.outset, tables, trials.hours, space, len(order), stage)
        left[:], found = space.left, space.operations
        ranks = np.flatnonzero(found[:, kernel.END] < NEVER)
        ranks = ranks[np.argsort(found[ranks, kernel.START], kind="stable")]
        jobs, (machines, starts, ends, changeovers) = order[ranks], found[ranks].T
        columns = (column.tolist() for column in (jobs, machines, starts, ends, changeovers))
        operations = [
            Operation(ids[job], stage, names[machine], start, end, changeover)
            for job, machine, start, end, changeover in zip(*columns, strict=True)
        ]
        worked = changeovers + tables.times[tables.row[machines], jobs]
        for index in np.flatnonzero(ends - starts > worked).tolist():
            paused = operations[index]
            _, pauses = shop.hours[paused.machine].work_from(paused.start, int(worked[index]))
            operations[index] = replace(paused, pauses=tuple(pauses))
        return operations

    return run_stage
