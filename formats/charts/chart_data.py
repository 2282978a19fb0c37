"""A shop's objects as the scripts in static/ take them. Times are floats there: they are only drawn."""

from typing import Any

from ...shop.hours import SECONDS, Span
from ...shop.model import Shop
from ...shop.schedule import Downtime, JobOutcome, Operation
from ...shop.ticks import NEVER, UNIT, Time
from .lanes import changeover_end


def units(at: Time | None) -> float | None:
    """None also stands for a time that never comes."""
    if at is None or at >= NEVER:
        return None
    return at / UNIT if at % UNIT else at // UNIT


def shop_data(shop: Shop) -> dict[str, Any]:
    """A machine's `hours` is a place in the list of that name, since most machines share theirs."""
    places = {hours: place for place, hours in enumerate(dict.fromkeys(shop.hours.values()))}
    calendar = shop.calendar
    return {
        "stages": [
            {"name": stage.name, "machines": [{"name": m, "hours": places[shop.hours[m]]} for m in stage.machines]}
            for stage in shop.stages
        ],
        "hours": [
            {"closures": _spans(hours.closures), "weekly": _spans(hours.weekly), "week": units(hours.week)}
            for hours in places
        ],
        "calendar": {
            "start": calendar.start and calendar.start.isoformat(timespec="seconds"),
            "unit": calendar.unit,
            "seconds": SECONDS[calendar.unit],
        },
    }


def operation_row(operation: Operation) -> list[Any]:
    """Job, stage, machine, start and end; then, if there is either, the changeover's end and the pauses."""
    row: list[Any] = [operation.job, operation.stage, operation.machine, units(operation.start), units(operation.end)]
    if operation.changeover or operation.pauses:
        row += [units(changeover_end(operation)), _spans(operation.pauses)]
    return row


def downtime_row(downtime: Downtime) -> list[Any]:
    """Shaped like an operation that has no job."""
    return [None, None, downtime.machine, units(downtime.start), units(downtime.end)]


def job_data(outcome: JobOutcome) -> dict[str, Any]:
    job = outcome.job
    return {
        "id": job.id,
        "family": job.family,
        "due": units(job.due),
        "arrived": units(outcome.arrived),
        "finish": units(outcome.finish),
        "cancelled": outcome.cancelled,
    }


def _spans(spans: list[Span] | tuple[Span, ...]) -> list[list[float | None]]:
    return [[units(start), units(end)] for start, end in spans]
