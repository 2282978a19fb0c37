"""A weighted tardiness or flow time that no schedule can beat.

Both charge a job its weight for each tick that it ends after a target: its due date, or its release. So the cost is
the area under a curve, which gives for each moment the weight of the jobs that are past their target and unfinished.
A job is on that curve until it could have ended with the shop to itself. Beyond that, by any moment a stage can have
done only so much work. Of the jobs that are past their target then, the rest must be unfinished, and they weigh least
if they are those with the least weight for their work.
"""

from math import gcd

import numpy as np

from ...shop.situation import Situation
from ...shop.ticks import NEVER, UNIT, Time
from ..work import Ints, Work, tails_of, work_of
from .relaxation import ROUNDING, Floats, OpenClock, PricedLoad, can_bound, priced_load

_MOST_STAGES = 5
"""Only the busiest stages are looked at."""
_MOST_CELLS = 1_000_000
"""Jobs times moments, at one stage."""
_MOST_MOMENTS = 1_000


def objective_bound(situation: Situation) -> Time | None:
    """For the jobs that are in the shop, and can finish. None if the objective is the makespan."""
    if situation.shop.objective == "makespan":
        return None
    work, states = work_of(situation), situation.jobs
    if situation.shop.objective == "tardiness":
        targets = [NEVER if state.job.due is None else state.job.due for state in states]
    else:
        targets = [max(state.arrived, state.job.release) for state in states]
    is_bounded = can_bound(work)
    is_sure = (work.left < NEVER) & ~(work.times != (work.sure_times if is_bounded else 0)).any(axis=0)
    weights = [
        state.job.weight * (sure and not state.cancelled) for state, sure in zip(states, is_sure.tolist(), strict=True)
    ]
    if not any(weights):
        return 0
    shop = _EmptyShop(work)
    alone = sum(w * max(0, end - target) for w, end, target in zip(weights, shop.ends.tolist(), targets, strict=True))
    queueing = _queueing(shop, np.array(targets, np.int64), np.array(weights, np.int64)) if is_bounded else 0
    return (alone + queueing) // UNIT


class _EmptyShop:
    """By stage and job, `heads` are the earliest starts if each job had the shop to itself. `ends` are by job."""

    def __init__(self, work: Work) -> None:
        self.work, self.tails = work, tails_of(work.sure_times, work.transfers)
        self.heads, self.ends = np.zeros_like(work.times), work.left.copy()
        self._clocks: dict[frozenset[object], OpenClock] = {}
        instants = np.concatenate((work.left, work.free))
        self._latest = int(instants[instants < NEVER].max(initial=0))
        for stage, rules in enumerate(work.situation.shop.stages):
            if len(jobs := np.flatnonzero(work.sure_times[stage])):
                clock, first_free = self.clock(rules.machines), work.free[work.machines_of(stage)].min()
                self.heads[stage, jobs] = heads = np.maximum(self.ends[jobs] + work.transfers[stage], first_free)
                self.ends[jobs] = clock.instant(clock.reading(heads) + work.sure_times[stage, jobs])

    def clock(self, machines: tuple[str, ...]) -> OpenClock:
        situation = self.work.situation
        hours = frozenset(situation.shop.hours[machine] for machine in machines)
        if hours not in self._clocks:
            self._clocks[hours] = OpenClock(hours, situation.now, self._latest, int(self.work.sure_times.sum()))
        return self._clocks[hours]

    def capacity(self, stage: int, jobs: Ints, prices: Floats, moments: Ints) -> Floats:
        """The worth of the machine time that can have gone into those jobs that are finished at each moment."""
        head, tail = self.heads[stage, jobs].min(), self.tails[stage, jobs].min()
        names, free = self.work.situation.shop.stages[stage].machines, self.work.free[self.work.machines_of(stage)]
        total = np.zeros(len(moments))
        for name, price, since in zip(names, prices, np.maximum(free, head)[:, None], strict=True):
            clock = self.clock((name,))
            total += price * np.maximum(clock.reading(moments - tail) - clock.reading(since), 0)
        return total

    def drained(self, stage: int, jobs: Ints, load: PricedLoad) -> Time:
        """About when the stage has worked off all of the jobs."""
        work, clock = self.work, self.clock(self.work.situation.shop.stages[stage].machines)
        free = work.free[work.machines_of(stage)]
        begins = np.array([max(self.heads[stage, jobs].min(), free[free < NEVER].max())])
        share = int(load.costs.sum() / load.prices.sum())
        return int(clock.instant(clock.reading(begins) + share)[0] + self.tails[stage, jobs].min())


def _queueing(shop: _EmptyShop, targets: Ints, weights: Ints) -> int:
    """The area that queues add, as ticks times millionths of weight."""
    work, counted = shop.work, (weights > 0) & (targets < NEVER)
    jobs_at = {stage: np.flatnonzero(counted & (times > 0)) for stage, times in enumerate(work.sure_times)}
    loads = {stage: priced_load(work, stage, jobs) for stage, jobs in jobs_at.items() if len(jobs)}
    drained = {stage: shop.drained(stage, jobs_at[stage], load) for stage, load in loads.items()}
    could_be_late = np.maximum(targets, shop.ends)
    if not drained or (first := int(could_be_late[counted].min())) >= (last := max(drained.values())):
        return 0
    steps = min(_MOST_MOMENTS, _MOST_CELLS // int(counted.sum()))
    moments = np.unique(np.array([first + (last - first) * step // steps for step in range(steps + 1)], np.int64))
    unit, unfinished = gcd(*weights[counted].tolist()), np.zeros(len(moments) - 1)
    for stage in sorted(drained, key=drained.__getitem__)[-_MOST_STAGES:]:
        jobs, (prices, costs) = jobs_at[stage], loads[stage]
        order = np.argsort(costs / weights[jobs])
        capacity = shop.capacity(stage, jobs, prices, moments[1:]) * (1 + ROUNDING)
        # Each row is the time between two moments: jobs that are late from its start, and capacity up to its end.
        is_late = could_be_late[jobs[order]] <= moments[:-1, None]
        beyond = np.cumsum(is_late * costs[order], axis=1) - capacity[:, None]
        undone = np.clip(beyond / np.maximum(costs[order], 1), 0, 1) * is_late
        unfinished = np.maximum(unfinished, np.ceil(undone @ (weights[jobs[order]] / unit) * (1 - ROUNDING)))
    return unit * sum(int(weight) * span for weight, span in zip(unfinished, np.diff(moments).tolist(), strict=True))
