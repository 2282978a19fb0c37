"""How soon the planner's page shows a first plan, and answers a drag: `python -m benchmarks.planner`.

The shop has 500 orders, shifts, changeovers and due dates. The peer is an undo, which plans nothing.
"""

import asyncio
import json
import random
import statistics
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from flowshop.web.planner.routes import planner_page
from tests.support.browser import chromium, watched_page

ORDERS, ROUNDS = 500, 5


def scenario():
    draw = random.Random(1)
    return {
        "start": "2027-03-08T06:00",
        "shifts": [{"days": "mon-fri", "from": "06:00", "to": "22:00"}],
        "stages": [{"name": name, "machines": 3, "changeover": 15} for name in ("Saw", "Mill", "Glue", "Paint")],
        "jobs": [
            {
                "id": f"A{number}",
                "times": [draw.randint(10, 90) for _ in range(4)],
                "family": f"F{draw.randrange(8)}",
                "due": draw.randint(1000, 16000),
            }
            for number in range(ORDERS)
        ],
    }


async def seconds_until(page, action, selector):
    began = time.perf_counter()
    await action
    await page.wait_for_function("selector => document.querySelector(selector)", arg=selector, polling="raf")
    await page.evaluate("new Promise(painted => requestAnimationFrame(() => requestAnimationFrame(painted)))")
    return time.perf_counter() - began


async def measure(page):
    """One first plan, one drag, and the undoing of both."""
    first = await seconds_until(page, page.click("#search"), "#planned:not([hidden])")
    await page.click("#stop")
    await page.wait_for_selector("#search:visible")
    await page.focus("#gantt canvas")
    for key in ("ArrowRight", "m", *["ArrowRight"] * 10):
        await page.keyboard.press(key)
    drag = await seconds_until(page, page.keyboard.press("Enter"), "#edits td")
    undo = await seconds_until(page, page.click("#undo"), "#edits .note")
    await seconds_until(page, page.click("#undo"), "#planned[hidden]")
    return first, drag, undo


async def main():
    with TemporaryDirectory() as folder:
        async with (
            planner_page(Path(folder), [("shop.json", json.dumps(scenario()).encode())], "token", 0) as port,
            chromium() as browser,
            watched_page(browser, f"http://127.0.0.1:{port}/?token=token") as page,
        ):
            page.set_default_timeout(180_000)
            await page.click("#steps [data-step=plan]")
            await measure(page)  # loads the kernels
            firsts, drags, undos = zip(*[await measure(page) for _ in range(ROUNDS)], strict=True)
    peer = statistics.median(undos)
    print(f"{ORDERS} orders, {ROUNDS} rounds. An undo, which plans nothing, shows in {peer:.2f} s.")
    for what, seconds in (("A first plan", firsts), ("A drag's plan", drags)):
        median = statistics.median(seconds)
        print(f"{what} shows in {median:.2f} s ({median / peer:.1f} times that); at worst {max(seconds):.2f} s.")


if __name__ == "__main__":
    asyncio.run(main())
