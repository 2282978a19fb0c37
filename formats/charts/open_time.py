"""How long a machine is open in a stretch of time, and when it is closed. Even a very long stretch is quick."""

from itertools import islice

from ...shop.hours import OpenHours, Span, gaps
from ...shop.ticks import Time

_MOST_CYCLES = 200
_MOST_SPANS = 4000


def open_time(hours: OpenHours, start: Time, end: Time) -> Time:
    """Past some hundred weeks, whole weeks are counted and not walked through. That overlooks daylight saving."""
    if hours.always or end <= start:
        return max(end - start, 0)
    skipped = max(0, (end - max(start, hours.settled)) // hours.cycle - _MOST_CYCLES) if hours.cycle else 0
    end -= skipped * hours.cycle
    total = skipped * hours.open_a_cycle if skipped else 0
    for opens, closes in hours.windows(start):
        if opens >= end:
            break
        total += min(closes, end) - opens
    return total


def closed_spans(hours: OpenHours, start: Time, end: Time) -> list[Span]:
    """The closed spans to draw. Only the first few thousand: in a chart with more, they are too thin to see."""
    windows: list[Span] = []
    for opens, closes in islice(hours.windows(start), _MOST_SPANS):
        if opens >= end:
            break
        windows.append((opens, closes))
    return gaps(windows, start, min(end, windows[-1][1]) if len(windows) == _MOST_SPANS else end)
