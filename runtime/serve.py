"""Founding a live shop or resuming it: its folder, its journal, its server and its agents."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from msgspec.structs import replace

from ..agents.operator_client import connect_operator, new_id
from ..agents.server.launcher import embedded_server
from ..agents.xmpp.discovery import given_server, import_agents
from ..agents.xmpp.endpoint import Endpoint
from ..journal.database import Journal, found
from ..journal.folder import StateFolder
from ..protocols.manager.clock import require_speed
from ..protocols.manager.role import ManagerRole
from ..protocols.roles.operator import ScenarioOperatorRole
from ..protocols.roles.policies.lookup import Policies
from ..protocols.roles.startup import Observer, supporting_roles
from ..protocols.state.entries import Adopted, RunConfig
from ..protocols.state.history import Batch
from ..protocols.state.replay import apply
from ..shop.errors import InputError, RunError
from ..shop.situation import Options, Plan
from .capacity import job_capacity, require_room_for
from .config import FloorSettings
from .live_shop import LiveShop
from .resumed_settings import settle_settings

_FIRST_INSTANT_SECONDS = 5
"""How long `open_shop` waits for the first plan. An event that comes before that plan is part of the start."""


@dataclass(frozen=True)
class ServeConfig:
    """How to open a shop.

    With a `config` it is founded, and `if_there` says what to do about a shop that the folder holds already.
    Otherwise it resumes, on the clock that it had, and changes to `strategy` if that is given.
    `options` amends the bounds of `search` while it runs. With `alone`, the other agents are
    hosted elsewhere, and the server is waited for. A new shop begins with `first_plan`, if there is one, and makes
    none of its own.
    """

    state: Path
    config: RunConfig | None = None
    if_there: Literal["refuse", "set aside", "resume"] = "refuse"
    real: bool = False
    floor: FloorSettings = field(default_factory=FloorSettings)
    speed: float | None = None
    strategy: str | None = None
    options: Callable[[Options], Options] = field(default=lambda options: options)
    server: str | None = None
    credentials: Path | None = None
    alone: bool = False
    observer: Observer = field(default_factory=Observer)
    policies: Policies | None = None
    first_plan: Plan | None = None


@asynccontextmanager
async def open_shop(settings: ServeConfig) -> AsyncIterator[LiveShop]:
    """The shop works until the block ends. Wait through `shop.group.guard`, to hear of a crash."""
    folder, new_shop = StateFolder(settings.state), settings.config
    if new_shop is None:
        folder.require_shop()
    if settings.speed is not None:
        require_speed(settings.speed)
    async with AsyncExitStack() as stack:
        stack.enter_context(folder.claimed())
        if new_shop and folder.has_shop() and settings.if_there != "set aside":
            if settings.if_there == "refuse":
                raise InputError(
                    f"{settings.state} holds a shop already. Leave out the file to resume it, add --fresh to set it "
                    "aside, or use another --state folder."
                )
            new_shop = None
        if new_shop and not settings.alone:
            require_room_for(new_shop.scenario)
        # No journal is written or moved until it has proved sound and the server has let an agent in.
        journal = None if new_shop else stack.enter_context(closing(Journal(folder.journal)))
        endpoint = await stack.enter_async_context(_server(folder, settings))
        if journal is None:
            assert new_shop is not None
            if folder.has_shop():
                settings.observer.told(f"The shop that was here is kept in {folder.set_aside()}.")
            found(folder.journal, new_shop)
            journal = stack.enter_context(closing(Journal(folder.journal)))
        yield await _start_agents(stack, settings, folder, journal, endpoint)


async def _start_agents(
    stack: AsyncExitStack, settings: ServeConfig, folder: StateFolder, journal: Journal, endpoint: Endpoint
) -> LiveShop:
    from ..agents.group import AgentGroup

    if (settings.real and not journal.board.is_real) or (settings.speed is not None and journal.board.is_real):
        clock = "the real clock, which has no --speed" if journal.board.is_real else "a paced clock, not --real"
        raise InputError(f"The shop in {folder.path} runs on {clock}. A shop keeps the clock that it began with.")
    epoch = journal.take_over(time.time())
    settle_settings(journal, settings.floor)
    config = replace(journal.config, options=settings.options(journal.config.options))
    if settings.first_plan and "start" in journal.board.causes:
        adopted = Adopted(settings.first_plan, config.strategy, covers=1)
        journal.write(Batch(adopted, apply(journal.board, adopted)))
    group = await stack.enter_async_context(AgentGroup(endpoint, journal, settings.observer))
    manager = ManagerRole(config, journal.board, journal, epoch=epoch, is_live=True, sent=lambda: group.sent)
    shop = LiveShop(folder, journal, manager, group)
    others = (
        [ScenarioOperatorRole(config.scenario)]
        if settings.alone
        else supporting_roles(config.scenario, new_id(), job_capacity(journal.board.shop), settings.policies)
    )
    group.patient = settings.alone
    await group.guard(group.start(manager, shop.operator.role, *others))
    group.patient = True
    stack.callback(group.call, manager, manager.production.set_pace)
    if settings.speed is not None:
        await shop.pace(speed=settings.speed)
    if settings.strategy not in (None, manager.board.strategy):
        await shop.send({"type": "strategy", "name": settings.strategy}, new_id())
    if not settings.alone:
        await group.guard(shop.first_instant(_FIRST_INSTANT_SECONDS))
    return shop


@asynccontextmanager
async def _server(folder: StateFolder, settings: ServeConfig) -> AsyncIterator[Endpoint]:
    """The given server, or an embedded one. A shop that resumes with no word of it goes back to the one it had."""
    address = folder.address()
    server, credentials = settings.server, settings.credentials
    if server is None and address.credentials and settings.config is None:
        server, credentials = address.server, Path(address.credentials)
    async with AsyncExitStack() as stack:
        if server is None:
            endpoint = await stack.enter_async_context(
                _restarting_server(folder, address.embedded_port, settings.observer)
            )
            folder.publish(replace(address, server=endpoint.server, credentials=None, embedded_port=endpoint.port))
        else:
            endpoint = given_server(server, credentials)
            if not settings.alone:
                async with connect_operator(endpoint):
                    pass
            folder.publish(replace(address, server=server, credentials=str(credentials and credentials.absolute())))
        yield endpoint


@asynccontextmanager
async def _restarting_server(folder: StateFolder, port: int, observer: Observer) -> AsyncIterator[Endpoint]:
    """An embedded server on the port that it had, if that is free. If it dies, another takes its place."""
    deaths: asyncio.Queue[RunError] = asyncio.Queue()
    async with AsyncExitStack() as running:

        async def start(port: int) -> Endpoint:
            server = embedded_server(folder.credentials, port, meanwhile=import_agents, died=deaths.put_nowait)
            return await running.enter_async_context(server)

        async def revive() -> None:
            while True:
                observer.told(f"{await deaths.get()} It is started again.")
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
