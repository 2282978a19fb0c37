"""The search for the least makespan where machines are alike and never close.

A round anneals one sequence from both ends, which settles the plan's shape, and then each machine's own list, which
finds what no single sequence can express. Rounds repeat while the budget lasts.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...shop.situation import Situation
from ...shop.ticks import NEVER, Time
from ..work import Ints, Work
from . import exchange_kernel, two_ended_kernel
from .budget import FRUITLESS_ROUNDS, Budget, geometric
from .draft import Draft, Mask
from .exchange_kernel import Lengths, Lists, Paths
from .lanes import BLOCK, LANES, rows
from .plain_shop import LATEST_KEY, PlainShop, plain_shop
from .two_ended_kernel import Bench, Heat, Line

P = dict(
    T0=0.02,
    T1=0.002,
    b0=0.3,
    b1=0.06,
    s0=0.05,
    s1=0.5,
    cross=0.3,
    near=0.5,
    bias=1.0,
    share=0.8,
    xb0=0.08,
    xb1=0.02,
    k0=0.03,
    k1=0.01,
    enough=100,
    xen=2,
)
_WIDEST_EXPONENT = 1200
"""Path weights are floats, which reach from exp(-708) to exp(709)."""
_ITERATIONS_A_SWEEP = 16


def suits(situation: Situation) -> bool:
    shop = situation.shop
    return (
        shop.objective == "makespan"
        and all(hours.always for hours in shop.hours.values())
        and not any(stage.changeover.default or stage.changeover.pairs for stage in shop.stages)
        and not any(state.expedited or dict in map(type, state.job.times) for state in situation.jobs)
    )


def can_set_aside(work: Work, frozen: Mask) -> bool:
    """Whether no frozen operation waits for one that is not."""
    return not (frozen & np.logical_or.accumulate((work.times > 0) & ~frozen)).any()


class PlainSearch:
    def __init__(self, work: Work, start: Draft, frozen: Mask, goal: Time, to_beat: Time) -> None:
        """`frozen` operations stay as they are in `start`, whose makespan is `to_beat`. A chain ends at `goal`."""
        self._work, self._start, self._frozen = work, start, frozen
        self._shop = shop = plain_shop(_after(work, start, frozen), goal, to_beat)
        self._lengths = Lengths(shop.times, shop.left, shop.free, shop.transfers, shop.first_machine)
        self._line = _line_of(shop)
        self._mean_time = shop.mean_time

    def run(self, budget: Budget) -> tuple[int, Draft]:
        """The best plan that one chain finds, after its makespan in the kernels' units."""
        shortest, best = NEVER, self._listed(self._start.starts[np.ix_(self._shop.stages, self._shop.jobs)])
        fruitless = 0
        for cut in self._cuts(budget):
            makespan, lists = self._exchange(self._listed(self._sequence(cut, budget)), budget)
            fruitless += 1
            if makespan < shortest:
                shortest, best, fruitless = makespan, lists, 0
            if shortest <= self._shop.bound:
                budget.met_the_goal()
            if budget.spent or fruitless == FRUITLESS_ROUNDS:
                break
        return shortest, self._draft(best)

    def _cuts(self, budget: Budget) -> Iterator[int]:
        """The back half counts on every machine, so there is none at first if some machine is away for long."""
        jobs = len(self._shop.jobs)
        yield jobs if 2 * self._shop.free.max() > self._shop.bound > 0 else (jobs + 1) // 2
        while True:
            yield jobs if budget.random.random() < 0.1 else budget.random.randint(jobs // 3 + 1, jobs - jobs // 3)

    def _sequence(self, cut: int, budget: Budget) -> Ints:
        """The starts, by stage and job, of the best sequence that annealing finds."""
        shop, line = self._shop, self._line
        jobs, machines, widest = len(shop.jobs), len(shop.machines), int(np.diff(shop.first_machine).max())
        bench = Bench(rows(jobs), rows(widest + jobs), rows(widest), rows(machines), rows(machines + 1))
        sequence = line.times[-1, _by_slope(shop)].astype(np.int64)
        best, shortest = sequence.copy(), NEVER
        scale = self._mean_time * 2**shop.job_bits
        for part in budget.phase(P["share"], P["enough"] * jobs**2):
            temperature, blur = (
                scale * geometric(P["T0"], P["T1"], part.progress),
                scale * geometric(P["b0"], P["b1"], part.progress),
            )
            heat = Heat(
                temperature, blur, P["s0"] + (P["s1"] - P["s0"]) * part.progress, P["cross"], P["near"], P["bias"]
            )
            shortest = two_ended_kernel.anneal(line, bench, sequence, cut, heat, part.steps, part.seed, best, shortest)
            if shortest <= line.bound:
                break
        return self._starts(bench, best, cut)

    def _starts(self, bench: Bench, sequence: Ints, cut: int) -> Ints:
        """The back half's starts are counted from a horizon, as only their order matters."""
        shop, line = self._shop, self._line
        starts = np.zeros_like(shop.times)
        stages = range(len(shop.stages))
        for backwards, keys in ((False, sequence[:cut]), (True, sequence[cut:][::-1] & line.job_mask)):
            stream = bench.stream[len(bench.sorter) :][: len(keys)]
            stream[:] = keys[:, None]
            for stage in reversed(stages) if backwards else stages:
                two_ended_kernel.pass_stage(line, bench, stage, len(keys), backwards)
                jobs, ends = stream[:, 0] & line.job_mask, stream[:, 0] >> shop.job_bits
                starts[stage, jobs] = 2**31 - ends.astype(np.int64) if backwards else ends - shop.times[stage, jobs]
        return starts

    def _listed(self, starts: Ints) -> Lists:
        stages, jobs = starts.shape
        lists = Lists(np.full(len(self._shop.machines), jobs), np.full((stages, jobs + 1), jobs))
        exchange_kernel.list_in_order(self._lengths, np.argsort(starts, axis=1, kind="stable"), lists)
        return lists

    def _exchange(self, lists: Lists, budget: Budget) -> tuple[int, Lists]:
        """The best lists that annealing finds from these, after their makespan."""
        shop = self._shop
        best = Lists(lists.first.copy(), lists.following.copy())
        shortest = exchange_kernel.time_lists(self._lengths, lists, *np.zeros((2, *shop.times.shape), np.int64))
        draws = (np.arange(1024) + 0.5) / 1024
        for part in budget.phase(1.0, P["xen"] * len(shop.jobs) ** 2, _ITERATIONS_A_SWEEP):
            if shortest <= shop.bound:
                break
            blur = max(self._mean_time * geometric(P["xb0"], P["xb1"], part.progress), shortest / _WIDEST_EXPONENT)
            paths, tolerances = (
                _paths_of(shop, shortest, blur),
                draws ** -geometric(P["k0"], P["k1"], part.progress) - 1,
            )
            shortest = exchange_kernel.anneal(
                self._lengths, paths, lists, tolerances, part.steps, part.seed, best, shortest
            )
        return shortest, best

    def _draft(self, lists: Lists) -> Draft:
        shop, draft = self._shop, Draft.empty(self._work)
        starts, machines = np.zeros((2, *shop.times.shape), np.int64)
        exchange_kernel.time_lists(self._lengths, lists, starts, machines)
        stages, jobs = np.nonzero(shop.times)
        cells = shop.stages[stages], shop.jobs[jobs]
        draft.starts[cells], draft.machines[cells] = starts[stages, jobs], shop.machines[machines[stages, jobs]]
        held = self._frozen
        draft.starts[held], draft.machines[held] = self._start.starts[held] - NEVER, self._start.machines[held]
        return draft


def _after(work: Work, start: Draft, frozen: Mask) -> Work:
    """The work that is left once the frozen operations are done."""
    ends, free = np.where(frozen, start.starts + work.times, -NEVER), work.free.copy()
    np.maximum.at(free, start.machines[frozen], ends[frozen])
    return replace(work, times=work.times * ~frozen, left=np.maximum(work.left, ends.max(axis=0)), free=free)


def _line_of(shop: PlainShop) -> Line:
    stages, jobs = shop.times.shape
    width = -(-jobs // BLOCK) * BLOCK
    times = rows((stages + 1) * width // LANES).reshape(stages + 1, width)
    times[:, :jobs] = np.vstack((shop.times, shop.left)) << shop.job_bits | np.arange(jobs)
    together = shop.free[shop.first_machine[:-1]] == shop.free[shop.first_machine[1:] - 1]
    regular = shop.times.all(axis=1) & (shop.transfers == 0) & together
    free, transfers, bound = (each << shop.job_bits for each in (shop.free, shop.transfers, shop.bound))
    job_mask, latest = 2**shop.job_bits - 1, LATEST_KEY - int(times[:-1].max() + transfers.max())
    return Line(times, shop.first_machine, free, transfers, regular.astype(np.int64), job_mask, latest, bound)


def _by_slope(shop: PlainShop) -> Ints:
    """Palmer's order, in which jobs whose work lies late go first and fill the queues, within that of readiness."""
    stages = len(shop.stages)
    loads = shop.times / np.diff(shop.first_machine)[:, None]
    slopes = ((np.arange(stages) - (stages - 1) / 2)[:, None] * loads).sum(axis=0)
    return np.lexsort((-slopes, shop.left, -(shop.times > 0).argmax(axis=0)))


def _paths_of(shop: PlainShop, makespan: int, blur: float) -> Paths:
    stages, jobs = shop.times.shape
    times, reaching, leading = np.ones((stages, jobs + 1)), *np.zeros((2, stages + 1, jobs + 1))
    times[:, :jobs] = np.exp(shop.times / blur)
    reaching[0, :jobs], leading[-1, :jobs] = np.exp((shop.left - makespan / 2) / blur), np.exp(-makespan / 2 / blur)
    free = np.exp((np.minimum(shop.free, makespan) - makespan / 2) / blur)
    return Paths(times, free, np.exp(shop.transfers / blur), reaching, leading)
