"""Finds a sheet's header among the titles above it."""

import re
from collections import Counter
from itertools import islice

from ..files.grid import Cell, Row, Sheet, shown
from ..words.roles import ROLES, NamedRole
from ..words.sheets import FIELDS
from .table import NoTable, is_units, is_value

_ROWS_ABOVE = 60
_ROWS_COMPARED = 8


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


def corner_role(text: str) -> NamedRole | None:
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
    words = not any(map(is_value, row.values())) and not is_units(row, header)
    return words and min(header) not in row and not row.keys() <= header.keys()
