"""Negotiation."""

from typing import Literal, TypeAlias

from msgspec import Struct

from ...shop.model import Job, StageTime
from ...shop.schedule import Operation
from ...shop.situation import MachineState
from ...shop.ticks import Time
from .content import Content, Step


class Contender(Struct, frozen=True, array_like=True):
    """A waiting job, with its rank on the blackboard and the places in `Call.machines` of those open to it."""

    address: str
    rank: int
    machines: tuple[int, ...]


class Call(Struct, frozen=True):
    """What the blackboard says of one stage: its idle machines, and by priority the jobs that could start now.

    It travels with the conversation, whose outcome depends on nothing else. So a message that is late, doubled or
    sent again changes nothing, and an agent that has missed something catches up from it.
    """

    step: Step
    now: Time
    stage: int
    machines: tuple[tuple[str, MachineState], ...]
    contenders: tuple[Contender, ...]


class Released(Content, frozen=True):
    """Manager to job: you have just been released to this stage."""

    call: Call


class Free(Content, frozen=True):
    """Manager to machine: you are free, and this job has been waiting."""

    call: Call
    waiting: str


class Cfp(Content, frozen=True):
    """Machine to job: ask me, or tell me that you will not."""

    performative = "cfp"
    call: Call


class Request(Content, frozen=True):
    """Job to machine. `served` are the contenders that the job knows to need no machine any more."""

    performative = "request"
    call: Call
    job: Job
    served: tuple[str, ...] = ()


class Decline(Content, frozen=True):
    """Job to a machine that invited it: I will not ask you."""

    performative = "refuse"
    step: Step


class Accept(Content, frozen=True):
    performative = "agree"
    step: Step
    operation: Operation


class Reject(Content, frozen=True):
    performative = "refuse"
    step: Step
    served: tuple[str, ...]


class Report(Content, frozen=True):
    """Job or machine to manager: my part in this step is over. After a negotiation, a job tells how it went."""

    step: Step
    operation: Operation | None = None
    invited_by: tuple[str, ...] = ()
    rejected_by: tuple[str, ...] = ()


# What happens to a machine, and so to its job

Cause: TypeAlias = Literal["finished", "broke", "repaired"]


class Notice(Content, frozen=True):
    """Manager to machine: what has happened to it, its state since, and the operation and job agent it had."""

    step: Step
    cause: Cause
    machine: MachineState
    operation: Operation | None = None
    job: str | None = None


class Inform(Content, frozen=True):
    """Machine to job: the sequel to an accept."""

    step: Step
    outcome: Literal["finished", "paused", "resumed"]
    operation: Operation


class Failure(Content, frozen=True):
    """Machine to job: a breakdown has cost you the operation."""

    performative = "failure"
    step: Step
    operation: Operation


class Amend(Content, frozen=True):
    """Manager to job: your times have been corrected."""

    step: Step
    times: tuple[StageTime, ...]
