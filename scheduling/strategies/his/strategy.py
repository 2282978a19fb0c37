"""The paper's heuristic insertion strategy: each position is judged by what the shop would really do."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from math import gcd
from typing import Any, Protocol

import numpy as np

from ....shop.situation import Situation
from ....shop.ticks import NEVER
from ...effort import seconds_per_operation, trial_operations
from ...general_trials import GeneralTrials
from ...work import Ints, work_of
from ..insertion import Progress, sequence_by_insertion
from .lane_trials import lane_trials

_CALL_SECONDS = 0.05
"""About how long a kernel may run before the deadline and the caller are heard again."""
_THREAD_SECONDS = 0.0005
"""The least work that is worth handing to another thread."""
_MOST_ENDS = 2**21
"""How many jobs' ends are held at once."""


class Trials(Protocol):
    """A kernel with its arrays. It tries `block` positions at once; each thread gives it a space of its own."""

    @property
    def block(self) -> int: ...

    def new_space(self) -> Any: ...

    def run(self, space: Any, order: Ints, positions: tuple[int, int, int], makespans: Ints, ends: Ints) -> None: ...

    def in_ticks(self, ends: Ints) -> Ints: ...


class _OutOfTime(Exception):
    pass


def his_sequence(
    situation: Situation, progress: Progress | None = None, deadline: float | None = None
) -> tuple[str, ...] | None:
    """The sequence, or None once `time.monotonic()` passes the deadline."""
    try:
        with ThreadPoolExecutor(_cores(), "his") as pool:
            return sequence_by_insertion(situation, _Judge(situation, pool, progress, deadline), with_started=True)
    except _OutOfTime:
        return None


def warm(situation: Situation) -> None:
    """Load or compile the kernel that this situation needs."""
    trials, nothing = _trials_for(situation), np.zeros(0, np.int64)
    trials.run(trials.new_space(), nothing, (0, 0, 1), nothing, np.zeros((0, 0), np.int64))


def _trials_for(situation: Situation) -> Trials:
    work = work_of(situation)
    return lane_trials(work) or GeneralTrials(work)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Judge:
    """Finds the earliest best position for a new job, a slice of positions at a time."""

    def __init__(
        self, situation: Situation, pool: ThreadPoolExecutor, progress: Progress | None, deadline: float | None
    ) -> None:
        self._pool, self._progress, self._deadline, self._cores = pool, progress, deadline, _cores()
        self._trials = _trials_for(situation)
        self._spaces = [self._trials.new_space()]
        self._sum = None if situation.shop.objective == "makespan" else _WeightedSum(situation)
        self._seconds_per_job = len(situation.shop.stages) * seconds_per_operation(situation)
        jobs = len(situation.jobs)
        self._makespans = np.zeros(jobs, np.int64)
        self._most_positions = min(jobs, _MOST_ENDS // max(jobs, 1))
        self._ends = np.zeros((self._most_positions if self._sum else 0, jobs), np.int64)
        self._done, self._total = 0, trial_operations(situation)

    def __call__(self, order: Ints, low: int) -> int:
        count, block = len(order), self._trials.block
        trial_seconds = count * self._seconds_per_job
        if trial_seconds * (count - low) < 2 * _THREAD_SECONDS:
            return self._best_in(order, low, count, 1)[-1]
        threads = min(self._cores, int(trial_seconds * (count - low) / _THREAD_SECONDS))
        blocks = min(threads * (int(_CALL_SECONDS / trial_seconds / block) + 1), self._most_positions // block)
        size = max(blocks, 1) * block
        return min(self._best_in(order, first, min(first + size, count), threads) for first in range(low, count, size))[
            -1
        ]

    def _best_in(self, order: Ints, low: int, high: int, threads: int) -> tuple[int, int, int]:
        """The least (weighted sum, makespan, position) from `low` up to `high`."""
        if self._deadline is not None and time.monotonic() > self._deadline:
            raise _OutOfTime
        if threads == 1:
            self._trials.run(self._spaces[0], order, (low, high, self._trials.block), self._makespans, self._ends)
        else:
            self._run_on_threads(order, low, high, threads)
        if self._progress:
            self._done += len(order) * (high - low)
            self._progress(self._done, self._total)
        makespans = self._makespans[: high - low]
        if self._sum is None:
            best = int(makespans.argmin())
            return 0, makespans[best], low + best
        costs = self._sum.of(self._trials.in_ticks(self._ends[: high - low, : len(order)]), order)
        return min(zip(costs.tolist(), makespans.tolist(), range(low, high), strict=True))

    def _run_on_threads(self, order: Ints, low: int, high: int, threads: int) -> None:
        """The threads take the blocks in turn, since early positions cost more than late ones."""
        trials, block = self._trials, self._trials.block
        self._spaces += [trials.new_space() for _ in range(len(self._spaces), threads)]
        shares = [
            (space, order, (low + skip, high, threads * block), self._makespans[skip:], self._ends[skip:])
            for space, skip in zip(self._spaces, range(0, min(threads * block, high - low), block), strict=False)
        ]
        others = [self._pool.submit(trials.run, *share) for share in shares[1:]]
        trials.run(*shares[0])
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
