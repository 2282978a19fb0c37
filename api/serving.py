"""Founding a live shop or resuming it: its folder, its journal, its server and its agents."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from msgspec.structs import replace

from ..agents.embedded import embedded_server
from ..agents.endpoint import Endpoint
from ..journal.database import Journal, found
from ..journal.folder import StateFolder
from ..protocols.cast import Watcher, supporting_roles
from ..protocols.clock import require_speed
from ..protocols.entries import Charter
from ..protocols.manager import ManagerRole
from ..protocols.operator import PlayerRole
from ..shop.errors import InputError, RunError
from ..shop.situation import Options
from .line import line_to, new_id
from .live import LiveShop
from .servers import given_server, import_agents


@dataclass(frozen=True)
class Opening:
    """How to open a shop.

    With a `charter` it is founded, and `if_there` says what to do about a shop that the folder holds already.
    Otherwise it resumes, on the clock that it had, and changes to `strategy` if that is given.
    `options` amends the bounds of `search` while it runs. With `alone`, the other agents are
    hosted elsewhere, and the server is waited for.
    """

    state: Path
    charter: Charter | None = None
    if_there: Literal["refuse", "set aside", "resume"] = "refuse"
    real: bool = False
    speed: float | None = None
    strategy: str | None = None
    options: Callable[[Options], Options] = field(default=lambda options: options)
    server: str | None = None
    credentials: Path | None = None
    alone: bool = False
    watcher: Watcher = field(default_factory=Watcher)


@asynccontextmanager
async def open_shop(opening: Opening) -> AsyncIterator[LiveShop]:
    """The shop works until the block ends. Wait through `shop.troupe.guard`, to hear of a crash."""
    folder, founding = StateFolder(opening.state), opening.charter
    if founding is None:
        folder.require_shop()
    if opening.speed is not None:
        require_speed(opening.speed)
    async with AsyncExitStack() as stack:
        stack.enter_context(folder.claimed())
        if founding and folder.has_shop() and opening.if_there != "set aside":
            if opening.if_there == "refuse":
                raise InputError(
                    f"{opening.state} holds a shop already. Leave out the file to resume it, add --fresh to set it "
                    "aside, or use another --state folder."
                )
            founding = None
        # No journal is written or moved until it has proved sound and the server has let an agent in.
        journal = None if founding else stack.enter_context(closing(Journal(folder.journal)))
        endpoint = await stack.enter_async_context(_server(folder, opening))
        if journal is None:
            assert founding is not None
            if folder.has_shop():
                opening.watcher.told(f"The shop that was here is kept in {folder.set_aside()}.")
            found(folder.journal, founding)
            journal = stack.enter_context(closing(Journal(folder.journal)))
        yield await _start_agents(stack, opening, folder, journal, endpoint)


async def _start_agents(
    stack: AsyncExitStack, opening: Opening, folder: StateFolder, journal: Journal, endpoint: Endpoint
) -> LiveShop:
    from ..agents.troupe import Troupe

    if (opening.real and not journal.board.is_real) or (opening.speed is not None and journal.board.is_real):
        clock = "the real clock, which has no --speed" if journal.board.is_real else "a paced clock, not --real"
        raise InputError(f"The shop in {folder.path} runs on {clock}. A shop keeps the clock that it began with.")
    epoch = journal.take_over(time.time())
    charter = replace(journal.charter, options=opening.options(journal.charter.options))
    troupe = await stack.enter_async_context(Troupe(endpoint, journal, opening.watcher))
    manager = ManagerRole(charter, journal.board, journal, epoch=epoch, is_live=True, sent=lambda: troupe.sent)
    shop = LiveShop(folder, journal, manager, troupe)
    others = [PlayerRole(charter.scenario)] if opening.alone else supporting_roles(charter.scenario, new_id())
    troupe.patient = opening.alone
    await troupe.guard(troupe.start(manager, shop.line.role, *others))
    troupe.patient = True
    stack.callback(troupe.call, manager, manager.set_pace)
    if opening.speed is not None:
        await shop.pace(speed=opening.speed)
    if opening.strategy not in (None, manager.board.strategy):
        await shop.send({"type": "strategy", "name": opening.strategy}, new_id())
    return shop


@asynccontextmanager
async def _server(folder: StateFolder, opening: Opening) -> AsyncIterator[Endpoint]:
    """The given server, or an embedded one. A shop that resumes with no word of it goes back to the one it had."""
    address = folder.address()
    server, credentials = opening.server, opening.credentials
    if server is None and address.credentials and opening.charter is None:
        server, credentials = address.server, Path(address.credentials)
    async with AsyncExitStack() as stack:
        if server is None:
            endpoint = await stack.enter_async_context(_lasting_server(folder, address.embedded_port, opening.watcher))
            folder.publish(replace(address, server=endpoint.server, credentials=None, embedded_port=endpoint.port))
        else:
            endpoint = given_server(server, credentials)
            if not opening.alone:
                async with line_to(endpoint):
                    pass
            folder.publish(replace(address, server=server, credentials=str(credentials and credentials.absolute())))
        yield endpoint


@asynccontextmanager
async def _lasting_server(folder: StateFolder, port: int, watcher: Watcher) -> AsyncIterator[Endpoint]:
    """An embedded server on the port that it had, if that is free. If it dies, another takes its place."""
    deaths: asyncio.Queue[RunError] = asyncio.Queue()
    async with AsyncExitStack() as running:

        async def start(port: int) -> Endpoint:
            server = embedded_server(folder.credentials, port, meanwhile=import_agents, died=deaths.put_nowait)
            return await running.enter_async_context(server)

        async def revive() -> None:
            while True:
                watcher.told(f"{await deaths.get()} It is started again.")
                await running.aclose()
                try:
                    await start(endpoint.port)
                except RunError as error:
                    await asyncio.sleep(1)
                    deaths.put_nowait(error)

        try:
            endpoint = await start(port)
        except RunError:
            endpoint = await start(0)
        reviver = asyncio.create_task(revive())
        try:
            yield endpoint
        finally:
            reviver.cancel()
            await asyncio.wait([reviver])
