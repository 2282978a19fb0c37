"""What the dashboard costs: drawing a large plan, keeping it up to date, and being watched.

    python -m benchmarks.dashboard [--jobs 1000]

A real shop of five stages works over XMPP, and Chromium shows it. The page is timed beside an empty one, an update
beside the first load, and the shop's pace with each kind of observer beside its pace with none.
"""

import argparse
import asyncio
import random
import socket
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from playwright.async_api import Browser

from flowshop.shop.ticks import UNIT
from tests.support.browser import TOKEN, Site, chromium, served, watched_page

STAGES, MACHINES, TIMES = 5, 3, (5, 30)
FLAT_OUT = 1e6
ROUNDS = 3

# The milliseconds from the start of the navigation until every operation has been painted, and for one more frame.
DRAW = """async () => {
  const app = await import("./static/app.js");
  while (!app.dashboard?.gantt.scene) await new Promise((resolve) => setTimeout(resolve, 2));
  const { gantt } = app.dashboard;
  const frame = () => {
    gantt.paint();
    gantt.canvas.getContext("2d").getImageData(0, 0, 1, 1); // waits for the pixels
    return performance.now();
  };
  gantt.setMode("all");
  const drawn = frame();
  return [drawn, frame() - drawn];
}"""


def scenario(jobs: int) -> dict[str, Any]:
    draw = random.Random(1)
    return {
        "stages": [{"name": f"S{stage + 1}", "machines": MACHINES} for stage in range(STAGES)],
        "jobs": [{"id": f"J{job + 1}", "times": [draw.randint(*TIMES) for _ in range(STAGES)]} for job in range(jobs)],
    }


def now(site: Site) -> float:
    return site.shop.live().clock / UNIT


async def report_drawing(browser: Browser, site: Site, operations: int) -> None:
    empty, drawn, frames = [], [], []
    for _ in range(ROUNDS):
        async with watched_page(browser, f"http://127.0.0.1:{site.port}/healthz") as page:
            empty.append(await page.evaluate("performance.now()"))
        async with watched_page(browser, site.url) as page:
            loaded, frame = await page.evaluate(DRAW)
        drawn.append(loaded)
        frames.append(frame)
    print(
        f"  {operations:,} operations loaded and drawn in {median(drawn):.0f} ms, {median(drawn) / median(empty):.1f} "
        f"times an empty page; one more frame takes {median(frames):.1f} ms"
    )


async def report_updates(site: Site) -> None:
    """The bytes that the page is sent, while about one operation ends for each update."""
    async with site.client.get("/page/stream", read_bufsize=2**26) as stream:

        async def update() -> int:
            size = 0
            while not (block := await stream.content.readuntil(b"\n\n")).startswith(b"event: present"):
                size += len(block)
            return size + len(block)

        first = await update()
        await site.shop.pace(paused=False, speed=5)
        later = median([await update() for _ in range(12)])
        await site.shop.pace(paused=True)
    print(f"  the first load is {first / 1000:.0f} kB, and an update {later / 1000:.1f} kB: {later / first:.2%} of it")


@asynccontextmanager
async def stalled_browser(site: Site) -> AsyncIterator[None]:
    with socket.socket() as connection:
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        connection.connect(("127.0.0.1", site.port))
        connection.sendall(f"GET /page/stream?token={TOKEN} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode())
        yield


async def report_pace(browser: Browser, site: Site, stretch: float) -> None:
    """The watchers take turns, so that each sees the shop at every age."""
    watchers = {
        "nobody": nullcontext,
        "a stalled browser": lambda: stalled_browser(site),
        "Chromium on the same cores": lambda: watched_page(browser, site.url),
    }
    paces: dict[str, list[float]] = {name: [] for name in watchers}
    for _ in range(ROUNDS):
        for name, observer in watchers.items():
            async with observer():
                before = len((await site.state())["operations"])
                start = time.perf_counter()
                await site.work_until(now(site) + stretch, FLAT_OUT)
                seconds = time.perf_counter() - start
                paces[name].append((len((await site.state())["operations"]) - before) / seconds)
    for name, measured in paces.items():
        share = median(measured) / median(paces["nobody"])
        print(f"  watched by {name}: {median(measured):.0f} operations a second ({share:.2f})")


async def measure(jobs: int) -> None:
    with TemporaryDirectory() as folder:
        async with chromium() as browser, served(scenario(jobs), Path(folder), "fifo") as site:
            makespan = (await site.state())["forecast_makespan"]
            print("At the start")
            await report_drawing(browser, site, jobs * STAGES)
            await report_updates(site)
            print("Flat out")
            await report_pace(browser, site, 0.9 * makespan / (3 * ROUNDS))
            print(f"With {len((await site.state())['operations']):,} operations of history")
            await report_drawing(browser, site, jobs * STAGES)
            await report_updates(site)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--jobs", type=int, default=1000)
    asyncio.run(measure(parser.parse_args().jobs))


if __name__ == "__main__":
    main()
