"""What open hours and shared resources allow at one instant, as the blackboard shows it."""

from collections.abc import Sequence

from ....shop.dispatch import Load, changeover_end, earliest_start, load_of, work_on
from ....shop.hours import OpenHours
from ....shop.model import Job
from ....shop.schedule import Operation
from ....shop.situation import MachineState
from ....shop.ticks import NEVER, Time
from ...messages.negotiation import Use
from ...roles.resource import uses_of
from ...state.blackboard import Blackboard
from .queues import Queues


def resource_uses(board: Blackboard) -> dict[str, list[Use]]:
    """Each resource's units that are taken now. On the real clock, work keeps its units until the floor ends it."""
    uses: dict[str, list[Use]] = {name: [] for name in board.shop.resource_counts}
    for machine in board.machines.values() if uses else ():
        if operations := (machine.preparing,) if machine.preparing else machine.operations:
            first, jobs = operations[0], [board.jobs[each.job].job for each in operations]
            for name, taken in uses_of(board.shop, first, jobs).items():
                open_ended = (
                    Use(NEVER, use.machine) if board.is_real and use.until == first.end else use for use in taken
                )
                uses[name] += (use for use in open_ended if use.until > board.now)
    return {name: sorted(taken) for name, taken in uses.items()}


class Availability:
    """`free` counts each resource's free units."""

    def __init__(self, board: Blackboard) -> None:
        self._board, self._shop, self._now = board, board.shop, board.now
        counts = self._shop.resource_counts
        self.free = {name: counts[name] - len(uses) for name, uses in resource_uses(board).items()} if counts else {}
        self._rooms: dict[str, Time] = {}

    def is_open(self, machine: MachineState) -> bool:
        """Whether the machine is open, and its stage's needs are free."""
        needs = self._shop.stages[self._shop.stage_of[machine.name]].needs
        return self._room(machine.name) > 0 and all(self.free[name] > 0 for name in needs)

    def can_start(self, job: Job, machine: MachineState) -> bool:
        changeover, time = work_on(self._shop, job, machine)
        if not time or changeover + time > self._room(machine.name):
            return False
        return not self.free or self._start(job, machine, self._now) == self._now

    def _room(self, machine: str) -> Time:
        """The most work that the machine's hours, and those of its stage's needs, let it start now."""
        if machine not in self._rooms:
            stage = self._shop.stages[self._shop.stage_of[machine]]
            hours = self._shop.working_hours(machine, stage.needs)
            opens, closes = (self._now, NEVER) if hours.always else next(hours.windows(self._now), (NEVER, NEVER))
            self._rooms[machine] = 0 if opens > self._now else NEVER if stage.resumable else closes - self._now
        return self._rooms[machine]

    def _start(self, job: Job, machine: MachineState, at: Time) -> Time:
        if not self.free:
            return earliest_start(self._shop, job, machine, at)
        load = load_of(self._shop, [job], machine)
        return load.earliest_start(self._shop, at) if load.has_resources(self.free) else NEVER

    def admit(self, machine: MachineState, operations: Sequence[Operation]) -> bool:
        """Whether the shop's rules allow what a machine has agreed on, in whatever time it takes for the work.

        If they do, the resources that it needs count as taken from now on.
        """
        shop, first, jobs = self._shop, operations[0], [self._board.jobs[each.job].job for each in operations]
        load, start = load_of(shop, jobs, machine), self._now
        if machine.preparing:
            load, start = load._replace(changeover=machine.preparing.changeover), machine.preparing.start
        time = first.worked_until(first.end) - load.changeover
        if not load.time or time <= 0 or first.end >= NEVER or not self._is_one_batch(first.stage, jobs):
            return False
        load = load._replace(time=time)
        if load.earliest_start(shop, start) != start or load.operations(shop, start) != tuple(operations):
            return False
        return machine.preparing is not None or self._take(load)

    def _is_one_batch(self, stage: int, jobs: Sequence[Job]) -> bool:
        capacity = self._shop.stages[stage].batch or 0
        return len(jobs) == 1 or (len({job.family for job in jobs}) == 1 and sum(job.size for job in jobs) <= capacity)

    def _take(self, load: Load) -> bool:
        if not (load.needs or load.changeover_needs):
            return True
        if has_resources := load.has_resources(self.free):
            for name in load.needs + load.changeover_needs:
                self.free[name] -= 1
        return has_resources

    def next_opening(self, queues: Queues, latest: Time) -> Time:
        """When, before `latest`, an idle machine or a resource opens that a waiting job could use; or else `latest`."""
        shop = self._shop
        resources = min((self._opens(hours) for hours in shop.resource_hours.values()), default=NEVER)
        for stage in range(len(shop.stages)):
            for machine in queues.idle(stage) if queues.has_jobs(stage) else ():
                opening = min(resources, self._opens(shop.hours[machine.name]))
                if opening < latest and self._is_wanted(queues, machine, opening):
                    latest = opening
        return latest

    def _opens(self, hours: OpenHours) -> Time:
        openings = () if hours.always else (start for start, _ in hours.windows(self._now) if start > self._now)
        return next(iter(openings), NEVER)

    def _is_wanted(self, queues: Queues, machine: MachineState, opening: Time) -> bool:
        """A job that was refused since the machine last became free is no reason to wake: else that would never end."""
        stage = self._shop.stage_of[machine.name]
        able = queues.able(stage, [machine], lambda job, _: self._start(job, machine, opening) < NEVER)
        return any(not self._board.is_refused(place[-1], machine.name) for place, _ in able)


def is_changed_over(machine: MachineState, now: Time) -> bool:
    """Whether the machine has finished changing over ahead of a job."""
    return machine.preparing is not None and changeover_end(machine.preparing) <= now
