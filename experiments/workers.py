"""Shares trials out among worker processes, one for each core.

`multiprocessing` would not do. Its spawned workers run the user's script again, and know nothing that a notebook
defined; its forked ones can hang on a lock or a thread pool that they inherit without the threads.
"""

import asyncio
import pickle
import struct
import sys
from collections import deque
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress

import cloudpickle

from ..scheduling.strategies import registry
from ..shop.errors import FlowshopError, RunError
from ..system.processes import SHIELDED_FROM_CTRL_C
from ..system.processors import cores
from .trials import Makespans, Trial, carry_out

LENGTH = struct.Struct("!Q")


def framed(value: object) -> bytes:
    data = pickle.dumps(value)
    return LENGTH.pack(len(data)) + data


async def carry_out_all(trials: Sequence[Trial], progress: Callable[[int, int], None]) -> list[Makespans]:
    own = _packed({name for trial in trials for name in trial.strategies if name not in registry.BUILT_IN})
    done: dict[int, Makespans] = {}

    async def work_through(queue: deque[int], worker: _Worker) -> None:
        while queue:
            index = queue.popleft()
            trial = trials[index]
            done[index] = await worker.carry_out(trial, own) or await carry_out(trial)
            progress(len(done), len(trials))

    # Search takes every core, and what it finds in its seconds depends on having them. So it goes alone.
    alone = deque(index for index, trial in enumerate(trials) if "search" in trial.strategies)
    shared = deque(index for index, trial in enumerate(trials) if "search" not in trial.strategies)
    async with AsyncExitStack() as stack:
        workers = [await stack.enter_async_context(_worker()) for _ in range(min(cores(), len(shared)))]
        tasks = [asyncio.create_task(work_through(shared, worker)) for worker in workers]
        for task in tasks:
            stack.callback(task.cancel)
        await asyncio.gather(*tasks)
        await work_through(alone, workers[0])
    return [done[index] for index in range(len(trials))]


def _packed(names: set[str]) -> dict[str, bytes]:
    """Users' strategies, without those that cannot leave this process, such as one that holds a lock or a socket."""
    packed = {}
    for name in names:
        strategy = registry.own_strategy(name)
        with suppress(Exception):  # pickling runs the user's code, which may raise anything
            packed[name] = cloudpickle.dumps(strategy)
    return packed


class _Worker:
    def __init__(self, process: asyncio.subprocess.Process) -> None:
        assert process.stdin and process.stdout
        self._requests, self._answers = process.stdin, process.stdout

    async def carry_out(self, trial: Trial, own: dict[str, bytes]) -> Makespans | None:
        """None if the trial has a user's strategy or policy that the worker cannot have."""
        needed = {name: own.get(name) for name in trial.strategies if name not in registry.BUILT_IN}
        try:
            packed = cloudpickle.dumps(trial)
        except Exception:  # pickling a policy runs the user's code, which may raise anything
            return None
        try:
            self._requests.write(framed((sys.path, packed, needed)))
            (length,) = LENGTH.unpack(await self._answers.readexactly(LENGTH.size))
            answer: Makespans | FlowshopError | None = pickle.loads(await self._answers.readexactly(length))
        except (asyncio.IncompleteReadError, RuntimeError):  # uvloop raises the latter for a pipe that has closed
            raise RunError(f"{trial.title}: The worker process has died.") from None
        if isinstance(answer, FlowshopError):
            raise answer
        return answer


@asynccontextmanager
async def _worker() -> AsyncIterator[_Worker]:
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", f"{__package__}.worker_process"),
        stdin=asyncio.subprocess.PIPE,  # it ends when this closes, so also if we are killed
        stdout=asyncio.subprocess.PIPE,
        **SHIELDED_FROM_CTRL_C,
    )
    try:
        yield _Worker(process)
    finally:
        with suppress(ProcessLookupError):
            process.kill()  # it has nothing to save
        await process.wait()
