"""An operator agent's questions to the manager, as coroutines. Values are exact JSON."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import msgspec
from msgspec import Raw

from ..formats.exact_json import dumps
from ..formats.python_values import Number, exact, plain
from ..protocols.messages.content import Content, NotUnderstood
from ..protocols.messages.operator import (
    FLOOR_EVENTS,
    MOST_WAITING,
    Accepted,
    AskPreview,
    AskStatus,
    Cost,
    Rejected,
    Reply,
    Submit,
    too_many_events,
)
from ..protocols.roles.operator import OperatorRole
from ..protocols.state.status import DEFAULT_SENDER
from ..shop.errors import InputError, Refused, RunError, TryLater
from .supervisor import Supervisor
from .xmpp.endpoint import Endpoint

_COST_SECONDS = 5
_SLOW_COST_SECONDS = 0.1
_MOST_UNANSWERED = 8
"""Events on their way at once, the floor's reports aside. A report then finds no long line ahead of it on the wire."""

_exact = msgspec.json.Decoder(float_hook=Decimal)


def new_id() -> str:
    return secrets.token_hex(8)


class OperatorClient:
    """Raises Refused, TryLater or InputError if nothing has changed, and RunError if that is not known."""

    def __init__(self, supervisor: Supervisor, name: str | None = None) -> None:
        self.role = OperatorRole(name or new_id())
        self._supervisor = supervisor
        self._sender = name or DEFAULT_SENDER
        self._busy: dict[str, asyncio.Event] = {}
        self._window = asyncio.Semaphore(_MOST_UNANSWERED)
        self._waiting = 0

    async def submit(
        self, event: object, id: str, timeout: float, sender: str | None = None
    ) -> tuple[Accepted, Cost | None]:
        if not 0 < len(id) <= 200 or not id.isprintable():
            raise InputError("An event's id must be 1 to 200 printable characters.")
        doubt = f"The event may or may not have been applied. To be sure, send it again with the same id: {id}"
        content = Submit(Raw(dumps(event)), sender or self._sender)
        async with AsyncExitStack() as until_the_cost:
            async with self._turn(event, timeout):
                answers = await until_the_cost.enter_async_context(self._asking(id, content))
                accepted = await self._next(answers, timeout, doubt)
            assert isinstance(accepted, Accepted)
            seconds = _SLOW_COST_SECONDS if accepted.cost_is_slow else _COST_SECONDS
            with suppress(RunError):
                if accepted.cost_follows and isinstance(cost := await self._next(answers, seconds), Cost):
                    return accepted, cost
            return accepted, None

    @asynccontextmanager
    async def _turn(self, event: object, timeout: float) -> AsyncIterator[None]:
        if isinstance(event, dict) and event.get("type") in FLOOR_EVENTS:
            yield
            return
        if self._waiting >= MOST_WAITING:
            raise too_many_events()
        self._waiting += 1
        try:
            async with asyncio.timeout(timeout):
                await self._window.acquire()
        except TimeoutError:
            raise TryLater(
                f"Other events have held this one up for {timeout:g} s. It was not sent.", "busy", 2
            ) from None
        finally:
            self._waiting -= 1
        try:
            yield
        finally:
            self._window.release()

    async def preview(self, event: object, strategies: Sequence[str], timeout: float) -> Any:
        return await self.ask(AskPreview(Raw(dumps(event)), tuple(strategies)), timeout)

    async def ask(self, question: Content, timeout: float) -> Any:
        async with self._asking(new_id(), question) as answers:
            reply = await self._next(answers, timeout, "Is its manager running?")
            assert isinstance(reply, Reply)
            return _exact.decode(reply.value)

    @asynccontextmanager
    async def _asking(self, id: str, content: Content) -> AsyncIterator[asyncio.Queue[Content]]:
        while id in self._busy:  # answers are told apart by id
            await self._busy[id].wait()
        self._busy[id] = asyncio.Event()
        answers: asyncio.Queue[Content] = asyncio.Queue()
        self._supervisor.call(self.role, self.role.ask, id, content, answers.put_nowait)
        try:
            yield answers
        finally:
            self._supervisor.call(self.role, self.role.give_up, id)
            self._busy.pop(id).set()

    async def _next(self, answers: asyncio.Queue[Content], timeout: float, advice: str = "") -> Content:
        try:
            answer = await self._supervisor.guard(asyncio.wait_for(answers.get(), timeout))
        except TimeoutError:
            raise RunError(f"The shop has not answered in {timeout:g} s. {advice}") from None
        except RunError as error:
            raise RunError(f"{error} {advice}") from None
        if isinstance(answer, Rejected) and answer.reason:
            raise TryLater(answer.text, answer.reason, answer.retry_after or 1)
        if isinstance(answer, Rejected | NotUnderstood):
            raise (
                Refused(answer.text) if isinstance(answer, Rejected) and not answer.invalid else InputError(answer.text)
            )
        return answer


@dataclass(frozen=True)
class Outcome:
    """An event that is recorded and applied. The planned makespan `after` it is None if slow to come.

    `id` is what an undo knows it by. For a sync, `counts` says how many jobs were new, changed, unchanged and missing.
    """

    id: str
    text: str
    at: Number
    before: Number
    after: Number | None
    counts: dict[str, int] | None = None


class Operator:
    """Get one from `connect` or `serve`. Events are dicts as in a scenario, without `at`."""

    def __init__(self, client: OperatorClient) -> None:
        self._operator_client = client

    async def send(self, event: Mapping[str, Any], *, id: str | None = None, timeout: float = 30) -> Outcome:
        """Raises Refused or InputError if nothing has changed, and RunError if that is not known.

        A Refused that has `retry_after` means that the shop is busy, or cannot write: try again in so many seconds.
        Under one `id` an event is applied once, however often it is sent.
        """
        id = new_id() if id is None else id
        accepted, cost = await self._operator_client.submit(exact(event, "the event"), id, timeout)
        text = f"{accepted.text} {cost.text}" if cost else accepted.text
        after = plain(cost.after) if cost else None
        return Outcome(id, text, plain(accepted.at), plain(accepted.before), after, accepted.counts)

    async def preview(
        self, event: Mapping[str, Any] | None = None, *, strategies: Sequence[str] = (), timeout: float = 60
    ) -> list[dict[str, Any]]:
        """What the event would lead to under each strategy, or under the one in force. Nothing changes."""
        return list(plain(await self._operator_client.preview(exact(event, "the event"), strategies, timeout)))

    async def status(self, *, timeout: float = 30) -> dict[str, Any]:
        """What `flowshop status --json` prints."""
        return dict(plain(await self._operator_client.ask(AskStatus(), timeout)))


@asynccontextmanager
async def connect_operator(endpoint: Endpoint, *, patient: bool = False) -> AsyncIterator[OperatorClient]:
    from .group import AgentGroup

    async with AgentGroup(endpoint) as group:
        group.patient = patient
        operator = OperatorClient(group)
        await group.start(operator.role)
        yield operator
