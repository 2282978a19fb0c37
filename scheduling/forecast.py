"""What the shop will do under given priorities, if nothing else happens."""

from heapq import heapify, heappop, heappush, heapreplace

import numpy as np

from ..shop.features import Feature
from ..shop.schedule import Operation
from ..shop.situation import Plan, Priorities, Situation
from ..shop.ticks import NEVER
from .ranking import gives_directions, orders_of
from .work import Ints, Work, work_of

WITHOUT_A_KERNEL = Feature.SPEEDS | Feature.TRANSFERS | Feature.EXPEDITED | Feature.TARDINESS | Feature.FLOW_TIME
"""Identical machines that never close need two heaps a stage, and no compiler."""


def forecast(situation: Situation, priorities: Priorities) -> Plan:
    """The operations stand as those under way first, and then by stage and start."""
    work, orders = work_of(situation), orders_of(situation, priorities)
    if work.features in WITHOUT_A_KERNEL and not gives_directions(priorities):
        operations, blocked = _on_identical_machines(work, orders)
    else:
        from .engine.dispatch.outcome import dispatched

        operations, blocked = dispatched(work, priorities, orders)
    return Plan(
        priorities,
        tuple(operations),
        blocked=tuple(situation.jobs[job].job.id for job in blocked),
        makespan=max([situation.finished, *[operation.end for operation in operations]]),
    )


def _on_identical_machines(work: Work, orders: Ints) -> tuple[list[Operation], Ints]:
    operations, left, ids = list(work.under_way), work.left.copy(), list(work.job_numbers)
    for stage, order in enumerate(orders):
        left_by_rank = left[order]
        operations += _run_stage(work, stage, order, left_by_rank, ids)
        left[order] = left_by_rank
    return operations, np.flatnonzero(left >= NEVER)


def _run_stage(work: Work, stage: int, order: Ints, left: Ints, ids: list[str]) -> list[Operation]:
    """`left` is when each job of the order left the stage before. It is moved on, to NEVER if the job is blocked."""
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
