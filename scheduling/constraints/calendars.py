"""Open hours: shifts, closures, overtime and holidays, as one table of open windows."""

from collections.abc import Iterator
from datetime import timedelta
from math import lcm
from typing import NamedTuple

import numpy as np
from numba import uintp

from ...shop.hours import OpenHours, Span
from ...shop.model import Shop
from ...shop.ticks import NEVER, Time
from ..compiled import inlined
from ..work import Ints, Work

ALWAYS_OPEN = 0
"""The number of the calendar that never closes."""

_PERIODS_LISTED = 30
"""Looking up a later time than this many periods costs a division."""
_LONGEST_PERIOD = 60
"""In multiples of the longest interval at which anything repeats."""


class Calendars(NamedTuple):
    """Machines and resources with the same hours share a calendar. A machine's is closed when its stage's needs are.

    `windows` are (opens, closes), and each calendar's last one closes at NEVER. `first_window[calendar, bucket]`
    is the first that closes after `origin + (bucket << shift)`. From `repeats_from` on, the windows repeat with
    `period`, unless that is 0. A schedule that ends after `exact_until` must be timed again with a later horizon.
    """

    of_machine: Ints
    of_resource: Ints
    windows: Ints
    first_window: Ints
    origin: int
    shift: int
    repeats_from: int
    period: int
    exact_until: int


@inlined
def window(calendars: Calendars | None, calendar: int, at: Time) -> Span:
    """The rest of the window that `at` lies in, or else the next one. (NEVER, NEVER) if there is none."""
    if calendars is None:
        return at, NEVER
    if at >= NEVER:
        return NEVER, NEVER
    skipped = 0
    if calendars.period and at >= calendars.repeats_from + calendars.period:
        skipped = (at - calendars.repeats_from) // calendars.period * calendars.period
        at -= skipped
    bucket = min(max(at - calendars.origin, 0) >> calendars.shift, calendars.first_window.shape[1] - 1)
    row = calendars.first_window[uintp(calendar), uintp(bucket)]
    while calendars.windows[uintp(row), 1] <= at:
        row += 1
    opens, closes = max(calendars.windows[uintp(row), 0], at), calendars.windows[uintp(row), 1]
    return min(opens + skipped, NEVER), min(closes + skipped, NEVER)


@inlined
def last_chance(calendars: Calendars | None, at: Time) -> Time:
    """Work that fits no window between `at` and this time fits none at all."""
    if calendars is None:
        return NEVER - 1
    return max(at, calendars.repeats_from) + calendars.period if calendars.period else NEVER - 1


@inlined
def fit(calendars: Calendars | None, machine: int, at: Time, work: Time, resumable: bool) -> Span:
    """The machine's earliest start from `at` on, and the end. Both are NEVER if the work fits no window."""
    if calendars is None:
        return at, at + work
    calendar, give_up = calendars.of_machine[uintp(machine)], last_chance(calendars, at)
    start = NEVER
    while at < NEVER:
        opens, at = window(calendars, calendar, at)
        start = min(start, opens) if resumable else opens
        if opens + work <= at:
            return start, opens + work
        if resumable:
            work -= at - opens
        elif at > give_up:
            break
    return NEVER, NEVER


def calendars_of(work: Work, horizon: Time) -> Calendars:
    """Exact at least up to `horizon`, and for ever where the hours settle into a pattern that repeats."""
    shop, now = work.situation.shop, work.situation.now
    origin = min([now, *(machine.preparing.start for machine in work.situation.machines if machine.preparing)])
    numbers: dict[OpenHours, int] = {}
    staffed = [shop.working_hours(name, shop.stages[stage].needs) for name, stage in shop.stage_of.items()]
    of_machine, of_resource = (
        [ALWAYS_OPEN if each.always else numbers.setdefault(each, len(numbers) + 1) for each in hours]
        for hours in (staffed, shop.resource_hours.values())
    )
    period, is_exact = _period(shop)
    regular_from = max([now, *(hours.settled for hours in numbers)])
    if horizon < regular_from:
        repeats_from, period, exact_until = horizon, 0, horizon
    elif is_exact:
        repeats_from, exact_until = max(regular_from, min(horizon, now + _PERIODS_LISTED * period)), NEVER
    else:
        repeats_from = exact_until = horizon
    until = repeats_from + 2 * period
    lists = [[(origin, NEVER)], *(list(_windows(hours, origin, until, repeats=period > 0)) for hours in numbers)]
    shift = ((until - origin) // (4 * max(map(len, lists)))).bit_length()
    buckets = origin + (np.arange(((until - origin) >> shift) + 1, dtype=np.int64) << shift)
    tables = [np.array(windows, np.int64) for windows in lists]
    firsts = np.cumsum([0, *map(len, tables)])
    index = [first + table[:, 1].searchsorted(buckets, "right") for first, table in zip(firsts, tables, strict=False)]
    return Calendars(
        np.array(of_machine, np.int64),
        np.array(of_resource, np.int64),
        np.concatenate(tables),
        np.array(index, np.int64),
        origin,
        shift,
        repeats_from,
        period,
        exact_until if numbers else NEVER,
    )


def _windows(hours: OpenHours, origin: Time, until: Time, *, repeats: bool) -> Iterator[Span]:
    """Unless the windows repeat, all time after `until` counts as open."""
    closes = origin
    for opens, next_closes in hours.windows(origin):
        if opens > until:
            break
        closes = next_closes
        yield opens, closes
    if closes < NEVER:
        yield NEVER if repeats else max(closes, until + 1), NEVER


def _period(shop: Shop) -> tuple[Time, bool]:
    """The interval at which the hours repeat, or 0, and whether they do so exactly."""
    intervals = {closure.every for closure in (*shop.closed, *shop.overtime) if closure.every}
    shifts = [shop.calendar.shifts, *(stage.shifts for stage in shop.stages), *(each.shifts for each in shop.resources)]
    if any(shifts) or any(shop.spec_of(machine).shifts for machine in shop.stage_of):
        intervals.add(7 * shop.calendar.duration(timedelta(days=1)))
    if not intervals:
        return 0, True
    if lcm(*intervals) > _LONGEST_PERIOD * max(intervals):
        return max(intervals), False
    return lcm(*intervals), shop.calendar.zone is None
