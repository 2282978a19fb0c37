"""A schedule as someone states it. Nothing in it is trusted: even its names may be wrong."""

from collections.abc import Iterable

from msgspec import Struct

from ..calendar import Calendar
from ..events import Event, Report
from ..hours import Span
from ..model import Shop
from ..schedule import LapsedPin, Operation, Result
from ..ticks import Time


class Entry(Struct, frozen=True, gc=False):
    """One stated operation. What is None was not stated, and the checker works it out."""

    job: str
    machine: str
    start: Time
    end: Time
    stage: str | None = None
    changeover: Time | None = None
    pauses: tuple[Span, ...] | None = None
    leaves: Time | None = None


class StatedWait(Struct, frozen=True):
    """A wait that is admitted to be longer than its stage allows, by this much."""

    job: str
    stage: str
    by: Time


class LiveRecord(Struct, frozen=True):
    """What the result of a live shop says beside its operations. No scenario file can know these things.

    `events` are all that the shop has applied. `reports` are None unless it ran on the real clock. Unless it is
    `complete`, work may be under way, and is not missed. `calendar` is the shop's, whose start and zone may have
    come from its host.
    """

    events: tuple[Event, ...]
    reports: tuple[Report, ...] | None
    complete: bool
    calendar: Calendar


class Schedule(Struct, frozen=True):
    """A figure that is None was not stated, and is not checked."""

    operations: tuple[Entry, ...]
    interrupted: tuple[Entry, ...] = ()
    makespan: Time | None = None
    lower_bound: Time | None = None
    tardiness: Time | None = None
    flow_time: Time | None = None
    overdue_waits: tuple[StatedWait, ...] = ()
    lapsed_pins: tuple[LapsedPin, ...] = ()
    objective: str | None = None
    objective_bound: Time | None = None
    live: LiveRecord | None = None


def schedule_of(result: Result) -> Schedule:
    shop = result.shop
    complete = all(each.cancelled or each.finish is not None or not any(each.job.times) for each in result.jobs)
    return Schedule(
        entries_of(result.operations, shop),
        entries_of(result.interrupted, shop),
        result.makespan,
        result.lower_bound,
        result.tardiness,
        result.flow_time,
        tuple(StatedWait(wait.job, shop.stages[wait.stage].name, wait.by) for wait in result.overdue_waits),
        result.lapsed_pins,
        shop.objective,
        result.objective_bound,
        LiveRecord(result.events, result.reports, complete, shop.calendar) if result.real else None,
    )


def entries_of(operations: Iterable[Operation], shop: Shop) -> tuple[Entry, ...]:
    names = [stage.name for stage in shop.stages]
    return tuple(
        Entry(o.job, o.machine, o.start, o.end, names[o.stage], o.changeover, o.pauses, o.leaves) for o in operations
    )
