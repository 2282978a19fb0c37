"""A result sorted into one lane for each machine and each resource, ready to be drawn."""

from collections import Counter
from itertools import groupby, pairwise

from msgspec import Struct

from ...shop.dispatch import changeover_end, on_machine_from, resource_use
from ...shop.events import Order
from ...shop.hours import OpenHours, Span
from ...shop.model import Job
from ...shop.schedule import Operation, Result
from ...shop.ticks import NEVER, Time
from .figures import late_jobs, outstanding


class Bar(Struct, frozen=True):
    """One operation, or a batch: `operation` is that of the first of its `jobs`.

    `work` is when its changeover ends, and `ahead` says that this began before the job had come. The machine is held
    until `leaves`. `overdue_waits` are the spans by which its jobs waited longer than the stage allows.
    """

    operation: Operation
    jobs: tuple[str, ...]
    work: Time
    ahead: bool
    leaves: Time
    overdue_waits: tuple[tuple[str, Span], ...]


class Lane(Struct):
    """`bars` are the finished ones, and then the planned ones."""

    machine: str
    hours: OpenHours
    bars: list[Bar] = []
    lost: list[Operation] = []
    down: list[Span] = []


class ResourceLane(Struct):
    """`load` has the spans in which the resource is in use, each with the number of units."""

    name: str
    count: int
    hours: OpenHours
    load: list[tuple[Span, int]]


class Lanes:
    """The chart runs from 0 to `end`, where its last bar ends."""

    def __init__(self, result: Result) -> None:
        self.shop = shop = result.shop
        self.planned = set(planned := outstanding(result))
        self.end: Time = max((each.end for each in (*result.operations, *result.interrupted, *planned)), default=0)
        self.late = {outcome.job.id for outcome in late_jobs(result)}
        self.orders = [event for event in result.events if isinstance(event, Order) and 0 < event.at <= self.end]
        self.ordered = {job.id for order in self.orders for job in order.jobs}
        self._jobs: dict[str, Job] = {outcome.job.id: outcome.job for outcome in result.jobs}

        lanes = {machine: Lane(machine, hours) for machine, hours in shop.hours.items()}
        operations = [*result.operations, *planned]
        came_from = _previous_ends(operations)
        for batch in _batches(operations):
            lanes[batch[0].machine].bars.append(self._bar(batch, came_from))
        for operation in result.interrupted:
            lanes[operation.machine].lost.append(operation)
        for downtime in result.downtimes:
            if downtime.start < self.end:
                lanes[downtime.machine].down.append((downtime.start, min(downtime.end, self.end)))
        self.by_stage = [(stage.name, [lanes[machine] for machine in stage.machines]) for stage in shop.stages]
        self.resources = self._resource_lanes([*operations, *result.interrupted]) if shop.resources else []

        keys = dict.fromkeys(_colour_key(job) for job in self._jobs.values())
        self._colours = {key: number for number, key in enumerate(keys)}

    def colour(self, job: str) -> int:
        """The number of a job's colour. Jobs of one family share theirs."""
        return self._colours[_colour_key(self._jobs[job])]

    def family_colours(self) -> dict[str, int]:
        return {name: number for (is_family, name), number in self._colours.items() if is_family}

    def _bar(self, batch: list[Operation], came_from: dict[tuple[str, int], Time]) -> Bar:
        first, stage = batch[0], self.shop.stages[batch[0].stage]
        arrives = on_machine_from(self.shop, first)
        ends = {each.job: came_from[each.job, each.stage] for each in batch if (each.job, each.stage) in came_from}
        limit = NEVER if stage.max_wait is None else stage.max_wait
        return Bar(
            first,
            jobs=tuple(each.job for each in batch),
            work=min(changeover_end(first), first.end),
            ahead=arrives > first.start and any(first.start < end + stage.transfer for end in ends.values()),
            leaves=min(max(each.leaves or each.end for each in batch), self.end),
            overdue_waits=tuple((job, (end + limit, arrives)) for job, end in ends.items() if end + limit < arrives),
        )

    def _resource_lanes(self, operations: list[Operation]) -> list[ResourceLane]:
        changes: dict[str, Counter[Time]] = {resource.name: Counter() for resource in self.shop.resources}
        for batch in _batches(operations):
            for name, (start, end) in resource_use(self.shop, batch[0], [self._jobs[each.job] for each in batch]):
                changes[name][start] += 1
                changes[name][min(end, batch[0].end)] -= 1
        hours = self.shop.resource_hours
        return [ResourceLane(r.name, r.count, hours[r.name], _load(changes[r.name])) for r in self.shop.resources]


def _colour_key(job: Job) -> tuple[bool, str]:
    return job.family is not None, job.family or job.id


def _batches(operations: list[Operation]) -> list[list[Operation]]:
    batches: dict[tuple[str, Time], list[Operation]] = {}
    for operation in operations:
        batches.setdefault((operation.machine, operation.start), []).append(operation)
    return list(batches.values())


def _previous_ends(operations: list[Operation]) -> dict[tuple[str, int], Time]:
    """For a job and a stage, the end of the job's operation before that."""
    by_job = groupby(sorted(operations, key=lambda each: (each.job, each.stage)), key=lambda each: each.job)
    return {(job, after.stage): before.end for job, steps in by_job for before, after in pairwise(steps)}


def _load(changes: Counter[Time]) -> list[tuple[Span, int]]:
    load, units = [], 0
    for start, end in pairwise(sorted(at for at, change in changes.items() if change)):
        units += changes[start]
        if units:
            load.append(((start, end), units))
    return load
