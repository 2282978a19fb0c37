"""Jobs from a table with a row for each operation: job, stage, time, and perhaps machine."""

from collections import Counter
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from itertools import pairwise

from ....shop.errors import InputError, suggestion
from ....shop.model import Stage
from ....shop.validation import MAX_JOBS, MAX_MACHINES, MAX_STAGES, require_at_most
from ..files.grid import Wrapped, quoted, shown
from ..guessing.roles import Roles
from ..parsing.cells import Cells
from ..parsing.table import Column, Table
from ..words.vocabulary import EVERYTHING, ROLES, SEVERAL_MACHINES, Role, Spellings, folded
from .jobs import Draft, Facts, JobList, add_time, machine_count, machine_names, read_facts
from .sums import drop_sums

_FACTS: tuple[Role, ...] = ("release", "due", "weight", "quantity", "family")

Machines = dict[int, tuple[str, ...]]
"""The machines that each row names. A row that any machine can do is left out."""


def read_operation_rows(table: Table, roles: Roles, cells: Cells, shop: Sequence[Stage]) -> JobList:
    """`shop` holds the stages if they are known beforehand. Without a stage column, each machine is a stage."""
    of = roles.of
    place_column = of.get("stage") or of["machine"]
    table.drop([row for row in table.rows if row not in place_column.cells and row not in of["time"].cells], "no times")
    drop_sums(table, roles, cells, place_column)
    counts = _machine_counts(table, roles, cells)
    cells.require(table, place_column, "the stage")
    rows_of = _rows_by_job(table, roles, cells)
    stages, machines = _spelled_alike(table, place_column, cells), _machines(table, roles, cells)
    found = JobList({}, {}, ["a row for each operation"])
    if "stage" in of and machines:
        found.remarks.append(f"a job can use only the machines named for it in '{of['machine'].label}'")
    if shop:
        stages, machines = _in_shop(table, roles, cells, shop, rows_of, stages, machines, found.remarks)
        found.machines = {stage.name: stage.machines for stage in shop}
    elif "stage" not in of:
        machines, found.machines = {}, dict.fromkeys(_stage_order(table, rows_of, stages), 1)
        found.remarks.append("each machine is a stage")
    else:
        order = _stage_order(table, rows_of, stages)
        machines = _unique_across_stages(stages, machines)
        named: dict[str, dict[str, None]] = {stage: {} for stage in order}
        for row, listed in machines.items():
            named[stages[row]].update(dict.fromkeys(listed))
        counted = {stages[row]: count for row, count in counts.items() if row in stages}
        found.machines = {stage: tuple(names) or counted.get(stage) for stage, names in named.items()}
        for stage, names in named.items():
            require_at_most(len(names), MAX_MACHINES, "machines", f'{table.place}, stage "{stage}"')

    everywhere = {stage: names for stage, names in found.machines.items() if isinstance(names, tuple)}
    facts, times = read_facts(table, roles, cells, shop), cells.durations(table, of["time"])
    for job, rows in rows_of.items():
        draft = found.drafts[job] = Draft(_agreed(table, roles, cells, {row: facts[row] for row in rows}))
        first: dict[tuple[str, str | None], int] = {}
        for row in rows:
            for on in machines.get(row, (None,)) if row in stages and times.get(row) else ():
                stage = stages[row]
                if (earlier := first.setdefault((stage, on), row)) != row:
                    message = f"job {quoted(job)} has {quoted(on or stage)} in row {earlier} too. A job passes it once."
                    cells.fault(table, row, place_column, message)
                add_time(draft, stage, on, times[row], everywhere.get(stage, ()))
    return found


def _spelled_alike(table: Table, column: Column | None, cells: Cells) -> dict[int, str]:
    first: dict[str, str] = {}
    return {row: first.setdefault(folded(name), name) for row, name in cells.names(table, column).items()}


def _machine_counts(table: Table, roles: Roles, cells: Cells) -> dict[int, int]:
    """A column "Machines" with one number for each stage counts them, and names none. It then leaves the roles."""
    column, stages = roles.of.get("machine"), roles.of.get("stage")
    if not column or not stages or not SEVERAL_MACHINES.get(column.name):
        return {}
    stated = {(stages.cells.get(row), shown(cell)) for row, cell in column.cells.items()}
    if len(dict(stated)) < len(stated) or not all(count.isdecimal() for _, count in stated):
        return {}
    table.remarks.append(f"machine counts from '{column.label}'")
    return cells.read(table, roles.of.pop("machine"), machine_count)


def _machines(table: Table, roles: Roles, cells: Cells) -> Machines:
    column = roles.of.get("machine")
    texts = cells.names(table, column)
    if column:
        texts |= {row: cell for row, cell in column.cells.items() if row in texts and isinstance(cell, Wrapped)}
    first: dict[str, str] = {}
    return {
        row: tuple(first.setdefault(folded(name), name) for name in machine_names(text) or (shown(text),))
        for row, text in texts.items()
        if not EVERYTHING.get(text)
    }


