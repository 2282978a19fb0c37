"""The sheets of a shop's workbook whose columns are fixed: stages, shifts, closures and the like."""

from collections.abc import Sequence

from ....shop.errors import InputError, suggestion
from ..files.grid import Sheet
from ..parsing.cells import Cells
from ..parsing.table import Column, Table, drop_comments, headed_rows, table_of
from ..words.vocabulary import FIELDS


def fields_in(sheet: Sheet) -> list[str | None]:
    """The name in `FIELDS` of each of the sheet's columns."""
    return [FIELDS.get(column.name) for column in table_of(sheet.place, headed_rows(sheet)).columns]


def fields_of(
    sheet: Sheet, cells: Cells, required: Sequence[str], optional: Sequence[str] = ()
) -> tuple[Table, dict[str, Column]]:
    """The sheet's table, and its columns by their names in `FIELDS`. Every row must fill the required ones."""
    wanted = [*required, *optional]
    table = table_of(sheet.place, headed_rows(sheet))
    drop_comments(table)
    found: dict[str, Column] = {}
    for column in table.columns:
        name = FIELDS.get(column.name)
        if name in wanted and name not in found:
            found[name] = column
        elif name != "notes" and column.cells:
            advice = f" ({suggestion(column.name, map(str.title, wanted))})" if column.label else ""
            cells.remark(f"{sheet.place.rpartition(', ')[2]}, {table.heading(column)} not used{advice}")
    for name in required:
        if name not in found:
            titles = ", ".join(map(str.title, wanted))
            raise InputError(f'{sheet.place}: there is no column "{name.title()}". Its columns are {titles}.')
    table.drop([row for row in table.rows if not any(row in column.cells for column in found.values())])
    cells.learn(column for name, column in found.items() if name not in ("job", "stage", "machine"))
    for name in required:
        cells.require(table, found[name], f'"{name.title()}"')
    return table, found
