"""Dispatching rules. Each gives a job a rank at every stage, and the lowest goes first."""

from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import TypeAlias

from ...shop.model import Job, least
from ...shop.situation import Priorities, Situation
from ...shop.ticks import NEVER

Rule: TypeAlias = Callable[[Job], Iterable[int]]


def _time_here(job: Job) -> list[int]:
    return [least(time) for time in job.times]


def _work_remaining(job: Job) -> list[int]:
    return list(accumulate(reversed(_time_here(job))))[::-1]


def _total_work(job: Job) -> list[int]:
    return [sum(_time_here(job))] * len(job.times)


def _due_date(job: Job) -> list[int]:
    return [NEVER if job.due is None else job.due] * len(job.times)


def _most(rule: Rule) -> Rule:
    return lambda job: (-rank for rank in rule(job))


RULES: dict[str, Rule] = {
    "spt": _time_here,
    "lpt": _most(_time_here),
    "lwrf": _work_remaining,
    "mwrf": _most(_work_remaining),
    "ltwf": _total_work,
    "mtwf": _most(_total_work),
    "edd": _due_date,
}


def fifo(situation: Situation) -> Priorities:
    return Priorities(tuple(state.job.id for state in situation.jobs))


def ranked(situation: Situation, rule: Rule) -> Priorities:
    return Priorities(fifo(situation).sequence, {state.job.id: tuple(rule(state.job)) for state in situation.jobs})
