"""Keeping agents up to date with what they could not know: events, corrections from the floor, and new plans.

The briefing remembers what each agent knows. Whatever has changed the blackboard, an agent hears of it only if its own
entry now differs from that. So a new kind of event needs no message of its own.
"""

from collections.abc import Callable, Iterable, Mapping

from msgspec.structs import replace

from ....shop.model import Shop
from ....shop.schedule import Operation
from ....shop.situation import JobState, MachineState, Priorities
from ...messages.addresses import STRATEGY, own_machine_address
from ...messages.content import Content, Step
from ...messages.hosting import AgentSpec, ResourceState
from ...messages.negotiation import Amend, Failure, Notice, Recount, Report, Use, number_of
from ...messages.planning import PriorityUpdates, Publish, Ranked
from ...roles.job import after_finish, after_loss
from ...roles.machine import sequel_of
from ...roles.policies.lookup import policy_name
from ...state.blackboard import Blackboard
from ...state.entries import RunConfig
from ..agent_directory import Agent, AgentDirectory
from ..steps import Conversations, Questions, Task
from .availability import resource_uses
from .contest import Addresses
from .own_agents import OwnAgents
from .queues import Standing


class Briefing:
    """`standings` are the priorities that the job agents have reported. `version` grows when those change.

    An agent in `unsure` may have agreed to something that was never recorded, so it is told its whole state.
    """

    def __init__(
        self,
        config: RunConfig,
        board: Callable[[], Blackboard],
        directory: AgentDirectory,
        conversations: Conversations,
        own_agents: OwnAgents,
    ) -> None:
        self.standings: dict[str, Standing] = {}
        self.version = 0
        self.unsure: set[Agent] = set()
        self._config, self._board, self._directory = config, board, directory
        self._conversations, self._own_agents = conversations, own_agents
        self._jobs: dict[str, JobState] = {}
        self._machines: dict[str, MachineState] = {}
        self._shops: dict[str, Shop] = {}
        self._uses: dict[str, list[Use]] = {}
        self._done: dict[str, list[Operation]] = {}
        self._priorities: Priorities | None = None
        self._updates = PriorityUpdates(Priorities(), 0)
        self._unranked: dict[str, None] = {}
        self._published: Step | None = None
        self._has_events = False

    def addresses(self) -> Addresses:
        known, own = self._directory.addresses, self._board().own_agents
        present = {name: own_machine_address(name) for name in own if name in self._own_agents.present}
        return Addresses(known["job"], known["machine"] | present if present else known["machine"])

    # What the agents know

    def spec(self, agent: Agent, address: str) -> AgentSpec | None:
        """What a new agent starts from, which is then what it knows."""
        (kind, name), board = agent, self._board()
        self.unsure.discard(agent)
        if kind == "resource":
            uses = self._uses[name] = resource_uses(board)[name]
            return AgentSpec(address, resource=ResourceState(name, board.shop.resource_counts[name], tuple(uses)))
        if kind == "machine":
            self._machines[name], self._shops[name] = board.machines[name], board.shop
            return AgentSpec(
                address, machine=board.machines[name], policy=policy_name(name, self._config.machine_policies)
            )
        if name not in board.jobs:
            return None
        self._jobs[name], self._unranked[name] = board.jobs[name], None
        return AgentSpec(address, board.jobs[name], policy=policy_name(name, self._config.job_policies))

    def forget_machine(self, name: str) -> None:
        """A user's own agent has come or gone, and knows nothing."""
        if name in self._board().own_agents:
            self._machines.pop(name, None)
            self._shops.pop(name, None)
            self._has_events = True

    def note_event(self, done: Iterable[Operation]) -> None:
        """`done` are the operations that the event has finished."""
        self._has_events = True
        for operation in done:
            self._done.setdefault(operation.machine, []).append(operation)

    def note_plan(self, step: Step) -> None:
        self._published = step

    def note_own_word(self, operations: Iterable[Operation]) -> None:
        """These have started, been prepared or ended by their agents' own word, so the agents know."""
        board = self._board()
        for operation in operations:
            # An agent does not know that a job stays on it, unless it was started anew during the recording.
            if self._machines.get(operation.machine) is not (machine := board.machines[operation.machine]):
                self._machines[operation.machine] = replace(machine, held_by=())
            if job := board.jobs.get(operation.job):
                self._jobs[operation.job] = job
            else:
                self._jobs.pop(operation.job, None)
                self.standings.pop(operation.job, None)
            if operation.machine in board.own_agents:
                self.unsure.add(("machine", operation.machine))  # it may begin only once it hears of the record

    def note_claims(self, claimed: dict[str, list[Use]]) -> None:
        for name, uses in claimed.items():
            self._uses[name] += uses

    # Telling them

    def update_all(self) -> Task[None]:
        board = self._board()
        if self._has_events or self.unsure:
            yield from self.update_machines(board.machines)
            yield from self._update_jobs()
            self._has_events = False
        yield from self._deliver_priorities()

    def update_machines(self, names: Iterable[str]) -> Task[None]:
        board = self._board()
        stale = [name for name in names if self._is_stale(board, board.machines[name])]
        if not stale:
            return
        step, addresses = self._conversations.next_step(), self.addresses()
        notices = {name: self._notice(step, name, addresses) for name in stale if name in addresses.machines}
        self.unsure.update(("machine", name) for name in notices)
        questions: dict[str, Content] = {addresses.machines[name]: notice for name, notice in notices.items()}
        yield from self._conversations.hold(Questions(step, questions, Report))
        for name in stale:
            self._done.pop(name, None)
            self.unsure.discard(("machine", name))
        for name, notice in notices.items():
            self._note_sequels(name, notice)
            self._machines[name], self._shops[name] = notice.machine, board.shop
            if notice.stands_ready:
                self.unsure.add(("machine", name))  # it must hear when the start is recorded, even if no time changes

    def _is_stale(self, board: Blackboard, machine: MachineState) -> bool:
        """A machine's agent does not need to know its release time: the jobs read that on the blackboard."""
        known = self._machines.get(machine.name)
        if known is None or self._shops.get(machine.name) is not board.shop or ("machine", machine.name) in self.unsure:
            return True
        if known is not machine and replace(known, release=machine.release) != machine:
            return True
        self._machines[machine.name] = machine
        return False

    def _notice(self, step: Step, name: str, addresses: Addresses) -> Notice:
        board, known = self._board(), self._machines.get(name)
        machine, presence = board.machines[name], self._own_agents.present.get(name)
        jobs = {each.job for each in known.operations} if known else set()
        done = [*self._done.get(name, ()), *(board.jobs[job].holding for job in machine.held_by)]
        return Notice(
            step,
            machine,
            tuple(each for each in done if each and each.job in jobs),
            {job: addresses.jobs[job] for job in sorted(jobs) if job in addresses.jobs},
            None if self._shops.get(name) is board.shop else board.shop,
            presence.life if presence else None,
            presence is not None and board.floor.stands_ready(machine),
        )

    def _note_sequels(self, name: str, notice: Notice) -> None:
        """The machine has told its jobs what became of their operations."""
        known = self._machines.get(name)
        for operation in known.operations if known else ():
            job, sequel = self._jobs.get(operation.job), sequel_of(operation, notice)
            if job is None or job.operation != operation:
                continue
            if isinstance(sequel, Failure):
                job = after_loss(job)
            elif sequel.outcome == "finished":
                job = after_finish(job, sequel.operation)
            else:
                job = replace(job, operation=sequel.operation)
            self._jobs[operation.job] = job

    def _update_jobs(self) -> Task[None]:
        board, step, addresses = self._board(), self._conversations.next_step(), self._directory.addresses["job"]
        for id in self._jobs.keys() - board.jobs.keys():
            del self._jobs[id]
            self.standings.pop(id, None)
        self.unsure -= {(kind, id) for kind, id in self.unsure if kind == "job" and id not in board.jobs}
        stale = {
            id: job for id, job in board.jobs.items() if ("job", id) in self.unsure or _differ(self._jobs[id], job)
        }
        self.unsure.update(("job", id) for id in stale)
        yield from self._ask_for_priorities(step, {id: (addresses[id], Amend(step, job)) for id, job in stale.items()})
        self.unsure -= {("job", id) for id in stale}
        self._jobs.update(stale)

    def _deliver_priorities(self) -> Task[None]:
        """The strategy agent broadcasts a new plan. What goes missing, the manager sends from the blackboard."""
        board, published = self._board(), self._published
        if published or not _has_same_ranks(self._priorities, board.plan.priorities):
            self._updates = PriorityUpdates(board.plan.priorities, len(board.shop.stages))
            self._unranked = dict.fromkeys(board.jobs)
        self._priorities, self._published = board.plan.priorities, None
        if not self._unranked:
            return
        step, addresses = self._conversations.next_step(), self._directory.addresses["job"]
        agents = {id: addresses[id] for id in self._unranked if id in board.jobs}
        updates = {id: (address, self._updates.message(step, id)) for id, address in agents.items()}
        yield from self._ask_for_priorities(step, updates, Publish(step, published, agents) if published else None)
        self._unranked = {}

    def _ask_for_priorities(
        self, step: Step, messages: Mapping[str, tuple[str, Content]], broadcast: Publish | None = None
    ) -> Task[None]:
        if not messages:
            return
        questions = Questions(step, dict(messages.values()), Ranked)
        yield from self._conversations.hold(questions, [(STRATEGY, broadcast)] if broadcast else None)
        for id, (address, _) in messages.items():
            ranked = questions.answers[address]
            self.standings[id] = Standing(
                [*map(number_of, ranked.priorities)], ranked.machines, self._updates.ranks(id)
            )
        self.version += 1

    def update_resources(self) -> Task[None]:
        board, step = self._board(), self._conversations.next_step()
        stale = {
            name: uses
            for name, uses in resource_uses(board).items()
            if ("resource", name) in self.unsure or uses != sorted(u for u in self._uses[name] if u.until > board.now)
        }
        if stale:
            addresses = self._directory.addresses["resource"]
            self.unsure.update(("resource", name) for name in stale)
            recounts: dict[str, Content] = {addresses[name]: Recount(step, tuple(uses)) for name, uses in stale.items()}
            yield from self._conversations.hold(Questions(step, recounts, Report))
            self.unsure -= {("resource", name) for name in stale}
        self._uses = resource_uses(board)


def _differ(known: JobState, job: JobState) -> bool:
    """In what a job's agent goes by."""
    return known is not job and (
        (known.job, known.stage, known.operation, known.expedited, known.started)
        != (job.job, job.stage, job.operation, job.expedited, job.started)
    )


def _has_same_ranks(known: Priorities | None, priorities: Priorities) -> bool:
    """Dropping a plan's named machines leaves the rest of it as it is."""
    if known is None or known is priorities:
        return known is not None
    return known.sequence is priorities.sequence and known.ranks is priorities.ranks and not priorities.machines
