"""A problem in numbers that are small enough for 32-bit lanes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ....shop.features import Feature
from ....shop.model import Shop
from ....shop.ticks import NEVER, Time
from ...engine.problem import Problem
from ...work import Ints, Work
from .cost import targets_and_weights
from .picking import BLOCK
from .scaled_arrays import LATEST, PRICE_OF_ALL, Floats, Routes, SequenceShop, Small

HANDLED = (
    Feature.MACHINE_TIMES
    | Feature.SPEEDS
    | Feature.REFUSALS
    | Feature.CHANGEOVERS
    | Feature.OWN_CHANGEOVERS
    | Feature.CHANGEOVERS_AHEAD
    | Feature.TRANSFERS
    | Feature.CLOSED_TIME
    | Feature.OWN_HOURS
    | Feature.PAUSES
    | Feature.BUFFERS
    | Feature.PINS
    | Feature.EXPEDITED
    | Feature.TARDINESS
    | Feature.FLOW_TIME
)
"""Buffers only if they have no places. Pinned and expedited jobs are placed before the sequence."""

_FINEST_MEAN_TIME = 2048
_LONGEST_HORIZON = LATEST // 8
MEAN_WEIGHT = 16
_PRICE_POWER = {"makespan": 4.0, "tardiness": 2.0, "flow-time": 2.0}
"""How much more the busier stages' machines count in holding up the jobs to come."""
_PRICE_POWER_WITH_CHOICES = 5.0
_MACHINES_DIFFER = Feature.MACHINE_TIMES | Feature.SPEEDS | Feature.CHANGEOVERS | Feature.CLOSED_TIME
ALONG_A_LINE = (
    Feature.TARDINESS | Feature.FLOW_TIME | Feature.BUFFERS | Feature.SPEEDS | Feature.EXPEDITED | Feature.PINS
)


@dataclass(frozen=True)
class ScaledShop:
    """The kernel's arrays for the `jobs` that have work left, in units of `unit` ticks.

    If times had to be rounded, work is rounded up and open hours down, so the exact plan is no later than the kernel's.
    """

    jobs: Ints
    shop: SequenceShop
    routes: Routes | None
    unit: Time
    mean_time: float
    stretch: float
    goal: float


def choice_matters(shop: Shop, features: Feature) -> bool:
    """Whether the search should choose machines itself, and not leave each job to the one where it ends first."""
    has_a_choice = len(shop.stage_of) > len(shop.stages)
    return has_a_choice and bool(features & _MACHINES_DIFFER) and Feature.BUFFERS not in features


