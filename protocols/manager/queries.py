"""The manager's answers to questions that change nothing: the status, and previews."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

from msgspec import Raw, Struct

from ...formats.exact_json import dumps
from ...formats.scenario.scenario_json import scenario_to_json
from ...scheduling.strategies import registry
from ...shop.errors import FlowshopError, InputError, RunError, TryLater
from ...shop.events import Event
from ...shop.scenario import Scenario
from ..messages.envelope import Message
from ..messages.operator import NOTHING, AskPreview, AskResult, AskShop, AskStatus, Question, Rejected, Reply
from ..roles.base import TICK, Compute, Progress, Role
from ..state.admission import Admission, require_valid, stamped
from ..state.blackboard import Blackboard
from ..state.entries import RunConfig
from ..state.expectations import expected_situation
from ..state.history import History
from ..state.status import Status, present_to_json, status_from
from ..state.views import Live, Preview
from .event_inbox import read_event
from .previews import WhatIf, preview_to_json

MOST_PREVIEWS = 4
LONGEST_PREVIEW = 120
"""Seconds, beyond those that `search` is given."""

_MOST_STATUSES = 8
_SILENCE_OF_ONE_WHO_LEFT = 10
"""Seconds. An operator repeats a question until it is answered, so one who stops repeating it has gone."""

Asker: TypeAlias = tuple[str, str]
"""Who asks, and the question's id."""


class _PreviewInHand(Struct):
    """The work stops at its next report of progress once `stop` gives a reason."""

    seconds_left: float
    seconds_of_silence: float | None = None
    stop: str | None = None


class Queries:
    """The work is done off the event loop, on copies. `dashboard` is the URL that a status gives."""

    def __init__(
        self,
        manager: Role,
        config: RunConfig,
        history: History,
        admission: Admission,
        board: Callable[[], Blackboard],
        live: Callable[[float], Live],
    ) -> None:
        self.dashboard: str | None = None
        self._manager, self._config, self._history, self._board, self._live = manager, config, history, board, live
        self._admission = admission
        self._statuses: set[Asker] = set()
        self._previews: dict[Asker, _PreviewInHand] = {}

    def on_question(self, sender: str, message: Message, question: Question) -> None:
        """A status that is in hand already, or past the limit, is left for its sender to ask for again."""
        asker, answer = (sender, message.id), partial(self._answer, sender, message)
        if asker in self._previews:
            self._previews[asker].seconds_of_silence = 0
        elif isinstance(question, AskPreview):
            try:
                event = None if question.event == NOTHING else read_event(question.event, self._board().shop)
            except InputError as error:
                answer(error)
            else:
                self.preview(asker, event, question.strategies, partial(self._answer_previews, answer))
        elif asker not in self._statuses and len(self._statuses) < _MOST_STATUSES:
            self._statuses.add(asker)
            work = self._status(question)
            self._manager.do(Compute(lambda _: dumps(work()), answer))

    def _status(self, question: Question) -> Callable[[], Any]:
        if isinstance(question, AskShop):
            return partial(scenario_to_json, Scenario(self._board().shop))
        board, live = self._board().copy(), self._live(self._manager.wall)
        present = present_to_json(self._config, board, live, self.dashboard)
        if isinstance(question, AskStatus) and question.brief:
            return lambda: present
        status = partial(status_from, self._config, board, self._history.all_facts(), live.messages, present)
        return status if isinstance(question, AskResult) else lambda: Status.to_json(status())

    def _answer_previews(
        self, answer: Callable[[str | FlowshopError], None], previews: list[Preview] | FlowshopError
    ) -> None:
        shop = self._board().shop
        answer(previews if isinstance(previews, FlowshopError) else dumps([preview_to_json(p, shop) for p in previews]))

    def _answer(self, sender: str, message: Message, value: str | FlowshopError) -> None:
        self._statuses.discard((sender, message.id))
        if isinstance(value, TryLater):
            self._manager.reply(sender, message, Rejected(str(value), False, value.reason, value.retry_after))
        elif isinstance(value, FlowshopError):
            self._manager.reply(sender, message, Rejected(str(value), invalid=isinstance(value, InputError)))
        else:
            self._manager.reply(sender, message, Reply(Raw(value)))

    # Previews

    def preview(
        self,
        asker: Asker,
        event: Event | None,
        strategies: Sequence[str],
        then: Callable[[list[Preview] | FlowshopError], None],
    ) -> None:
        """`then` gets a preview for each strategy, or the reason why there is none."""
        try:
            if len(self._previews) >= MOST_PREVIEWS:
                raise TryLater(f"The shop is working on {MOST_PREVIEWS} previews, which is its limit. Try again soon.")
            what_if = self._what_if(event, strategies)
        except FlowshopError as error:
            then(error)
            return
        searching = self._config.options.seconds if "search" in what_if.strategies else 0
        in_hand = self._previews[asker] = _PreviewInHand(LONGEST_PREVIEW + searching)

        def stop_if_unwanted(done: int, total: int) -> None:
            if in_hand.stop:
                raise RunError(in_hand.stop)

        def work(progress: Progress) -> list[Preview]:
            return what_if.previews(self._config.options, stop_if_unwanted)

        def finish(previews: list[Preview] | FlowshopError) -> None:
            del self._previews[asker]
            then(previews)

        self._manager.do(Compute(work, finish))

    def _what_if(self, event: Event | None, strategies: Sequence[str]) -> WhatIf:
        for name in strategies:
            registry.require(name)
        before = self._board().copy()
        if event:
            require_valid(before, event)
        live = self._live(self._manager.wall)
        if not live.starts_later and (before.is_real or not before.causes):
            # A paced clock is never past anything due, so there this moves only `now`, or ends what ends just now.
            before.advance(max(live.clock, before.now + 1))
        trial = self._admission.try_event(before, stamped(before, event)) if event else None
        after = trial.board if trial else before
        named = tuple(dict.fromkeys(strategies)) or (after.strategy,)
        text, sync = (trial.text, trial.sync) if trial else ("", None)
        return WhatIf(expected_situation(before), expected_situation(after), named, text, sync)

    def cancel(self, asker: Asker) -> None:
        if in_hand := self._previews.get(asker):
            in_hand.stop = "The preview was cancelled."

    def on_tick(self) -> None:
        for asker, in_hand in self._previews.items():
            in_hand.seconds_left -= TICK
            if in_hand.seconds_left <= 0:
                in_hand.stop = f"The preview took over {LONGEST_PREVIEW} s. Try a quicker strategy, such as search."
            if in_hand.seconds_of_silence is not None:
                in_hand.seconds_of_silence += TICK
                if in_hand.seconds_of_silence > _SILENCE_OF_ONE_WHO_LEFT:
                    self.cancel(asker)
