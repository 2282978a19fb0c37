"""How the manager has things written down, and what it does while the disk will not take them."""

from collections.abc import Callable

from ..roles.base import Record, Role, Tell
from ..state.blackboard import Blackboard
from ..state.entries import Entry, Paced
from ..state.history import Batch
from ..state.views import Fact
from .steps import Task, until

_ENTRIES_A_SNAPSHOT = 200


class Recorder:
    """`written` counts the batches, the paced clock's readings aside."""

    def __init__(self, manager: Role, on_failure: Callable[[str], None]) -> None:
        self.written = 0
        self._manager, self._on_failure = manager, on_failure
        self._since_snapshot = 0
        self._is_failing = False
        self._ticks = 0

    def attempt(self, batch: Batch) -> Task[bool]:
        outcome: list[str | None] = []
        self._manager.do(Record(batch, outcome.append))
        yield from until(lambda: outcome)
        failure = outcome[0]
        if self._is_failing != (failure is not None):
            self._is_failing = failure is not None
            self._manager.do(Tell(f"{failure} The shop waits." if failure else "The journal can be written again."))
        if failure is None:
            self.written += 1
            self._since_snapshot = 0 if batch.snapshot else self._since_snapshot + 1
        else:
            self._on_failure(failure)
        return failure is None

    def insist(self, board: Blackboard, entry: Entry, facts: list[Fact]) -> Task[None]:
        """For an entry that is on the blackboard already: the shop goes no further until it is written."""
        batch = Batch(entry, facts, snapshot=board if self._since_snapshot >= _ENTRIES_A_SNAPSHOT else None)
        while not (yield from self.attempt(batch)):
            ticks = self._ticks
            while ticks == self._ticks:
                yield

    def note(self, board: Blackboard, pace: Paced) -> None:
        """Nothing depends on the pace, so a failure is passed over. A shop with no work writes nothing else."""
        self._since_snapshot += 1
        is_due = self._since_snapshot >= 2 * _ENTRIES_A_SNAPSHOT and not self._is_failing
        if is_due:
            self._since_snapshot = 0
        self._manager.do(Record(Batch(pace, [], snapshot=board.copy() if is_due else None), lambda failure: None))

    def on_tick(self) -> None:
        self._ticks += 1
