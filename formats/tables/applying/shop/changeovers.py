"""A table of changeovers: a list of pairs, or a matrix with "from" down its side and "to" along its top."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from msgspec.structs import replace

from .....shop.model import Changeover, MachineSpec, Stage
from .....shop.ticks import Time
from .....shop.validation import require_at_most
from ...files.grid import MAX_CELLS
from ...parsing.cells import Cells
from ...words.names import Spellings, folded
from ...words.values import EVERYTHING
from ..jobs.drafts import Draft
from ..mapped_table import MappedTable


class Line(NamedTuple):
    """None stands for every stage, every machine of it, or every family."""

    stage: str | None
    machine: str | None
    old: str | None
    new: str | None
    time: Time


def with_changeovers(
    stages: Sequence[Stage], lines: Sequence[Line], drafts: dict[str, Draft], cells: Cells
) -> list[Stage]:
    """Where no job has a family, and the table names products or jobs, each of those is a family."""
    named = dict.fromkeys(name for line in lines for name in (line.old, line.new) if name)
    families = {draft.facts.family for draft in drafts.values() if draft.facts.family}
    for noun, by_job in (("product", {job: d.product for job, d in drafts.items()}), ("job", {j: j for j in drafts})):
        if not families and any(map(Spellings(filter(None, by_job.values())).find, named)):
            for job, draft in drafts.items():
                draft.facts = draft.facts._replace(family=by_job[job])
            families = set(filter(None, by_job.values()))
            cells.remark(f"each {noun} is a family of its own")
    first = [spec.family for stage in stages for spec in stage.specs.values() if spec.family]
    spelled = {folded(name): name for name in (*named, *first, *sorted(families))}
    if named and drafts and not any(spelled[folded(name)] in families for name in named):
        cells.remark("no job has a family that the changeovers name")
    pairs = sum(
        (1 if bool(line.old) == bool(line.new) else len(spelled)) * (1 if line.stage else len(stages)) for line in lines
    )
    require_at_most(pairs, MAX_CELLS, "pairs of families at all stages", "the changeovers")
    return [
        _with_lines(stage, [line for line in lines if line.stage in (None, stage.name)], spelled) for stage in stages
    ]


def _with_lines(stage: Stage, lines: list[Line], spelled: dict[str, str]) -> Stage:
    """A machine with lines of its own has the stage's too, where its own say nothing."""
    common = [line for line in lines if line.machine is None]
    specs = dict(stage.specs)
    for machine in stage.machines:
        spec, own = specs.get(machine, MachineSpec()), [line for line in lines if line.machine == machine]
        if own or spec.changeover:
            specs[machine] = replace(
                spec, changeover=_merged(spec.changeover or stage.changeover, common + own, spelled)
            )
    return replace(stage, changeover=_merged(stage.changeover, common, spelled), specs=specs)


def _merged(known: Changeover, lines: Iterable[Line], spelled: dict[str, str]) -> Changeover:
    """The more a line names, the more it counts: a pair overrules "to white from any", and a stage "every stage"."""
    default, pairs = known.default, {(old, new): time for old, new, time in known.pairs}
    for line in sorted(lines, key=lambda line: (bool(line.old) + bool(line.new), bool(line.machine), bool(line.stage))):
        if not line.old and not line.new:
            default = line.time
            continue
        olds, news = ([spelled[folded(name)]] if name else spelled.values() for name in (line.old, line.new))
        pairs.update({(a, b): line.time for a in olds for b in news if a != b})
    return replace(known, default=default, pairs=tuple((old, new, time) for (old, new), time in pairs.items()))


def read_changeovers(source: MappedTable, stages: Sequence[Stage], cells: Cells) -> list[Line]:
    places: dict[str, tuple[str, str | None]] = {name: (s.name, name) for s in stages for name in s.machines}
    places |= {stage.name: (stage.name, None) for stage in stages}
    return list((_matrix if source.mapping.layout == "matrix" else _listed)(source, places, cells))


def _listed(source: MappedTable, places: dict[str, tuple[str, str | None]], cells: Cells) -> Iterator[Line]:
    table, of = source.prepare(cells, ("time",))
    known, at = Spellings(places), dict[int, str]()
    for role in ("stage", "machine"):
        at |= cells.read(table, of.get(role), partial(cells.name_or_all, known=known, what=role))
    olds, news = (
        {row: name for row, name in cells.names(table, of.get(end)).items() if not EVERYTHING.get(name)}
        for end in ("from", "to")
    )
    first: dict[tuple[str | None, str, str], tuple[int, Time]] = {}
    for row, exact in cells.durations(table, of["time"]).items():
        time, old, new = round(exact), olds.get(row), news.get(row)
        earlier, stated = first.setdefault((at.get(row), folded(old or ""), folded(new or "")), (row, time))
        if stated != time:
            cells.fault(table, row, of["time"], f"row {earlier} gives this changeover another time. Keep one.")
        stage, machine = places[at[row]] if row in at else (None, None)
        yield Line(stage, machine, old, new, time)


def _matrix(source: MappedTable, places: dict[str, tuple[str, str | None]], cells: Cells) -> Iterator[Line]:
    """The corner may name the one stage or machine that the matrix is for, and the unit."""
    table = source.table
    side, *columns = table.columns
    stage, machine = places.get(Spellings(places).find(side.name) or "", (None, None))
    cells.learn(columns)
    cells.require(table, side, "the family to change from")
    olds = cells.names(table, side)
    for column in columns:
        column.unit = column.unit or side.unit
        for row, time in cells.durations(table, column).items():
            if not column.label:
                cells.fault(table, row, column, "the family to change to is missing from the header.")
            elif row in olds:
                yield Line(stage, machine, olds[row], column.label, round(time))
