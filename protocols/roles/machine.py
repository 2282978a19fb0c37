"""The machine agent. It chooses among the jobs that ask, says how long the work takes, and reports its end or loss."""

from collections.abc import Callable
from functools import partial

from msgspec import Struct, field
from msgspec.structs import replace

from ...shop.dispatch import load_of
from ...shop.model import Job, Shop
from ...shop.schedule import Operation
from ...shop.situation import MachineState
from ..messages.addresses import MANAGER
from ..messages.content import Content, Step
from ..messages.envelope import Message
from ..messages.negotiation import (
    Accept,
    Cfp,
    Chosen,
    Claim,
    Close,
    Decline,
    Deny,
    Failure,
    Free,
    Grant,
    Holding,
    Inform,
    Notice,
    Prepare,
    Preparing,
    Reject,
    Report,
    Request,
    Terms,
    Wake,
)
from . import state_charts as charts
from .negotiator import Negotiator
from .policies.deciders import MachineDecider
from .policies.interface import MachinePolicy
from .resource import uses_of
from .selection import Selection


class _StepState(Struct):
    """What the machine has heard and said in the current step, so that it can repeat itself.

    `unanswered` are requests by their jobs' addresses, and `told` is the machine's last word to the manager. `claims`
    are those that a resource has yet to answer, by its address; `then` is called with the one that refuses, or None.
    """

    selection: Selection | None = None
    unanswered: dict[str, Message] = field(default_factory=dict)
    accepts: dict[str, Accept] = field(default_factory=dict)
    is_decided: bool = False
    told: Content | None = None
    claims: dict[str, tuple[str, Claim]] = field(default_factory=dict)
    then: Callable[[str | None], None] | None = None


