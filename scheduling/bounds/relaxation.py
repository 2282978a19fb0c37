"""The easier shop in which the bounds are worked out, and the features for which that is known to be sound."""

from collections.abc import Iterable, Iterator
from heapq import merge

import numpy as np

from ...shop.features import Feature
from ...shop.hours import OpenHours, Span
from ...shop.ticks import NEVER, Time
from ..work import Ints, Work

_ONLY_DELAY = Feature.BUFFERS | Feature.MAX_WAITS | Feature.PINS | Feature.EXPEDITED | Feature.PAUSES
_COUNTED = (
    Feature.MACHINE_TIMES
    | Feature.SPEEDS
    | Feature.REFUSALS
    | Feature.CHANGEOVERS
    | Feature.OWN_CHANGEOVERS
    | Feature.CHANGEOVERS_AHEAD
    | Feature.TRANSFERS
    | Feature.CLOSED_TIME
    | Feature.OWN_HOURS
    | Feature.BATCHES
    | Feature.RESOURCES
    | Feature.TARDINESS
    | Feature.FLOW_TIME
)
HANDLED = _ONLY_DELAY | _COUNTED

_MOST_WINDOWS = 100_000


def can_bound(work: Work) -> bool:
    """A job that is stuck for good keeps its machine or its resources, and may block any other job."""
    may_block_others = work.features & (Feature.BUFFERS | Feature.RESOURCES)
    is_stuck = (work.left >= NEVER).any() or (work.sure_times != work.times).any()
    return work.features in HANDLED and bool(work.sure_times.any()) and not (may_block_others and is_stuck)


def machine_shares(work: Work, stage: int, jobs: Ints) -> Ints:
    """The least machine time that each job uses up. In a batch, that is its time by its share of the capacity."""
    times, capacity = work.sure_times[stage, jobs], work.situation.shop.stages[stage].batch
    if capacity is None:
        return times
    sizes = (work.situation.jobs[job].job.size for job in jobs.tolist())
    return np.array([time * size // capacity for time, size in zip(times.tolist(), sizes, strict=True)], np.int64)


class OpenClock:
    """A clock that stands still while all of some machines are closed.

    It follows their hours from now until `needed` open time has passed after `latest`, and then runs on for ever.
    """

    def __init__(self, hours: Iterable[OpenHours], now: Time, latest: Time, needed: Time) -> None:
        opens, lengths = [now], [0]
        for start, end in _any_open(set(hours), now):
            opens.append(start)
            lengths.append(end - start)
            needed -= max(0, end - max(start, latest))
            if needed <= 0 or len(opens) > _MOST_WINDOWS:
                break
        lengths[-1] = NEVER - opens[-1]
        self._opens, self._lengths = np.array(opens, np.int64), np.array(lengths, np.int64)
        self._before = self._lengths.cumsum() - self._lengths

    def reading(self, instants: Ints) -> Ints:
        """The open time from now until each instant. NEVER stays NEVER."""
        window = np.maximum(np.searchsorted(self._opens, instants, side="right") - 1, 0)
        worked = self._before[window] + np.clip(instants - self._opens[window], 0, self._lengths[window])
        return np.where(instants < NEVER, worked, NEVER)

    def instant(self, readings: Ints) -> Ints:
        """When the clock first shows each reading."""
        window = np.maximum(np.searchsorted(self._before, readings) - 1, 0)
        instants: Ints = self._opens[window] + readings - self._before[window]
        return instants


def _any_open(hours: Iterable[OpenHours], now: Time) -> Iterator[Span]:
    """The time in which at least one is open, as sorted spans that may touch."""
    covered = now
    for start, end in merge(*(each.windows(now) for each in hours)):
        if end > covered:
            yield max(start, covered), end
            covered = end
