"""The periods that work lists are made for, such as "this shift". A shop without dates has shifts of eight hours."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import islice

from msgspec import Struct

from ...shop.calendar import Calendar, Shifts
from ...shop.hours import Span
from ...shop.model import Shop
from ...shop.schedule import Operation
from ...shop.ticks import NEVER, Time

TITLES = {
    "shift": "This shift",
    "next-shift": "Next shift",
    "today": "Today",
    "tomorrow": "Tomorrow",
    "week": "Next 7 days",
    "ahead": "From this shift on",
    "all": "Everything",
}

_ROUND_THE_CLOCK: Shifts = tuple((hour * 60, (hour + 8) * 60) for hour in range(6, 7 * 24, 8))
_MOST_WEEKS = 60


class WorkPeriod(Struct, frozen=True):
    """What a live shop's work lists cover: the work that touches `span`. `planned` includes what is running."""

    span: Span
    planned: tuple[Operation, ...]


def periods(shop: Shop, now: Time) -> dict[str, Span]:
    """Each period of TITLES. Between two shifts, "this shift" is the one that comes next."""
    shift, next_shift = (*islice(_shifts_from(shop, now), 2), (now, NEVER), (now, NEVER))[:2]
    midnights = [_midnight(shop.calendar, now, days) for days in (0, 1, 2, 7)]
    return {
        "shift": shift,
        "next-shift": next_shift,
        "today": (midnights[0], midnights[1]),
        "tomorrow": (midnights[1], midnights[2]),
        "week": (midnights[0], midnights[3]),
        "ahead": (min(shift[0], now), NEVER),
        "all": (0, NEVER),
    }


def _midnight(calendar: Calendar, now: Time, days_on: int) -> Time:
    if moment := _moment(calendar, now):
        return calendar.time_of(datetime.combine(moment.date() + timedelta(days=days_on), time()))
    day = calendar.duration(timedelta(days=1))
    return (now // day + days_on) * day


def _moment(calendar: Calendar, now: Time) -> datetime | None:
    """None also so near the end of the calendar that no weeks can be added."""
    moment = calendar.moment_of(now)
    return moment if moment and 1 < moment.year < 9990 else None


def _shifts_from(shop: Shop, now: Time) -> Iterator[Span]:
    """The shifts that have not ended and in which some machine works: the shop's, or else those of a stage."""
    calendar, moment = shop.calendar, _moment(shop.calendar, now)
    if moment is None:
        length = calendar.duration(timedelta(hours=8))
        yield from ((number * length, (number + 1) * length) for number in range(now // length, now // length + 2))
        return
    shifts = next(filter(None, [calendar.shifts, *(stage.shifts for stage in shop.stages)]), _ROUND_THE_CLOCK)
    monday = datetime.combine(moment.date() - timedelta(days=moment.weekday()), time())
    all_hours = set(shop.hours.values())
    for week in range(-1, _MOST_WEEKS):
        for minutes in sorted(shifts):
            start, end = (calendar.time_of(monday + timedelta(weeks=week, minutes=each)) for each in minutes)
            if end > now and any(hours.earliest_start(max(start, 0), 0, True) < end for hours in all_hours):
                yield start, end
