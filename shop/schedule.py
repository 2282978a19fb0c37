"""What a shop did, or is expected to do."""

from collections.abc import Iterable

from msgspec import Struct

from .events import Event, Report
from .hours import Span
from .model import Job, Shop
from .ticks import UNIT, Time


class Operation(Struct, frozen=True, array_like=True, gc=False):
    """`start` to `end` includes the changeover, which comes first, and the pauses.

    An operation that is paused until a repair ends at NEVER, and so does its last pause. `leaves` is when the job
    left the machine, if that was later than `end`. A batch is several operations with one machine, start and end.
    """

    job: str
    stage: int
    machine: str
    start: Time
    end: Time
    changeover: Time = 0
    pauses: tuple[Span, ...] = ()
    leaves: Time | None = None

    def worked_until(self, at: Time) -> Time:
        return at - self.start - sum(min(end, at) - start for start, end in self.pauses if start < at)


class Downtime(Struct, frozen=True):
    """One unbroken spell of a machine being down. It ends at NEVER while it awaits a repair."""

    machine: str
    start: Time
    end: Time


class OverdueWait(Struct, frozen=True):
    """A job waited for a stage longer than the stage's `max_wait`, by this much."""

    job: str
    stage: int
    by: Time


class LapsedPin(Struct, frozen=True):
    """From `at` on, the job was no longer pinned to the machine."""

    machine: str
    job: str
    at: Time


class Replan(Struct, frozen=True, omit_defaults=True):
    """One plan that the strategy made.

    `causes` are "start", "slip" or the types of events. `operations` is what the plan expected of every running
    and unstarted operation; it is kept for the latest plans only, and is empty for the others. `blocked` counts the
    jobs that it could not plan to their end, so that `planned_makespan` leaves them out.
    """

    at: Time
    causes: tuple[str, ...]
    strategy: str
    planned_makespan: Time
    seconds: float
    moved: int = 0
    optimal: bool = False
    operations: tuple[Operation, ...] = ()
    blocked: int = 0


class JobOutcome(Struct, frozen=True, omit_defaults=True):
    """A job as last corrected. `finish` is the end of its last operation; None if it has none, or more to do."""

    job: Job
    arrived: Time = 0
    finish: Time | None = None
    cancelled: bool = False

    @property
    def lateness(self) -> Time:
        if self.cancelled or self.finish is None or self.job.due is None:
            return 0
        return max(0, self.finish - self.job.due)

    @property
    def flow_time(self) -> Time:
        if self.cancelled or self.finish is None:
            return 0
        return self.finish - max(self.arrived, self.job.release)


class Result(Struct, frozen=True):
    """A whole run, or a live shop so far.

    `operations` are the finished ones, by start, stage and machine. `jobs` stand by index. `events` are those that
    were applied, and `notes` say which were skipped. `blocked` names jobs that no machine took. `shop` is the
    shop as events have left it. `real` says that it ran on the real clock, and `reports` is what its floor reported.
    `lower_bound` is for the makespan. `objective_bound` is for the tardiness or flow time, if that is the objective.
    """

    shop: Shop
    strategy: str
    lower_bound: Time
    messages: int
    jobs: tuple[JobOutcome, ...]
    operations: tuple[Operation, ...]
    interrupted: tuple[Operation, ...] = ()
    downtimes: tuple[Downtime, ...] = ()
    events: tuple[Event, ...] = ()
    replans: tuple[Replan, ...] = ()
    blocked: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    overdue_waits: tuple[OverdueWait, ...] = ()
    lapsed_pins: tuple[LapsedPin, ...] = ()
    reports: tuple[Report, ...] = ()
    real: bool = False
    objective_bound: Time | None = None

    @property
    def makespan(self) -> Time:
        return max((operation.end for operation in self.operations), default=0)

    @property
    def tardiness(self) -> Time:
        return weighted_tardiness(self.jobs)

    @property
    def flow_time(self) -> Time:
        return _unweighted(sum(outcome.job.weight * outcome.flow_time for outcome in self.jobs))


def weighted_tardiness(jobs: Iterable[JobOutcome]) -> Time:
    return _unweighted(sum(outcome.job.weight * outcome.lateness for outcome in jobs))


def _unweighted(weighted: int) -> Time:
    return (weighted + UNIT // 2) // UNIT
