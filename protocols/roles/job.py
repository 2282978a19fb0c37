"""The job agent. It holds its priority, asks for the machine that it likes best, and for the next if it is rejected."""

from msgspec import Struct, field
from msgspec.structs import replace

from ...shop.schedule import Operation
from ...shop.situation import JobState
from ..messages.addresses import MANAGER
from ..messages.content import Step
from ..messages.envelope import Message
from ..messages.negotiation import (
    Accept,
    Amend,
    Call,
    Cfp,
    Decline,
    Exact,
    Failure,
    Inform,
    Offer,
    Outcome,
    Reject,
    Rejection,
    Released,
    Request,
)
from ..messages.planning import UNRANKED, Priority, Ranked
from . import state_charts as charts
from .negotiator import Negotiator
from .policies.deciders import JobDecider
from .policies.interface import JobPolicy


def after_start(job: JobState, operation: Operation) -> JobState:
    return replace(job, operation=operation, started=operation.start if job.started is None else job.started)


def after_finish(job: JobState, operation: Operation) -> JobState:
    return replace(
        job, operation=None, stage=job.job.next_stage(operation.stage + 1), left=(operation.stage, operation.end)
    )


def after_loss(job: JobState) -> JobState:
    is_first = job.left is None and job.stage == job.job.next_stage(0)
    return replace(job, operation=None, started=None if is_first else job.started)


class _Negotiation(Struct):
    """The job is asking the first of `choices`. `invitation` is the cfp that began this, with its sender."""

    call: Call
    choices: list[Offer]
    invitation: tuple[str, Message] | None
    rejections: list[Rejection] = field(default_factory=list)


class JobRole(Negotiator):
    """`priorities` are what the job's policy makes of the latest `update` from the strategy, for each stage."""

    def __init__(self, address: str, job: JobState, policy: JobPolicy | None = None) -> None:
        super().__init__(address, f"agent of job {job.job.id}", charts.JOB, charts.job_state(job))
        self.job = job
        self.decider = JobDecider(job.job.id, policy)
        self.update = Priority((0, 0), (UNRANKED,) * len(job.job.times))
        self.priorities: tuple[Exact, ...] = self.update.ranks
        self._negotiation: _Negotiation | None = None
        self._early_call: tuple[str, Message, Call] | None = None

    def on_message(self, sender: str, message: Message) -> None:
        match message.content:
            case Priority(step) as update if step >= self.update.step:
                self.update = update
                self._tell_priorities(step, message)
            case Released(call) | Cfp(call) if call.step >= self.step:
                self._on_call(sender, message, call)
            case Accept(step, operation) if step == self.step and self._is_asking(sender):
                self._on_accept(operation)
            case Reject(step) as reject if step == self.step and self._is_asking(sender):
                self._on_reject(reject)
            case Inform(step, _, operation) | Failure(step, operation) as sequel if self._is_running(operation):
                if self.enter(step, message):
                    self._on_sequel(sequel)
            case Amend(step, job) if step >= self.step:
                if self.enter(step, message):
                    self._correct(job)
                self._tell_priorities(step, message)

    def _tell_priorities(self, step: Step, message: Message) -> None:
        """An expedited job is given a rank below all of the strategy's, the latest expedited the lowest."""
        ranks = self.update.ranks
        given = (-self.job.expedited,) * len(ranks) if self.job.expedited else ranks
        self.priorities, self.instant = self.decider.priorities(self.job, given), message.instant
        self.send(MANAGER, Ranked(step, self.priorities, self.update.machines), message.conversation_id)

    def _correct(self, job: JobState) -> None:
        if self.state == "requesting" or job.operation != self.job.operation or job.stage != self.job.stage:
            self.restart(charts.job_state(job))
        self.job, self._negotiation = job, None

    # While it has a machine

    def _is_running(self, operation: Operation) -> bool:
        own = self.job.operation
        return own is not None and own.machine == operation.machine

    def _on_sequel(self, sequel: Inform | Failure) -> None:
        if self.state == "paused":
            self.move("resumed")
        if isinstance(sequel, Failure):
            self.job = after_loss(self.job)
            self.move("lost")
        elif sequel.outcome == "finished":
            self.job = after_finish(self.job, sequel.operation)
            self.move("finished" if self.job.stage < len(self.job.job.times) else "finished the last")
        else:
            self.job = replace(self.job, operation=sequel.operation)
            if sequel.outcome == "paused":
                self.move("paused")
        if self._early_call and self.job.operation is None and self._early_call[2].step > self.step:
            self._on_call(*self._early_call)

    def _wait_for_sequel(self, sender: str, message: Message, call: Call, operation: Operation) -> None:
        """A call has overtaken the machine's word that the operation is over. If it comes again, that word was lost."""
        is_repeated = self._early_call is not None and self._early_call[2].step == call.step
        self._early_call = sender, message, call
        if is_repeated:
            is_lost = call.stage == operation.stage
            self._on_sequel(Failure(self.step, operation) if is_lost else Inform(self.step, "finished", operation))

    # Asking for a machine

    def _on_call(self, sender: str, message: Message, call: Call) -> None:
        if call.step > self.step and self.job.operation:
            self._wait_for_sequel(sender, message, call, self.job.operation)
            return
        if self.enter(call.step, message):
            if self.state == "requesting":
                self.move("called off")
            self.move("released" if sender == MANAGER else "invited")
            choices = self.decider.choices(self.job, call.offers)
            asked = {offer.machine for offer in choices}
            avoided = [Rejection(offer.machine, "avoided") for offer in call.offers if offer.machine not in asked]
            self._negotiation = _Negotiation(call, choices, None if sender == MANAGER else (sender, message), avoided)
            if not choices:
                self.move("no machine left")
        # A call that comes again means that something was lost, so the job repeats its last word.
        self._speak()

    @property
    def _current(self) -> _Negotiation:
        assert self._negotiation is not None
        return self._negotiation

    def _is_asking(self, machine: str) -> bool:
        return self.state == "requesting" and self._current.choices[0].address == machine

    def _on_accept(self, operation: Operation) -> None:
        """A machine can give only itself, and only for this job's operation at this stage."""
        asked = self.job.job.id, self._current.call.stage, self._current.choices[0].machine
        if (operation.job, operation.stage, operation.machine) != asked:
            self._on_reject(Reject(self.step, "refused"))
            return
        self.move("accepted")
        self.job = after_start(self.job, operation)
        self._speak()

    def _on_reject(self, reject: Reject) -> None:
        negotiation = self._current
        negotiation.rejections.append(Rejection(negotiation.choices.pop(0).machine, reject.why, reject.other))
        self.move("rejected" if negotiation.choices else "no machine left")
        self._speak()

    def _speak(self) -> None:
        """Ask the best machine that is left, or tell the manager how it went."""
        negotiation = self._current
        call, is_sure = negotiation.call, len(negotiation.call.offers) == 1
        if self.state == "requesting":
            offer = negotiation.choices[0]
            self._tell(offer, Request(call.step, call.now, self.job, self.priorities[call.stage], offer, is_sure))
            return
        if is_sure and negotiation.rejections and negotiation.rejections[0].why == "avoided":
            self._tell(call.offers[0], Decline(call.step, call.offers[0]))
        self.send(MANAGER, Outcome(call.step, self.job.operation, tuple(negotiation.rejections)), self.conversation)

    def _tell(self, offer: Offer, content: Request | Decline) -> None:
        inviter, invitation = self._current.invitation or (None, None)
        answers = invitation.id if invitation and inviter == offer.address else None
        self.send(offer.address, content, self.conversation, answers)
