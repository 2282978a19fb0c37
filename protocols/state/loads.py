"""The work that a machine has in hand, and what is left of an operation that stops early."""

from msgspec import Struct
from msgspec.structs import replace

from ...shop.hours import OpenHours, merged
from ...shop.schedule import Operation
from ...shop.ticks import Time


class Load(Struct, frozen=True):
    """What a breakdown must know of a running operation: all its work, and the machine's family before it."""

    work: Time
    family_before: str | None


def cut_short(operation: Operation, at: Time) -> Operation:
    pauses = tuple((start, min(end, at)) for start, end in operation.pauses if start < at)
    return replace(operation, end=at, changeover=min(operation.changeover, operation.worked_until(at)), pauses=pauses)


def resumed(operation: Operation, work: Time, hours: OpenHours, now: Time, back: Time) -> Operation:
    """An operation of this much work in all, if it pauses from `now` until `back` and then goes on in these hours."""
    end, later = hours.work_from(back, max(0, work - operation.worked_until(now)))
    return replace(operation, end=end, pauses=tuple(merged([*cut_short(operation, now).pauses, (now, back), *later])))
