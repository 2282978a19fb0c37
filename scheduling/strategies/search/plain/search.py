"""The search for the least makespan where the machines of a stage are alike, and nothing else constrains the shop.

A round anneals one sequence from both ends, and then each machine's own list. Rounds repeat while the budget lasts.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .....shop.features import Feature
from .....shop.situation import Plan, Situation
from .....shop.ticks import NEVER, Time
from ....engine.placement.draft import Draft, Mask, draft_of
from ....work import Ints, Work
from ..budget import Budget
from ..cost import Cost
from .exchange import Exchange
from .exchange_kernel import Lists
from .shop import plain_shop
from .two_ended import TwoEnded

_FORWARD_ONLY_ROUNDS = 0.1
"""The share of later rounds in which no job flows backwards."""


HANDLED = Feature.TRANSFERS | Feature.SPEEDS | Feature.EXPEDITED
"""Expedited jobs must be among the frozen."""
_HOURS = Feature.CLOSED_TIME | Feature.OWN_HOURS | Feature.PAUSES
RELAXED = _HOURS | Feature.BUFFERS | Feature.RESOURCES
"""What the search leaves out, and the agents then allow for."""


def suits(situation: Situation, features: Feature) -> bool:
    """Whether the shop is plain, or may be nearly so. One without buffers is not."""
    return features in HANDLED | RELAXED and all(stage.buffer != 0 for stage in situation.shop.stages[1:])


def may_help(work: Work, frozen: Mask) -> bool:
    """It needs something to move, and no frozen operation may wait for one that is not."""
    waits = (frozen & np.logical_or.accumulate((work.times > 0) & ~frozen)).any()
    return suits(work.situation, work.features) and not waits and bool(work.sure_times[~frozen].any())


def is_exact(situation: Situation, features: Feature, makespan: Time) -> bool:
    """Whether nothing is left out that bears on a plan as short as this.

    That is so if no machine closes before then, or if all close together and every operation pauses meanwhile.
    """
    shop = situation.shop
    if features not in HANDLED | _HOURS:
        return False
    if all(hours.is_open(situation.now, max(makespan, situation.now)) for hours in set(shop.hours.values())):
        return True
    return not features & (Feature.OWN_HOURS | Feature.TRANSFERS) and all(stage.resumable for stage in shop.stages)


class PlainSearch:
    """It counts in open time where all machines have the same hours, and otherwise leaves the hours out."""

    def __init__(self, work: Work, start: Plan, frozen: Mask, goal: Cost) -> None:
        """`frozen` operations stay as they are in `start`. A chain ends at `goal`."""
        self._work, self._start, self._frozen = work, draft_of(work, start), frozen
        self._closed = _shared_closed_time(work, start.makespan)
        rest = _after(work, start, frozen)
        rest = replace(rest, left=self._in_open_time(rest.left), free=self._in_open_time(rest.free))
        bound, to_beat = self._in_open_time(np.array([goal.makespan, start.makespan], np.int64)).tolist()
        self._shop = shop = plain_shop(rest, bound, to_beat)
        self._two_ended, self._exchange = TwoEnded(shop), Exchange(shop)
        self._makespans: list[int] = []

    def excess(self, makespan: Time) -> float:
        """By what share a plan with this makespan is longer than the shortest that this search has found."""
        shop, now = self._shop, self._work.situation.now
        relaxed = shop.origin + shop.unit * min(self._makespans)
        return float(self._in_open_time(np.array([makespan], np.int64))[0] - relaxed) / max(relaxed - now, 1)

    def run(self, budget: Budget) -> tuple[int, Draft]:
        """The best plan that one chain finds, after its makespan in the kernels' units."""
        shop, exchange = self._shop, self._exchange
        shortest, best = NEVER, exchange.listed(self._start.starts[np.ix_(shop.stages, shop.jobs)])

        def score() -> int:
            return shortest

        def report(starts: Callable[[], Ints]) -> None:
            budget.show(lambda: self._draft(exchange.listed(starts())))

        for _, cut in zip(budget.rounds(score), self._cuts(budget), strict=False):
            makespan, lists = exchange.improved(
                exchange.listed(self._two_ended.starts(cut, budget, report)), budget, report
            )
            if makespan < shortest:
                shortest, best = makespan, lists
            if shortest <= shop.bound:
                budget.met_the_goal()
        self._makespans.append(shortest)
        return shortest, self._draft(best)

    def _in_open_time(self, instants: Ints) -> Ints:
        """The instants, less the shared closed time between now and then."""
        closes, opens = self._closed.T
        before = np.concatenate(([0], (opens - closes).cumsum()))
        begun = closes.searchsorted(instants)
        closed = before[begun] - np.maximum(np.concatenate(([-NEVER], opens))[begun] - instants, 0)
        return np.where(instants < NEVER, instants - closed, NEVER)

    def _cuts(self, budget: Budget) -> Iterator[int]:
        """The back half counts on every machine, so there is none at first if some machine is away for long."""
        jobs, random = len(self._shop.jobs), budget.random
        yield jobs if 2 * self._shop.free.max() > self._shop.bound > 0 else (jobs + 1) // 2
        while True:
            yield jobs if random.random() < _FORWARD_ONLY_ROUNDS else random.randint(jobs // 3 + 1, jobs - jobs // 3)

    def _draft(self, lists: Lists) -> Draft:
        shop, draft, held = self._shop, Draft.empty(self._work), self._frozen
        _, starts, machines = self._exchange.timed(lists)
        stages, jobs = np.nonzero(shop.times)
        cells = shop.stages[stages], shop.jobs[jobs]
        draft.starts[cells], draft.machines[cells] = starts[stages, jobs], shop.machines[machines[stages, jobs]]
        draft.starts[held], draft.machines[held] = self._start.starts[held] - NEVER, self._start.machines[held]
        return draft


def _shared_closed_time(work: Work, until: Time) -> Ints:
    situation, is_shared = work.situation, Feature.OWN_HOURS not in work.features
    spans = next(iter(situation.shop.hours.values())).closed_between(situation.now, until) if is_shared else []
    return np.array(spans, np.int64).reshape(-1, 2)


def _after(work: Work, start: Plan, frozen: Mask) -> Work:
    """The work that is left once the frozen operations are done."""
    left, free = work.left.copy(), work.free.copy()
    for operation in start.operations if frozen.any() else ():
        job, machine = work.job_numbers[operation.job], work.machine_numbers[operation.machine]
        if frozen[operation.stage, job]:
            left[job], free[machine] = max(left[job], operation.end), max(free[machine], operation.end)
    return replace(work, times=work.times * ~frozen, left=left, free=free)
