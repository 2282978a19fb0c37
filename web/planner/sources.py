"""The planner's files, as the table reader takes them, and that reading in the form that the page shows."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from ...formats import reading
from ...formats.questions import Flag, Question, Unsure
from ...formats.tables.files.book import Source
from ...formats.tables.hints import Hints
from ...formats.tables.mapping import KINDS, mapping_from_json, mapping_to_json
from ...formats.tables.preview import TableView, preview
from ...shop.errors import InputError, Refused
from ...shop.scenario import Scenario
from .project import Draft, StageSettings

Flags: TypeAlias = tuple[Flag, ...]

EXAMPLES = {"joinery": "A joinery's orders and routings", "workbook": "A whole shop in one workbook"}

_WORDS = {
    "ignore": "not used",
    "nothing": "nothing to plan with",
    "job": "order",
    "jobs": "orders",
    "details": "details of orders",
    "due": "due date",
    "release": "earliest start",
    "weight": "importance",
    "info": "only shown",
    "step": "step number",
    "ahead": "changeover ahead",
    "running": "work in progress",
}
"""A planner's words, where the mapping's own name for a role or a kind of table would not be understood."""


@dataclass(frozen=True)
class Sources:
    """`scenario` is None while there is an error or an open question. `mapping` is the file that saves the reading."""

    scenario: Scenario | None
    shown: dict[str, Any]
    error: str | None = None
    mapping: bytes | None = None


def example(name: str) -> tuple[list[tuple[str, bytes]], Draft]:
    """An example's files, and what a planner would have said about them."""
    if name == "workbook":
        from ...formats.tables.workbooks.template import template

        return [("shop.xlsx", template())], Draft()
    if name != "joinery":
        raise Refused(f'There is no example "{name}".')
    files = [(file.name, file.read_bytes()) for file in sorted(Path(__file__).with_name("examples").iterdir())]
    return files, Draft(
        flags=(("start", "2027-03-08T06:00"), ("machines", "1,2,1,2")),
        stages={"Paint": StageSettings(changeover=25)},
        shifts=[{"days": "mon-fri", "from": "06:00", "to": "16:00"}],
    )


def read_sources(files: Sequence[tuple[str, bytes]], flags: Flags) -> Sources:
    """A mapping that was saved earlier may be among the files."""
    hints, sources = Hints().with_flags(flags), [Source(name, data) for name, data in files]
    if not sources:
        return Sources(None, _shown([], []))
    tables = [source for source in sources if reading.is_table(source)]
    others = [source for source in sources if source not in tables]
    try:
        if not tables:
            found = reading.read_sources(sources, hints)
            return Sources(found.scenario, _shown([], [], found.note or f"{files[0][0]} is a whole scenario."))
        saved = next((mapping_from_json(data, name) for name, data in others), None)
    except Unsure as unsure:
        return Sources(None, _shown([], unsure.questions))
    except InputError as error:
        return Sources(None, _shown([], []), str(error))
    seen = preview(tables, hints, saved)
    mapping = mapping_to_json(seen.mapping) if seen.scenario and seen.mapping else None
    return Sources(seen.scenario, _shown(seen.tables, seen.questions, seen.note), seen.problem, mapping)


def _shown(tables: Iterable[TableView], questions: Iterable[Question], note: str = "") -> dict[str, Any]:
    return {
        "notes": [part[:1].upper() + part[1:] for line in note.splitlines() for part in line.split("; ")],
        "tables": [_table(table) for table in tables],
        "questions": [
            {
                "text": re.sub(r", like --.*", ".", question.text),  # the page has no flags to type
                "answers": [{"words": each.label, "flags": each.flags} for each in question.answers],
                "flag": question.free,
            }
            for question in questions
        ],
    }


def _table(table: TableView) -> dict[str, Any]:
    columns = [
        {
            "header": column.header,
            "unsure": column.certainty == "unsure",
            "role": _choice(column.role, table.roles, "column", column.ref),
        }
        for column in table.columns
    ]
    holds = _choice(table.holds, KINDS, "table", table.name)
    return {"name": table.name, "count": table.row_count, "holds": holds, "columns": columns, "rows": table.rows}


def _choice(chosen: str, values: Iterable[str], flag: str, subject: str) -> dict[str, Any]:
    """What a table or a column was taken for, and for each other choice the flag that would say so."""
    choices = [
        {"value": value, "words": _WORDS.get(value, value.replace("-", " ")), "flag": (flag, f"{value}={subject}")}
        for value in values
    ]
    return {"chosen": chosen, "choices": choices}
