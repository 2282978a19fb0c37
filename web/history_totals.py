"""Running totals of a shop's history, which itself stays on disk."""

from collections import Counter

from msgspec import Struct, field
from msgspec.structs import replace

from ..protocols.state.views import Fact, Lost
from ..shop.events import Event
from ..shop.schedule import JobOutcome, Operation, Replan
from ..shop.ticks import Time


class HistoryTotals(Struct):
    """`serial` is that of the last fact counted. `worked` is by stage, and `events` by type."""

    worked: list[Time]
    serial: int = 0
    operations: int = 0
    lost: int = 0
    finished_jobs: int = 0
    late_jobs: int = 0
    plans: int = 0
    planning_seconds: float = 0.0
    events: Counter[str] = field(default_factory=Counter)

    def count(self, serial: int, fact: Fact) -> None:
        self.serial = serial
        if isinstance(fact, Operation):
            self.operations += 1
            self.worked[fact.stage] += fact.worked_until(fact.end)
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

    def copy(self) -> "HistoryTotals":
        return replace(self, worked=list(self.worked), events=self.events.copy())
