"""A SPADE agent that logs in to a shop's server, and logs in again whenever it loses the connection."""

import asyncio
import logging
import random
from collections.abc import Callable
from weakref import WeakValueDictionary

from slixmpp import JID

from ...shop.errors import FlowshopError, RunError
from .connection import Connection, Unreachable
from .endpoint import DEFAULT_DOMAIN, Endpoint
from .lean_agent import LeanAgent, Message

FIRST_PAUSE_SECONDS = 0.05
LONGEST_PAUSE_SECONDS = 1.0
LOGINS_AT_ONCE = 8  # each turn of the event loop serves them all, and an event takes several turns to be answered

_log = logging.getLogger(__name__)
_login_slots: WeakValueDictionary[tuple[asyncio.AbstractEventLoop, str], asyncio.Semaphore] = WeakValueDictionary()


class ConnectedAgent(LeanAgent):
    """Messages arrive in order, but are lost while either end is disconnected.

    `find_server` is asked before each login. If two agents have the same name, as when a host that was given up comes
    back, both get its messages.
    """

    def __init__(self, name: str, find_server: Callable[[], Endpoint]) -> None:
        super().__init__(f"{name}@{DEFAULT_DOMAIN}")
        self.client: Connection | None = None
        self._account_name = name
        self._find_server = find_server

    @property
    def connected(self) -> bool:
        return self.client is not None and self.client.online

    async def start(self, auto_register: bool = False) -> None:
        """Log in, call `setup`, and start the behaviours. No account needs registering.

        Raises RunError if the login fails. After an `Unreachable`, it may be called again.
        """
        self.loop = asyncio.get_running_loop()
        try:
            (outcome,) = await asyncio.gather(self.submit(self._connect()), return_exceptions=True)
            if isinstance(outcome, Exception):
                raise outcome
            if outcome is not None or self.client is None:
                raise RunError(f"{self._account_name} was stopped while it logged in.")
        except BaseException:
            await self._disconnect()
            raise
        self.submit(self._stay_connected())
        try:
            await self._set_up()
        except BaseException:
            await self.stop()
            raise

    async def stop(self) -> None:
        try:
            await super().stop()
        finally:
            await self._disconnect()

    def post(self, to: str, body: str, metadata: dict[str, str], thread: str | None = None) -> None:
        """Send to the agent of this shop that has the name `to`, without waiting."""
        if self.client is not None and self.client.online:
            self.client.post(to, body, metadata, thread)

    async def _set_up(self) -> None:
        await self.setup()
        self._start_behaviours()

    async def _connect(self) -> None:
        endpoint = self._find_server()
        self.jid = JID(endpoint.address(self._account_name))
        async with _login_slots.setdefault((self.loop, endpoint.server), asyncio.Semaphore(LOGINS_AT_ONCE)):
            self.client = Connection(endpoint, self._account_name, self._deliver)
            await self.client.log_in()

    async def _disconnect(self) -> None:
        client, self.client = self.client, None
        if client is not None:
            await client.close()

    async def _stay_connected(self) -> None:
        try:
            while self.client is not None:
                await self.client.watch()
                self.client.abort()
                await self._reconnect()
        except Exception as error:
            self.crashed(error)
        finally:
            self._kill_behaviours()  # when the event loop cancels every task, SPADE's behaviours would carry on

    async def _reconnect(self) -> None:
        pause = FIRST_PAUSE_SECONDS
        warned = False
        while not self.connected:
            await self._disconnect()
            await asyncio.sleep(pause * random.uniform(0.5, 1))  # spread out, since all were cut off together
            pause = min(2 * pause, LONGEST_PAUSE_SECONDS)
            try:
                await self._connect()
            except FlowshopError as error:
                if not warned and not isinstance(error, Unreachable):  # this one needs a person
                    _log.warning("%s cannot reconnect. %s", self._account_name, error)
                    warned = True

    def _deliver(self, sender: str, body: str, metadata: dict[str, str], thread: str | None) -> None:
        self.dispatch(Message(self.jid, sender.partition("/")[0], body, thread, metadata))


def sender_of(message: Message) -> str:
    """The name of the agent that sent a message, such as `job-1-17`."""
    return str(message.sender.user).partition(".")[0]
