"""The job agent. It asks for the machine on which it would end first, and for the next one if it is rejected."""

from msgspec import Struct, field
from msgspec.structs import replace

from ...shop.dispatch import by_preference
from ...shop.model import Job, Shop
from ...shop.schedule import Operation
from ..messages.addresses import MANAGER
from ..messages.envelope import Message
from ..messages.negotiation import (
    Accept,
    Amend,
    Call,
    Cfp,
    Contender,
    Decline,
    Failure,
    Inform,
    Reject,
    Released,
    Report,
    Request,
)
from ..messages.planning import Priority
from . import state_charts as charts
from .negotiator import Negotiator


class _Errand(Struct):
    """One negotiation. Machines are known by address; the first of `choices` is being asked."""

    call: Call
    choices: list[str]
    served: set[str] = field(default_factory=set)
    invitations: dict[str, Message] = field(default_factory=dict)
    rejected_by: list[str] = field(default_factory=list)


class JobRole(Negotiator):
    def __init__(self, address: str, shop: Shop, job: Job, operation: Operation | None = None) -> None:
        super().__init__(address, f"agent of job {job.id}", shop, charts.JOB, "processing" if operation else "waiting")
        self.job = job
        self.priority: Priority | None = None
        self.operations: dict[int, Operation] = {operation.stage: operation} if operation else {}
        self._errand: _Errand | None = None

    def on_message(self, sender: str, message: Message) -> None:
        match message.content:
            case Released(call) | Cfp(call) if call.step >= self.step:
                self._on_call(sender, message, call)
            case Accept(step, operation) if step == self.step and self._is_asking(sender):
                self.move("accepted")
                self.operations[operation.stage] = operation
                self._conclude()
            case Reject(step, served) if step == self.step and self._is_asking(sender):
                self._on_reject(served)
            case Inform(step, outcome, operation):
                if self.enter(step, message, "paused" if outcome == "resumed" else "processing"):
                    self.operations[operation.stage] = operation
                    last = self.job.next_stage(operation.stage + 1) == len(self.job.times)
                    self.move("finished the last" if outcome == "finished" and last else outcome)
                self.reply(MANAGER, message, Report(step))
            case Failure(step, operation):
                if self.enter(step, message, "processing"):
                    self.operations.pop(operation.stage, None)
                    self.move("lost")
                self.reply(MANAGER, message, Report(step))
            case Amend(step, times):
                if self.enter(step, message, self.state):
                    self.job = replace(self.job, times=times)
                self.reply(MANAGER, message, Report(step))
            case Priority(step) as priority if self.priority is None or step > self.priority.step:
                self.priority = priority

    def _is_asking(self, machine: str) -> bool:
        return self.state == "requesting" and self._errand is not None and self._errand.choices[0] == machine

    def _on_call(self, sender: str, message: Message, call: Call) -> None:
        mine = next((each for each in call.contenders if each.address == self.address), None)
        if mine is None:
            return
        is_new = self.enter(call.step, message, "waiting")
        if is_new:
            self.move("released" if sender == MANAGER else "invited")
            self.operations.pop(call.stage, None)
            self._errand = _Errand(call, self._choices(call, mine))
        errand = self._current
        # Hearing the same thing twice means that something was lost, so the job repeats its last word.
        is_repeated = not is_new and (sender == MANAGER or sender in errand.invitations)
        if sender != MANAGER:
            errand.invitations[sender] = message
        if self.state != "requesting":
            self._decline([sender])
            if is_repeated:
                self._report()
        elif is_new or is_repeated:
            self._ask()

    @property
    def _current(self) -> _Errand:
        assert self._errand is not None
        return self._errand

    def _choices(self, call: Call, mine: Contender) -> list[str]:
        offered = [call.machines[place] for place in mine.machines]
        addresses = {machine.name: address for address, machine in offered}
        ranked = by_preference(self.shop, self.job, [machine for _, machine in offered], call.now)
        return [addresses[machine.name] for machine in ranked]

    def _ask(self) -> None:
        errand = self._current
        invitation = errand.invitations.get(errand.choices[0])
        request = Request(errand.call, self.job, tuple(sorted(errand.served)))
        self.send(errand.choices[0], request, self.conversation, invitation.id if invitation else None)

    def _on_reject(self, served: tuple[str, ...]) -> None:
        errand = self._current
        errand.served.update(served)
        errand.rejected_by.append(errand.choices.pop(0))
        if errand.choices:
            self.move("rejected")
            self._ask()
        else:
            self.move("no machine left")
            self._conclude()

    def _conclude(self) -> None:
        self._decline(list(self._current.invitations))
        self._report()

    def _decline(self, machines: list[str]) -> None:
        """Let go of those that invited the job and have not been asked."""
        errand = self._current
        for machine in machines:
            if machine in errand.invitations and machine not in (*errand.rejected_by, *errand.choices[:1]):
                self.reply(machine, errand.invitations[machine], Decline(self.step))

    def _report(self) -> None:
        errand = self._current
        operation = self.operations.get(errand.call.stage)
        report = Report(self.step, operation, tuple(errand.invitations), tuple(errand.rejected_by))
        self.send(MANAGER, report, self.conversation)
