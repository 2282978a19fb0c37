"""Scenarios and orders, to and from JSON. What is read has been validated, and what is written reads back."""

from typing import Any

from ...shop.errors import InputError
from ...shop.model import Job, Shop
from ...shop.scenario import Scenario
from ...shop.ticks import Time
from ...shop.validation import validate_jobs, validate_order, validate_scenario
from .. import json_values as values
from . import schema as file
from .event_json import event_from_json as event_from_json
from .event_json import event_to_json as event_to_json
from .event_json import require_timed as require_timed
from .event_json import unvalidated_event
from .job_json import job_to_json as job_to_json
from .job_json import jobs_from_json
from .shop_json import shop_from_json, shop_to_json


def scenario_from_json(value: object, where: str = "the scenario") -> Scenario:
    # A newer format may have keys that we don't know, so its number is looked at before they are.
    require_format(values.mapping(value, where), where)
    written = values.entry(value, file.Scenario, where)
    shop = shop_from_json(written, where)
    jobs = jobs_from_json(written.jobs, shop, where)
    events = []
    for item, place in values.items(written.events, f"{where}, events", "type"):
        events.append(unvalidated_event(item, shop, place))
        require_timed(item, place)
    scenario = Scenario(shop, jobs, tuple(events))
    validate_scenario(scenario, where)
    return scenario


def order_from_json(value: object, shop: Shop, where: str, whole_list: bool = False) -> tuple[Job, ...]:
    """The jobs of a list, of one job, of an order event, or of a scenario or anything else that has just `jobs`.

    A `whole_list`, which is for a sync, may be empty, and may still show its first jobs as running.
    """
    if isinstance(value, dict):
        if "type" in value:
            values.choice(value["type"], ["order"], "type of order", where)
            value = values.entry(value, file.Order, where).jobs
        elif "id" in value or "times" in value:
            value = [value]
        else:
            value = _jobs_of_scenario(value, shop, where)
    jobs = jobs_from_json(value, shop, where)
    (validate_jobs if whole_list else validate_order)(shop, jobs, where)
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


def scenario_to_json(scenario: Scenario) -> dict[str, Any]:
    shop = scenario.shop
    return {
        "format": file.FORMAT,
        **shop_to_json(shop),
        "jobs": [job_to_json(job, shop) for job in scenario.jobs],
        "events": [event_to_json(event, shop) for event in scenario.events],
    }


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
