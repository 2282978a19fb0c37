"""The manager's answers to questions that change nothing: the status, and what-if."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from msgspec import Raw
from msgspec.structs import replace

from ...formats.exact_json import dumps
from ...formats.scenario.scenario_json import scenario_to_json
from ...scheduling.strategies import registry
from ...shop.errors import FlowshopError, InputError
from ...shop.events import Event
from ...shop.scenario import Scenario
from ..messages.envelope import Message
from ..messages.operator import NOTHING, AskPreview, AskResult, AskShop, AskStatus, Question, Rejected, Reply
from ..roles.base import Compute, Progress, Role
from ..state.admission import try_event
from ..state.blackboard import Blackboard
from ..state.entries import RunConfig
from ..state.history import History
from ..state.results import Status, present_to_json, result_of
from ..state.views import Live, Preview
from .event_inbox import read_event
from .what_if import preview_to_json, previews

_MOST_AT_ONCE = 8


class Queries:
    """The work is done off the event loop, on copies. `dashboard` is the URL that a status gives."""

    def __init__(
        self,
        manager: Role,
        config: RunConfig,
        history: History,
        board: Callable[[], Blackboard],
        live: Callable[[float], Live],
    ) -> None:
        self.dashboard: str | None = None
        self._manager, self._config, self._history, self._board, self._live = manager, config, history, board, live
        self._in_hand: set[tuple[str, str]] = set()

    def preview(
        self, event: Event | None, strategies: Sequence[str], wall: float
    ) -> Callable[[Progress], list[Preview]]:
        """The work that makes the previews. Raises Refused or InputError."""
        for name in strategies:
            registry.require(name)
        before = self._board().copy()
        # The clock is never past anything due, so in a paced shop this moves only `now`, or ends what ends just now.
        before.advance(max(self._live(wall).clock, before.now + 1))
        after, text = before, ""
        if event is not None:
            after, text, _ = try_event(before, self._history, replace(event, at=before.now))
        named = tuple(dict.fromkeys(strategies)) or (after.strategy,)
        return partial(previews, before.situation(), after.situation(), text, named, self._config.options)

    def on_question(self, sender: str, message: Message, question: Question) -> None:
        """A question that is asked again while it is in hand, or past the limit, is left for its sender to repeat."""
        if (sender, message.id) in self._in_hand or len(self._in_hand) >= _MOST_AT_ONCE:
            return
        try:
            work = self._what_if(question) if isinstance(question, AskPreview) else self._status(question)
        except FlowshopError as error:
            self._answer(sender, message, error)
        else:
            self._in_hand.add((sender, message.id))
            self._manager.do(Compute(lambda progress: dumps(work(progress)), partial(self._answer, sender, message)))

    def _status(self, question: Question) -> Callable[[Progress], Any]:
        if isinstance(question, AskShop):
            return lambda _: scenario_to_json(Scenario(self._config.scenario.shop))
        board, live = self._board().copy(), self._live(self._manager.wall)
        present = present_to_json(self._config, board, live, self.dashboard)
        if isinstance(question, AskStatus) and question.brief:
            return lambda _: present
        result = partial(result_of, self._config, board, self._history.all_facts(), live.messages)
        if isinstance(question, AskResult):
            return lambda _: Status(result(), present)
        return lambda _: Status(result(), present).to_json()

    def _what_if(self, question: AskPreview) -> Callable[[Progress], Any]:
        shop = self._config.scenario.shop
        event = None if question.event == NOTHING else read_event(question.event, shop)
        work = self.preview(event, question.strategies, self._manager.wall)
        return lambda progress: [preview_to_json(each, shop) for each in work(progress)]

    def _answer(self, sender: str, message: Message, value: str | FlowshopError) -> None:
        self._in_hand.discard((sender, message.id))
        if isinstance(value, FlowshopError):
            self._manager.reply(sender, message, Rejected(str(value), invalid=isinstance(value, InputError)))
        else:
            self._manager.reply(sender, message, Reply(Raw(value)))
