"""Scenarios, jobs and events, to and from JSON. What is read has been validated, and what is written reads back."""

from typing import Any

from ...scheduling.strategies import registry
from ...shop.errors import InputError
from ...shop.events import Breakdown, Cancel, Done, Event, Expedite, Order, Repair, Strategy, Update
from ...shop.model import Job, Running, Shop, StageTime
from ...shop.scenario import Scenario
from ...shop.ticks import UNIT, Time, to_number
from ...shop.validation import MAX_JOBS, require_at_most, validate_event, validate_order, validate_scenario
from .. import json_values as values
from . import schema as file
from .shop_json import instant_to_json, present, shop_from_json, shop_to_json


def scenario_from_json(value: object, where: str = "the scenario") -> Scenario:
    # A newer format may have keys that we don't know, so its number is looked at before they are.
    require_format(values.mapping(value, where), where)
    written = values.entry(value, file.Scenario, where)
    shop = shop_from_json(written, where)
    jobs = _jobs(written.jobs, shop, where)
    events = []
    for item, place in values.items(written.events, f"{where}, events", "type"):
        events.append(_event(item, shop, place))
        require_timed(item, place)
    scenario = Scenario(shop, jobs, tuple(events))
    validate_scenario(scenario, where)
    return scenario


def event_from_json(value: object, shop: Shop, where: str = "the event") -> Event:
    """An event for a live shop: `at` may be left out, and `done` is known."""
    event = _event(value, shop, where)
    validate_event(shop, event, where)
    return event


def order_from_json(value: object, shop: Shop, where: str) -> tuple[Job, ...]:
    """The jobs of a list, of one job, of an order event, or of a scenario or anything else that has just `jobs`."""
    if isinstance(value, dict):
        if "type" in value:
            values.choice(value["type"], ["order"], "type of order", where)
            value = values.entry(value, file.Order, where).jobs
        elif "id" in value or "times" in value:
            value = [value]
        else:
            value = _jobs_of_scenario(value, shop, where)
    jobs = _jobs(value, shop, where)
    validate_order(shop, jobs, where)
    return jobs


def time_from_json(value: object, shop: Shop, where: str, end_of_day: bool = False) -> Time:
    """A number or a date. With `end_of_day`, as for a due date, a date with no time includes that day."""
    return values.instant(value, shop.calendar, where, end_of_day)


def require_format(document: dict[str, Any], where: str) -> None:
    version = document.get("format")
    if version is None or (type(version) is int and version == file.FORMAT):
        return
    if isinstance(version, int) and version > file.FORMAT:
        raise InputError(
            f"{where}: it has format {values.quoted(version)}, which is newer than this flowshop's {file.FORMAT}. "
            "Upgrade flowshop."
        )
    raise InputError(f"{where}, format: {values.quoted(version)} is not a format. Write {file.FORMAT}.")


def require_timed(event: dict[str, Any], where: str) -> None:
    if event.get("at") is None:
        raise InputError(f'{where}: "at" is missing. Say when it happens.')


def scenario_to_json(scenario: Scenario) -> dict[str, Any]:
    shop = scenario.shop
    return {
        "format": file.FORMAT,
        **shop_to_json(shop),
        "jobs": [job_to_json(job, shop) for job in scenario.jobs],
        "events": [event_to_json(event, shop) for event in scenario.events],
    }


def job_to_json(job: Job, shop: Shop) -> dict[str, Any]:
    """In a shop with dates, the release and the due date are written as dates."""
    return present(
        id=job.id,
        times=_times_to_json(job.times),
        release=instant_to_json(job.release, shop.calendar) if job.release else None,
        due=None if job.due is None else instant_to_json(job.due, shop.calendar),
        weight=None if job.weight == UNIT else to_number(job.weight),
        family=job.family,
        running=job.running and {"machine": job.running.machine, "remaining": to_number(job.running.remaining)},
    )


def event_to_json(event: Event, shop: Shop) -> dict[str, Any]:
    """`at` is always a number."""
    match event:
        case Breakdown():
            fields = present(machine=event.machine, duration=event.duration and to_number(event.duration))
        case Repair() | Done():
            fields = {"machine": event.machine}
        case Order():
            fields = {"jobs": [job_to_json(job, shop) for job in event.jobs]}
        case Cancel() | Expedite():
            fields = {"job": event.job}
        case Update():
            due = None if event.due is None else instant_to_json(event.due, shop.calendar)
            fields = present(job=event.job, times=event.times and _times_to_json(event.times), due=due)
        case Strategy():
            fields = {"name": event.name}
    return {"at": to_number(event.at), "type": event.type, **fields}


