"""The text of the user's hints, parsed. Each error names its flag."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple, TypeVar, get_args

from ...shop.calendar import SECONDS, Unit
from ...shop.errors import InputError, suggestion
from .files.grid import tidy
from .hints import Hints
from .mapping import FLAGS, KINDS, ROLES_IN, Holds, Layout, Mapping, Per, SameStep, SharedMachines
from .parsing.dates import Dates, Order, first_instant
from .parsing.numbers import Mark, Unclear
from .words.names import Spellings
from .words.values import UNITS

Choice = TypeVar("Choice")

_MARKS: dict[str, Mark] = {"point": ".", "comma": ",", ".": ".", ",": ",", "dot": "."}
_ORDERS: dict[str, Order] = {
    "day-first": "day-first",
    "month-first": "month-first",
    "dmy": "day-first",
    "mdy": "month-first",
}
_ROLES = {role: role for roles in ROLES_IN.values() for role in (*roles, "ignore")} | {"id": "job"}
_KINDS: dict[str, Holds] = {kind: kind for kind in KINDS} | {"orders": "jobs", "ignore": "nothing"}
_LAYOUTS: tuple[Layout, ...] = ("jobs", "operations", "columns")
_TIMES_FOR: tuple[Per, ...] = ("piece", "order")
_NEXT_COLUMN = re.compile(rf",\s*(?=(?:{'|'.join(_ROLES)})=)")


class Flags(NamedTuple):
    """`machines`, `changeover` and `sheet` stay text, as they make sense only beside the file."""

    machines: str | None
    changeover: str | None
    sheet: str | None
    columns: tuple[tuple[str, str], ...]
    tables: tuple[tuple[Holds, str], ...]
    layout: Layout | None
    times_for: Per | None
    shared_machines: SharedMachines | None
    same_step: SameStep | None
    decimal: Mark | None
    dates: Order | None
    start: datetime | None
    unit: Unit | None

    @property
    def stage_count(self) -> int | None:
        """How many stages the user sees in the file, if `--machines` lists them."""
        count = len(items_of(self.machines or ""))
        return count if count > 1 else None


def parse(hints: Hints) -> Flags:
    dates = _choice("--dates", hints.dates, _ORDERS)
    return Flags(
        hints.machines,
        hints.changeover,
        hints.sheet,
        tuple(_column(part) for text in hints.columns for part in _NEXT_COLUMN.split(text)),
        tuple(map(_table, hints.tables)),
        _choice("--layout", hints.layout, {each: each for each in _LAYOUTS}),
        _choice("--times-for", hints.times_for, {each: each for each in _TIMES_FOR}),
        _choice("--shared-machines", hints.shared_machines, {each: each for each in get_args(SharedMachines)}),
        _choice("--same-step", hints.same_step, {each: each for each in get_args(SameStep)}),
        _choice("--decimal", hints.decimal, _MARKS),
        dates,
        None if hints.start is None else _start(hints.start, dates),
        UNITS.get(hints.unit or "") or _choice("--unit", hints.unit, {unit: unit for unit in SECONDS}),
    )


def flags_of(mapping: Mapping) -> Flags:
    return parse(Hints(**{name: getattr(mapping, name) for name in FLAGS}))


def by_stage(flag: str, text: str, stages: Sequence[str]) -> dict[str, str]:
    """`3` is for every stage, `4,5` for each in turn, and `Cut=4` for the one named."""
    items = items_of(text)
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


def items_of(text: str) -> list[str]:
    return [tidy(item) for item in re.split("[,;，]", text)]


def _choice(flag: str, text: str | None, choices: dict[str, Choice]) -> Choice | None:
    if text is None:
        return None
    if (word := text.strip().lower()) not in choices:
        raise InputError(f'{flag}: "{text}" is not one of its choices. {suggestion(word, choices)}')
    return choices[word]


def _column(text: str) -> tuple[str, str]:
    name, _, header = text.partition("=")
    role = _choice("--column", name, _ROLES) if tidy(header) else None
    if role is None:
        raise InputError(f'--column {text}: write a role and a header, like --column due="Ship by".')
    return role, tidy(header)


def _table(text: str) -> tuple[Holds, str]:
    name, _, table = text.partition("=")
    kind = _choice("--table", name, _KINDS) if tidy(table) else None
    if kind is None:
        raise InputError(f"--table {text}: write a kind and a sheet or file, like --table routings=Sheet2.")
    return kind, table.strip()


def _start(text: str, order: Order | None) -> datetime:
    try:
        start = Dates(order).read(tidy(text), None)
    except Unclear as error:
        raise InputError(f"--start: {error}") from None
    if start is None:
        raise InputError(f'--start: "{text}" is not a date. Write it like "2027-01-04 06:00".')
    return first_instant(start)
