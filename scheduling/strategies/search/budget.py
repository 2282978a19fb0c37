"""How a search spends its seconds or its iterations, on one core or many."""

import random
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from msgspec.structs import replace

from ....shop.situation import Options
from ....system.processors import cores
from ...engine.placement.draft import Draft
from ...work import Ints

_Found = TypeVar("_Found")
Report: TypeAlias = Callable[[Callable[[], Ints]], None]
"""A kernel's driver calls it after each slice, with a way to get the best so far in case that is wanted."""

_FRUITLESS_ROUNDS = 40
"""After so many whole rounds of annealing that find nothing better, a chain ends early."""

_REPRODUCIBLE_CHAINS = 2
_OPERATIONS_A_SECOND, _OPERATIONS_AN_ITERATION, _MOST_OPERATIONS = 1e8, 500, 6e7
_WATCH_SECONDS = 0.04
_SLICES = 64
_SLICE_SECONDS = 0.002
_SHORTEST_SLICE, _LONGEST_SLICE = 64, 1000


class Slice(NamedTuple):
    """One call of a kernel. `progress` goes from 0 to 1 over a phase."""

    progress: float
    steps: int
    seed: int


class Allowance:
    """A share of a plan's iterations, or the time until a deadline, to be handed out in parts."""

    def __init__(self, options: Options, deadline: float, share: float) -> None:
        self._options, self._deadline = options, deadline
        self._iterations = int(share * (options.iterations or 0))

    def operations(self, share: float) -> float:
        """Roughly how many operations NumPy can time in this share of what is left. It is never a long wait."""
        if self._options.iterations is not None:
            return min(share * self._iterations * _OPERATIONS_AN_ITERATION, _MOST_OPERATIONS)
        return min(share * (self._deadline - time.monotonic()) * _OPERATIONS_A_SECOND, _MOST_OPERATIONS)

    def take(self, share: float, spare_seconds: float) -> tuple[Options, float]:
        """Options and a deadline for this share of what is left, after keeping some seconds back."""
        now, options = time.monotonic(), self._options
        if options.iterations is not None:
            options = replace(options, iterations=int(share * self._iterations))
            self._iterations -= int(share * self._iterations)
        return options, now + share * (self._deadline - now - spare_seconds)


class Budget:
    """What one chain, an independent search on one thread, may still spend.

    When someone sets `is_asked`, the chain leaves its best plan so far in `shown`.
    """

    def __init__(self, options: Options, chain: int, deadline: float, over: threading.Event) -> None:
        self.chain = chain
        self.random = random.Random(f"{options.seed}/{chain}")
        self.generator = np.random.default_rng(self.random.getrandbits(64))
        self.iterations_done = 0
        self.is_asked = False
        self.shown: Draft | None = None
        self._iterations = options.iterations
        self._deadline = deadline
        self._over = over

    @property
    def spent(self) -> bool:
        if self._over.is_set():
            return True
        return time.monotonic() >= self._deadline if self._iterations is None else self._iterations <= 0

    def state(self) -> Ints:
        """A fresh state for a kernel's random numbers."""
        return np.array([self.random.getrandbits(62)], np.int64)

    def show(self, best: Callable[[], Draft]) -> None:
        if self.is_asked:
            self.shown, self.is_asked = best(), False

    @contextmanager
    def only(self, share: float) -> Iterator[None]:
        """Meanwhile, just this share of what is left may be spent."""
        deadline, kept_back = self._deadline, int((1 - share) * (self._iterations or 0))
        self._deadline -= (1 - share) * (deadline - time.monotonic())
        self._iterations = None if self._iterations is None else self._iterations - kept_back
        yield
        self._deadline = deadline
        self._iterations = None if self._iterations is None else self._iterations + kept_back

    def rounds(self, score: Callable[[], object]) -> Iterator[int]:
        """Yield how many rounds have left the best score as it was, until the budget is spent or they are too many."""
        fruitless = 0
        while fruitless < _FRUITLESS_ROUNDS:
            before = score()
            yield fruitless
            if self.spent:
                return
            fruitless = fruitless + 1 if score() == before else 0

    def met_the_goal(self) -> None:
        """End this chain. The others end too, unless the result must not depend on which thread is quicker."""
        if self._iterations is None:
            self._over.set()
        else:
            self._iterations = 0

    def phase(self, share: float, enough: int, iterations_a_step: int = 1) -> Iterator[Slice]:
        """Slices that take this share of what is left, or `enough` steps if those come to an end sooner."""
        if self._iterations is None:
            return self._timed(share * (self._deadline - time.monotonic()), enough)
        affordable = int(share * max(self._iterations, 0)) // iterations_a_step
        return self._counted(min(enough, 1 + affordable), iterations_a_step)

    def _counted(self, total: int, iterations_a_step: int) -> Iterator[Slice]:
        steps = min(total, max(total // _SLICES, _SHORTEST_SLICE // iterations_a_step), _LONGEST_SLICE)
        for done in range(0, total, steps):
            if self.spent:
                return
            assert self._iterations is not None
            self._iterations -= steps * iterations_a_step
            self.iterations_done += steps * iterations_a_step
            yield Slice(done / total, steps, self.random.getrandbits(31))

    def _timed(self, seconds: float, enough: int) -> Iterator[Slice]:
        began = now = time.monotonic()
        done, steps = 0, 1
        while done < enough and now - began < seconds and not self._over.is_set():
            yield Slice(max(done / enough, (now - began) / seconds), steps, self.random.getrandbits(31))
            done += steps
            now = time.monotonic()
            fitting = done * min(_SLICE_SECONDS, seconds / _SLICES * 4) / max(now - began, 1e-6)
            steps = 1 + min(int(fitting), 4 * steps, enough // _SLICES)


Watch: TypeAlias = Callable[[list[Budget]], bool]


def run_chains(
    chain: Callable[[Budget], _Found], options: Options, deadline: float, watch: Watch | None = None
) -> list[_Found]:
    """What each chain found: one for each core, or a fixed number of them if the result must be reproducible.

    `watch` is called on this thread while they run. They stop early if it returns True, and are abandoned if it raises.
    """
    count = cores() if options.iterations is None else _REPRODUCIBLE_CHAINS
    over = threading.Event()
    budgets = [Budget(options, number, deadline, over) for number in range(count)]
    with ThreadPoolExecutor(count, thread_name_prefix="search") as pool:
        try:
            futures = [pool.submit(chain, budget) for budget in budgets]
            while watch and wait(futures, _WATCH_SECONDS).not_done:
                if watch(budgets):
                    over.set()
            return [future.result() for future in futures]
        finally:
            over.set()