def _jobs_of_scenario(document: dict[str, Any], shop: Shop, where: str) -> object:
    """Its times would be misread in silence if it counted them in another unit, or listed them in another order."""
    require_format(document, where)
    unit, stages = shop.calendar.unit, [stage.name for stage in shop.stages]
    written = values.entry({"stages": [], "unit": unit} | document, file.Scenario, where)
    if written.unit != unit:
        raise InputError(f'{where}: its unit is {values.quoted(written.unit)}, but the shop counts in "{unit}".')
    own = [
        values.name(values.entry(item, file.Stage, place).name, place)
        for item, place in values.items(written.stages, f"{where}, stages")
    ]
    if own != stages and sorted(own) == sorted(stages):
        raise InputError(f"{where}: its stages stand in another order than the shop's: {', '.join(stages)}.")
    return written.jobs


def _jobs(value: object, shop: Shop, where: str) -> tuple[Job, ...]:
    require_at_most(len(values.sequence(value, f"{where}, jobs")), MAX_JOBS, "jobs", where)
    return tuple(_job(item, shop, place) for item, place in values.items(value, f"{where}, jobs", "id"))


def _job(value: object, shop: Shop, where: str) -> Job:
    written = values.entry(value, file.Job, where)
    return Job(
        values.name(written.id, f"{where}, id"),
        _times(written.times, f"{where}, times"),
        _release(written.release, shop, f"{where}, release"),
        _due(written.due, shop, where),
        values.amount(written.weight, f"{where}, weight"),
        None if written.family in (None, "") else values.name(written.family, f"{where}, family"),
        None if written.running is None else _running(written.running, f"{where}, running"),
    )


def _times(value: object, where: str) -> tuple[StageTime, ...]:
    # There may be millions, and nearly all are plain integers, for which no place needs to be spelled out.
    return tuple(
        time * UNIT if type(time) is int and 0 <= time <= values.LARGEST else _stage_time(time, f"{where}[{index}]")
        for index, time in enumerate(values.sequence(value, where))
    )


def _stage_time(value: object, where: str) -> StageTime:
    if not isinstance(value, dict):
        return 0 if value is None else values.amount(value, where)
    times = {}
    for key, time in value.items():
        machine = values.name(key, where)
        if time is not None and (ticks := values.amount(time, f'{where}, "{machine}"')):
            times[machine] = ticks
    return times


def _times_to_json(times: tuple[StageTime, ...]) -> list[object]:
    return [
        {machine: to_number(each) for machine, each in time.items()} if isinstance(time, dict) else to_number(time)
        for time in times
    ]


def _release(value: object, shop: Shop, where: str) -> Time:
    if value is None:
        return 0
    release = time_from_json(value, shop, where)
    # Before a start date lies a real past. Without one, a negative release is a mistake, which validation names.
    return max(0, release) if shop.calendar.start else release


def _due(value: object, shop: Shop, where: str) -> Time | None:
    return None if value is None else time_from_json(value, shop, f"{where}, due", end_of_day=True)


def _running(value: object, where: str) -> Running:
    written = values.entry(value, file.Running, where)
    machine = values.name(written.machine, f"{where}, machine")
    return Running(machine, values.amount(written.remaining, f"{where}, remaining"))


def _event(value: object, shop: Shop, where: str) -> Event:
    kind = values.mapping(value, where).get("type")
    if kind is None:
        raise InputError(f'{where}: "type" is missing. Write one of {", ".join(file.EVENTS)}.')
    written = values.entry(value, file.EVENTS[values.choice(kind, file.EVENTS, "type of event", where)], where)
    at = time_from_json(written.at, shop, f"{where}, at")
    if at < 0:
        cause = "lies before the start" if isinstance(written.at, str) else "is negative"
        raise InputError(f"{where}, at: {values.quoted(written.at)} {cause}. Nothing can happen before time 0.")
    match written:
        case file.Breakdown():
            duration = None if written.duration is None else values.amount(written.duration, f"{where}, duration")
            return Breakdown(values.name(written.machine, f"{where}, machine"), duration, at=at)
        case file.Repair():
            return Repair(values.name(written.machine, f"{where}, machine"), at=at)
        case file.Done():
            return Done(values.name(written.machine, f"{where}, machine"), at=at)
        case file.Order():
            return Order(_jobs(written.jobs, shop, where), at=at)
        case file.Cancel():
            return Cancel(values.name(written.job, f"{where}, job"), at=at)
        case file.Expedite():
            return Expedite(values.name(written.job, f"{where}, job"), at=at)
        case file.Update():
            times = None if written.times is None else _times(written.times, f"{where}, times")
            return Update(values.name(written.job, f"{where}, job"), times, _due(written.due, shop, where), at=at)
        case file.Strategy():
            return Strategy(_strategy(written.name, f"{where}, name"), at=at)


def _strategy(value: object, where: str) -> str:
    name = values.name(value, where)
    try:
        registry.require(name)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return name
