"""The table on a sheet: its columns with their cells, and what kind of value a cell holds."""

import re
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise

from ....shop.calendar import Unit
from ....shop.errors import InputError
from ..files.grid import DASHES, Cell, Row, letters, shown
from ..words.headers import RATE, words
from ..words.roles import ROLES
from ..words.sheets import SETTINGS
from ..words.values import MACHINE_COUNT, UNITS
from .dates import is_date
from .numbers import is_amount

_COMMENT = re.compile(r"# (?!\d+$)")
_IN_BRACKETS = re.compile(r"(.+?) ?[(\[（【]([^()\[\]（）【】]+)[)\]）】]")
_AT_THE_END = re.compile(r"(.+?)(?: ?/ ?| in | en |, |_|[ -](?=\w{3}))([^\W\d_]+)\.?")


class NoTable(InputError):
    """The sheet holds something else, so another sheet is worth a try."""


@dataclass(eq=False)
class Column:
    """`label` is the header as written; `name` is without what it says in "Cut (min)" or "Cut (2 machines)"."""

    index: int
    label: str
    name: str
    unit: Unit | None = None
    machines: int | None = None
    cells: dict[int, Cell] = field(default_factory=dict)


@dataclass(eq=False)
class Table:
    """A table that had its jobs in columns is `turned`: its rows are the sheet's columns."""

    place: str
    columns: list[Column]
    rows: list[int]
    turned: bool = False
    remarks: list[str] = field(default_factory=list)

    @property
    def short_place(self) -> str:
        """The sheet alone, or else the file."""
        return self.place.rpartition(", ")[2]

    def line(self, row: int) -> str:
        return f"column {letters(row)}" if self.turned else f"row {row}"

    def heading(self, column: Column) -> str:
        if self.turned:
            return f"row {column.index}" + (f' ("{column.label[:60]}")' if column.label else "")
        return f'column "{column.label[:60]}"' if column.label else f"column {letters(column.index)}"

    def where(self, row: int, column: Column) -> str:
        parts = [self.line(row), self.heading(column)]
        return ", ".join([self.place, *(reversed(parts) if self.turned else parts)])

    def drop(self, rows: list[int], reason: str | None = None) -> None:
        dropped = set(rows)
        self.rows = [row for row in self.rows if row not in dropped]
        for column in self.columns:
            if dropped:
                column.cells = {row: cell for row, cell in column.cells.items() if row not in dropped}
        if rows and reason:
            more = f" and {len(rows) - 3} more" if len(rows) > 3 else ""
            self.remarks.append(f"{', '.join(map(self.line, rows[:3]))}{more} skipped ({reason})")


def is_value(cell: Cell) -> bool:
    """A number, time or date, as against a word."""
    return not isinstance(cell, str) or is_amount(cell) or is_date(cell)


def is_time(cell: Cell) -> bool:
    """What a stage's column holds. A spreadsheet's error stands where a number was meant."""
    if isinstance(cell, str):
        return is_amount(cell) or is_error(cell)
    return not isinstance(cell, date)


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.fullmatch(r"#(N/A|NV|[A-Z¡¿/0]+[!?])", cell))


def turned(rows: dict[int, Row]) -> dict[int, Row]:
    columns: dict[int, Row] = {}
    for number, row in rows.items():
        for index, cell in row.items():
            columns.setdefault(index, {})[number] = cell
    return dict(sorted(columns.items()))


def table_of(place: str, rows: dict[int, Row], is_turned: bool = False) -> Table:
    """`rows` begin with the header."""
    (_, header), *body = rows.items()
    columns = {index: _column(index, shown(cell)) for index, cell in header.items()}
    if body and is_units(body[0][1], header):
        for index, cell in body.pop(0)[1].items():
            if index in columns:
                columns[index].unit = unit_in(shown(cell)) or columns[index].unit
    # A printed report repeats its header on each page.
    body = [(number, row) for number, row in body if row != header]
    for number, row in body:
        for index, cell in row.items():
            if index not in columns:
                columns[index] = Column(index, "", "")
            columns[index].cells[number] = cell
    return Table(place, [columns[index] for index in sorted(columns)], [number for number, _ in body], is_turned)


def drop_comments(table: Table) -> None:
    first: dict[int, Cell] = {}
    for column in reversed(table.columns):
        first.update(column.cells)
    table.drop([row for row in table.rows if _COMMENT.match(shown(first[row]))], "begins with #")


def unit_in(text: str) -> Unit | None:
    """The unit of "min", "in min" or "min/piece"."""
    return UNITS.get(re.sub(r"^\W*(in|en) |( ?/| per | pro | je | por ).*", "", text, flags=re.IGNORECASE))


def is_units(row: Row, header: Row) -> bool:
    if any(map(is_value, row.values())):
        return False
    texts = {index: shown(cell) for index, cell in row.items()}
    is_labelled = min(header) not in row or SETTINGS.get(texts[min(header)].removesuffix("s")) == "unit"
    units = sum(1 for index, text in texts.items() if index != min(header) and unit_in(text))
    if units >= (1 if is_labelled else 2):
        return True
    if min(header) not in row and all(text in DASHES or re.fullmatch("[a-z]{1,3}", text) for text in texts.values()):
        return True
    return all(re.fullmatch(r"\(.*\)|\[.*\]", text) for text in texts.values())


def _column(index: int, label: str) -> Column:
    column = Column(index, label, label)
    while not RATE.search(words(column.name)) and (
        found := _IN_BRACKETS.fullmatch(column.name[:200]) or _AT_THE_END.fullmatch(column.name[:200])
    ):
        if column.unit is None and (unit := unit_in(found[2])):
            column.unit = unit
        elif count := MACHINE_COUNT.fullmatch(found[2]):
            column.machines = int(count[1] or count[2])
        else:
            break
        column.name = found[1]
    if column.unit is None and len(label) > 1:
        column.unit = UNITS.get(label) if ROLES.get(label) == "time" else None
    return column


def counts_up(column: Column) -> bool:
    """Whether the column numbers its rows, give or take a gap or a slip."""
    texts = [shown(cell).removesuffix(".0") for cell in column.cells.values()]
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 20]
    steps = sum(after == before + 1 for before, after in pairwise(numbers))
    return bool(numbers) and steps >= 0.8 * (len(texts) - 1)
