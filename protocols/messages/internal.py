"""What the shop's own agents say to each other. Times are ticks. None of this is public."""

from typing import ClassVar, Literal, TypeAlias

from msgspec import Struct

from ...shop.model import Job, Shop, StageTime
from ...shop.replanning import Manner
from ...shop.schedule import Operation
from ...shop.situation import MachineState, Options, Plan, Situation
from ...shop.ticks import Time

Step: TypeAlias = tuple[int, int]
"""The manager's epoch and a count. Each conversation belongs to one step, and a later step supersedes it."""


class Content(Struct, frozen=True, omit_defaults=True, tag_field="type", tag=str.lower):
    performative: ClassVar[str] = "inform"
    protocol: ClassVar[str] = "fipa-request"


class NotUnderstood(Content, frozen=True, tag="not-understood"):
    performative = "not-understood"
    text: str


# Negotiation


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


# Planning


class PlanRequest(Content, frozen=True):
    """Manager to strategy. `agents` are the addresses of the situation's jobs."""

    performative = "request"
    protocol = "flowshop-plan"
    step: Step
    strategy: str
    options: Options
    situation: Situation
    agents: dict[str, str]
    manner: Manner = Manner()


class CancelPlan(Content, frozen=True, tag="cancel-plan"):
    """Manager to strategy: an event has overtaken this request, so stop working on it."""

    performative = "cancel"
    protocol = "flowshop-plan"
    step: Step


class Planned(Content, frozen=True):
    """Strategy to manager: the priority update for the blackboard."""

    protocol = "flowshop-plan"
    step: Step
    plan: Plan


class Unplanned(Content, frozen=True):
    performative = "failure"
    protocol = "flowshop-plan"
    step: Step
    text: str


class Priority(Content, frozen=True):
    """Strategy to job: its rank at each stage, and the machines that the plan names, if any."""

    protocol = "flowshop-plan"
    step: Step
    ranks: tuple[int, ...]
    machines: tuple[str | None, ...] = ()


class Cue(Content, frozen=True):
    """Manager to the operator that plays the scenario: the time of this event has come."""

    number: int


# Hosting


class Thinking(Struct, frozen=True, omit_defaults=True):
    """The request that the strategy is working on, the share of it that is done, and whether it is compiling."""

    step: Step
    share: float | None = None
    is_compiling: bool = False


class Heartbeat(Content, frozen=True):
    """Host or strategy to manager. `sent` counts the messages of its process, if that is not the manager's."""

    protocol = "flowshop-hosting"
    sent: int = 0
    thinking: Thinking | None = None


class AgentSpec(Struct, frozen=True, omit_defaults=True):
    """What a new agent starts from: a job and its running operation, or a machine."""

    address: str
    job: Job | None = None
    operation: Operation | None = None
    machine: MachineState | None = None


class Assign(Content, frozen=True):
    """Manager to host: start these agents and stop those. A term's first one brings the shop, and ends the last."""

    performative = "request"
    protocol = "flowshop-hosting"
    term: Step
    serial: int
    shop: Shop | None = None
    start: tuple[AgentSpec, ...] = ()
    stop: tuple[str, ...] = ()


class Hosted(Content, frozen=True):
    protocol = "flowshop-hosting"
    term: Step
    serial: int
