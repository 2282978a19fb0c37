"""Verifies any schedule against its scenario.

It takes the model's data, but none of the rules that schedulers and agents share, so that a mistake in those cannot
vouch for itself. It asks only whether a schedule is feasible: no strategy needs to have chosen it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from msgspec.structs import replace

from .. import events as e
from ..model import Job, Running, Shop
from ..scenario import Scenario
from ..ticks import NEVER, UNIT, Time, show
from ..zones import scenario_in
from .jobs import Attempt, Journey
from .replay import Replay
from .reports import report_faults, standing
from .stated_schedule import Entry, LiveRecord, Schedule


def check(scenario: Scenario, schedule: Schedule) -> list[str]:
    """One sentence for each fault, or none if the schedule is right."""
    live = schedule.live
    if live and live.calendar.zone != scenario.shop.calendar.zone:
        scenario = scenario_in(scenario, live.calendar.zone)
    is_complete, reports = live is None or live.complete, live.reports if live else None
    shop, events = _shop_and_events(scenario, live)
    journeys = _journeys(shop, scenario.jobs, events)
    faults, attempts = [], []
    for entries, lost in ((schedule.operations, False), (schedule.interrupted, True)):
        for entry in entries:
            attempt = Attempt(entry, shop.stage_of.get(entry.machine, -1), lost)
            if fault := _nonsense(attempt, shop, journeys):
                faults.append(f"{attempt}: {fault}.")
            else:
                attempts.append(attempt)
    if reports is not None:
        faults += report_faults(attempts, reports, is_complete)
    for job in _mark_inherited(shop, scenario.jobs, events if reports is None else (), attempts):
        if job.running and is_complete and reports is None:
            faults.append(
                f"{job.id}: it is running on {job.running.machine} at the start, but has no operation there from 0."
            )

    replay = Replay(shop, journeys, events, schedule)
    replay.play(attempts)
    faults += replay.faults
    for journey in journeys.values():
        if is_complete and not journey.left_for_good:
            faults += journey.missing(len(shop.stages))
    makespan = max((entry.end for entry in schedule.operations), default=0)
    if schedule.makespan not in (None, makespan):
        faults.append(f"The makespan is said to be {show(schedule.makespan or 0)}, but is {show(makespan)}.")
    # The other figures mean nothing unless the operations are right.
    return faults or list(_figure_faults(schedule, makespan, list(journeys.values())))


def _shop_and_events(scenario: Scenario, live: LiveRecord | None) -> tuple[Shop, list[e.Event]]:
    """The shop with every machine that is ever added, and the events in the order in which they happened."""
    shop = scenario.shop if live is None else replace(scenario.shop, calendar=live.calendar)
    if live is not None and live.reports is not None:
        events = sorted(standing(live.events, live.reports), key=lambda event: event.at)
    else:
        events = sorted(scenario.events if live is None else live.events, key=e.playing_order)
    for event in events:
        if isinstance(event, e.AddMachine):
            shop = e.shop_after(shop, event)
    return shop, events


def _journeys(shop: Shop, first_jobs: Iterable[Job], events: Iterable[e.Event]) -> dict[str, Journey]:
    journeys = {job.id: Journey(shop, job, 0) for job in first_jobs}
    for journey in journeys.values():
        journey.is_known = True
    for event in events:
        if isinstance(event, e.Sync | e.Order):
            new = [job for job in event.jobs if job.id not in journeys]
            if isinstance(event, e.Sync) or len(new) == len(event.jobs):  # An order with a known id is skipped whole.
                journeys |= {job.id: Journey(shop, job, event.at) for job in new}
    return journeys


def _nonsense(attempt: Attempt, shop: Shop, journeys: Mapping[str, Journey]) -> str | None:
    entry = attempt.entry
    if entry.job not in journeys:
        return "the scenario has no such job"
    if entry.machine not in shop.stage_of:
        return "the shop has no such machine"
    if entry.stage not in (None, stage := shop.stages[attempt.stage].name):
        return f"the machine belongs to stage {stage}, not {entry.stage}"
    if entry.end < entry.start:
        return "it ends before it starts"
    if attempt.leaves < entry.end:
        return f"it leaves at {show(attempt.leaves)}, before its end"
    return None


def _mark_inherited(shop: Shop, jobs: Sequence[Job], events: Sequence[e.Event], attempts: list[Attempt]) -> list[Job]:
    """Marks the work in progress among the attempts, and returns the jobs whose work is not among them.

    The scenario alone decides whether a breakdown takes it, so a schedule need not list it when it is lost. Give no
    `events` for a real floor: there the work may have ended at any time, and the result lists all that was lost.
    """
    from_zero = defaultdict(list)
    for attempt in attempts:
        if attempt.entry.start == 0:
            from_zero[attempt.entry.job, attempt.entry.machine].append(attempt)
    absent = []
    for job in jobs:
        if running := job.running:
            listed, lost_at = from_zero[job.id, running.machine], _lost_at(shop, job.id, running, events)
            if lost_at < NEVER:
                listed = [each for each in listed if each.lost and each.entry.end == lost_at]
            if not listed and lost_at < NEVER:
                listed = [Attempt(Entry(job.id, running.machine, 0, lost_at), shop.stage_of[running.machine], True)]
                attempts += listed
            if listed:
                min(listed, key=lambda each: each.entry.end).inherited = True
            else:
                absent.append(job)
    # A real floor may report that a job has been in such a batch from the start.
    busy = {
        each.entry.machine for each in attempts if each.inherited and each.entry.end and shop.stages[each.stage].batch
    }
    for attempt in attempts:
        attempt.inherited |= attempt.vouched and attempt.entry.start == 0 and attempt.entry.machine in busy
    return absent


def _lost_at(shop: Shop, job: str, running: Running, events: Iterable[e.Event]) -> Time:
    """When a breakdown surely takes the work in progress; NEVER if none does, or if another event bears on it first."""
    for event in events:
        if event.at >= running.remaining or shop.stages[shop.stage_of[running.machine]].resumable:
            break
        if isinstance(event, e.Breakdown | e.Remaining) and event.machine == running.machine:
            return event.at if isinstance(event, e.Breakdown) else NEVER
        if isinstance(event, e.Scrap | e.Rework) and event.job == job:
            break
    return NEVER


def _figure_faults(schedule: Schedule, makespan: Time, journeys: list[Journey]) -> Iterator[str]:
    is_complete = schedule.live is None or schedule.live.complete
    if is_complete and schedule.lower_bound is not None and schedule.lower_bound > makespan:
        yield f"The lower bound of {show(schedule.lower_bound)} is above the makespan of {show(makespan)}."
    for what, stated, by_job in (
        ("tardiness", schedule.tardiness, [journey.weighted_latenesses() for journey in journeys]),
        ("flow time", schedule.flow_time, [journey.weighted_flow_times() for journey in journeys]),
    ):
        # Where a real floor leaves a job's version open, the figure has a range. Take the value nearest the stated.
        least, most = sum(map(min, by_job)), sum(map(max, by_job))
        weighted = most if stated is None else min(max(stated * UNIT, least), most)
        # A weight times a time has twelve places. Either neighbour with six will do.
        if stated is not None and abs(stated * UNIT - weighted) >= UNIT:
            yield f"The {what} is said to be {show(stated)}, but is {show(weighted // UNIT)}."
        bound = (
            schedule.objective_bound if is_complete and what == (schedule.objective or "").replace("-", " ") else None
        )
        if bound is not None and bound * UNIT >= weighted + UNIT:
            yield f"The bound of {show(bound)} is above the {what} of {show(weighted // UNIT)}."
