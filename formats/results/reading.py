"""Reads a schedule back for the checker: one of our results, or another program's list of operations."""

from pathlib import Path
from typing import Any

from ...shop.checker.stated_schedule import Entry, Schedule
from ...shop.errors import InputError
from ...shop.events import Order
from ...shop.hours import Calendar, Span
from ...shop.scenario import Scenario
from ...shop.ticks import Time
from ...shop.validation import MAX_FILE_BYTES
from .. import json_values as values
from ..exact_json import loads
from ..files import is_workbook, read_file
from ..scenario.scenario_json import require_format
from ..tables.files.text import decode
from .result_csv import schedule_from_csv

_BYTES_AN_OPERATION = 300
_LARGEST_SUM = 10**30


def read_schedule(path: Path, scenario: Scenario) -> Schedule:
    data, where = read_file(path, _size_limit(scenario)), str(path)
    if is_workbook(data) or path.suffix.lower() == ".xlsx":
        from ..tables.workbooks.result import read_workbook_schedule

        return read_workbook_schedule(data, where, scenario.shop)
    text = decode(data, where)
    if path.suffix.lower() == ".json" or text.lstrip().startswith(("{", "[")):
        return schedule_from_json(loads(text, where), scenario.shop.calendar, where)
    if text.lstrip().startswith("<"):
        raise InputError(f"{where}: a report or a chart cannot be checked. Write the result as .json, .csv or .xlsx.")
    return schedule_from_csv(text, scenario.shop.calendar, where)


def schedule_from_json(value: object, calendar: Calendar, where: str) -> Schedule:
    """A result, or just its operations. Keys that we don't know are another program's business."""
    document = {"operations": value} if isinstance(value, list) else values.mapping(value, where)
    require_format(document, where)
    if "operations" not in document:
        advice = (
            "This is a scenario: name it first, and its result second." if "stages" in document else "Is it a result?"
        )
        raise InputError(f'{where}: "operations" is missing. {advice}')
    return Schedule(
        _entries(document["operations"], calendar, f"{where}, operations"),
        _entries(document.get("interrupted") or [], calendar, f"{where}, interrupted"),
        *(_figure(document, key, where) for key in ("makespan", "lower_bound", "tardiness", "flow_time")),
    )


def _size_limit(scenario: Scenario) -> int:
    """The result of a scenario within the limits may be larger than any scenario, and must still be read."""
    jobs = len(scenario.jobs) + sum(len(event.jobs) for event in scenario.events if isinstance(event, Order))
    return max(MAX_FILE_BYTES, jobs * len(scenario.shop.stages) * _BYTES_AN_OPERATION)


def _entries(value: object, calendar: Calendar, where: str) -> tuple[Entry, ...]:
    return tuple(_entry(values.mapping(item, place), calendar, place) for item, place in values.items(value, where))


def _entry(written: dict[str, Any], calendar: Calendar, where: str) -> Entry:
    for key in ("job", "machine", "start", "end"):
        if key not in written:
            raise InputError(f'{where}: "{key}" is missing.')
    stage, pauses = written.get("stage"), written.get("pauses")
    return Entry(
        values.name(written["job"], f"{where}, job"),
        values.name(written["machine"], f"{where}, machine"),
        values.instant(written["start"], calendar, f"{where}, start"),
        values.instant(written["end"], calendar, f"{where}, end"),
        None if stage is None else values.name(stage, f"{where}, stage"),
        _figure(written, "changeover", where),
        None if pauses is None else tuple(_pause(*item, calendar) for item in values.items(pauses, f"{where}, pauses")),
    )


def _pause(value: object, where: str, calendar: Calendar) -> Span:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"{where}: write a pause as its start and its end, like [480, 540].")
    return values.instant(value[0], calendar, where), values.instant(value[1], calendar, where)


def _figure(written: dict[str, Any], key: str, where: str) -> Time | None:
    return None if written.get(key) is None else values.number(written[key], f"{where}, {key}", _LARGEST_SUM)
