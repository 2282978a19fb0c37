"""The manager's loop, which takes the shop through one instant after another.

Whatever changes the blackboard is recorded before anyone hears of it. Whenever the loop has to wait for a plan or for
agents, it stays open to events.
"""

from ...shop.ticks import NEVER, Time
from ..roles.base import TICK, Finish, Role, SetTimer, Tell
from ..state.blackboard import Blackboard
from ..state.entries import Entry, Paced, RunConfig
from ..state.history import History
from ..state.replay import apply
from ..state.views import Fact
from ..state.wording import cost_text
from .clock import PacedClock, clock_for
from .event_handler import EventHandler
from .negotiations.coordinator import Negotiations
from .plan_requests import PlanRequests
from .recorder import Recorder
from .slip import SlipWatch
from .steps import Task, until


class Production:
    def __init__(self, manager: Role, config: RunConfig, board: Blackboard, history: History, is_live: bool) -> None:
        self.negotiations = Negotiations(manager, config, board, self._record, is_live and not board.is_real)
        self.recorder = Recorder(manager)
        self.events = EventHandler(manager, config, history, self.negotiations, self.recorder, self.narrate)
        self.plans = PlanRequests(manager, config, is_live, self.negotiations.next_step, self.narrate)
        self.clock = clock_for(config, board, is_live)
        self.has_settled = False
        self._manager, self._is_live = manager, is_live
        self._slips = SlipWatch(board, config.slip) if board.is_real else None
        self._due = NEVER

    @property
    def board(self) -> Blackboard:
        return self.negotiations.board

    def run(self) -> Task[None]:
        if self.board.is_real:
            yield from self._advance(self.clock.instant(self.board.now, self._manager.wall))
        # A paced clock that had moved on shows that the last instant was settled. Any other may be half done.
        is_settled = not self.board.is_real and self.board.pace.reading > self.board.now and not self.board.causes
        is_settled = is_settled or (yield from self._settle(takes_events=False, is_fresh=False))
        while True:
            self.has_settled |= is_settled
            self._due = self._next_due() if is_settled else NEVER
            if self._due == NEVER and not self._is_live:
                self._manager.do(Finish())
                return
            self.clock.run(self.board.now, self._manager.wall)
            yield from until(
                lambda: (
                    self._has_news() or self.negotiations.has_news or (self._is_staffed() and self._has_come(self._due))
                )
            )
            at, takes_events = self._next_instant()
            yield from self._advance(at)
            is_settled = yield from self._settle(takes_events, is_fresh=True)

    def _is_staffed(self) -> bool:
        return self.negotiations.directory.is_staffed

    def _is_held_up(self) -> bool:
        return self.negotiations.is_held_up or bool(self.negotiations.directory.missing())

    def _has_news(self) -> bool:
        return self.events.inbox.has_turn or self.plans.has_answer or self.plans.wants_to_ask(self.board)

    def _next_due(self) -> Time:
        board = self.board
        if self.clock.starts_later(self._manager.wall):
            return board.now
        due = min(self.events.next_cue, self.negotiations.next_chance(), board.next_change())
        return max(board.now, min(due, self._slips.deadline(board))) if self._slips else due

    def _has_come(self, at: Time) -> bool:
        """If it is nearer than the next ticks, a timer is set for it."""
        seconds = None if at == NEVER else self.clock.seconds_until(at, self._manager.wall)
        if seconds is not None and 0.001 <= seconds < 2 * TICK:
            self._manager.do(SetTimer("due", seconds))
        return seconds is not None and seconds < 0.001

    def _next_instant(self) -> tuple[Time, bool]:
        """The time to move to, and whether the waiting events belong to it. A paced clock never passes what is due."""
        wall = self._manager.wall
        if not (self._has_news() or self.negotiations.has_news):
            return self.clock.instant(self._due, wall), False
        stamp = self.clock.stamp(self.board.now, wall)
        return stamp if self.board.is_real else min(stamp, self._due), self.events.inbox.has_turn

    def _advance(self, at: Time) -> Task[None]:
        self.clock.hold(at)
        self._manager.instant = at
        yield from self.negotiations.advance(at)

    def _settle(self, takes_events: bool, is_fresh: bool) -> Task[bool]:
        """The rest of an instant: its events, one plan, and the negotiation. It is safe to do again.

        On the real clock it gives way, and returns False, when it is held up and an event waits.
        """
        if not (self.board.is_real and self._is_held_up()):
            yield from self.negotiations.end_preparations()
        while self.events.next_cue <= self.board.now:
            self._follow_up((yield from self.events.take_cue()))
        if takes_events:
            yield from self._take_events()
        if self._slips:
            return (yield from self._settle_without_waiting(self._slips))
        if self.board.causes or is_fresh:
            yield from self._get_ready()
        yield from self.negotiations.negotiate()
        return True

    def _get_ready(self) -> Task[None]:
        """Wait for the plan and the agents that a negotiation needs. The clock stands, so events join this instant.

        Once its plan is adopted, an instant is closed to events: a replay would make just one plan for it.
        """
        while self.board.causes or not self._is_staffed():
            if self.plans.has_answer and self._is_staffed():
                yield from self._adopt_plan()
                return
            if self.events.inbox.has_turn:
                yield from self._take_events()
            else:
                self._ask_for_plan()
                yield

    def _settle_without_waiting(self, slips: SlipWatch) -> Task[bool]:
        """On the real clock, the shop waits only for its first plan. Later it works on while the strategy thinks."""
        while not (yield from self._adopt_plan()):
            self._ask_for_plan()
            if "start" not in self.board.causes:
                break
            yield from until(self._has_news)
            if self.events.inbox.has_turn and not self.plans.has_answer:
                return False
        is_early = self.clock.starts_later(self._manager.wall)
        while True:
            if not is_early and (slipped := slips.look(self.board)):
                yield from self._record(slipped)
                self.negotiations.refresh(self.board)
            starts = self.recorder.written
            for _ in self.negotiations.brief() if is_early else self.negotiations.negotiate():
                if self.events.inbox.has_turn and self._is_held_up() and not self.recorder.is_writing:
                    return False
                yield
            if starts == self.recorder.written:
                break
        self._ask_for_plan()
        return True

    def _take_events(self) -> Task[None]:
        """On the real clock each event has an instant of its own, but orders may share one."""
        inbox = self.events.inbox
        while submission := inbox.next():
            self._follow_up((yield from self.events.take(submission, self.plans.are_slow)))
            if self.board.is_real and not (submission.is_order and inbox.next_is_order):
                return

    def _follow_up(self, facts: list[Fact]) -> None:
        if facts:
            self.plans.supersede(self.board)
        if self._slips:
            self._slips.note(self.board, facts)

    def _ask_for_plan(self) -> None:
        if self.plans.wants_to_ask(self.board):
            self.plans.ask(self.board, self.negotiations.stages_to_plan_around())

    def _adopt_plan(self) -> Task[bool]:
        """False if no plan has come. A negotiation must follow, in which the agents get their new priorities."""
        if (adopted := self.plans.take_answer()) is None:
            return False
        before, is_first = self.board.plan.makespan, "start" in self.board.causes
        yield from self._record(adopted)
        self.negotiations.publish(self.plans.step)
        if self._slips:
            self._slips.follow(self.board, self.plans.asked_at)
        if not self.board.causes:
            self.events.inbox.tell_costs(adopted.plan)
        self._tell_of_plan(adopted.strategy, before, is_first)
        return True

    def _tell_of_plan(self, strategy: str, before: Time, is_first: bool) -> None:
        shop, plan, show = self.board.shop, self.board.plan, self.board.shop.calendar.show
        if is_first:
            when = f" at {show(0)}" if self.clock.starts_later(self._manager.wall) else ""
            self.narrate(f"Production starts{when}. The plan by {strategy} ends at {show(plan.makespan)}.")
        else:
            self.narrate(f"New plan by {strategy}. {cost_text(shop, before, plan)}")

    def _record(self, entry: Entry) -> Task[list[Fact]]:
        facts = apply(self.board, entry)
        yield from self.recorder.insist(self.board, entry, facts)
        return facts

    def narrate(self, text: str) -> None:
        if self._is_live:
            self._manager.do(Tell(f"[{self.board.shop.calendar.show(self.board.now)}] {text}"))

    def set_pace(self, paused: bool | None = None, speed: float | None = None) -> None:
        """With no change, this records how far a paced clock has got."""
        if isinstance(clock := self.clock, PacedClock):
            wall = self._manager.wall
            pace = Paced(speed or clock.speed, clock.paused if paused is None else paused, self.reading(wall))
            if pace != self.board.pace:
                clock.change(pace, wall)
                self.board.pace = pace
                self.recorder.note(self.board, pace)

    def reading(self, wall: float) -> Time:
        """What the shop's clock shows."""
        reading = self.clock.reading(wall) if self._is_live else 0
        return max(self.board.now, reading if self.board.is_real else min(reading, self._due))
