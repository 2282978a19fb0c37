"""A plain search's second phase: anneal each machine's own list, which finds what no single sequence can express."""

import numpy as np

from ....work import Ints
from ..budget import Budget, Report
from ..ramp import Ramp
from . import exchange_kernel
from .exchange_kernel import TOLERANCES, Lengths, Lists, Paths
from .shop import PlainShop

_SWEEPS_A_PAIR_OF_JOBS = 2
"""A slower cooling gains less than another round would."""
_ITERATIONS_A_SWEEP = 16
_BLUR = Ramp(0.08, 0.02)
"""In mean operation times."""
_TEMPERATURE = Ramp(0.03, 0.01)
"""In blurs."""
_WIDEST_EXPONENT = 1200
"""Path weights are floats, which reach from exp(-708) to exp(709)."""
_EVEN_DRAWS = (np.arange(TOLERANCES) + 0.5) / TOLERANCES


class Exchange:
    def __init__(self, shop: PlainShop) -> None:
        self._shop = shop
        self._lengths = Lengths(shop.times, shop.left, shop.free, shop.transfers, shop.first_machine)

    def listed(self, starts: Ints) -> Lists:
        """Lists that take each stage's jobs in the order of these starts."""
        stages, jobs = starts.shape
        lists = Lists(np.full(len(self._shop.machines), jobs), np.full((stages, jobs + 1), jobs))
        exchange_kernel.list_in_order(self._lengths, np.argsort(starts, axis=1, kind="stable"), lists)
        return lists

    def timed(self, lists: Lists) -> tuple[int, Ints, Ints]:
        """The makespan, and the starts and machines by stage and job."""
        starts, machines = np.zeros((2, *self._shop.times.shape), np.int64)
        return exchange_kernel.time_lists(self._lengths, lists, starts, machines), starts, machines

    def improved(self, lists: Lists, budget: Budget, report: Report) -> tuple[int, Lists]:
        """The best lists that annealing finds from these, after their makespan."""
        shop, lengths = self._shop, self._lengths
        shortest, best = self.timed(lists)[0], Lists(lists.first.copy(), lists.following.copy())
        enough = _SWEEPS_A_PAIR_OF_JOBS * len(shop.jobs) ** 2
        for progress, sweeps, seed in budget.phase(1.0, enough, _ITERATIONS_A_SWEEP):
            if shortest <= shop.bound:
                break
            blur = max(shop.mean_time * _BLUR.at(progress), shortest / _WIDEST_EXPONENT)
            paths, tolerances = _paths_of(shop, shortest, blur), _EVEN_DRAWS ** -_TEMPERATURE.at(progress) - 1
            shortest = exchange_kernel.anneal(lengths, paths, lists, tolerances, sweeps, seed, best, shortest)
            report(lambda: self.timed(best)[1])
        return shortest, best


def _paths_of(shop: PlainShop, makespan: int, blur: float) -> Paths:
    stages, jobs = shop.times.shape
    times, reaching, leading = np.ones((stages, jobs + 1)), *np.zeros((2, stages + 1, jobs + 1))
    times[:, :jobs] = np.exp(shop.times / blur)
    reaching[0, :jobs], leading[-1, :jobs] = np.exp((shop.left - makespan / 2) / blur), np.exp(-makespan / 2 / blur)
    free = np.exp((np.minimum(shop.free, makespan) - makespan / 2) / blur)
    return Paths(times, free, np.exp(shop.transfers / blur), reaching, leading)
