"""What jobs, machines, resources and the manager say about operations. Times are ticks. None of this is public.

docs/protocol.md follows one negotiation from its first message to its last.
"""

from fractions import Fraction
from typing import Literal, TypeAlias

from msgspec import Struct, field

from ...shop.model import Shop
from ...shop.schedule import Operation
from ...shop.situation import JobState, MachineState
from ...shop.ticks import Time
from .content import Content, Step

Exact: TypeAlias = int | str
"""A priority on the wire. JSON has no exact fractions, so one travels as text, such as "7/2" or "-inf"."""
Number: TypeAlias = int | Fraction | float


def number_of(exact: Exact) -> Number:
    if isinstance(exact, int):
        return exact
    return float(exact) if exact.endswith("inf") else Fraction(exact)


# Asking for a machine


class Terms(Struct, frozen=True, omit_defaults=True):
    """What the blackboard shows a machine whose start takes resources, or more jobs than one.

    `leader` is the job that has won the machine; the other askers can only go along with it. With an `order`, they
    do so in that order, up to the first that cannot. `free` counts each resource's free units, and `agents` has its
    agent's address.
    """

    leader: str
    order: tuple[str, ...] | None = None
    free: dict[str, int] = {}
    agents: dict[str, str] = {}


class Offer(Struct, frozen=True, array_like=True, omit_defaults=True):
    """An idle machine that a job may ask for, as the blackboard shows it. `end` is when the job would end there.

    `askers` counts the jobs of this negotiation that may ask this machine, and `sure` those of them that have no
    other machine to ask. With `is_tentative`, the machine only names its choice, and a second negotiation, with
    `terms`, leads to the start.
    """

    address: str
    machine: str
    end: Time
    release: Time
    place: int
    askers: int
    sure: int
    is_tentative: bool = False
    terms: Terms | None = None


class Call(Struct, frozen=True, array_like=True):
    """One job's part in one negotiation. It names no other job, and no priority."""

    step: Step
    now: Time
    stage: int
    offers: tuple[Offer, ...]


class Released(Content, frozen=True):
    """Manager to job: you have just reached a stage that has idle machines."""

    call: Call


class Free(Content, frozen=True):
    """Manager to machine: the blackboard shows these jobs waiting for you, by their agents' addresses."""

    step: Step
    waiting: dict[str, Call]


class Cfp(Content, frozen=True):
    """Machine to a job that has been waiting: there are idle machines to ask."""

    performative = "cfp"
    call: Call


class Request(Content, frozen=True):
    """Job to machine. `is_sure` says that the job was offered no other machine."""

    performative = "request"
    step: Step
    now: Time
    job: JobState
    priority: Exact
    offer: Offer
    is_sure: bool = False


class Decline(Content, frozen=True):
    """Job to the only machine that it was offered: I will not ask you."""

    performative = "refuse"
    step: Step
    offer: Offer


class Accept(Content, frozen=True):
    performative = "agree"
    step: Step
    operation: Operation


Why: TypeAlias = Literal["outranked", "refused", "avoided", "closed", "lacking", "left out"]
"""Why a job did not get a machine.

The machine preferred another job; or its policy refused; or the job's policy did not ask; or the machine's own time
does not fit its open hours just now; or a resource refused; or the job could not go along with the batch.
"""


class Reject(Content, frozen=True):
    """Machine to job. `other` is the job that the machine preferred, or the resource that it lacks."""

    performative = "refuse"
    step: Step
    why: Why
    other: str | None = None


class Rejection(Struct, frozen=True, array_like=True):
    machine: str
    why: Why
    other: str | None = None


class Outcome(Content, frozen=True):
    """Job to manager: the operation that I have won, or none if no machine is left, and where I was turned down."""

    step: Step
    operation: Operation | None = None
    rejections: tuple[Rejection, ...] = ()


class Holding(Content, frozen=True):
    """Machine to manager: I hold a request, but a job that is rejected elsewhere may still ask me."""

    step: Step


class Close(Content, frozen=True):
    """Manager to a machine that holds a request: no job is still asking, so decide."""

    step: Step


class Chosen(Content, frozen=True):
    """Machine to manager, at the end of a tentative negotiation: this is the job that I would take."""

    step: Step
    job: str


# Changing over ahead of a job


class Prepare(Content, frozen=True):
    """Manager to machine: the plan has you change over now, for this job that is not ready yet."""

    step: Step
    now: Time
    job: JobState
    terms: Terms


class Preparing(Content, frozen=True):
    """Machine to manager: the operation whose changeover I have begun, or none if a resource refused."""

    step: Step
    operation: Operation | None = None


# Resources


class Use(Struct, frozen=True, array_like=True, order=True):
    """One unit of a resource, at a machine until a time."""

    until: Time
    machine: str


class Claim(Content, frozen=True):
    """Machine to resource: I need these units from now on."""

    performative = "request"
    step: Step
    now: Time
    uses: tuple[Use, ...]


class Grant(Content, frozen=True):
    performative = "agree"
    step: Step


class Deny(Content, frozen=True):
    """Resource to machine: too few units are free, because of these uses."""

    performative = "refuse"
    step: Step
    uses: tuple[Use, ...]


# The end of an operation


class Wake(Content, frozen=True):
    """The manager's clock to a machine: the time that you named has come. `jobs` has your jobs' addresses."""

    step: Step
    now: Time
    jobs: dict[str, str]


class Inform(Content, frozen=True):
    """Machine to job: the sequel to an accept."""

    step: Step
    outcome: Literal["finished", "paused", "resumed"]
    operation: Operation


class Failure(Content, frozen=True):
    """Machine to job: the operation is lost."""

    performative = "failure"
    step: Step
    operation: Operation


class Report(Content, frozen=True):
    """Machine or resource to manager, in answer to a wake or a notice: the operations that have ended or are lost."""

    step: Step
    finished: tuple[Operation, ...] = ()
    lost: tuple[Operation, ...] = ()


# What operators and the floor have changed


class Notice(Content, frozen=True):
    """Manager to machine: you have broken down, are repaired or held, or the floor has corrected your state.

    `finished` are those of the machine's operations that the floor has reported done, and `jobs` has the addresses
    of the jobs that were on it. `shop` is there if the agent does not know the shop as it is now. A user's own agent
    heeds only the notices that name its `life`. With `stands_ready`, its operation waits for a report of its start.
    """

    step: Step
    machine: MachineState
    finished: tuple[Operation, ...] = ()
    jobs: dict[str, str] = field(default_factory=dict)
    shop: Shop | None = None
    life: str | None = None
    stands_ready: bool = False


class Amend(Content, frozen=True):
    """Manager to job: an operator or the floor has changed you. The job answers with its priorities."""

    step: Step
    job: JobState


class Recount(Content, frozen=True):
    """Manager to resource: work has ended at another time than was claimed, and these are the uses that stand."""

    step: Step
    uses: tuple[Use, ...]
