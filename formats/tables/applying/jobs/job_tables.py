"""The tables that tie jobs to machines and resources: times by machine, work in progress, needs and pins."""

from collections.abc import Sequence

from .....shop.model import Running, Stage
from ...files.grid import quoted, shown
from ...parsing.cells import Cells
from ...parsing.lists import names_in
from ...words.names import Spellings
from ..mapped_table import MappedTable
from .drafts import Draft


def _machines(source: MappedTable, stages: Sequence[Stage], cells: Cells) -> dict[int, tuple[Stage, str]]:
    """Each row's stage and machine. A stage's name may stand for its only machine."""
    places = {stage.name: (stage, stage.machines[0]) for stage in stages if len(stage.machines) == 1}
    places |= {machine: (stage, machine) for stage in stages for machine in stage.machines}
    names = cells.known_names(source.table, source.of["machine"], Spellings(places), "machine")
    return {row: places[name] for row, name in names.items()}


def read_machine_times(source: MappedTable, stages: Sequence[Stage], drafts: dict[str, Draft], cells: Cells) -> None:
    """A job that is listed here for a stage can use only the machines listed."""
    table, of = source.prepare(cells, ("job", "machine", "time"))
    jobs, machines = cells.known_names(table, of["job"], Spellings(drafts), "job"), _machines(source, stages, cells)
    first: dict[tuple[str, str], int] = {}
    emptied: set[tuple[str, str]] = set()
    for row, time in cells.durations(table, of["time"]).items():
        if row not in jobs or row not in machines:
            continue
        job, (stage, machine) = jobs[row], machines[row]
        if (earlier := first.setdefault((job, machine), row)) != row:
            cells.fault(table, row, of["machine"], f"row {earlier} has this job on this machine too. Keep one.")
        if (job, stage.name) not in emptied:
            emptied.add((job, stage.name))
            drafts[job].times[stage.name] = {}
        if time:
            drafts[job].add_time(stage.name, machine, time, stage.machines)


def read_running(source: MappedTable, stages: Sequence[Stage], drafts: dict[str, Draft], cells: Cells) -> None:
    table, of = source.prepare(cells, ("job", "machine", "remaining"))
    jobs, machines = cells.known_names(table, of["job"], Spellings(drafts), "job"), _machines(source, stages, cells)
    for row, remaining in cells.durations(table, of["remaining"]).items():
        if row in jobs and row in machines:
            if drafts[jobs[row]].running:
                cells.fault(table, row, of["job"], f"{quoted(jobs[row])} is listed twice, but is on one machine only.")
            drafts[jobs[row]].running = Running(machines[row][1], round(remaining))


def read_needs(source: MappedTable, stages: Sequence[Stage], drafts: dict[str, Draft], cells: Cells) -> None:
    table, of = source.prepare(cells, ("job", "stage", "resource"))
    jobs = cells.known_names(table, of["job"], Spellings(drafts), "job")
    at = cells.known_names(table, of["stage"], Spellings(stage.name for stage in stages), "stage")
    for row, names in cells.read(table, of["resource"], names_in).items():
        if row in jobs and row in at:
            needs = drafts[jobs[row]].needs
            needs[at[row]] = needs.get(at[row], ()) + names


def read_pins(
    source: MappedTable, stages: Sequence[Stage], drafts: dict[str, Draft], cells: Cells
) -> dict[str, tuple[str, ...]]:
    """A machine's next jobs: listed in one cell, or a row each, in order."""
    table, of = source.prepare(cells, ("machine", "job"))
    known, machines = Spellings(drafts), _machines(source, stages, cells)
    listed = cells.read(
        table,
        of["job"],
        lambda cell: [
            cells.known_name(n, known, "job") for n in ([cell] if known.find(shown(cell)) else names_in(cell))
        ],
    )
    pins: dict[str, tuple[str, ...]] = {}
    for row, (_, machine) in machines.items():
        pins[machine] = (*pins.get(machine, ()), *listed.get(row, ()))
    return pins
