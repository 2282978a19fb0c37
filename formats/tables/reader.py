"""Reads a scenario or an order from a planner's table, and says in one line how it did."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from ...shop.errors import InputError
from ...shop.hours import Calendar
from ...shop.model import Job, Running, Shop, Stage
from ...shop.scenario import Scenario
from ...shop.validation import validate_order, validate_scenario
from .applying import hours_sheets, shop_sheets
from .applying.changeovers import read_changeovers, with_changeovers
from .applying.jobs import JobList, read_job_rows
from .applying.operations import read_operation_rows
from .applying.stages import listed, machines_by_stage, with_changeover_flag
from .files.book import Book
from .flags import Flags, parse
from .guessing.layout import job_table
from .guessing.roles import Roles, assign
from .hints import Hints
from .parsing.cells import Cells
from .parsing.table import Column, NoTable, Table
from .words.vocabulary import SHEETS, Spellings


class _JobSheet(NamedTuple):
    name: str
    table: Table
    roles: Roles


def read_table(data: bytes, filename: str, hints: Hints) -> tuple[Scenario, str]:
    """A table of jobs, or a workbook that describes the whole shop in sheets."""
    flags = parse(hints)
    book = Book(data, filename, hints.encoding)
    is_whole_shop = any(map(shop_sheets.lists_stages, book.filled("stages")))
    scenario, note = (_whole_shop if is_whole_shop else _jobs_alone)(book, flags)
    validate_scenario(scenario, filename)
    return scenario, note


def read_table_order(data: bytes, filename: str, shop: Shop, hints: Hints) -> tuple[tuple[Job, ...], str]:
    """Jobs for a shop that exists. `--unit` is that of the file's bare numbers; dates count from the shop's start."""
    flags = parse(hints)
    book = Book(data, filename, hints.encoding)
    cells = Cells(flags, shop.calendar, no_start='the shop has no "start". Write a number, counted from its beginning.')
    sheet = _job_sheet(book, book.for_jobs(flags.sheet), flags, shop.stages)
    for column in _timed_columns(sheet.roles):
        column.unit = column.unit or flags.unit
    found = _read_jobs(book, sheet, cells, shop.stages)
    cells.require_sound()
    jobs = _jobs(found)
    validate_order(shop, jobs, filename)
    return jobs, _note(book, found, cells, book.position(sheet.name))


def _jobs_alone(book: Book, flags: Flags) -> tuple[Scenario, str]:
    sheet = _job_sheet(book, book.for_jobs(flags.sheet), flags, ())
    units = {column.unit for column in sheet.roles.times if column.unit} or set(sheet.table.units.values())
    unit = flags.unit or (units.pop() if len(units) == 1 else "minute")
    cells = Cells(flags, Calendar(flags.start, unit))
    if unit != "minute":
        cells.remark(f"times in {unit}s")
    _start_at_first_release(sheet, cells)
    found = _read_jobs(book, sheet, cells, ())
    cells.require_sound()
    if not found.drafts:
        raise InputError(f"{sheet.table.place}: there are no jobs below the header.")
    machines = machines_by_stage(found.machines, flags.machines, sheet.table.place)
    stages = [Stage(name, names) for name, names in machines.items()]
    if flags.changeover is not None:
        stages = with_changeover_flag(stages, flags.changeover, book, found.drafts, cells)
    remarks = book.position(sheet.name)
    for name in book.visible:
        if name == sheet.name or (kind := SHEETS.get(name)) in (None, "jobs", "prose"):
            continue
        if kind != "changeovers":
            remarks.append(f"sheet '{name}' not used (it needs a sheet 'Stages' with columns Stage and Machines)")
        elif flags.changeover is None:
            remarks.append(f"changeovers in sheet '{name}' not applied (say --changeover \"{name}\")")
    shop = Shop(tuple(stages), calendar=cells.calendar)
    return Scenario(shop, _jobs(found)), _note(book, found, cells, remarks)


def _whole_shop(book: Book, flags: Flags) -> tuple[Scenario, str]:
    cells = Cells(flags, Calendar())
    settings = next((hours_sheets.read_settings(s, cells) for s in book.filled("settings")), hours_sheets.Settings())
    cells.calendar = Calendar(flags.start or settings.start, flags.unit or settings.unit or "minute")
    stages = shop_sheets.read_stages(filter(shop_sheets.lists_stages, book.filled("stages")), cells)
    if not stages or not all(stage.machines for stage in stages):
        cells.require_sound()
    if not stages:
        raise InputError(f'{book.filename}, sheet "{book.named("stages")[0]}": there are no stages below the header.')
    machines = machines_by_stage({stage.name: stage.machines for stage in stages}, flags.machines, book.filename)
    stages = [replace(stage, machines=machines[stage.name]) for stage in stages]

    candidates = [name for name in book.for_jobs(flags.sheet) if flags.sheet or SHEETS.get(name) in (None, "jobs")]
    found, used = JobList({}, dict(machines)), None
    if candidates := [name for name in candidates if book.sheet(name).rows]:
        sheet = _job_sheet(book, candidates, flags, stages)
        _start_at_first_release(sheet, cells)
        found, used = _read_jobs(book, sheet, cells, stages), sheet.name
    for each in book.filled("times"):
        shop_sheets.read_machine_times(each, stages, found.drafts, cells)
    running: dict[str, Running] = {}
    for each in book.filled("running"):
        running |= shop_sheets.read_running(each, stages, found.drafts, cells)
    if lines := [line for s in book.filled("changeovers") for line in read_changeovers(s, list(machines), cells)]:
        stages = with_changeovers(stages, lines, found.drafts, cells)
    shop = _with_hours(Shop(tuple(stages), objective=settings.objective or "makespan"), book, cells)
    cells.require_sound()
    if flags.changeover is not None:
        shop = replace(shop, stages=tuple(with_changeover_flag(stages, flags.changeover, book, found.drafts, cells)))

    jobs = tuple(replace(job, running=running.get(job.id)) for job in _jobs(found))
    read = [name for name in book.names if name == used or SHEETS.get(name) not in (None, "jobs", "prose")]
    unread = [name for name in book.visible if name not in read and SHEETS.get(name) != "prose"]
    remarks = [f"whole shop from sheets {listed(read)}"] + [f"sheets not used: {listed(unread)}"] * bool(unread)
    return Scenario(shop, jobs), _note(book, found, cells, remarks)


def _with_hours(shop: Shop, book: Book, cells: Cells) -> Shop:
    shifts = tuple(span for sheet in book.filled("shifts") for span in hours_sheets.read_shifts(sheet, cells))
    holidays = tuple(day for sheet in book.filled("holidays") for day in hours_sheets.read_holidays(sheet, cells))
    closed = (
        each for sheet in book.filled("closures") for each in hours_sheets.read_closures(sheet, shop.stages, cells)
    )
    shop = replace(shop, closed=tuple(closed), calendar=replace(cells.calendar, shifts=shifts, holidays=holidays))
    if (shifts or holidays) and cells.calendar.start is None:
        cells.require_sound()
        raise InputError(
            f"{book.filename}: shifts and holidays need the date and time at which the plan begins. "
            'Give "Start" in the sheet "Settings", or --start.'
        )
    return shop


def _job_sheet(book: Book, names: Sequence[str], flags: Flags, shop: Sequence[Stage]) -> _JobSheet:
    """The first of the sheets that holds a table of jobs. If none does, the error is that of the first."""
    known = Spellings(name for stage in shop for name in (stage.name, *stage.machines))
    errors = []
    for name in names:
        try:
            table = job_table(book.sheet(name), flags, known)
            roles = assign(table, flags, known, len(shop) or flags.stage_count)
            if not table.rows and not (shop and SHEETS.get(name) == "jobs"):
                raise NoTable(f"{table.place}: there are no jobs below the header.")
            if not roles.times and not (shop and "job" in roles.of and book.named("times")):
                headers = listed([column.label for column in table.columns if column.label])
                raise NoTable(
                    f"{table.place}: no column holds times; the header was read as: {headers}. "
                    "Give each stage a column of numbers, or name one with --column stage=HEADER."
                )
            return _JobSheet(name, table, roles)
        except NoTable as error:
            errors.append(error)
    raise errors[0]


def _timed_columns(roles: Roles) -> list[Column]:
    return [*roles.times, *(column for role, column in roles.of.items() if role in ("due", "release"))]


def _start_at_first_release(sheet: _JobSheet, cells: Cells) -> None:
    if cells.calendar.start is None and "release" in sheet.roles.of:
        cells.learn(_timed_columns(sheet.roles))
        if start := cells.earliest_date(sheet.roles.of["release"]):
            cells.calendar = replace(cells.calendar, start=start)
            cells.remark(f"the plan starts at the first release, {cells.calendar.show(0)} (--start sets another time)")


def _read_jobs(book: Book, sheet: _JobSheet, cells: Cells, shop: Sequence[Stage]) -> JobList:
    name, table, roles = sheet
    # Whoever separates with commas writes decimal points.
    cells.numbers.presumed = "." if book.sheet(name).separator == "," else None
    cells.learn(
        [*_timed_columns(roles), *(column for role, column in roles.of.items() if role in ("weight", "quantity"))]
    )
    found = (read_operation_rows if roles.stages is None else read_job_rows)(table, roles, cells, shop)
    found.remarks = [*roles.remarks, *found.remarks, *table.remarks]
    return found


def _jobs(found: JobList) -> tuple[Job, ...]:
    return tuple(draft.job(name, found.machines) for name, draft in found.drafts.items())


def _note(book: Book, found: JobList, cells: Cells, last: list[str]) -> str:
    count = len(found.drafts)
    parts = [
        f"{count} job{'s' * (count != 1)}",
        f"stage{'s' * (len(found.machines) > 1)} {listed(list(found.machines))}",
    ]
    if idle := [name for name, draft in found.drafts.items() if not draft.times]:
        parts.append(f"no work for {listed(idle)}")
    return "; ".join([*parts, *found.remarks, *cells.remarks, *book.remarks, *last])
