"""Dispatching rules. Each gives a job a rank at every stage, and the lowest goes first."""

from collections.abc import Callable
from itertools import accumulate
from typing import TypeAlias

from ...shop.model import Job, Shop
from ...shop.situation import Priorities, Situation
from ...shop.ticks import NEVER, Time

Rule: TypeAlias = Callable[[Job, list[Time]], list[int]]
"""Takes a job and its least time at each stage."""


def _time_here(job: Job, times: list[Time]) -> list[int]:
    return times


def _work_remaining(job: Job, times: list[Time]) -> list[int]:
    return list(accumulate(reversed(times)))[::-1]


def _total_work(job: Job, times: list[Time]) -> list[int]:
    return [sum(times)] * len(times)


def _due_date(job: Job, times: list[Time]) -> list[int]:
    return [NEVER if job.due is None else job.due] * len(times)


def _most(rule: Rule) -> Rule:
    return lambda job, times: [-rank for rank in rule(job, times)]


RULES: dict[str, Rule] = {
    "spt": _time_here,
    "lpt": _most(_time_here),
    "lwrf": _work_remaining,
    "mwrf": _most(_work_remaining),
    "ltwf": _total_work,
    "mtwf": _most(_total_work),
    "edd": _due_date,
}


def least_by_stage(shop: Shop, job: Job) -> list[Time]:
    return [shop.least_time(job, stage) for stage in range(len(job.times))]


def fifo(situation: Situation) -> Priorities:
    return Priorities(tuple(state.job.id for state in situation.jobs))


def ranked(situation: Situation, rule: Rule) -> Priorities:
    jobs = (state.job for state in situation.jobs)
    ranks = {job.id: tuple(rule(job, least_by_stage(situation.shop, job))) for job in jobs}
    return Priorities(fifo(situation).sequence, ranks)
