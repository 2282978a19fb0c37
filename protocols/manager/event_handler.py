"""How the manager takes an event: from the scenario's operator on cue, or from any other when its turn comes."""

from collections.abc import Callable
from functools import partial

from msgspec import Raw
from msgspec.structs import replace

from ...shop.errors import InputError, Refused
from ...shop.events import playing_order
from ...shop.scenario import Scenario
from ...shop.ticks import NEVER, Time
from ..messages.addresses import SCENARIO_OPERATOR
from ..messages.envelope import Message
from ..messages.operator import Cue, Rejected
from ..roles.base import Role
from ..state.admission import try_event
from ..state.entries import Applied, Skipped
from ..state.history import Batch, History, Receipt
from ..state.replay import apply
from ..state.views import Fact
from .event_inbox import EventInbox, Submission, answer_for, read_event
from .negotiations import Negotiations
from .recorder import Recorder
from .steps import Task, until


class EventHandler:
    """Both ways in return the event's facts, for the agents to be told; none if it was refused."""

    def __init__(
        self, manager: Role, scenario: Scenario, history: History, floor: Negotiations, narrate: Callable[[str], None]
    ) -> None:
        self.inbox = EventInbox(manager, scenario.shop, history)
        self.recorder = Recorder(manager, self.inbox.turn_away)
        self._manager, self._history, self._floor, self._narrate = manager, history, floor, narrate
        self._cues = [event.at for event in sorted(scenario.events, key=playing_order)]
        self._awaited: str | None = None
        self._played: tuple[Message, Raw] | None = None
        self._waited = 0

    @property
    def next_cue(self) -> Time:
        cued = self._floor.board.cued
        return self._cues[cued] if cued < len(self._cues) else NEVER

    def take_cue(self) -> Task[list[Fact]]:
        """The blackboard counts the cues, so that none is played twice."""
        board = self._floor.board
        self._awaited, self._played = f"cue-{board.cued}", None
        self._send_cue()
        yield from until(lambda: self._played)
        assert self._played is not None
        message, raw = self._played
        try:
            event = replace(read_event(raw, board.shop), at=board.now)
            after, text, facts = try_event(board, self._history, event)
        except (Refused, InputError) as refusal:
            skipped = Skipped(f"An event at {board.shop.calendar.show(board.now)} was skipped: {refusal}")
            yield from self.recorder.insist(board, skipped, apply(board, skipped))
            self._manager.reply(SCENARIO_OPERATOR, message, Rejected(str(refusal)))
            self._narrate(f"Skipped: {refusal}")
            return []
        after.cued += 1
        self._floor.refresh(after)
        yield from self.recorder.insist(after, Applied(event, cued=True), facts)
        self._manager.reply(
            SCENARIO_OPERATOR, message, answer_for(Receipt("", "", True, text, event.at, board.plan.makespan))
        )
        self._narrate(text)
        return facts

    def take(self, submission: Submission) -> Task[list[Fact]]:
        """An operator's event takes effect, and is answered, only once it is recorded. So is a refusal."""
        if submission.key not in self.inbox.waiting:
            return []  # turned away meanwhile
        board = self._floor.board
        event = replace(submission.event, at=board.now)
        receipt_of = partial(Receipt, submission.key, submission.digest, at=event.at, before=board.plan.makespan)
        try:
            after, text, facts = try_event(board, self._history, event)
        except Refused as refusal:
            receipt = receipt_of(accepted=False, text=str(refusal))
            if (yield from self.recorder.attempt(Batch(Skipped(), [], receipt))):
                self.inbox.answer(receipt)
            return []
        receipt = receipt_of(accepted=True, text=text)
        if not (yield from self.recorder.attempt(Batch(Applied(event), facts, receipt))):
            return []
        self._floor.refresh(after)
        self.inbox.answer(receipt)
        self._narrate(text)
        return facts

    def on_played(self, message: Message, event: Raw) -> None:
        if self._awaited and message.conversation_id == self._awaited:
            self._awaited, self._played = None, (message, event)

    def on_tick(self) -> None:
        self.recorder.on_tick()
        self._waited += 1
        if self._awaited and self._waited >= 2:
            self._send_cue()

    def _send_cue(self) -> None:
        self._waited = 0
        self._manager.send(SCENARIO_OPERATOR, Cue(self._floor.board.cued), self._awaited)
