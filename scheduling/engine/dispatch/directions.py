"""A plan's named machines and earliest starts, as arrays."""

import numpy as np

from ....shop.situation import Priorities
from ...constraints.pins import UNPINNED, pins_from
from ...ranking import ranks_of
from ..problem import Problem
from .arrays import NO_START, Directions


def directions_of(problem: Problem, priorities: Priorities) -> Directions:
    """A machine's list goes by rank and index alone. An operation that its machine refuses may go anywhere."""
    work, routes = problem.work, problem.routes
    states, stages = work.situation.jobs, len(work.times)
    nothing, numbers = (None,) * stages, work.machine_numbers
    named = [
        UNPINNED if name is None else numbers[name]
        for state in states
        for name in priorities.machines.get(state.job.id, nothing)
    ]
    given = [
        NO_START if start is None else start
        for state in states
        for start in priorities.starts.get(state.job.id, nothing)
    ]
    machines, starts = np.array([named, given], np.int64).reshape(2, len(states), stages)
    starts[work.times.T == 0] = NO_START
    machines[(work.times.T == 0) | (np.take_along_axis(routes.times, routes.column[machines], 1) == 0)] = UNPINNED

    jobs, at = np.nonzero((machines != UNPINNED) & (problem.pins.machine == UNPINNED))
    indices = np.array([state.index for state in states], np.int64)
    order = np.lexsort((indices[jobs], ranks_of(work.situation, priorities)[jobs, at], machines[jobs, at]))
    first = np.searchsorted(machines[jobs, at][order], np.arange(len(work.free) + 1))
    prepares = (starts != NO_START) & (problem.changeovers.ahead[machines] != 0) & (problem.batches.capacity == 0)
    return Directions(
        pins_from(work, first, jobs[order]),
        starts,
        np.where(prepares, machines, UNPINNED),
        np.array([state.expedited for state in states], np.int64),
    )
