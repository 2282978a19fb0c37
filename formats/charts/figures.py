"""The figures that sum up a result."""

from collections.abc import Iterable, Sequence
from functools import cache

from msgspec import Struct

from ...shop.events import Done
from ...shop.hours import OpenHours
from ...shop.model import Shop
from ...shop.schedule import JobOutcome, Operation, Replan, Result
from ...shop.ticks import Time, show
from .closed_time import closed_within
from .wording import counted, describe, listed

CAUSES = {"start": "First plan", "slip": "The floor slipped from the plan"}


class Disruption(Struct, frozen=True):
    """A new plan, the one that it replaced, and what led to it."""

    what: str
    before: Replan
    after: Replan

    @property
    def cost(self) -> Time:
        return self.after.planned_makespan - self.before.planned_makespan


def disruptions(result: Result) -> list[Disruption]:
    """One for each plan but the first. A plan answers the events since the plan before it."""
    events = sorted((event for event in result.events if not isinstance(event, Done)), key=lambda event: event.at)
    found = []
    answered = 0
    for index, replan in enumerate(result.replans):
        told = []
        while answered < len(events) and events[answered].at <= replan.at:
            told.append(describe(events[answered], result.shop.calendar))
            answered += 1
        told = told or [CAUSES.get(cause, cause) for cause in replan.causes]
        if index:
            rest = f"; and {counted(len(told) - 3, 'more event')}" if len(told) > 3 else ""
            found.append(Disruption("; ".join(told[:3]) + rest, result.replans[index - 1], replan))
    return found


def outstanding(result: Result) -> list[Operation]:
    """What the latest plan expects and has not finished yet: nothing, unless the shop is still at work."""
    unfinished = {outcome.job.id for outcome in result.jobs if outcome.finish is None and not outcome.cancelled}
    if not unfinished or not result.replans:
        return []
    finished = {(operation.job, operation.stage) for operation in result.operations}
    planned = result.replans[-1].operations
    return [each for each in planned if each.job in unfinished and (each.job, each.stage) not in finished]


def worked_by_stage(shop: Shop, operations: Iterable[Operation]) -> list[Time]:
    """Changeovers count as work, and pauses do not."""
    worked = [0] * len(shop.stages)
    for operation in operations:
        worked[operation.stage] += operation.worked_until(operation.end)
    return worked


def use_by_stage(shop: Shop, worked: Sequence[Time], until: Time) -> list[float]:
    """The share of its machines' open time that each stage has worked."""

    @cache
    def open_time(hours: OpenHours) -> Time:
        return until - closed_within(hours, 0, until)

    capacities = (sum(open_time(shop.hours[machine]) for machine in stage.machines) for stage in shop.stages)
    return [min(1.0, work / capacity) if capacity else 0.0 for work, capacity in zip(worked, capacities, strict=True)]


def stage_use(result: Result) -> list[float]:
    return use_by_stage(result.shop, worked_by_stage(result.shop, result.operations), result.makespan)


def late_jobs(result: Result) -> list[JobOutcome]:
    """The latest first."""
    return sorted((outcome for outcome in result.jobs if outcome.lateness), key=lambda outcome: -outcome.lateness)


def headlines(result: Result) -> list[tuple[str, str, str]]:
    """The main figures, each as a label, a value and a remark."""
    calendar = result.shop.calendar
    lines = [_makespan(result)]
    if calendar.start is not None:
        lines.append(("Finish", calendar.show(result.makespan), f"from {calendar.show(0)}"))
    if any(outcome.job.due is not None for outcome in result.jobs):
        late = [outcome.job.id for outcome in late_jobs(result)]
        remark = f"{counted(len(late), 'job')} late: {listed(late)}" if late else "no job is late"
        lines.append(("Tardiness", _amount(result.tardiness, result.shop), remark))
    if result.shop.objective == "flow-time":
        lines.append(("Flow time", _amount(result.flow_time, result.shop), "weighted, over all jobs"))
    lost = f", {len(result.interrupted):,} lost" if result.interrupted else ""
    lines.append(("Jobs", f"{len(result.jobs):,}", counted(len(result.operations), "operation") + lost))
    if result.blocked:
        lines.append(("Blocked", f"{len(result.blocked):,}", f"waiting for a repair: {listed(result.blocked)}"))
    effort = f"{counted(len(result.replans), 'plan')}, {counted(result.messages, 'message')}"
    return [*lines, ("Strategy", result.strategy, effort)]


def _amount(time: Time, shop: Shop) -> str:
    """Only a shop with dates is sure to have stated its unit."""
    return show(time) if shop.calendar.start is None else f"{show(time)} {shop.calendar.unit}s"


def _makespan(result: Result) -> tuple[str, str, str]:
    makespan, bound = result.makespan, result.lower_bound
    if outstanding(result):
        remark = f"so far; the plan ends at {show(result.replans[-1].planned_makespan)}"
    elif result.blocked or makespan < bound:
        remark = "so far; work is left"
    elif makespan == bound or _proven(result):
        remark = "optimal"
    elif bound:
        gap = (makespan - bound) / bound
        remark = f"{f'{gap:.1%}' if gap >= 0.0005 else 'under 0.1%'} above the lower bound of {show(bound)}"
    else:
        remark = ""
    return "Makespan", _amount(makespan, result.shop), remark


def _proven(result: Result) -> bool:
    """A proof for a later plan says nothing of the work that was done before it."""
    return result.shop.objective == "makespan" and len(result.replans) == 1 and result.replans[0].optimal
