"""A result as CSV, a row for each operation, and back."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from decimal import Decimal

from ...shop.calendar import Calendar
from ...shop.checker.stated_schedule import Entry, Schedule, StatedWait
from ...shop.errors import InputError
from ...shop.schedule import Operation, Result
from ...shop.ticks import Time, show
from .. import json_values as values

_COLUMNS = ("job", "stage", "machine", "start", "end", "changeover", "paused", "status")
_NEEDED = ("job", "machine", "start", "end")
_OTHER_NAMES = {
    **dict.fromkeys(("jobid", "order", "orderid"), "job"),
    **dict.fromkeys(("machineid", "resource"), "machine"),
    **dict.fromkeys(("starttime", "begin"), "start"),
    **dict.fromkeys(("endtime", "finish", "finishtime", "completiontime"), "end"),
}
_DONE, _INTERRUPTED = "done", "interrupted"
_SEPARATORS = ",;\t"
_NUMBER = re.compile(r"-?[0-9]++(?:\.[0-9]*+)?(?:[eE][+-]?[0-9]{1,3})?")
# A spreadsheet would run such text, unless an apostrophe stands before it. Text that has one there gets a second.
_FORMULA = re.compile(r"'*+(?:[\t\r]|\s*+[=+@＝＋－＠-])")


def result_to_csv(result: Result) -> bytes:
    """The columns for dates, held machines and overdue waits are there only in a shop that can have them."""
    shop, calendar = result.shop, result.shop.calendar
    overdue = {(wait.job, wait.stage): show(wait.by) for wait in result.overdue_waits}
    more: dict[str, Callable[[Operation, str], str]] = {}
    if calendar.start:
        more["start_date"] = lambda operation, _: calendar.show(operation.start)
        more["end_date"] = lambda operation, _: calendar.show(operation.end)
    if any(stage.buffer is not None for stage in shop.stages):
        more["leaves"] = lambda operation, _: "" if operation.leaves is None else show(operation.leaves)
    if any(stage.max_wait is not None for stage in shop.stages):
        more["overdue_wait"] = lambda each, status: overdue.get((each.job, each.stage), "") * (status == _DONE)
    rows = [(each, _DONE) for each in result.operations] + [(each, _INTERRUPTED) for each in result.interrupted]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*_COLUMNS, *more])
    for operation, status in sorted(rows, key=lambda row: (row[0].start, row[0].stage)):
        names = operation.job, shop.stages[operation.stage].name, operation.machine
        times = operation.start, operation.end, operation.changeover, _paused(operation)
        cells = (cell(operation, status) for cell in more.values())
        writer.writerow([*map(_as_text, names), *map(show, times), status, *cells])
    # Excel takes a file for UTF-8 only if it is marked, and other programs trip over the mark: it is left to need.
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def schedule_from_csv(text: str, calendar: Calendar, where: str) -> Schedule:
    """Ours, also after a spreadsheet has saved it, or any table with the columns job, machine, start and end."""
    separator = max(_SEPARATORS, key=text.lstrip().partition("\n")[0].count)
    entries: dict[str, list[Entry]] = {_DONE: [], _INTERRUPTED: []}
    waits = []
    for row, place in _rows(text, separator, where):
        status = values.choice(row.get("status", "").strip().lower() or _DONE, entries, "status", place)
        start, end = (_time(row, column, separator, calendar, place) for column in ("start", "end"))
        stage = _from_text(row.get("stage", "")) or None
        changeover, leaves, overdue = (
            _time(row, column, separator, calendar, place) if row.get(column) else None
            for column in ("changeover", "leaves", "overdue_wait")
        )
        job = _from_text(row["job"])
        entries[status].append(Entry(job, _from_text(row["machine"]), start, end, stage, changeover, leaves=leaves))
        if overdue is not None:
            waits.append(StatedWait(job, stage or "", overdue))
    return Schedule(tuple(entries[_DONE]), tuple(entries[_INTERRUPTED]), overdue_waits=tuple(waits))


def _paused(operation: Operation) -> Time:
    return sum(end - start for start, end in operation.pauses)


def _as_text(name: str) -> str:
    return f"'{name}" if _FORMULA.match(name) else name


def _from_text(cell: str) -> str:
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def _rows(text: str, separator: str, where: str) -> Iterator[tuple[dict[str, str], str]]:
    # A name may begin with a space, so spaces are dropped only where the header has them too.
    is_spaced = f"{separator} " in text.lstrip().partition("\n")[0]
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=is_spaced)
    filled = (cells for cells in reader if any(cell.strip() for cell in cells))
    try:
        header = _header(next(filled, []))
        for column in _NEEDED:
            if column not in header:
                raise InputError(f'{where}: it has no column "{column}". A schedule needs {", ".join(_NEEDED)}.')
        for cells in filled:
            row, place = dict(zip(header, cells, strict=False)), f"{where}, line {reader.line_num}"
            for column in _NEEDED:
                if not row.get(column):
                    raise InputError(f'{place}, column "{column}": the cell is empty.')
            yield row, place
    except csv.Error as error:
        raise InputError(f"{where}, line {reader.line_num}: this is not valid CSV: {error}.") from None


def _header(cells: list[str]) -> list[str]:
    """Another program's name for a column stands for ours, unless ours is there too."""
    names = [cell.strip().lower() for cell in cells]
    ours = [_OTHER_NAMES.get(re.sub(r"[\W_]", "", name), name) for name in names]
    return [name if known in names else known for name, known in zip(names, ours, strict=True)]


def _time(row: dict[str, str], column: str, separator: str, calendar: Calendar, where: str) -> Time:
    cell = row[column].strip()
    digits = cell if separator == "," else cell.replace(",", ".")
    value = Decimal(digits) if _NUMBER.fullmatch(digits) else cell
    return values.instant(value, calendar, f'{where}, column "{column}"')
