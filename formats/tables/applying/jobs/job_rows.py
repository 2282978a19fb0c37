"""Jobs, or routings, from a table with a row for each."""

from collections import Counter
from collections.abc import Sequence

from .....shop.errors import InputError, suggestion
from .....shop.model import Stage
from .....shop.validation import MAX_JOBS, MAX_STAGES, require_at_most
from ...files.grid import DASHES, quoted, shown
from ...mapping import FACTS
from ...parsing.cells import Cells
from ...parsing.lists import machine_count
from ...parsing.table import Column, Table, is_time
from ...words.names import Spellings, folded
from ...words.roles import ROLES
from ..mapped_table import MappedTable
from .drafts import Draft, JobList
from .job_cells import drafts_by_row, work_by_row
from .sums import drop_sums

_NOUGHTS = {0, "0", *DASHES}


def read_job_rows(source: MappedTable, cells: Cells, shop: Sequence[Stage]) -> JobList:
    """`shop` holds the stages if they are known beforehand."""
    table, columns = source.table, source.times
    for column in source.all("machine", "machine-count", "needs"):
        raise InputError(
            f"{table.place}, {table.heading(column)}: only a row for each operation can name its machine or its needs. "
            "Say --layout operations, or give a sheet Times by machine or Needs."
        )
    counts = _machine_counts(table, columns, source.key, cells) if columns else {}
    _drop_rows_without_work(source, cells, keep_named=bool(shop) or not columns)
    if source.mapping.holds == "jobs":
        require_at_most(len(table.rows), MAX_JOBS, "jobs", table.place)
    for column in columns:
        if not source.mapped[column].stage and not column.label:
            advice = "has no header. Give it one, or check that the row has no separator too many."
            for row, cell in column.cells.items():
                cells.fault(table, row, column, f"{quoted(cell)} {advice}")
    names = {column: name for column in columns if (name := source.mapped[column].stage or column.name)}
    targets = _in_shop(table, names, shop) if shop else _own_stages(table, names)
    machines = {stage.name: stage.machines for stage in shop}
    found = JobList({}, dict(machines) or {name: counts.get(c, c.machines) for c, name in names.items()})
    timed = dict.fromkeys(stage for stage, _ in targets.values())
    found.routes[table.place] = tuple(timed)
    if timed and (missing := [stage for stage in machines if stage not in timed]):
        found.remarks.append(f"no column for {', '.join(missing)}")

    drafts = drafts_by_row(source, cells, shop)
    for column, (stage, machine) in targets.items():
        for row, work in work_by_row(source, column, cells).items():
            drafts[row].add_time(stage, machine, work, machines.get(stage, ()))
    found.drafts = {name: drafts[row] for row, name in _ids(source, drafts, cells).items()}
    return found


def _machine_counts(table: Table, columns: list[Column], ids: Column | None, cells: Cells) -> dict[Column, int]:
    """A row that is called "Machines" is no job: it gives each stage's count."""
    rows = [row for row, cell in ids.cells.items() if ROLES.get(shown(cell)) == "machine"][:1] if ids else []
    counts = {}
    for row in rows:
        for column in columns:
            alone = Column(column.index, column.label, column.name, cells={row: column.cells.get(row, "-")})
            if stated := cells.read(table, alone, machine_count):
                counts[column] = stated[row]
        table.remarks.append(f"machine counts from {table.line(row)}")
    table.drop(rows)
    return counts


def _drop_rows_without_work(source: MappedTable, cells: Cells, keep_named: bool) -> None:
    """Footnotes and subheadings have no times; an unnamed last row that adds up the others is their total."""
    table, times, ids = source.table, source.times, source.key

    def is_timed(row: int) -> bool:
        return any(row in c.cells and (c.cells[row] in DASHES or is_time(c.cells[row])) for c in times)

    if table.turned:
        # Among jobs that run across, a column of notes or prices stands where a job would.
        notes = {row for row, cell in table.columns[0].cells.items() if ROLES.get(shown(cell)) in ("ignore", "step")}
        table.drop([row for row in table.rows if row in notes or not is_timed(row)], "not a job")
    elif (
        not keep_named
        and times
        and (last := next(filter(is_timed, reversed(table.rows)), 0))
        and last + 1 not in table.rows
    ):
        table.drop([row for row in table.rows if row > last], "below the table")
    # Formulas that were filled down beyond the last job leave rows of zeros.
    named = ids.cells.keys() if ids else set(table.rows)
    filled = {row for c in times for row, cell in c.cells.items() if row in named or cell not in _NOUGHTS}
    described = {row for column in source.all(*FACTS, "product") if column is not ids for row in column.cells}
    if keep_named and ids:
        described.update(row for row, cell in ids.cells.items() if not times or " " not in shown(cell))
    table.drop([row for row in table.rows if row not in filled and row not in described], "no times")
    drop_sums(source, cells, ids)


def _ids(source: MappedTable, drafts: dict[int, Draft], cells: Cells) -> dict[int, str]:
    """An order of several products, whose times come from their routings, is a job for each: "O1/Hinge"."""
    table, column, noun = source.table, source.key, source.key_noun
    if column is None:
        return {row: str(number) for number, row in enumerate(table.rows, 1)}
    cells.require(table, column, "the job's id" if noun == "job" else "the product")
    names = cells.names(table, column)
    if noun == "job" and not source.times:
        lines = Counter(names.values())
        names |= {row: f"{n}/{drafts[row].product}" for row, n in names.items() if lines[n] > 1 and drafts[row].product}
    first: dict[str, int] = {}
    for row, name in names.items():
        if (earlier := first.setdefault(name if noun == "job" else folded(name), row)) == row:
            continue
        if source.mapping.holds == "jobs":
            message = f"duplicate job id {quoted(name)}: {table.line(earlier)} has it too. Give each job its own."
        else:
            message = f"{noun} {quoted(name)} is given twice: {table.line(earlier)} has it too. Keep one."
        cells.fault(table, row, column, message)
    return names


def _own_stages(table: Table, names: dict[Column, str]) -> dict[Column, tuple[str, str | None]]:
    require_at_most(len(names), MAX_STAGES, "stages", table.place)
    for name, count in Counter(names.values()).items():
        if count > 1:
            raise InputError(f'{table.place}: two stages are headed "{name}". Give each its own name.')
    return {column: (name, None) for column, name in names.items()}


def _in_shop(table: Table, names: dict[Column, str], shop: Sequence[Stage]) -> dict[Column, tuple[str, str | None]]:
    """Each column's stage, and its machine if it is headed by one."""
    places: dict[str, tuple[str, str | None]] = {name: (s.name, name) for s in shop for name in s.machines}
    places |= {stage.name: (stage.name, None) for stage in shop}
    known = Spellings(reversed(places))
    targets = {column: places[found] for column, name in names.items() if (found := known.find(name))}
    if len(set(targets.values())) < len(targets):
        raise InputError(f"{table.place}: two columns are headed by the same stage or machine. Keep one.")
    for column, name in names.items():
        if column not in targets and column.cells:
            unused = [stage.name for stage in shop if (stage.name, None) not in targets.values()]
            raise InputError(
                f"{table.place}, {table.heading(column)}: the shop has no such stage. {suggestion(name, unused)} "
                f'Rename the column, or say --column ignore="{column.label}".'
            )
    return targets