def scaled_shop(problem: Problem, work: Work, families: Ints, horizon: Time, goal: Time) -> ScaledShop:
    """`work` is the part of the problem's work to plan, and `families` are the machines' before it.

    All time after `horizon` counts as open.
    """
    situation = work.situation
    jobs, origin = np.flatnonzero(work.times.any(axis=0)), situation.now
    times, left = work.times.T[jobs], work.left[jobs] - origin
    free, horizon = np.clip(work.free - origin, 0, horizon - origin), horizon - origin
    stage_of = np.array(list(situation.shop.stage_of.values()), np.int64)
    by_machine = problem.routes.times[jobs][:, problem.routes.column] * (times[:, stage_of] > 0) * (work.free < NEVER)
    hours = list(situation.shop.hours.values())
    spans = {
        each: np.array(each.closed_between(origin, origin + horizon), np.int64).reshape(-1, 2) - origin
        for each in set(hours)
    }
    has_changeovers = Feature.CHANGEOVERS in work.features
    changeovers = problem.changeovers.dense if has_changeovers else np.zeros((1, 1, 1), np.int64)
    targets, weights = (np.array(each, np.int64)[jobs] for each in targets_and_weights(situation))
    targets = np.clip(targets - origin, -horizon, 2 * horizon)

    edges = [each[each < horizon] for each in spans.values()]
    exact = int(
        np.gcd.reduce(
            np.concatenate(
                [each.ravel() for each in (by_machine, left, free[free < horizon], work.transfers, changeovers, *edges)]
            )
        )
    )
    mean_time = float(times[times > 0].mean())
    unit = max(exact, int(mean_time / _FINEST_MEAN_TIME) + 1, horizon // _LONGEST_HORIZON + 1)

    def up(ticks: Ints) -> Small:
        return _small(np.minimum(-(-ticks // unit), _LONGEST_HORIZON * 2))

    open_shares = np.array([1 - np.diff(spans[each]).sum() / horizon for each in hours])
    shop = SequenceShop(
        up(times),
        up(left),
        up(targets),
        _small_weights(weights),
        up(free),
        _prices(work, stage_of, np.maximum(open_shares, 0.01) * (free < horizon)),
        Feature.BUFFERS in work.features,
    )
    stretch = 1 / max(float(open_shares @ shop.price) / PRICE_OF_ALL, 0.01)
    limited = problem.buffers.places == 0
    is_line = len(stage_of) == len(work.times) and times.all() and work.features in ALONG_A_LINE
    if is_line and not work.transfers.any() and limited[1:].all() == limited[1:].any():
        return ScaledShop(jobs, shop, None, unit, mean_time / unit, stretch, (goal - origin) / unit)

    rows, machines = np.nonzero(by_machine)
    counts = np.bincount(rows * len(work.times) + stage_of[machines], minlength=times.size)
    table = np.zeros((len(changeovers), changeovers.shape[1], -(-changeovers.shape[1] // BLOCK) * BLOCK), np.int32)
    table[:, :, : changeovers.shape[1]] = up(changeovers).transpose(0, 2, 1)
    tables = problem.changeovers.table if has_changeovers else np.zeros_like(stage_of)
    closed = {each: _closed_table(its_spans // unit, up(its_spans)) for each, its_spans in spans.items()}
    firsts = dict(zip(closed, np.cumsum([0, *map(len, closed.values())]).tolist(), strict=False))
    has_times = np.asarray(changeovers.any(axis=(1, 2)))
    routes = Routes(
        first_option=_small(np.concatenate(([0], counts.cumsum()))),
        options=_small(np.column_stack((machines, up(by_machine[rows, machines])))),
        first_machine=_small(problem.routes.first_machine),
        transfers=up(work.transfers),
        resumable=_small(problem.routes.resumable),
        is_limited=_small(limited),
        job_family=_small(problem.changeovers.job_family[jobs] * has_changeovers),
        machine_family=_small(families),
        first_row=_small(np.where(has_times[tables], tables * changeovers.shape[1], -1)),
        changeovers=table.reshape(-1, table.shape[2]),
        unpaired=changeovers.shape[1] - 1,
        is_ahead=_small(problem.changeovers.ahead),
        first_span=_small([firsts[each] for each in hours]),
        closed=np.concatenate(list(closed.values())),
    )
    return ScaledShop(jobs, shop, routes, unit, mean_time / unit, stretch, (goal - origin) / unit)


def _small(values: ArrayLike) -> Small:
    return np.ascontiguousarray(values, np.int32)


def _small_weights(weights: Ints) -> Small:
    """Whole numbers in the same proportions, or nearly so, that leave a cost some digits below a unit of time."""
    if not weights.any():
        return weights.astype(np.int32)
    exact = weights // np.gcd.reduce(weights)
    factor = MEAN_WEIGHT / exact[exact > 0].mean()
    small: Small = np.ceil(exact * (int(factor) or factor)).astype(np.int32)
    return small


def _prices(work: Work, stage_of: Ints, open_shares: Floats) -> Small:
    capacities = np.maximum(np.bincount(stage_of, open_shares), 0.01)
    loads = work.times.sum(axis=1) / capacities
    shop = work.situation.shop
    power = _PRICE_POWER_WITH_CHOICES if choice_matters(shop, work.features) else _PRICE_POWER[shop.objective]
    shares = ((loads / loads.max()) ** power / capacities)[stage_of] * open_shares
    edges = np.rint(np.concatenate(([0], shares.cumsum())) * PRICE_OF_ALL / max(shares.sum(), 1e-9))
    return _small(np.diff(edges))


def _closed_table(rounded_down: Ints, rounded_up: Small) -> Small:
    closes, opens = np.append(rounded_down[:, 0], LATEST), np.append(rounded_up[:, 1], LATEST)
    return _small(np.column_stack((closes, opens, np.cumsum(opens - closes) - (opens - closes))))
