"""When machines and resources stand still, worked out for the checker from the scenario alone."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime, time, timedelta
from itertools import accumulate
from typing import NamedTuple

from ..calendar import Calendar, Shifts
from ..events import Breakdown, Close, Event, Repair
from ..hours import Span
from ..model import Closure, Shop
from ..ticks import NEVER, Time

_NONE: Span = (NEVER, NEVER)
_MOST_STOPS_IN_A_ROW = 50_000
"""Work that finds no open time between this many closed spans is taken never to end."""


class _Spans:
    """Spans of time that may overlap."""

    def __init__(self, spans: Iterable[Span] = ()) -> None:
        self._repeating: list[tuple[Closure, Time, Time]] = []
        self._set(spans)

    def add(self, closures: Iterable[Closure], since: Time = -NEVER) -> None:
        """Nobody knew of them before `since`, so they count from then on."""
        listed = list(closures)
        self._repeating += [(each, each.every, since) for each in listed if each.every]
        self._set([*self.spans, *((max(c.start, since), c.end) for c in listed if not c.every and c.end > since)])

    def first(self, at: Time) -> Span:
        """Of the spans that end after `at`, the one that starts first."""
        index = bisect_right(self._reach, at)
        found = self.spans[index] if index < len(self.spans) else _NONE
        for closure, every, since in self._repeating:
            lag = max(0, (max(at, since) - closure.end) // every + 1) * every
            found = min(found, (max(closure.start + lag, since), closure.end + lag))
        return found

    def _set(self, spans: Iterable[Span]) -> None:
        self.spans = sorted(spans)
        self._reach = list(accumulate((end for _, end in self.spans), max))


class _OffShift:
    """The time between weekly shifts, by the wall clock."""

    def __init__(self, calendar: Calendar, shifts: Shifts) -> None:
        self._calendar, self._shifts = calendar, shifts if calendar.start else ()
        self._week = calendar.duration(timedelta(weeks=1))
        self._weeks: dict[int, _Spans] = {}

    def first(self, at: Time) -> Span:
        if not self._shifts:
            return _NONE
        week = at // self._week
        if week not in self._weeks:
            self._weeks[week] = _Spans(self._gaps_around(week))
        return self._weeks[week].first(at)

    def _gaps_around(self, week: int) -> list[Span]:
        weeks = range(week - 2, week + 4)
        worked = sorted((self._at(each, start), self._at(each, end)) for each in weeks for start, end in self._shifts)
        gaps, covered = [], worked[0][0]
        for start, end in worked:
            if start > covered:
                gaps.append((covered, start))
            covered = max(covered, end)
        return gaps

    def _at(self, week: int, minute: int) -> Time:
        start = self._calendar.start
        assert start is not None
        monday = datetime.combine(start, time.min) - timedelta(days=start.weekday())
        dated = min(max(week, -100), (datetime.max - monday).days // 7 - 60)  # Dates end, and time goes on.
        return self._calendar.time_of(monday + timedelta(weeks=dated, minutes=minute)) + (week - dated) * self._week


class Hours(NamedTuple):
    """The closed time of one machine or resource, which `name` calls by the words that a message needs."""

    name: str
    closures: Sequence[_Spans]
    overtime: Sequence[_Spans]
    off_shift: _OffShift
    holidays: _Spans

    def closed(self, at: Time, until: Time) -> Span:
        """The closed time that holds `at`, or else the next. It need not look past `until`."""
        return min(self._resting(at, until), *(each.first(at) for each in self.closures))

    def _resting(self, at: Time, until: Time) -> Span:
        since = -NEVER
        while at < until:
            start, end = min(self.off_shift.first(at), self.holidays.first(at))
            if start >= until:
                break
            opens, closes = min(each.first(max(at, start)) for each in self.overtime)
            if opens > max(at, start):
                return max(start, since), min(end, opens)
            at = since = closes
        return _NONE


class Stops(NamedTuple):
    """All that can stop an operation: the hours of its machine and its resources, and the machine's downtime.

    A breakdown that is repaired at once is a span of no length.
    """

    hours: Sequence[Hours]
    downtime: _Spans

    def closed(self, at: Time, until: Time) -> tuple[Span, str]:
        """The first closed time from `at` on, and of what."""
        return min(((each.closed(at, until), each.name) for each in self.hours), default=(_NONE, ""))

    def down(self, at: Time) -> Span:
        """The downtime that holds `at`, or else the next."""
        return self.downtime.first(at)

    def unbroken(self) -> "Stops":
        """As they were expected to be: with no breakdown."""
        return Stops(self.hours, _Spans())

    def carry_out(self, at: Time, work: Time, until: Time = NEVER) -> tuple[Time, tuple[Span, ...]]:
        """The end of work that pauses over every stop, or NEVER, and its pauses. It gives up at `until`."""
        pauses: list[Span] = []
        in_a_row = 0
        while at < until and in_a_row < _MOST_STOPS_IN_A_ROW:
            stop, resume = min(self.closed(at, at + work)[0], self.down(at))
            stop = max(at, stop)
            if at + work <= stop:
                return at + work, tuple(pauses)
            work -= stop - at
            in_a_row = in_a_row + 1 if stop == at else 0
            if pauses and pauses[-1][1] == stop:
                stop = pauses.pop()[0]
            if stop < resume:
                pauses.append((stop, resume))
            at = resume
        return NEVER, tuple(pauses)

    def worked(self, start: Time, end: Time) -> Time:
        _, pauses = self.carry_out(start, end - start, until=end)
        return end - start - sum(min(resumed, end) - paused for paused, resumed in pauses if paused < end)


class Timetable:
    """The hours and downtime of a whole shop. `events` stand in playing order."""

    def __init__(self, shop: Shop, events: Sequence[Event]) -> None:
        self._shop, self._downtimes = shop, _downtimes(events)
        self._closed: defaultdict[tuple[str | None, str | None], _Spans] = defaultdict(_Spans)
        self._overtime: defaultdict[tuple[str | None, str | None], _Spans] = defaultdict(_Spans)
        self._off_shift: dict[Shifts, _OffShift] = {}
        calendar = shop.calendar
        midnights = ((datetime.combine(day, time.min), day) for day in calendar.holidays)
        self._holidays = _Spans((calendar.time_of(begins), calendar.end_of(day)) for begins, day in midnights)
        self._resources = {
            resource.name: self._hours(resource.name, resource.shifts, [(None, None)])
            for resource in shop.resources
            if resource.shifts
        }
        self._machines: dict[str, Stops] = {}
        self._may_close = bool(shop.closed or calendar.holidays) or any(isinstance(each, Close) for each in events)
        self.add(shop.closed, shop.overtime)

    def add(self, closed: Iterable[Closure], overtime: Iterable[Closure], since: Time = -NEVER) -> None:
        for closures, spans in ((closed, self._closed), (overtime, self._overtime)):
            by_scope = defaultdict(list)
            for closure in closures:
                by_scope[closure.stage, closure.machine].append(closure)
            for scope, listed in by_scope.items():
                spans[scope].add(listed, since)

    def stops(self, machine: str, needs: Sequence[str]) -> Stops:
        if machine not in self._machines:
            stage = self._shop.stages[self._shop.stage_of[machine]]
            own = stage.specs[machine].shifts if machine in stage.specs else None
            shifts = next(each for each in (own, stage.shifts, self._shop.calendar.shifts) if each is not None)
            scopes = [(None, None), (stage.name, None), (None, machine)]
            hours = [self._hours("the machine", shifts, scopes)] if shifts or self._may_close else []
            self._machines[machine] = Stops(hours, self._downtimes[machine])
        alone = self._machines[machine]
        return Stops([*alone.hours, *self.of_resources(needs).hours], alone.downtime) if needs else alone

    def of_resources(self, names: Iterable[str]) -> Stops:
        return Stops([self._resources[name] for name in names if name in self._resources], self._downtimes[""])

    def _hours(self, name: str, shifts: Shifts, scopes: Sequence[tuple[str | None, str | None]]) -> Hours:
        off_shift = self._off_shift.setdefault(shifts, _OffShift(self._shop.calendar, shifts))
        closed, overtime = ([spans[scope] for scope in scopes] for spans in (self._closed, self._overtime))
        return Hours(name, closed, overtime, off_shift, self._holidays)


def _downtimes(events: Iterable[Event]) -> defaultdict[str, _Spans]:
    downtimes: defaultdict[str, list[Span]] = defaultdict(list)
    for event in events:
        if not isinstance(event, Breakdown | Repair):
            continue
        spells = downtimes[event.machine]
        is_down = bool(spells) and spells[-1][1] > event.at
        if isinstance(event, Breakdown):
            since, until = spells.pop() if is_down else (event.at, event.at)
            spells.append((since, NEVER if event.duration is None else max(until, event.at + event.duration)))
        elif is_down:
            spells[-1] = (spells[-1][0], event.at)
    return defaultdict(_Spans, {machine: _Spans(spells) for machine, spells in downtimes.items()})