def _rows_by_job(table: Table, roles: Roles, cells: Cells) -> dict[str, list[int]]:
    """Each job's rows, by step if there are steps. A row without a job belongs to the one above it."""
    names = _spelled_alike(table, roles.of["job"], cells)
    rows_of: dict[str, list[int]] = {}
    job = None
    for row in table.rows:
        if job := names.get(row, job):
            rows_of.setdefault(job, []).append(row)
        elif row not in roles.of["job"].cells or not names:
            cells.fault(table, row, roles.of["job"], "the job's id is missing.")
    require_at_most(len(rows_of), MAX_JOBS, "jobs", table.place)
    steps = cells.amounts(table, roles.of.get("step"))
    for rows in rows_of.values():
        if all(row in steps for row in rows):
            rows.sort(key=steps.__getitem__)
    return rows_of


def _stage_order(table: Table, rows_of: dict[str, list[int]], stages: dict[int, str]) -> list[str]:
    """Stages that are numbers go by number. Others go as the jobs pass them, and on a tie as they first appear."""
    names = list(dict.fromkeys(stages.values()))
    require_at_most(len(names), MAX_STAGES, "stages", table.place)
    if len({name.rstrip("0123456789") for name in names}) == 1 and _are_numbered_steps(names):
        return sorted(names, key=lambda name: (len(name), name))
    passes: dict[tuple[str, str], str] = {}
    for job, rows in rows_of.items():
        for pair in pairwise(dict.fromkeys(stages[row] for row in rows if row in stages)):
            passes.setdefault(pair, job)
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(names, ()))
    for before, after in passes:
        sorter.add(after, before)
    try:
        sorter.prepare()
    except CycleError as error:
        ways = "; ".join(f'job "{passes[a, b]}" has {a} before {b}' for a, b in pairwise(error.args[1]))
        raise InputError(
            f"{table.place}: every job must pass the stages in the same order, but {ways}. "
            'Sort the rows, or number them in a column "Step".'
        ) from None
    order: list[str] = []
    ready: list[int] = []
    while sorter.is_active():
        for name in sorter.get_ready():
            heappush(ready, names.index(name))
        order.append(names[heappop(ready)])
        sorter.done(order[-1])
    return order


def _are_numbered_steps(names: list[str]) -> bool:
    """10, 20, 30 or "Stage 1", "Stage 2". Machines M1, M2 may stand in any order."""
    stem = names[0].rstrip("0123456789").strip()
    return not stem or ROLES.get(stem) in ("stage", "step")


def _unique_across_stages(stages: dict[int, str], machines: Machines) -> Machines:
    """Where each stage numbers its machines afresh, machine 1 at Cut becomes Cut-1."""
    machines = {row: names for row, names in machines.items() if row in stages}
    uses = Counter(machine for _, machine in {(stages[row], name) for row, names in machines.items() for name in names})
    if max(uses.values(), default=1) == 1:
        return machines
    return {row: tuple(f"{stages[row]}-{name}" for name in names) for row, names in machines.items()}


def _in_shop(
    table: Table,
    roles: Roles,
    cells: Cells,
    shop: Sequence[Stage],
    rows_of: dict[str, list[int]],
    written: dict[int, str],
    listed: Machines,
    remarks: list[str],
) -> tuple[dict[int, str], Machines]:
    """Each row's stage and machines, by the shop's names for them."""
    stage_of = {machine: stage.name for stage in shop for machine in stage.machines}
    column = roles.of.get("machine")
    if "stage" not in roles.of:
        on = cells.known_names(table, column, Spellings(stage_of), "machine")
        return {row: stage_of[machine] for row, machine in on.items()}, {row: (machine,) for row, machine in on.items()}
    known, names = Spellings(stage.name for stage in shop), set(written.values())
    if len(names) == len(shop) and not any(map(known.find, names)):
        ours = dict(zip(_stage_order(table, rows_of, written), known.names, strict=True))
        remarks.append(f"stages matched by position ({', '.join(f'{old!r} as {new}' for old, new in ours.items())})")
        stages = {row: ours[name] for row, name in written.items()}
    else:
        stages = cells.known_names(table, roles.of["stage"], known, "stage")
    at_stage = {stage.name: Spellings(stage.machines) for stage in shop}
    machines: Machines = {}
    for row, name in ((row, name) for row, each in listed.items() for name in each):
        if column and (stage := stages.get(row)):
            if machine := at_stage[stage].find(name) or at_stage[stage].find(f"{stage}-{name}"):
                machines[row] = (*machines.get(row, ()), machine)
            else:
                advice = suggestion(name, at_stage[stage].names)
                cells.fault(table, row, column, f'stage "{stage}" has no machine {quoted(name)}. {advice}')
    return stages, machines


def _agreed(table: Table, roles: Roles, cells: Cells, facts: dict[int, Facts]) -> Facts:
    """A job's due date and the like may stand in one of its rows, or in all of them alike."""
    agreed = Facts()
    for row, stated in facts.items():
        if stated == agreed:
            continue
        for role, old, new in zip(_FACTS, agreed, stated, strict=True):
            if old is None:
                agreed = agreed._replace(**{role: new})  # type: ignore[arg-type]
            elif new not in (None, old):
                cell = quoted(roles.of[role].cells[row])
                cells.fault(table, row, roles.of[role], f"{cell} differs from the job's other rows. Keep one value.")
    return agreed