class MachineRole(Negotiator):
    """`machine` is the agent's own record of its state."""

    def __init__(self, address: str, shop: Shop, machine: MachineState, policy: MachinePolicy | None = None) -> None:
        super().__init__(address, f"agent of machine {machine.name}", charts.MACHINE, charts.machine_state(machine))
        self.shop, self.machine = shop, machine
        self.decider = MachineDecider(machine.name, policy)
        self._now = _StepState()
        self._finished: tuple[Operation, ...] = ()

    def on_message(self, sender: str, message: Message) -> None:
        content = message.content
        step: Step | None = getattr(content, "step", None)
        if step is None or step < self.step:
            return
        if is_new := self.enter(step, message):
            if self.state == "choosing":
                self.move("took none")
            self._now = _StepState()
        match content:
            case Free(_, waiting):
                for job, call in waiting.items():
                    self.send(job, Cfp(call), self.conversation)
            case Request() | Decline():
                self._on_request(sender, message, content)
            case Close() if self._now.selection and not self._now.is_decided:
                self._decide(self._now.selection)
            case Grant() | Deny():
                self._on_resource(sender, content)
            case Wake() if is_new:
                self._on_wake(content)
            case Notice() if is_new:
                self.on_notice(content)
            case Prepare() if is_new:
                self._on_prepare(content)
            case _:
                self._repeat()

    def _tell_manager(self, content: Content) -> None:
        self._now.told = content
        self.send(MANAGER, content, self.conversation)

    def _repeat(self) -> None:
        """Hearing something twice means that a message was lost."""
        if self._now.told:
            self._tell_manager(self._now.told)
        for resource, (_, claim) in self._now.claims.items():
            self.send(resource, claim, self.conversation)

    # Choosing a job

    def _on_request(self, job: str, message: Message, content: Request | Decline) -> None:
        now = self._now
        if now.selection is None:
            self.move("called")
            now.selection = Selection(self.shop, self.machine, self.decider, content.offer)
        selection, request = now.selection, content if isinstance(content, Request) else None
        if request:
            now.unanswered[job] = message
        if not selection.hear(job, request):
            self._repeat()
        elif selection.has_heard_the_sure and not now.is_decided:
            selection.narrow()
            if selection.has_heard_all:
                self._decide(selection)
            elif selection.held and now.told is None:
                self._tell_manager(Holding(self.step))
        self._answer(selection)

    def _decide(self, selection: Selection) -> None:
        """No better job can ask any more."""
        self._now.is_decided, terms = True, selection.offer.terms
        if selection.held is None:
            self._turn_down(selection, Reject(self.step, "left out"))
        elif selection.offer.is_tentative:
            self._tell_manager(Chosen(self.step, selection.requests[selection.held].job.job.id))
        else:
            batch = selection.batch(terms) if terms else [selection.held]
            operations = selection.load(batch).operations(self.shop, selection.start(selection.held))
            conclude = partial(self._conclude, selection, dict(zip(batch, operations, strict=True)))
            if terms and not self.machine.preparing:
                self._claim(operations[0], [selection.requests[job].job.job for job in batch], terms, conclude)
            else:
                conclude(None)

    def _conclude(self, selection: Selection, operations: dict[str, Operation], lacking: str | None) -> None:
        if lacking is not None:
            self._turn_down(selection, Reject(self.step, "lacking", lacking))
            return
        self.move("accepted")
        first, *others = operations.values()
        family = selection.requests[next(iter(operations))].job.job.family
        family = self.machine.family if family is None else family
        self.machine = replace(self.machine, operation=first, batch=tuple(others), family=family, preparing=None)
        self._now.accepts = {job: Accept(self.step, operation) for job, operation in operations.items()}
        selection.reject_rest(list(operations), Reject(self.step, "left out", first.job))
        self._answer(selection)

    def _turn_down(self, selection: Selection, reject: Reject) -> None:
        self.move("took none")
        selection.reject_rest([], reject)
        self._answer(selection)

    def _answer(self, selection: Selection) -> None:
        now = self._now
        for job in list(now.unanswered) if selection.has_heard_the_sure else ():
            if answer := now.accepts.get(job) or selection.rejects.get(job):
                self.reply(job, now.unanswered.pop(job), answer)

    # Resources, and changing over ahead

    def _claim(self, operation: Operation, jobs: list[Job], terms: Terms, then: Callable[[str | None], None]) -> None:
        self._now.then = then
        for name, uses in uses_of(self.shop, operation, jobs).items():
            claim = Claim(self.step, operation.start, tuple(uses))
            self._now.claims[terms.agents[name]] = name, claim
            self.send(terms.agents[name], claim, self.conversation)
        if not self._now.claims:
            then(None)

    def _on_resource(self, resource: str, answer: Grant | Deny) -> None:
        now = self._now
        if resource in now.claims and now.then:
            name, _ = now.claims.pop(resource)
            if isinstance(answer, Deny):
                now.claims.clear()
                now.then(name)
            elif not now.claims:
                now.then(None)

    def _on_prepare(self, prepare: Prepare) -> None:
        (operation,) = load_of(self.shop, [prepare.job.job], self.machine).operations(self.shop, prepare.now)

        def begin(lacking: str | None) -> None:
            if lacking is None:
                self.machine = replace(self.machine, preparing=operation, family=prepare.job.job.family)
            self._tell_manager(Preparing(self.step, self.machine.preparing))

        self._claim(operation, [prepare.job.job], prepare.terms, begin)

    # The end of the work

    def _on_wake(self, wake: Wake) -> None:
        """If a crash makes the manager ask again, the machine tells of the same operations again."""
        if self.machine.operation and self.machine.operation.end <= wake.now:
            self.move("finished")
            self._finished = self.machine.operations
            self.machine = replace(self.machine, operation=None, batch=(), release=wake.now)
        finished = tuple(operation for operation in self._finished if operation.end == wake.now)
        for operation in finished:
            self._tell_job(wake.jobs, Inform(self.step, "finished", operation))
        self._tell_manager(Report(self.step, finished))

    def on_notice(self, notice: Notice) -> None:
        """Work out from the new state what has become of each operation, and tell its job."""
        before, self.machine, self.shop = self.machine, notice.machine, notice.shop or self.shop
        lost = []
        for operation in before.operations:
            sequel = sequel_of(operation, notice)
            if before.down_until != self.machine.down_until or operation not in self.machine.operations:
                self._tell_job(notice.jobs, sequel)
            if isinstance(sequel, Failure):
                lost.append(operation)
        self._follow(charts.machine_state(self.machine), has_finished=bool(notice.finished))
        self._tell_manager(Report(self.step, notice.finished, tuple(lost)))

    def _follow(self, state: str, has_finished: bool) -> None:
        """Move along the chart to the state that a notice shows."""
        if self.state == "down" and state != "down":
            self.move("resumed" if state == "busy" else "repaired")
        if self.state == "busy" and has_finished:
            self.move("finished")
        if self.state != state and state == "down":
            self.move("broke")
        elif {self.state, state} == {"idle", "held"}:
            self.move("job stays" if state == "held" else "job left")
        elif self.state != state:
            self.restart(state)

    def _tell_job(self, addresses: dict[str, str], sequel: Inform | Failure) -> None:
        if sequel.operation.job in addresses:
            self.send(addresses[sequel.operation.job], sequel, self.conversation)


def sequel_of(operation: Operation, notice: Notice) -> Inform | Failure:
    """What a notice means for an operation that the machine was doing."""
    for other in (*notice.finished, *notice.machine.operations):
        if other.job == operation.job:
            if other in notice.finished:
                return Inform(notice.step, "finished", other)
            return Inform(notice.step, "resumed" if notice.machine.down_until is None else "paused", other)
    return Failure(notice.step, operation)
