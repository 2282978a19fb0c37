"""The work that is left in a situation, as arrays."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..shop.model import Job, least, time_on
from ..shop.situation import JobState, MachineState, Situation
from ..shop.ticks import NEVER, Time

Ints: TypeAlias = NDArray[np.int64]


@dataclass(frozen=True)
class Work:
    """Jobs are numbered as they stand in the situation, and machines as they stand in the shop.

    `times[stage, job]` is the least time of an unstarted operation, and 0 where there is none. A job may start the
    first of them at `left[job]` plus that stage's transfer. `ended[job]` is the end of its last running or finished
    operation, or 0. `free[machine]` is the release time that it has or will next have, which may be past or NEVER.
    `uneven` are the stages where some job has times by machine.
    """

    situation: Situation
    times: Ints
    left: Ints
    ended: Ints
    free: Ints
    transfers: Ints
    uneven: frozenset[int]

    @cached_property
    def first_machine(self) -> list[int]:
        """Each stage's first machine, and at last the number of machines."""
        first = [0]
        for stage in self.situation.shop.stages:
            first.append(first[-1] + len(stage.machines))
        return first

    def machines_of(self, stage: int) -> slice:
        return slice(self.first_machine[stage], self.first_machine[stage + 1])

    @cached_property
    def always_open(self) -> bool:
        return all(hours.always for hours in self.situation.shop.hours.values())

    @cached_property
    def interchangeable(self) -> bool:
        """Whether an operation takes the same time on any machine of its stage, whatever that did before."""
        changeovers = (stage.changeover for stage in self.situation.shop.stages)
        return not self.uneven and not any(each.default or each.pairs for each in changeovers)

    @cached_property
    def sure_times(self) -> Ints:
        """`times`, but only up to the first stage at which the job may be blocked."""
        shop, jobs = self.situation.shop, self.situation.jobs
        sure = self.times * (self.left < NEVER)
        for index, stage in enumerate(shop.stages):
            rooms = {
                machine: NEVER if stage.resumable else shop.hours[machine].longest_shift
                for machine, free in zip(stage.machines, self.free[self.machines_of(index)].tolist(), strict=True)
                if free < NEVER
            }
            if list(rooms.values()).count(NEVER) < len(stage.machines):
                waiting = np.flatnonzero(sure[index]).tolist()
                sure[index:, [job for job in waiting if not self._fits(jobs[job].job, index, rooms)]] = 0
        return sure

    def _fits(self, job: Job, stage: int, rooms: dict[str, Time]) -> bool:
        changeover = self.situation.shop.stages[stage].changeover.longest_to(job.family)
        return any(0 < time_on(job.times[stage], machine) <= room - changeover for machine, room in rooms.items())


def work_of(situation: Situation) -> Work:
    stages, states = situation.shop.stages, situation.jobs
    times, uneven = least_times([state.job for state in states], len(stages))
    transfers = np.array([stage.transfer for stage in stages], np.int64)
    unstarted = [len(stages) if state.cancelled else state.stage + (state.operation is not None) for state in states]
    times[np.arange(len(stages))[:, None] < np.array(unstarted, np.int64)] = 0
    left = [
        state.operation.end if state.operation else max(state.ready, situation.now) - stages[state.stage].transfer
        for state in states
    ]
    return Work(
        situation,
        times,
        np.array(left, np.int64),
        np.array([_last_end(state) for state in states], np.int64),
        np.array([_next_release(machine) for machine in situation.machines], np.int64),
        transfers,
        uneven,
    )


def least_times(jobs: list[Job], stages: int) -> tuple[Ints, frozenset[int]]:
    """The least times by stage and job, and the stages at which some job has times by machine."""
    cells = list(chain.from_iterable(job.times for job in jobs))
    uneven: frozenset[int] = frozenset()
    if dict in set(map(type, cells)):
        uneven = frozenset(cell % stages for cell, time in enumerate(cells) if isinstance(time, dict))
        cells = [least(time) for time in cells]
    return np.array(cells, np.int64).reshape(len(jobs), stages).T.copy(), uneven


def tails_of(times: Ints, transfers: Ints) -> Ints:
    """By stage and job, the least time from the end of that stage to the end of the job."""
    spans = times + transfers[:, None] * (times > 0)
    tails: Ints = spans.sum(axis=0) - spans.cumsum(axis=0)
    return tails


def _last_end(state: JobState) -> Time:
    if state.operation and state.operation.end < NEVER:
        return state.operation.end
    return state.left[1] if state.left else 0


def _next_release(machine: MachineState) -> Time:
    if machine.operation is None and machine.down_until is None:
        return machine.release
    return max(machine.operation.end if machine.operation else 0, machine.down_until or 0)
