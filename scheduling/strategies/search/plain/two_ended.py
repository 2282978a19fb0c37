"""A plain search's first phase: anneal one sequence from both ends, which settles the plan's shape."""

import numpy as np

from .....shop.ticks import NEVER
from ....lanes import LANES, rows
from ....work import Ints
from ..budget import Budget, Report
from ..picking import BLOCK
from ..ramp import Ramp
from . import two_ended_kernel
from .shop import LATEST_KEY, PlainShop
from .two_ended_kernel import Heat, KeyedShop, Workspace

_SHARE_OF_BUDGET = 0.8
_STEPS_A_PAIR_OF_JOBS = 100
"""A slower cooling gains less than another round would."""
_TEMPERATURE, _BLUR = Ramp(0.02, 0.002), Ramp(0.3, 0.06)
"""In mean operation times."""
_SHARPNESS = (0.05, 0.5)


class TwoEnded:
    def __init__(self, shop: PlainShop) -> None:
        self._shop, self._keyed_shop = shop, _keyed(shop)

    def starts(self, cut: int, budget: Budget, report: Report) -> Ints:
        """The starts, by stage and job, of the best sequence found. Its first `cut` jobs flow forwards."""
        shop, keyed = self._shop, self._keyed_shop
        jobs, machines, widest = len(shop.jobs), len(shop.machines), int(np.diff(shop.first_machine).max())
        sequence = keyed.times[-1, _by_slope(shop)].astype(np.int64)
        best, shortest = sequence.copy(), NEVER
        lanes = rows(jobs), rows(widest + jobs), rows(widest), rows(machines), rows(machines + 1)
        space = Workspace(*lanes, sequence, best, cut)
        scale = shop.mean_time * 2**shop.job_bits
        for progress, steps, seed in budget.phase(_SHARE_OF_BUDGET, _STEPS_A_PAIR_OF_JOBS * jobs**2):
            sharpness = float(np.interp(progress, (0, 1), _SHARPNESS))
            heat = Heat(scale * _TEMPERATURE.at(progress), scale * _BLUR.at(progress), sharpness)
            shortest = two_ended_kernel.anneal(keyed, space, heat, steps, seed, shortest)
            report(lambda: self._timed(space))
            if shortest <= keyed.bound:
                break
        return self._timed(space)

    def _timed(self, space: Workspace) -> Ints:
        """The back half's starts are counted from a horizon, as only their order matters."""
        shop, keyed = self._shop, self._keyed_shop
        starts, sequence, cut = np.zeros_like(shop.times), space.best, space.cut
        stages = range(len(shop.stages))
        for backwards, keys in ((False, sequence[:cut]), (True, sequence[cut:][::-1] & keyed.job_mask)):
            stream = space.stream[len(space.sorter) :][: len(keys)]
            stream[:] = keys[:, None]
            for stage in reversed(stages) if backwards else stages:
                two_ended_kernel.pass_stage(keyed, space, stage, len(keys), backwards)
                jobs, ends = stream[:, 0] & keyed.job_mask, stream[:, 0] >> shop.job_bits
                starts[stage, jobs] = 2**31 - ends.astype(np.int64) if backwards else ends - shop.times[stage, jobs]
        return starts


def _keyed(shop: PlainShop) -> KeyedShop:
    (stages, jobs), bits = shop.times.shape, shop.job_bits
    width = -(-jobs // BLOCK) * BLOCK
    times = rows((stages + 1) * width // LANES).reshape(stages + 1, width)
    times[:, :jobs] = np.vstack((shop.times, shop.left)) << bits | np.arange(jobs)
    free_together = shop.free[shop.first_machine[:-1]] == shop.free[shop.first_machine[1:] - 1]
    transfers = shop.transfers << bits
    return KeyedShop(
        times,
        shop.first_machine,
        shop.free << bits,
        transfers,
        regular=(shop.times.all(axis=1) & (transfers == 0) & free_together).astype(np.int64),
        job_mask=2**bits - 1,
        latest=LATEST_KEY - int(times[:-1].max() + transfers.max()),
        bound=shop.bound << bits,
    )


def _by_slope(shop: PlainShop) -> Ints:
    """Palmer's order, in which jobs whose work lies late go first and fill the queues, within that of readiness."""
    stages = len(shop.stages)
    loads = shop.times / np.diff(shop.first_machine)[:, None]
    slopes = ((np.arange(stages) - (stages - 1) / 2)[:, None] * loads).sum(axis=0)
    return np.lexsort((-slopes, shop.left, -(shop.times > 0).argmax(axis=0)))
