"""The operations that the dispatch kernel has recorded."""

from collections import defaultdict

import numpy as np
from msgspec.structs import replace

from ....shop.model import Job
from ....shop.schedule import Operation
from ....shop.situation import Priorities
from ....shop.ticks import NEVER
from ...work import Ints, Work
from ..problem import problem_of
from .arrays import END, START
from .dispatcher import Dispatcher, Workspace


def dispatched(work: Work, priorities: Priorities, orders: Ints) -> tuple[list[Operation], Ints]:
    """The operations, those under way first and then by stage and start, and the numbers of the blocked jobs."""
    problem = problem_of(work)
    while True:
        space = Dispatcher(problem, priorities).play(orders)
        if (longer := problem.reaching(int(space.shop.bound[0]))) is None:
            break
        problem = longer
    operations = [*work.under_way, *_started(work, space.shop.operations)]
    unstarted = (space.shop.operations[:, :, END] >= NEVER) & (work.times.T > 0)
    return _with_leaves(work, space, operations), np.flatnonzero(unstarted.any(axis=1) | (work.left >= NEVER))


def _started(work: Work, records: Ints) -> list[Operation]:
    shop, states = work.situation.shop, work.situation.jobs
    ids, names = list(work.job_numbers), list(work.machine_numbers)
    jobs, stages = np.nonzero(records[:, :, END] < NEVER)
    order = np.lexsort((records[jobs, stages, START], stages))
    jobs, stages = jobs[order], stages[order]
    machines, starts, ends, changeovers, times = records[jobs, stages].T
    columns = (column.tolist() for column in (jobs, stages, machines, starts, ends, changeovers))
    operations = [
        Operation(ids[job], stage, names[machine], start, end, changeover)
        for job, stage, machine, start, end, changeover in zip(*columns, strict=True)
    ]
    paused = np.flatnonzero(ends - starts > changeovers + times).tolist()
    batches: dict[tuple[str, int], list[Job]] = defaultdict(list)
    for index in paused:
        batches[operations[index].machine, operations[index].start].append(states[jobs[index]].job)
    for index in paused:
        each = operations[index]
        hours = shop.working_hours(each.machine, shop.needs_of(batches[each.machine, each.start], each.stage))
        _, pauses = hours.work_from(each.start, each.changeover + int(times[index]))
        operations[index] = replace(each, pauses=tuple(pauses))
    return operations


def _with_leaves(work: Work, space: Workspace, operations: list[Operation]) -> list[Operation]:
    if space.plant is None or not space.plant.occupancy.left_at.any():
        return operations
    left_at, stages, states = space.plant.occupancy.left_at.tolist(), len(work.times), work.situation.jobs
    for index, operation in enumerate(operations):
        job = work.job_numbers[operation.job]
        following = states[job].job.next_stage(operation.stage + 1)
        if following < stages and operation.end < left_at[job][following] < NEVER:
            operations[index] = replace(operation, leaves=left_at[job][following])
    return operations
