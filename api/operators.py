"""The operator agent, for programs: it sends events to a live shop, and asks about it."""

from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..agents.xmpp.discovery import DEFAULT_STATE, running_shop
from ..formats.python_values import Number, PathLike, exact, optional_path, plain
from ..protocols.messages.operator import AskStatus
from ..runtime.operator_client import OperatorClient, connect_operator, new_id
from ..runtime.status import status_of
from ..system.event_loop import wait_for


@dataclass(frozen=True)
class Outcome:
    """An event that is recorded and applied. The planned makespan `after` it is None if slow to come."""

    id: str
    text: str
    at: Number
    before: Number
    after: Number | None


class Operator:
    """Get one from `connect` or `serve`. Events are dicts as in a scenario, without `at`."""

    def __init__(self, line: OperatorClient) -> None:
        self._line = line

    async def send(self, event: Mapping[str, Any], *, id: str | None = None, timeout: float = 30) -> Outcome:
        """Raises Refused or InputError if nothing has changed, and RunError if that is not known.

        Under one `id` an event is applied once, however often it is sent.
        """
        id = new_id() if id is None else id
        accepted, cost = await self._line.submit(exact(event, "the event"), id, timeout)
        text = f"{accepted.text} {cost.text}" if cost else accepted.text
        return Outcome(id, text, plain(accepted.at), plain(accepted.before), plain(cost.after) if cost else None)

    async def preview(
        self, event: Mapping[str, Any] | None = None, *, strategies: Sequence[str] = (), timeout: float = 60
    ) -> list[dict[str, Any]]:
        """What the event would lead to under each strategy, or under the one in force. Nothing changes."""
        return list(plain(await self._line.preview(exact(event, "the event"), strategies, timeout)))

    async def status(self, *, timeout: float = 30) -> dict[str, Any]:
        """What `flowshop status --json` prints."""
        return dict(plain(await self._line.ask(AskStatus(), timeout)))


@asynccontextmanager
async def connect(
    state: PathLike = DEFAULT_STATE, *, server: str | None = None, credentials: PathLike | None = None
) -> AsyncIterator[Operator]:
    """To the shop that is served from `state`, or to the one on `server`."""
    async with connect_operator(running_shop(Path(state), server, optional_path(credentials))) as line:
        yield Operator(line)


def send(
    event: Mapping[str, Any],
    state: PathLike = DEFAULT_STATE,
    *,
    id: str | None = None,
    timeout: float = 30,
    server: str | None = None,
    credentials: PathLike | None = None,
) -> Outcome:
    """Connect, and do as `Operator.send` does."""

    async def connect_and_send() -> Outcome:
        async with connect(state, server=server, credentials=credentials) as operator:
            return await operator.send(event, id=id, timeout=timeout)

    return wait_for(connect_and_send())


def status(
    state: PathLike = DEFAULT_STATE, *, server: str | None = None, credentials: PathLike | None = None
) -> dict[str, Any]:
    """What `flowshop status --json` prints. A shop that is not running is read from its journal."""
    return dict(plain(status_of(Path(state), server, optional_path(credentials)).to_json()))
