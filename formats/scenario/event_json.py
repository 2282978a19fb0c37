"""Events, to and from JSON."""

from typing import Any

from msgspec.structs import astuple, replace

from ...scheduling.strategies import registry
from ...shop import events as e
from ...shop.errors import InputError
from ...shop.model import Shop
from ...shop.ticks import Time, to_number
from ...shop.validation import validate_event
from .. import json_values as values
from ..json_values import instant_to_json, optional, present
from . import schema as file
from .hours_json import closure_from_json, closure_to_json
from .job_json import due_from_json, job_to_json, jobs_from_json, times_from_json, times_to_json
from .shop_json import machine_from_json, machine_to_json


def event_from_json(value: object, shop: Shop, where: str = "the event") -> e.Event:
    """An event for a live shop, validated: `at` may be left out, and it may be a report from the floor."""
    event = unvalidated_event(value, shop, where)
    validate_event(shop, event, where)
    return event


def unvalidated_event(value: object, shop: Shop, where: str) -> e.Event:
    """It takes only the calendar from the shop, so it may name a machine that an earlier event adds."""
    kind = values.mapping(value, where).get("type")
    if kind is None:
        raise InputError(f'{where}: "type" is missing. Write one of {", ".join(file.EVENTS)}.')
    written = values.entry(value, file.EVENTS[values.choice(kind, file.EVENTS, "type of event", where)], where)
    at = _past_instant(written.at, shop, f"{where}, at")
    return replace(
        _fields_from_json(written, shop, where),
        at=at,
        id=optional(values.name, written.id, f"{where}, id"),
        sender=optional(values.name, written.sender, f"{where}, sender"),
        in_turn=values.flag(written.in_turn, f"{where}, in_turn"),
    )


def event_to_json(event: e.Event, shop: Shop) -> dict[str, Any]:
    """`at` and `when` are always numbers."""
    record = present(id=event.id, sender=event.sender, in_turn=event.in_turn or None)
    return {"at": to_number(event.at), "type": event.type, **_fields_to_json(event, shop), **record}


def require_timed(event: dict[str, Any], where: str) -> None:
    if event.get("at") is None:
        raise InputError(f'{where}: "at" is missing. Say when it happens.')


def _fields_from_json(written: file.LiveEvent, shop: Shop, where: str) -> e.Event:
    def name(key: str) -> str:
        return values.name(getattr(written, key), f"{where}, {key}")

    def duration(value: object) -> Time:
        return values.duration(value, shop.calendar, f"{where}, duration")

    def when(value: object) -> Time | None:
        return None if value is None else _past_instant(value, shop, f"{where}, when")

    match written:
        case file.Breakdown():
            return e.Breakdown(name("machine"), None if written.duration is None else duration(written.duration))
        case file.Repair():
            return e.Repair(name("machine"))
        case file.Order():
            return e.Order(jobs_from_json(written.jobs, shop, where))
        case file.Cancel():
            return e.Cancel(name("job"))
        case file.Expedite():
            return e.Expedite(name("job"))
        case file.Update():
            times = optional(times_from_json, written.times, f"{where}, times")
            return e.Update(name("job"), times, due_from_json(written.due, shop, where))
        case file.Strategy():
            return e.Strategy(_strategy(written.name, f"{where}, name"))
        case file.Remaining():
            return e.Remaining(name("machine"), duration(written.duration))
        case file.Scrap():
            return e.Scrap(name("job"))
        case file.Rework():
            return e.Rework(name("job"), name("stage"))
        case file.Close():
            kind = e.Overtime if isinstance(written, file.Overtime) else e.Close
            return kind(*astuple(closure_from_json(written, shop.calendar, where)))
        case file.AddMachine():
            return e.AddMachine(name("stage"), *machine_from_json(written.machine, f"{where}, machine"))
        case file.Pin():
            return e.Pin(name("machine"), values.names(written.jobs, f"{where}, jobs"))
        case file.Sync():
            cancel_missing = values.flag(written.cancel_missing, f"{where}, cancel_missing")
            return e.Sync(jobs_from_json(written.jobs, shop, where), cancel_missing)
        case file.Done():
            return e.Done(name("machine"), None if written.job is None else name("job"), when(written.when))
        case file.Start():
            return e.Start(name("machine"), name("job"), when(written.when))
        case file.Undo():
            return e.Undo(name("event"))


def _fields_to_json(event: e.Event, shop: Shop) -> dict[str, Any]:
    match event:
        case e.Breakdown() | e.Remaining():
            return present(machine=event.machine, duration=event.duration and to_number(event.duration))
        case e.Repair():
            return {"machine": event.machine}
        case e.Order():
            return {"jobs": [job_to_json(job, shop) for job in event.jobs]}
        case e.Cancel() | e.Expedite() | e.Scrap():
            return {"job": event.job}
        case e.Update():
            due = None if event.due is None else instant_to_json(event.due, shop.calendar, end_of_day=True)
            return present(job=event.job, times=event.times and times_to_json(event.times), due=due)
        case e.Strategy():
            return {"name": event.name}
        case e.Rework():
            return {"job": event.job, "stage": event.stage}
        case e.Close() | e.Overtime():
            return closure_to_json(event.closure, shop.calendar)
        case e.AddMachine():
            return {"stage": event.stage, "machine": machine_to_json(event.machine, event.spec)}
        case e.Pin():
            return {"machine": event.machine, "jobs": list(event.jobs)}
        case e.Sync():
            return {"jobs": [job_to_json(job, shop) for job in event.jobs], "cancel_missing": event.cancel_missing}
        case e.Done() | e.Start():
            return present(machine=event.machine, job=event.job, when=event.when and to_number(event.when))
        case e.Undo():
            return {"event": event.event}


def _past_instant(value: object, shop: Shop, where: str) -> Time:
    at = values.instant(value, shop.calendar, where)
    if at < 0:
        cause = "lies before the start" if isinstance(value, str) else "is negative"
        raise InputError(f"{where}: {values.quoted(value)} {cause}. Nothing can happen before time 0.")
    return at


def _strategy(value: object, where: str) -> str:
    name = values.name(value, where)
    try:
        registry.require(name)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return name
