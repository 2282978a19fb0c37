"""The figures that sum up a result."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import astuple

from ...shop.calendar import Calendar
from ...shop.events import AddMachine, Report
from ...shop.hours import OpenHours
from ...shop.model import Shop
from ...shop.schedule import JobOutcome, Operation, Replan, Result
from ...shop.ticks import Time
from .open_time import open_time
from .wording import counted, describe, listed, seen_from, signed

_FAR_FROM_BOUND = {"makespan": 1.05, "tardiness": 1.1, "flow-time": 1.4}
"""So many times its bound is far. The bound on flow time lies a quarter below even the best plans that are known."""

CAUSES = {"start": "First plan", "slip": "The floor slipped from the plan"}


class Headline(NamedTuple):
    label: str
    value: str
    remark: str


class Disruption(Struct, frozen=True):
    """A new plan, the one that it replaced, and what led to it."""

    what: str
    before: Replan
    after: Replan

    @property
    def cost(self) -> Time | None:
        """None if either plan leaves out blocked work, so that their makespans cannot be compared."""
        if self.before.blocked or self.after.blocked:
            return None
        return self.after.planned_makespan - self.before.planned_makespan

    @property
    def is_costly(self) -> bool:
        return self.after.blocked > self.before.blocked or (self.cost or 0) > 0

    def cost_in_words(self, calendar: Calendar) -> str:
        if self.cost is not None:
            return signed(self.cost, calendar)
        return f"{counted(self.after.blocked, 'job')} blocked" if self.after.blocked else "work goes on"

    def finishes(self, calendar: Calendar) -> tuple[str, str]:
        """When the work was to end before the disruption, and after it. A day that stays the same is named once."""
        before, after = self.before.planned_makespan, self.after.planned_makespan
        if self.before.blocked:
            return "unknown", "unknown" if self.after.blocked else calendar.show(after)
        return calendar.show(before), "unknown" if self.after.blocked else seen_from(calendar, before, after)


def disruptions(result: Result) -> list[Disruption]:
    """One for each plan but the first. A plan answers the events since the plan before it."""
    events = sorted((event for event in result.events if not isinstance(event, Report)), key=lambda event: event.at)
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


def worked_by_stage(shop: Shop, operations: Iterable[Operation], start: Time, end: Time) -> list[Time]:
    """The machine time that these operations take between two instants. A batch counts once.

    Changeovers count as work. Pauses do not, nor does closed time, through which a real floor may leave a job.
    """
    worked = [0] * len(shop.stages)
    for operation in {(each.machine, each.start): each for each in operations}.values():
        hours = shop.hours[operation.machine]
        spans = (operation.start, operation.end), *operation.pauses
        whole, *pauses = (open_time(hours, max(first, start), min(last, end)) for first, last in spans)
        worked[operation.stage] += whole - sum(pauses)
    return worked


def use_by_stage(shop: Shop, worked: Sequence[Time], until: Time, added: Mapping[str, Time]) -> list[float]:
    """The share of its machines' open time that each stage has worked. `added` says when new machines came."""

    @cache
    def open_since(hours: OpenHours, since: Time) -> Time:
        return open_time(hours, since, until)

    capacities = (sum(open_since(shop.hours[m], added.get(m, 0)) for m in stage.machines) for stage in shop.stages)
    return [min(1.0, work / capacity) if capacity else 0.0 for work, capacity in zip(worked, capacities, strict=True)]


def stage_use(result: Result) -> list[float]:
    added = {event.machine: event.at for event in result.events if isinstance(event, AddMachine)}
    worked = worked_by_stage(result.shop, result.operations, 0, result.makespan)
    return use_by_stage(result.shop, worked, result.makespan, added)


def late_jobs(result: Result) -> list[JobOutcome]:
    """The latest first."""
    return sorted((outcome for outcome in result.jobs if outcome.lateness), key=lambda outcome: -outcome.lateness)


