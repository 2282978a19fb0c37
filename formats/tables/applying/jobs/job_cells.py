"""What a row says in every layout: a job's facts, its own columns, and the work that a time stands for."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from .....shop.calendar import Unit
from .....shop.model import Stage
from .....shop.ticks import UNIT
from ...files.grid import Cell, quoted, shown
from ...parsing.cells import BadCell, Cells, Exact
from ...parsing.row_units import RowUnit, row_unit
from ...parsing.table import Column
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
    units = {} if column.unit else cells.read(table, first("unit"), _unit)
    for row, time in _durations(source, column, units, cells).items():
        if not time:
            continue
        stated = units.get(row)
        pieces = max(mapped.divide_by, stated.pieces if stated else 1)
        # Beside the size of a load, a cell's "per batch" speaks of that load.
        is_once = stated.per == "order" and not loads.get(row) if stated and stated.per else mapped.per == "order"
        if stated and stated.per == "rate":
            work[row] = Fraction(cells.duration(1, stated.unit) ** 2, time)
        elif fixed.get(row) or is_once:
            work[row] = Work(once=time)
        elif loads.get(row):
            work[row] = Work(time).in_loads(loads[row])
        elif bases.get(row) or pieces > 1:
            work[row] = Fraction(time * UNIT, bases.get(row) or pieces * UNIT)
        else:
            work[row] = time
    return _with_setups(source, work, beside("setup"), cells)


def _with_setups(
    source: MappedTable, work: dict[int, AnyWork], setups: list[Column], cells: Cells
) -> dict[int, AnyWork]:
    stating = source.of.get("setup-unit") or source.of.get("unit")
    for column in setups:
        units = {} if column.unit else cells.read(source.table, stating, _unit_of_a_setup)
        for row, time in _durations(source, column, units, cells).items():
            if time and (work.get(row) or source.mapping.layout == "operations"):
                known = work.get(row, 0)
                work[row] = Work(once=time).plus(known if isinstance(known, Work) else Work(known))
    return {row: each for row, each in work.items() if each}


def _durations(source: MappedTable, column: Column, units: dict[int, RowUnit], cells: Cells) -> dict[int, Exact]:
    """A plain number has its column's unit, or else its row's, or else the table's."""
    table = source.table
    if not units:
        return cells.read(table, column, partial(cells.duration, unit=column.unit or source.mapping.unit))
    parts: dict[Unit | None, Column] = {}
    for row, cell in column.cells.items():
        unit = units[row].unit if row in units else source.mapping.unit
        parts.setdefault(unit, Column(column.index, column.label, column.name)).cells[row] = cell
    found: dict[int, Exact] = {}
    for unit, part in parts.items():
        found |= cells.read(table, part, partial(cells.duration, unit=unit))
    return found


def _unit_of_a_setup(cell: Cell) -> RowUnit:
    if (unit := _unit(cell)).per == "rate":
        raise BadCell(f'{quoted(cell)} is no unit for the setup. Write its unit into its header, like "Setup (h)".')
    return unit


def _unit(cell: Cell) -> RowUnit:
    if (unit := row_unit(shown(cell))) is None:
        raise BadCell(f"{quoted(cell)} is not a unit of time. Write s, min, h or d.")
    return unit


def _is_fixed(cell: Cell) -> bool:
    for names in (ANSWERS, IS_FIXED):
        if (answer := names.get(shown(cell))) is not None:
            return answer
    raise BadCell(f"{quoted(cell)} does not say whether the time is for the whole order. Write yes or no.")
