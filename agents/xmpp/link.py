"""The SPADE agent that carries one role's messages, and keeps itself connected."""

import asyncio
import logging
import random
from collections.abc import Callable
from weakref import WeakValueDictionary

from ...shop.errors import RunError
from .connection import Connection, Unreachable
from .endpoint import Endpoint
from .spade_agent import LeanAgent, Message, OneShotBehaviour

Receive = Callable[[str, str, str, str], None]
"""Takes the sender's name, the performative, the protocol and the body. Missing metadata is empty."""

FIRST_PAUSE_SECONDS = 0.05
LONGEST_PAUSE_SECONDS = 1.0
LOGINS_AT_ONCE = 32  # of a thousand at once, each would be so slow that it timed out

_log = logging.getLogger(__name__)
_turnstiles: WeakValueDictionary[tuple[asyncio.AbstractEventLoop, str], asyncio.Semaphore] = WeakValueDictionary()


class Link(LeanAgent):
    """Messages arrive in order, but are lost while either end is disconnected.

    If two links have the same name, as when a host that was given up comes back, both get its messages.
    """

    def __init__(self, endpoint: Endpoint, name: str, receive: Receive, crashed: Callable[[Exception], None]) -> None:
        super().__init__(endpoint.address(name), endpoint.password(endpoint.account(name)))
        self.client: Connection | None = None
        self._endpoint = endpoint
        self._name = name
        self._receive = receive
        self._crashed = crashed

    @property
    def connected(self) -> bool:
        return self.client is not None and self.client.online

    async def start(self, auto_register: bool = False) -> None:
        """Log in, or raise RunError. After an `Unreachable`, it may be called again. No account needs registering."""
        self.run_behaviours(_Listen())  # first, because a message may be close behind the login
        try:
            (outcome,) = await asyncio.gather(self.submit(self._connect()), return_exceptions=True)
            if not self.is_alive():
                raise RunError(f"{self._name} was stopped while it logged in.")
            if outcome is not None:
                raise outcome
        except BaseException:
            await self.stop()
            raise
        self.run_behaviours(_StayConnected())

    def post(self, to: str, performative: str, protocol: str, body: str) -> None:
        if self.client is not None and self.client.online:
            self.client.post(to, performative, protocol, body)

    async def stop(self) -> None:
        try:
            await super().stop()
        finally:
            await self._disconnect()

    async def _connect(self) -> None:
        key = (self.loop, self._endpoint.server)
        async with _turnstiles.setdefault(key, asyncio.Semaphore(LOGINS_AT_ONCE)):
            self.client = Connection(self._endpoint, self._name, self._on_message)
            await self.client.log_in()

    async def _disconnect(self) -> None:
        client, self.client = self.client, None
        if client is not None:
            await client.close()

    async def _reconnect(self) -> None:
        pause = FIRST_PAUSE_SECONDS
        warned = False
        while not self.connected:
            await self._disconnect()
            await asyncio.sleep(pause * random.uniform(0.5, 1))  # spread out, since all were cut off together
            pause = min(2 * pause, LONGEST_PAUSE_SECONDS)
            try:
                await self._connect()
            except RunError as error:
                if not warned and not isinstance(error, Unreachable):  # this one needs a person
                    _log.warning("%s cannot reconnect. %s", self._name, error)
                    warned = True

    def _on_message(self, address: str, metadata: dict[str, str], body: str) -> None:
        self.dispatch(Message(to=self.jid, sender=address.partition("/")[0], body=body, metadata=metadata))

    def _hand_over(self, message: Message) -> None:
        sender = message.sender.user.partition(".")[0]
        performative, protocol = message.get_metadata("performative"), message.get_metadata("protocol")
        try:
            self._receive(sender, performative or "", protocol or "", message.body)
        except Exception as error:  # SPADE would log it and end the behaviour
            self._crashed(error)


# Both loop by themselves: SPADE's cyclic behaviour swallows a cancellation and carries on, which hangs Ctrl-C.


class _Listen(OneShotBehaviour):  # type: ignore[misc]
    async def run(self) -> None:
        while True:
            self.agent._hand_over(await self.queue.get())


class _StayConnected(OneShotBehaviour):  # type: ignore[misc]
    def match(self, message: Message) -> bool:
        """A behaviour without a template gets every message, and this one would never take them out."""
        return False

    async def run(self) -> None:
        try:
            while True:
                await self.agent.client.watch()
                self.agent.client.abort()
                await self.agent._reconnect()
        except Exception as error:
            self.agent._crashed(error)
