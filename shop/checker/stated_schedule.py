"""A schedule as someone states it. Nothing in it is trusted: even its names may be wrong."""

from collections.abc import Iterable

from msgspec import Struct

from ..hours import Span
from ..model import Shop
from ..schedule import Operation, Result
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


class Schedule(Struct, frozen=True):
    """A figure that is None was not stated, and is not checked."""

    operations: tuple[Entry, ...]
    interrupted: tuple[Entry, ...] = ()
    makespan: Time | None = None
    lower_bound: Time | None = None
    tardiness: Time | None = None
    flow_time: Time | None = None


def schedule_of(result: Result) -> Schedule:
    return Schedule(
        entries_of(result.operations, result.shop),
        entries_of(result.interrupted, result.shop),
        result.makespan,
        result.lower_bound,
        result.tardiness,
        result.flow_time,
    )


def entries_of(operations: Iterable[Operation], shop: Shop) -> tuple[Entry, ...]:
    return tuple(
        Entry(each.job, each.machine, each.start, each.end, shop.stages[each.stage].name, each.changeover, each.pauses)
        for each in operations
    )
