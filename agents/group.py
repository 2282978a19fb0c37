"""The agents of one process: starting an agent for each role, and stopping them all."""

import asyncio
import random
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any, NamedTuple

from ..protocols.messages.addresses import kind_of
from ..protocols.roles.base import Role
from ..protocols.roles.startup import Observer
from ..protocols.state.history import History
from ..shop.errors import RunError
from .base import RoleAgent
from .host import HostAgent
from .job import JobAgent
from .machine import StockMachineAgent
from .manager import ManagerAgent
from .operator import StockOperatorAgent
from .resource import ResourceAgent
from .strategy import StrategyAgent
from .supervisor import Supervisor
from .xmpp.connection import Unreachable
from .xmpp.endpoint import Endpoint

AGENT_CLASSES: dict[str, type[RoleAgent]] = {
    "manager": ManagerAgent,
    "strategy": StrategyAgent,
    "job": JobAgent,
    "machine": StockMachineAgent,
    "resource": ResourceAgent,
    "operator": StockOperatorAgent,
    "job-host": HostAgent,
    "machine-host": HostAgent,
}
"""By the kind of a role's address."""


class _Member(NamedTuple):
    agent: RoleAgent
    login: asyncio.Task[None]


class AgentGroup(Supervisor):
    """Stops its agents when its `async with` block ends.

    The manager records in `history`, and sets `finished` when a run is over. While the group is `patient`, new agents
    wait for a server that is not there.
    """

    def __init__(self, endpoint: Endpoint, history: History | None = None, observer: Observer | None = None) -> None:
        super().__init__(observer)
        self.history = history
        self.patient = False
        self.finished = asyncio.Event()
        self._find_server = lambda: endpoint
        self._members: dict[str, _Member] = {}
        self._logouts: set[asyncio.Task[None]] = set()

    async def __aenter__(self) -> "AgentGroup":
        return self

    async def __aexit__(self, *_: object) -> None:
        self.fail(RunError("The agents have been stopped."))
        for address in list(self._members):
            self.stop(address)
        await asyncio.gather(*self._logouts, return_exceptions=True)

    def __len__(self) -> int:
        return len(self._members)

    @property
    def agents(self) -> list[RoleAgent]:
        return [member.agent for member in self._members.values()]

    def is_connected(self, role: Role) -> bool:
        return self._members[role.address].agent.connected

    def start(self, *roles: Role) -> Coroutine[Any, Any, None]:
        """Add an agent for each role at once. Await the result: once all can be reached, they begin."""
        members = []
        for role in roles:
            agent = AGENT_CLASSES[kind_of(role.address)](role, self, self._find_server)
            members.append(_Member(agent, asyncio.create_task(self._log_in(agent))))
            self._members[role.address] = members[-1]
        return self._begin(members)

    def stop(self, address: str) -> None:
        """The agent falls silent at once, and logs out in the background."""
        if member := self._members.pop(address, None):
            member.agent.fall_silent()
            logout = asyncio.create_task(self._log_out(member))
            self._logouts.add(logout)
            logout.add_done_callback(self._logouts.discard)

    async def _log_in(self, agent: RoleAgent) -> None:
        while self.patient:
            with suppress(Unreachable):
                return await agent.start()
            await asyncio.sleep(random.uniform(0.2, 0.8))
        return await agent.start()

    async def _begin(self, members: list[_Member]) -> None:
        for outcome in await asyncio.gather(*(member.login for member in members), return_exceptions=True):
            if isinstance(outcome, Exception):  # not a cancellation: an agent may be stopped before it has begun
                raise outcome
        for agent, _ in members:
            agent.react(agent.role.on_start)

    async def _log_out(self, member: _Member) -> None:
        member.login.cancel()
        await asyncio.gather(member.login, return_exceptions=True)
        await member.agent.stop()
