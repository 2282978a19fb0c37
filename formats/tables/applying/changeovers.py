"""A sheet of changeovers: a list of pairs, or a matrix with "from" down its side and "to" along its top."""

from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from ....shop.model import Changeover, Stage
from ....shop.ticks import Time
from ....shop.validation import require_at_most
from ..files.grid import MAX_CELLS, Sheet
from ..parsing.cells import Cells
from ..parsing.table import headed_rows, table_of
from ..words.vocabulary import EVERYTHING, Spellings, folded
from .fields import fields_in, fields_of
from .jobs import Draft

Line = tuple[str | None, str | None, str | None, Time]
"""Stage, from, to, time. None stands for every stage, or every family."""


def with_changeovers(
    stages: Sequence[Stage], lines: Sequence[Line], drafts: dict[str, Draft], cells: Cells
) -> list[Stage]:
    """Where the sheet names jobs and no job has a family, each job becomes a family of its own."""
    named = dict.fromkeys(name for _, old, new, _ in lines for name in (old, new) if name)
    families = {draft.facts.family for draft in drafts.values() if draft.facts.family}
    if not families and any(map(Spellings(drafts).find, named)):
        for name, draft in drafts.items():
            draft.facts = draft.facts._replace(family=name)
        families = set(drafts)
        cells.remark("each job is a family of its own")
    spelled = {folded(name): name for name in (*named, *sorted(families))}
    if named and families and not any(spelled[folded(name)] in families for name in named):
        cells.remark("no job has a family that the changeovers name")
    pairs = sum(
        (1 if bool(old) == bool(new) else len(spelled)) * (1 if at else len(stages)) for at, old, new, _ in lines
    )
    require_at_most(pairs, MAX_CELLS, "pairs of families at all stages", "the changeovers")
    return [replace(stage, changeover=_changeover(stage, lines, spelled)) for stage in stages]


def _changeover(stage: Stage, lines: Sequence[Line], spelled: dict[str, str]) -> Changeover:
    """The more a line names, the more it counts: a pair overrules "to white from any", and a stage "every stage"."""
    default, pairs = stage.changeover.default, {(old, new): time for old, new, time in stage.changeover.pairs}
    ours = (line for line in lines if line[0] in (None, stage.name))
    for _, old, new, time in sorted(ours, key=lambda line: (bool(line[1]) + bool(line[2]), bool(line[0]))):
        if not old and not new:
            default = time
            continue
        olds, news = ([spelled[folded(name)]] if name else spelled.values() for name in (old, new))
        pairs.update({(a, b): time for a in olds for b in news if a != b})
    return Changeover(default, tuple((old, new, time) for (old, new), time in pairs.items()))


def read_changeovers(sheet: Sheet, stages: Sequence[str], cells: Cells) -> list[Line]:
    fields = set(fields_in(sheet))
    if fields & {"from", "stage"} and fields & {"time", "changeover"}:
        return list(_listed(sheet, "time" if "time" in fields else "changeover", Spellings(stages), cells))
    return list(_matrix(sheet, Spellings(stages), cells))


def _listed(sheet: Sheet, time_field: str, stages: Spellings, cells: Cells) -> Iterator[Line]:
    table, of = fields_of(sheet, cells, (time_field,), ("stage", "from", "to"))
    column = of[time_field]
    at = cells.read(table, of.get("stage"), lambda cell: cells.name_or_all(cell, stages, "stage"))
    olds, news = (
        {row: name for row, name in cells.names(table, of.get(end)).items() if not EVERYTHING.get(name)}
        for end in ("from", "to")
    )
    first: dict[tuple[str | None, str, str], tuple[int, Time]] = {}
    for row, exact in cells.durations(table, column).items():
        time, old, new = round(exact), olds.get(row), news.get(row)
        earlier, stated = first.setdefault((at.get(row), folded(old or ""), folded(new or "")), (row, time))
        if stated != time:
            cells.fault(table, row, column, f"row {earlier} gives this changeover another time. Keep one.")
        yield at.get(row), old, new, time


def _matrix(sheet: Sheet, stages: Spellings, cells: Cells) -> Iterator[Line]:
    """The corner may name the one stage that the matrix is for."""
    table = table_of(sheet.place, headed_rows(sheet))
    side, *columns = table.columns
    cells.learn(columns)
    cells.require(table, side, "the family to change from")
    olds = cells.names(table, side)
    for column in columns:
        for row, time in cells.durations(table, column).items():
            if not column.label:
                cells.fault(table, row, column, "the family to change to is missing from the header.")
            elif row in olds:
                yield stages.find(side.name), olds[row], column.label, round(time)
