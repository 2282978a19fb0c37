"""Reads a scenario, an order or a list of events from a file of any kind that we know."""

from pathlib import Path, PurePath
from typing import Any, NamedTuple

from msgspec.structs import replace

from ..shop.errors import InputError
from ..shop.model import Job, Shop
from ..shop.scenario import Scenario
from ..shop.validation import require_size
from . import json_values as values
from .benchmarks.text_files import benchmark_to_json, is_benchmark
from .exact_json import loads
from .files import is_workbook, read_file
from .scenario.scenario_json import order_from_json, require_format, require_timed, scenario_from_json
from .scenario.schema import EVENTS
from .tables.files.text import decode
from .tables.hints import Hints

_NO_HINTS = Hints()
_TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods"}
_TABLE_FLAGS = {"sheet": "sheet", "columns": "column", "layout": "layout", "decimal": "decimal", "dates": "dates"}


class Reading(NamedTuple):
    """`note` says in one line how the file was read. It is empty for JSON, which leaves nothing to tell."""

    scenario: Scenario
    note: str


def read_scenario(path: Path, hints: Hints = _NO_HINTS) -> Reading:
    data, where = read_file(path), str(path)
    found = _document(data, where, hints)
    if found is None:
        from .tables.reader import read_table

        return Reading(*read_table(data, where, hints))
    document, note = found
    return Reading(scenario_from_json(_with_dates(values.mapping(document, where), hints, where), where), note)


def read_order(
    data: bytes, filename: str, shop: Shop, hints: Hints = _NO_HINTS, whole_list: bool = False
) -> tuple[tuple[Job, ...], str]:
    """The jobs, and a note on how they were read. A `whole_list` is for a sync."""
    require_size(len(data), filename)
    found = _document(data, filename, hints)
    if found is None:
        from .tables.reader import read_table_order

        return read_table_order(data, filename, shop, hints)
    document, note = found
    return order_from_json(document, shop, filename, whole_list), note


def read_events(path: Path) -> list[dict[str, Any]]:
    """The events of a JSON list, or of an object's `events`, as listed and as written.

    Each has a known `type` and keys, and an `at`. The rest can only be judged against a shop.
    """
    where = str(path)
    document = loads(read_file(path), where)
    if isinstance(document, dict):
        require_format(document, where)
        if "events" not in document:
            raise InputError(f'{where}: "events" is missing. Write a list of events, or an object that has one.')
        document = document["events"]
    for event, place in values.items(document, f"{where}, events", "type"):
        kind = values.choice(values.mapping(event, place).get("type"), EVENTS, "type of event", place)
        values.entry(event, EVENTS[kind], place)
        require_timed(event, place)
        if isinstance(event["at"], str):
            values.moment(event["at"], f"{place}, at")
        else:
            values.amount(event["at"], f"{place}, at")
    return list(document)


def _document(data: bytes, where: str, hints: Hints) -> tuple[Any, str] | None:
    """The JSON that a file holds or stands for, and a note. None if the file is a table."""
    suffix = PurePath(where).suffix.lower()
    if is_workbook(data) or (data and suffix in _TABLE_SUFFIXES):
        return None
    text = decode(data, where, hints.encoding)
    if not text.strip():
        raise InputError(f"{where}: the file is empty.")
    if suffix == ".json" or text.lstrip().startswith(("{", "[")):
        document, note = loads(text, where), ""
    elif is_benchmark(text, where):
        document, note = benchmark_to_json(text, where, hints.machines is not None, hints.instance)
        if not any("machines" in stage for stage in document["stages"]):
            note += _add_machines(document["stages"], hints.machines, where)
            hints = replace(hints, machines=None)
    else:
        return None
    _refuse_table_hints(hints, where)
    return document, note


def _add_machines(stages: list[dict[str, Any]], flag: str | None, where: str) -> str:
    """One machine a stage, unless `--machines` says otherwise. Returns the end of the note."""
    for stage in stages:
        stage["machines"] = 1
    if flag is None:
        return "; no counts of machines, so one a stage"
    from .tables.applying.stages import machines_by_stage

    told = machines_by_stage({stage["name"]: 1 for stage in stages}, flag, where)
    for stage in stages:
        stage["machines"] = told[stage["name"]]
    return "; no counts of machines, so those of --machines"


def _refuse_table_hints(hints: Hints, where: str) -> None:
    if hints.machines is not None:
        raise InputError(f"--machines: {where} states its own machines. Leave the flag out, or edit the file.")
    if hints.changeover is not None:
        raise InputError(
            f'--changeover is for tables, and {where} is not one. In a scenario, give a stage its "changeover".'
        )
    for hint, flag in _TABLE_FLAGS.items():
        if getattr(hints, hint):
            raise InputError(f"--{flag} is for tables, and {where} is not one. Leave the flag out.")


def _with_dates(document: dict[str, Any], hints: Hints, where: str) -> dict[str, Any]:
    """`--start` and `--unit` may say what the file does not."""
    if hints.start is None and hints.unit is None:
        return document
    from .tables.flags import parse

    flags = parse(hints)
    for key, told in (("start", flags.start and flags.start.isoformat()), ("unit", flags.unit)):
        if told is not None and document.setdefault(key, told) != told:
            raise InputError(f'--{key}: {where} states its own "{key}". Leave the flag out, or edit the file.')
    return document
