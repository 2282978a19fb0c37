"""The tables that say what a shop has: its stages, their machines, and the rules of each."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeAlias

from msgspec.structs import replace

from .....shop.errors import some_of
from .....shop.model import Changeover, MachineSpec, Stage
from .....shop.ticks import UNIT
from .....shop.validation import MAX_MACHINES, MAX_STAGES, require_at_most
from ...files.grid import Cell, quoted, shown
from ...parsing.cells import BadCell, Cells, Exact
from ...parsing.lists import machine_count, names_in
from ...parsing.totals import drop_totals
from ...words.names import Spellings, folded
from ...words.values import ANSWERS, MACHINE_COUNT, NO_LIMIT
from ..mapped_table import MappedTable

_Place: TypeAlias = tuple[str, str | None]
"""A stage, and one of its machines or None for all."""
_OF_THE_STAGE = ("transfer", "resumable", "buffer", "max-wait", "batch", "needs", "load-size")


@dataclass
class Rules:
    """What the rows say of stages and machines, by role and place."""

    stated: dict[str, dict[_Place, Any]] = field(default_factory=dict)

    def at(self, role: str, stage: str, machine: str | None = None) -> Any:
        values = self.stated.get(role, {})
        return values.get((stage, machine), values.get((stage, None)))

    def spread(self) -> None:
        """Where a stage's rows state only one changeover, perhaps in the row of one machine, it is the stage's."""
        for role in ("changeover", "ahead", "changeover-needs", "setup"):
            values, by_stage = self.stated.get(role, {}), dict[str, set[Any]]()
            for (stage, _), value in values.items():
                by_stage.setdefault(stage, set()).add(value)
            common = {(stage, None): each.pop() for stage, each in by_stage.items() if len(each) == 1}
            self.stated[role] = {place: v for place, v in values.items() if (place[0], None) not in common} | common


def numbered(stage: str, count: int, where: str) -> tuple[str, ...]:
    require_at_most(count, MAX_MACHINES, "machines", f'{where}, stage "{stage}"')
    return tuple(f"{stage}-{number}" for number in range(1, count + 1))


def read_stages(sources: Iterable[MappedTable], cells: Cells, rules: Rules) -> list[Stage]:
    """A row for each stage, with a count or a list of machines; or a row for each machine. Names overrule a count."""
    stages: dict[str, Stage] = {}
    counts: dict[str, tuple[str, ...]] = {}
    for source in sources:
        source.require("stage")
        table, of = source.prepare(cells)
        drop_totals(table, of["stage"])
        machines = cells.read(table, of.get("machine"), _machines)
        names = _stage_of_each_row(source, cells)
        by_machine = len({folded(name) for name in names.values()}) < len(names)
        places: dict[int, list[_Place]] = {}
        for row, name in names.items():
            stage = stages.get(folded(name), Stage(name, ()))
            stated = machines.get(row, ())
            if isinstance(stated, int) and by_machine:
                stated = (f"{stage.name}-{stated}",)
            elif isinstance(stated, int):
                counts[stage.name], stated = numbered(stage.name, stated, table.place), ()
            stages[folded(name)] = replace(stage, machines=stage.machines + stated)
            places[row] = [(stage.name, machine) for machine in stated if by_machine] or [(stage.name, None)]
            require_at_most(len(stages), MAX_STAGES, "stages or more", table.place)
            require_at_most(len(stage.machines), MAX_MACHINES, "machines or more", f'{table.place}, stage "{name}"')
        _read_rules(source, places, cells, rules)
    rules.spread()
    return [replace(stage, machines=stage.machines or counts.get(stage.name, ())) for stage in stages.values()]


def read_machines(
    source: MappedTable, machines: dict[str, tuple[str, ...]], cells: Cells, rules: Rules, is_strict: bool = False
) -> None:
    """Rows about machines or stages that are known already. Unless `is_strict`, it may list more than jobs use."""
    table, of = source.prepare(cells, ("machine",))
    places: dict[str, _Place] = {name: (stage, name) for stage, names in machines.items() for name in names}
    places |= {stage: (stage, None) for stage in machines}
    known = Spellings(places)
    found = {row: known.find(name) for row, name in cells.names(table, of["machine"]).items()}
    if is_strict or not any(found.values()):
        cells.known_names(table, of["machine"], known, "machine")
    if unused := [row for row, name in found.items() if name is None]:
        cells.remark(f"no job uses {some_of([shown(of['machine'].cells[row]) for row in unused])}")
        table.drop(unused)
    _read_rules(source, {row: [places[name]] for row, name in found.items() if name}, cells, rules)


def with_rules(stage: Stage, rules: Rules) -> Stage:
    def changeover(time: Exact | None, ahead: bool | None, needs: tuple[str, ...] | None) -> Changeover:
        return Changeover(round(time or 0), ahead=bool(ahead), needs=needs or ())

    def limit(role: str) -> int | None:
        return None if (value := rules.at(role, stage.name)) is None else round(value)

    roles = ("changeover", "ahead", "changeover-needs")
    common = [rules.at(role, stage.name) for role in roles]
    specs = {}
    for machine in stage.machines:
        stated = (rules.at(role, stage.name, machine) for role in roles)
        own = changeover(*(usual if value is None else value for value, usual in zip(stated, common, strict=True)))
        speed, family = (rules.at(role, stage.name, machine) for role in ("speed", "family"))
        spec = MachineSpec(speed or UNIT, family, changeover=None if own == changeover(*common) else own)
        if spec != MachineSpec():
            specs[machine] = spec
    return replace(
        stage,
        changeover=changeover(*common),
        specs=specs,
        transfer=limit("transfer") or 0,
        resumable=bool(rules.at("resumable", stage.name)),
        buffer=limit("buffer"),
        max_wait=limit("max-wait"),
        batch=limit("batch") or None,
        needs=rules.at("needs", stage.name) or (),
    )


def _read_rules(source: MappedTable, places: dict[int, list[_Place]], cells: Cells, rules: Rules) -> None:
    table = source.table
    for role, column in source.of.items():
        values: dict[int, Any]
        match role:
            case "max-wait" | "buffer" | "batch" | "load-size":
                column.cells = {row: cell for row, cell in column.cells.items() if not NO_LIMIT.get(shown(cell))}
                read = cells.durations if role == "max-wait" else cells.amounts
                values = cells.read(table, column, _places) if role == "buffer" else read(table, column)
            case "changeover" | "setup" | "transfer":
                values = cells.durations(table, column)
            case "resumable" | "ahead":
                values = cells.one_of(table, column, ANSWERS, "yes, no")
            case "needs" | "changeover-needs":
                values = cells.read(table, column, names_in)
            case "capacity":
                values = cells.read(table, column, machine_count)
            case "family":
                values = cells.names(table, column)
            case "speed":
                values = cells.read(table, column, lambda cell: _speed(cell, source, cells))
            case _:
                continue
        stated = rules.stated.setdefault(role, {})
        for row in values.keys() & places.keys():
            for stage, machine in places[row]:
                if stated.setdefault((stage, None if role in _OF_THE_STAGE else machine), values[row]) != values[row]:
                    cells.fault(table, row, column, f'another row gives "{stage}" another value. Keep one.')


def _speed(cell: Cell, source: MappedTable, cells: Cells) -> int:
    text = shown(cell)
    if text.endswith("%"):
        speed = round(Fraction(cells.number(text[:-1].strip()), 100))
    else:
        speed = round(Fraction(cells.number(cell), source.mapped[source.of["speed"]].divide_by))
    if speed <= 0:
        raise BadCell(f"{quoted(cell)} is not a speed. Write one above 0, like 0.8 or 80%.")
    return speed


def _places(cell: Cell) -> int:
    text = shown(cell).removesuffix(".0")
    if not text.isdecimal() or len(text) > 9:
        raise BadCell(f"{quoted(cell)} is not a count of places. Write a whole number from 0, or nothing for no limit.")
    return int(text)


def _stage_of_each_row(source: MappedTable, cells: Cells) -> dict[int, str]:
    """By step, if every row has one. A row without a stage belongs to the one above it."""
    table, of = source.table, source.of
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
    return machine_count(cell) if is_count else names_in(cell)


def counted_by_capacity(stages: Sequence[str], rules: Rules) -> dict[str, int]:
    """A capacity that is given for a stage whose machines are not counted otherwise is their count."""
    capacities = rules.stated.get("capacity", {})
    return {stage: capacities.pop((stage, None)) for stage in stages if (stage, None) in capacities}
