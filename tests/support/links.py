"""Agents that keep what they receive."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import NamedTuple

from flowshop.agents.xmpp.connected_agent import ConnectedAgent, sender_of
from flowshop.agents.xmpp.endpoint import Endpoint
from flowshop.agents.xmpp.lean_agent import MessageBehaviour

PATIENCE_SECONDS = 60


class Received(NamedTuple):
    sender: str
    performative: str
    protocol: str
    body: str


class Mailbox(ConnectedAgent):
    class Keep(MessageBehaviour):
        async def run(self):
            message = await self.receive()
            performative, protocol = (message.get_metadata(key) or "" for key in ("performative", "protocol"))
            self.agent.inbox.put_nowait(Received(sender_of(message), performative, protocol, message.body))

    def __init__(self, endpoint: Endpoint, name: str) -> None:
        super().__init__(name, lambda: endpoint)
        self.inbox: asyncio.Queue[Received] = asyncio.Queue()
        self.crashes: list[BaseException] = []

    async def setup(self) -> None:
        self.add_behaviour(self.Keep())

    def crashed(self, error: BaseException) -> None:
        self.crashes.append(error)

    def post(self, to: str, performative: str, protocol: str, body: str) -> None:
        super().post(to, body, {"performative": performative, "protocol": protocol})

    async def next(self) -> Received:
        return await asyncio.wait_for(self.inbox.get(), PATIENCE_SECONDS)


@asynccontextmanager
async def online(endpoint: Endpoint, *names: str) -> AsyncIterator[list[Mailbox]]:
    links = [Mailbox(endpoint, name) for name in names]
    try:
        await asyncio.gather(*(link.start() for link in links))
        yield links
    finally:
        await asyncio.gather(*(link.stop() for link in links))
    assert not any(link.crashes for link in links)


async def until(condition: Callable[[], object], seconds: float = PATIENCE_SECONDS) -> None:
    async with asyncio.timeout(seconds):
        while not condition():
            await asyncio.sleep(0.01)
