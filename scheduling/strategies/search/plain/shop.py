"""The work of a shop whose machines are alike and never close, in numbers small enough for 32-bit lanes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .....shop.ticks import Time
from ....work import Ints, Work

LATEST_KEY = 2**30 - 1
"""Half of what a lane holds, so that two can be added."""


@dataclass(frozen=True)
class PlainShop:
    """Only the `stages`, `jobs` and `machines` that have work to do or can do any; these hold their numbers in `Work`.

    `times`, `left`, `free` and `transfers` are those of `Work`, from `origin` on and in a `unit` that leaves room for a
    job's number in the low `job_bits` of a 32-bit integer. A stage's machines are `first_machine[stage]` up to that of
    the next, by `free`. No plan ends before `bound`. If the units had to be rounded, `bound` is 0.
    """

    stages: Ints
    jobs: Ints
    machines: Ints
    first_machine: Ints
    times: Ints
    left: Ints
    free: Ints
    transfers: Ints
    job_bits: int
    bound: int
    origin: Time
    unit: Time

    @cached_property
    def mean_time(self) -> float:
        return float(self.times[self.times > 0].mean())


def plain_shop(work: Work, bound: Time, to_beat: Time) -> PlainShop:
    """`to_beat` is the makespan of a known plan. A machine that is not back before then is of no use."""
    stages, jobs = np.flatnonzero(work.sure_times.any(axis=1)), np.flatnonzero(work.sure_times.any(axis=0))
    times, transfers, left = work.sure_times[np.ix_(stages, jobs)], work.transfers[stages], work.left[jobs]
    by_stage = [_usable(work, stage, to_beat) for stage in stages.tolist()]
    machines, counts = np.concatenate(by_stage), np.array([len(each) for each in by_stage])

    origin = int(left.min())
    left, free = left - origin, np.maximum(work.free[machines] - origin, 0)
    horizon = 2 * max(to_beat - origin, int(free.max()), int((left + times.sum(axis=0)).max() + transfers.max()))
    job_bits = len(jobs).bit_length()
    room = (LATEST_KEY >> job_bits) - 1
    exact = int(np.gcd.reduce(np.concatenate((times.ravel(), left, free, transfers))))
    unit = exact if horizon // exact < room else horizon // room + 1

    def scaled(ticks: Ints) -> Ints:
        return (ticks + unit // 2) // unit

    return PlainShop(
        stages,
        jobs,
        machines,
        np.concatenate(([0], counts.cumsum())),
        np.maximum(scaled(times), times > 0),
        scaled(left),
        scaled(free),
        scaled(transfers),
        job_bits,
        min(bound - origin, horizon) // unit if unit == exact else 0,
        origin,
        unit,
    )


def _usable(work: Work, stage: int, before: Time) -> Ints:
    machines = np.arange(len(work.free))[work.machines_of(stage)]
    machines = machines[np.argsort(work.free[machines], kind="stable")]
    return machines[: max(1, int((work.free[machines] < before).sum()))]
