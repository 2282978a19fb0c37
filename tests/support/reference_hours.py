"""The reference's reading of shifts, holidays, overtime and closures: slow, and by the date."""

from datetime import UTC, datetime, time, timedelta
from fractions import Fraction
from functools import lru_cache
from math import lcm
from zoneinfo import ZoneInfo

from flowshop.shop.ticks import NEVER, UNIT

SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}


def ticks_of(calendar, span):
    return round(Fraction(span // timedelta(seconds=1) * UNIT, SECONDS[calendar.unit]))


def week_of(calendar):
    return ticks_of(calendar, timedelta(weeks=1))


@lru_cache(maxsize=4096)
def time_of(calendar, moment):
    if calendar.zone is None:
        return ticks_of(calendar, moment - calendar.start)
    zone = ZoneInfo(calendar.zone)

    def in_utc(wall):
        while (utc := wall.replace(tzinfo=zone).astimezone(UTC)).astimezone(zone).replace(tzinfo=None) != wall:
            wall += timedelta(minutes=1)
        return utc

    return ticks_of(calendar, in_utc(moment) - in_utc(calendar.start))


@lru_cache(maxsize=1024)
def _shifts_around(calendar, shifts, week):
    monday = datetime.combine(calendar.start.date(), time()) - timedelta(days=calendar.start.weekday())
    return [
        tuple(time_of(calendar, monday + timedelta(weeks=each, minutes=edge)) for edge in shift)
        for shift in shifts
        for each in range(week - 1, week + 3)
    ]


def _holidays(calendar):
    midnights = (datetime.combine(holiday, time()) for holiday in calendar.holidays)
    return [(time_of(calendar, each), time_of(calendar, each + timedelta(days=1))) for each in midnights]


def _spans_around(closures, at, stage, machine):
    spans = []
    for each in closures:
        if each.machine in (None, machine) and each.stage in (None, stage):
            passed = max(0, (at - each.start) // each.every) if each.every else 0
            lags = (passed * each.every, (passed + 1) * each.every) if each.every else (0,)
            spans += [(each.start + lag, each.end + lag) for lag in lags]
    return spans


def _state(shop, shifts, at, stage=None, machine=None):
    closed, overtime = (_spans_around(each, at, stage, machine) for each in (shop.closed, shop.overtime))
    holidays = _holidays(shop.calendar)
    worked = _shifts_around(shop.calendar, shifts, at // week_of(shop.calendar)) if shifts else []

    def covered(spans):
        return any(start <= at < end for start, end in spans)

    is_regular = (not shifts or covered(worked)) and not covered(holidays)
    edges = (edge for span in (*closed, *overtime, *holidays, *worked) for edge in span if edge > at)
    return (is_regular or covered(overtime)) and not covered(closed), min(edges, default=NEVER)


def state_at(shop, machine, at, needs=()):
    """Whether the machine (if any) and the resources are all open, and the next instant at which that may change."""
    states = [_state(shop, each.shifts, at) for each in shop.resources if each.name in needs and each.shifts]
    if machine is not None:
        stage = next(stage for stage in shop.stages if machine in stage.machines)
        own = stage.specs[machine].shifts if machine in stage.specs else None
        shifts = next(each for each in (own, stage.shifts, shop.calendar.shifts) if each is not None)
        states.append(_state(shop, shifts, at, stage.name, machine))
    return all(is_open for is_open, _ in states), min((change for _, change in states), default=NEVER)


def patience(shop, at):
    """By this time the hours have shown all that they ever will, twice over."""
    entries = (*shop.closed, *shop.overtime)
    periods = [each.every for each in entries if each.every] + [week_of(shop.calendar)] * bool(shop.calendar.start)
    ends = [each.end for each in entries] + [end for _, end in _holidays(shop.calendar)]
    return max([at, *ends]) + (2 * lcm(*periods) if periods else 0)


def open_throughout(shop, machine, start, end, needs=()):
    while start < end:
        is_open, start = state_at(shop, machine, start, needs)
        if not is_open:
            return False
    return True


def with_pauses(shop, machine, at, work, needs=()):
    """The end of work that pauses while its machine or one of its needs is closed, and the pauses."""
    pauses = []
    while work and at < NEVER:
        is_open, change = state_at(shop, machine, at, needs)
        if is_open:
            change = min(change, at + work)
            work -= change - at
        elif pauses and pauses[-1][1] == at:
            change = NEVER if at > patience(shop, pauses[-1][0]) else change
            pauses[-1] = (pauses[-1][0], change)
        else:
            pauses.append((at, change))
        at = change
    return at, tuple(pauses)
