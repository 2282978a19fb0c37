"""The tables that say when a shop works, and with whom: shifts, holidays, closures, overtime and resources."""

import re
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from typing import TypeAlias

from msgspec.structs import replace

from .....shop.calendar import Shifts
from .....shop.model import Closure, MachineSpec, Resource, Shop, Stage
from .....shop.ticks import Time
from ...files.grid import Cell, quoted, shown
from ...parsing.cells import BadCell, Cells
from ...parsing.dates import first_instant, time_of_day
from ...parsing.lists import machine_count, names_in
from ...words.names import Spellings
from ...words.values import EVERYTHING, INTERVALS, SEVERAL_DAYS, WEEKDAYS
from ..mapped_table import MappedTable

_DAY = 24 * 60
_LONGEST_HOLIDAY = timedelta(days=366)

_Owner: TypeAlias = tuple[str, str]
"""Whose hours a row gives: "machine", "stage" or "resource", and the name."""
_WHOLE_SHOP: _Owner = ("shop", "")


def read_resources(source: MappedTable, cells: Cells) -> list[Resource]:
    table, of = source.prepare(cells, ("resource",))
    counts = cells.read(table, of.get("count"), machine_count)
    return [Resource(name, counts.get(row, 1)) for row, name in cells.names(table, of["resource"]).items()]


def with_shifts(shop: Shop, sources: Iterable[MappedTable], cells: Cells) -> Shop:
    """A shift that ends no later than it begins ends on the next day. Days without hours are not worked."""
    shifts: dict[_Owner, Shifts] = {}
    for source in sources:
        table, of = source.prepare(cells, ("days", "from", "to"))
        days, owners = cells.read(table, of["days"], _weekdays), _owners(source, shop, cells)
        starts, ends = cells.read(table, of["from"], _minute), cells.read(table, of["to"], _minute)
        for row in days.keys() & starts.keys() & ends.keys():
            length = (ends[row] - starts[row]) % _DAY or _DAY
            spans = {(day * _DAY + starts[row], day * _DAY + starts[row] + length) for day in days[row]}
            for owner in owners.get(row, [_WHOLE_SHOP]):
                shifts[owner] = tuple(sorted({*shifts.get(owner, ()), *spans}))
    if shifts and shop.calendar.start is None:
        cells.ask_for_start(f"{table.place}: shifts need dates")

    def stage_with_shifts(stage: Stage) -> Stage:
        own = {name: hours for name in stage.machines if (hours := shifts.get(("machine", name)))}
        specs = {name: replace(stage.specs.get(name, MachineSpec()), shifts=hours) for name, hours in own.items()}
        return replace(stage, shifts=shifts.get(("stage", stage.name)), specs=stage.specs | specs)

    return replace(
        shop,
        stages=tuple(map(stage_with_shifts, shop.stages)),
        calendar=replace(shop.calendar, shifts=shifts.get(_WHOLE_SHOP, ())),
        resources=tuple(replace(each, shifts=shifts.get(("resource", each.name), ())) for each in shop.resources),
    )


def _owners(source: MappedTable, shop: Shop, cells: Cells) -> dict[int, list[_Owner]]:
    """The narrowest that each row names. A stage may stand in the column of machines, and the other way round."""
    names = {"stage": [stage.name for stage in shop.stages], "machine": list(shop.stage_of)}
    if source.mapping.holds == "shifts":
        names["resource"] = [resource.name for resource in shop.resources]
    known = {kind: Spellings(each) for kind, each in names.items()}

    def owners_in(role: str) -> Callable[[Cell], list[_Owner] | None]:
        def find(text: str) -> _Owner | None:
            return next(((kind, name) for kind in (role, *known) if (name := known[kind].find(text))), None)

        def owners(cell: Cell) -> list[_Owner] | None:
            if whole := find(shown(cell)):
                return [whole]
            if EVERYTHING.get(shown(cell)):
                return None
            return [find(name) or (role, cells.known_name(name, known[role], role)) for name in names_in(cell)]

        return owners

    found: dict[int, list[_Owner]] = {}
    for role in known:
        found |= cells.read(source.table, source.of.get(role), owners_in(role))
    return found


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


def read_holidays(source: MappedTable, cells: Cells) -> list[date]:
    """A date in each row, or a first and a last day."""
    table, of = source.prepare(cells, ("from",))
    firsts, lasts = (
        cells.read(table, of.get(name), lambda cell: first_instant(cells.moment(cell)).date())
        for name in ("from", "to")
    )
    days: list[date] = []
    for row, day in firsts.items():
        length = lasts.get(row, day) - day
        if timedelta() <= length <= _LONGEST_HOLIDAY:
            days += [day + timedelta(days=ahead) for ahead in range(length.days + 1)]
        else:
            cells.fault(table, row, of["to"], f"the last day must lie within a year after {day}.")
    if days and cells.calendar.start is None:
        cells.ask_for_start(f"{table.place}: holidays need dates")
    return days


def read_spans(source: MappedTable, shop: Shop, cells: Cells) -> list[Closure]:
    """Closures, or overtime: each of a machine, of a stage, or with neither named, of the whole shop."""
    table, of = source.prepare(cells, ("from", "to"))
    owners = _owners(source, shop, cells)
    starts, ends = cells.instants(table, of["from"]), cells.instants(table, of["to"], whole_day=True)
    intervals = cells.read(table, of.get("every"), lambda cell: _interval(cell, source, cells))
    spans = []
    for row in table.rows:
        if row in starts and row in ends:
            if ends[row] <= starts[row]:
                cells.fault(table, row, of["to"], "it must end after it begins.")
            for kind, name in owners.get(row, [_WHOLE_SHOP]):
                machine, stage = (name if kind == each else None for each in ("machine", "stage"))
                spans.append(Closure(starts[row], ends[row], machine, stage, intervals.get(row) or None))
    return spans


def _interval(cell: Cell, source: MappedTable, cells: Cells) -> Time:
    if (days := INTERVALS.get(shown(cell))) is not None:
        return round(cells.duration(days, "day"))
    try:
        written = re.sub(r"^(every|alle|cada) ", "", cell, flags=re.IGNORECASE) if isinstance(cell, str) else cell
        return round(cells.duration(written, source.of["every"].unit))
    except BadCell:
        raise BadCell(f"{quoted(cell)} is not an interval. Write daily, weekly, or a time like 8 h.") from None
