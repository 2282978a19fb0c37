"""A result sorted into one lane for each machine, ready to be drawn."""

from msgspec import Struct

from ...shop.events import Order
from ...shop.hours import OpenHours, Span
from ...shop.schedule import Operation, Result
from ...shop.ticks import Time
from .figures import late_jobs, outstanding


class Lane(Struct):
    """`operations` are the finished ones, and then the planned ones."""

    machine: str
    hours: OpenHours
    operations: list[Operation] = []
    lost: list[Operation] = []
    down: list[Span] = []


class Lanes:
    """The chart runs from 0 to `end`, where its last bar ends."""

    def __init__(self, result: Result) -> None:
        self.shop = shop = result.shop
        self.planned = set(planned := outstanding(result))
        self.end: Time = max((each.end for each in (*result.operations, *result.interrupted, *planned)), default=0)
        self.late = {outcome.job.id for outcome in late_jobs(result)}
        self.orders = [event for event in result.events if isinstance(event, Order) and 0 < event.at <= self.end]
        self.ordered = {job.id for order in self.orders for job in order.jobs}

        lanes = {machine: Lane(machine, hours) for machine, hours in shop.hours.items()}
        for operation in (*result.operations, *planned):
            lanes[operation.machine].operations.append(operation)
        for operation in result.interrupted:
            lanes[operation.machine].lost.append(operation)
        for downtime in result.downtimes:
            if downtime.start < self.end:
                lanes[downtime.machine].down.append((downtime.start, min(downtime.end, self.end)))
        self.by_stage = [(stage.name, [lanes[machine] for machine in stage.machines]) for stage in shop.stages]

        tints: dict[tuple[bool, str], int] = {}
        self._tints = {
            job.id: tints.setdefault((job.family is None, job.family or job.id), len(tints))
            for job in (outcome.job for outcome in result.jobs)
        }

    def tint(self, job: str, choices: int) -> int:
        """Which of so many colours a job has. Jobs of one family share theirs."""
        return self._tints.get(job, 0) % choices


def changeover_end(operation: Operation) -> Time:
    """When the changeover is over, given that pauses may fall within it."""
    end = operation.start + operation.changeover
    for pauses_at, resumes_at in operation.pauses:
        if pauses_at < end:
            end += resumes_at - pauses_at
    return min(end, operation.end)
