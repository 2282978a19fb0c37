"""When a machine or a resource may work: shifts, holidays, overtime and closures, put together."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, time, timedelta
from functools import cached_property, lru_cache
from itertools import pairwise
from math import lcm
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from .calendar import Calendar, Shifts
from .ticks import NEVER, Time

Span: TypeAlias = tuple[Time, Time]
"""From a start up to, but not including, an end."""

_START, _END = itemgetter(0), itemgetter(1)
_WEEK_MINUTES = 7 * 24 * 60
_PERIODS_A_CHUNK = 16
_MOST_PERIODS_A_CYCLE = 2_000


class Repeat(NamedTuple):
    """A span, and the same span again after every `every`, for ever."""

    start: Time
    end: Time
    every: Time

    def within(self, start: Time, end: Time) -> list[Span]:
        first = max(0, (start - self.end) // self.every + 1)
        begins = range(self.start + first * self.every, end, self.every)
        return [(begin, begin + self.end - self.start) for begin in begins]


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same time as sorted spans that neither touch nor overlap."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif start < end:
            result.append((start, end))
    return result


def gaps(spans: Iterable[Span], start: Time, end: Time) -> list[Span]:
    """The time from `start` to `end` that none of the spans covers."""
    edges = [(start, start), *merged(spans), (end, end)]
    between = ((max(before[1], start), min(after[0], end)) for before, after in pairwise(edges))
    return [(first, last) for first, last in between if first < last]


class _Spans:
    """Spans that happen once, and spans that repeat."""

    def __init__(self, spans: Iterable[Span | Repeat]) -> None:
        listed = list(spans)
        self.repeats = [each for each in listed if isinstance(each, Repeat)]
        self.once = merged(each for each in listed if not isinstance(each, Repeat))
        self.settled = max([0, *map(_END, self.once[-1:]), *map(_END, self.repeats)])

    def within(self, start: Time, end: Time) -> list[Span]:
        """Those that reach into the time from `start` to `end`, whole and in no order."""
        once = self.once[bisect_right(self.once, start, key=_END) : bisect_left(self.once, end, key=_START)]
        return once + [span for repeat in self.repeats for span in repeat.within(start, end)]


class OpenHours:
    """The open time of a machine, of a resource, or of several that must be open together.

    It is open during its shifts, except on holidays; during overtime in any case; and never during a closure.
    `always` says that it never closes. After `settled` nothing happens once only, and the hours come round again
    after each `cycle`, which is 0 if nothing repeats. Daylight saving moves them by an hour against that cycle.
    """

    def __init__(
        self,
        calendar: Calendar,
        closures: Iterable[Span | Repeat],
        shifts: Shifts | None = None,
        overtime: Iterable[Span | Repeat] = (),
        also: Sequence["OpenHours"] = (),
    ) -> None:
        """`shifts` replace the calendar's. It is closed, too, whenever one of `also` is."""
        self._calendar, self._also = calendar, also
        self._closures, self._overtime = _Spans(closures), _Spans(overtime)
        midnights = ((day, calendar.time_of(datetime.combine(day, time()))) for day in calendar.holidays)
        self._holidays = _Spans((midnight, calendar.end_of(day)) for day, midnight in midnights)
        self._off_shift = _off_shift(calendar.shifts if shifts is None else shifts) if calendar.start else ()
        self._week = calendar.duration(timedelta(days=7))

        own = self._closures, self._overtime, self._holidays
        periods = [repeat.every for spans in own for repeat in spans.repeats] + [self._week] * bool(self._off_shift)
        self._periods: list[Time] = periods + [period for other in also for period in other._periods]
        self.settled: Time = max([spans.settled for spans in own] + [other.settled for other in also])
        self.cycle = _cycle_of(self._periods)
        self.always: bool = all(other.always for other in also) and not (
            self._closures.once or self._closures.repeats or self._holidays.once or self._off_shift
        )
        self._chunk = _PERIODS_A_CHUNK * min(self._periods) if self._periods else NEVER
        self._chunks: dict[int, list[Span]] = {}

    @classmethod
    def common_to(cls, hours: Iterable["OpenHours"]) -> "OpenHours":
        """Open while all of them are."""
        closing = list(dict.fromkeys(each for each in hours if not each.always))
        return closing[0] if len(closing) == 1 else cls(Calendar(), (), also=closing)

    def closed_between(self, start: Time, end: Time) -> list[Span]:
        """The closed time from `start` to `end`, as sorted spans that do not touch, cut off at both ends."""
        resting = self._holidays.within(start, end) + self._between_shifts(start, end)
        if resting and (overtime := self._overtime.within(start, end)):
            resting = gaps(gaps(resting, start, end) + overtime, start, end)
        others = [span for other in self._also for span in other.closed_between(start, end)]
        closed = resting + self._closures.within(start, end) + others
        return merged((max(closes, start), min(opens, end)) for closes, opens in closed)

    def windows(self, at: Time) -> Iterator[Span]:
        """The open spans from `at` on. One that never closes ends at NEVER. They stop if it never opens again."""
        opened = position = last_change = at
        while position < NEVER:
            number = position // self._chunk
            closed = self._closed_in_chunk(number)
            for index in range(bisect_right(closed, position, key=_END), len(closed)):
                closes, opens = closed[index]
                if closes > opened:
                    yield opened, closes
                    last_change = closes
                opened = opens
            position = (number + 1) * self._chunk
            if opened < position:
                last_change = max(last_change, opened)
                position = max(position, self._surely_open_until(position))
            else:
                opened = position = self._surely_closed_until(position)
            if position > self.repeats_by(last_change):
                break
        if opened < min(position, NEVER):
            yield opened, NEVER

    def is_open(self, start: Time, end: Time) -> bool:
        """Whether it is open all the time from `start` to `end`."""
        return self.always or start == end or self.earliest_start(start, end - start, False) == start

    def earliest_start(self, at: Time, work: Time, resumable: bool) -> Time:
        """The first time from `at` on at which this much work may start, or NEVER."""
        if self.always:
            return at
        if not resumable and work > self._longest_ever:
            return NEVER
        last = self.repeats_by(at)
        for start, end in self.windows(at):
            if resumable or start + work <= end:
                return start
            if start > last:
                break
        return NEVER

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
        return NEVER, [*pauses, (at, NEVER)] if at < NEVER else pauses

    def repeats_by(self, at: Time) -> Time:
        """A time by which every kind of window has been seen. What cannot start from `at` until then never can."""
        return max(at, self.settled) + 2 * self.cycle

    @cached_property
    def longest_shift(self) -> Time:
        """The longest open span that keeps coming round; NEVER if it stays open. Overtime may give longer ones."""
        return max((end - start if end < NEVER else NEVER for start, end in self._cycle_windows), default=0)

    @cached_property
    def open_a_cycle(self) -> Time:
        """How much open time each `cycle` has."""
        closed = self.closed_between(self.settled, self.settled + self.cycle)
        return self.cycle - sum(end - start for start, end in closed)

    @cached_property
    def _cycle_windows(self) -> list[Span]:
        windows = []
        for start, end in self.windows(self.settled):
            if start > self.settled + self.cycle:
                break
            windows.append((start, end))
        return windows

    @cached_property
    def _longest_ever(self) -> Time:
        """No window is longer than this. Closures only cut the shifts short, but overtime may lengthen them."""
        own = NEVER
        if self._off_shift and not self._overtime.once and not self._overtime.repeats:
            reopened = [*self._off_shift, (self._off_shift[0][0] + _WEEK_MINUTES, 0)]
            minutes = max(after[0] - before[1] for before, after in pairwise(reopened))
            own = self._calendar.duration(timedelta(minutes=minutes + (60 if self._calendar.zone else 0))) + 1
        return min([own, *(other._longest_ever for other in self._also)])

    def _surely_closed_until(self, at: Time) -> Time:
        """The end of a closure that covers `at`, or else `at`. It lets `windows` step over a very long one."""
        ends = [end for _, end in self._closures.within(at, at + 1)]
        return max([at, *ends, *(other._surely_closed_until(at) for other in self._also)])

    def _surely_open_until(self, at: Time) -> Time:
        """A time until which nothing closes. It lets `windows` step up to a repeating closure that begins late."""
        spans = [*self._closures.once, *self._closures.repeats, *self._holidays.once] if not self._off_shift else []
        starts = [span[0] for span in spans if span[1] > at or isinstance(span, Repeat)]
        own = at if self._off_shift else min(starts, default=NEVER)
        return min([own, *(other._surely_open_until(at) for other in self._also)])

    def _closed_in_chunk(self, number: int) -> list[Span]:
        if number not in self._chunks:
            self._chunks[number] = self.closed_between(number * self._chunk, min(NEVER, (number + 1) * self._chunk))
        return self._chunks[number]

    def _between_shifts(self, start: Time, end: Time) -> list[Span]:
        """The time off shift in the weeks from `start` to `end`, and a little more."""
        if not self._off_shift:
            return []
        clock = Calendar(self._calendar.start, self._calendar.unit, zone=self._calendar.zone)
        weeks = range(start // self._week - 1, end // self._week + 3)
        return [span for week in weeks for span in _spans_of_week(clock, week, self._off_shift)]


@lru_cache(maxsize=4096)
def _spans_of_week(calendar: Calendar, week: int, minutes: tuple[Span, ...]) -> tuple[Span, ...]:
    """These minutes of a week in the shop's time. Dates are slow to work out, and every plan asks for the same ones."""
    assert calendar.start is not None
    monday = datetime.combine(calendar.start.date() - timedelta(days=calendar.start.weekday()), time())
    dated = min(week, (datetime.max - monday).days // 7 - 60)
    past_the_last_date = (week - dated) * calendar.duration(timedelta(days=7))

    def time_of(minute: int) -> Time:
        return calendar.time_of(monday + timedelta(weeks=dated, minutes=minute)) + past_the_last_date

    return tuple((time_of(first), time_of(last)) for first, last in minutes)


def _cycle_of(periods: Sequence[Time]) -> Time:
    """When all periods come round together. If that takes very long, a good many of them stand for the rest."""
    return min(lcm(*periods), max(*periods, _MOST_PERIODS_A_CYCLE * min(periods))) if periods else 0


def _off_shift(shifts: Shifts) -> tuple[Span, ...]:
    """The minutes of a week that no shift covers."""
    worked = [(start + lag, end + lag) for start, end in shifts for lag in (-2 * _WEEK_MINUTES, -_WEEK_MINUTES, 0)]
    return tuple(gaps(worked, 0, _WEEK_MINUTES)) if shifts else ()
