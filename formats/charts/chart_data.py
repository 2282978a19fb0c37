"""A shop's objects as the scripts in static/ take them. Times are floats there: they are only drawn."""

from datetime import UTC, datetime, timedelta
from typing import Any

from ...shop.calendar import SECONDS, Calendar
from ...shop.dispatch import changeover_end
from ...shop.events import Order
from ...shop.hours import OpenHours, Span
from ...shop.model import Shop
from ...shop.schedule import Downtime, JobOutcome, Operation, Result
from ...shop.ticks import NEVER, UNIT, Time
from .figures import outstanding
from .open_time import closed_spans
from .wording import describe


def units(at: Time | None) -> float | None:
    """None also stands for a time that never comes."""
    if at is None or at >= NEVER:
        return None
    return at / UNIT if at % UNIT else at // UNIT


def shop_data(shop: Shop, until: Time, since: Time = 0) -> dict[str, Any]:
    """Closed time is given from `since` to `until`. `hours` are places in `closed`, which machines share."""
    distinct = dict.fromkeys([*shop.hours.values(), *shop.resource_hours.values()])
    places = {hours: place for place, hours in enumerate(distinct)}
    return {
        "stages": [
            {
                "name": stage.name,
                "machines": [_machine_data(shop, machine, places) for machine in stage.machines],
                "transfer": units(stage.transfer),
                "maxWait": units(stage.max_wait),
                "batch": units(stage.batch),
                "needs": stage.needs,
            }
            for stage in shop.stages
        ],
        "resources": [
            {"name": each.name, "count": each.count, "hours": places[shop.resource_hours[each.name]]}
            for each in shop.resources
        ],
        "closed": [_spans(closed_spans(hours, since, until)) for hours in places],
        "pins": shop.pins,
        "calendar": _calendar_data(shop.calendar),
    }


def _machine_data(shop: Shop, machine: str, places: dict[OpenHours, int]) -> dict[str, Any]:
    changeover = shop.changeover_of(machine)
    hours = places[shop.hours[machine]]
    return {"name": machine, "hours": hours, "ahead": changeover.ahead, "changeoverNeeds": changeover.needs}


def _calendar_data(calendar: Calendar) -> dict[str, Any]:
    """`origin` is time 0 in seconds since 1970. A wall clock without a zone is taken for UTC."""
    seconds = SECONDS[calendar.unit]
    origin = calendar.start and round(-calendar.time_of(datetime(1970, 1, 1, tzinfo=UTC)) * seconds / UNIT)
    return {"origin": origin, "unit": calendar.unit, "seconds": seconds, "zone": calendar.zone}


def beyond(calendar: Calendar, start: Time, end: Time) -> Time:
    """How far closed time is needed for a chart from `start` to `end`, which can be zoomed out and panned."""
    return min(NEVER, end + max(end - start, calendar.duration(timedelta(weeks=2))))


def result_data(result: Result) -> dict[str, Any]:
    """A whole result, for `Scene.ofResult`."""
    shop, planned = result.shop, sorted(outstanding(result), key=lambda each: each.start)
    end = max((each.end for each in planned), default=result.makespan)
    orders = (event for event in result.events if isinstance(event, Order) and event.at > 0)
    return {
        "shop": shop_data(shop, beyond(shop.calendar, 0, end)),
        "jobs": [job_data(outcome, shop) for outcome in result.jobs],
        "done": [operation_row(operation) for operation in result.operations],
        "planned": [operation_row(operation) for operation in planned],
        "lost": [operation_row(operation) for operation in result.interrupted],
        "down": [downtime_row(downtime) for downtime in result.downtimes],
        "orders": [{"at": units(order.at), "text": describe(order, shop.calendar)} for order in orders],
    }


def operation_row(operation: Operation) -> list[Any]:
    """Job, stage, machine, start and end; then, where needed, the changeover's end, the pauses, and when it leaves."""
    row: list[Any] = [operation.job, operation.stage, operation.machine, units(operation.start), units(operation.end)]
    if operation.changeover or operation.pauses or operation.leaves:
        row += [units(min(changeover_end(operation), operation.end)), _spans(operation.pauses)]
    if operation.leaves:
        row.append(units(operation.leaves))
    return row


def downtime_row(downtime: Downtime) -> list[Any]:
    """Shaped like an operation that has no job."""
    return [None, None, downtime.machine, units(downtime.start), units(downtime.end)]


def job_data(outcome: JobOutcome, shop: Shop) -> dict[str, Any]:
    """`needs` are by the stage's number. They and `info` are left out where they are empty."""
    job = outcome.job
    extras = {"needs": {shop.stage_index[stage]: needs for stage, needs in job.needs.items()}, "info": job.info}
    return {
        "id": job.id,
        "family": job.family,
        "due": units(job.due),
        "arrived": units(outcome.arrived),
        "finish": units(outcome.finish),
        "cancelled": outcome.cancelled,
    } | {key: value for key, value in extras.items() if value}


def _spans(spans: list[Span] | tuple[Span, ...]) -> list[list[float | None]]:
    return [[units(start), units(end)] for start, end in spans]
