"""Agents of one role in a process of their own."""

import asyncio
from pathlib import Path
from typing import NoReturn

from ..agents.endpoint import Endpoint
from ..protocols.cast import Watcher
from ..protocols.host import HostRole
from ..protocols.strategy import StrategyRole
from ..shop.errors import InputError
from .line import new_id


async def host(kind: str, endpoint: Endpoint, health_file: Path | None, watcher: Watcher) -> NoReturn:
    """Host the strategy agent, or job or machine agents, until cancelled. The file is touched while connected."""
    from ..agents.troupe import Troupe

    async with Troupe(endpoint, watcher=watcher) as troupe:
        troupe.patient = True
        role = (
            StrategyRole(lambda: troupe.sent) if kind == "strategy" else HostRole(kind, new_id(), lambda: troupe.sent)
        )
        watcher.told(f"The {role.title} is connecting to {endpoint.server}.")
        await troupe.guard(troupe.start(role))
        watcher.told(f"The {role.title} is connected.")
        while True:
            if health_file and troupe.is_connected(role):
                try:
                    health_file.touch()
                except OSError as error:
                    raise InputError(f"--health-file {health_file} cannot be written: {error.strerror}.") from None
            await troupe.guard(asyncio.sleep(1))
