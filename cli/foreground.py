"""Work that goes on until Ctrl-C or SIGTERM, either of which is its ordinary end."""

import asyncio
import sys
from collections.abc import Coroutine
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..runtime.serve import ServeConfig, open_shop
from ..system.event_loop import wait_for
from ..system.processes import on_stop_signal
from .printing import note, say


def until_stopped(work: Coroutine[Any, Any, None]) -> None:
    async def stoppable() -> None:
        task = asyncio.create_task(work)
        on_stop_signal(task.cancel)
        with suppress(asyncio.CancelledError):
            await task

    wait_for(stoppable())


def keep_serving(settings: ServeConfig, host: str, port: int | None) -> None:
    from ..web.server import open_dashboard

    async def serve() -> None:
        async with open_shop(settings) as shop, open_dashboard(shop, host, port) as url:
            _announce(url, settings.state)
            note(f"The shop is in {settings.state}, with XMPP at {shop.folder.address().server}. Ctrl-C stops it.")
            await shop.group.guard(asyncio.Event().wait())

    until_stopped(serve())


def _announce(url: str, state: Path) -> None:
    """Output that is not a terminal goes to a log, which more people read than should hold the token."""
    if sys.stdout.isatty():
        say(f"Dashboard: {url}")
    else:
        say(f"Dashboard: {url.partition('?')[0]} (for the address with its token: flowshop status --state {state})")
