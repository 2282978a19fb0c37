"""A scenario from start to end, with SPADE agents over XMPP."""

import asyncio
import secrets
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ..agents.server.launcher import embedded_server
from ..agents.xmpp.discovery import given_server, import_agents, require_reachable
from ..agents.xmpp.endpoint import Endpoint
from ..protocols.manager.role import ManagerRole
from ..protocols.roles.policies.lookup import Policies
from ..protocols.roles.startup import Observer, supporting_roles
from ..protocols.state.blackboard import Blackboard
from ..protocols.state.entries import RunConfig
from ..protocols.state.history import MemoryHistory
from ..protocols.state.results import result_of
from ..shop.errors import RunError
from ..shop.schedule import Result

_GIVE_UP_SECONDS = 15


async def run_over_xmpp(
    config: RunConfig,
    server: str | None = None,
    credentials: Path | None = None,
    observer: Observer | None = None,
    policies: Policies | None = None,
) -> Result:
    if server is not None:
        # A name of its own keeps this run apart from others on the server.
        endpoint = given_server(server, credentials, f"run-{secrets.token_hex(4)}")
        require_reachable(server)
        return await run_on(endpoint, config, observer, policies=policies)
    death: asyncio.Future[RunError] = asyncio.get_running_loop().create_future()
    with TemporaryDirectory(prefix="flowshop-") as folder:
        async with embedded_server(Path(folder), meanwhile=import_agents, died=death.set_result) as endpoint:
            return await run_on(endpoint, config, observer, death, policies)


async def run_on(
    endpoint: Endpoint,
    config: RunConfig,
    observer: Observer | None = None,
    death: asyncio.Future[RunError] | None = None,
    policies: Policies | None = None,
) -> Result:
    from ..agents.group import AgentGroup

    history = MemoryHistory()
    manager = ManagerRole(config, Blackboard.founded(config), history)
    async with AgentGroup(endpoint, history, observer) as group:
        if death:
            death.add_done_callback(lambda _: group.fail(death.result()))
        await group.guard(group.start(manager, *supporting_roles(config.scenario, "1", policies=policies)))
        # A lost connection is mended by itself, but a run has nobody to bring back a server that stays away.
        away = 0
        while not group.finished.is_set():
            with suppress(TimeoutError):
                await group.guard(asyncio.wait_for(group.finished.wait(), 1))
            away = 0 if group.is_connected(manager) else away + 1
            if away > _GIVE_UP_SECONDS:
                raise RunError(f"The XMPP server at {endpoint.server} has gone away.")
    return result_of(config, manager.board, history.all_facts(), group.sent)
