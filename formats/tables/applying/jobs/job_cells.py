"""What a row says in every layout: a job's facts, its own columns, and the work that a time stands for."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from .....shop.calendar import Unit
from .....shop.model import Stage
from .....shop.ticks import UNIT
from ...files.grid import Cell, quoted, shown
from ...parsing.cells import BadCell, Cells, Exact
from ...parsing.table import Column, unit_in
from ...words.names import folded
from ...words.values import ANSWERS, IS_FIXED
from ..mapped_table import MappedTable
from .drafts import AnyWork, Draft, Facts, Work

_MOST_OWN_COLUMNS = 20


def drafts_by_row(source: MappedTable, cells: Cells, shop: Sequence[Stage]) -> dict[int, Draft]:
    """A draft without times for each row.

    A family is spelled as in the shop's changeovers, or else as it first appears, whatever its letter case.
    """
    table, of = source.table, source.of
    releases = cells.instants(table, of.get("release"))
    dues = cells.instants(table, of.get("due"), whole_day=True)
    weights, quantities, sizes = (cells.amounts(table, of.get(role)) for role in ("weight", "quantity", "size"))
    spelled = {folded(family): family for stage in shop for family in _families_of(stage)}
    named = {row: spelled.setdefault(folded(name), name) for row, name in cells.names(table, of.get("family")).items()}
    for row, quantity in quantities.items():
        if not quantity:
            cells.fault(table, row, of["quantity"], "the quantity is 0. Give one above 0, or remove the job.")
    for row, release in releases.items():
        if release < 0 and cells.calendar.start is None:
            cells.fault(table, row, of["release"], f"{quoted(of['release'].cells[row])} is negative. Write 0 or more.")
    products = cells.names(table, of.get("product"))
    own = [column for column in source.all("product", "quantity", "info") if column.label and column is not source.key]
    del own[_MOST_OWN_COLUMNS:]
    return {
        row: Draft(
            Facts(
                releases.get(row), dues.get(row), weights.get(row), quantities.get(row), sizes.get(row), named.get(row)
            ),
            row,
            products.get(row),
            {column.label: shown(column.cells[row]) for column in own if row in column.cells},
        )
        for row in table.rows
    }


def _families_of(stage: Stage) -> set[str]:
    changeovers = [stage.changeover, *(spec.changeover for spec in stage.specs.values() if spec.changeover)]
    first = {spec.family for spec in stage.specs.values() if spec.family}
    return first | {family for each in changeovers for old, new, _ in each.pairs for family in (old, new)}


def work_by_row(source: MappedTable, column: Column, cells: Cells) -> dict[int, AnyWork]:
    """A column of times, with the columns that go with it: its setups, the size of a load, and so on.

    A row whose work takes no time is left out. So is one that skips a stage's column, whatever its setup there.
    """
    table, mapped = source.table, source.mapped[column]

    def beside(role: str) -> list[Column]:
        return [each for each in source.all(role) if source.mapped[each].stage in (None, mapped.stage)]

    def first(role: str) -> Column | None:
        return next(iter(beside(role)), None)

    if source.page.sheet.hides_errors:
        for row in table.rows:
            if row not in column.cells:
                advice = "in this kind of file, that cannot be told from a formula's error. Write 0, or save as .xlsx."
                cells.fault(table, row, column, f"it looks empty, but {advice}")
    if mapped.per == "rate":
        hour = cells.duration(1, column.unit)
        times = {row: Fraction(hour * UNIT, rate) if rate else 0 for row, rate in cells.amounts(table, column).items()}
        return _with_setups(source, dict(times), beside("setup"), cells)
    work: dict[int, AnyWork] = {}
    fixed = {row: not each for row, each in cells.one_of(table, first("per-piece"), ANSWERS, "yes, no").items()}
    fixed |= cells.read(table, first("fixed"), _is_fixed)
    loads, bases = (cells.amounts(table, first(role)) for role in ("load-size", "base-quantity"))
    for row, time in _durations(source, column, first("unit"), cells).items():
        if not time:
            continue
        if mapped.per == "order" or fixed.get(row):
            work[row] = Work(once=time)
        elif loads.get(row):
            work[row] = Work(time).in_loads(loads[row])
        elif bases.get(row) or mapped.divide_by > 1:
            work[row] = Fraction(time * UNIT, bases.get(row) or mapped.divide_by * UNIT)
        else:
            work[row] = time
    return _with_setups(source, work, beside("setup"), cells)


def _with_setups(
    source: MappedTable, work: dict[int, AnyWork], setups: list[Column], cells: Cells
) -> dict[int, AnyWork]:
    for column in setups:
        for row, time in _durations(
            source, column, source.of.get("setup-unit") or source.of.get("unit"), cells
        ).items():
            if time and (work.get(row) or source.mapping.layout == "operations"):
                known = work.get(row, 0)
                work[row] = Work(once=time).plus(known if isinstance(known, Work) else Work(known))
    return {row: each for row, each in work.items() if each}


def _durations(source: MappedTable, column: Column, units: Column | None, cells: Cells) -> dict[int, Exact]:
    """A plain number has its column's unit, or else its row's, or else the table's."""
    table = source.table
    if column.unit or not units:
        return cells.read(table, column, partial(cells.duration, unit=column.unit or source.mapping.unit))
    stated, parts = cells.read(table, units, _unit), dict[Unit | None, Column]()
    for row, cell in column.cells.items():
        unit = stated.get(row, source.mapping.unit)
        parts.setdefault(unit, Column(column.index, column.label, column.name)).cells[row] = cell
    found: dict[int, Exact] = {}
    for unit, part in parts.items():
        found |= cells.read(table, part, partial(cells.duration, unit=unit))
    return found


def _unit(cell: Cell) -> Unit:
    if (unit := unit_in(shown(cell))) is None:
        raise BadCell(f"{quoted(cell)} is not a unit of time. Write s, min, h or d.")
    return unit


def _is_fixed(cell: Cell) -> bool:
    for names in (ANSWERS, IS_FIXED):
        if (answer := names.get(shown(cell))) is not None:
            return answer
    raise BadCell(f"{quoted(cell)} does not say whether the time is for the whole order. Write yes or no.")
