"""Dates, shifts and closures: when a machine may work."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from typing import Literal, TypeAlias

from msgspec import Struct

from .ticks import NEVER, UNIT, Time, show

Unit: TypeAlias = Literal["second", "minute", "hour", "day"]
Span: TypeAlias = tuple[Time, Time]

SECONDS: dict[Unit, int] = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}
_MICROSECOND = timedelta(microseconds=1)


class Calendar(Struct, frozen=True, omit_defaults=True):
    """Ties the shop's time to the clock on its wall, which knows no time zones or daylight saving.

    `shifts` are (from, to) in minutes since Monday 00:00, and may run past the end of the week; with none, every
    hour is worked. A holiday is closed from midnight to midnight. Both need a `start`.
    """

    start: datetime | None = None
    unit: Unit = "minute"
    shifts: tuple[tuple[int, int], ...] = ()
    holidays: tuple[date, ...] = ()

    def duration(self, span: timedelta) -> Time:
        return round(Fraction(span // _MICROSECOND, SECONDS[self.unit]))

    def time_of(self, moment: datetime) -> Time:
        assert self.start is not None
        return self.duration(moment - self.start)

    def moment_of(self, at: Time) -> datetime | None:
        """The date and time to the second; None if the shop has no dates, or past the year 9999."""
        try:
            return self.start and self.start + timedelta(seconds=round(Fraction(at * SECONDS[self.unit], UNIT)))
        except OverflowError:
            return None

    def show(self, at: Time) -> str:
        """An instant as people read it: a date if the shop has dates."""
        moment = self.moment_of(at)
        return show(at) if moment is None else moment.isoformat(" ", "seconds" if moment.second else "minutes")


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same time as sorted spans that neither touch nor overlap."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif start < end:
            result.append((start, end))
    return result


class OpenHours:
    """One machine's open time.

    It is closed during each of `closures`, and during each of `weekly` moved by any multiple of `week`. Both are
    sorted and disjoint, and `weekly` lies within [0, week]. Spans include their start, and not their end.
    """

    def __init__(self, calendar: Calendar, closures: Iterable[Span]) -> None:
        midnights = [calendar.time_of(datetime.combine(day, time())) for day in calendar.holidays]
        day = calendar.duration(timedelta(days=1))
        self.week = 7 * day
        self.closures = merged([*closures, *((midnight, midnight + day) for midnight in midnights)])
        self.weekly = self._between_shifts(calendar)
        self.always = not self.closures and not self.weekly
        reopenings = [start for start, _ in self.weekly[1:]] + [start + self.week for start, _ in self.weekly[:1]]
        self.longest_shift = max((b - a for (_, a), b in zip(self.weekly, reopenings, strict=True)), default=NEVER)

    def _between_shifts(self, calendar: Calendar) -> list[Span]:
        if calendar.start is None or not calendar.shifts:
            return []
        monday = datetime.combine(calendar.start.date() - timedelta(days=calendar.start.weekday()), time())
        worked = merged(
            (
                calendar.time_of(monday + timedelta(minutes=start)) + weeks * self.week,
                calendar.time_of(monday + timedelta(minutes=end)) + weeks * self.week,
            )
            for start, end in calendar.shifts
            for weeks in range(-2, 3)
        )
        gaps = ((worked[i][1], worked[i + 1][0]) for i in range(len(worked) - 1))
        return merged((max(start, 0), min(end, self.week)) for start, end in gaps)

    def _next_closed(self, at: Time) -> Span:
        """The earliest closed span that ends after `at`."""
        index = bisect_right(self.closures, at, key=lambda span: span[1])
        found = self.closures[index] if index < len(self.closures) else (NEVER, NEVER)
        if self.weekly:
            weeks, index = divmod(bisect_right(self.weekly, at % self.week, key=lambda s: s[1]), len(self.weekly))
            origin = (at // self.week + weeks) * self.week
            found = min(found, (origin + self.weekly[index][0], origin + self.weekly[index][1]))
        return found

    def windows(self, at: Time) -> Iterator[Span]:
        """The open spans from `at` on. If there is a last one, it ends at NEVER."""
        while at < NEVER:
            closes, opens = self._next_closed(at)
            if closes > at:
                yield at, closes
            at = opens

    def earliest_start(self, at: Time, work: Time, resumable: bool) -> Time:
        """The first time from `at` on at which this much work may start, or NEVER."""
        if self.always:
            return at
        if not resumable and work > self.longest_shift:
            return NEVER
        return next((start for start, end in self.windows(at) if resumable or start + work <= end), NEVER)

    def work_from(self, at: Time, work: Time) -> tuple[Time, list[Span]]:
        """When work that pauses over closed time ends, and its pauses from `at` on."""
        pauses = []
        for start, end in self.windows(at):
            if start > at:
                pauses.append((at, start))
            if start + work <= end:
                return start + work, pauses
            work -= end - start
            at = end
        return NEVER, pauses
