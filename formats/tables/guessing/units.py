"""The unit of a table's times where no header says it: in a title, or row by row in a column of its own."""

import re

from ..files.grid import Sheet, shown
from ..flags import Flags
from ..parsing.table import Table
from ..words.vocabulary import SETTINGS, UNITS

_IN_A_TITLE = re.compile(
    r"(?:(?<!lead )(?<!delivery )(?<!liefer)(?:times?|durations?|units?|zeit(?:en)?|dauer|einheit|tiempos?|unidad)\b"
    r"|时间|工时|单位)(?: are| sind)?(?: in| en)?[ (\[（:：]*([^\W\d]+)",
    re.IGNORECASE,
)


def take_units(table: Table, sheet: Sheet, header: int, flags: Flags) -> None:
    """Fills in the table's `units`, and takes a column of them out of it. Titles stand above the row `header`."""
    for column in table.columns:
        stated = column.cells if SETTINGS.get(column.label) == "unit" else {}
        if units := {row: unit for row, cell in stated.items() if (unit := UNITS.get(shown(cell)))}:
            table.units = units
            table.columns.remove(column)
            table.remarks.append(f"units from '{column.label}'")
            return
    if flags.unit or not table.rows or any(column.unit for column in table.columns):
        return
    titles = (" ".join(map(shown, row.values())) for number, row in sheet.rows.items() if number < header)
    for title in titles:
        for found in _IN_A_TITLE.finditer(title):
            if unit := UNITS.get(found[1]):
                table.units = dict.fromkeys(table.rows, unit)
                table.remarks.append("unit from the title")
                return
