"""Dates: how the shop's time, which counts from 0, relates to the clock on its wall."""

from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Literal, TypeAlias
from zoneinfo import ZoneInfo

from msgspec import Struct

from .ticks import UNIT, Time, show

Unit: TypeAlias = Literal["second", "minute", "hour", "day"]
Shifts: TypeAlias = tuple[tuple[int, int], ...]
"""Weekly working hours as (from, to) in minutes since Monday 00:00. A shift may run past the end of the week.
With no shifts at all, every hour is worked."""

SECONDS: dict[Unit, int] = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}
_SYMBOLS = {86400: "d", 3600: "h", 60: "min", 1: "s"}
_MICROSECOND = timedelta(microseconds=1)


class Calendar(Struct, frozen=True, omit_defaults=True, dict=True):
    """The date of time 0, the unit of time, and the shop's working hours.

    The shop's time is time that really passes. Dates, `start` included, are what the clock on the wall shows: with a
    `zone`, that clock follows daylight saving, so a day may last 23 or 25 hours. A holiday is closed from midnight
    to midnight. Shifts and holidays need a `start`.
    """

    start: datetime | None = None
    unit: Unit = "minute"
    shifts: Shifts = ()
    holidays: tuple[date, ...] = ()
    zone: str | None = None

    def duration(self, span: timedelta) -> Time:
        ticks, rest = divmod(span // _MICROSECOND, SECONDS[self.unit])
        return ticks + (2 * rest + ticks % 2 > SECONDS[self.unit])  # halves go to the even tick

    def time_of(self, moment: datetime) -> Time:
        """The shop's time at a reading of its wall clock, or, in a shop with a zone, at a moment with an offset.

        A reading that the clock shows twice is the first, unless its `fold` is set. A reading that the clock skips
        is the moment of the jump.
        """
        return self.duration(self._utc(moment) - self._utc_start)

    def moment_of(self, at: Time) -> datetime | None:
        """The wall clock's reading, to the second. None if the shop has no dates, or past the year 9999."""
        if self.start is None:
            return None
        try:
            utc = self._utc_start + timedelta(seconds=round(Fraction(at * SECONDS[self.unit], UNIT)))
            return self._wall(utc)
        except OverflowError:
            return None

    def end_of(self, day: date) -> Time:
        """The midnight that ends a day."""
        if day == date.max:
            return self.time_of(datetime.combine(day, time())) + self.duration(timedelta(days=1))
        return self.time_of(datetime.combine(day + timedelta(days=1), time()))

    def day_ending_at(self, at: Time) -> date | None:
        """The day whose last moment this is, or None if it is not a midnight."""
        moment = self.moment_of(at)
        if moment is None or moment.date() == date.min:
            return None
        day = moment.date() - timedelta(days=1)
        return day if self.end_of(day) == at else None

    def show(self, at: Time) -> str:
        """An instant as people read it: a date if the shop has dates."""
        moment = self.moment_of(at)
        return show(at) if moment is None else moment.isoformat(" ", "seconds" if moment.second else "minutes")

    def show_due(self, at: Time) -> str:
        """Like `show`, but what is due by the end of 22 March reads "22 March", and not 00:00 on the 23rd."""
        day = self.day_ending_at(at)
        return day.isoformat() if day else self.show(at)

    def show_duration(self, duration: Time) -> str:
        """In a shop with dates, the two largest units, such as "3 d 13 h" or "45 min". Otherwise the plain number."""
        seconds = Fraction(abs(duration) * SECONDS[self.unit], UNIT)
        if self.start is None:
            return show(duration)
        if seconds < 60:
            return f"{show(duration * SECONDS[self.unit])} s" if seconds else f"0 {_SYMBOLS[SECONDS[self.unit]]}"
        large, small = next(pair for pair in pairwise(_SYMBOLS) if seconds >= pair[0])
        whole, rest = divmod(round(seconds / small) * small, large)
        text = f"{whole:,} {_SYMBOLS[large]}" + (f" {rest // small} {_SYMBOLS[small]}" if rest else "")
        return f"-{text}" if duration < 0 else text

    @cached_property
    def _utc_start(self) -> datetime:
        assert self.start is not None
        return self._utc(self.start)

    def _wall(self, utc: datetime) -> datetime:
        if self.zone is None:
            return utc
        return utc.replace(tzinfo=UTC).astimezone(ZoneInfo(self.zone)).replace(tzinfo=None)

    def _utc(self, moment: datetime) -> datetime:
        """Without a zone, the wall clock stands for UTC: neither of them ever jumps."""
        if moment.tzinfo is not None:
            return moment.astimezone(UTC).replace(tzinfo=None)
        if self.zone is None or not date.min.year < moment.year < date.max.year:
            return moment
        zone = ZoneInfo(self.zone)
        first, second = (moment - (zone.utcoffset(moment.replace(fold=fold)) or timedelta()) for fold in (0, 1))
        if first <= second:
            return second if moment.fold else first
        # The clock skips this reading. It jumps between the two, on a whole second.
        before, after = second.replace(microsecond=0), first.replace(microsecond=0)
        while (seconds := (after - before).total_seconds()) > 1:
            middle = before + timedelta(seconds=seconds // 2)
            before, after = (middle, after) if self._wall(middle) < moment else (before, middle)
        return after
