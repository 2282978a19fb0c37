"""A live shop in this process, and what the dashboard may ask of it."""

import asyncio
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

from ..formats.scenario.scenario_json import event_from_json
from ..journal.database import Journal
from ..journal.folder import StateFolder
from ..protocols.manager.clock import require_speed
from ..protocols.manager.explanations import job_view, machine_view
from ..protocols.manager.role import ManagerRole
from ..protocols.roles.base import Role
from ..protocols.state.results import result_of
from ..protocols.state.views import AgentView, Answer, Fact, Live, Preview
from ..shop.errors import Refused
from ..shop.schedule import Result
from ..shop.ticks import to_ticks
from .operator_client import OperatorClient

if TYPE_CHECKING:
    from ..agents.group import AgentGroup


class LiveShop:
    """The dashboard's access: see web/shop_access.py."""

    def __init__(self, folder: StateFolder, journal: Journal, manager: ManagerRole, group: "AgentGroup") -> None:
        self.folder, self.manager, self.group, self.line = folder, manager, group, OperatorClient(group)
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

    async def changed(self, version: int) -> None:
        while self.version <= version:
            await self._changed.wait()

    def live(self) -> Live:
        return self.manager.live(time.time())

    def facts(self, after: int, limit: int) -> list[tuple[int, Fact]]:
        return self._journal.facts(after, limit)

    def result(self) -> Result:
        return result_of(self._journal.config, self.manager.board, self._journal.all_facts(), self.live().messages)

    def agent(self, kind: Literal["job", "machine"], name: str) -> AgentView | None:
        floor = self.manager.floor
        return job_view(floor, self._journal, name) if kind == "job" else machine_view(floor, name)

    async def send(self, event: dict[str, Any], key: str) -> Answer:
        try:
            accepted, cost = await self.line.submit(event, key, timeout=30)
        except Refused as refusal:
            return Answer(False, str(refusal))
        text, after = (f"{accepted.text} {cost.text}", to_ticks(cost.after)) if cost else (accepted.text, None)
        return Answer(True, text, to_ticks(accepted.at), to_ticks(accepted.before), after)

    async def preview(self, event: dict[str, Any] | None, strategies: Sequence[str]) -> list[Preview]:
        read = None if event is None else event_from_json(event, self.manager.board.shop)
        return await self.group.compute(self.manager.queries.preview(read, strategies, time.time()))

    async def pace(self, *, paused: bool | None = None, speed: float | None = None) -> None:
        if self.manager.board.is_real:
            raise Refused("This shop runs on the real clock, which has no other speed and cannot be paused.")
        if speed is not None:
            require_speed(speed)
        self.group.call(self.manager, self.manager.set_pace, paused, speed)
