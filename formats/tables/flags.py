"""The text of the user's hints, parsed. Each error names its flag."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple, TypeVar

from ...shop.errors import InputError, suggestion
from ...shop.hours import SECONDS, Unit
from .files.grid import tidy
from .hints import Hints
from .parsing.dates import Dates, Order, first_instant
from .parsing.numbers import Mark, Unclear
from .words.vocabulary import UNITS, Role, Spellings

Choice = TypeVar("Choice")

_LAYOUTS = {"jobs": "jobs", "operations": "operations", "columns": "columns"}
_MARKS: dict[str, Mark] = {"point": ".", "comma": ",", ".": ".", ",": ",", "dot": "."}
_ORDERS: dict[str, Order] = {
    "day-first": "day-first",
    "month-first": "month-first",
    "dmy": "day-first",
    "mdy": "month-first",
}
_OTHER_ROLES: tuple[Role, ...] = ("due", "release", "family", "weight", "quantity", "stage", "time", "machine", "step")
_ROLES: dict[str, Role] = {"job": "job", "id": "job", **{role: role for role in _OTHER_ROLES}, "ignore": "ignore"}
_NEXT_COLUMN = re.compile(rf",\s*(?=(?:{'|'.join(_ROLES)})=)")


class Flags(NamedTuple):
    """`machines`, `changeover` and `sheet` stay text, as they make sense only beside the file."""

    machines: str | None
    changeover: str | None
    sheet: str | None
    columns: tuple[tuple[Role, str], ...]
    layout: str | None
    decimal: Mark | None
    dates: Order | None
    start: datetime | None
    unit: Unit | None

    @property
    def stage_count(self) -> int | None:
        """How many stages the user sees in the file, if `--machines` lists them."""
        count = len(_items(self.machines or ""))
        return count if count > 1 else None


def parse(hints: Hints) -> Flags:
    dates = _choice("--dates", hints.dates, _ORDERS)
    return Flags(
        hints.machines,
        hints.changeover,
        hints.sheet,
        tuple(_column(part) for text in hints.columns for part in _NEXT_COLUMN.split(text)),
        _choice("--layout", hints.layout, _LAYOUTS),
        _choice("--decimal", hints.decimal, _MARKS),
        dates,
        None if hints.start is None else _start(hints.start, dates),
        UNITS.get(hints.unit or "") or _choice("--unit", hints.unit, {unit: unit for unit in SECONDS}),
    )


def by_stage(flag: str, text: str, stages: Sequence[str]) -> dict[str, str]:
    """`3` is for every stage, `4,5` for each in turn, and `Cut=4` for the one named."""
    items = _items(text)
    if all("=" in item for item in items):
        known, values = Spellings(stages), {}
        for name, _, value in (item.rpartition("=") for item in items):
            if (stage := known.find(name.strip())) is None:
                raise InputError(f'{flag}: there is no stage "{name}". {suggestion(name, stages)}')
            values[stage] = value.strip()
        return values
    if len(items) not in (1, len(stages)):
        raise InputError(
            f"{flag} {text}: that is {len(items)} values, but the table has {len(stages)} "
            f"stage{'s' * (len(stages) > 1)}: {', '.join(stages)}. Give one for each stage, or one for all. "
            "If the stages were read wrongly, say --column ignore=HEADER, --column stage=HEADER or --layout."
        )
    return dict(zip(stages, items * len(stages) if len(items) == 1 else items, strict=True))


def _items(text: str) -> list[str]:
    return [tidy(item) for item in re.split("[,;，]", text)]


def _choice(flag: str, text: str | None, choices: Mapping[str, Choice]) -> Choice | None:
    if text is None:
        return None
    if (word := text.strip().lower()) not in choices:
        raise InputError(f'{flag}: "{text}" is not one of its choices. {suggestion(word, choices)}')
    return choices[word]


def _column(text: str) -> tuple[Role, str]:
    name, _, header = text.partition("=")
    role = _choice("--column", name, _ROLES) if tidy(header) else None
    if role is None:
        raise InputError(f'--column {text}: write a role and a header, like --column due="Ship by".')
    return role, tidy(header)


def _start(text: str, order: Order | None) -> datetime:
    try:
        start = Dates(order).read(tidy(text), None)
    except Unclear as error:
        raise InputError(f"--start: {error}") from None
    if start is None:
        raise InputError(f'--start: "{text}" is not a date. Write it like "2027-01-04 06:00".')
    return first_instant(start)
