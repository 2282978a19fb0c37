"""CSV and TSV text, whatever its separator."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress

from ....shop.errors import InputError
from .grid import Row, Sheet, require_room, tidy

# On a tie the earlier wins: commas also stand in numbers and in prose.
_SEPARATORS = "\t;|,；，"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_NUMBER = re.compile(r"\s*\d[\d.,:]*\s*")
_SAMPLE = 1 << 16


def read_delimited(text: str, place: str) -> Sheet:
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(text[:_SAMPLE], each))
    if separator in '"\r':
        raise InputError(f"{place}, row 1: {separator!r} cannot separate columns.")
    try:
        rows = _rows(text, separator, place, strict=True)
    except InputError:
        rows = _rows(text, separator, place, strict=False)
    return Sheet(place, rows, separator)


def _records(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict)


def _fit(sample: str, separator: str) -> int:
    """The right separator splits the most rows, and sets the most numbers free."""
    fit = 0
    with suppress(csv.Error):
        for fields in _records(sample, separator, strict=False):
            if len(fields) > 1:
                fit += 1 + sum(1 for field in fields if _NUMBER.fullmatch(field))
    return fit


def _cell(field: str) -> str:
    """Exports write ="007" to keep a spreadsheet from making a number of it."""
    return tidy(field[2:-1] if field.startswith('="') and field.endswith('"') else field)


def _rows(text: str, separator: str, place: str, strict: bool) -> dict[int, Row]:
    """Sloppy quotes are forgiven only within a line: one that is left open would swallow the rows below it."""
    rows: dict[int, Row] = {}
    number = cells = 0
    try:
        for fields in _records(text, separator, strict):
            if not strict and any("\n" in field or "\r" in field for field in fields):
                raise csv.Error
            number += 1
            row: Row = {column: cell for column, field in enumerate(fields, 1) if field and (cell := _cell(field))}
            if row:
                rows[number] = row
                cells += len(row)
                require_room(cells, place)
    except csv.Error:
        raise InputError(
            f'{place}, row {number + 1}: a quotation mark (") is not closed, or a cell is far too long.'
        ) from None
    return rows
