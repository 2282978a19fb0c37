"""Reads a plan's workbook back, for the checker."""

from datetime import datetime, timedelta
from typing import Any

from msgspec.structs import replace

from ....shop.checker.stated_schedule import Entry, Schedule, StatedWait
from ....shop.errors import InputError
from ....shop.hours import Span
from ....shop.model import Shop
from ....shop.schedule import LapsedPin
from ....shop.ticks import Time
from ....shop.validation import MAX_FILE_BYTES, MAX_JOBS
from ..files.grid import Sheet, shown
from ..files.xlsx import Workbook
from ..flags import parse
from ..hints import Hints
from ..parsing.cells import Cells
from ..parsing.table import Column, Table, table_of
from .result_writing import (
    FIGURES,
    INTERRUPTED,
    LEFT_OUT,
    OBJECTIVE_BOUND,
    PAUSES,
    PIN_HEADER,
    PLAN_BEGINS,
    PLANNED,
    WAIT_HEADER,
)

_BYTES_AN_OPERATION = 500
"""Unpacked. The plan of a scenario that is within the limits may be larger than any scenario."""

_FIELDS = FIGURES | {OBJECTIVE_BOUND: "objective_bound"}
_TEXTS = ("Job", "Machine", "Stage", "Status")


def read_workbook_schedule(data: bytes, filename: str, shop: Shop) -> Schedule:
    """Sheets are known by their headers, so they may be renamed or added to."""
    book = Workbook(data, filename, MAX_FILE_BYTES + MAX_JOBS * len(shop.stages) * _BYTES_AN_OPERATION)
    cells = Cells(parse(Hints(decimal="point")), shop.calendar)
    figures: dict[str, Any] = {}
    work: list[tuple[Entry, bool]] = []
    pauses: dict[tuple[str, str], list[Span]] = {}
    waits: list[StatedWait] = []
    pins: list[LapsedPin] = []
    has_work_list = False
    for name in book.names:
        sheet = book.sheet(name, clean=str)
        header = {shown(cell).strip().title() for cell in next(iter(sheet.rows.values()), {}).values()}
        if header >= {"Figure", "Value"}:
            figures = _read_summary(sheet, cells)
        elif header == set(WAIT_HEADER):
            waits += [StatedWait(*row) for row in _read_notes(sheet, WAIT_HEADER, cells)]
        elif header == set(PIN_HEADER):
            pins += [LapsedPin(*row) for row in _read_notes(sheet, PIN_HEADER, cells)]
        elif header >= {"Job", "Machine", "Start", "End"}:
            entries = _read_entries(sheet, cells)
            if name == PAUSES and "Status" not in header:
                for pause, _ in entries:
                    pauses.setdefault((pause.job, pause.machine), []).append((pause.start, pause.end))
            else:
                has_work_list = True
                work += entries
    cells.require_sound()
    if not has_work_list:
        raise InputError(f"{filename}: no sheet is a work list, with the columns Job, Machine, Start and End.")
    work.sort(key=lambda each: each[0].start)
    return Schedule(
        tuple(_with_pauses(entry, pauses) for entry, is_interrupted in work if not is_interrupted),
        tuple(_with_pauses(entry, pauses) for entry, is_interrupted in work if is_interrupted),
        overdue_waits=tuple(waits),
        lapsed_pins=tuple(pins),
        **figures,
    )


def _read_notes(sheet: Sheet, header: tuple[str, str, str], cells: Cells) -> list[tuple[str, str, Time]]:
    """Rows of two names and a time."""
    table = table_of(sheet.place, sheet.rows)
    first, second, third = ({column.label.strip().title(): column for column in table.columns}[name] for name in header)
    times = cells.read(table, third, cells.number)
    return [(shown(first.cells.get(row, "")), shown(second.cells.get(row, "")), round(at)) for row, at in times.items()]


def _with_pauses(entry: Entry, pauses: dict[tuple[str, str], list[Span]]) -> Entry:
    listed = pauses.get((entry.job, entry.machine), ())
    return replace(entry, pauses=tuple(sorted(span for span in listed if entry.start <= span[0] < entry.end)))


def _read_summary(sheet: Sheet, cells: Cells) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    for number, row in sheet.rows.items():
        label, value = row.get(1), row.get(2)
        if label == PLAN_BEGINS and isinstance(value, datetime) and _differ(value, cells.calendar.start):
            raise InputError(
                f'{sheet.place}: the plan begins at another time than the scenario. Say --start "{value}".'
            )
        if label == LEFT_OUT:
            raise InputError(
                f"{sheet.place}: its work lists cover only a period, so it is not a whole schedule. "
                'Write one for the period "all", or check the output of status --json.'
            )
        if label == "Objective" and isinstance(value, str):
            figures["objective"] = value
        if label in _FIELDS and value is not None:
            column = Column(2, "Value", "Value", cells={number: value})
            for ticks in cells.read(Table(sheet.place, [column], [number]), column, cells.number).values():
                figures[_FIELDS[str(label)]] = round(ticks)
    return figures


def _read_entries(sheet: Sheet, cells: Cells) -> list[tuple[Entry, bool]]:
    """Each row's operation, and whether it was interrupted. Names are taken letter for letter."""
    table = table_of(sheet.place, sheet.rows)
    of = {column.name.strip().title(): column for column in reversed(table.columns)}
    names = {
        name: {row: shown(cell) for row, cell in column.cells.items()} for name, column in of.items() if name in _TEXTS
    }
    starts, ends = (
        _read_times(table, of[dated], of.get(exact), cells) for dated, exact in (("Start", "From"), ("End", "To"))
    )
    changeovers = cells.durations(table, of.get("Changeover"))
    leaves = {}
    if "Leaves" in of:
        leaves = _read_times(table, of["Leaves"], of.get("Held Until"), cells, is_required=False)
    entries = []
    for row in table.rows:
        job, machine, stage, status = (names.get(name, {}).get(row) for name in _TEXTS)
        if job is None or machine is None:
            cells.fault(table, row, of["Machine" if job else "Job"], "the name is missing.")
        elif row in starts and row in ends and status != PLANNED:
            changeover = round(changeovers.get(row, 0)) if "Changeover" in of else None
            entry = Entry(job, machine, starts[row], ends[row], stage, changeover, leaves=leaves.get(row))
            entries.append((entry, status == INTERRUPTED))
    return entries


def _read_times(
    table: Table, shown_as: Column, exact: Column | None, cells: Cells, is_required: bool = True
) -> dict[int, Time]:
    if is_required:
        cells.require(table, exact or shown_as, "the time")
    if exact is None and any(isinstance(cell, datetime) for cell in shown_as.cells.values()):
        return cells.instants(table, shown_as)
    times = {row: round(ticks) for row, ticks in cells.read(table, exact or shown_as, cells.number).items()}
    for row, at in times.items():
        moment = shown_as.cells.get(row)
        if exact and isinstance(moment, datetime) and _differ(moment, cells.calendar.moment_of(at)):
            cells.fault(table, row, shown_as, f'it disagrees with "{exact.label}". Change both, or delete that column.')
    return times


def _differ(stated: datetime, expected: datetime | None) -> bool:
    return expected is not None and abs(stated - expected) > timedelta(seconds=1)
