"""Jobs from a table with a row for each, and what every layout says about a job beside its times."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ....shop.errors import InputError, suggestion
from ....shop.model import Job, Stage, StageTime
from ....shop.ticks import UNIT, Time
from ....shop.validation import MAX_JOBS, MAX_STAGES, require_at_most
from ..files.grid import DASHES, Cell, Wrapped, quoted, shown
from ..guessing.roles import Roles
from ..parsing.cells import BadCell, Cells, Exact
from ..parsing.table import Column, Table, is_time
from ..words.vocabulary import MACHINE_COUNT, ROLES, Spellings, folded
from .sums import drop_sums

ExactTime = Exact | dict[str, Exact]

_NOUGHTS = {0, "0", *DASHES}


class Facts(NamedTuple):
    """What a table says of one job, by role. The quantity is in millionths."""

    release: Time | None = None
    due: Time | None = None
    weight: Exact | None = None
    quantity: Exact | None = None
    family: str | None = None


@dataclass
class Draft:
    """A job whose times are still for one piece, by stage's name. Other sheets may add to them."""

    facts: Facts
    times: dict[str, ExactTime] = field(default_factory=dict)

    def job(self, name: str, stages: Iterable[str]) -> Job:
        release, due, weight, _, family = self.facts
        times = tuple(self._for_all_pieces(self.times.get(stage, 0)) for stage in stages)
        return Job(name, times, max(release or 0, 0), due, UNIT if weight is None else round(weight), family)

    def _for_all_pieces(self, time: ExactTime) -> StageTime:
        return {name: self._total(each) for name, each in time.items()} if isinstance(time, dict) else self._total(time)

    def _total(self, time: Exact) -> Time:
        pieces = self.facts.quantity
        return round(time if pieces is None else Fraction(time * pieces, UNIT))


@dataclass
class JobList:
    """`machines` holds what the table says of each stage, in order: the machines' names, their count, or nothing."""

    drafts: dict[str, Draft]
    machines: dict[str, tuple[str, ...] | int | None]
    remarks: list[str] = field(default_factory=list)


def read_facts(table: Table, roles: Roles, cells: Cells, shop: Sequence[Stage]) -> dict[int, Facts]:
    """A family is spelled as in the shop's changeovers, or else as it first appears, whatever its letter case."""
    of = roles.of
    releases = cells.instants(table, of.get("release"))
    dues = cells.instants(table, of.get("due"), whole_day=True)
    weights, quantities = cells.amounts(table, of.get("weight")), cells.amounts(table, of.get("quantity"))
    spelled = {
        folded(family): family for stage in shop for old, new, _ in stage.changeover.pairs for family in (old, new)
    }
    named = {row: spelled.setdefault(folded(name), name) for row, name in cells.names(table, of.get("family")).items()}
    for row, quantity in quantities.items():
        if not quantity:
            cells.fault(table, row, of["quantity"], "the quantity is 0. Give one above 0, or remove the job.")
    for row, release in releases.items():
        if release < 0 and cells.calendar.start is None:
            cells.fault(table, row, of["release"], f"{quoted(of['release'].cells[row])} is negative. Write 0 or more.")
    return {
        row: Facts(releases.get(row), dues.get(row), weights.get(row), quantities.get(row), named.get(row))
        for row in table.rows
    }


def read_job_rows(table: Table, roles: Roles, cells: Cells, shop: Sequence[Stage]) -> JobList:
    """`shop` holds the stages if they are known beforehand; the columns are then matched to them."""
    columns, ids = roles.times, roles.of.get("job")
    counts = _machine_counts(table, columns, ids, cells)
    _drop_rows_without_work(table, roles, cells, keep_named=bool(shop))
    require_at_most(len(table.rows), MAX_JOBS, "jobs", table.place)
    for column in columns:
        if not column.label:
            advice = "has no header. Give it one, or check that the row has no separator too many."
            for row, cell in column.cells.items():
                cells.fault(table, row, column, f"{quoted(cell)} {advice}")
    columns = [column for column in columns if column.label]
    if shop:
        targets, remarks = _match(table, columns, shop)
        found = JobList({}, {stage.name: stage.machines for stage in shop}, remarks)
    else:
        targets = _own_stages(table, columns)
        found = JobList({}, {column.name: counts.get(column, column.machines) for column in columns})

    machines = {stage.name: stage.machines for stage in shop}
    drafts = {row: Draft(facts) for row, facts in read_facts(table, roles, cells, shop).items()}
    for column, (stage, machine) in targets.items():
        for row, time in cells.durations(table, column).items():
            if time:
                add_time(drafts[row], stage, machine, time, machines.get(stage, ()))
    found.drafts = {name: drafts[row] for row, name in _ids(table, ids, cells).items()}
    return found


