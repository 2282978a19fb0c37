"""One consistent look at a live shop: its present, its forecast, and the figures that follow from them."""

from collections import Counter
from typing import TypeAlias

from msgspec import Struct

from ..formats.charts.figures import use_by_stage, worked_by_stage
from ..protocols.state.views import Live
from ..scheduling.bounds import lower_bound
from ..scheduling.forecast import forecast
from ..shop.schedule import Operation
from ..shop.situation import JobState, Situation
from ..shop.ticks import NEVER, Time
from .history_totals import HistoryTotals

Step: TypeAlias = tuple[str, int]
"""A job and a stage."""


class Forecast(Struct, frozen=True):
    """What follows from a situation alone. `work_left` is by stage, for each machine that awaits no repair."""

    jobs: dict[str, JobState]
    unstarted: dict[Step, Operation]
    blocked: frozenset[str]
    makespan: Time
    lower_bound: Time
    late_jobs: int
    work_left: list[Time]

    @classmethod
    def of(cls, situation: Situation) -> "Forecast":
        shop, plan = situation.shop, forecast(situation, situation.plan.priorities)
        jobs = {state.job.id: state for state in situation.jobs}
        running = {(state.job.id, state.stage) for state in situation.jobs if state.operation}
        unstarted = {(each.job, each.stage): each for each in plan.operations if (each.job, each.stage) not in running}
        dues = {job: state.job.due for job, state in jobs.items() if state.job.due is not None and not state.cancelled}
        late = {each.job for each in plan.operations if each.end > dues.get(each.job, each.end)}
        work = worked_by_stage(shop, plan.operations)
        for each in plan.operations:
            if each.start < situation.now:
                work[each.stage] -= each.worked_until(situation.now)
        usable = Counter(shop.stage_of[each.name] for each in situation.machines if each.down_until != NEVER)
        work_left = [total // max(usable[stage], 1) for stage, total in enumerate(work)]
        bound = lower_bound(situation)
        return cls(jobs, unstarted, frozenset(plan.blocked), plan.makespan, bound, len(late), work_left)

    @property
    def bottleneck(self) -> int | None:
        """The stage with the most work left for each of its machines."""
        return self.work_left.index(max(self.work_left)) if any(self.work_left) else None


class Snapshot(Struct, frozen=True):
    """`version` is the access's when `live` and `totals` were read, and `taken` is the event loop's time then."""

    version: int
    taken: float
    live: Live
    totals: HistoryTotals
    forecast: Forecast
    running: list[Operation]
    queues: list[int]
    use: list[float]

    @classmethod
    def of(
        cls, version: int, taken: float, live: Live, totals: HistoryTotals, earlier: "Snapshot | None"
    ) -> "Snapshot":
        """Slow, so it is called in a thread. If only the clock has moved, the earlier forecast still holds."""
        situation = live.situation
        forecast = earlier.forecast if earlier and earlier.live.situation == situation else Forecast.of(situation)
        running = running_operations(situation)
        waiting = Counter(state.stage for state in situation.jobs if not state.operation and state.ready <= live.clock)
        worked = list(totals.worked)
        for operation in running:
            worked[operation.stage] += operation.worked_until(max(live.clock, operation.start))
        queues = [waiting[stage] for stage in range(len(worked))]
        use = use_by_stage(situation.shop, worked, live.clock)
        return cls(version, taken, live, totals, forecast, running, queues, use)


def running_operations(situation: Situation) -> list[Operation]:
    return [machine.operation for machine in situation.machines if machine.operation]
