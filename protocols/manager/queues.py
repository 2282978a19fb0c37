"""Who waits at each stage, by priority: an index of the blackboard that says who could matter to a negotiation."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from heapq import heappop, heappush, merge
from itertools import islice
from typing import TypeAlias

from ...shop.dispatch import earliest_start
from ...shop.model import time_on
from ...shop.schedule import Operation
from ...shop.situation import JobState, MachineState
from ...shop.ticks import NEVER, Time
from ..state.blackboard import Blackboard

Place: TypeAlias = tuple[int, int, int, str]
"""Sorts by priority: minus the expedite count, the rank, the index, and then the job's id."""

_AT_ONCE = 4
"""n jobs that negotiate together may send n * (n + 1) / 2 requests. Taking the first few at a time, until none is
left, has the same outcome, because no job's machine depends on a job of lower priority."""


class Queues:
    """Holds for one plan and until the next event. It must be told of each start and each release."""

    def __init__(self, board: Blackboard) -> None:
        self._board = board
        self._priorities = board.plan.priorities
        self._sequence = {job: place for place, job in enumerate(self._priorities.sequence)}
        self._unready: list[tuple[Time, str]] = []
        self._unpinned: list[list[Place]] = [[] for _ in board.shop.stages]
        self._pinned: dict[str, list[Place]] = {}
        for job in board.jobs.values():
            if job.operation is None:
                self.released(job)
            if not job.cancelled and job.job.id in self._priorities.machines:
                for stage in range(job.stage + bool(job.operation), len(board.shop.stages)):
                    if machine := self.pin(job, stage):
                        self._pinned.setdefault(machine, []).append(self._place(job, stage))
        for places in self._pinned.values():
            places.sort(reverse=True)

    def rank(self, job: JobState, stage: int) -> int:
        ranks = self._priorities.ranks.get(job.job.id)
        return ranks[stage] if ranks else self._sequence.get(job.job.id, NEVER)

    def pin(self, job: JobState, stage: int) -> str | None:
        machines = self._priorities.machines.get(job.job.id)
        machine = machines[stage] if machines else None
        return machine if machine and time_on(job.job.times[stage], machine) else None

    def _place(self, job: JobState, stage: int) -> Place:
        return -job.expedited, self.rank(job, stage), job.index, job.job.id

    def released(self, job: JobState) -> None:
        heappush(self._unready, (job.ready, job.job.id))

    def started(self, operation: Operation) -> None:
        job = self._board.jobs[operation.job]
        if self.pin(job, operation.stage):
            self._pinned[operation.machine].pop()
        else:
            waiting = self._unpinned[operation.stage]
            del waiting[bisect_left(waiting, self._place(job, operation.stage))]

    def awaited_by(self, machine: str) -> JobState | None:
        """The job that the plan has this machine do next."""
        places = self._pinned.get(machine)
        return self._board.jobs[places[-1][-1]] if places else None

    def ahead_of(self, job: JobState) -> list[str]:
        """The jobs that come before this one on its planned machine, or else that wait at its stage and outrank it."""
        self._admit()
        machine, place = self.pin(job, job.stage), self._place(job, job.stage)
        rivals = reversed(self._pinned[machine]) if machine else self._unpinned[job.stage]
        return [rival[-1] for rival in rivals if rival < place]

    def _admit(self) -> None:
        while self._unready and self._unready[0][0] <= self._board.now:
            job = self._board.jobs[heappop(self._unready)[1]]
            if not self.pin(job, job.stage):
                insort(self._unpinned[job.stage], self._place(job, job.stage))

    def idle(self, stage: int) -> list[MachineState]:
        machines = (self._board.machines[name] for name in self._board.shop.stages[stage].machines)
        return [machine for machine in machines if machine.operation is None and machine.down_until is None]

    def _suitors(self, stage: int, idle: list[MachineState]) -> Iterator[tuple[JobState, list[int]]]:
        """By priority, the waiting jobs that the plan lets ask idle machines, with those machines' places."""
        board = self._board
        awaited = [self.awaited_by(machine.name) for machine in idle]
        unreserved = [place for place, job in enumerate(awaited) if job is None]
        pinned = {
            self._place(job, stage): [place]
            for place, job in enumerate(awaited)
            if job and job.stage == stage and job.ready <= board.now
        }
        for place in merge(sorted(pinned), self._unpinned[stage]) if pinned else self._unpinned[stage]:
            job = board.jobs[place[-1]]
            yield job, pinned.get(place) or (list(range(len(idle))) if job.expedited else unreserved)

    def contenders(self, stage: int) -> tuple[list[MachineState], list[tuple[JobState, tuple[int, ...]]]]:
        """The idle machines, and the first few jobs that could start now, each with the places of those it may use."""
        self._admit()
        if not (self._unpinned[stage] or self._pinned) or not (idle := self.idle(stage)):
            return [], []
        shop, now = self._board.shop, self._board.now
        opened = [shop.hours[machine.name].earliest_start(now, 0, resumable=True) == now for machine in idle]
        idle = [machine for machine, is_open in zip(idle, opened, strict=True) if is_open]
        able = (
            (job, tuple(place for place in places if earliest_start(shop, job.job, idle[place], now) == now))
            for job, places in self._suitors(stage, idle)
        )
        return idle, list(islice((each for each in able if each[1]), min(_AT_ONCE, len(idle))))

    def next_chance(self) -> Time:
        """The next time that a job becomes ready, or a machine opens that a waiting job could use; or NEVER."""
        self._admit()
        shop, now = self._board.shop, self._board.now
        chance = self._unready[0][0] if self._unready else NEVER
        for stage in range(len(shop.stages)) if shop.closed or shop.calendar.start else ():
            for machine in self.idle(stage):
                openings = (start for start, _ in shop.hours[machine.name].windows(now) if start > now)
                if (opening := next(openings, NEVER)) < chance and any(
                    places and earliest_start(shop, job.job, machine, opening) < NEVER
                    for job, places in self._suitors(stage, [machine])
                ):
                    chance = opening
        return chance
