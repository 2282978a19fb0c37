"""Writes tables as sheets that are pleasant to read and to print, and in which no text is ever a formula."""

import io
import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, time
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import DEFAULT_FONT, Alignment, Font, PatternFill

from ..files.grid import letters

_TITLE_LENGTH = 31
_NOT_IN_TITLES = re.compile(r"""[\[\]:*?/\\'"!\x00-\x1f\x7f\U00010000-\U0010ffff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)""")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_EXACT_DIGITS = 15
_ROWS_MEASURED = 200
# A font does not inherit the workbook's face and size; without them, each program picks its own.
_font = partial(Font, name=DEFAULT_FONT.name, size=DEFAULT_FONT.size, family=DEFAULT_FONT.family)
_HEADER_FONT, _HEADER_FILL = _font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F3A5F")
_STYLES = {"alert": _font(bold=True, color="B3261E"), "faint": _font(italic=True, color="777777")}
_LEFT = Alignment(horizontal="left")

Value: TypeAlias = str | int | Decimal | date | time | None


class Line(NamedTuple):
    """A row that stands out: its style is "alert" or "faint"."""

    values: Sequence[Value]
    style: str | None = None


class WorkbookWriter:
    def __init__(self) -> None:
        self._book = Workbook(write_only=True)
        self._book.properties.creator = "flowshop"
        self._titles = {"history"}  # Excel keeps this name for itself.

    def add(self, title: str, header: Sequence[str], lines: Sequence[Line], is_form: bool = False) -> None:
        """A form is names with their values: it has no filter, and its values line up on the left."""
        sheet = self._book.create_sheet(self._legal(title))
        for index, heading in enumerate(header):
            width = max(_width(value) for value in (heading, *(line.values[index] for line in lines[:_ROWS_MEASURED])))
            sheet.column_dimensions[letters(index + 1)].width = min(width + 4, 110 if is_form else 50)
        sheet.freeze_panes = "A2"
        if not is_form:
            sheet.auto_filter.ref = f"A1:{letters(len(header))}{len(lines) + 1}"
        _set_up_page(sheet)
        headings = [_cell(sheet, heading) for heading in header]
        for cell in headings:
            cell.font, cell.fill = _HEADER_FONT, _HEADER_FILL
        sheet.append(headings)
        for values, style in lines:
            cells = [_cell(sheet, value) for value in values]
            for cell in cells if style or is_form else ():
                if style:
                    cell.font = _STYLES[style]
                if is_form:
                    cell.alignment = _LEFT
            sheet.append(cells)
        sheet.close()

    def finish(self) -> bytes:
        data = io.BytesIO()
        self._book.save(data)
        return data.getvalue()

    def _legal(self, wanted: str) -> str:
        plain = _NOT_IN_TITLES.sub("-", wanted).strip() or "Sheet"
        title, copies = plain[:_TITLE_LENGTH].strip(), 1
        while title.casefold() in self._titles:
            copies += 1
            suffix = f" ({copies})"
            title = plain[: _TITLE_LENGTH - len(suffix)] + suffix
        self._titles.add(title.casefold())
        return title


def _set_up_page(sheet: Any) -> None:
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.print_options.gridLines = True
    sheet.print_title_rows = "1:1"
    sheet.oddHeader.left.text = "&A"
    sheet.oddFooter.right.text = "&P / &N"


def _cell(sheet: Any, value: Value) -> Any:
    # A spreadsheet's numbers are floats, and its dates begin in 1900. What they cannot hold is kept exact as text.
    is_too_long = isinstance(value, Decimal) and len(value.as_tuple().digits) > _EXACT_DIGITS
    if is_too_long or (isinstance(value, date) and value.year < 1905):
        value = str(value)
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value))
        cell.data_type = "s"
        if value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # It stays text when someone edits the cell, too.
        return cell
    cell = WriteOnlyCell(sheet)
    cell.value = value
    if isinstance(value, datetime):
        cell.number_format = "yyyy-mm-dd hh:mm:ss" if value.second else "yyyy-mm-dd hh:mm"
    elif isinstance(value, time):
        cell.number_format = "hh:mm"
    return cell


def _width(value: Value) -> int:
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in str(value or ""))
