"""Pins: the jobs that the user has told a machine to do next."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..work import Ints, Work

UNPINNED = -1


class Pins(NamedTuple):
    """A machine's open pins are `jobs[first[machine] : first[machine + 1]]`, in order.

    `machine[job, stage]` is the machine that an operation is pinned to, or UNPINNED.
    """

    first: Ints
    jobs: Ints
    machine: Ints


def pins_of(work: Work) -> Pins:
    """A pin that cannot be met lapses, and is left out: its operation has started, or its machine cannot do it."""
    situation = work.situation
    pinned = np.full(work.times.shape[::-1], UNPINNED, np.int64)
    column, times = work.machine_times
    lists: list[list[int]] = []
    for number, (name, stage) in enumerate(situation.shop.stage_of.items()):
        jobs = (work.job_numbers[job] for job in situation.pins.get(name, ()) if job in work.job_numbers)
        lists.append([job for job in jobs if times[job, column[number]]])
        pinned[lists[-1], stage] = number
    return Pins(
        np.array([0, *accumulate(map(len, lists))], np.int64),
        np.array([job for jobs in lists for job in jobs], np.int64),
        pinned,
    )
