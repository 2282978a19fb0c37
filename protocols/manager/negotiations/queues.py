"""Who waits for which machines, by the priorities that the job agents have reported: an index of the blackboard."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from heapq import heappop, heappush, merge
from typing import NamedTuple

from ....shop.schedule import Operation
from ....shop.situation import JobState, MachineState
from ....shop.ticks import NEVER, Time
from ...messages.negotiation import Number
from ...messages.planning import UNRANKED
from ...state.blackboard import Blackboard
from .waiting_list import CanStart, Place, WaitingList


class Standing(NamedTuple):
    """What a job's agent has reported for each stage. `ranks` are the strategy's, from which it made `priorities`."""

    priorities: Sequence[Number]
    machines: Sequence[str | None]
    ranks: Sequence[int]


class Queues:
    """Holds until the next event, plan or refusal. It must be told of each start, and of each job that is released.

    A job that is pinned, or whose machine the plan names, is on that machine's list. The others wait for the stage,
    and may take a machine whose list is empty. A job that roams may take any machine without pins: it is expedited,
    or its named machine has refused it or is `away`.
    """

    def __init__(self, board: Blackboard, standings: Mapping[str, Standing], away: Collection[str]) -> None:
        self._board, self._standings, self._away = board, standings, away
        shop, self._priorities = board.shop, board.plan.priorities
        self._pinned = {(job, shop.stage_of[name]): name for name, jobs in board.pins.items() for job in jobs}
        self._starts = sorted({at for starts in self._priorities.starts.values() for at in starts if at is not None})
        self._unready: list[tuple[Time, str]] = []
        self._waiting = [WaitingList(shop, stage) for stage in range(len(shop.stages))]
        self._roaming = [WaitingList(shop, stage) for stage in range(len(shop.stages))]
        self._by_family: dict[tuple[int, str | None], WaitingList] = {}
        self._named: dict[str, list[Place]] = {}
        self._buffered: dict[int, set[str]] = {}
        for job in board.jobs.values():
            if job.operation is None:
                self.released(job)
            if job.buffered:
                self.entered_buffer(job)
            if not job.cancelled and job.job.id in self._priorities.machines:
                self._list(job)
        for places in self._named.values():
            places.sort(reverse=True)

    def _list(self, job: JobState) -> None:
        """A named machine keeps the plan's order even for an expedited job: the plan has allowed for that."""
        id = job.job.id
        for stage in range(job.stage + bool(job.operation), len(self._waiting)):
            if (machine := self.named_machine(job, stage)) and (id, stage) not in self._pinned:
                rank = self._standings[id].ranks[stage] if job.expedited else self.priority(job, stage)
                self._named.setdefault(machine, []).append((rank, job.index, id))

    # One job

    def priority(self, job: JobState, stage: int) -> Number:
        standing = self._standings.get(job.job.id)
        return standing.priorities[stage] if standing else UNRANKED

    def place(self, job: JobState, stage: int) -> Place:
        return self.priority(job, stage), job.index, job.job.id

    def planned_start(self, job: JobState, stage: int) -> Time | None:
        starts = self._priorities.starts.get(job.job.id)
        return starts[stage] if starts else None

    def may_start(self, job: JobState, stage: int) -> bool:
        """Whether it is ready at this stage, and the plan does not keep it back."""
        ready = max(job.ready, self.planned_start(job, stage) or 0)
        return job.operation is None and job.stage == stage and ready <= self._board.now

    def named_machine(self, job: JobState, stage: int) -> str | None:
        machine = self._as_planned(job, stage)
        return None if machine is None or self._is_ruled_out(job, machine) else machine

    def own_machine(self, job: JobState, stage: int) -> str | None:
        return self._pinned.get((job.job.id, stage)) or self.named_machine(job, stage)

    def _as_planned(self, job: JobState, stage: int) -> str | None:
        standing = self._standings.get(job.job.id) if job.job.id in self._priorities.machines else None
        machine = standing.machines[stage] if standing and standing.machines else None
        shop = self._board.shop
        return machine if machine and shop.stage_of.get(machine) == stage and shop.time_on(job.job, machine) else None

    def _is_ruled_out(self, job: JobState, machine: str) -> bool:
        return machine in self._away or machine in self._board.refusals.get(job.job.id, ())

    def _lists_of(self, job: JobState) -> list[WaitingList]:
        stage, roams = job.stage, job.expedited or self._as_planned(job, job.stage)
        lists = [(self._roaming if roams else self._waiting)[stage]]
        if self._board.shop.stages[stage].batch is not None:
            lists.append(self._by_family.setdefault((stage, job.job.family), WaitingList(self._board.shop, stage)))
        return lists

    def ahead_of(self, job: JobState) -> list[str]:
        """The jobs that come before this one on its own machine, or else that wait at its stage and outrank it."""
        self._admit()
        if machine := self.own_machine(job, job.stage):
            listed = list(self.listed(machine))
            return listed[: listed.index(job.job.id)] if job.job.id in listed else listed
        place = self.place(job, job.stage)
        return [each[-1] for each in merge(self._roaming[job.stage], self._waiting[job.stage]) if each < place]

    # Keeping up with the blackboard

    def released(self, job: JobState) -> None:
        heappush(self._unready, (max(job.ready, self.planned_start(job, job.stage) or 0), job.job.id))

    def started(self, operation: Operation) -> None:
        self._admit()
        job = self._board.jobs[operation.job]
        if self._pinned.pop((operation.job, operation.stage), None):
            return
        if self._named.get(operation.machine) and self._named[operation.machine][-1][-1] == operation.job:
            self._named[operation.machine].pop()
        for waiting in self._lists_of(job):
            waiting.discard(self.place(job, job.stage))

    def entered_buffer(self, job: JobState) -> None:
        self._buffered.setdefault(job.stage, set()).add(job.job.id)

    def _admit(self) -> None:
        while self._unready and self._unready[0][0] <= self._board.now:
            job = self._board.jobs[heappop(self._unready)[1]]
            if job.operation is None and not self.own_machine(job, job.stage):
                for waiting in self._lists_of(job):
                    waiting.add(self.place(job, job.stage), job.job)

    # One machine or stage

    def listed(self, machine: str) -> Iterator[str]:
        """The jobs that the machine must do next: its pins, or else those for which the plan names it."""
        pins = self._board.pins.get(machine)
        return iter(pins) if pins else (place[-1] for place in reversed(self._named.get(machine, ())))

    def awaited_by(self, machine: str) -> JobState | None:
        if machine not in self._board.pins and not self._named.get(machine):
            return None
        return self._board.jobs[next(self.listed(machine))]

    def has_jobs(self, stage: int) -> bool:
        """False only if nothing can start or be prepared at the stage."""
        self._admit()
        return bool(self._waiting[stage] or self._roaming[stage] or self._named or self._pinned)

    def idle(self, stage: int) -> list[MachineState]:
        machines = (self._board.machines[name] for name in self._board.shop.stages[stage].machines)
        return [
            each
            for each in machines
            if not (each.operation or each.held_by or each.preparing or each.name in self._away)
            and each.down_until is None
        ]

    def able(
        self, stage: int, idle: Sequence[MachineState], can_start: CanStart
    ) -> Iterator[tuple[Place, list[MachineState]]]:
        """By priority, the waiting jobs that may ask some of these machines and can start there, with the machines."""
        self._admit()
        unreserved, listed = [], []
        for machine in idle:
            if (job := self.awaited_by(machine.name)) is None:
                unreserved.append(machine)
            elif self.may_start(job, stage) and can_start(job.job, machine):
                listed.append((self.place(job, stage), [machine]))
        waiting = self._waiting[stage].able(unreserved, can_start)
        if not listed and not self._roaming[stage]:
            return waiting
        roaming = self._roaming[stage].able([each for each in idle if each.name not in self._board.pins], can_start)
        return merge(sorted(listed), roaming, waiting)

    def of_family(self, stage: int, family: str | None) -> Iterator[str]:
        """By priority, the jobs of a family that wait at a batch stage and are on no machine's list."""
        return (place[-1] for place in self._by_family.get((stage, family), ()))

    def due_for_buffer(self, stage: int) -> tuple[str, ...]:
        """The jobs that hold a machine and get a free place before this stage: by their end, and then by priority."""
        jobs, limit = self._board.jobs, self._board.shop.stages[stage].buffer
        holders = (jobs[id] for machine in self._board.machines.values() for id in machine.held_by) if limit else ()
        queue = sorted(
            (job.holding.end, self.place(job, stage)) for job in holders if job.stage == stage and job.holding
        )
        if not limit or not queue:
            return ()
        known = self._buffered.get(stage, ())
        self._buffered[stage] = {id for id in known if id in jobs and jobs[id].buffered and jobs[id].stage == stage}
        return tuple(place[-1] for _, place in queue[: max(0, limit - len(self._buffered[stage]))])

    def next_ready(self) -> Time:
        """The next time at which a job becomes ready, or that the plan gives as a start; or NEVER."""
        self._admit()
        later = bisect_right(self._starts, self._board.now)
        return min(NEVER, *self._starts[later : later + 1], self._unready[0][0] if self._unready else NEVER)
