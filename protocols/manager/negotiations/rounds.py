"""One round of negotiation: who is called, what they agree on, and whether the shop's rules allow it."""

from collections import deque
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ....shop.dispatch import can_join, load_of
from ....shop.schedule import Operation
from ....shop.situation import JobState, MachineState
from ...messages.negotiation import Prepare, Preparing, Terms
from ...roles.resource import uses_of
from ...state.blackboard import Blackboard
from ...state.entries import Started
from ...state.views import Exchange
from ..agent_directory import Agent, AgentDirectory
from ..steps import Conversations, Questions, Task
from .availability import Availability
from .briefing import Briefing
from .contest import Contender, Contest
from .exchanges import exchanges_of
from .queues import Queues
from .waiting_list import Place

_RIVALS = 12
_RIVALS_FOR_MANY = 4
"""Jobs that are released together compete, but only so many at a time; fewer where as many machines are idle.

n jobs may send n * (n + 1) / 2 requests. Where machines go by priority, no job's machine depends on a job of lower
priority, so calling a few at a time until none is left has the same outcome.
"""


class Agents(NamedTuple):
    """The manager's means of reaching the agents, and its notes of what they have said to each other."""

    directory: AgentDirectory
    conversations: Conversations
    briefing: Briefing
    recent: deque[Exchange]


