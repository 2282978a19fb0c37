"""The manager agent. It keeps the blackboard and the clock, and hands each message to the part that deals with it.

`production.py` takes the shop from one instant to the next. The manager never assigns a job to a machine.
"""

from collections.abc import Callable

from ...scheduling.strategies import registry
from ..messages.addresses import MANAGER, SCENARIO_OPERATOR, STRATEGY, kind_of
from ..messages.envelope import Message
from ..messages.hosting import Heartbeat
from ..messages.operator import CancelQuestion, Question, Rejected, Submit
from ..messages.planning import Planned, Unplanned
from ..roles.base import TICK, Role, SetTimer
from ..state.blackboard import Blackboard
from ..state.entries import RunConfig
from ..state.expectations import expected_situation, overdue, upcoming
from ..state.history import History
from ..state.views import Live, Trouble
from .production import Production
from .queries import Queries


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
        self.production = Production(self, config, board, history, is_live)
        self.negotiations = self.production.negotiations
        self.queries = Queries(self, config, history, self.production.events.admission, lambda: self.board, self.live)
        self._events, self._plans = self.production.events, self.production.plans
        self._is_live, self._count_sent = is_live, sent
        self._sent_elsewhere: dict[str, int] = {}
        self._told_missing: tuple[str, ...] = ()
        self._work = self.production.run()

    @property
    def board(self) -> Blackboard:
        return self.negotiations.board

    def proceed(self) -> None:
        next(self._work, None)

    def on_start(self) -> None:
        self.do(SetTimer("tick", TICK))

    def on_timer(self, name: str) -> None:
        if name == "tick":
            for part in (self.negotiations, self._plans, self._events, self.production.recorder, self.queries):
                part.on_tick()
            self._tell_who_is_missing()
            self.production.set_pace()
            self.do(SetTimer(name, TICK))
        else:
            self._events.inbox.on_timer(name)
            self._plans.on_timer(name)

    def on_message(self, sender: str, message: Message) -> None:
        match message.content:
            case Heartbeat(sent) as heartbeat:
                self._sent_elsewhere[sender] = sent
                if sender == STRATEGY:
                    self._plans.on_heartbeat(heartbeat)
                else:
                    self.negotiations.on_message(sender, heartbeat)
            case Planned() | Unplanned() as answer:
                self._plans.on_answer(answer)
            case Submit(event) if sender == SCENARIO_OPERATOR:
                self._events.on_played(message, event)
            case Submit() as submit if kind_of(sender) == "machine":
                self._on_report(sender, message, submit)
            case Submit() as submit if self._is_live:
                self._events.inbox.on_submit(sender, message, submit)
            case Question() as question:
                self.queries.on_question(sender, message, question)
            case CancelQuestion(id):
                self.queries.cancel((sender, id))
            case content:
                self.negotiations.on_message(sender, content)

    def _on_report(self, sender: str, message: Message, submit: Submit) -> None:
        """From a user's own machine agent."""
        own_agents = self.negotiations.own_agents
        if refusal := own_agents.why_not(sender, submit.event):
            self.reply(sender, message, Rejected(refusal, invalid=True))
        else:
            name = f"agent of {own_agents.machine_of(sender)}"
            self._events.inbox.on_submit(sender, message, Submit(submit.event, name))

    # What the shop shows of itself

    @property
    def news(self) -> object:
        """Changes whenever `live` does, the clock's reading aside."""
        production, pace = self.production, self.board.pace
        troubles = production.recorder.failure, self._plans.trouble, self._missing()
        return (
            production.recorder.written,
            production.has_settled,
            troubles,
            self._plans.progress,
            pace.speed,
            pace.paused,
        )

    def live(self, wall: float) -> Live:
        board, clock = self.board, self.production.reading(wall)
        return Live(
            situation=expected_situation(board),
            clock=clock,
            real=board.is_real,
            speed=board.pace.speed,
            paused=board.pace.paused,
            strategy=board.strategy_in_force,
            strategies=registry.names(),
            planning=bool(board.causes),
            downtimes=board.open_downtimes(),
            missing=self._missing(),
            away=tuple(sorted(self.negotiations.own_agents.away)),
            messages=self._count_sent() + sum(self._sent_elsewhere.values()),
            troubles=self._troubles(),
            progress=self._plans.progress,
            upcoming=upcoming(board),
            overdue=overdue(board, clock),
            unconfirmed=board.floor.unconfirmed(board.machines.values()) if board.is_real else (),
            confirm_starts=board.floor.confirm_starts,
            starts_later=self.production.clock.starts_later(wall),
        )

    def _missing(self) -> tuple[str, ...]:
        return (*(["strategy agent"] if self._plans.is_missing else []), *self.negotiations.missing())

    def _troubles(self) -> tuple[Trouble, ...]:
        troubles = []
        if failure := self.production.recorder.failure:
            troubles.append(Trouble("write", f"{failure} The shop waits, and takes no events."))
        if failure := self._plans.trouble:
            troubles.append(Trouble("plan", failure))
        if missing := self._missing():
            troubles.append(Trouble("agents", f"Waiting for: {', '.join(missing)}."))
        return tuple(troubles)

    def _tell_who_is_missing(self) -> None:
        if (missing := self._missing()) != self._told_missing:
            self.production.narrate(f"Waiting for: {', '.join(missing)}." if missing else "All agents are here.")
            self._told_missing = missing
