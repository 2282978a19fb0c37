"""When machines stand still, worked out for the checker from the scenario alone."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from itertools import accumulate

from ..events import Breakdown, Event, Repair, playing_order
from ..hours import Calendar, Span
from ..scenario import Scenario
from ..ticks import NEVER, Time

_NONE: Span = (NEVER, NEVER)


class _Spans:
    """Spans of time that may overlap. With a `period`, they lie within it, and repeat for ever."""

    def __init__(self, spans: Iterable[Span], period: Time | None = None) -> None:
        self.spans = sorted(spans)
        self._reach = list(accumulate((end for _, end in self.spans), max))
        self._period = period

    def first(self, at: Time) -> Span:
        """Of the spans that end after `at`, the one that starts first."""
        origin = at - at % self._period if self._period else 0
        index = bisect_right(self._reach, at - origin)
        if index == len(self.spans):
            if not self._period or not self.spans:
                return _NONE
            origin, index = origin + self._period, 0
        start, end = self.spans[index]
        return origin + start, origin + end


class Stops:
    """One machine's closed time and downtime. A breakdown that is repaired at once is a span of no length."""

    def __init__(self, closed: Iterable[_Spans], down: _Spans) -> None:
        self._closed = [each for each in closed if each.spans]
        self._down = down
        self.first_breakdown = down.spans[0][0] if down.spans else NEVER

    def closed(self, at: Time) -> Span:
        """The closed time that holds `at`, or else the next."""
        return min([each.first(at) for each in self._closed], default=_NONE)

    def down(self, at: Time) -> Span:
        """The downtime that holds `at`, or else the next."""
        return self._down.first(at)

    def carry_out(self, at: Time, work: Time) -> tuple[Time, tuple[Span, ...]]:
        """The end of work that pauses over every stop, or NEVER, and its pauses."""
        pauses: list[Span] = []
        while at < NEVER:
            stop, resume = min(self.closed(at), self.down(at))
            stop = max(at, stop)
            if at + work <= stop:
                return at + work, tuple(pauses)
            work -= stop - at
            if pauses and pauses[-1][1] == stop:
                stop = pauses.pop()[0]
            if stop < resume:
                pauses.append((stop, resume))
            at = resume
        return NEVER, tuple(pauses)


def stops_of(scenario: Scenario) -> dict[str, Stops]:
    shop = scenario.shop
    listed: defaultdict[tuple[str | None, str | None], list[Span]] = defaultdict(list)
    for closure in shop.closed:
        listed[closure.stage, closure.machine].append((closure.start, closure.end))
    everywhere = [_Spans(listed[None, None]), _holidays(shop.calendar), _off_shift(shop.calendar)]
    downtimes = _downtimes(scenario.events)
    stops = {}
    for stage in shop.stages:
        here = [*everywhere, _Spans(listed[stage.name, None])]
        for machine in stage.machines:
            stops[machine] = Stops([*here, _Spans(listed[None, machine])], _Spans(downtimes[machine]))
    return stops


def _holidays(calendar: Calendar) -> _Spans:
    midnights = (calendar.time_of(datetime.combine(day, time.min)) for day in calendar.holidays)
    return _Spans((midnight, midnight + calendar.duration(timedelta(days=1))) for midnight in midnights)


def _off_shift(calendar: Calendar) -> _Spans:
    if calendar.start is None or not calendar.shifts:
        return _Spans(())
    week = calendar.duration(timedelta(weeks=1))
    monday = datetime.combine(calendar.start, time.min) - timedelta(days=calendar.start.weekday())
    worked = []
    for minutes in calendar.shifts:
        start, end = (calendar.time_of(monday + timedelta(minutes=each)) for each in minutes)
        shift = start % week - start
        worked += [(start + shift, end + shift), (start + shift - week, end + shift - week)]
    gaps, covered = [], 0
    for start, end in sorted([*worked, (week, week)]):
        if start > covered:
            gaps.append((covered, start))
        covered = max(covered, end)
    return _Spans(gaps, week)


def _downtimes(events: Iterable[Event]) -> defaultdict[str, list[Span]]:
    downtimes: defaultdict[str, list[Span]] = defaultdict(list)
    for event in sorted(events, key=playing_order):
        if not isinstance(event, Breakdown | Repair):
            continue
        spells = downtimes[event.machine]
        is_down = bool(spells) and spells[-1][1] > event.at
        if isinstance(event, Breakdown):
            since, until = spells.pop() if is_down else (event.at, event.at)
            spells.append((since, NEVER if event.duration is None else max(until, event.at + event.duration)))
        elif is_down:
            spells[-1] = (spells[-1][0], event.at)
    return downtimes
