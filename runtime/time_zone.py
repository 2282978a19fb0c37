"""A shop on the real clock that has dates, but names no time zone, follows that of its host."""

import warnings
from collections.abc import Callable
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from ..protocols.state.blackboard import Blackboard
from ..shop import events as e
from ..shop.calendar import Calendar
from ..shop.dispatch import released
from ..shop.model import Job, Shop
from ..shop.scenario import Scenario
from ..shop.ticks import Time

_Retime = Callable[[Time], Time]


def host_zone() -> str | None:
    """None if the host's zone has no name, as when TZ spells out a rule."""
    import tzlocal

    try:
        with warnings.catch_warnings(action="ignore"):
            tzlocal.reload_localzone()
            name = tzlocal.get_localzone_name()
        ZoneInfo(name)
    except (LookupError, ValueError, TypeError, OSError):
        return None
    return "UTC" if name in ("Etc/UTC", "Etc/Universal", "Universal") else name


def wall_time_of_start(calendar: Calendar) -> float:
    assert calendar.start is not None
    return calendar.start.replace(tzinfo=ZoneInfo(calendar.zone) if calendar.zone else None).timestamp()


def _same_wall_time(calendar: Calendar, zone: str | None) -> _Retime:
    """Dates that were read without a zone count every day as 24 hours. This moves them to the same date in the zone."""
    zoned = replace(calendar, zone=zone)

    def retime(at: Time) -> Time:
        moment = calendar.moment_of(at)
        return at + zoned.time_of(moment) - calendar.time_of(moment) if moment else at

    return retime


def scenario_in(scenario: Scenario, zone: str | None) -> Scenario:
    retime = _same_wall_time(scenario.shop.calendar, zone)
    jobs = tuple(_job_in(job, retime) for job in scenario.jobs)
    return Scenario(_shop_in(scenario.shop, zone), jobs, tuple(_event_in(event, retime) for event in scenario.events))


def _shop_in(shop: Shop, zone: str | None) -> Shop:
    retime = _same_wall_time(shop.calendar, zone)
    closed, overtime = (
        tuple(replace(each, start=retime(each.start), end=retime(each.end)) for each in spans)
        for spans in (shop.closed, shop.overtime)
    )
    return replace(shop, calendar=replace(shop.calendar, zone=zone), closed=closed, overtime=overtime)


def _job_in(job: Job, retime: _Retime) -> Job:
    return replace(job, release=retime(job.release), due=None if job.due is None else retime(job.due))


def _event_in(event: e.Event, retime: _Retime) -> e.Event:
    event = replace(event, at=retime(event.at))
    match event:
        case e.Order() | e.Sync():
            return replace(event, jobs=tuple(_job_in(job, retime) for job in event.jobs))
        case e.Update(due=int(due)):
            return replace(event, due=retime(due))
        case e.Close() | e.Overtime():
            return replace(event, start=retime(event.start), end=retime(event.end))
    return event


def move_to_zone(board: Blackboard, zone: str | None) -> None:
    """What has happened keeps its times, which the wall clock gave. The shifts may move, so a new plan follows."""
    retime = _same_wall_time(board.shop.calendar, zone)
    board.shop = _shop_in(board.shop, zone)
    for id, state in board.jobs.items():
        state = replace(state, job=_job_in(state.job, retime))
        board.jobs[id] = state if state.operation else replace(state, ready=released(board.shop, state)[1])
    board.causes += ("slip",)
