"""Work that goes on until Ctrl-C or SIGTERM, either of which is its ordinary end."""

import asyncio
import sys
from collections.abc import Coroutine
from contextlib import AsyncExitStack, suppress
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from ..runtime.live_shop import LiveShop
from ..runtime.serve import ServeConfig, open_shop
from ..shop.errors import FlowshopError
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
    async def serve() -> None:
        async with open_shop(settings) as shop, AsyncExitStack() as stack:
            _announce(await _open_dashboard(stack, shop, host, port), settings.state)
            note(f"The shop is in {settings.state}, with XMPP at {shop.folder.address().server}. Ctrl-C stops it.")
            await shop.group.guard(asyncio.Event().wait())

    until_stopped(serve())


def _announce(url: str, state: Path) -> None:
    """Output that is not a terminal goes to a log, which more people read than should hold the token."""
    if sys.stdout.isatty():
        say(f"Dashboard: {url}")
    else:
        say(f"Dashboard: {url.partition('?')[0]} (for the address with its token: flowshop status --state {state})")


async def _open_dashboard(stack: AsyncExitStack, shop: LiveShop, host: str, port: int | None) -> str:
    """With the port and the token of last time, a page that was left open finds the shop again."""
    from ..web.server import dashboard

    address = shop.folder.address()
    try:
        bound = await stack.enter_async_context(
            dashboard(shop, address.token, host, address.web_port if port is None else port)
        )
    except (OSError, FlowshopError):
        if port is not None or not address.web_port:
            raise
        bound = await stack.enter_async_context(dashboard(shop, address.token, host, 0))
    shop.folder.publish(replace(address, web_port=bound))
    shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://{f'[{shown}]' if ':' in shown else shown}:{bound}/?token={address.token}"
    shop.manager.queries.dashboard = url
    return url
