"""The table on a sheet, once it is known what kind of table that is."""

from ..files.grid import Row, Sheet, shown
from ..mapping import Holds, Layout
from ..words.sheets import FIELDS
from ..words.values import WEEKDAYS
from .dates import is_date
from .header import headed_rows
from .table import Table, drop_comments, table_of, turned


def table_on(sheet: Sheet, holds: Holds, layout: Layout | None = None) -> Table:
    """Jobs in columns are turned, so that each is a row."""
    if holds == "shifts":
        sheet = Sheet(sheet.place, {number: row for number, row in sheet.rows.items() if not _is_a_day_off(row)})
    elif holds == "holidays":
        sheet = _with_header_for_dates(sheet)
    rows = headed_rows(sheet)
    table = table_of(sheet.place, turned(rows) if layout == "columns" else rows, layout == "columns")
    drop_comments(table)
    if table.turned:
        table.remarks.append("jobs in columns")
    filled = {index for row in rows.values() for index in row} if sheet.hidden_columns else set()
    for kind, hidden in (("row", sheet.hidden_rows & rows.keys()), ("column", sheet.hidden_columns & filled)):
        if hidden:
            table.remarks.append(f"{len(hidden)} hidden {kind}{'s' * (len(hidden) > 1)} included")
    return table


def _is_a_day_off(row: Row) -> bool:
    texts = list(map(shown, row.values()))
    days = [at for at, text in enumerate(texts[:2]) if WEEKDAYS.get(text) is not None]
    return bool(days) and not any(map(str.isdigit, "".join(texts[days[0] :])))


def _with_header_for_dates(sheet: Sheet) -> Sheet:
    """A single column of dates needs no header."""
    is_headed = any(FIELDS.get(shown(cell)) in ("date", "from") for row in sheet.rows.values() for cell in row.values())
    dated = [(n, index) for n, row in sheet.rows.items() for index, cell in row.items() if is_date(shown(cell))]
    if is_headed or len({index for _, index in dated}) != 1:
        return sheet
    top, index = dated[0]
    header: Row = {index: "Date"}
    return Sheet(sheet.place, {top - 1: header} | {n: row for n, row in sheet.rows.items() if n >= top})
