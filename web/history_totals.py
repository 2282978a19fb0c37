"""Running totals of a shop's history, which itself stays on disk."""

from collections import Counter

from msgspec import Struct, field
from msgspec.structs import replace

from ..formats.charts.figures import worked_by_stage
from ..protocols.state.views import Fact, Lost, Retracted
from ..shop.events import AddMachine, Event
from ..shop.model import Shop
from ..shop.schedule import JobOutcome, Operation, Replan
from ..shop.ticks import NEVER, Time


class HistoryTotals(Struct):
    """`serial` is that of the last fact counted. `worked` is by stage, `events` by type, and `added` by new machine.

    The counts never fall, as Prometheus requires. What was taken back is counted apart, in the `retracted_` ones.
    """

    worked: list[Time]
    serial: int = 0
    operations: int = 0
    lost: int = 0
    finished_jobs: int = 0
    late_jobs: int = 0
    retracted_operations: int = 0
    retracted_jobs: int = 0
    retracted_late_jobs: int = 0
    plans: int = 0
    planning_seconds: float = 0.0
    events: Counter[str] = field(default_factory=Counter)
    added: dict[str, Time] = {}
    last_starts: dict[str, Time] = {}
    """The start of each machine's latest operation. Another with that start is of the same batch."""

    def count(self, serial: int, fact: Fact, shop: Shop) -> None:
        self.serial = serial
        if isinstance(fact, Retracted):
            self._take_back(fact, shop)
        elif isinstance(fact, Operation):
            self.operations += 1
            if self.last_starts.get(fact.machine) != fact.start:
                self.last_starts[fact.machine] = fact.start
                self._add_work(fact, shop, 1)
        elif isinstance(fact, Lost):
            self.lost += 1
        elif isinstance(fact, JobOutcome):
            self.finished_jobs += not fact.cancelled
            self.late_jobs += fact.lateness > 0
        elif isinstance(fact, Replan):
            self.plans += 1
            self.planning_seconds += fact.seconds
        elif isinstance(fact, Event):
            self.events[fact.type] += 1
            if isinstance(fact, AddMachine):
                self.added[fact.machine] = fact.at

    def _take_back(self, retracted: Retracted, shop: Shop) -> None:
        self.retracted_operations += len(retracted.operations)
        for operation in {(each.machine, each.start): each for each in retracted.operations}.values():
            self.last_starts.pop(operation.machine, None)
            self._add_work(operation, shop, -1)
        for outcome in retracted.outcomes:
            self.retracted_jobs += not outcome.cancelled
            self.retracted_late_jobs += outcome.lateness > 0

    def _add_work(self, operation: Operation, shop: Shop, sign: int) -> None:
        if operation.machine in shop.stage_of:  # an undo may have taken a new machine away again
            self.worked[operation.stage] += sign * worked_by_stage(shop, [operation], 0, NEVER)[operation.stage]

    def copy(self) -> "HistoryTotals":
        return replace(self, worked=list(self.worked), events=self.events.copy(), added=dict(self.added))
