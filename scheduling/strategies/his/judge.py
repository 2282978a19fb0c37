"""Runs HIS's trials on all cores, in slices that are short enough for a plan to be cancelled between them."""

import time
from concurrent.futures import ThreadPoolExecutor
from math import gcd
from typing import Any, Protocol

import numpy as np

from ....shop.situation import Situation
from ....shop.ticks import NEVER, Time
from ....system.processors import cores
from ...effort import trial_operations
from ...work import Ints
from ..insertion import Progress

_SLICE_SECONDS = 0.05
"""About how long a kernel may run before the deadline and the caller are heard again."""
_THREAD_SECONDS = 0.00015
"""The least work that is worth handing to another thread."""
_FIRST_GUESS_SECONDS = 100e-9
"""What an operation of a trial is taken to cost until that has been measured."""
_MOST_ENDS = 2**21
"""How many jobs' ends are held at once."""


class Trials(Protocol):
    """A kernel with its arrays. It tries `block` positions at once; each thread gives it a space of its own.

    `run` tries the last job of `order` at the blocks that begin at `range(*positions)`. A trial's number is its
    position less the first. It fills `makespans[trial]` and, if `ends` has rows, `ends[trial, row of the order]`. If it
    has none, a makespan may be too low where it is no lower than that of an earlier position. Trials that end after
    `exact_until` need a problem with a later horizon.
    """

    @property
    def block(self) -> int: ...

    @property
    def exact_until(self) -> Time: ...

    def new_space(self) -> Any: ...

    def run(self, space: Any, order: Ints, positions: tuple[int, int, int], makespans: Ints, ends: Ints) -> None: ...

    def in_ticks(self, ends: Ints) -> Ints: ...


class OutOfTime(Exception):
    pass


class BeyondHorizon(Exception):
    pass


class Judge:
    """Compares trials by their weighted sum, which is 0 where the objective is the makespan, and then by makespan."""

    def __init__(
        self,
        situation: Situation,
        trials: Trials,
        pool: ThreadPoolExecutor,
        progress: Progress | None,
        deadline: float | None,
    ) -> None:
        self._trials, self._pool, self._progress, self._deadline = trials, pool, progress, deadline
        self._cores, self._spaces = cores(), [trials.new_space()]
        self._sum = None if situation.shop.objective == "makespan" else _WeightedSum(situation)
        self._urgency = [state.expedited for state in situation.jobs]
        self._seconds_per_job = len(situation.shop.stages) * _FIRST_GUESS_SECONDS / trials.block
        jobs = len(situation.jobs)
        self._makespans = np.zeros(jobs, np.int64)
        self._most_positions = min(jobs, _MOST_ENDS // max(jobs, 1)) if self._sum else jobs
        self._ends = np.zeros((self._most_positions if self._sum else 0, jobs), np.int64)
        self._done, self._total = 0, trial_operations(situation)

    def best_position(self, order: Ints, low: int) -> int:
        """The earliest best position, from `low` on, for the last job of the order."""
        count, block, found = len(order), self._trials.block, []
        while low < count:
            if self._deadline is not None and time.monotonic() > self._deadline:
                raise OutOfTime
            trial_seconds = count * self._seconds_per_job
            threads = max(1, min(self._cores, int(trial_seconds * (count - low) / _THREAD_SECONDS)))
            blocks = threads * (int(_SLICE_SECONDS / trial_seconds / block) + 1)
            high = min(low + min(blocks * block, self._most_positions), count)
            found.append(self._best_in(order, low, high, threads))
            if self._progress:
                self._done += count * (high - low)
                self._progress(self._done, self._total)
            low = high
        return min(found)[-1]

    def cost(self, sequence: list[int]) -> tuple[int, int]:
        order = np.array(sorted(sequence, key=lambda job: -self._urgency[job]), np.int64)
        return self._best_in(order, len(order) - 1, len(order), 1)[:2]

    def _best_in(self, order: Ints, low: int, high: int, threads: int) -> tuple[int, int, int]:
        """The least (weighted sum, makespan, position) from `low` up to `high`."""
        self._run(order, low, high, threads)
        makespans, trials = self._makespans[: high - low], self._trials
        if trials.exact_until < NEVER and trials.in_ticks(makespans).max() > trials.exact_until:
            raise BeyondHorizon
        if self._sum is None:
            best = int(makespans.argmin())
            return 0, makespans[best], low + best
        costs = self._sum.of(trials.in_ticks(self._ends[: high - low, : len(order)]), order)
        return min(zip(costs.tolist(), makespans.tolist(), range(low, high), strict=True))

    def _run(self, order: Ints, low: int, high: int, threads: int) -> None:
        """The threads take the blocks in turn, since early positions cost more than late ones."""
        trials, block = self._trials, self._trials.block
        skips = range(block, min(threads * block, high - low), block)
        others = []
        for thread, skip in enumerate(skips, 1):
            if thread == len(self._spaces):
                self._spaces.append(trials.new_space())
            share = (low + skip, high, threads * block), self._makespans[skip:], self._ends[skip:]
            others.append(self._pool.submit(trials.run, self._spaces[thread], order, *share))
        began = time.perf_counter()
        trials.run(self._spaces[0], order, (low, high, threads * block), self._makespans, self._ends)
        own_trials = len(range(low, high, threads * block)) * block
        self._seconds_per_job = (self._seconds_per_job + (time.perf_counter() - began) / own_trials / len(order)) / 2
        for other in others:
            other.result()


class _WeightedSum:
    """Tardiness and flow time are both the weighted time by which jobs end after a target."""

    def __init__(self, situation: Situation) -> None:
        states = situation.jobs
        if situation.shop.objective == "tardiness":
            targets = [NEVER if state.job.due is None else state.job.due for state in states]
        else:
            targets = [max(state.arrived, state.job.release) for state in states]
        weights = [0 if state.cancelled else state.job.weight for state in states]
        unit = gcd(*weights) or 1
        self._targets, self._weights = np.array(targets, np.int64), np.array(weights, np.int64) // unit
        self._all_weight = sum(weights) // unit

    def of(self, ends: Ints, order: Ints) -> Ints:
        """One sum for each row of ends: in Python's own integers if 64 bits might not hold it."""
        late = np.maximum(ends - self._targets[order], 0)
        exact = np.int64 if int(late.max()) * self._all_weight < 2**63 else object
        sums: Ints = late.astype(exact, copy=False) @ self._weights[order].astype(exact)
        return sums
