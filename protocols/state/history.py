"""What the manager hands over to be kept, and what it may ask of the past. The past is not held in its memory."""

from collections.abc import Collection, Sequence
from typing import Protocol

from msgspec import Struct
from msgspec.structs import replace

from ...shop.events import Event
from ...shop.schedule import JobOutcome, Replan
from ...shop.ticks import Time
from .blackboard import Blackboard
from .entries import Entry
from .views import Fact, Retracted

PLANS_IN_FULL = 25
"""How many of the latest plans a result shows with all their operations."""

ENTRIES_TO_UNDO = 5000
"""On the real clock, at least this many entries are kept for an undo to play again. A report takes about three."""


class Receipt(Struct, frozen=True):
    """The answer that an operator's key has been given, and a digest of the event that came with it."""

    key: str
    digest: str
    accepted: bool
    text: str
    at: Time = 0
    before: Time = 0
    counts: dict[str, int] | None = None


class Batch(Struct, frozen=True):
    """Written all or not at all. A `snapshot` is the blackboard after `entry`, and makes earlier entries needless."""

    entry: Entry
    facts: list[Fact]
    receipt: Receipt | None = None
    snapshot: Blackboard | None = None


class History(Protocol):
    def write(self, batch: Batch) -> None:
        """Called by the driver alone. Raises RunError if nothing could be written."""

    def receipt(self, key: str) -> Receipt | None: ...

    def outcome(self, job: str) -> JobOutcome | None:
        """How a job left the shop; None if it has not."""

    def all_facts(self) -> list[Fact]: ...

    def event(self, id: str) -> Event | None:
        """The event that was recorded under this id, if an undo can still reach it."""

    def trail(self, ids: Collection[str]) -> tuple[Blackboard, Sequence[Entry]] | None:
        """A blackboard from before all these events, and the entries since, plans aside. None if that is not kept."""


class MemoryHistory:
    """For runs that need not outlive their process. Nothing can be undone in them."""

    def __init__(self) -> None:
        self._facts: list[Fact] = []
        self._receipts: dict[str, Receipt] = {}
        self._outcomes: dict[str, JobOutcome] = {}
        self._plans: list[tuple[int, Replan]] = []

    def write(self, batch: Batch) -> None:
        if batch.receipt:
            self._receipts[batch.receipt.key] = batch.receipt
        for fact in batch.facts:
            if isinstance(fact, JobOutcome):
                self._outcomes[fact.job.id] = fact
            elif isinstance(fact, Retracted):
                for outcome in fact.outcomes:
                    del self._outcomes[outcome.job.id]
            elif isinstance(fact, Replan):
                self._plans.append((len(self._facts), fact))
            self._facts.append(fact)
        while len(self._plans) > PLANS_IN_FULL:
            place, replan = self._plans.pop(0)
            self._facts[place] = replace(replan, operations=())

    def receipt(self, key: str) -> Receipt | None:
        return self._receipts.get(key)

    def outcome(self, job: str) -> JobOutcome | None:
        return self._outcomes.get(job)

    def all_facts(self) -> list[Fact]:
        return list(self._facts)

    def event(self, id: str) -> None:
        return None

    def trail(self, ids: Collection[str]) -> None:
        return None
