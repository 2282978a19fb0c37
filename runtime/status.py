"""A live shop's state: from its manager if it is running, and else from its journal."""

from pathlib import Path

import msgspec
from msgspec.structs import replace

from ..agents.operator_client import connect_operator
from ..agents.xmpp.discovery import running_shop
from ..agents.xmpp.endpoint import Endpoint
from ..journal.folder import StateFolder
from ..protocols.messages.operator import AskResult
from ..protocols.state.entries import RunConfig
from ..protocols.state.status import Status, present_to_json, status_from
from ..system.event_loop import wait_for


def status_of(state: Path, server: str | None, credentials: Path | None, timeout: float = 30) -> Status:
    if server is None and not StateFolder(state).is_served():
        return recorded(state)[1]
    return wait_for(_ask(running_shop(state, server, credentials), timeout))


async def _ask(endpoint: Endpoint, timeout: float) -> Status:
    async with connect_operator(endpoint) as line:
        return msgspec.convert(await line.ask(AskResult(), timeout), Status)


def recorded(state: Path) -> tuple[RunConfig, Status]:
    """From the journal: the config with the events as they really came, and what the shop has done."""
    with StateFolder(state).read_journal() as journal:
        config, board = journal.config, journal.board
        status = status_from(config, board, journal.all_facts(), 0, present_to_json(config, board, None, None))
    return replace(config, scenario=replace(config.scenario, events=status.result.events)), status
