"""How fast our agents start, beside stock SPADE agents on the same server, and how long a message takes.

python -m benchmarks.agents [--agents 50]
"""

import argparse
import asyncio
import logging
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import uvloop

from flowshop.agents.server.launcher import embedded_server
from flowshop.agents.xmpp.endpoint import Endpoint
from tests.support.links import Mailbox, online
from tests.support.servers import Prosody

# isort: split
# Imported ahead of our agents, SPADE would load pyjabber's server, which leaves a temporary folder behind.
from spade.agent import Agent

_MESSAGES = 2000


async def seconds_to_start(make: Callable[[str], Agent], count: int) -> float:
    """For each agent, when all are started at once. One goes first, so that no import is counted."""
    first = make("job-first")
    await first.start(auto_register=False)
    began = time.perf_counter()
    agents = [make(f"job-{number}") for number in range(count)]
    await asyncio.gather(*(agent.start(auto_register=False) for agent in agents))
    elapsed = time.perf_counter() - began
    await asyncio.gather(*(agent.stop() for agent in [first, *agents]))
    return elapsed / count


async def seconds_to_deliver(endpoint: Endpoint) -> float:
    """For each message of 200 bytes, when each waits for the one before."""
    async with online(endpoint, "job-1", "machine-1") as (job, machine):
        began = time.perf_counter()
        for _ in range(_MESSAGES):
            job.post("machine-1", "request", "fipa-request", "1" * 200)
            await machine.inbox.get()
        return (time.perf_counter() - began) / _MESSAGES


async def compare(server: str, endpoint: Endpoint, count: int) -> None:
    ours = await seconds_to_start(lambda name: Mailbox(endpoint, name), count)
    message = await seconds_to_deliver(endpoint)
    stock = await seconds_to_start(
        lambda name: Agent(endpoint.address(name), endpoint.password(name), endpoint.port), count
    )
    print(f"{server:<10}{stock * 1000:>12.1f} ms{ours * 1000:>9.1f} ms{stock / ours:>9.1f}x{message * 1000:>10.2f} ms")


async def measure(folder: Path, count: int) -> None:
    prosody = Prosody(folder)
    prosody.credentials.mkdir()
    (prosody.credentials / "domain").write_text("localhost")  # a stock agent dials its domain
    print(f"Starting {count} agents, for each (aim: 3x as fast as stock SPADE)")
    print(f"{'server':<10}{'stock SPADE':>15}{'flowshop':>12}{'ratio':>10}{'a message':>13}")
    async with embedded_server(prosody.credentials) as endpoint:
        await compare("embedded", endpoint, count)
    if shutil.which("prosody"):
        with prosody:
            await compare("Prosody", prosody.endpoint, count)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--agents", type=int, default=50)
    logging.getLogger("asyncio").disabled = True  # it would report the tasks that stock agents leave behind
    with TemporaryDirectory() as folder:
        uvloop.run(measure(Path(folder), parser.parse_args().agents))


if __name__ == "__main__":
    main()
