"""The operator agent, for programs: it sends events to a live shop, and asks about it."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from ..agents.operator_client import Operator, Outcome, connect_operator
from ..agents.xmpp.discovery import DEFAULT_STATE, running_shop
from ..formats.python_values import PathLike, optional_path, plain
from ..runtime.status import status_of
from ..system.event_loop import wait_for

__all__ = ["Operator", "Outcome", "connect", "send", "status"]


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
