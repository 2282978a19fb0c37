"""The sheets that say what a shop has and holds: its stages, times by machine, and work in progress."""

import re
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from ....shop.model import Changeover, Running, Stage
from ....shop.validation import MAX_MACHINES, MAX_STAGES, require_at_most
from ..files.grid import Cell, Sheet, quoted, shown
from ..parsing.cells import Cells
from ..parsing.table import Column, NoTable, Table, drop_totals, headed_rows, table_of
from ..words.vocabulary import ANSWERS, FIELDS, JOB_LIKE, MACHINE_COUNT, Spellings, folded
from .fields import fields_of
from .hours_sheets import one_of
from .jobs import Draft, add_time, machine_count, machine_names


def numbered(stage: str, count: int, where: str) -> tuple[str, ...]:
    require_at_most(count, MAX_MACHINES, "machines", f'{where}, stage "{stage}"')
    return tuple(f"{stage}-{number}" for number in range(1, count + 1))


def lists_stages(sheet: Sheet) -> bool:
    """As against a sheet of the same name that holds the jobs' times."""
    try:
        names = [column.name for column in table_of(sheet.place, headed_rows(sheet)).columns]
    except NoTable:
        return False
    fields = {FIELDS.get(name) for name in names}
    describes_them = bool(fields & {"machine", "changeover", "transfer", "resumable"})
    is_about_jobs = bool(fields & {"job", "time"}) or any(map(JOB_LIKE.fullmatch, names))
    return "stage" in fields and describes_them and not is_about_jobs


def read_stages(sheets: Iterable[Sheet], cells: Cells) -> list[Stage]:
    """A row for each stage, with a count or a list of machines; or a row for each machine. Names overrule a count."""
    stages: dict[str, Stage] = {}
    counts: dict[str, tuple[str, ...]] = {}
    for sheet in sheets:
        table, of = fields_of(sheet, cells, (), ("stage", "machine", "changeover", "transfer", "resumable", "step"))
        drop_totals(table, of["stage"])
        machines = cells.read(table, of.get("machine"), _machines)
        changeovers, transfers = (
            cells.durations(table, of.get("changeover")),
            cells.durations(table, of.get("transfer")),
        )
        resumable = cells.read(table, of.get("resumable"), lambda cell: one_of(cell, ANSWERS, "yes, no"))
        names = _stage_of_each_row(table, of, cells)
        by_machine = len({folded(name) for name in names.values()}) < len(names)
        for row, name in names.items():
            stage = stages.get(folded(name), Stage(name, ()))
            stated = machines.get(row, ())
            if isinstance(stated, int) and by_machine:
                stated = (f"{stage.name}-{stated}",)
            elif isinstance(stated, int):
                counts[stage.name], stated = numbered(stage.name, stated, sheet.place), ()
            stages[folded(name)] = replace(
                stage,
                machines=stage.machines + stated,
                changeover=Changeover(round(changeovers[row])) if row in changeovers else stage.changeover,
                transfer=round(transfers.get(row, stage.transfer)),
                resumable=resumable.get(row, stage.resumable),
            )
            require_at_most(len(stages), MAX_STAGES, "stages or more", sheet.place)
            require_at_most(len(stage.machines), MAX_MACHINES, "machines or more", f'{sheet.place}, stage "{name}"')
    return [replace(stage, machines=stage.machines or counts.get(stage.name, ())) for stage in stages.values()]


def _stage_of_each_row(table: Table, of: dict[str, Column], cells: Cells) -> dict[int, str]:
    """By step, if every row has one. A row without a stage belongs to the one above it."""
    written, steps = cells.names(table, of["stage"]), cells.amounts(table, of.get("step"))
    names: dict[int, str] = {}
    name = None
    for row in table.rows:
        if name := written.get(row, name):
            names[row] = name
        else:
            cells.fault(table, row, of["stage"], '"Stage" is missing.')
    return {row: names[row] for row in sorted(names, key=steps.__getitem__)} if names.keys() <= steps.keys() else names


def _machines(cell: Cell) -> int | tuple[str, ...]:
    text = shown(cell)
    is_count = re.fullmatch(r"-?\d+(\.\d+)?", text) or (text[0].isdigit() and MACHINE_COUNT.fullmatch(text))
    return machine_count(cell) if is_count else machine_names(cell)


def read_machine_times(sheet: Sheet, stages: Sequence[Stage], drafts: dict[str, Draft], cells: Cells) -> None:
    """Adds to the drafts. A job that is listed here for a stage can use only the machines listed."""
    table, of = fields_of(sheet, cells, ("job", "machine", "time"), ("stage",))
    stage_of = {machine: stage for stage in stages for machine in stage.machines}
    jobs = cells.known_names(table, of["job"], Spellings(drafts), "job")
    machines = cells.known_names(table, of["machine"], Spellings(stage_of), "machine")
    first: dict[tuple[str, str], int] = {}
    emptied: set[tuple[str, str]] = set()
    for row, time in cells.durations(table, of["time"]).items():
        if row not in jobs or row not in machines:
            continue
        job, machine, stage = jobs[row], machines[row], stage_of[machines[row]]
        if (earlier := first.setdefault((job, machine), row)) != row:
            cells.fault(table, row, of["machine"], f"row {earlier} has this job on this machine too. Keep one.")
        if (job, stage.name) not in emptied:
            emptied.add((job, stage.name))
            drafts[job].times[stage.name] = {}
        if time:
            add_time(drafts[job], stage.name, machine, time, stage.machines)


def read_running(sheet: Sheet, stages: Sequence[Stage], jobs: Iterable[str], cells: Cells) -> dict[str, Running]:
    table, of = fields_of(sheet, cells, ("job", "machine", "remaining"), ("stage",))
    names = cells.known_names(table, of["job"], Spellings(jobs), "job")
    machines = cells.known_names(table, of["machine"], Spellings(m for s in stages for m in s.machines), "machine")
    running: dict[str, Running] = {}
    for row, remaining in cells.durations(table, of["remaining"]).items():
        if row in names and row in machines:
            if names[row] in running:
                cells.fault(table, row, of["job"], f"{quoted(names[row])} is listed twice, but is on one machine only.")
            running[names[row]] = Running(machines[row], round(remaining))
    return running
