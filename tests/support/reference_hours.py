"""The reference's reading of shifts, holidays and closures: slow, and by the date."""

from datetime import datetime, time, timedelta
from fractions import Fraction
from functools import lru_cache

from flowshop.shop.ticks import NEVER, UNIT

SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}


def ticks_of(calendar, span):
    return round(Fraction(span // timedelta(seconds=1) * UNIT, SECONDS[calendar.unit]))


def week_of(calendar):
    return ticks_of(calendar, timedelta(weeks=1))


def closures_of(shop, machine):
    calendar = shop.calendar
    stage = next(stage.name for stage in shop.stages if machine in stage.machines)
    spans = [(c.start, c.end) for c in shop.closed if c.machine in (None, machine) and c.stage in (None, stage)]
    for holiday in calendar.holidays:
        midnight = datetime.combine(holiday, time()) - calendar.start
        spans.append((ticks_of(calendar, midnight), ticks_of(calendar, midnight + timedelta(days=1))))
    return spans


@lru_cache(maxsize=256)
def _shifts_around(calendar, week):
    monday = datetime.combine(calendar.start.date(), time()) - timedelta(days=calendar.start.weekday())
    return [
        tuple(ticks_of(calendar, monday - calendar.start + timedelta(weeks=each, minutes=edge)) for edge in shift)
        for shift in calendar.shifts
        for each in range(week - 2, week + 3)
    ]


def state_at(shop, machine, at, downtimes=()):
    """Whether the machine can work at this instant, and the next instant at which that may change."""
    closed = [*closures_of(shop, machine), *downtimes]
    shifts = _shifts_around(shop.calendar, at // week_of(shop.calendar)) if shop.calendar.shifts else []
    on_shift = not shifts or any(start <= at < end for start, end in shifts)
    change = min((edge for span in (*closed, *shifts) for edge in span if edge > at), default=NEVER)
    return on_shift and not any(start <= at < end for start, end in closed), change


def open_throughout(shop, machine, start, end):
    while start < end:
        is_open, start = state_at(shop, machine, start)
        if not is_open:
            return False
    return True


def with_pauses(shop, machine, at, work, downtimes):
    """The end of work that pauses while its machine is closed or down, and the pauses."""
    pauses = []
    while work and at < NEVER:
        is_open, change = state_at(shop, machine, at, downtimes)
        if any(start <= at and end == NEVER for start, end in downtimes):
            change = NEVER
        if is_open:
            change = min(change, at + work)
            work -= change - at
        elif pauses and pauses[-1][1] == at:
            pauses[-1] = (pauses[-1][0], change)
        else:
            pauses.append((at, change))
        at = change
    return at, tuple(pauses)
