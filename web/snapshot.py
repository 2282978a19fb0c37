"""One consistent look at a live shop: its present, its forecast, and the figures that follow from them."""

from collections import Counter
from typing import TypeAlias

from msgspec import Struct
from msgspec.structs import replace

from ..formats.charts.figures import use_by_stage, worked_by_stage
from ..protocols.state.views import Live
from ..scheduling.bounds import lower_bound
from ..scheduling.forecast import forecast
from ..shop.schedule import Operation
from ..shop.situation import JobState, Plan, Situation
from ..shop.ticks import NEVER, Time
from .history_totals import HistoryTotals

Step: TypeAlias = tuple[str, int]
"""A job and a stage."""


class Forecast(Struct, frozen=True):
    """What follows from a situation alone.

    `work_left` is by stage, for each machine that awaits no repair. At the `stopped` stages all machines await one.
    """

    jobs: dict[str, JobState]
    unstarted: dict[Step, Operation]
    blocked: frozenset[str]
    makespan: Time
    lower_bound: Time
    late_jobs: int
    work_left: list[Time]
    stopped: frozenset[int]

    @classmethod
    def of(cls, situation: Situation) -> "Forecast":
        shop, plan = situation.shop, forecast(situation, situation.plan.priorities)
        jobs = {state.job.id: state for state in situation.jobs}
        running = {(state.job.id, state.stage) for state in situation.jobs if state.operation}
        unstarted = {(each.job, each.stage): each for each in plan.operations if (each.job, each.stage) not in running}
        dues = {job: state.job.due for job, state in jobs.items() if state.job.due is not None and not state.cancelled}
        late = {each.job for each in plan.operations if each.end > dues.get(each.job, each.end)}
        work = _work_left(situation, plan)
        usable = Counter(shop.stage_of[each.name] for each in situation.machines if each.down_until != NEVER)
        work_left = [total // max(usable[stage], 1) for stage, total in enumerate(work)]
        stopped = frozenset(stage for stage in range(len(work)) if not usable[stage])
        bound = lower_bound(situation)
        return cls(jobs, unstarted, frozenset(plan.blocked), plan.makespan, bound, len(late), work_left, stopped)

    @property
    def bottleneck(self) -> int | None:
        """The stage with the most work left for each of its machines. A stopped stage with work goes before all."""
        busy = [stage for stage, work in enumerate(self.work_left) if work]
        return max(busy, key=lambda stage: (stage in self.stopped, self.work_left[stage]), default=None)


def _work_left(situation: Situation, plan: Plan) -> list[Time]:
    """By stage: what the plan expects, and what it leaves out because the job is blocked."""
    shop, blocked = situation.shop, set(plan.blocked)
    work = worked_by_stage(shop, plan.operations, situation.now, NEVER)
    planned = {(each.job, each.stage) for each in plan.operations}
    for state in (each for each in situation.jobs if each.job.id in blocked):
        for stage in range(state.stage, len(work)):
            if (state.job.id, stage) not in planned:
                work[stage] += shop.least_time(state.job, stage)
    return work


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
        until_now = (replace(each, end=live.clock) for each in running if not stands_ready(live, each.machine))
        under_way = worked_by_stage(situation.shop, until_now, 0, live.clock)
        worked = [past + present for past, present in zip(totals.worked, under_way, strict=True)]
        queues = [waiting[stage] for stage in range(len(worked))]
        use = use_by_stage(situation.shop, worked, live.clock, totals.added)
        return cls(version, taken, live, totals, forecast, running, queues, use)


def running_operations(situation: Situation) -> list[Operation]:
    return [operation for machine in situation.machines for operation in machine.operations]


def stands_ready(live: Live, machine: str) -> bool:
    """Whether the machine has accepted a job, and the floor has yet to confirm its start."""
    return live.confirm_starts and machine in live.unconfirmed
