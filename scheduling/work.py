"""The work that is left in a situation, as arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..shop.features import Feature, features_of
from ..shop.model import Job, Shop, at_speed, least
from ..shop.schedule import Operation
from ..shop.situation import JobState, MachineState, Situation
from ..shop.ticks import NEVER, UNIT, Time

Ints: TypeAlias = NDArray[np.int64]
Zeros: TypeAlias = Callable[..., Ints]
"""Takes the lengths of an array's axes, and gives such an array of zeros."""


@dataclass(frozen=True)
class Work:
    """Jobs are numbered as they stand in the situation, and machines as they stand in the shop.

    `times[stage, job]` is the least time of an unstarted operation, and 0 where there is none. A job may start the
    first of them at `left[job]` plus that stage's transfer. `ended[job]` is the end of its last running or finished
    operation, or 0. `free[machine]` is the release time that it has or will next have, which may be past or NEVER.
    `uneven` are the stages whose machines differ in their times, or in the jobs that they can do.
    """

    situation: Situation
    times: Ints
    left: Ints
    ended: Ints
    free: Ints
    transfers: Ints
    uneven: frozenset[int]

    @cached_property
    def features(self) -> Feature:
        return features_of(self.situation)

    @cached_property
    def job_numbers(self) -> dict[str, int]:
        return {state.job.id: number for number, state in enumerate(self.situation.jobs)}

    @cached_property
    def machine_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.situation.shop.stage_of)}

    @cached_property
    def under_way(self) -> list[Operation]:
        """The operations that are running, except those that are paused until a repair."""
        return [state.operation for state in self.situation.jobs if state.operation and state.operation.end < NEVER]

    @cached_property
    def first_machine(self) -> list[int]:
        """Each stage's first machine, and at last the number of machines."""
        return [0, *accumulate(len(stage.machines) for stage in self.situation.shop.stages)]

    def machines_of(self, stage: int) -> slice:
        return slice(self.first_machine[stage], self.first_machine[stage + 1])

    @cached_property
    def interchangeable(self) -> bool:
        """Whether an operation takes the same time on any machine of its stage, whatever that did before."""
        return not self.uneven and Feature.CHANGEOVERS not in self.features

    @cached_property
    def machine_times(self) -> tuple[Ints, Ints]:
        """`column` and `times`: a job takes `times[job, column[machine]]`, and 0 means that it cannot be done there.

        The machines of an even stage share a column.
        """
        blocks = [
            self._times_by_machine(stage) if stage in self.uneven else self.times[stage : stage + 1]
            for stage in range(len(self.times))
        ]
        firsts = [0, *accumulate(map(len, blocks))]
        column = [
            firsts[index] + place * (index in self.uneven)
            for index, stage in enumerate(self.situation.shop.stages)
            for place in range(len(stage.machines))
        ]
        times = np.concatenate(blocks).T.copy()
        for job, machine in self.situation.refusals:
            if job in self.job_numbers:
                times[self.job_numbers[job], column[self.machine_numbers[machine]]] = 0
        return np.array(column, np.int64), times

    def _times_by_machine(self, stage: int) -> Ints:
        shop = self.situation.shop
        cells = [state.job.times[stage] for state in self.situation.jobs]
        plain = {cell for cell in cells if not isinstance(cell, dict)}
        rows = []
        for name in shop.stages[stage].machines:
            speed = shop.spec_of(name).speed
            scaled = {time: at_speed(time, speed) for time in plain}
            rows.append([cell.get(name, 0) if isinstance(cell, dict) else scaled[cell] for cell in cells])
        return np.where(self.times[stage] > 0, np.array(rows, np.int64), 0)

    @cached_property
    def sure_times(self) -> Ints:
        """`times`, but only up to the first stage at which the job may find no machine that is up and open for it."""
        shop, jobs = self.situation.shop, self.situation.jobs
        sure = self.times * (self.left < NEVER)
        for index, stage in enumerate(shop.stages):
            machines = self.machines_of(index)
            rooms = [shop.hours[machine].longest_shift for machine in stage.machines]
            rooms = [NEVER if stage.resumable and room else room for room in rooms]
            if index not in self.uneven and (np.array(rooms)[self.free[machines] < NEVER] >= NEVER).any():
                continue
            column, times = self.machine_times
            fits = np.zeros(len(jobs), np.bool_)
            for number, (name, room) in enumerate(zip(stage.machines, rooms, strict=True), machines.start):
                time, changeover = times[:, column[number]], shop.changeover_of(name)
                longest = [changeover.longest_to(state.job.family) for state in jobs] if room < NEVER else 0
                fits |= (time > 0) & (time + np.array(longest, np.int64) <= room) & (self.free[number] < NEVER)
            sure[index:, (self.times[index] > 0) & ~fits] = 0
        return sure


def work_of(situation: Situation) -> Work:
    shop, stages, states = situation.shop, situation.shop.stages, situation.jobs
    times, uneven = least_times(shop, [state.job for state in states])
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
        uneven | {shop.stage_of[machine] for _, machine in situation.refusals},
    )


def least_times(shop: Shop, jobs: list[Job]) -> tuple[Ints, frozenset[int]]:
    """The least times by stage and job, and the stages at which a job's time depends on the machine."""
    stages = len(shop.stages)
    cells = list(chain.from_iterable(job.times for job in jobs))
    uneven = {stage for stage, (slowest, fastest) in enumerate(shop.speeds) if slowest != fastest}
    if dict in set(map(type, cells)):
        uneven |= {stage for stage in range(stages) if dict in map(type, cells[stage::stages])}
        cells = [least(time) for time in cells]
    times = np.array(cells, np.int64).reshape(len(jobs), stages).T.copy()
    for stage, (_, fastest) in enumerate(shop.speeds):
        if fastest != UNIT:
            times[stage] = [shop.least_time(job, stage) for job in jobs]
    return times, frozenset(uneven)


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