def add_time(draft: Draft, stage: str, machine: str | None, time: Exact, machines: Sequence[str]) -> None:
    """A machine's own time overrules the stage's. With none for the stage, only machines with their own can do it."""
    known = draft.times.get(stage)
    if machine is None and not isinstance(known, dict):
        draft.times[stage] = time
        return
    by_machine = known if isinstance(known, dict) else dict.fromkeys(machines if known else (), known or 0)
    draft.times[stage] = dict.fromkeys(machines, time) | by_machine if machine is None else by_machine | {machine: time}


def machine_count(cell: Cell) -> int:
    text = shown(cell).removesuffix(".0")
    if worded := MACHINE_COUNT.fullmatch(text):
        text = worded[1] or worded[2]
    if not (text.isdecimal() and len(text) < 20 and int(text)):
        raise BadCell(f"{quoted(cell)} is not a count of machines. Write a whole number from 1.")
    return int(text)


def machine_names(cell: Cell) -> tuple[str, ...]:
    text = ",".join(cell.lines) if isinstance(cell, Wrapped) else shown(cell)
    return tuple(name for part in re.split("[,;，；、]| / ", text) if (name := part.strip()))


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


def _drop_rows_without_work(table: Table, roles: Roles, cells: Cells, keep_named: bool) -> None:
    """Footnotes and subheadings have no times; an unnamed last row that adds up the others is their total."""

    def is_timed(row: int) -> bool:
        return any(row in c.cells and (c.cells[row] in DASHES or is_time(c.cells[row])) for c in roles.times)

    if table.turned:
        # Among jobs that run across, a column of notes or prices stands where a job would.
        notes = {row for row, cell in table.columns[0].cells.items() if ROLES.get(shown(cell)) in ("ignore", "step")}
        table.drop([row for row in table.rows if row in notes or not is_timed(row)], "not a job")
    elif not keep_named and (last := next(filter(is_timed, reversed(table.rows)), 0)) and last + 1 not in table.rows:
        table.drop([row for row in table.rows if row > last], "below the table")
    ids = roles.of.get("job")
    # Formulas that were filled down beyond the last job leave rows of zeros.
    named = ids.cells.keys() if ids else set(table.rows)
    filled = {row for c in roles.times for row, cell in c.cells.items() if row in named or cell not in _NOUGHTS}
    described = {row for role, column in roles.of.items() if role != "job" for row in column.cells}
    if keep_named and ids:
        described.update(row for row, cell in ids.cells.items() if not roles.times or " " not in shown(cell))
    table.drop([row for row in table.rows if row not in filled and row not in described], "no times")
    drop_sums(table, roles, cells, ids)


def _ids(table: Table, column: Column | None, cells: Cells) -> dict[int, str]:
    if column is None:
        return {row: str(number) for number, row in enumerate(table.rows, 1)}
    cells.require(table, column, "the job's id")
    names = cells.names(table, column)
    first: dict[str, int] = {}
    for row, name in names.items():
        if first.setdefault(name, row) != row:
            message = f"duplicate job id {quoted(name)}: {table.line(first[name])} has it too. Give each job its own."
            cells.fault(table, row, column, message)
    return names


def _own_stages(table: Table, columns: list[Column]) -> dict[Column, tuple[str, str | None]]:
    require_at_most(len(columns), MAX_STAGES, "stages", table.place)
    first: dict[str, Column] = {}
    for column in columns:
        if first.setdefault(column.name, column) is not column:
            raise InputError(f'{table.place}: two stages are headed "{column.name}". Give each its own name.')
    return {column: (column.name, None) for column in columns}


def _match(
    table: Table, columns: list[Column], shop: Sequence[Stage]
) -> tuple[dict[Column, tuple[str, str | None]], list[str]]:
    """Each column's stage, and its machine if it is headed by one; and remarks on how they were matched."""
    places: dict[str, tuple[str, str | None]] = {name: (s.name, name) for s in shop for name in s.machines}
    places |= {stage.name: (stage.name, None) for stage in shop}
    known = Spellings(reversed(places))
    targets = {c: places[name] for c in columns if (name := known.find(c.label) or known.find(c.name))}
    if len(set(targets.values())) < len(targets):
        raise InputError(f"{table.place}: two columns are headed by the same stage or machine. Keep one.")
    strange = [column for column in columns if column not in targets and column.cells]
    missing = [stage.name for stage in shop if stage.name not in {name for name, _ in targets.values()}]
    if not strange or not missing:
        remarks = [f"no column for {', '.join(missing)}"] if missing else []
        return targets, remarks + [f"'{column.label}' is no stage of the shop, and not used" for column in strange]
    by_position = {column: places[stage.name] for column, stage in zip(columns, shop, strict=False)}
    if len(columns) == len(shop) and targets.items() <= by_position.items():
        pairs = ", ".join(f"'{column.label}' as {by_position[column][0]}" for column in strange)
        return by_position, [f"columns matched to stages by position ({pairs})"]
    raise InputError(
        f"{table.place}, {table.heading(strange[0])}: the shop has no such stage. "
        f'{suggestion(strange[0].name, missing)} Rename the column, or say --column ignore="{strange[0].label}".'
    )
