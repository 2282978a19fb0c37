"""How a search spends its seconds or its iterations, on one core or many."""

import os
import random
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

from ....shop.situation import Options

_Found = TypeVar("_Found")

FRUITLESS_ROUNDS = 40
"""After so many whole rounds of annealing that find nothing better, a chain ends early."""

_REPRODUCIBLE_CHAINS = 2
_SLICES = 64
_SLICE_SECONDS = 0.002
_SHORTEST_SLICE, _LONGEST_SLICE = 64, 1000


class Slice(NamedTuple):
    """One call of a kernel. `progress` goes from 0 to 1 over a phase."""

    progress: float
    steps: int
    seed: int


class Budget:
    """What one chain, an independent search on one thread, may still spend."""

    def __init__(self, options: Options, chain: int, deadline: float, over: threading.Event) -> None:
        self.random = random.Random(f"{options.seed}/{chain}")
        self._iterations = options.iterations
        self._deadline = deadline
        self._over = over

    @property
    def spent(self) -> bool:
        if self._over.is_set():
            return True
        return time.monotonic() >= self._deadline if self._iterations is None else self._iterations <= 0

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


def run_chains(chain: Callable[[Budget], _Found], options: Options, deadline: float) -> list[_Found]:
    """What each chain found: one for each core, or a fixed number of them if the result must be reproducible."""
    count = cores() if options.iterations is None else _REPRODUCIBLE_CHAINS
    over = threading.Event()
    first, *others = (Budget(options, number, deadline, over) for number in range(count))
    with ThreadPoolExecutor(count, thread_name_prefix="search") as pool:
        try:
            futures = [pool.submit(chain, budget) for budget in others]
            return [chain(first), *(future.result() for future in futures)]
        finally:
            over.set()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
