"""Real Chromium, and a real shop with its dashboard for it to look at."""

import asyncio
import shutil
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import aiohttp
from playwright.async_api import Browser, Locator, Page, async_playwright, expect

from flowshop.formats.loading import model_of
from flowshop.runtime.config import on_the_real_clock, options_of, run_config
from flowshop.runtime.live_shop import LiveShop
from flowshop.runtime.serve import ServeConfig, open_shop
from flowshop.web.server import dashboard
from tests.support.servers import missing

TOKEN = "token-of-the-tests"
MARKUP = "</script><b>"
DESKTOP = {"width": 1440, "height": 1000}
TABLET = {"width": 820, "height": 1100}
PHONE = {"width": 390, "height": 800}
STANDSTILL = 1e-6
"""A speed at which no operation ends during a test."""

expect.set_options(timeout=30_000)


@asynccontextmanager
async def chromium() -> AsyncIterator[Browser]:
    path = shutil.which("chromium") or missing("Chromium is not installed. On Debian: apt-get install chromium")
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=path)
        try:
            yield browser
        finally:
            await browser.close()


@asynccontextmanager
async def watched_page(browser: Browser, url: str, viewport: Any = DESKTOP) -> AsyncIterator[Page]:
    """Fails if a script throws, if the page's policy is broken, or if anything is fetched from elsewhere."""
    faults: list[str] = []
    home = (url.partition("?")[0].rpartition("/")[0], "data:")
    page = await browser.new_page(viewport=viewport)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url.startswith(home) or faults.append(request.url))
    # Chromium logs every refusal and every lost connection, which tests bring about on purpose.
    page.on("console", lambda log: log.type != "error" or "Failed to load" in log.text or faults.append(log.text))
    try:
        await page.goto(url)
        yield page
    finally:
        await page.close()
    assert not faults, faults


@asynccontextmanager
async def opened(browser: Browser, url: str, viewport: Any = DESKTOP) -> AsyncIterator[Page]:
    """A watched page of a live shop, once it shows the present."""
    async with watched_page(browser, url, viewport) as page:
        await expect(page.locator("main")).to_be_visible()
        yield page


def button(page: Page, name: str) -> Locator:
    return page.get_by_role("button", name=name, exact=True)


def figure(page: Page, label: str) -> Locator:
    return page.locator(".figure", has_text=label).locator(".value")


async def applied(page: Page, site: "Site", words: str) -> dict[str, Any]:
    """Press Apply, wait for the timeline to tell of it, and give the event as it was sent."""
    await page.locator("#apply").click()
    await expect(page.locator("#timeline")).to_contain_text(words)
    await expect(page.locator("#what-if")).to_be_hidden()
    return {
        key: value for key, value in (await site.state())["events"][-1].items() if key not in ("at", "id", "sender")
    }


@dataclass
class Site:
    """`client` carries the token, and takes paths."""

    shop: LiveShop
    port: int
    client: aiohttp.ClientSession

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}/?token={TOKEN}"

    def address(self, path: str, token: str = TOKEN, **query: str) -> str:
        return f"http://127.0.0.1:{self.port}/{path}?{urlencode(query | {'token': token})}"

    async def state(self) -> dict[str, Any]:
        async with self.client.get("/api/state", raise_for_status=True) as response:
            return await response.json()

    async def send(self, **event: object) -> dict[str, Any]:
        async with self.client.post("/api/events", json=event) as response:
            assert response.status == 200, await response.text()
            return await response.json()

    async def until(self, condition: Callable[[], object]) -> None:
        async with asyncio.timeout(120):
            while not condition():
                await self.shop.changed(self.shop.version)

    async def work_until(self, at: float, speed: float = 100) -> None:
        """Let the shop work up to the first instant from `at` on, pause it, and let it settle that instant."""
        await self.shop.pace(paused=False, speed=speed)
        await self.until(lambda: self.shop.live().situation.now >= at * 10**6)
        await self.shop.pace(paused=True)
        await self.until(self._is_settled)

    def _is_settled(self) -> bool:
        """True of a plain shop under a rule: no machine stands idle at a stage where a job waits."""
        situation = self.shop.live().situation
        idle = {each.name for each in situation.machines if each.operation is None and each.down_until is None}
        waiting = (job for job in situation.jobs if job.operation is None)
        return all(idle.isdisjoint(situation.shop.stages[job.stage].machines) for job in waiting)


@asynccontextmanager
async def serving(opening: ServeConfig, port: int = 0) -> AsyncIterator[Site]:
    async with open_shop(opening) as shop, dashboard(shop, TOKEN, port=port) as bound:
        headers = {"Authorization": f"Bearer {TOKEN}"}
        async with aiohttp.ClientSession(f"http://127.0.0.1:{bound}", headers=headers) as client:
            yield Site(shop, bound, client)


@asynccontextmanager
async def served(
    scenario: dict[str, Any], folder: Path, strategy: str = "spt", real: bool = False, alone: bool = False
) -> AsyncIterator[Site]:
    """A shop that has started its first operations and stands still. `alone` leaves out all agents but the manager."""
    config = run_config(model_of(scenario), strategy, None, options_of(seconds=0.05))
    config, speed = (on_the_real_clock(config), None) if real else (config, STANDSTILL)
    async with serving(ServeConfig(folder / "state", config, speed=speed, alone=alone)) as site:
        await site.until(lambda: alone or any(each.operation for each in site.shop.live().situation.machines))
        yield site
