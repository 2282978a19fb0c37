"""The easier shop in which the bounds are worked out, and the features for which that is known to be sound."""

from collections.abc import Iterable, Iterator
from heapq import merge
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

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

Floats: TypeAlias = NDArray[np.float64]

ROUNDING = 1e-9
"""What is reckoned in floats is made this much weaker, to stay on the safe side."""
_MOST_WINDOWS = 100_000
_MOST_PRICINGS = 24
_MOST_PRICED_CELLS = 2_000_000


def can_bound(work: Work) -> bool:
    """A job that is stuck for good keeps its machine or its resources, and may block any other job."""
    may_block_others = work.features & (Feature.BUFFERS | Feature.RESOURCES)
    is_stuck = (work.left >= NEVER).any() or (work.sure_times != work.times).any()
    return work.features in HANDLED and bool(work.sure_times.any()) and not (may_block_others and is_stuck)


def machine_shares(work: Work, stage: int, jobs: Ints) -> Ints:
    """The least machine time that each job uses up. In a batch, that is its time by its share of the capacity."""
    times: Ints = work.sure_times[stage, jobs]
    capacity = work.situation.shop.stages[stage].batch
    if capacity is None:
        return times
    sizes = (work.situation.jobs[job].job.size for job in jobs.tolist())
    return np.array([time * size // capacity for time, size in zip(times.tolist(), sizes, strict=True)], np.int64)


class PricedLoad(NamedTuple):
    """A stage's work in a currency that allows for unequal machines.

    A tick on each machine has a price, which is 0 if the machine is down for good. `costs` are the least that each job
    can cost. Any prices are sound: the jobs that are done cannot cost more than the machines' time was worth.
    """

    prices: Floats
    costs: Floats


def priced_load(work: Work, stage: int, jobs: Ints) -> PricedLoad:
    """Raises the price of machines that too many jobs would choose, to find the prices that prove the most."""
    machines, shares = work.machines_of(stage), machine_shares(work, stage, jobs)
    is_up = work.free[machines] < NEVER
    best = PricedLoad(is_up.astype(float), shares.astype(float))
    if stage not in work.uneven:
        return best
    column, by_machine = work.machine_times
    times = by_machine[np.ix_(jobs, column[machines])] * (shares / work.sure_times[stage, jobs])[:, None]
    is_able, prices = (by_machine[np.ix_(jobs, column[machines])] > 0) & is_up, best.prices
    for step in range(min(_MOST_PRICINGS, _MOST_PRICED_CELLS // times.size)):
        costs = np.where(is_able, times * prices, np.inf)
        chosen = costs.argmin(axis=1)
        priced = PricedLoad(prices, costs[np.arange(len(jobs)), chosen])
        best = max(best, priced, key=lambda each: float(each.costs.sum() / each.prices.sum()))
        demand = np.bincount(chosen, times[np.arange(len(jobs)), chosen], len(prices)) + 1
        prices = prices * np.clip(demand / demand[is_up].mean(), 0.25, 4) ** (1 / (2 + step / 2))
    return best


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
