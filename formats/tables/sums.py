"""Totals and subtotals whose labels do not give them away, known by adding up the rows above them."""

from contextlib import suppress
from math import isclose

from .cells import BadCell, Cells, Exact
from .grid import DASHES, shown
from .numbers import Unclear
from .roles import Roles
from .table import Column, Table
from .vocabulary import HINTS_AT_A_TOTAL


def drop_sums(table: Table, roles: Roles, cells: Cells, names: Column | None) -> None:
    """`names` is the column that every true row fills. A row that could be a true one stays, whatever it adds up to."""
    suspects = _suspects(table, names, roles.of.get("job")) if names else set()
    if not suspects or not roles.times:
        return
    times = [_Sum(column, cells) for column in roles.times]
    pieces = [_Sum(roles.of["quantity"], cells)] if "quantity" in roles.of else []
    totals: list[int] = []
    in_group = 0
    for row in table.rows:
        # Times for one piece may be totalled for all pieces, and then only the quantity adds up.
        is_total = row in suspects and (_add_up(times, row) or (in_group > 1 and _add_up(pieces, row)))
        # Two jobs with the same times are likelier than the total of one, until the table has shown that it has totals.
        is_total &= in_group > 1 or bool(totals)
        for each in (*times, *pieces):
            each.take(row, is_total)
        in_group = 0 if is_total else in_group + 1
        totals += [row] * is_total
    table.drop(totals, "totals")


def _suspects(table: Table, names: Column, ids: Column | None) -> set[int]:
    """Rows with no name or one like "Week's total", and a last row whose id is the only one without a digit."""
    found = {row for row in table.rows if row not in names.cells or HINTS_AT_A_TOTAL.search(shown(names.cells[row]))}
    if ids is names and len(table.rows) > 3:
        wordy = [row for row, cell in names.cells.items() if not any(map(str.isdigit, shown(cell)))]
        found.update(wordy if wordy == table.rows[-1:] else ())
    return found


class _Sum:
    """A column's running sums: of every row so far, and of the group of rows since the last total."""

    def __init__(self, column: Column, cells: Cells) -> None:
        self.values: dict[int, Exact] = {}
        for row, cell in column.cells.items():
            with suppress(BadCell, Unclear):
                self.values[row] = 0 if cell in DASHES else cells.duration(cell)
        self._whole: Exact = 0
        self._group: Exact = 0

    def take(self, row: int, is_total: bool) -> None:
        if is_total:
            self._group = 0
        else:
            self._whole += self.values.get(row, 0)
            self._group += self.values.get(row, 0)

    def is_stated_in(self, row: int) -> bool:
        """Give or take a rounding in the sixth digit."""
        stated = self.values.get(row, 0)
        return any(isclose(stated, each, rel_tol=1e-5) for each in (self._whole, self._group))


def _add_up(sums: list[_Sum], row: int) -> bool:
    return any(row in each.values for each in sums) and all(each.is_stated_in(row) for each in sums)
