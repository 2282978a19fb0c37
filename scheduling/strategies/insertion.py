"""The sequence by insertion that `his` and `neh` share. They differ only in how they judge a trial."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np

from ...shop.situation import JobState, Situation
from ..work import Ints
from .rules import RULES, least_by_stage

Progress: TypeAlias = Callable[[int, int], None]
"""Is told the work done so far and the work in all. An exception that it raises cancels the strategy."""

Judge: TypeAlias = Callable[[Ints, int], int]
"""Takes jobs by priority followed by a new one, and the lowest position allowed; gives the earliest best position.

Jobs are numbered as they stand in the situation.
"""


def by_rule(situation: Situation, rule: str) -> list[int]:
    """The jobs in the order of a rule that ranks them alike at every stage, ties by index."""
    shop, states = situation.shop, situation.jobs
    keys = [(RULES[rule](state.job, least_by_stage(shop, state.job))[0], state.index) for state in states]
    return sorted(range(len(states)), key=keys.__getitem__)


def sequence_by_insertion(situation: Situation, turns: list[int], judge: Judge, *, with_started: bool) -> list[int]:
    """The unstarted jobs (Q2) are inserted as they stand in `turns`, behind the started ones (Q1).

    `with_started` says whether Q1 takes part in the trials.
    """
    states = situation.jobs
    starts = {job: state.started for job, state in enumerate(states) if state.started is not None}
    q1 = sorted(starts, key=starts.__getitem__)
    q2 = [job for job in turns if job not in starts]
    if len(q2) < 2:
        return list(range(len(states)))
    # Putting the first job before or after the second makes the earliest position the one that keeps Q2's order.
    q2[0], q2[1] = q2[1], q2[0]
    inserted: list[int] = []
    for job, follows in _insertions(states, q1 if with_started else [], q2, judge):
        inserted.insert(0 if follows is None else inserted.index(follows) + 1, job)
    return q1 + inserted


def _insertions(
    states: tuple[JobState, ...], q1: list[int], q2: list[int], judge: Judge
) -> Iterator[tuple[int, int | None]]:
    """Each job of Q2, with the one that it goes right behind, if any.

    An expedited job ranks first wherever it stands. So all its positions tie, as do those on either side of it.
    """
    order = np.zeros(len(q1) + len(q2), np.int64)
    ahead = sorted(q1, key=lambda job: -states[job].expedited)
    count = len(ahead)
    order[:count] = ahead
    for job in q2:
        order[count] = job
        if states[job].expedited:
            position = sum(states[other].expedited > states[job].expedited for other in ahead)
            ahead.append(job)
        else:
            position = judge(order[: count + 1], len(ahead))
        yield job, int(order[position - 1]) if position > len(ahead) else None
        order[position + 1 : count + 1] = order[position:count]
        order[position] = job
        count += 1
