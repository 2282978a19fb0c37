"""A scenario from start to end, with SPADE agents over XMPP."""

import asyncio
import secrets
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ..agents.embedded import embedded_server
from ..agents.endpoint import Endpoint
from ..protocols.blackboard import Blackboard
from ..protocols.cast import Watcher, supporting_roles
from ..protocols.entries import Charter
from ..protocols.history import MemoryHistory
from ..protocols.manager import ManagerRole
from ..protocols.results import result_of
from ..shop.errors import RunError
from ..shop.schedule import Result
from .servers import given_server, import_agents, require_reachable

_GIVE_UP_SECONDS = 15


async def run_over_xmpp(
    charter: Charter, server: str | None = None, credentials: Path | None = None, watcher: Watcher | None = None
) -> Result:
    if server is not None:
        # A name of its own keeps this run apart from others on the server.
        endpoint = given_server(server, credentials, f"run-{secrets.token_hex(4)}")
        require_reachable(server)
        return await run_on(endpoint, charter, watcher)
    death: asyncio.Future[RunError] = asyncio.get_running_loop().create_future()
    with TemporaryDirectory(prefix="flowshop-") as folder:
        async with embedded_server(Path(folder), meanwhile=import_agents, died=death.set_result) as endpoint:
            return await run_on(endpoint, charter, watcher, death)


async def run_on(
    endpoint: Endpoint, charter: Charter, watcher: Watcher | None = None, death: asyncio.Future[RunError] | None = None
) -> Result:
    from ..agents.troupe import Troupe

    history = MemoryHistory()
    manager = ManagerRole(charter, Blackboard.founded(charter), history)
    async with Troupe(endpoint, history, watcher) as troupe:
        if death:
            death.add_done_callback(lambda _: troupe.fail(death.result()))
        await troupe.guard(troupe.start(manager, *supporting_roles(charter.scenario, "1")))
        # A lost connection is mended by itself, but a run has nobody to bring back a server that stays away.
        away = 0
        while not troupe.finished.is_set():
            with suppress(TimeoutError):
                await troupe.guard(asyncio.wait_for(troupe.finished.wait(), 1))
            away = 0 if troupe.is_connected(manager) else away + 1
            if away > _GIVE_UP_SECONDS:
                raise RunError(f"The XMPP server at {endpoint.server} has gone away.")
    return result_of(charter, manager.board, history.all_facts(), troupe.sent)
