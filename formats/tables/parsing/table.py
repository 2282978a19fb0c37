"""The table on a sheet: its header among the titles above it, and its rows without the totals below."""

import re
from collections import Counter
from collections.abc import Set
from dataclasses import dataclass, field
from datetime import date
from itertools import islice, pairwise, takewhile

from ....shop.errors import InputError
from ....shop.hours import Unit
from ..files.grid import DASHES, Cell, Row, Sheet, letters, shown
from ..words.vocabulary import FIELDS, FOOTERS, MACHINE_COUNT, ROLES, SETTINGS, TOTAL_OF, TOTALS, UNITS, Role
from .dates import is_date
from .numbers import is_amount

_ROWS_ABOVE = 60
_ROWS_COMPARED = 8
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
    """A table that had its jobs in columns is `turned`: its rows are the sheet's columns.

    `units` are those of each row's bare times, where a title or a column of units says them.
    """

    place: str
    columns: list[Column]
    rows: list[int]
    turned: bool = False
    remarks: list[str] = field(default_factory=list)
    units: dict[int, Unit] = field(default_factory=dict)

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


def headed_rows(sheet: Sheet) -> dict[int, Row]:
    """The sheet's rows from its header on, with a header of two lines joined into one."""
    numbers = list(sheet.rows)
    top = list(islice(sheet.rows.values(), _ROWS_ABOVE + _ROWS_COMPARED))
    if not top:
        raise NoTable(f"{sheet.place}: it is empty.")
    at = _header_among(top)
    if at is None:
        raise NoTable(f"{sheet.place}: there is no header row. Add one that names the columns: Job, Cut, Paint.")
    header = top[at]
    if at + 1 < len(top) and _continues(header, top[at + 1]):
        at += 1
        header = header | top[at]
    elif at and numbers[at - 1] + 1 == numbers[at] and len(top[at - 1]) > 1:
        header = {index: cell for index, cell in top[at - 1].items() if _is_known(cell)} | header
    return {numbers[at]: header} | {number: sheet.rows[number] for number in numbers[at + 1 :]}


def _header_among(rows: list[Row]) -> int | None:
    below = {at: rows[at + 1 : at + 1 + _ROWS_COMPARED] for at in range(min(len(rows), _ROWS_ABOVE))}
    labels = {at: _labels(rows[at], below[at]) for at in below if not (at and _is_body(rows[at], rows[at - 1]))}
    candidates = [at for at in labels if labels[at] and not _is_last_word(rows[:at], below[at])]
    widest = max(map(len, labels.values()), default=0)
    for at in candidates:
        is_complete = len(labels[at]) == widest and all(row.keys() <= rows[at].keys() for row in below[at])
        if is_complete and widest > 2 and _has_telling_corner(rows[at]) and not any(map(is_value, rows[at].values())):
            return at
    return max(candidates, key=lambda at: _score(rows[at], below[at]), default=None)


def _is_body(row: Row, above: Row) -> bool:
    """Whether the row has values under a row of words, or continues a row of values."""
    ours, theirs = ({index for index, cell in each.items() if is_value(cell)} for each in (row, above))
    if theirs:
        return len(theirs) > 1 and row.keys() == above.keys() and (bool(ours) or not _has_telling_corner(row))
    return bool(ours) and len(above) > 1 and ours <= above.keys()


def _is_last_word(above: list[Row], below: list[Row]) -> bool:
    """Whether a row between these ends a table of values, as a row of notes does, and heads none."""
    if any(is_value(cell) for row in below for cell in row.values()):
        return False
    return sum(is_value(cell) for row in above[-_ROWS_COMPARED:] for cell in row.values()) > 2


def _has_telling_corner(row: Row) -> bool:
    return corner_role(shown(row[min(row)])) in ("job", "stage", "machine", "step")


def corner_role(text: str) -> Role | None:
    """In "Stage / Job", the first word stands above the rows' names."""
    return ROLES.get(re.split(r"[\\/]", text)[0])


def _is_known(cell: Cell) -> bool:
    is_word = isinstance(cell, str) and len(cell) > 1 and not cell.endswith((":", "："))
    return is_word and bool(ROLES.get(str(cell)) or FIELDS.get(str(cell)))


def _labels(row: Row, below: list[Row]) -> set[Cell]:
    """A row's distinct headings. Numbers count beside an empty or telling corner, where they name jobs or stages."""
    words: set[Cell] = {cell for cell in row.values() if isinstance(cell, str) and not is_value(cell)}
    if _has_telling_corner(row) or (below and all(min(each) < min(row) for each in below)):
        return set(row.values())
    numbers = [shown(cell) for cell in row.values() if cell not in words]
    if words and len(numbers) > 2 and numbers == [str(count) for count in range(1, len(row))]:
        return set(row.values())
    return words if len(words) > len(numbers) else set()


