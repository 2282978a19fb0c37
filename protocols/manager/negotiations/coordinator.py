"""What the manager's loop calls: moving the clock, and one instant's negotiation from its first round to its last."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TypeAlias

from ....shop.errors import RunError
from ....shop.schedule import JobOutcome, Operation
from ....shop.situation import MachineState, Plan, Situation
from ....shop.ticks import Time
from ...messages.content import Content, Step
from ...messages.hosting import Heartbeat, Hosted, Presence
from ...messages.negotiation import Report, Wake
from ...roles.base import Compute, Progress, Role
from ...state.blackboard import Blackboard
from ...state.entries import (
    Advanced,
    Buffered,
    Entry,
    Forecast,
    Prepared,
    Relaxed,
    RunConfig,
    Slipped,
    Unprepared,
)
from ...state.views import Exchange, Fact
from ..agent_directory import AgentDirectory
from ..steps import AgentsMoved, Conversations, Questions, Task, until
from .availability import Availability, is_changed_over
from .briefing import Briefing
from .exchanges import endings_of
from .own_agents import OwnAgents
from .queues import Queues
from .rounds import Agents, Round
from .stalls import remedy_for_stall

Record: TypeAlias = Callable[[Entry], Task[list[Fact]]]
"""Applies an entry to the blackboard, and waits until it is written."""


class Negotiations:
    """Each task here may be dropped while it waits for agents, and begun again later.

    `has_news` says that a user's own agent has come or gone since the last negotiation. With `keeps_forecast`, the
    plan is timed again whenever a machine takes another time than the plan's.
    """

    def __init__(
        self, manager: Role, config: RunConfig, board: Blackboard, record: Record, keeps_forecast: bool = False
    ) -> None:
        self.board, self.has_news = board, False
        self.recent: deque[Exchange] = deque(maxlen=5000)
        self.directory = AgentDirectory(manager, lambda: self.board.shop, lambda *who: self._briefing.spec(*who))
        self.own_agents = OwnAgents(manager, lambda: self.board, self._on_own_agent)
        self._conversations = Conversations(manager, self.directory)
        self._briefing = Briefing(config, lambda: self.board, self.directory, self._conversations, self.own_agents)
        self._agents = Agents(self.directory, self._conversations, self._briefing, self.recent)
        self._manager, self._record, self._keeps_forecast = manager, record, keeps_forecast
        self._queues: Queues | None = None
        self._queues_version = 0
        self._tried: list[set[tuple[str, str]]] = []
        self._has_other_times = False
        self._planned_around: frozenset[int] = frozenset()
        self._staff()

    # What the loop tells and asks

    def refresh(self, board: Blackboard, facts: Sequence[Fact] = ()) -> None:
        """After an event. The agents hear of it before they next negotiate."""
        self.board, self._queues = board, None
        self._briefing.note_event(fact for fact in facts if isinstance(fact, Operation))
        self.recent.extend(endings_of(facts))
        self._staff()

    def publish(self, step: Step) -> None:
        """The plan that the strategy made in this step is recorded, so the strategy may broadcast it."""
        self._queues = None
        self._briefing.note_plan(step)

    def next_step(self) -> Step:
        return self._conversations.next_step()

    def next_chance(self) -> Time:
        """The next time at which a waiting job may be able to start, if nothing else changes; or NEVER."""
        chance, shop = self.queues.next_ready(), self.board.shop
        if all(hours.always for hours in (*shop.hours.values(), *shop.resource_hours.values())):
            return chance
        return Availability(self.board).next_opening(self.queues, chance)

    def missing(self) -> list[str]:
        return [*self.directory.missing(), *(f"agent of {name}" for name in sorted(self.own_agents.away))]

    @property
    def is_held_up(self) -> bool:
        return not self.directory.is_staffed or self._conversations.is_held_up

    def stages_to_plan_around(self) -> frozenset[int]:
        """The stages at which the next plan should name no machines if it need not: policies decide there."""
        self._planned_around = self._stages_with_policies()
        return self._planned_around

    def _stages_with_policies(self) -> frozenset[int]:
        if self.directory.choosy["job"]:
            return frozenset(range(len(self.board.shop.stages)))
        return frozenset(self.board.shop.stage_of[name] for name in (*self._choosy(), *self.own_agents.away))

    @property
    def queues(self) -> Queues:
        if self._queues is None or self._queues_version != self._briefing.version:
            self._queues, self._queues_version = self.fresh_queues(), self._briefing.version
        return self._queues

    def fresh_queues(self) -> Queues:
        return Queues(self.board, self._briefing.standings, self.own_agents.away)

    def on_message(self, sender: str, content: Content) -> None:
        match content:
            case Heartbeat(capacity=capacity):
                self.directory.on_heartbeat(sender, capacity)
            case Hosted():
                self.directory.on_hosted(sender, content)
            case Presence():
                self.own_agents.on_presence(sender, content)
            case _:
                self._conversations.on_answer(sender, content)

    def on_tick(self) -> None:
        for part in (self.directory, self.own_agents, self._conversations):
            part.on_tick()

    def _staff(self) -> None:
        board = self.board
        self.directory.staff("machine", [name for name in board.machines if name not in board.own_agents])
        self.directory.staff("resource", board.shop.resource_counts)
        self.directory.staff("job", board.jobs)

    def _on_own_agent(self, machine: str) -> None:
        self.has_news, self._queues = True, None
        self.directory.moves += 1
        self._briefing.forget_machine(machine)

    def _choosy(self) -> set[str]:
        own = (name for name, presence in self.own_agents.present.items() if presence.is_choosy)
        return self.directory.choosy["machine"].union(own)

    def _insist(self, work: Callable[[], Task[None]]) -> Task[None]:
        """Do some work with the agents, and begin again if one of them moves meanwhile."""
        while True:
            while hand_over := next(self.own_agents.hand_overs(), None):
                yield from self._record(hand_over)
                self._briefing.forget_machine(hand_over.machine)
                self.refresh(self.board)
            yield from self._conversations.gather()
            if next(self.own_agents.hand_overs(), None) is None:
                try:
                    return (yield from work())
                except AgentsMoved:
                    continue

    # The clock

    def advance(self, at: Time) -> Task[list[Fact]]:
        """The machines whose time has come report the end of their work, and then the new instant is recorded."""
        machines = () if self.board.is_real else self.board.machines.values()
        due = [each for each in machines if each.operation and each.operation.end <= at]
        if due:
            yield from self._insist(partial(self._wake, due, at))
        facts = yield from self._record(Advanced(at))
        ended = [operation for machine in due for operation in machine.operations]
        self._briefing.note_own_word(ended)
        self.recent.extend(endings_of(ended))
        for operation in ended:
            if self._queues and (job := self.board.jobs.get(operation.job)):
                self._queues.released(job)
        self._dismiss(facts)
        return facts

    def _wake(self, due: Sequence[MachineState], at: Time) -> Task[None]:
        yield from self._briefing.update_machines(each.name for each in due)
        step, (jobs, machines) = self.next_step(), self._briefing.addresses()
        wakes: dict[str, Content] = {
            machines[each.name]: Wake(step, at, {operation.job: jobs[operation.job] for operation in each.operations})
            for each in due
        }
        questions = Questions(step, wakes, Report)
        yield from self._conversations.hold(questions)
        for machine in due:
            if set(questions.answers[machines[machine.name]].finished) != set(machine.operations):
                raise RunError(f"The agent of machine {machine.name} has not ended its work at the time that it named.")

    def _dismiss(self, facts: Iterable[Fact]) -> None:
        for fact in facts:
            if isinstance(fact, JobOutcome):
                self.directory.dismiss(("job", fact.job.id))

    # One instant

    def end_preparations(self) -> Task[None]:
        """Before an instant's events: each machine that has changed over takes its job, if that has come."""
        if any(is_changed_over(machine, self.board.now) for machine in self.board.machines.values()):
            yield from self._insist(self._end_preparations)

    def _end_preparations(self) -> Task[None]:
        yield from self._briefing.update_all()
        for machine in [each for each in self.board.machines.values() if each.preparing]:
            if machine.preparing and is_changed_over(machine, self.board.now):
                job = self.board.jobs.get(machine.preparing.job)
                is_here = machine.name not in self.own_agents.away
                if job and is_here and self.queues.may_start(job, machine.preparing.stage):
                    round = Round(self.board, self.queues, self._agents, set())
                    yield from round.take_prepared(job, machine)
                    yield from self._conclude(round)
                if self.board.machines[machine.name].preparing:
                    yield from self._record(Unprepared(machine.name))

    def brief(self) -> Task[None]:
        """Before production starts: bring the agents up to date, and let users' own agents join."""

        def update() -> Task[None]:
            self.has_news = False
            return self._briefing.update_all()

        yield from self._insist(update)

    def negotiate(self) -> Task[None]:
        """Start all that can start at this instant. If the shop has stalled, loosen what holds it, and try again."""
        yield from self._insist(self._negotiate)
        if self._has_other_times and self._keeps_forecast:
            yield from self._forecast()

    def _negotiate(self) -> Task[None]:
        self.has_news, self._tried = False, [set() for _ in self.board.shop.stages]
        if self.board.is_real and not self._stages_with_policies() <= self._planned_around:
            yield from self._make_way_for_policies()
        yield from self._end_preparations()
        while True:
            yield from self._start_all()
            if self.own_agents.away or not (remedy := remedy_for_stall(self.board, self.queues, self.next_chance)):
                break
            yield from self._record(remedy)
            self._queues = None
        yield from self._briefing.update_machines(self.board.machines)

    def _make_way_for_policies(self) -> Task[None]:
        """On the real clock every plan names machines, which would leave a policy that it did not know of no choice."""
        if self.board.plan.priorities.machines:
            yield from self._record(Relaxed())
            yield from self._record(Slipped())
        self._planned_around, self._queues = self._stages_with_policies(), None

    def _start_all(self) -> Task[None]:
        """A start frees only machines of earlier stages, so one pass from the last stage to the first is enough."""
        shop, stages = self.board.shop, range(len(self.board.shop.stages))
        if (
            shop.resources
            or self.board.plan.priorities.starts
            or any(s.buffer is not None or s.batch for s in shop.stages)
        ):
            for stage in reversed(stages):
                while (yield from self._round_at(stage)):
                    pass
                yield from self._fill_buffer(stage)
            return
        # No stage has a bearing on another, so all negotiate at once.
        while True:
            round, choosy = Round(self.board, self.queues, self._agents, self._tried[0]), self._choosy()
            if not (contenders := [each for stage in stages for each in round.contenders(stage, choosy)]):
                return
            yield from round.negotiate(contenders)
            yield from self._conclude(round)

    def _round_at(self, stage: int) -> Task[bool]:
        """A changeover ahead competes for resources at its job's priority. False if nothing is left to try."""
        if not self.queues.has_jobs(stage):
            return False
        round = Round(self.board, self.queues, self._agents, self._tried[stage])
        place, job, machine = round.due_preparation(stage) or (None, None, None)
        if contenders := round.contenders(stage, self._choosy(), place):
            yield from round.negotiate(contenders)
            yield from self._conclude(round)
        elif job and machine and (operation := (yield from round.prepare(job, machine))):
            yield from self._record(Prepared(operation))
            self._briefing.unsure -= round.involved
            self._briefing.note_own_word([operation])
        return bool(contenders or job)

    def _conclude(self, round: Round) -> Task[None]:
        entry, queues = round.entry(), self.queues
        frees_a_job = entry is not None and any(
            queues.own_machine(self.board.jobs[job], self.board.shop.stage_of[machine])
            for job, machine in entry.refusals
        )
        for operation in round.operations:
            queues.started(operation)
        if entry:
            yield from self._record(entry)
        self._briefing.unsure -= round.involved
        self._briefing.note_own_word(round.operations)
        self._has_other_times |= round.has_other_times
        if frees_a_job:
            self._queues = None
        if any(kind != "resource" for kind, _ in self._briefing.unsure):
            yield from self._briefing.update_all()

    def _fill_buffer(self, stage: int) -> Task[None]:
        if moving := self.queues.due_for_buffer(stage):
            yield from self._record(Buffered(moving))
            for job in moving:
                self.queues.entered_buffer(self.board.jobs[job])

    def _forecast(self) -> Task[None]:
        outcome: list[object] = []
        self._has_other_times = False
        self._manager.do(Compute(partial(_forecast, self.board.situation()), outcome.append))
        yield from until(lambda: outcome)
        if isinstance(plan := outcome[0], Plan):
            yield from self._record(Forecast(plan.operations, plan.makespan))


def _forecast(situation: Situation, progress: Progress) -> Plan:
    from ....scheduling.forecast import forecast

    return forecast(situation, situation.plan.priorities)
