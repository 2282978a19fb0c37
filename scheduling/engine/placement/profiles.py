"""How many units of each resource are in use over time.

A resource's part of `profiles` begins at `first_step[resource]` with a row that counts its steps. Each step is a time
and the units in use from then on. The first step lies in the past, the last at NEVER, and no two neighbours are level.
"""

from ....shop.ticks import Time
from ...compiled import inlined
from ...work import Ints

_AT, _USED = 0, 1


@inlined
def first_chance(profiles: Ints, first: int, start: Time, end: Time, most: int) -> Time:
    """`start` if at most so many units are in use until `end`. Otherwise when the last excess in that span is over."""
    step = _step_at(profiles, first, start)
    while profiles[step, _AT] < end:
        if profiles[step, _USED] > most:
            start = profiles[step + 1, _AT]
        step += 1
    return start


@inlined
def add_use(profiles: Ints, first: int, start: Time, end: Time, units: int) -> None:
    """Negative units take a use back."""
    low = high = 0
    for at in (start, end):
        low, high = high, _step_at(profiles, first, at)
        if profiles[high, _AT] < at:
            profiles[first, 0] += 1
            for step in range(first + profiles[first, 0], high, -1):
                profiles[step, _AT], profiles[step, _USED] = profiles[step - 1, _AT], profiles[step - 1, _USED]
            high += 1
            profiles[high, _AT] = at
    for step in range(low, high):
        profiles[step, _USED] += units
    for edge in (high, low):
        if profiles[edge, _USED] == profiles[edge - 1, _USED]:
            for step in range(edge, first + profiles[first, 0]):
                profiles[step, _AT], profiles[step, _USED] = profiles[step + 1, _AT], profiles[step + 1, _USED]
            profiles[first, 0] -= 1


@inlined
def _step_at(profiles: Ints, first: int, at: Time) -> int:
    low, high = first + 1, first + profiles[first, 0]
    while high - low > 1:
        middle = (low + high) >> 1
        if profiles[middle, _AT] <= at:
            low = middle
        else:
            high = middle
    return low
