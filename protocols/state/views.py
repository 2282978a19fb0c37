"""What a live shop shows to people and to other systems."""

from collections.abc import Callable, Iterable
from functools import partial
from operator import eq
from typing import Literal, TypeAlias

from msgspec import Struct
from msgspec.structs import asdict

from ...shop.events import Event, Report
from ...shop.schedule import Downtime, JobOutcome, Operation, Replan
from ...shop.situation import Plan, Situation
from ...shop.ticks import Time


class SyncChanges(Struct, frozen=True):
    """The ids in an order list that are new, changed and unchanged, and those of unfinished jobs that it lacks."""

    new: tuple[str, ...] = ()
    changed: tuple[str, ...] = ()
    unchanged: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()

    def counts(self) -> dict[str, int]:
        return {name: len(ids) for name, ids in asdict(self).items()}


class Answer(Struct, frozen=True, omit_defaults=True):
    """The manager's word on an event. `text` says what happened, or why not.

    `before` and `after` are the planned makespans; `after` is None until the new plan is made. `id` is what an
    undo knows the event by. `counts` are those of a sync.
    """

    accepted: bool
    text: str
    at: Time = 0
    before: Time | None = None
    after: Time | None = None
    id: str = ""
    counts: dict[str, int] | None = None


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
    sync: SyncChanges | None = None


class Exchange(Struct, frozen=True):
    """One step of a negotiation between a job and a machine.

    A request has its `priority`. A reject has its `reason` in words, and the job that the machine `preferred`, if any.
    """

    at: Time
    kind: Literal["cfp", "request", "accept", "reject", "inform", "failure"]
    job: str
    machine: str
    priority: float | None = None
    preferred: str | None = None
    reason: str | None = None


class AgentView(Struct, frozen=True):
    """An agent's state, as named in its transition table, the reason for it in words, and its recent exchanges."""

    state: str
    why: str
    recent: tuple[Exchange, ...]


class Lost(Struct, frozen=True):
    """An operation whose work was lost: to a breakdown, or because its job was scrapped or sent back."""

    operation: Operation


class Slip(Struct, frozen=True):
    """On the real clock, an operation has strayed from the plan. It is late `by` so much, or early if that is below 0.

    An operation has one slip at most, however long it stays overdue.
    """

    at: Time
    machine: str
    job: str
    by: Time


class Retracted(Struct, frozen=True, omit_defaults=True):
    """Earlier facts that an undo or a rework takes back. `event` is the id of the event that is undone."""

    operations: tuple[Operation, ...] = ()
    lost: tuple[Lost, ...] = ()
    downtimes: tuple[Downtime, ...] = ()
    outcomes: tuple[JobOutcome, ...] = ()
    event: str | None = None

    @property
    def facts(self) -> tuple[Operation | Lost | Downtime | JobOutcome, ...]:
        return (*self.operations, *self.lost, *self.downtimes, *self.outcomes)


Fact: TypeAlias = Operation | Lost | Downtime | Event | Replan | JobOutcome | Slip | Retracted
"""One line of a shop's history. An Operation is a finished one; a Downtime is over; a JobOutcome's job has left."""


def standing(facts: Iterable[Fact]) -> list[Fact]:
    """The facts that have not been taken back. A report from the floor stays, even if it was undone."""
    kept: list[Fact] = []
    for fact in facts:
        if not isinstance(fact, Retracted):
            kept.append(fact)
            continue
        for each in fact.facts:
            _drop_latest(kept, partial(eq, each))
        if fact.event is not None:
            _drop_latest(kept, partial(_is_event, fact.event))
    return kept


def _is_event(id: str, fact: Fact) -> bool:
    return isinstance(fact, Event) and fact.id == id


def _drop_latest(facts: list[Fact], matches: Callable[[Fact], bool]) -> None:
    place = next((place for place in reversed(range(len(facts))) if matches(facts[place])), None)
    if place is not None and not isinstance(facts[place], Report):
        del facts[place]


class Trouble(Struct, frozen=True):
    """The shop cannot write its journal, cannot plan with its strategy, or lacks agents."""

    kind: Literal["write", "plan", "agents"]
    text: str


class PlanProgress(Struct, frozen=True):
    """A plan that is being made. `share` runs from 0 to 1, and is None if the strategy does not say."""

    strategy: str
    seconds: float
    share: float | None = None


class Live(Struct, frozen=True):
    """The present. `situation.now` is the last instant; `clock` has moved on since.

    `missing` names absent roles, and `away` the machines whose own agent is absent. `upcoming` is what the plan
    expects of the operations that have not started, by start.

    The last four are for the real clock. `overdue` gives the end that was expected on each machine that is past it.
    `unconfirmed` machines have a job that the agents put there, and that the floor has not said it started; under
    `confirm_starts` such a job only stands ready. While `starts_later`, the shop's `start` has not come.
    """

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
    away: tuple[str, ...] = ()
    troubles: tuple[Trouble, ...] = ()
    progress: PlanProgress | None = None
    upcoming: tuple[Operation, ...] = ()
    overdue: dict[str, Time] = {}
    unconfirmed: tuple[str, ...] = ()
    confirm_starts: bool = False
    starts_later: bool = False
