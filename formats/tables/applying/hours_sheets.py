"""The sheets that say when a shop works: settings, shifts, holidays and closures."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from ....shop.errors import suggestion
from ....shop.hours import SECONDS, Unit
from ....shop.model import Closure, Objective, Stage
from ..files.grid import Cell, Row, Sheet, quoted, shown
from ..parsing.cells import BadCell, Cells
from ..parsing.dates import first_instant, is_date, time_of_day
from ..parsing.table import Column, Table, turned
from ..words.vocabulary import FIELDS, OBJECTIVES, SETTINGS, SEVERAL_DAYS, UNITS, WEEKDAYS, Meaning, Names, Spellings
from .fields import fields_in, fields_of

_DAY = 24 * 60
_LONGEST_HOLIDAY = timedelta(days=366)


class Settings(NamedTuple):
    start: datetime | None = None
    unit: Unit | None = None
    objective: Objective | None = None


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
    unit = cells.read(table, values["unit"], lambda cell: one_of(cell, UNITS, ", ".join(SECONDS)))
    objective = cells.read(
        table, values["objective"], lambda c: one_of(c, OBJECTIVES, "makespan, tardiness, flow-time")
    )
    return Settings(
        next(iter(start.values()), None), next(iter(unit.values()), None), next(iter(objective.values()), None)
    )


def one_of(cell: Cell, names: Names[Meaning], choices: str) -> Meaning:
    if (meaning := names.get(shown(cell))) is None:
        raise BadCell(f"{quoted(cell)} is not one of {choices}.")
    return meaning


def read_shifts(sheet: Sheet, cells: Cells) -> list[tuple[int, int]]:
    """A shift that ends no later than it begins ends on the next day. Days without hours are not worked."""
    sheet = Sheet(sheet.place, {number: row for number, row in sheet.rows.items() if not _is_a_day_off(row)})
    table, of = fields_of(sheet, cells, ("days", "from", "to"))
    days = cells.read(table, of["days"], _weekdays)
    starts, ends = cells.read(table, of["from"], _minute), cells.read(table, of["to"], _minute)
    return [
        (day * _DAY + starts[row], day * _DAY + starts[row] + ((ends[row] - starts[row]) % _DAY or _DAY))
        for row in days
        if row in starts and row in ends
        for day in days[row]
    ]


def _is_a_day_off(row: Row) -> bool:
    day, *hours = map(shown, row.values())
    return WEEKDAYS.get(day) is not None and not any(map(str.isdigit, "".join(hours)))


def _weekdays(cell: Cell) -> list[int]:
    """Days and ranges of days. A range may run over the weekend: Sun-Thu."""
    text = re.sub(r" ?[-–—~至到] ?| (?:to|bis|a) ", "-", shown(cell), flags=re.IGNORECASE)
    if several := SEVERAL_DAYS.get(text):
        return list(several)
    days: list[int] = []
    for part in re.split(r"(?:[,;/+&、， ]|\b(?:and|und|y)\b)+", text):
        begins, dash, ends = part.partition("-")
        first, last = WEEKDAYS.get(begins), WEEKDAYS.get(ends if dash else begins)
        if first is None or last is None:
            raise BadCell(f"{quoted(cell)} does not name days of the week. Write Mon-Fri or Sat, Sun.")
        days += [(first + ahead) % 7 for ahead in range((last - first) % 7 + 1)]
    return list(dict.fromkeys(days))


def _minute(cell: Cell) -> int:
    """Minutes since midnight. A whole number is an hour, and 22.00 is 22:00."""
    text = re.sub(r"^(\d\d?)[.h](\d\d)\b", r"\1:\2", cell) if isinstance(cell, str) else shown(cell)
    clock = time_of_day(f"{text}:00" if text.isdecimal() and len(text) < 3 else text)
    if clock is None or clock.seconds % 60:
        raise BadCell(f"{quoted(cell)} is not a time of day. Write 06:00 or 22:30.")
    return clock // timedelta(minutes=1)


def read_holidays(sheet: Sheet, cells: Cells) -> list[date]:
    """A date in each row, or a first and a last day. A single column of dates needs no header."""
    is_headed = any(FIELDS.get(shown(cell)) in ("date", "from") for row in sheet.rows.values() for cell in row.values())
    dated = [(n, index) for n, row in sheet.rows.items() for index, cell in row.items() if is_date(shown(cell))]
    if len({index for _, index in dated}) == 1 and not is_headed:
        top, index = dated[0]
        header: Row = {index: "Date"}
        sheet = Sheet(sheet.place, {top - 1: header} | {n: row for n, row in sheet.rows.items() if n >= top})
    begins = "from" if "from" in fields_in(sheet) else "date"
    table, of = fields_of(sheet, cells, (begins,), ("to",))
    firsts, lasts = (
        cells.read(table, of.get(name), lambda cell: first_instant(cells.moment(cell)).date())
        for name in (begins, "to")
    )
    days: list[date] = []
    for row, day in firsts.items():
        length = lasts.get(row, day) - day
        if timedelta() <= length <= _LONGEST_HOLIDAY:
            days += [day + timedelta(days=ahead) for ahead in range(length.days + 1)]
        else:
            cells.fault(table, row, of["to"], f"the last day must lie within a year after {day}.")
    return days


def read_closures(sheet: Sheet, stages: Sequence[Stage], cells: Cells) -> list[Closure]:
    """Each closes a machine, a stage, or with neither named, the whole shop."""
    table, of = fields_of(sheet, cells, ("from", "to"), ("machine", "stage"))
    stage_names = Spellings(stage.name for stage in stages)
    machine_names = Spellings(machine for stage in stages for machine in stage.machines)
    at = cells.read(table, of.get("stage"), lambda cell: cells.name_or_all(cell, stage_names, "stage"))
    on = cells.read(table, of.get("machine"), lambda cell: cells.name_or_all(cell, machine_names, "machine"))
    starts, ends = cells.instants(table, of["from"]), cells.instants(table, of["to"], whole_day=True)
    closures = []
    for row in table.rows:
        if row in starts and row in ends:
            if ends[row] <= starts[row]:
                cells.fault(table, row, of["to"], "the closure must end after it begins.")
            closures.append(Closure(starts[row], ends[row], on.get(row), None if row in on else at.get(row)))
    return closures
