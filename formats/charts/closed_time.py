"""How much of a stretch of time a machine is closed, and when."""

from bisect import bisect_left, bisect_right

from ...shop.hours import OpenHours, Span
from ...shop.ticks import Time


def closed_within(hours: OpenHours, start: Time, end: Time) -> Time:
    """The closed time between two instants. Its cost does not depend on how many weeks lie between them."""
    closed = _off_shift(hours, start, end)
    first = bisect_right(hours.closures, start, key=lambda span: span[1])
    last = bisect_left(hours.closures, end, key=lambda span: span[0])
    for closes, opens in hours.closures[first:last]:
        closes, opens = max(closes, start), min(opens, end)
        closed += opens - closes - _off_shift(hours, closes, opens)
    return closed


def _off_shift(hours: OpenHours, start: Time, end: Time) -> Time:
    def until(at: Time) -> Time:
        weeks, rest = divmod(at, hours.week)
        return sum(weeks * (b - a) + max(0, min(b, rest) - a) for a, b in hours.weekly)

    return until(end) - until(start)


def closed_spans(hours: OpenHours, end: Time) -> list[Span]:
    """The closed spans from 0 to `end`."""
    spans = []
    closes = 0
    for opens, next_closes in hours.windows(0):
        if closes >= end:
            break
        if opens > closes:
            spans.append((closes, min(opens, end)))
        closes = next_closes
    return spans