def headlines(result: Result) -> list[Headline]:
    """The main figures."""
    calendar = result.shop.calendar
    lines = [_makespan(result)]
    if calendar.start is not None:
        lines.append(Headline("Finish", calendar.show(result.makespan), f"from {calendar.show(0)}"))
    if any(outcome.job.due is not None for outcome in result.jobs):
        late = [outcome.job.id for outcome in late_jobs(result)]
        remark = f"{counted(len(late), 'job')} late: {listed(late)}" if late else "no job is late"
        lines.append(_sum(result, "tardiness", remark))
    if result.shop.objective == "flow-time":
        lines.append(_sum(result, "flow-time", "weighted, over all jobs"))
    lost = f", {len(result.interrupted):,} lost" if result.interrupted else ""
    lines.append(Headline("Jobs", f"{len(result.jobs):,}", counted(len(result.operations), "operation") + lost))
    if result.blocked:
        lines.append(Headline("Blocked", f"{len(result.blocked):,}", f"no machine can do {listed(result.blocked)}"))
    if waits := result.overdue_waits:
        job, stage, by = astuple(max(waits, key=lambda wait: wait.by))
        worst = f"most of all {job} for {result.shop.stages[stage].name}, by {calendar.show_duration(by)}"
        lines.append(Headline("Waits gone over", f"{len(waits):,}", worst))
    effort = f"{counted(len(result.replans), 'plan')}, {counted(result.messages, 'message')}"
    lines.append(Headline("Strategy", result.strategy, effort))
    # With dates, each duration is written with its unit.
    return lines if calendar.start else [*lines, Headline("Times in", f"{calendar.unit}s", "")]


def advice(result: Result) -> str:
    """Points to `search` if another strategy has ended far from the objective's lower bound. Otherwise empty."""
    value, bound = _against_bound(result, result.shop.objective)
    is_far = bound is not None and value > bound * _FAR_FROM_BOUND[result.shop.objective]
    if result.strategy == "search" or not is_far or _is_partial(result):
        return ""
    aim = result.shop.objective.replace("-", " ")
    return f"The {aim} is far from its lower bound. --strategy search --seconds 10 may find a better plan."


def _is_partial(result: Result) -> bool:
    return result.real or any(outcome.finish is None and not outcome.cancelled for outcome in result.jobs)


def _against_bound(result: Result, objective: str) -> tuple[Time, Time | None]:
    """A figure and its lower bound. A sum has one only if it is the shop's objective."""
    if objective == "makespan":
        return result.makespan, result.lower_bound
    value = result.tardiness if objective == "tardiness" else result.flow_time
    return value, result.objective_bound if objective == result.shop.objective else None


def _gap(result: Result, objective: str) -> str:
    """A proof for a later plan says nothing of the work that was done before it."""
    value, bound = _against_bound(result, objective)
    proven = objective == result.shop.objective and len(result.replans) == 1 and result.replans[0].optimal
    if bound is None or value < bound:
        return ""
    if value == bound or proven:
        return "optimal"
    if not bound or objective == "tardiness":  # that bound is often so weak that a share would only alarm
        return f"the lower bound is {result.shop.calendar.show_duration(bound)}"
    gap = (value - bound) / bound
    share = f"{gap:.1%}" if gap >= 0.0005 else "under 0.1%"
    return f"{share} above the lower bound of {result.shop.calendar.show_duration(bound)}"


def _sum(result: Result, objective: str, remark: str) -> Headline:
    value = result.shop.calendar.show_duration(_against_bound(result, objective)[0])
    gap = "" if _is_partial(result) else _gap(result, objective)
    return Headline(objective.replace("-", " ").capitalize(), value, f"{remark}; {gap}" if gap else remark)


def _makespan(result: Result) -> Headline:
    calendar = result.shop.calendar
    if outstanding(result):
        remark = f"so far; the plan ends at {calendar.show(result.replans[-1].planned_makespan)}"
    elif result.blocked or result.makespan < result.lower_bound:
        remark = "so far; work is left"
    elif result.real:
        remark = "as the floor reported it"
    else:
        remark = _gap(result, "makespan")
    return Headline("Makespan", calendar.show_duration(result.makespan), remark)
