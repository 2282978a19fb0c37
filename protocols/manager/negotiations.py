"""The manager's dealings with job and machine agents: telling them what has happened, and opening negotiations."""

from collections import deque
from functools import partial

from ...shop.dispatch import operation_on
from ...shop.events import Breakdown, Order, Update
from ...shop.schedule import Downtime, JobOutcome, Operation
from ...shop.situation import JobState, MachineState
from ..messages.content import Step
from ..messages.hosting import AgentSpec
from ..messages.negotiation import Amend, Call, Cause, Contender, Free, Notice, Released, Report
from ..roles.base import Role
from ..state.blackboard import Blackboard
from ..state.views import Exchange, Fact, Lost
from .agent_directory import AgentDirectory, Kind
from .queues import Queues
from .steps import Conversations, Openings, Task

_Contest = tuple[int, list[MachineState], list[tuple[JobState, tuple[int, ...]]]]


class Negotiations:
    def __init__(self, manager: Role, board: Blackboard) -> None:
        self.board = board
        self.queues = Queues(board)
        self.directory = AgentDirectory(manager, board.shop, self._recruit)
        self.conversations = Conversations(manager, self.directory)
        self.recent: deque[Exchange] = deque(maxlen=5000)
        self.directory.want("machine", board.machines)
        self.directory.want("job", board.jobs)

    def refresh(self, board: Blackboard) -> None:
        """After an event or a new plan."""
        self.board, self.queues = board, Queues(board)

    def _recruit(self, kind: Kind, name: str, address: str) -> AgentSpec | None:
        if kind == "machine":
            return AgentSpec(address, machine=self.board.machines[name])
        job = self.board.jobs.get(name)
        return AgentSpec(address, job.job, job.operation) if job else None

    def tell(self, facts: list[Fact]) -> Task[None]:
        """Let the agents know of what has been recorded, make those of new jobs, and retire those that are done."""
        notices: dict[str, tuple[Cause, Operation | None]] = {}
        amended = []
        for fact in facts:
            match fact:
                case Operation():
                    notices[fact.machine] = "finished", fact
                    self.recent.append(Exchange(fact.end, "inform", fact.job, fact.machine))
                case Lost(operation):
                    notices[operation.machine] = "broke", operation
                    self.recent.append(Exchange(operation.end, "failure", operation.job, operation.machine))
                case Breakdown(machine=machine):
                    notices[machine] = "broke", self.board.machines[machine].operation
                case Downtime(machine):
                    notices.setdefault(machine, ("repaired", self.board.machines[machine].operation))
                case Order(jobs=jobs):
                    self.directory.want("job", [job.id for job in jobs if job.id in self.board.jobs])
                case Update(job=job) if job in self.board.jobs:
                    amended.append(self.board.jobs[job])
        if notices or amended:
            yield from self.conversations.hold(partial(self._notices, notices, amended))
        for fact in facts:
            if isinstance(fact, JobOutcome):
                self.directory.dismiss(fact.job.id)

    def _notices(
        self, notices: dict[str, tuple[Cause, Operation | None]], amended: list[JobState], step: Step
    ) -> Openings:
        jobs, machines = self.directory.addresses["job"], self.directory.addresses["machine"]
        openings: Openings = {jobs[each.job.id]: (jobs[each.job.id], Amend(step, each.job.times)) for each in amended}
        for name, (cause, operation) in notices.items():
            job = jobs.get(operation.job) if operation else None
            opening = machines[name], Notice(step, cause, self.board.machines[name], operation, job)
            if job:
                openings[job] = opening
            if not job or cause == "broke":
                openings[machines[name]] = opening
        return openings

    def negotiate(self) -> Task[tuple[Operation, ...]]:
        """One round at every stage where anything could start. Returns what the jobs and machines agreed on."""
        stages = ((stage, *self.queues.contenders(stage)) for stage in range(len(self.board.shop.stages)))
        contests = [contest for contest in stages if contest[2]]
        if not contests:
            return ()
        calls: dict[str, tuple[JobState, Call]] = {}
        reports = yield from self.conversations.hold(partial(self._calls, contests, calls))
        agreed = (self._read(*calls[address], report) for address, report in sorted(reports.items()))
        return tuple(filter(None, agreed))

    def _calls(self, contests: list[_Contest], calls: dict[str, tuple[JobState, Call]], step: Step) -> Openings:
        jobs, machines = self.directory.addresses["job"], self.directory.addresses["machine"]
        openings: Openings = {}
        for stage, idle, able in contests:
            contenders = tuple(
                Contender(jobs[job.job.id], self.queues.rank(job, stage), places) for job, places in able
            )
            call = Call(step, self.board.now, stage, tuple((machines[each.name], each) for each in idle), contenders)
            for (job, places), contender in zip(able, contenders, strict=True):
                calls[contender.address] = job, call
                if job.ready == self.board.now:
                    openings[contender.address] = contender.address, Released(call)
                else:
                    openings[contender.address] = call.machines[places[0]][0], Free(call, contender.address)
        return openings

    def _read(self, job: JobState, call: Call, report: Report) -> Operation | None:
        """Note how a job's negotiation went. Its word counts only for an operation of its own that was on offer."""
        machines = dict(call.machines)
        note = partial(Exchange, call.now, job=job.job.id)
        self.recent += (note("cfp", machine=machines[each].name) for each in report.invited_by if each in machines)
        for name in (machines[each].name for each in report.rejected_by if each in machines):
            self.recent += note("request", machine=name), note("reject", machine=name)
        operation = report.operation
        machine = operation and next((each for each in machines.values() if each.name == operation.machine), None)
        if not machine or operation != operation_on(self.board.shop, job.job, machine, call.now):
            return None
        self.recent += note("request", machine=machine.name), note("accept", machine=machine.name)
        return operation
