"""Verifies any schedule against its scenario.

It takes the model's data, but none of the rules that schedulers and agents share, so that a mistake in those cannot
vouch for itself. It asks only whether a schedule is feasible: no strategy needs to have chosen it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from ..events import Cancel, Order, Update, playing_order
from ..model import Job, Running, Shop
from ..scenario import Scenario
from ..ticks import UNIT, Time, show
from .jobs import Attempt, Journey
from .machines import stage_faults
from .stated_schedule import Entry, Schedule
from .stops import Stops, stops_of


def check(scenario: Scenario, schedule: Schedule) -> list[str]:
    """One sentence for each fault, or none if the schedule is right."""
    shop, stops = scenario.shop, stops_of(scenario)
    jobs, journeys = _jobs_and_journeys(scenario)
    faults = []
    of_job: dict[str, list[Attempt]] = {job: [] for job in jobs}
    for entries, lost in ((schedule.operations, False), (schedule.interrupted, True)):
        for entry in entries:
            family = jobs[entry.job].family if entry.job in jobs else None
            attempt = Attempt(entry, shop.stage_of.get(entry.machine, -1), family, lost)
            if fault := _nonsense(attempt, shop, jobs):
                faults.append(f"{attempt}: {fault}.")
            else:
                of_job[entry.job].append(attempt)

    of_machine = defaultdict(list)
    for job in jobs.values():
        if job.running:
            faults += _inherit(job, job.running, shop, stops[job.running.machine], of_job[job.id])
        faults += journeys[job.id].faults(of_job[job.id])
        for attempt in of_job[job.id]:
            of_machine[attempt.entry.machine].append(attempt)
    for stage in shop.stages:
        faults += stage_faults(stage, stops, of_machine)

    makespan = max((entry.end for entry in schedule.operations), default=0)
    if schedule.makespan not in (None, makespan):
        faults.append(f"The makespan is said to be {show(schedule.makespan or 0)}, but is {show(makespan)}.")
    # The other figures mean nothing unless the operations are right.
    return faults or list(_figure_faults(schedule, makespan, list(journeys.values())))


def _jobs_and_journeys(scenario: Scenario) -> tuple[dict[str, Job], dict[str, Journey]]:
    arrivals = [(job, 0) for job in scenario.jobs]
    changes: defaultdict[str, list[Cancel | Update]] = defaultdict(list)
    for event in sorted(scenario.events, key=playing_order):
        if isinstance(event, Order):
            arrivals += [(job, event.at) for job in event.jobs]
        elif isinstance(event, Cancel | Update):
            changes[event.job].append(event)
    journeys = {job.id: Journey(scenario.shop, job, at, changes[job.id]) for job, at in arrivals}
    return {job.id: job for job, _ in arrivals}, journeys


def _nonsense(attempt: Attempt, shop: Shop, jobs: Mapping[str, Job]) -> str | None:
    entry = attempt.entry
    if entry.job not in jobs:
        return "the scenario has no such job"
    if entry.machine not in shop.stage_of:
        return "the shop has no such machine"
    if entry.stage not in (None, stage := shop.stages[attempt.stage].name):
        return f"the machine belongs to stage {stage}, not {entry.stage}"
    if entry.end < entry.start:
        return "it ends before it starts"
    return None


def _inherit(job: Job, running: Running, shop: Shop, stops: Stops, attempts: list[Attempt]) -> list[str]:
    """Mark the work in progress among the job's attempts.

    The scenario alone decides whether a breakdown takes it, so a schedule need not list it when it is lost.
    """
    stage = shop.stage_of[running.machine]
    lost = stops.first_breakdown < running.remaining and not shop.stages[stage].resumable
    for attempt in attempts:
        entry = attempt.entry
        is_it = (entry.machine, entry.start, attempt.lost) == (running.machine, 0, lost)
        if is_it and (not lost or entry.end == stops.first_breakdown):
            attempt.inherited = True
            return []
    if not lost:
        return [f"{job.id}: it is running on {running.machine} at the start, but has no operation there from 0."]
    entry = Entry(job.id, running.machine, 0, stops.first_breakdown)
    attempts.append(Attempt(entry, stage, job.family, lost=True, inherited=True))
    return []


def _figure_faults(schedule: Schedule, makespan: Time, journeys: list[Journey]) -> Iterator[str]:
    if schedule.lower_bound is not None and schedule.lower_bound > makespan:
        yield f"The lower bound of {show(schedule.lower_bound)} is above the makespan of {show(makespan)}."
    for what, stated, weighted in (
        ("tardiness", schedule.tardiness, sum(journey.weighted_lateness() for journey in journeys)),
        ("flow time", schedule.flow_time, sum(journey.weighted_flow_time() for journey in journeys)),
    ):
        # A weight times a time has twelve places. Either neighbour with six will do.
        if stated is not None and abs(stated * UNIT - weighted) >= UNIT:
            yield f"The {what} is said to be {show(stated)}, but is {show(weighted // UNIT)}."
