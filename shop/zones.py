"""Moves a scenario that was read without a time zone into one, so that its dates stay the same."""

from collections.abc import Callable

from msgspec.structs import replace

from . import events as e
from .calendar import Calendar
from .model import Job, Shop
from .scenario import Scenario
from .ticks import Time

_Retime = Callable[[Time], Time]


def same_wall_time(calendar: Calendar, zone: str | None) -> _Retime:
    """Dates that were read without a zone count every day as 24 hours. This moves them to the same date in the zone."""
    zoned = replace(calendar, zone=zone)

    def retime(at: Time) -> Time:
        moment = calendar.moment_of(at)
        return at + zoned.time_of(moment) - calendar.time_of(moment) if moment else at

    return retime


def scenario_in(scenario: Scenario, zone: str | None) -> Scenario:
    retime = same_wall_time(scenario.shop.calendar, zone)
    jobs = tuple(job_in(job, retime) for job in scenario.jobs)
    return Scenario(shop_in(scenario.shop, zone), jobs, tuple(_event_in(event, retime) for event in scenario.events))


def shop_in(shop: Shop, zone: str | None) -> Shop:
    retime = same_wall_time(shop.calendar, zone)
    closed, overtime = (
        tuple(replace(each, start=retime(each.start), end=retime(each.end)) for each in spans)
        for spans in (shop.closed, shop.overtime)
    )
    return replace(shop, calendar=replace(shop.calendar, zone=zone), closed=closed, overtime=overtime)


def job_in(job: Job, retime: _Retime) -> Job:
    return replace(job, release=retime(job.release), due=None if job.due is None else retime(job.due))


def _event_in(event: e.Event, retime: _Retime) -> e.Event:
    event = replace(event, at=retime(event.at))
    match event:
        case e.Order() | e.Sync():
            return replace(event, jobs=tuple(job_in(job, retime) for job in event.jobs))
        case e.Update(due=int(due)):
            return replace(event, due=retime(due))
        case e.Close() | e.Overtime():
            return replace(event, start=retime(event.start), end=retime(event.end))
    return event
