"""Pins: the jobs that the user has told a machine to do next. The machines that a plan names work the same way."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..compiled import inlined
from ..work import Ints, Work

UNPINNED = -1
NO_JOB = -1


class Pins(NamedTuple):
    """A machine's open pins are `jobs[first[machine] : first[machine + 1]]`, in order.

    By job and stage: `machine` is the one that the operation is pinned to, and `turn` its index in `jobs`; both are
    UNPINNED if there is none. A driver keeps `turns[machine]`, the index of the machine's next pin.
    """

    first: Ints
    jobs: Ints
    machine: Ints
    turn: Ints


@inlined
def next_job(pins: Pins, turns: Ints, machine: int) -> int:
    job: int = pins.jobs[turns[machine]] if turns[machine] < pins.first[machine + 1] else NO_JOB
    return job


@inlined
def is_pinned(pins: Pins, turns: Ints, job: int, stage: int) -> bool:
    """Whether the operation has a pin that is still open."""
    machine = pins.machine[job, stage]
    pinned: bool = machine != UNPINNED and pins.turn[job, stage] >= turns[machine]
    return pinned


def pins_of(work: Work) -> Pins:
    """A pin that cannot be met lapses, and is left out: its operation has started, or its machine cannot do it."""
    situation, numbers = work.situation, work.job_numbers
    column, times = work.machine_times
    lists = [
        [numbers[job] for job in situation.pins.get(name, ()) if job in numbers and times[numbers[job], its_column]]
        for name, its_column in zip(situation.shop.stage_of, column.tolist(), strict=True)
    ]
    jobs = np.array([job for each in lists for job in each], np.int64)
    return pins_from(work, np.array([0, *accumulate(map(len, lists))], np.int64), jobs)


def pins_from(work: Work, first: Ints, jobs: Ints) -> Pins:
    machines = np.repeat(np.arange(len(work.free)), np.diff(first))
    stages = np.array(list(work.situation.shop.stage_of.values()))[machines]
    machine, turn = np.full((2, *work.times.shape[::-1]), UNPINNED, np.int64)
    machine[jobs, stages], turn[jobs, stages] = machines, np.arange(len(jobs))
    return Pins(first, jobs, machine, turn)
