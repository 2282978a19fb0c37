"""A result as a workbook: a summary, the jobs, and a work list for each machine. And the way back, for the checker.

The work lists are the only place that states the operations, so what is checked is what hangs on the machines.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal

from msgspec.structs import replace

from ....shop.checker.stated_schedule import Entry, Schedule
from ....shop.errors import InputError
from ....shop.hours import Calendar, Span
from ....shop.model import Shop
from ....shop.schedule import JobOutcome, Operation, Result
from ....shop.ticks import Time, to_number
from ....shop.validation import MAX_FILE_BYTES, MAX_JOBS
from ..files.grid import Sheet, shown
from ..files.xlsx import Workbook
from ..flags import parse
from ..hints import Hints
from ..parsing.cells import Cells
from ..parsing.table import Column, Table, table_of
from .writer import Line, Value, WorkbookWriter

_MOST_WORK_LISTS = 250
"""With more machines than this, nobody would find a sheet, and each stage gets one list."""

_BYTES_AN_OPERATION = 500
"""Unpacked. The plan of a scenario that is within the limits may be larger than any scenario."""

_SUMMARY, _JOBS, _PAUSES = "Summary", "Jobs", "Pauses"
_INTERRUPTED = "interrupted"
_TEXTS = ("Job", "Machine", "Stage", "Status")
_PLAN_BEGINS = "Plan begins"
_FIGURES = {
    "Makespan": "makespan",
    "Lower bound": "lower_bound",
    "Weighted tardiness": "tardiness",
    "Weighted flow time": "flow_time",
}


def write_workbook(result: Result) -> bytes:
    shop, calendar = result.shop, result.shop.calendar
    writer = WorkbookWriter()
    writer.add(_SUMMARY, ["Figure", "Value"], list(_summary(result)), is_form=True)
    header = ["Job", "Family", "Weight", "Release", "Due", "Finish", "Lateness", "Status"]
    blocked = set(result.blocked)
    writer.add(_JOBS, header, [_job_line(outcome, calendar, outcome.job.id in blocked) for outcome in result.jobs])

    work = [(each, None) for each in result.operations] + [(each, _INTERRUPTED) for each in result.interrupted]
    places = {machine: place for place, machine in enumerate(shop.stage_of)}
    work.sort(key=lambda each: (places[each[0].machine], each[0].start))
    header = ["Job", "Stage", "Machine", *_span_header(calendar)]
    pauses = [Line([*_names(each, shop), *_span(pause, calendar)]) for each, _ in work for pause in each.pauses]
    if pauses:
        writer.add(_PAUSES, header, pauses)

    by_machine = len(places) <= _MOST_WORK_LISTS
    lists: dict[str, list[Line]] = {name: [] for name in (places if by_machine else (s.name for s in shop.stages))}
    families = {outcome.job.id: outcome.job.family for outcome in result.jobs}
    for each, status in work:
        values = [*_names(each, shop), *_span((each.start, each.end), calendar), to_number(each.changeover) or None]
        line = Line(
            [*values, families.get(each.job), status or ("pauses" if each.pauses else None)], status and "faint"
        )
        lists[each.machine if by_machine else shop.stages[each.stage].name].append(line)
    for name, lines in lists.items():
        writer.add(name, [*header, "Changeover", "Family", "Status"], lines)
    return writer.finish()


def _summary(result: Result) -> Iterator[Line]:
    calendar = result.shop.calendar
    yield Line(["Strategy", result.strategy])
    yield Line(["Objective", result.shop.objective])
    yield Line(["Unit of time", calendar.unit])
    if calendar.start:
        yield Line([_PLAN_BEGINS, calendar.start])
        yield Line(["Last job ends", _instant(result.makespan, calendar)])
    for label, figure in _FIGURES.items():
        yield Line([label, to_number(getattr(result, figure))])
    late = sum(1 for outcome in result.jobs if outcome.lateness)
    yield Line(["Jobs", len(result.jobs)])
    yield Line(["Late jobs", late], "alert" if late else None)
    yield Line(["Time in changeovers", to_number(sum(each.changeover for each in result.operations))])
    if result.interrupted:
        yield Line(["Interrupted operations", len(result.interrupted)])
    if result.blocked:
        yield Line(["Jobs that wait for a repair", len(result.blocked)], "alert")
    yield from (Line(["Note", note]) for note in result.notes)


def _job_line(outcome: JobOutcome, calendar: Calendar, is_blocked: bool) -> Line:
    job = outcome.job
    if outcome.cancelled or is_blocked:
        status = "cancelled" if outcome.cancelled else "blocked"
    elif outcome.finish is None:
        status = "unfinished" if any(job.times) else "no work"
    else:
        status = "late" if outcome.lateness else "done" if job.due is None else "on time"
    instants = (_instant(at, calendar) for at in (max(job.release, outcome.arrived), job.due, outcome.finish))
    values = [job.id, job.family, to_number(job.weight), *instants, to_number(outcome.lateness), status]
    return Line(values, {"late": "alert", "blocked": "alert", "cancelled": "faint"}.get(status))


def _instant(at: Time | None, calendar: Calendar) -> datetime | int | Decimal | None:
    return None if at is None else calendar.moment_of(at) or to_number(at)


def _names(operation: Operation, shop: Shop) -> list[Value]:
    return [operation.job, shop.stages[operation.stage].name, operation.machine]


def _span_header(calendar: Calendar) -> list[str]:
    """Dates hold only seconds, so the exact times stand beside them."""
    return ["Start", "End", *(f"{end} ({calendar.unit}s)" for end in ("From", "To") if calendar.start)]


def _span(span: Span, calendar: Calendar) -> list[Value]:
    return [*(calendar.moment_of(at) for at in span if calendar.start), *map(to_number, span)]


def read_workbook_schedule(data: bytes, filename: str, shop: Shop) -> Schedule:
    """Sheets are known by their headers, so they may be renamed or added to."""
    book = Workbook(data, filename, MAX_FILE_BYTES + MAX_JOBS * len(shop.stages) * _BYTES_AN_OPERATION)
    cells = Cells(parse(Hints(decimal="point")), shop.calendar)
    figures: dict[str, Time] = {}
    work: list[tuple[Entry, bool]] = []
    pauses: dict[tuple[str, str], list[Span]] = {}
    has_work_list = False
    for name in book.names:
        sheet = book.sheet(name, clean=str)
        header = {shown(cell).strip().title() for cell in next(iter(sheet.rows.values()), {}).values()}
        if header >= {"Figure", "Value"}:
            figures = _read_summary(sheet, cells)
        elif header >= {"Job", "Machine", "Start", "End"}:
            entries = _read_entries(sheet, cells)
            if name == _PAUSES and "Status" not in header:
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
        **figures,
    )


def _with_pauses(entry: Entry, pauses: dict[tuple[str, str], list[Span]]) -> Entry:
    listed = pauses.get((entry.job, entry.machine), ())
    return replace(entry, pauses=tuple(sorted(span for span in listed if entry.start <= span[0] < entry.end)))


def _read_summary(sheet: Sheet, cells: Cells) -> dict[str, Time]:
    figures = {}
    for number, row in sheet.rows.items():
        label, value = row.get(1), row.get(2)
        if label == _PLAN_BEGINS and isinstance(value, datetime) and _differ(value, cells.calendar.start):
            raise InputError(
                f'{sheet.place}: the plan begins at another time than the scenario. Say --start "{value}".'
            )
        if label in _FIGURES and value is not None:
            column = Column(2, "Value", "Value", cells={number: value})
            for ticks in cells.read(Table(sheet.place, [column], [number]), column, cells.number).values():
                figures[_FIGURES[str(label)]] = round(ticks)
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
    entries = []
    for row in table.rows:
        job, machine, stage, status = (names.get(name, {}).get(row) for name in _TEXTS)
        if job is None or machine is None:
            cells.fault(table, row, of["Machine" if job else "Job"], "the name is missing.")
        elif row in starts and row in ends:
            changeover = round(changeovers.get(row, 0)) if "Changeover" in of else None
            entries.append((Entry(job, machine, starts[row], ends[row], stage, changeover), status == _INTERRUPTED))
    return entries


def _read_times(table: Table, shown_as: Column, exact: Column | None, cells: Cells) -> dict[int, Time]:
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
