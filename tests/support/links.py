"""Links that keep what they receive."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import NamedTuple

from flowshop.agents.xmpp.endpoint import Endpoint
from flowshop.agents.xmpp.link import Link

PATIENCE_SECONDS = 60


class Received(NamedTuple):
    sender: str
    performative: str
    protocol: str
    body: str


class Mailbox(Link):
    def __init__(self, endpoint: Endpoint, name: str) -> None:
        self.inbox: asyncio.Queue[Received] = asyncio.Queue()
        self.crashes: list[Exception] = []
        super().__init__(endpoint, name, lambda *parts: self.inbox.put_nowait(Received(*parts)), self.crashes.append)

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
