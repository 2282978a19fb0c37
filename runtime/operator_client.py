"""An operator agent's questions to the manager, as coroutines. Values are exact JSON."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import msgspec
from msgspec import Raw

from ..agents.xmpp.endpoint import Endpoint
from ..formats.exact_json import dumps
from ..protocols.messages.content import Content, NotUnderstood
from ..protocols.messages.operator import (
    DEFAULT_SENDER,
    FLOOR_EVENTS,
    MOST_WAITING,
    Accepted,
    AskPreview,
    Cost,
    Rejected,
    Reply,
    Submit,
    too_many_events,
)
from ..protocols.roles.operator import OperatorRole
from ..shop.errors import InputError, Refused, RunError, TryLater

if TYPE_CHECKING:
    from ..agents.group import AgentGroup

_COST_SECONDS = 5
_SLOW_COST_SECONDS = 0.1
_MOST_UNANSWERED = 8
"""Events on their way at once, the floor's reports aside. A report then finds no long line ahead of it on the wire."""

_exact = msgspec.json.Decoder(float_hook=Decimal)


def new_id() -> str:
    return secrets.token_hex(8)


class OperatorClient:
    """Raises Refused, TryLater or InputError if nothing has changed, and RunError if that is not known."""

    def __init__(self, group: "AgentGroup") -> None:
        self.role = OperatorRole(new_id())
        self._group = group
        self._busy: dict[str, asyncio.Event] = {}
        self._window = asyncio.Semaphore(_MOST_UNANSWERED)
        self._waiting = 0

    async def submit(
        self, event: object, id: str, timeout: float, sender: str | None = None
    ) -> tuple[Accepted, Cost | None]:
        if not 0 < len(id) <= 200 or not id.isprintable():
            raise InputError("An event's id must be 1 to 200 printable characters.")
        doubt = f"The event may or may not have been applied. To be sure, send it again with the same id: {id}"
        content = Submit(Raw(dumps(event)), sender or DEFAULT_SENDER)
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
        self._group.call(self.role, self.role.ask, id, content, answers.put_nowait)
        try:
            yield answers
        finally:
            self._group.call(self.role, self.role.give_up, id)
            self._busy.pop(id).set()

    async def _next(self, answers: asyncio.Queue[Content], timeout: float, advice: str = "") -> Content:
        try:
            answer = await self._group.guard(asyncio.wait_for(answers.get(), timeout))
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


@asynccontextmanager
async def connect_operator(endpoint: Endpoint, *, patient: bool = False) -> AsyncIterator[OperatorClient]:
    from ..agents.group import AgentGroup

    async with AgentGroup(endpoint) as group:
        group.patient = patient
        operator = OperatorClient(group)
        await group.start(operator.role)
        yield operator
