"""The sheets of an Excel workbook, read one at a time and only when asked for."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.styles.numbers import is_datetime
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from ....shop.errors import InputError
from ....shop.validation import MAX_FILE_BYTES
from .archive import archive_parts, damaged
from .grid import Cell, Row, Sheet, Uncalculated, fill_merged, require_room, tidy

_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


class Workbook:
    """`names` are all the sheets' in order, `visible` those that are not hidden. `limit` is on the unpacked size."""

    def __init__(self, data: bytes, filename: str, limit: int = MAX_FILE_BYTES) -> None:
        self.filename = filename
        archive_parts(data, filename, limit)
        with self._reading():
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        self._sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
        self.names = list(self._sheets)
        self.visible = [name for name, sheet in self._sheets.items() if sheet.sheet_state == "visible"]
        if not self.names:
            raise InputError(f"{filename}: the workbook has no sheets.")

    def sheet(self, name: str, clean: Callable[[str], str] = tidy) -> Sheet:
        """`clean` is applied to every text."""
        place = f'{self.filename}, sheet "{name}"'
        with self._reading(), self._sheets[name]._get_source() as source:
            return _SheetParser(source, self._sheets[name], clean).read(place)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """openpyxl has no error type of its own: damage surfaces as whatever zipfile, zlib or XML parsing raises."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except InputError:
            raise
        except Exception as error:
            raise damaged(self.filename) from error


class _SheetParser(WorkSheetParser):
    """openpyxl's own streaming parser, used directly.

    Its public read-only mode pads every row to the size that the sheet claims, hides merged and hidden cells, and
    cannot tell an empty cell from a formula without a result. Its full mode builds every cell of a merged range.
    """

    def __init__(self, source: Any, sheet: Any, clean: Callable[[str], str]) -> None:
        book = sheet.parent
        super().__init__(source, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats)
        self._clean = cache(lambda text: clean(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)))
        self._format = cache(lambda style: _number_format(sheet, style))

    def read(self, place: str) -> Sheet:
        rows: dict[int, Row] = {}
        filled = 0
        parsed: Any = self.parse()
        for number, cells in parsed:
            row = {column: cell for column, cell in cells if cell != ""}
            if number > _LAST_ROW or max(row, default=0) > _LAST_COLUMN:
                raise InputError(f"{place}: it has cells beyond the last row or column that a sheet can have.")
            if row:
                rows[number] = row
                filled += len(row)
                require_room(filled, place)
        rows = dict(sorted(rows.items()))
        merged: Any = self.merged_cells
        fill_merged(rows, ((s.min_col, s.min_row, s.max_row) for s in (merged.mergeCell if merged else ())), place)
        hidden_rows = frozenset(int(number) for number, row in self.row_dimensions.items() if _hidden(row))
        hidden_columns = frozenset(
            column
            for span in filter(_hidden, self.column_dimensions.values())
            for column in range(int(span["min"]), min(int(span["max"]), _LAST_COLUMN) + 1)
        )
        return Sheet(place, rows, None, hidden_rows, hidden_columns)

    def parse_cell(self, element: Any) -> Any:
        parsed: Any = super().parse_cell(element)
        value = parsed["value"]
        if value is not None:
            return parsed["column"], self._cell(value, parsed["style_id"])
        formula = element.find(FORMULA_TAG)
        if formula is None or element.get("t") == "str":
            return parsed["column"], ""
        return parsed["column"], Uncalculated(f"={formula.text or '…'}")

    def _cell(self, value: Any, style: int) -> Cell:
        match value:
            case str():
                return self._clean(value)
            case bool():
                return str(value).upper()
            case int() if style and (zeros := re.fullmatch("00+", self._format(style))):
                return str(value).zfill(len(zeros[0]))
            case time():
                return datetime.combine(date.min, value) - datetime.min
            case datetime() if value.year < 1905:
                # No plan is that old: this is a day or more, in a cell that is formatted as a time of day.
                return timedelta(days=to_excel(value, self.epoch))  # type: ignore[no-untyped-call]
            case datetime() if value.time() == time() and is_datetime(self._format(style).lower()) == "date":
                return value.date()
            case datetime():
                return (value + timedelta(seconds=0.5)).replace(microsecond=0)
        cell: Cell = value
        return cell


def _number_format(sheet: Any, style: int) -> str:
    try:
        return str(ReadOnlyCell(sheet, 1, 1, None, style_id=style).number_format)
    except IndexError:
        return "General"


def _hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")
