"""A situation as the arrays that the drivers read."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numba import uintp

from ...shop.ticks import NEVER, Time
from ..compiled import inlined
from ..constraints.batches import Batches, batches_of
from ..constraints.buffers import Buffers, buffers_of
from ..constraints.calendars import Calendars, calendars_of
from ..constraints.changeovers import Changeovers, changeovers_of
from ..constraints.pins import Pins, pins_of
from ..constraints.resources import Resources, resources_of
from ..constraints.waits import Waits, waits_of
from ..work import Ints, Work

_SLACK = 8
"""The first horizon allows for a schedule that is this many times as long as the busiest stage's load."""


class Routes(NamedTuple):
    """What every shop has: machines in stages, and each job's way through them.

    A stage's machines are `first_machine[stage]` up to that of the next stage. A job takes
    `times[job, column[machine]]`, and 0 means that the machine cannot do it, or refuses. `next_stage[job, stage]` is
    the first stage from that one on where the job has an unstarted operation, or else the number of stages; the last
    column is for the stage after the last. `left`, `ended`, `free` and `transfers` are as in `Work`.
    """

    first_machine: Ints
    column: Ints
    times: Ints
    next_stage: Ints
    left: Ints
    ended: Ints
    free: Ints
    transfers: Ints
    resumable: Ints


@inlined
def time_on(routes: Routes, job: int, machine: int) -> Time:
    time: Time = routes.times[uintp(job), uintp(routes.column[uintp(machine)])]
    return time


@dataclass(frozen=True)
class Problem:
    """Each constraint's arrays, built when first asked for. Those of a constraint that the shop lacks allow everything.

    A driver passes None in place of the ones that `work.features` does not call for, and so compiles without them.
    """

    work: Work
    horizon: Time

    @cached_property
    def routes(self) -> Routes:
        work, stages = self.work, len(self.work.times)
        own = np.full((len(work.left), stages + 1), stages, np.int64)
        own[:, :-1] = np.where(work.times.T > 0, np.arange(stages), stages)
        return Routes(
            np.array(work.first_machine, np.int64),
            *work.machine_times,
            np.minimum.accumulate(own[:, ::-1], axis=1)[:, ::-1].copy(),
            work.left,
            work.ended,
            work.free,
            work.transfers,
            np.array([stage.resumable for stage in work.situation.shop.stages], np.int64),
        )

    @cached_property
    def calendars(self) -> Calendars:
        return calendars_of(self.work, self.horizon)

    @cached_property
    def changeovers(self) -> Changeovers:
        return changeovers_of(self.work)

    @cached_property
    def buffers(self) -> Buffers:
        return buffers_of(self.work)

    @cached_property
    def waits(self) -> Waits:
        return waits_of(self.work)

    @cached_property
    def batches(self) -> Batches:
        return batches_of(self.work)

    @cached_property
    def resources(self) -> Resources:
        return resources_of(self.work)

    @cached_property
    def pins(self) -> Pins:
        return pins_of(self.work)

    def reaching(self, end: Time) -> "Problem | None":
        """None if the calendars hold for a schedule that ends at `end`. Otherwise the problem to time it again with."""
        return None if end <= self.calendars.exact_until else self.extended()

    def extended(self) -> "Problem":
        now = self.work.situation.now
        return Problem(self.work, min(now + 4 * (self.horizon - now), NEVER // 2))


def problem_of(work: Work) -> Problem:
    first_free = np.minimum.reduceat(work.free, work.first_machine[:-1])
    instants = np.concatenate((work.left, first_free, [work.situation.now]))
    load = int((work.times.sum(axis=1) // np.diff(work.first_machine)).max())
    longest_job = int(work.times.sum(axis=0).max(initial=0) + work.transfers.sum())
    return Problem(work, min(int(instants[instants < NEVER].max()) + _SLACK * (load + longest_job) + 1, NEVER // 2))