class Round:
    """A round ends with `entry()`, to be recorded whole. Until then, all who took part in it are `involved`.

    `tried` has the (job, machine) pairs that have come to nothing at this instant, and the round adds to it. Each
    round starts something or adds a pair, so the rounds of an instant come to an end.
    """

    def __init__(self, board: Blackboard, queues: Queues, agents: Agents, tried: set[tuple[str, str]]) -> None:
        self.involved: set[Agent] = set()
        self.operations: list[Operation] = []
        self.has_other_times = False
        self._board, self._queues, self._agents, self._tried = board, queues, agents, tried
        self._availability = Availability(board)
        self._refusals: list[tuple[str, str]] = []

    def entry(self) -> Started | None:
        """A refusal is worth recording if the job still waits, once for each time that the machine becomes free."""
        board, started = self._board, {operation.job for operation in self.operations}
        refusals = tuple(
            (job, machine)
            for job, machine in dict.fromkeys(self._refusals)
            if job not in started and not board.is_refused(job, machine)
        )
        return Started(tuple(self.operations), refusals) if self.operations or refusals else None

    # Who is called

    def contenders(self, stage: int, choosy: Collection[str], before: Place | None = None) -> list[Contender]:
        """The waiting jobs that could matter: all of them for a `choosy` machine, and else the first and its rivals.

        Where jobs will not have the idle machines, each round calls twice as many as the one before.
        """
        if not self._queues.has_jobs(stage):
            return []
        idle = [machine for machine in self._queues.idle(stage) if self._availability.is_open(machine)]
        most, most_rivals = max(1, len(self._tried)), _RIVALS if len(idle) < _RIVALS_FOR_MANY else _RIVALS_FOR_MANY
        calls_all, called = any(machine.name in choosy for machine in idle), list[Contender]()
        for place, machines in self._queues.able(stage, idle, self._availability.can_start) if idle else ():
            job = self._board.jobs[place[-1]]
            is_rival = len(called) < most_rivals and job.ready == self._board.now
            if (before and place > before) or not (calls_all or is_rival or len(called) < most):
                break
            if untried := [machine for machine in machines if (job.job.id, machine.name) not in self._tried]:
                called.append(Contender(job, untried))
        return called

    def due_preparation(self, stage: int) -> tuple[Place, JobState, MachineState] | None:
        """Of the changeovers that the plan begins now, ahead of their jobs, the one with the highest priority."""
        board, queues, due = self._board, self._queues, []
        for machine in (
            queues.idle(stage) if board.plan.priorities.starts and not board.shop.stages[stage].batch else ()
        ):
            job = queues.awaited_by(machine.name) if board.shop.changeover_of(machine.name).ahead else None
            if (
                job is not None
                and queues.planned_start(job, stage) == board.now
                and queues.named_machine(job, stage) == machine.name
                and not queues.may_start(job, stage)
                and (job.job.id, machine.name) not in self._tried
                and load_of(board.shop, [job.job], machine).changeover
                and self._availability.can_start(job.job, machine)
            ):
                due.append((queues.place(job, stage), job, machine))
        return min(due, default=None)

    # What they agree on

    def negotiate(self, contenders: Sequence[Contender]) -> Task[None]:
        """Where a start takes resources or a batch, the machines first only choose, and then start in turn."""
        tried = len(self._tried)
        if not self._needs_terms(contenders):
            self._check((yield from self._hold(contenders, False)))
        elif len(contenders) == len(contenders[0].machines) == 1:
            yield from self._start_in_turn([(contenders[0].job, contenders[0].machines[0])])
        else:
            chosen = (yield from self._hold(contenders, True)).chosen
            pairs = [(job, m) for job, machines in contenders for m in machines if chosen.get(m.name) == job.job.id]
            yield from self._start_in_turn(pairs)
        if not self.operations and len(self._tried) == tried:
            self._tried.update((job.job.id, machine.name) for job, machines in contenders for machine in machines)

    def take_prepared(self, job: JobState, machine: MachineState) -> Task[None]:
        """The job asks the machine that has changed over for it."""
        self._check((yield from self._hold([Contender(job, [machine])], Terms(job.job.id))))

    def prepare(self, job: JobState, machine: MachineState) -> Task[Operation | None]:
        briefing, conversations = self._agents.briefing, self._agents.conversations
        self._tried.add((job.job.id, machine.name))
        yield from briefing.update_machines([machine.name])
        yield from briefing.update_resources()
        step, address = conversations.next_step(), briefing.addresses().machines[machine.name]
        self._involve([("machine", machine.name), *self._resources()])
        questions = Questions(step, {address: Prepare(step, self._board.now, job, self._terms(job))}, Preparing)
        yield from conversations.hold(questions)
        operation = questions.answers[address].operation
        if operation and operation.job == job.job.id and self._admit(machine, [operation]):
            return operation
        self.involved.clear()
        return None

    def _needs_terms(self, contenders: Sequence[Contender]) -> bool:
        shop = self._board.shop
        if shop.stages[contenders[0].job.stage].batch is not None:
            return True
        loads = (load_of(shop, [job.job], machine) for job, machines in contenders for machine in machines)
        return bool(shop.resources) and any(load.needs or load.changeover_needs for load in loads)

    def _start_in_turn(self, pairs: Sequence[tuple[JobState, MachineState]]) -> Task[None]:
        """By priority. A refusal, or a batch, changes what the later jobs could have had, so it ends the round."""
        yield from self._agents.briefing.update_resources()
        self._involve(self._resources())
        for job, machine in pairs:
            before, others = len(self.operations), list(self._companions(job, machine))
            order = tuple(each.job.id for each in others) if self._queues.awaited_by(machine.name) else None
            contenders = [Contender(each, [machine]) for each in (job, *others)]
            self._check((yield from self._hold(contenders, self._terms(job, order))))
            if len(self.operations) == before:
                self.involved -= set(self._resources())  # one may have granted what another refused
            if len(self.operations) != before + 1:
                return

    def _terms(self, leader: JobState, order: tuple[str, ...] | None = None) -> Terms:
        agents = dict(self._agents.directory.addresses["resource"])
        return Terms(leader.job.id, order, dict(self._availability.free), agents)

    def _companions(self, leader: JobState, machine: MachineState) -> Iterator[JobState]:
        """The jobs to invite along into a batch: those that fill it, or all that could if policies have a say."""
        board, queues, stage = self._board, self._queues, leader.stage
        capacity = board.shop.stages[stage].batch
        if capacity is None or leader.job.size >= capacity:
            return
        choosy, is_listed = self._agents.directory.choosy, queues.awaited_by(machine.name) is not None
        calls_all = machine.name in choosy["machine"] or machine.name in board.own_agents or bool(choosy["job"])
        taken, batch = {leader.job.id, *(operation.job for operation in self.operations)}, [leader.job]
        ids = queues.listed(machine.name) if is_listed else queues.of_family(stage, leader.job.family)
        for id in ids:
            job = board.jobs[id]
            if id in taken:
                continue
            if queues.may_start(job, stage) and can_join(
                board.shop, batch, job.job, machine, board.now, self._availability.free
            ):
                yield job
                batch += [] if calls_all else [job.job]
                if sum(each.size for each in batch) >= capacity:
                    return
            elif is_listed:
                return

    def _hold(self, contenders: Sequence[Contender], manner: Terms | bool) -> Task[Contest]:
        briefing, conversations = self._agents.briefing, self._agents.conversations
        names = dict.fromkeys(machine.name for each in contenders for machine in each.machines)
        yield from briefing.update_machines(name for name in names if ("machine", name) not in self.involved)
        self._involve([*(("job", each.job.job.id) for each in contenders), *(("machine", name) for name in names)])
        contest = Contest(conversations.next_step(), self._board, contenders, briefing.addresses(), manner)
        yield from conversations.hold(contest)
        for (job, machines), outcome in contest.outcomes():
            priority = self._queues.priority(job, job.stage)
            self._agents.recent.extend(exchanges_of(self._board.now, job, machines[0].name, priority, outcome))
            for each in outcome.rejections:
                if each.why in ("refused", "avoided", "closed") and each.machine in names:
                    self._tried.add((job.job.id, each.machine))
                    self._refusals += [] if each.why == "closed" else [(job.job.id, each.machine)]
        return contest

    def _check(self, contest: Contest) -> None:
        """An agreement that breaks a rule is not recorded, and its agents are then told their true state."""
        for name, operations in contest.agreements().items():
            if self._admit(self._board.machines[name], operations):
                self.operations += operations
            else:
                self._tried.update((each.job, name) for each in operations)
                self.involved -= {("machine", name), *(("job", each.job) for each in operations), *self._resources()}

    def _admit(self, machine: MachineState, operations: Sequence[Operation]) -> bool:
        if not self._availability.admit(machine, operations):
            return False
        shop, first, jobs = self._board.shop, operations[0], [self._board.jobs[each.job].job for each in operations]
        planned = max(shop.time_on(job, machine.name) for job in jobs)
        self.has_other_times |= first.worked_until(first.end) != first.changeover + planned
        if shop.resources and not machine.preparing:
            self._agents.briefing.note_claims(uses_of(shop, first, jobs))
        return True

    def _resources(self) -> list[Agent]:
        return [("resource", name) for name in self._board.shop.resource_counts]

    def _involve(self, agents: Collection[Agent]) -> None:
        self.involved.update(agents)
        self._agents.briefing.unsure.update(agents)
