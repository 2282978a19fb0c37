"""The insertion of Nawaz, Enscore and Ham, judged in an empty shop with one machine a stage."""

import numpy as np

from ...shop.situation import Situation
from ..compiled import compiled
from ..work import Ints, least_times
from .insertion import Progress, by_rule, sequence_by_insertion


def neh_sequence(situation: Situation, progress: Progress | None = None) -> tuple[str, ...]:
    by_stage, _ = least_times(situation.shop, [state.job for state in situation.jobs])
    times = by_stage.T.copy()
    unstarted = sum(state.started is None for state in situation.jobs)

    def judge(order: Ints, low: int) -> int:
        position = best_position(times, order, low)
        if progress:
            progress(len(order) ** 2, unstarted**2)
        return position

    sequence = sequence_by_insertion(situation, by_rule(situation, "mtwf"), judge, with_started=False)
    return tuple(situation.jobs[job].job.id for job in sequence)


def warm() -> None:
    best_position(np.zeros((1, 1), np.int64), np.zeros(1, np.int64), 0)


@compiled
def best_position(times: Ints, order: Ints, low: int) -> int:
    """Judge every position in one pass, as Taillard does. `times` is by job and stage.

    `tails[position, stage]` is the longest chain of work that waits for that stage's machine among the jobs from
    the position on. A trial's makespan is the greatest sum of a tail and the time at which its machine is free.
    """
    stages, placed = times.shape[1], len(order) - 1
    tails = np.zeros((placed + 1, stages), np.int64)
    for position in range(placed - 1, -1, -1):
        chain = 0
        for stage in range(stages - 1, -1, -1):
            tails[position, stage] = tails[position + 1, stage]
            time = times[order[position], stage]
            if time:
                chain = max(chain, tails[position, stage]) + time
                tails[position, stage] = chain
    free = np.zeros(stages, np.int64)
    best = least_makespan = -1
    for position in range(placed + 1):
        makespan = new_end = end = 0
        for stage in range(stages):
            busy_until = free[stage]
            time = times[order[placed], stage]
            if time:
                busy_until = new_end = max(new_end, busy_until) + time
            makespan = max(makespan, busy_until + tails[position, stage])
            time = times[order[position], stage]
            if time:
                free[stage] = end = max(end, free[stage]) + time
        if position == low or makespan < least_makespan:
            best, least_makespan = position, makespan
    return best
