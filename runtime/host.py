"""Agents of one role in a process of their own."""

import asyncio
from pathlib import Path
from typing import NoReturn

from ..agents.operator_client import new_id
from ..agents.xmpp.endpoint import Endpoint
from ..protocols.roles.host import HostRole
from ..protocols.roles.startup import Observer
from ..protocols.roles.strategy import StrategyRole
from ..shop.errors import InputError


async def host(kind: str, endpoint: Endpoint, health_file: Path | None, observer: Observer) -> NoReturn:
    """Host the strategy agent, or job or machine agents, until cancelled. The file is touched while connected."""
    from ..agents.group import AgentGroup

    async with AgentGroup(endpoint, observer=observer) as group:
        group.patient = True
        role = StrategyRole(lambda: group.sent) if kind == "strategy" else HostRole(kind, new_id(), lambda: group.sent)
        observer.told(f"The {role.title} is connecting to {endpoint.server}.")
        await group.guard(group.start(role))
        observer.told(f"The {role.title} is connected.")
        while True:
            if health_file and group.is_connected(role):
                try:
                    health_file.touch()
                except OSError as error:
                    raise InputError(f"--health-file {health_file} cannot be written: {error.strerror}.") from None
            await group.guard(asyncio.sleep(1))
