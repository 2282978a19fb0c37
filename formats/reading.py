"""Reads a scenario, an order or a list of events from a file of any kind that we know."""

from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any, NamedTuple

from msgspec.structs import replace

from ..shop.errors import InputError
from ..shop.model import Job, Shop
from ..shop.scenario import Scenario
from ..shop.validation import require_size, validate_jobs, validate_order, validate_scenario
from . import json_values as values
from .benchmarks.text_files import benchmark_to_json, is_benchmark
from .exact_json import loads
from .files import is_workbook, read_file, write_file
from .scenario.scenario_json import order_from_json, require_format, require_timed, scenario_from_json
from .scenario.schema import EVENTS
from .tables.files.text import decode
from .tables.hints import REPEATABLE, Hints

if TYPE_CHECKING:
    from .tables.files.book import Source
    from .tables.mapping import Mapping
    from .tables.reader import Tables

_NO_HINTS = Hints()
_TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods"}
_ONLY_FOR_TABLES = (
    "sheet column table layout times-for shared-machines same-step changeover-ahead decimal dates mapping save-mapping"
)


class Reading(NamedTuple):
    """`note` says how the file was read, and on further lines what was left out. It is empty for JSON."""

    scenario: Scenario
    note: str


def read_scenario(path: Path, hints: Hints = _NO_HINTS) -> Reading:
    return read_sources([(str(path), read_file(path))], hints)


def read_sources(sources: Sequence[tuple[str, bytes]], hints: Hints = _NO_HINTS) -> Reading:
    """Files by name and content, with those that the hints add. Tables after a scenario file bring it more jobs."""
    (where, data), *others = (*sources, *_more_files(hints))
    if is_table((where, data), hints.encoding):
        scenario, note, mapping = _tables([(where, data), *others], hints).scenario()
        _save(mapping, hints)
        return Reading(scenario, note)
    document, note = _document(data, where, Hints(encoding=hints.encoding) if others else hints)
    scenario = scenario_from_json(_with_dates(values.mapping(document, where), hints, where), where)
    if others:
        _refuse_shop_hints(hints, where)
        jobs, note, mapping = _tables(others, hints).order(scenario.shop)
        scenario = replace(scenario, jobs=scenario.jobs + jobs)
        validate_scenario(scenario, others[0][0])
        _save(mapping, hints)
    return Reading(scenario, note)


def read_order(
    data: bytes, filename: str, shop: Shop, hints: Hints = _NO_HINTS, whole_list: bool = False
) -> tuple[tuple[Job, ...], str]:
    """The jobs, and a note on how they were read. A `whole_list` is for a sync."""
    require_size(len(data), filename)
    if is_table((filename, data), hints.encoding):
        jobs, note, mapping = _tables([(filename, data), *_more_files(hints)], hints).order(shop)
        (validate_jobs if whole_list else validate_order)(shop, jobs, filename)
        _save(mapping, hints)
        return jobs, note
    if hints.more_files:
        raise InputError(f"{filename} is not a table, so no other file can be joined to it.")
    document, note = _document(data, filename, hints)
    return order_from_json(document, shop, filename, whole_list), note


def is_table(source: tuple[str, bytes], encoding: str | None = None) -> bool:
    """As against JSON, or a benchmark instance."""
    name, data = source
    suffix = PurePath(name).suffix.lower()
    if is_workbook(data) or (data and suffix in _TABLE_SUFFIXES):
        return True
    text = decode(data, name, encoding)
    return bool(text.strip()) and not _is_json(text, name) and not is_benchmark(text, name)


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


def _more_files(hints: Hints) -> list[tuple[str, bytes]]:
    return [(str(path), read_file(path)) for path in hints.more_files]


def _tables(sources: Sequence[tuple[str, bytes]], hints: Hints) -> "Tables":
    """The files that a mapping names are counted from its own folder."""
    from .tables.files.book import Source
    from .tables.mapping import mapping_from_json
    from .tables.reader import Tables

    if hints.instance is not None:
        raise InputError(f"--instance is for collections of benchmarks, and {sources[0][0]} is a table.")
    tables = Tables([Source(*each) for each in sources], hints)
    if (file := hints.mapping) is None:
        return tables
    saved = mapping_from_json(decode(read_file(file), str(file)), str(file))
    first = next((table.file for table in saved.tables if table.holds == "jobs"), None)

    def fetch(name: str) -> "Source | None":
        path = file.parent / name
        return Source(str(path), read_file(path)) if name != first and path.is_file() else None

    return tables._replace(saved=saved, fetch=fetch)


def _save(mapping: "Mapping", hints: Hints) -> None:
    from .tables.mapping import mapping_to_json

    if (target := hints.save_mapping) is None:
        return
    files = {table.file: Path(table.file).absolute() for table in mapping.tables}
    if target.exists() and any(path.exists() and target.samefile(path) for path in files.values()):
        raise InputError(f"--save-mapping {target} is a file to be read, which would be lost. Give it another name.")
    folder = target.absolute().parent
    names = {name: path.relative_to(folder) if path.is_relative_to(folder) else path for name, path in files.items()}
    tables = tuple(replace(table, file=names[table.file].as_posix()) for table in mapping.tables)
    write_file(target, mapping_to_json(replace(mapping, tables=tables)))


def _is_json(text: str, name: str) -> bool:
    return name.lower().endswith(".json") or text.lstrip().startswith(("{", "["))


def _document(data: bytes, where: str, hints: Hints) -> tuple[Any, str]:
    """The JSON that a file holds or stands for, and a note."""
    text = decode(data, where, hints.encoding)
    if not text.strip():
        raise InputError(f"{where}: the file is empty.")
    if _is_json(text, where):
        document, note = loads(text, where), ""
        if hints.instance is not None:
            raise InputError(f"--instance is for collections of benchmarks, and {where} is not one.")
    else:
        document, note = benchmark_to_json(text, where, hints.machines is not None, hints.instance)
        if not any("machines" in stage for stage in document["stages"]):
            note += _add_machines(document["stages"], hints.machines, where)
            hints = replace(hints, machines=None)
    _refuse_shop_hints(hints, where)
    for flag in _ONLY_FOR_TABLES.split():
        if getattr(hints, REPEATABLE.get(flag) or flag.replace("-", "_")):
            raise InputError(f"--{flag} is for tables, and {where} is not one. Leave the flag out.")
    return document, note


def _add_machines(stages: list[dict[str, Any]], flag: str | None, where: str) -> str:
    """One machine a stage, unless `--machines` says otherwise. Returns the end of the note."""
    for stage in stages:
        stage["machines"] = 1
    if flag is None:
        return "; no counts of machines, so one a stage"
    from .tables.applying.shop.stage_flags import machines_by_stage

    told = machines_by_stage({stage["name"]: 1 for stage in stages}, flag, where)
    for stage in stages:
        stage["machines"] = told[stage["name"]]
    return "; no counts of machines, so those of --machines"


def _refuse_shop_hints(hints: Hints, where: str) -> None:
    if hints.machines is not None:
        raise InputError(f"--machines: {where} states its own machines. Leave the flag out, or edit the file.")
    if hints.changeover is not None:
        raise InputError(
            f'--changeover is for tables, and {where} is not one. In a scenario, give a stage its "changeover".'
        )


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