def _score(row: Row, below: list[Row]) -> float:
    """How much a row is like a header: many headings, some of them known, above every column that is in use."""
    labels = _labels(row, below)
    used = Counter(index for each in below for index in each)
    bare = sum(1 for index, count in used.items() if index not in row and count * 2 > len(below))
    values_follow = bool(below) and any(map(is_value, below[0].values()))
    has_values = any(map(is_value, row.values()))
    return len(labels) + 2 * sum(map(_is_known, labels)) - bare + values_follow / 2 - has_values


def _continues(header: Row, row: Row) -> bool:
    """Whether `row` is a header's second line, which leaves the first column to the line above."""
    words = not any(map(is_value, row.values())) and not _is_units(row, header)
    return words and min(header) not in row and not row.keys() <= header.keys()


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
    if body and _is_units(body[0][1], header):
        for index, cell in body.pop(0)[1].items():
            if index in columns:
                columns[index].unit = _unit(shown(cell)) or columns[index].unit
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


def _unit(text: str) -> Unit | None:
    """The unit of "min", "in min" or "min/piece"."""
    return UNITS.get(re.sub(r"^\W*(in|en) |( ?/| per | pro | je | por ).*", "", text, flags=re.IGNORECASE))


def _is_units(row: Row, header: Row) -> bool:
    if any(map(is_value, row.values())):
        return False
    texts = {index: shown(cell) for index, cell in row.items()}
    is_labelled = min(header) not in row or SETTINGS.get(texts[min(header)].removesuffix("s")) == "unit"
    units = sum(1 for index, text in texts.items() if index != min(header) and _unit(text))
    if units >= (1 if is_labelled else 2):
        return True
    if min(header) not in row and all(text in DASHES or re.fullmatch("[a-z]{1,3}", text) for text in texts.values()):
        return True
    return all(re.fullmatch(r"\(.*\)|\[.*\]", text) for text in texts.values())


def _column(index: int, label: str) -> Column:
    column = Column(index, label, label)
    while found := _IN_BRACKETS.fullmatch(column.name[:200]) or _AT_THE_END.fullmatch(column.name[:200]):
        if column.unit is None and (unit := _unit(found[2])):
            column.unit = unit
        elif count := MACHINE_COUNT.fullmatch(found[2]):
            column.machines = int(count[1] or count[2])
        else:
            break
        column.name = found[1]
    if column.unit is None and len(label) > 1:
        column.unit = UNITS.get(label) if ROLES.get(label) == "time" else None
    return column


def _total_labels(table: Table, ids: Column | None) -> dict[int, str]:
    """A row of totals says so in place of a job's id, or, having none, in any other cell."""
    return {
        row: cell
        for column in table.columns
        for row, cell in column.cells.items()
        if (ids is None or column is ids or row not in ids.cells) and isinstance(cell, str) and TOTALS.match(cell)
    }


def doubtful_totals(table: Table, ids: Column | None) -> set[int]:
    """Rows such as "Total week" and "Total Energies", of which only the numbers tell whether they are jobs."""
    return {
        row
        for row, label in _total_labels(table, ids).items()
        if TOTAL_OF.match(label) and not any(map(_names_a_figure, re.findall(r"\w+", label)[1:]))
    }


def _names_a_figure(word: str) -> bool:
    """As in "Total hours" and "Total jobs", which count something other than the times above them."""
    return bool(UNITS.get(word) or ROLES.get(word.removesuffix("s")) or TOTALS.match(word) or FOOTERS.match(word))


def drop_totals(table: Table, ids: Column | None, but: Set[int] = frozenset()) -> None:
    """Drops the rows that are labelled as totals, and the footers."""
    table.drop(sorted(_total_labels(table, ids).keys() - but), "totals")
    labels = (ids or table.columns[0]).cells
    footer = list(takewhile(lambda row: FOOTERS.search(shown(labels.get(row, ""))), reversed(table.rows)))
    # A job may be called Max, so it takes a gap or a total to set a footer apart.
    rows = set(table.rows) - but
    while footer and (footer[-1] == table.rows[0] or footer[-1] - 1 in rows):
        footer.pop()
    table.drop(footer[::-1], "below the table")


def counts_up(column: Column) -> bool:
    """Whether the column numbers its rows, give or take a gap or a slip."""
    texts = [shown(cell).removesuffix(".0") for cell in column.cells.values()]
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 20]
    steps = sum(after == before + 1 for before, after in pairwise(numbers))
    return bool(numbers) and steps >= 0.8 * (len(texts) - 1)
