"""The sheet of settings: when the plan begins, the unit of time, the objective and the time zone."""

from datetime import datetime
from typing import NamedTuple

from .....shop.calendar import SECONDS, Unit
from .....shop.errors import suggestion
from .....shop.model import Objective
from .....shop.validation import require_zone
from ...files.grid import Sheet, quoted, shown
from ...parsing.cells import Cells, Value
from ...parsing.dates import first_instant, time_of_day
from ...parsing.table import Column, Table, turned
from ...words.sheets import SETTINGS
from ...words.values import OBJECTIVES, UNITS


class Settings(NamedTuple):
    start: datetime | None = None
    unit: Unit | None = None
    objective: Objective | None = None
    zone: str | None = None


def read_settings(sheet: Sheet, cells: Cells) -> Settings:
    """A name in one column and its value in the next, or names above their values. A header is optional."""
    named = ([SETTINGS.get(shown(cell)) in Settings._fields for cell in row.values()] for row in sheet.rows.values())
    if is_across := any(sum(row) > 1 for row in named):
        sheet = Sheet(sheet.place, turned(sheet.rows))
    first = min((min(row) for row in sheet.rows.values()), default=1)
    names, table = Column(first, "", ""), Table(sheet.place, [], list(sheet.rows), is_across)
    values = {setting: Column(first + 1, "", "") for setting in Settings._fields}
    for number, row in sheet.rows.items():
        if first in row and first + 1 in row:
            setting = SETTINGS.get(name := shown(row[first]))
            if setting == "start" and values[setting].cells and time_of_day(shown(row[first + 1])) is not None:
                (day,) = values[setting].cells.values()
                values[setting].cells = {number: f"{shown(day)} {shown(row[first + 1])}"}
            elif setting in values:
                values[setting].cells = {number: row[first + 1]}
            elif setting is None:
                advice = suggestion(name, map(str.title, values))
                cells.fault(table, number, names, f"there is no setting {quoted(name)}. {advice}")
    start = cells.read(table, values["start"], lambda cell: first_instant(cells.moment(cell)))
    unit = cells.one_of(table, values["unit"], UNITS, ", ".join(SECONDS))
    objective = cells.one_of(table, values["objective"], OBJECTIVES, "makespan, tardiness, flow-time")
    zone = cells.names(table, values["zone"])
    for number, name in zone.items():
        require_zone(name, table.where(number, values["zone"]))
    return Settings(_only(start), _only(unit), _only(objective), _only(zone))


def _only(values: dict[int, Value]) -> Value | None:
    return next(iter(values.values()), None)
