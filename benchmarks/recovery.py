"""How soon production goes on after a process is killed and started again: python -m benchmarks.recovery

Each role has a process of its own, on Prosody, and works on 100 jobs under his. After each SIGKILL an order is sent,
and the time runs from the new process's launch until that order is on a machine, which takes every role. The peer is
the same shop's first start.
"""

import argparse
import asyncio
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

import uvloop

from flowshop import api
from flowshop.agents.operator_client import OperatorClient, connect_operator
from flowshop.protocols.messages.operator import AskStatus
from tests.support.commands import Processes, write_json
from tests.support.scenarios import order, shop
from tests.support.servers import Prosody

_ROLES = ("manager", "strategy", "machines", "jobs")
_VICTIMS = (*_ROLES, "Prosody")
# At once, the manager has yet to miss the old process. After a while, the others have backed off as far as they do.
_SECONDS_AWAY = (0, 5)
_RETRY_SECONDS = 0.2  # an operator's own pace of resending is no part of the shop's recovery


def scenario() -> dict[str, Any]:
    """The last stage is for the orders alone. Each keeps a machine there for good, so that a status cannot miss it."""
    draw = Random(0)
    jobs = {f"J{number}": [draw.randint(20, 40), draw.randint(20, 40), 0] for number in range(100)}
    return shop([3, 3, len(_VICTIMS) * len(_SECONDS_AWAY) + 1], jobs)


class Plant:
    def __init__(self, folder: Path, prosody: Prosody, processes: Processes) -> None:
        self._prosody, self._processes = prosody, processes
        self._manager = write_json(folder / "shop.json", scenario()), "--state", folder / "state", "--speed", 30
        self._running: dict[str, Any] = {"Prosody": prosody}

    def start(self, name: str) -> None:
        if name == "Prosody":
            self._prosody.start()
        else:
            login = "--server", self._prosody.address, "--credentials", self._prosody.credentials
            own = self._manager if name == "manager" else ()
            self._running[name] = self._processes.start("agent", name, *own, *login)

    def kill(self, name: str) -> None:
        self._running[name].kill()


async def send(line: OperatorClient, job: str) -> None:
    while True:
        with suppress(api.RunError):
            await line.submit(order(**{job: [0, 0, 10**5]}), job, _RETRY_SECONDS)
            return


async def until_running(line: OperatorClient, job: str) -> None:
    while True:
        with suppress(api.RunError):
            status = await line.ask(AskStatus(brief=True), _RETRY_SECONDS)
            if any(operation["job"] == job for operation in status["running"]):
                return
        await asyncio.sleep(0.05)


async def seconds_to_produce(plant: Plant, line: OperatorClient, names: tuple[str, ...], away: float) -> float:
    job = f"after {' and '.join(names)}, away {away}"
    sending = asyncio.create_task(send(line, job))
    try:
        await asyncio.sleep(away)
        began = time.perf_counter()
        for name in names:
            await asyncio.to_thread(plant.start, name)
        await asyncio.wait_for(until_running(line, job), 120)
        return time.perf_counter() - began
    finally:
        sending.cancel()


async def measure(plant: Plant, prosody: Prosody) -> None:
    async with connect_operator(prosody.endpoint) as line:
        first = await seconds_to_produce(plant, line, _ROLES, 0)
        print(f"From a process's launch until production goes on (aim: 5 s). The first start took {first:.1f} s.")
        print("killed".ljust(10), *(f"away {away} s".rjust(11) for away in _SECONDS_AWAY))
        for victim in _VICTIMS:
            seconds = []
            for away in _SECONDS_AWAY:
                await asyncio.sleep(1)  # of undisturbed production
                plant.kill(victim)
                seconds.append(await seconds_to_produce(plant, line, (victim,), away))
            print(victim.ljust(10), *(f"{each:9.1f} s" for each in seconds))


def main() -> None:
    argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter).parse_args()
    if shutil.which("prosody") is None:
        sys.exit("Install Prosody: sudo apt-get install prosody")
    api.plan(scenario())  # compiles the kernels, if need be
    with TemporaryDirectory() as folder, Prosody(Path(folder)) as prosody, Processes(Path(folder)) as processes:
        uvloop.run(measure(Plant(Path(folder), prosody, processes), prosody))


if __name__ == "__main__":
    main()
