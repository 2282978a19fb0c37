"""Shared staff and tools: an operation gets all that it needs, or does not start."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...shop.dispatch import resource_use
from ...shop.model import Needs
from ...shop.ticks import Time
from ..work import Ints, Work

NOTHING = 0
"""The number of the empty list of needs."""


class Resources(NamedTuple):
    """Lists of needs are numbered: list `n` is `needs[first_need[n] : first_need[n + 1]]`.

    Each entry is a resource's number, and takes one unit of it. An operation holds the list `of_stage[stage]` once,
    and `of_job[job, stage]` for each of its jobs. A changeover that takes time holds `of_changeover[machine]` as well.
    `count` is by resource. `held` has a row (resource, until) for each unit that running work holds.
    """

    count: Ints
    first_need: Ints
    needs: Ints
    of_stage: Ints
    of_job: Ints
    of_changeover: Ints
    held: Ints


def resources_of(work: Work) -> Resources:
    situation, shop = work.situation, work.situation.shop
    resources = {resource.name: number for number, resource in enumerate(shop.resources)}
    lists: dict[Needs, int] = {(): NOTHING}
    of_stage = [lists.setdefault(stage.needs, len(lists)) for stage in shop.stages]
    of_changeover = [lists.setdefault(shop.changeover_of(machine).needs, len(lists)) for machine in shop.stage_of]
    of_job = np.zeros(work.times.shape[::-1], np.int64)
    for job, state in enumerate(situation.jobs):
        for stage, needs in state.job.needs.items():
            of_job[job, shop.stage_index[stage]] = lists.setdefault(needs, len(lists))
    held = [(resources[need], until) for need, until in _held(work) if until > situation.now]
    return Resources(
        np.array([resource.count for resource in shop.resources], np.int64),
        np.cumsum([0, *map(len, lists)], dtype=np.int64),
        np.array([resources[need] for needs in lists for need in needs], np.int64),
        np.array(of_stage, np.int64),
        of_job,
        np.array(of_changeover, np.int64),
        np.array(held, np.int64).reshape(-1, 2),
    )


def _held(work: Work) -> Iterator[tuple[str, Time]]:
    situation, numbers = work.situation, work.job_numbers
    for machine in situation.machines:
        if machine.operation:
            jobs = [situation.jobs[numbers[each.job]].job for each in machine.operations if each.job in numbers]
            yield from ((name, until) for name, (_, until) in resource_use(situation.shop, machine.operation, jobs))
