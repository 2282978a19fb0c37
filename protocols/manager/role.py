"""The manager agent. It keeps the blackboard and the clock, and takes the shop through one instant after another.

Whatever changes the blackboard is recorded before anyone hears of it. The manager never assigns a job to a machine.
"""

from collections.abc import Callable

from ...scheduling.strategies import registry
from ...shop.schedule import Operation
from ...shop.ticks import NEVER, Time
from ..messages.addresses import MANAGER, SCENARIO_OPERATOR, STRATEGY
from ..messages.envelope import Message
from ..messages.hosting import Heartbeat, Hosted
from ..messages.negotiation import Report
from ..messages.operator import Question, Submit
from ..messages.planning import Planned, Unplanned
from ..roles.base import TICK, Finish, Role, SetTimer, Tell
from ..state.blackboard import Blackboard
from ..state.entries import Adopted, Advanced, Entry, Paced, RunConfig, Slipped, Started
from ..state.history import History
from ..state.replay import apply
from ..state.views import Fact, Live
from .clock import PacedClock, clock_for
from .event_handler import EventHandler
from .event_inbox import Submission, cost_text
from .negotiations import Negotiations
from .plan_requests import PlanRequests
from .queries import Queries
from .slip import SlipWatch
from .steps import Task, until


class ManagerRole(Role):
    """`epoch` must grow each time that a manager starts on a history. A shop that is not live ends with its work."""

    def __init__(
        self,
        config: RunConfig,
        board: Blackboard,
        history: History,
        *,
        epoch: int = 1,
        is_live: bool = False,
        sent: Callable[[], int] = int,
    ) -> None:
        super().__init__(MANAGER, "manager")
        self.epoch, self.instant = epoch, board.now
        self.floor = Negotiations(self, board)
        self.queries = Queries(self, config, history, lambda: self.board, self.live)
        self.missing: tuple[str, ...] = ()
        self._events = EventHandler(self, config.scenario, history, self.floor, self._narrate)
        self._strategy = PlanRequests(self, config.options, is_live, self.floor.conversations.next_step)
        self._clock = clock_for(config, board, is_live)
        self._slip = SlipWatch(board.plan, config.slip) if board.is_real else None
        self._is_live, self._count_sent = is_live, sent
        self._sent_elsewhere: dict[str, int] = {}
        self._due = NEVER
        self._work = self._produce()

    @property
    def board(self) -> Blackboard:
        return self.floor.board

    def proceed(self) -> None:
        next(self._work, None)

    def _produce(self) -> Task[None]:
        if self.board.is_real:
            yield from until(lambda: self._has_come(self.board.now))
            yield from self._advance(self._clock.instant(self.board.now, self.wall))
        while True:
            yield from self._settle()
            self._due = self._next_due()
            if self._due == NEVER and not self._is_live:
                self.do(Finish())
                return
            self._clock.run(self.board.now, self.wall)
            yield from until(lambda: self._events.inbox.waiting or self._strategy.answer or self._has_come(self._due))
            at, submission = self._next_instant()
            yield from self._advance(at)
            if submission:
                yield from self._spread((yield from self._events.take(submission)))

    def _advance(self, at: Time) -> Task[None]:
        self._clock.hold(at)
        self.instant = at
        facts = yield from self._record(Advanced(at))
        for fact in facts:
            if isinstance(fact, Operation) and fact.job in self.board.jobs:
                self.floor.queues.released(self.board.jobs[fact.job])
        yield from self.floor.tell(facts)

    def _spread(self, facts: list[Fact]) -> Task[None]:
        """What follows from an event."""
        if self._slip and any(isinstance(fact, Operation) and self._slip.has_slipped(fact) for fact in facts):
            yield from self._record(Slipped())
        yield from self.floor.tell(facts)

    def _settle(self) -> Task[None]:
        """The rest of an instant: the scenario's events, one plan, and the negotiation. It is safe to do again."""
        while self._events.next_cue <= self.board.now:
            yield from self._spread((yield from self._events.take_cue()))
        if self._slip and self._slip.deadline(self.board) <= self.board.now:
            yield from self._record(Slipped())
        yield from self._replan()
        while operations := (yield from self.floor.negotiate()):
            yield from self._record(Started(operations))
            for operation in operations:
                self.floor.queues.started(operation)

    def _replan(self) -> Task[None]:
        """On the real clock, the shop works on with its old priorities while the strategy thinks."""
        while self.board.causes:
            if not self._strategy.is_open:
                yield from until(lambda: self.floor.directory.is_staffed)
                self._strategy.ask(self.board, self.floor.directory.addresses["job"])
            if not self.board.is_real or "start" in self.board.causes:
                yield from until(lambda: self._strategy.answer)
            if self._strategy.answer is None:
                return
            answer, self._strategy.answer = self._strategy.answer, None
            yield from self._adopt(answer)

    def _adopt(self, answer: Adopted) -> Task[None]:
        shop, before, after = self.board.shop, self.board.plan.makespan, answer.plan.makespan
        is_first = "start" in self.board.causes
        yield from self._record(answer)
        self.floor.refresh(self.board)
        if self._slip:
            self._slip.follow(answer.plan)
        if not self.board.causes:
            self._events.inbox.tell_costs(after, answer.plan.blocked)
        if is_first:
            self._narrate(f"Production starts. The plan by {answer.strategy} ends at {shop.calendar.show(after)}.")
        else:
            self._narrate(f"New plan by {answer.strategy}. {cost_text(shop, before, after, answer.plan.blocked)}")

    def _record(self, entry: Entry) -> Task[list[Fact]]:
        facts = apply(self.board, entry)
        yield from self._events.recorder.insist(self.board, entry, facts)
        return facts

    def _narrate(self, text: str) -> None:
        if self._is_live:
            self.do(Tell(f"[{self.board.shop.calendar.show(self.board.now)}] {text}"))

    def _next_due(self) -> Time:
        due = min(self._events.next_cue, self.floor.queues.next_chance(), self.board.next_change())
        return max(self.board.now, min(due, self._slip.deadline(self.board))) if self._slip else due

    def _has_come(self, at: Time) -> bool:
        """If it is nearer than the next ticks, a timer is set for it."""
        seconds = None if at == NEVER else self._clock.seconds_until(at, self.wall)
        if seconds is not None and 0.001 <= seconds < 2 * TICK:
            self.do(SetTimer("due", seconds))
        return seconds is not None and seconds < 0.001

    def _next_instant(self) -> tuple[Time, Submission | None]:
        """An instant has one live event at most, and none beside the scenario's, so a replay keeps their order."""
        submission = next(iter(self._events.inbox.waiting.values()), None)
        if submission is None and self._strategy.answer is None:
            return self._clock.instant(self._due, self.wall), None
        stamp = self._clock.stamp(self.board.now, self.wall)
        if stamp < self._due or self.board.is_real:
            return stamp, submission
        return self._due, None if self._due == self._events.next_cue else submission

    def set_pace(self, paused: bool | None = None, speed: float | None = None) -> None:
        """With no change, this records how far the clock has got."""
        if isinstance(clock := self._clock, PacedClock):
            pace = Paced(speed or clock.speed, clock.paused if paused is None else paused, self._reading(self.wall))
            if pace != self.board.pace:
                clock.change(pace, self.wall)
                self.board.pace = pace
                self._events.recorder.note(self.board, pace)

    def _reading(self, wall: float) -> Time:
        reading = self._clock.reading(wall) if self._is_live else 0
        return max(self.board.now, reading if self.board.is_real else min(reading, self._due))

    @property
    def news(self) -> object:
        """Changes whenever `live` does, the clock's reading aside."""
        return self._events.recorder.written, self.missing, self.board.pace.speed, self.board.pace.paused

    def live(self, wall: float) -> Live:
        board = self.board
        return Live(
            situation=board.situation(),
            clock=self._reading(wall),
            real=board.is_real,
            speed=board.pace.speed,
            paused=board.pace.paused,
            strategy=board.strategy_in_force,
            strategies=registry.names(),
            planning=bool(board.causes),
            downtimes=board.open_downtimes(),
            missing=self.missing,
            messages=self._count_sent() + sum(self._sent_elsewhere.values()),
        )

    def _call_the_roll(self) -> None:
        missing = (*(["strategy agent"] if self._strategy.is_missing else []), *self.floor.directory.missing())
        if missing != self.missing:
            self._narrate(f"Waiting for: {', '.join(missing)}." if missing else "All agents are here.")
            self.missing = missing

    def on_start(self) -> None:
        self.do(SetTimer("tick", TICK))

    def on_timer(self, name: str) -> None:
        if name == "tick":
            for part in (self.floor.directory, self.floor.conversations, self._strategy, self._events):
                part.on_tick()
            self._call_the_roll()
            self.set_pace()
            self.do(SetTimer(name, TICK))

    def on_message(self, sender: str, message: Message) -> None:
        match message.content:
            case Report() as report:
                self.floor.conversations.on_report(sender, report)
            case Hosted() as hosted:
                self.floor.directory.on_hosted(sender, hosted)
            case Heartbeat(sent) as heartbeat:
                self._sent_elsewhere[sender] = sent
                if sender == STRATEGY:
                    self._strategy.on_heartbeat(heartbeat)
                else:
                    self.floor.directory.on_heartbeat(sender)
            case Planned() | Unplanned() as answer:
                self._strategy.on_answer(answer)
            case Submit(event) if sender == SCENARIO_OPERATOR:
                self._events.on_played(message, event)
            case Submit(event) if self._is_live:
                self._events.inbox.on_submit(sender, message, event)
            case Question() as question:
                self.queries.on_question(sender, message, question)
