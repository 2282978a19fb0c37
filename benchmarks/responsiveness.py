"""How soon a busy shop acknowledges a breakdown: python -m benchmarks.responsiveness

A paced shop on loopback, with its dashboard. First it gets a burst of 1,200 orders over HTTP, 100 at a time. Then a new
shop with shifts gets an order of 2,000 jobs for his to plan. Meanwhile a breakdown is sent every quarter of a second.
The peer is the same breakdown before the load. It fails if an order is neither applied once nor told to retry.
"""

import argparse
import asyncio
import time
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from itertools import islice
from pathlib import Path
from random import Random
from statistics import quantiles
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import parse_qs, urlsplit

import aiohttp

from flowshop import api
from tests.support.commands import Processes, write_json
from tests.support.scenarios import breakdown, order, shop

Post = Callable[[dict[str, Any]], Awaitable[int]]
_SHIFTS = {"start": "2027-01-04T06:00", "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "22:00"}]}


@asynccontextmanager
async def _served(state: Path, **more: Any) -> AsyncIterator[Post]:
    scenario = write_json(state.with_suffix(".json"), shop([3, 3, 3], {"J": [50, 50, 50]}, **more))
    with Processes(state.parent) as processes:
        server = processes.serve("serve", scenario, "--state", state, "--speed", 0.001)
        url = urlsplit((await asyncio.to_thread(api.status, state))["dashboard"])
        headers = {"Authorization": f"Bearer {parse_qs(url.query or url.fragment)['token'][0]}"}
        connector = aiohttp.TCPConnector(limit=0)
        async with aiohttp.ClientSession(f"http://{url.netloc}", headers=headers, connector=connector) as session:

            async def post(event: dict[str, Any]) -> int:
                async with session.post("/api/events", json=event) as response:
                    assert response.status == 200 or "Retry-After" in response.headers, await response.text()
                    return response.status

            try:
                yield post
            finally:
                assert server.poll() is None, server.output()[-2000:]


async def _breakdowns(post: Post, goes_on: Callable[[int], bool]) -> list[float]:
    seconds: list[float] = []
    while goes_on(len(seconds)):
        await asyncio.sleep(0.25)
        began = time.perf_counter()
        assert await post(breakdown("C-3", 5)) == 200
        seconds.append(time.perf_counter() - began)
    return seconds


def _report(case: str, seconds: list[float]) -> None:
    median, slow = (quantiles(seconds, n=20, method="inclusive")[place] for place in (9, 18))
    print(f"{case:28} {len(seconds):4} breakdowns  median {median:.2f} s  95% {slow:.2f} s  most {max(seconds):.2f} s")


async def measure(folder: Path, orders: int, planned: int) -> None:
    draw = Random(0)
    jobs = {f"R{number}": [draw.randint(5, 60) for _ in range(3)] for number in range(max(orders, planned))}
    async with _served(folder / "burst") as post:
        await _breakdowns(post, lambda count: count < 2)  # the first plans load their kernels
        _report("at rest", await _breakdowns(post, lambda count: count < 10))
        ids = list(jobs)[:orders]
        connections = asyncio.Semaphore(100)  # more would overflow the listening socket's backlog

        async def send(id: str) -> int:
            async with connections:
                return await post(order(**{id: jobs[id]}))

        burst = asyncio.gather(*map(send, ids))
        seconds = await _breakdowns(post, lambda count: count < 20 or not burst.done())
        _report(f"in a burst of {orders:,} orders", seconds)
        statuses = await burst
        events = (await asyncio.to_thread(api.status, folder / "burst"))["events"]
    applied = Counter(job["id"] for event in events for job in event.get("jobs", ()))
    assert applied == Counter(id for id, status in zip(ids, statuses, strict=True) if status == 200)
    print(f"{'':28} {applied.total():,} orders applied once, {len(ids) - applied.total():,} told to retry")
    async with _served(folder / "plan", **_SHIFTS) as post:
        assert await post(order(**dict(islice(jobs.items(), planned)))) == 200
        _report(f"in a plan for {planned:,} jobs", await _breakdowns(post, lambda count: count < 40))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=1200)
    parser.add_argument("--jobs", type=int, default=2000)
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        asyncio.run(measure(Path(scratch), arguments.orders, arguments.jobs))
