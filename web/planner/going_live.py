"""Starts a live shop on the planner's plan, in this process, and keeps it running beside the page."""

import asyncio
from collections.abc import Callable
from pathlib import Path

from ...journal.folder import StateFolder
from ...runtime.config import on_the_real_clock, options_of, run_config
from ...runtime.serve import ServeConfig, open_shop
from ...shop.errors import FlowshopError, Refused
from ...shop.scenario import Scenario
from ...shop.situation import Plan
from ..server import open_dashboard


class LiveShopStarter:
    """`tell` is told the dashboard's address as `live`, and as `failure` why a shop that was running has stopped."""

    def __init__(self, state: Path, tell: Callable[..., None]) -> None:
        self._state, self._tell = state, tell
        self._task: asyncio.Task[None] | None = None
        tell(resumable=StateFolder(state).has_shop())

    async def found(self, scenario: Scenario, plan: Plan, real: bool) -> None:
        """A shop that the folder holds already is set aside, and kept."""
        config = run_config(scenario, "search", None, options_of())
        config = on_the_real_clock(config) if real else config
        await self._start(ServeConfig(self._state, config, if_there="set aside", real=real, first_plan=plan))

    async def resume(self) -> None:
        await self._start(ServeConfig(self._state))

    async def _start(self, config: ServeConfig) -> None:
        if self._task and not self._task.done():
            raise Refused("A live shop is running already. Stop it first.")
        opened: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._task = asyncio.create_task(self._serve(config, opened))
        either: list[asyncio.Future[None]] = [opened, self._task]
        await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
        if not opened.done():
            self._task.result()

    async def _serve(self, config: ServeConfig, opened: asyncio.Future[None]) -> None:
        try:
            async with open_shop(config) as shop, open_dashboard(shop) as url:
                self._tell(live=url, resumable=True)
                opened.set_result(None)
                await shop.group.guard(asyncio.Event().wait())
        except FlowshopError as error:
            if not opened.done():
                raise
            self._tell(failure=f"The live shop has stopped. {error}")
        finally:
            self._tell(live=None)

    async def stop(self) -> None:
        if self._task and self._task.cancel():
            await asyncio.wait([self._task])
