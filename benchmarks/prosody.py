"""On Prosody: how soon a disruption reaches 100 waiting jobs, and what 1,000 job agents cost in memory and time.

    python -m benchmarks.prosody [--rounds 40]

All agents are in this process, each with its own connection.
"""

import argparse
import asyncio
import random
import shutil
import statistics
import sys
import time
from collections import defaultdict
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import psutil
import uvloop

from flowshop.formats.scenario.scenario_json import scenario_from_json
from flowshop.protocols.messages.content import Step
from flowshop.protocols.messages.envelope import VERSION, Envelope, encode
from flowshop.protocols.messages.planning import Priority
from flowshop.protocols.roles.base import Role
from flowshop.protocols.roles.job import JobRole
from flowshop.protocols.state.entries import RunConfig
from flowshop.runtime.run import run_on
from flowshop.runtime.serve import ServeConfig, open_shop
from flowshop.shop.scenario import Scenario
from tests.support.links import online, until
from tests.support.servers import Prosody

_STAGES, _MACHINES = 3, 3
_LISTENERS = 100 + _MACHINES  # those that wait, and those that the first stage has begun


def random_shop(jobs: int) -> Scenario:
    draw = random.Random(0)
    return scenario_from_json(
        {
            "stages": [{"name": f"S{stage}", "machines": _MACHINES} for stage in range(_STAGES)],
            "jobs": [{"id": f"J{job}", "times": [draw.randint(1, 99) for _ in range(_STAGES)]} for job in range(jobs)],
        }
    )


async def disruption_seconds(prosody: Prosody, state: Path, rounds: int) -> list[float]:
    """From when the operator sends a breakdown until the last job agent holds a priority from the plan after it."""
    config = RunConfig(random_shop(_LISTENERS), "his")
    opening = ServeConfig(state, config, speed=0.001, server=prosody.address, credentials=prosody.credentials)
    updates: defaultdict[Step, dict[str, float]] = defaultdict(dict)

    def note_update(role: Role) -> None:
        if isinstance(role, JobRole) and role.update.step > (0, 0):
            updates[role.update.step].setdefault(role.address, time.perf_counter())

    def reached_all(since: float) -> float | None:
        whole = (each.values() for each in updates.values() if len(each) == _LISTENERS)
        return next((max(times) for times in whole if min(times) > since), None)

    seconds = []
    async with open_shop(opening) as shop:
        shop.group.reacted = note_update
        for number in range(rounds + 2):
            began = time.perf_counter()
            await shop.send({"type": "breakdown", "machine": "S2-1", "duration": 10 + number}, f"round-{number}")
            await until(partial(reached_all, began))
            seconds.append(reached_all(began) - began)
            await asyncio.sleep(0.3)  # the jobs' reports are no part of the next round
    return seconds[2:]  # the first two may overlap the start of production


async def bare_seconds(prosody: Prosody, rounds: int) -> list[float]:
    """The same number of priority updates, between links that have no role."""
    update = Priority((1, 1), (50,) * _STAGES)
    body = encode(Envelope(VERSION, "strategy-1", update, "plan-1", instant=1, epoch=1))
    names = [f"job-{number}" for number in range(_LISTENERS)]
    seconds = []
    async with online(prosody.endpoint, "strategy", *names) as (strategy, *jobs):
        for _ in range(rounds):
            began = time.perf_counter()
            for name in names:
                strategy.post(name, update.performative, update.protocol, body)
            for job in jobs:
                await job.inbox.get()
            seconds.append(time.perf_counter() - began)
    return seconds


class Load(NamedTuple):
    seconds: float
    connections: int
    megabytes: float
    server_megabytes: float


async def run_under_spt(prosody: Prosody, jobs: int) -> Load:
    """The time for a whole run, and the peaks during it."""
    ours, server = psutil.Process(), psutil.Process(prosody.pid)
    idle_files = server.num_fds()
    began = time.perf_counter()
    run = asyncio.create_task(run_on(prosody.endpoint, RunConfig(random_shop(jobs), "spt")))
    samples = []
    while not run.done():
        samples.append((server.num_fds() - idle_files, ours.memory_info().rss / 1e6, server.memory_info().rss / 1e6))
        await asyncio.wait([run], timeout=0.25)
    run.result()
    return Load(time.perf_counter() - began, *map(max, zip(*samples, strict=True)))


def percentiles(seconds: list[float]) -> tuple[float, float]:
    """The median and the 95th, in milliseconds."""
    cuts = statistics.quantiles(seconds, n=20, method="inclusive")
    return cuts[9] * 1000, cuts[18] * 1000


async def measure(prosody: Prosody, state: Path, rounds: int) -> None:
    median, slow = percentiles(await disruption_seconds(prosody, state, rounds))
    bare_median, bare_slow = percentiles(await bare_seconds(prosody, rounds))
    print(f"From a breakdown to the last of 100 waiting jobs' new priority, under his ({rounds} rounds)")
    print(f"  flowshop       median {median:5.0f} ms, 95th percentile {slow:5.0f} ms (aim: 250)")
    print(f"  bare messages  median {bare_median:5.0f} ms, 95th percentile {bare_slow:5.0f} ms")
    print(f"  ratio          median {median / bare_median:5.1f}x,   95th percentile {slow / bare_slow:5.1f}x (aim: 2)")

    await run_under_spt(prosody, 5)  # loads what spt needs
    small, large = await run_under_spt(prosody, 100), await run_under_spt(prosody, 1000)
    print(f"A whole run under spt, {_STAGES} stages of {_MACHINES} machines")
    print(f"  100 jobs {small.seconds:.1f} s, 1,000 jobs {large.seconds:.1f} s: ", end="")
    print(f"{large.seconds / small.seconds:.1f}x (aim: 13)")
    print(f"  {large.connections:,} agents at once in {large.megabytes:.0f} MB (aim: 600); ", end="")
    print(f"Prosody took {large.server_megabytes:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rounds", type=int, default=40)
    rounds = parser.parse_args().rounds
    if shutil.which("prosody") is None:
        sys.exit("Install Prosody: sudo apt-get install prosody")
    with TemporaryDirectory() as folder, Prosody(Path(folder)) as prosody:
        uvloop.run(measure(prosody, Path(folder, "state"), rounds))


if __name__ == "__main__":
    main()
