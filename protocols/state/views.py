"""What a live shop shows to people and to other systems."""

from typing import Literal, TypeAlias

from msgspec import Struct

from ...shop.events import Event
from ...shop.schedule import Downtime, JobOutcome, Operation, Replan
from ...shop.situation import Plan, Situation
from ...shop.ticks import Time


class Answer(Struct, frozen=True, omit_defaults=True):
    """The manager's word on an event. `text` says what happened, or why not.

    `before` and `after` are the planned makespans; `after` is None until the new plan is made.
    """

    accepted: bool
    text: str
    at: Time = 0
    before: Time | None = None
    after: Time | None = None


class Promise(Struct, frozen=True):
    """When a job was expected to finish, and when it would. None: it is new or gone, or waits for a repair."""

    job: str
    before: Time | None
    after: Time | None
    due: Time | None


class Preview(Struct, frozen=True):
    """What one strategy would make of an event. `changed` holds the jobs whose finish moves, and the new ones."""

    strategy: str
    text: str
    before: Time
    plan: Plan
    tardiness: Time
    changed: tuple[Promise, ...]


class Exchange(Struct, frozen=True):
    """One step of a negotiation between a job and a machine."""

    at: Time
    kind: Literal["cfp", "request", "accept", "reject", "inform", "failure"]
    job: str
    machine: str


class AgentView(Struct, frozen=True):
    """An agent's state, as named in its transition table, the reason for it in words, and its recent exchanges."""

    state: str
    why: str
    recent: tuple[Exchange, ...]


class Lost(Struct, frozen=True):
    """An operation that a breakdown interrupted."""

    operation: Operation


Fact: TypeAlias = Operation | Lost | Downtime | Event | Replan | JobOutcome
"""One line of a shop's history. An Operation is a finished one; a Downtime is over; a JobOutcome's job has left."""


class Live(Struct, frozen=True):
    """The present. `situation.now` is the last instant; `clock` has moved on since. `missing` names absent roles."""

    situation: Situation
    clock: Time
    real: bool
    speed: float
    paused: bool
    strategy: str
    strategies: tuple[str, ...]
    planning: bool
    downtimes: tuple[Downtime, ...]
    missing: tuple[str, ...]
    messages: int
