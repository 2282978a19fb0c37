"""Jobs, or routings, from a table with a row for each operation: job, stage, time, and perhaps machine."""

from collections.abc import Sequence
from itertools import groupby

from .....shop.model import Stage
from .....shop.validation import MAX_JOBS, require_at_most
from ....routes import JOB_SHOP
from ...files.grid import quoted
from ...parsing.cells import Cells
from ...parsing.lists import machine_count, names_in
from ..mapped_table import MappedTable
from .drafts import AnyWork, Draft, Facts, JobList, as_work
from .job_cells import drafts_by_row, work_by_row
from .operation_places import Operations
from .sums import drop_sums


def read_operation_rows(source: MappedTable, cells: Cells, shop: Sequence[Stage]) -> JobList:
    """`shop` holds the stages if they are known beforehand."""
    source.require("time", "machine" if "machine" in source.of else "stage", *["job"] * (source.key is None))
    table, of = source.table, source.of
    place = of.get("stage") or of["machine"]
    table.drop([row for row in table.rows if row not in place.cells and row not in of["time"].cells], "no times")
    drop_sums(source, cells, place)
    cells.require(table, place, "the stage")
    operations = Operations(source, cells)
    if source.mapping.holds == "jobs":
        require_at_most(len(operations.rows_of), MAX_JOBS, "jobs", table.place)
    found = JobList({}, {}, ["a row for each operation"])
    if "stage" in of and operations.machines:
        found.remarks.append(f"a job can use only the machines named for it in '{of['machine'].label}'")
    if shop:
        operations.place_in(shop, found.remarks)
        found.machines = {stage.name: stage.machines for stage in shop}
    else:
        found.machines = operations.own_stages(found.remarks)
        for row, count in cells.read(table, of.get("machine-count"), machine_count).items():
            if (stage := operations.stages.get(row)) and not isinstance(found.machines[stage], tuple):
                found.machines[stage] = count
    found.routes = operations.routes()

    everywhere = {stage: names for stage, names in found.machines.items() if isinstance(names, tuple)}
    by_row, work = drafts_by_row(source, cells, shop), work_by_row(source, of["time"], cells)
    needs = cells.read(table, of.get("needs"), names_in)
    for job, rows in operations.rows_of.items():
        draft = found.drafts[job] = _agreed(source, cells, [by_row[row] for row in rows])
        timed = [row for row in rows if row in operations.stages and row in work]
        for stage, by_machine in _visits(job, timed, operations, work).items():
            for machine, each in by_machine.items():
                draft.add_time(stage, machine, each, everywhere.get(stage, ()))
        draft.needs = {operations.stages[row]: needs[row] for row in timed if row in needs}
    return found


def _visits(
    job: str, rows: list[int], operations: Operations, work: dict[int, AnyWork]
) -> dict[str, dict[str | None, AnyWork]]:
    """The job's work at each stage, by machine or for any. Steps that follow one another at one stage are added up."""
    source, cells = operations.source, operations.cells
    column = source.of.get("stage") or source.of["machine"]

    def refuse(row: int, earlier: int, place: str) -> None:
        cause = "A job passes it once" if source.key_noun == "job" else "Its routing is given twice"
        message = f"{source.key_noun} {quoted(job)} has {quoted(place)} in row {earlier} too. {cause}."
        cells.fault(source.table, row, column, message)

    steps: dict[tuple[str, object], dict[str | None, int]] = {}
    for row in rows:
        on = steps.setdefault((operations.stages[row], operations.step_of(row)), {})
        for machine in operations.machines.get(row, (None,)):
            if (earlier := on.setdefault(machine, row)) != row:
                refuse(row, earlier, machine or operations.stages[row])
                return {}
    visits: dict[str, dict[str | None, AnyWork]] = {}
    for stage, run in groupby(steps, lambda step: step[0]):
        first, *others = (steps[step] for step in run)
        if stage in visits:
            message = f"{source.key_noun} {quoted(job)} comes back to {quoted(stage)}. {JOB_SHOP}"
            cells.fault(source.table, min(first.values()), column, message)
            return {}
        visit = {machine: work[row] for machine, row in first.items()}
        for on in others:
            both = [name for name in (*visit, *on) if {name, None} & visit.keys() and {name, None} & on.keys()]
            if not both:
                refuse(min(on.values()), min(first.values()), stage)
                return {}
            visit = {
                name: as_work(visit.get(name) or visit[None]).plus(as_work(work[on.get(name) or on[None]]))
                for name in both
            }
            cells.remark(f"steps that follow one another at '{stage}' are done as one operation")
        visits[stage] = visit
    return visits


def _agreed(source: MappedTable, cells: Cells, rows: list[Draft]) -> Draft:
    """A job's due date and the like may stand in one of its rows, or in all of them alike.

    Of its own columns, those that differ from row to row are an operation's, and are left out.
    """
    agreed, *others = rows
    differing = set()
    for draft in others:
        for role, old, new in zip(Facts._fields, agreed.facts, draft.facts, strict=True):
            if old is not None and new not in (None, old):
                column = source.of[role]
                advice = f'Keep one value, or say --column "ignore={column.label}".'
                message = f"{quoted(column.cells[draft.row])} differs from the job's other rows. {advice}"
                cells.fault(source.table, draft.row, column, message)
        agreed.facts = agreed.facts.filled_from(draft.facts)
        agreed.product = agreed.product or draft.product
        differing |= {header for header, text in draft.info.items() if agreed.info.setdefault(header, text) != text}
    agreed.info = {header: text for header, text in agreed.info.items() if header not in differing}
    return agreed
