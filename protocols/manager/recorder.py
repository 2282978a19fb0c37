"""How the manager has things written down, and what it does while the disk will not take them."""

from collections.abc import Callable

from ..roles.base import Record, Role, Tell
from ..state.blackboard import Blackboard
from ..state.entries import Entry, Paced, Skipped
from ..state.history import Batch
from ..state.views import Fact
from .steps import Task, until

_ENTRIES_A_SNAPSHOT = 200
_TICKS_BETWEEN_PROBES = 6


class Recorder:
    """`failure` says why the latest write failed, and `on_failure` hears of each one.

    `written` counts the batches, the paced clock's readings aside.
    """

    def __init__(self, manager: Role) -> None:
        self.written = 0
        self.failure: str | None = None
        self.is_writing = False
        self.on_failure: Callable[[str], None] = lambda failure: None
        self._manager = manager
        self._since_snapshot = 0
        self._ticks = self._failed_at = 0

    def attempt(self, batch: Batch) -> Task[bool]:
        outcome: list[str | None] = []
        self._manager.do(Record(batch, outcome.append))
        yield from until(lambda: outcome)
        self._on_outcome(outcome[0])
        if outcome[0] is None:
            self.written += 1
            self._since_snapshot = 0 if batch.snapshot else self._since_snapshot + 1
        return outcome[0] is None

    def insist(self, board: Blackboard, entry: Entry, facts: list[Fact]) -> Task[None]:
        """For an entry that is on the blackboard already: the shop goes no further until it is written."""
        batch = Batch(entry, facts, snapshot=board if self._since_snapshot >= _ENTRIES_A_SNAPSHOT else None)
        self.is_writing = True
        while not (yield from self.attempt(batch)):
            ticks = self._ticks
            while ticks == self._ticks:
                yield
        self.is_writing = False

    def note(self, board: Blackboard, pace: Paced) -> None:
        """Nothing depends on the pace, so a failed write is not repeated. A shop with no work writes nothing else."""
        self._since_snapshot += 1
        is_due = self._since_snapshot >= 2 * _ENTRIES_A_SNAPSHOT and not self.is_writing
        if is_due:
            self._since_snapshot = 0
        batch = Batch(pace, [], snapshot=board.copy() if is_due else None)
        self._manager.do(Record(batch, lambda failure: self._on_outcome(failure) if failure else None))

    def on_tick(self) -> None:
        """A shop with nothing to write must still find out when the disk has room again."""
        self._ticks += 1
        if self.failure and not self.is_writing and self._ticks - self._failed_at >= _TICKS_BETWEEN_PROBES:
            self._manager.do(Record(Batch(Skipped(), []), self._on_outcome))

    def _on_outcome(self, failure: str | None) -> None:
        if bool(failure) != bool(self.failure):
            self._manager.do(Tell(f"{failure} The shop waits." if failure else "The journal can be written again."))
        self.failure = failure
        if failure:
            self._failed_at = self._ticks
            self.on_failure(failure)
