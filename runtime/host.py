"""Agents of one role in a process of their own."""

import asyncio
from pathlib import Path
from typing import NoReturn

from ..agents.operator_client import new_id
from ..agents.xmpp.endpoint import Endpoint
from ..protocols.roles.base import Role
from ..protocols.roles.host import HostRole
from ..protocols.roles.startup import Observer
from ..protocols.roles.strategy import StrategyRole
from ..shop.errors import InputError
from .capacity import job_capacity


async def host(kind: str, endpoint: Endpoint, health_file: Path | None, observer: Observer) -> NoReturn:
    """Host the strategy agent, or job or machine agents, until cancelled. The file is touched while connected."""
    from ..agents.group import AgentGroup

    async with AgentGroup(endpoint, observer=observer) as group:
        group.patient = True
        role: Role
        if kind == "strategy":
            role = StrategyRole(lambda: group.sent)
        else:
            role = HostRole(kind, new_id(), lambda: group.sent, job_capacity() if kind == "job" else None)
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
