"""A live shop in this process, and what the dashboard may ask of it."""

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from ..agents.operator_client import OperatorClient, new_id
from ..formats.scenario.event_json import unvalidated_event
from ..journal.database import Journal
from ..journal.folder import StateFolder
from ..protocols.manager.clock import require_speed
from ..protocols.manager.negotiations.explanations import job_view, machine_view
from ..protocols.manager.role import ManagerRole
from ..protocols.roles.base import Role
from ..protocols.state.status import Status, present_to_json, status_from
from ..protocols.state.views import AgentView, Answer, Fact, Live, Preview
from ..shop.errors import FlowshopError, Refused, TryLater
from ..shop.events import Event
from ..shop.model import Shop
from ..shop.ticks import to_ticks

if TYPE_CHECKING:
    from ..agents.group import AgentGroup


class LiveShop:
    """The dashboard's access: see web/shop_access.py."""

    def __init__(self, folder: StateFolder, journal: Journal, manager: ManagerRole, group: "AgentGroup") -> None:
        self.folder, self.manager, self.group, self.operator = folder, manager, group, OperatorClient(group)
        self.version = 0
        self._journal = journal
        self._news = manager.news
        self._changed = asyncio.Event()
        group.reacted = self._look_for_news

    def _look_for_news(self, role: Role) -> None:
        if role is self.manager and self.manager.news != self._news:
            self._news, self.version = self.manager.news, self.version + 1
            self._changed.set()
            self._changed.clear()

    @property
    def shop(self) -> Shop:
        return self.manager.board.shop

    async def changed(self, version: int) -> None:
        while self.version <= version:
            await self._changed.wait()

    def live(self) -> Live:
        return self.manager.live(time.time())

    def facts(self, after: int, limit: int) -> list[tuple[int, Fact]]:
        return self._journal.facts(after, limit)

    def status(self) -> Callable[[], Status]:
        config, board, live = self._journal.config, self.manager.board.copy(), self.live()
        present = present_to_json(config, board, live, dashboard=None)
        return partial(status_from, config, board, self._journal.all_facts(), live.messages, present)

    def agent(self, kind: Literal["job", "machine"], name: str) -> AgentView | None:
        negotiations = self.manager.negotiations
        return job_view(negotiations, self._journal, name) if kind == "job" else machine_view(negotiations, name)

    def event(self, id: str) -> Event | None:
        return self._journal.event(id)

    async def first_instant(self, seconds: float) -> None:
        """Wait until the shop has planned and started what it can, but no longer than this."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while not self.manager.production.has_settled:
                    await self.changed(self.version)

    async def send(self, event: dict[str, Any], key: str, sender: str | None = None) -> Answer:
        try:
            accepted, cost = await self.operator.submit(event, key, 30, sender)
        except TryLater:
            raise
        except Refused as refusal:
            return Answer(False, str(refusal), id=key)
        text, after = (f"{accepted.text} {cost.text}", to_ticks(cost.after)) if cost else (accepted.text, None)
        return Answer(True, text, to_ticks(accepted.at), to_ticks(accepted.before), after, key, accepted.counts)

    async def preview(self, event: dict[str, Any] | None, strategies: Sequence[str]) -> list[Preview]:
        read = None if event is None else unvalidated_event(event, self.manager.board.shop, "the event")
        asker, queries = ("dashboard", new_id()), self.manager.queries
        answers: asyncio.Queue[list[Preview] | FlowshopError] = asyncio.Queue()
        self.group.call(self.manager, queries.preview, asker, read, strategies, answers.put_nowait)
        try:
            answer = await self.group.guard(answers.get())
        finally:
            queries.cancel(asker)
        if isinstance(answer, FlowshopError):
            raise answer
        return answer

    async def pace(self, *, paused: bool | None = None, speed: float | None = None) -> None:
        if self.manager.board.is_real:
            raise Refused("This shop runs on the real clock, which has no other speed and cannot be paused.")
        if speed is not None:
            require_speed(speed)
        self.group.call(self.manager, self.manager.production.set_pace, paused, speed)
