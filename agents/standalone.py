"""What the agents that users subclass have in common: each finds its shop, and runs outside any group."""

import asyncio
import logging
from collections.abc import Callable
from pathlib import Path

from ..formats.python_values import PathLike, optional_path
from ..protocols.roles.base import Role
from ..shop.errors import RunError
from .base import RoleAgent, RoleBehaviour
from .supervisor import Supervisor
from .xmpp.discovery import running_shop
from .xmpp.endpoint import Endpoint

_log = logging.getLogger(__name__)


def shop_finder(
    role: Role, state: PathLike, server: str | None, credentials: PathLike | None
) -> Callable[[], Endpoint]:
    """Looks for the shop anew at each login, since it may have resumed on another port."""
    return lambda: running_shop(Path(state), server, optional_path(credentials)).only_for(role.address)


class StandaloneAgent(RoleAgent):
    """`setup` is the user's alone: the behaviour that talks to the shop runs already when it is called."""

    def __init__(
        self, role: Role, supervisor: Supervisor, behaviour: RoleBehaviour, find_server: Callable[[], Endpoint]
    ) -> None:
        super().__init__(role, supervisor, find_server)
        self._shop_behaviour = behaviour
        self._is_set_up = asyncio.Event()
        self._stopped = asyncio.Event()
        self._crash: RunError | None = None
        self._stopping: asyncio.Task[None] | None = None

    async def start(self, auto_register: bool = False) -> None:
        if self._stopped.is_set() or self.client is not None:
            raise RunError(f"This {type(self).__name__} has been started before. Make a new one.")
        await super().start()

    async def stop(self) -> None:
        self.supervisor.fail(RunError(f"The {self.role.title} has been stopped."))
        try:
            await super().stop()
        finally:
            self._stopped.set()

    async def wait_until_stopped(self) -> None:
        """Raises RunError if it was an error that stopped the agent."""
        await self._stopped.wait()
        if self._crash:
            raise self._crash

    def crashed(self, error: BaseException) -> None:
        if self.supervisor.failure is None:
            super().crashed(error)
            self._crash = self.supervisor.failure
            _log.error("%s", self._crash, exc_info=error)
            self._stopping = asyncio.create_task(self.stop())

    async def _set_up(self) -> None:
        self.add_spade_services()
        self.add_behaviour(self._shop_behaviour)
        self._shop_behaviour.start()
        await super()._set_up()
        self._is_set_up.set()
