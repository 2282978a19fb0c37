"""Round instants to mark along a time axis."""

from datetime import datetime, time, timedelta
from itertools import count

from ...shop.calendar import Calendar
from ...shop.ticks import Time, show

_CLOCK_STEPS = (
    *(timedelta(seconds=seconds) for seconds in (1, 5, 15, 30)),
    *(timedelta(minutes=minutes) for minutes in (1, 2, 5, 10, 15, 30)),
    *(timedelta(hours=hours) for hours in (1, 2, 3, 4, 6, 12)),
    *(timedelta(days=days) for days in (1, 2, 7, 14, 28, 91, 364)),
)


def marks(calendar: Calendar, end: Time, room: int) -> list[tuple[Time, str]]:
    """Marks from 0 to `end` whose labels fit, with gaps, on a line of `room` characters."""
    if calendar.start is not None and calendar.moment_of(end) is not None:
        for step in _CLOCK_STEPS:
            if end * len("Mon 21 Dec  ") <= calendar.duration(step) * room:
                return _dated(calendar, calendar.start, end, step)
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    stride = next(step for step in steps if end * (len(show(end // step * step)) + 6) <= step * max(room, 1))
    return [(at, show(at)) for at in range(0, end + 1, stride)]


def _dated(calendar: Calendar, start: datetime, end: Time, step: timedelta) -> list[tuple[Time, str]]:
    """A time of day also names the day, if it is the first mark on that day."""
    midnight = datetime.combine(start, time())
    found = []
    day = None
    for steps in count(-((midnight - start) // step)):
        at = calendar.duration(midnight - start + steps * step)
        if at > end:
            break
        moment = midnight + steps * step
        if step > timedelta(days=14):
            style = "%Y-%m-%d"
        elif moment.time() == time():
            style = "%a %d %b"
        else:
            style = "%H:%M:%S" if step < timedelta(minutes=1) else "%H:%M" if moment.date() == day else "%a %H:%M"
        found.append((at, moment.strftime(style)))
        day = moment.date()
    return found
