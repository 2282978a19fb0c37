"""A live shop's state: from its manager if it is running, and else from its journal."""

from pathlib import Path

import msgspec
from msgspec.structs import replace

from ..agents.endpoint import Endpoint
from ..journal.folder import StateFolder
from ..protocols.entries import Charter
from ..protocols.operator_messages import AskResult
from ..protocols.results import Status, present_to_json, result_of
from .line import line_to
from .loops import wait_for
from .servers import running_shop


def status_of(state: Path, server: str | None, credentials: Path | None, timeout: float = 30) -> Status:
    if server is None and not StateFolder(state).is_served():
        return recorded(state)[1]
    return wait_for(_ask(running_shop(state, server, credentials), timeout))


async def _ask(endpoint: Endpoint, timeout: float) -> Status:
    async with line_to(endpoint) as line:
        return msgspec.convert(await line.ask(AskResult(), timeout), Status)


def recorded(state: Path) -> tuple[Charter, Status]:
    """From the journal: the charter with the events as they really came, and what the shop has done."""
    with StateFolder(state).read_journal() as journal:
        charter, board = journal.charter, journal.board
        result = result_of(charter, board, journal.all_facts(), messages=0)
    status = Status(result, present_to_json(charter, board, None, None))
    return replace(charter, scenario=replace(charter.scenario, events=result.events)), status
