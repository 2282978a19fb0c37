"""Validates an event against the shop, and a whole scenario with its events in the order in which they happen."""

from msgspec.structs import replace

from .. import events as e
from ..errors import InputError
from ..model import Job, Shop
from ..scenario import Scenario
from ..ticks import Time, show
from .horizon import horizon_of
from .jobs import (
    require_not_running,
    validate_job,
    validate_jobs,
    validate_order,
    validate_rework,
    validate_work_in_progress,
)
from .limits import (
    MAX_JOBS,
    MAX_REPEATS,
    require_at_most,
    require_duration,
    require_horizon,
    require_known,
    require_unique,
)
from .pins import require_hours_for_pin, validate_pins
from .structure import validate_closure, validate_shop


def validate_event(shop: Shop, event: e.Event, where: str) -> None:
    """All that can be told from the shop's structure. Whether the event makes sense just then is for the manager."""
    require_duration(event.at, "its time", where)
    if isinstance(event, e.Breakdown | e.Repair | e.Done | e.Start | e.Remaining | e.Pin):
        require_known(event.machine, shop.stage_of, "machine", where)
    match event:
        case e.Breakdown(duration=int(duration)) | e.Remaining(duration=duration):
            require_duration(duration, "the duration", where)
        case e.Done(when=int(when)) | e.Start(when=int(when)):
            require_duration(when, '"when"', where)
        case e.Order():
            validate_order(shop, event.jobs, where)
        case e.Sync():
            validate_jobs(shop, event.jobs, where)
        case e.Update(times=None, due=None):
            raise InputError(f'{where}: it corrects nothing. Give "times", "due" or both.')
        case e.Update(times=tuple(times)):
            # The job's own size is not known here, and the least one fits every batch.
            validate_job(shop, Job(event.job, times, due=event.due, size=1), where)
        case e.Rework():
            require_known(event.stage, shop.stage_index, "stage", where)
        case e.Close() | e.Overtime():
            validate_closure(shop, event.closure, where)
            if event.every is not None:
                validate_shop(e.shop_after(shop, event), where)
        case e.AddMachine():
            require_known(event.stage, shop.stage_index, "stage", where)
            validate_shop(e.shop_after(shop, event), where)
        case e.Pin():
            require_unique(event.jobs, "job", where)


def validate_scenario(scenario: Scenario, where: str = "the scenario") -> None:
    shop, events = scenario.shop, scenario.events
    validate_shop(shop, where)
    ordered = [*scenario.jobs, *(job for event in events if isinstance(event, e.Order) for job in event.jobs)]
    require_at_most(len(ordered), MAX_JOBS, "jobs", where)
    require_unique((job.id for job in ordered), "job id", where)
    for job in scenario.jobs:
        validate_job(shop, job, f'{where}, job "{job.id[:80]}"')
    validate_work_in_progress(shop, scenario.jobs, where)
    _validate_first_pins(scenario, ordered, f"{where}, pins")

    synced = [job for event in events if isinstance(event, e.Sync) for job in event.jobs]
    known = {job.id: job for job in (*synced, *ordered)}
    require_at_most(len(known), MAX_JOBS, "jobs", where)
    work = ordered + synced
    changing = {job.id for job in synced} | {event.job for event in events if isinstance(event, e.Update)}
    for index, event in sorted(enumerate(events), key=lambda each: e.playing_order(each[1])):
        work += _validate_played(shop, event, known, changing, f"{where}, events[{index}] ({event.type})")
        shop = e.shop_after(shop, event)
    latest = max([0, *(event.at for event in events), *(closure.end for closure in (*shop.closed, *shop.overtime))])
    delays = sum(event.duration or 0 for event in events if isinstance(event, e.Breakdown | e.Remaining))
    require_horizon(latest + delays + horizon_of(shop, work), where)
    _validate_repeats(shop, max([latest + delays, *(job.release for job in work)]), where)


def _validate_first_pins(scenario: Scenario, ordered: list[Job], where: str) -> None:
    jobs = {job.id: job for job in scenario.jobs}
    pinned = {job for listed in scenario.shop.pins.values() for job in listed}
    for job in ordered[len(jobs) :]:
        if job.id in pinned:
            raise InputError(
                f'{where}: job "{job.id}" comes with an order, and is unknown until then. Use a "pin" event.'
            )
    validate_pins(scenario.shop, scenario.shop.pins, jobs, where)


def _validate_played(shop: Shop, event: e.Event, known: dict[str, Job], changing: set[str], where: str) -> list[Job]:
    """Returns the work that the event may add, beside that of its own jobs. Some event may correct the `changing`."""
    if isinstance(event, e.Report):
        raise InputError(f'{where}: "{event.type}" is for a live shop in real time, and cannot stand in a scenario.')
    validate_event(shop, event, where)
    if isinstance(event, e.Cancel | e.Expedite | e.Update | e.Scrap | e.Rework):
        require_known(event.job, known, "job", where)
    match event:
        case e.Update(times=tuple(times)):
            corrected = replace(known[event.job], times=times, release=0, running=None)
            validate_job(shop, corrected, where)
            return [corrected]
        case e.Rework():
            if event.job not in changing:
                validate_rework(shop, known[event.job], shop.stage_index[event.stage], f'{where}, job "{event.job}"')
            return [replace(known[event.job], release=0, running=None)]
        case e.Sync():
            require_not_running((job for job in event.jobs if known[job.id] is job), where)
        case e.Pin():
            for job in event.jobs:
                require_known(job, known, "job", where)
                if job not in changing:
                    require_hours_for_pin(shop, event.machine, known[job], where)
    return []


def _validate_repeats(shop: Shop, latest: Time, where: str) -> None:
    for closure in (*shop.closed, *shop.overtime):
        if closure.every is not None and latest > MAX_REPEATS * closure.every:
            raise InputError(
                f"{where}: up to time {show(latest)}, hours that repeat every {show(closure.every)} would do so more "
                f'often than the limit of {MAX_REPEATS:,} times. Is "every" in the right unit?'
            )
