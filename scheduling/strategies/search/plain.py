"""The search for the least makespan where machines are alike and never close.

A round anneals one sequence from both ends, and then each machine's own list. Rounds repeat while the budget lasts.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....shop.ticks import NEVER, Time
from ...work import Work
from .budget import FRUITLESS_ROUNDS, Budget
from .cost import Cost
from .draft import Draft, Mask
from .exchange import Exchange
from .exchange_kernel import Lists
from .plain_shop import plain_shop
from .two_ended import TwoEnded

_FORWARD_ONLY_ROUNDS = 0.1
"""The share of later rounds in which no job flows backwards."""


def can_set_aside(work: Work, frozen: Mask) -> bool:
    """Whether no frozen operation waits for one that is not."""
    return not (frozen & np.logical_or.accumulate((work.times > 0) & ~frozen)).any()


class PlainSearch:
    def __init__(self, work: Work, start: Draft, frozen: Mask, goal: Cost, to_beat: Time) -> None:
        """`frozen` operations stay as they are in `start`, whose makespan is `to_beat`. A chain ends at `goal`."""
        self._work, self._start, self._frozen = work, start, frozen
        self._shop = shop = plain_shop(_after(work, start, frozen), goal.makespan, to_beat)
        self._two_ended, self._exchange = TwoEnded(shop), Exchange(shop)

    def run(self, budget: Budget) -> tuple[int, Draft]:
        """The best plan that one chain finds, after its makespan in the kernels' units."""
        shop, exchange = self._shop, self._exchange
        shortest, best = NEVER, exchange.listed(self._start.starts[np.ix_(shop.stages, shop.jobs)])
        fruitless = 0
        for cut in self._cuts(budget):
            makespan, lists = exchange.improved(exchange.listed(self._two_ended.starts(cut, budget)), budget)
            fruitless += 1
            if makespan < shortest:
                shortest, best, fruitless = makespan, lists, 0
            if shortest <= shop.bound:
                budget.met_the_goal()
            if budget.spent or fruitless == FRUITLESS_ROUNDS:
                break
        return shortest, self._draft(best)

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


def _after(work: Work, start: Draft, frozen: Mask) -> Work:
    """The work that is left once the frozen operations are done."""
    ends, free = np.where(frozen, start.starts + work.times, -NEVER), work.free.copy()
    np.maximum.at(free, start.machines[frozen], ends[frozen])
    return replace(work, times=work.times * ~frozen, left=np.maximum(work.left, ends.max(axis=0)), free=free)
