"""Reads a schedule back for the checker: one of our results, or another program's list of operations."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from ...shop.calendar import Calendar
from ...shop.checker.stated_schedule import Entry, LiveRecord, Schedule, StatedWait
from ...shop.errors import InputError
from ...shop.events import Order, Report, Sync, shop_after
from ...shop.hours import Span
from ...shop.model import Shop
from ...shop.scenario import Scenario
from ...shop.schedule import LapsedPin
from ...shop.ticks import Time
from ...shop.validation import MAX_FILE_BYTES, require_zone
from .. import json_values as values
from ..exact_json import loads
from ..files import is_workbook, read_file
from ..scenario.event_json import event_from_json, unvalidated_event
from ..scenario.scenario_json import require_format
from ..tables.files.text import decode
from .result_csv import schedule_from_csv

_BYTES_AN_OPERATION = 300
_LARGEST_SUM = 10**30


def read_schedule(path: Path, scenario: Scenario) -> Schedule:
    data, where = read_file(path, _size_limit(scenario)), str(path)
    if is_workbook(data) or path.suffix.lower() == ".xlsx":
        from ..tables.workbooks.result_reading import read_workbook_schedule

        return read_workbook_schedule(data, where, scenario.shop)
    text = decode(data, where)
    if path.suffix.lower() == ".json" or text.lstrip().startswith(("{", "[")):
        return schedule_from_json(loads(text, where), scenario.shop, where)
    if text.lstrip().startswith("<"):
        raise InputError(f"{where}: a report or a chart cannot be checked. Write the result as .json, .csv or .xlsx.")
    return schedule_from_csv(text, scenario.shop.calendar, where)


def schedule_from_json(value: object, shop: Shop, where: str) -> Schedule:
    """A result, or just its operations. Keys that we don't know are another program's business."""
    document = {"operations": value} if isinstance(value, list) else values.mapping(value, where)
    require_format(document, where)
    if "operations" not in document:
        advice = (
            "This is a scenario: name it first, and its result second." if "stages" in document else "Is it a result?"
        )
        raise InputError(f'{where}: "operations" is missing. {advice}')
    live = _live_record(document, shop, where)
    calendar = live.calendar if live else shop.calendar
    return Schedule(
        _entries(document["operations"], calendar, f"{where}, operations"),
        _entries(document.get("interrupted") or [], calendar, f"{where}, interrupted"),
        makespan=_figure(document, "makespan", where),
        lower_bound=_figure(document, "lower_bound", where),
        tardiness=_figure(document, "tardiness", where),
        flow_time=_figure(document, "flow_time", where),
        overdue_waits=tuple(
            StatedWait(*row) for row in _rows(document, "overdue_waits", ("job", "stage", "by"), where)
        ),
        lapsed_pins=tuple(LapsedPin(*row) for row in _rows(document, "lapsed_pins", ("machine", "job", "at"), where)),
        objective=objective if isinstance(objective := document.get("objective"), str) else None,
        objective_bound=_figure(document, "objective_bound", where),
        live=live,
    )


def _live_record(document: dict[str, Any], shop: Shop, where: str) -> LiveRecord | None:
    """None unless this is a live shop's status, or a result from the real clock."""
    is_real = document.get("real") is True or bool(document.get("reports"))
    if not is_real and not ("now" in document and "events" in document):
        return None
    calendar = shop.calendar
    if calendar.start is None and document.get("start") is not None:
        calendar = replace(calendar, start=values.start(document["start"], None, f"{where}, start"))
    if calendar.zone is None and document.get("zone") is not None:
        calendar = replace(calendar, zone=values.name(document["zone"], f"{where}, zone"))
        require_zone(calendar.zone or "", where)
    shop, events, reports = replace(shop, calendar=calendar), [], []
    for item, place in values.items(document.get("events") or [], f"{where}, events", "type"):
        events.append(event_from_json(item, shop, place))
        shop = shop_after(shop, events[-1])
    for item, place in values.items(document.get("reports") or [], f"{where}, reports", "type"):
        if not isinstance(report := unvalidated_event(item, shop, place), Report):
            raise InputError(f'{place}: a report is a "start", a "done" or an "undo".')
        reports.append(report)
    is_complete = not document.get("unfinished") if "unfinished" in document else document.get("idle") is not False
    return LiveRecord(tuple(events), tuple(reports) if is_real else None, is_complete, calendar)


def _rows(
    document: dict[str, Any], key: str, keys: tuple[str, str, str], where: str
) -> Iterator[tuple[str, str, Time]]:
    """The objects of a list, each of which has two names and a number."""
    for item, place in values.items(document.get(key) or [], f"{where}, {key}"):
        first, second, number = ((values.mapping(item, place).get(each), f"{place}, {each}") for each in keys)
        yield values.name(*first), values.name(*second), values.number(*number)


def _size_limit(scenario: Scenario) -> int:
    """The result of a scenario within the limits may be larger than any scenario, and must still be read."""
    jobs = len(scenario.jobs) + sum(len(event.jobs) for event in scenario.events if isinstance(event, Order | Sync))
    return max(MAX_FILE_BYTES, jobs * len(scenario.shop.stages) * _BYTES_AN_OPERATION)


def _entries(value: object, calendar: Calendar, where: str) -> tuple[Entry, ...]:
    return tuple(_entry(values.mapping(item, place), calendar, place) for item, place in values.items(value, where))


def _entry(written: dict[str, Any], calendar: Calendar, where: str) -> Entry:
    for key in ("job", "machine", "start", "end"):
        if key not in written:
            raise InputError(f'{where}: "{key}" is missing.')
    stage, pauses, leaves = written.get("stage"), written.get("pauses"), written.get("leaves")
    return Entry(
        values.name(written["job"], f"{where}, job"),
        values.name(written["machine"], f"{where}, machine"),
        values.instant(written["start"], calendar, f"{where}, start"),
        values.instant(written["end"], calendar, f"{where}, end"),
        None if stage is None else values.name(stage, f"{where}, stage"),
        _figure(written, "changeover", where),
        None if pauses is None else tuple(_pause(*item, calendar) for item in values.items(pauses, f"{where}, pauses")),
        None if leaves is None else values.instant(leaves, calendar, f"{where}, leaves"),
    )


def _pause(value: object, where: str, calendar: Calendar) -> Span:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"{where}: write a pause as its start and its end, like [480, 540].")
    return values.instant(value[0], calendar, where), values.instant(value[1], calendar, where)


def _figure(written: dict[str, Any], key: str, where: str) -> Time | None:
    return None if written.get(key) is None else values.number(written[key], f"{where}, {key}", _LARGEST_SUM)
