"""Means with their 95% confidence intervals, and paired differences."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from statistics import fmean, stdev

_CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    """The 95% confidence interval is `mean` ± `margin`. One instance gives none."""

    mean: float
    margin: float | None


@dataclass(frozen=True)
class Difference:
    """Makespans less those of a reference on the same instances: below 0 is better.

    `percent` is `time` as a share of the reference's mean. `wins` and `losses` count instances.
    """

    time: Estimate
    percent: Estimate
    wins: int
    losses: int


def estimate(values: Sequence[float]) -> Estimate:
    count = len(values)
    return Estimate(fmean(values), students_t(count - 1) * stdev(values) / math.sqrt(count) if count > 1 else None)


def difference(values: Sequence[float], reference: Sequence[float]) -> Difference:
    gaps = [value - other for value, other in zip(values, reference, strict=True)]
    hundredth = fmean(reference) / 100
    return Difference(
        time=estimate(gaps),
        percent=estimate([gap / hundredth for gap in gaps]),
        wins=sum(gap < 0 for gap in gaps),
        losses=sum(gap > 0 for gap in gaps),
    )


def similarity(before: float, after: float) -> float:
    """In percent: 100 less the change of makespan, either way, as a percentage of what was planned."""
    return 100 * (1 - abs(after - before) / before)


@cache
def students_t(freedom: int) -> float:
    """The t such that 95% of Student's distribution lies within ±t. SciPy is too large a dependency for one number."""
    low, high = 0.0, math.pi / 2
    for _ in range(50):
        angle = (low + high) / 2
        low, high = (angle, high) if _share_within(angle, freedom) < _CONFIDENCE else (low, angle)
    return math.sqrt(freedom) * math.tan(low)


def _share_within(angle: float, freedom: int) -> float:
    """The exact series for whole degrees of freedom, where t = sqrt(freedom) * tan(angle)."""
    is_odd = freedom % 2
    term, series = math.cos(angle) ** is_odd, 0.0
    for power in range(is_odd, freedom - 1, 2):
        series += term
        term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
    series *= math.sin(angle)
    return (angle + series) * 2 / math.pi if is_odd else series
