"""How the manager takes an event: from the scenario's operator on cue, or from any other when its turn comes."""

from collections.abc import Callable
from functools import partial

from msgspec import Raw
from msgspec.structs import replace

from ...shop.errors import InputError, Refused
from ...shop.events import playing_order
from ...shop.ticks import NEVER, Time
from ..messages.addresses import SCENARIO_OPERATOR
from ..messages.envelope import Message
from ..messages.operator import Cue, Rejected
from ..roles.base import Role
from ..state.admission import Admission, require_valid, stamped
from ..state.entries import RunConfig, Skipped
from ..state.history import Batch, History, Receipt
from ..state.replay import apply
from ..state.views import Fact
from .event_inbox import EventInbox, Submission, answer_for, read_event
from .negotiations.coordinator import Negotiations
from .recorder import Recorder
from .steps import Task, until

_JOBS_OF_A_SLOW_PLAN = 1000


class EventHandler:
    """Both ways in return the event's facts; none if it was refused."""

    def __init__(
        self,
        manager: Role,
        config: RunConfig,
        history: History,
        negotiations: Negotiations,
        recorder: Recorder,
        narrate: Callable[[str], None],
    ) -> None:
        self.inbox = EventInbox(manager, lambda: negotiations.board, history)
        recorder.on_failure = self.inbox.on_failure_to_write
        self._manager, self._negotiations = manager, negotiations
        self.admission = Admission(config, history, lambda: negotiations.directory.job_capacity)
        self._recorder, self._narrate = recorder, narrate
        self._cues = [event.at for event in sorted(config.scenario.events, key=playing_order)]
        self._awaited: str | None = None
        self._played: tuple[Message, Raw] | None = None
        self._waited = 0

    @property
    def next_cue(self) -> Time:
        cued = self._negotiations.board.cued
        return self._cues[cued] if cued < len(self._cues) else NEVER

    def take_cue(self) -> Task[list[Fact]]:
        """The blackboard counts the cues, so that none is played twice."""
        board = self._negotiations.board
        self._awaited, self._played = f"cue-{board.cued}", None
        self._send_cue()
        yield from until(lambda: self._played)
        assert self._played is not None
        message, raw = self._played
        try:
            event = replace(read_event(raw, board.shop), at=board.now, id=None)
            require_valid(board, event)
            trial = self.admission.try_event(board, event, is_cued=True)
        except (Refused, InputError) as refusal:
            skipped = Skipped(f"An event at {board.shop.calendar.show(board.now)} was skipped: {refusal}")
            yield from self._recorder.insist(board, skipped, apply(board, skipped))
            self._manager.reply(SCENARIO_OPERATOR, message, Rejected(str(refusal)))
            self._narrate(f"Skipped: {refusal}")
            return []
        trial.board.cued += 1
        self._negotiations.refresh(trial.board, trial.facts)
        yield from self._recorder.insist(trial.board, replace(trial.entry, cued=True), trial.facts)
        receipt = Receipt("", "", True, trial.text, board.now, board.plan.makespan)
        self._manager.reply(SCENARIO_OPERATOR, message, answer_for(receipt))
        self._narrate(trial.text)
        return trial.facts

    def take(self, submission: Submission, plans_are_slow: bool) -> Task[list[Fact]]:
        """An operator's event takes effect, and is answered, only once it is recorded. So is a refusal."""
        board = self._negotiations.board
        receipt_of = partial(Receipt, submission.key, submission.digest, at=board.now, before=board.plan.makespan)
        try:
            if submission.valid_in is not board.shop:
                require_valid(board, submission.event)
            trial = self.admission.try_event(board, stamped(board, submission.event))
        except (Refused, InputError) as refusal:
            receipt = receipt_of(accepted=False, text=str(refusal))
            if (yield from self._recorder.attempt(Batch(Skipped(), [], receipt))):
                self.inbox.answer(submission, receipt)
            return []
        receipt = receipt_of(accepted=True, text=trial.text, counts=trial.sync.counts() if trial.sync else None)
        snapshot = trial.board if trial.needs_snapshot else None
        if not (yield from self._recorder.attempt(Batch(trial.entry, trial.facts, receipt, snapshot))):
            return []
        self._negotiations.refresh(trial.board, trial.facts)
        if set(trial.board.causes[len(board.causes) :]) <= {"slip"}:
            self.inbox.answer(submission, receipt)
        else:
            is_slow = plans_are_slow or len(trial.board.jobs) >= _JOBS_OF_A_SLOW_PLAN
            self.inbox.answer(submission, receipt, "slow" if is_slow else "soon")
        self._narrate(trial.text)
        return trial.facts

    def on_played(self, message: Message, event: Raw) -> None:
        if self._awaited and message.conversation_id == self._awaited:
            self._awaited, self._played = None, (message, event)

    def on_tick(self) -> None:
        self._waited += 1
        if self._awaited and self._waited >= 2:
            self._send_cue()

    def _send_cue(self) -> None:
        self._waited = 0
        self._manager.send(SCENARIO_OPERATOR, Cue(self._negotiations.board.cued), self._awaited)
