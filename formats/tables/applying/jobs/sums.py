"""Totals and subtotals whose labels leave a doubt, known by their numbers."""

from contextlib import suppress
from heapq import nlargest
from itertools import groupby
from math import isclose

from ...files.grid import DASHES, shown
from ...parsing.cells import BadCell, Cells, Exact
from ...parsing.numbers import Unclear
from ...parsing.table import Column, Table
from ...parsing.totals import doubtful_totals
from ...words.values import HINTS_AT_A_TOTAL
from ..mapped_table import MappedTable


def drop_sums(source: MappedTable, cells: Cells, names: Column | None) -> None:
    """`names` is the column that every true row fills. A row that could be a true one stays, whatever it adds up to."""
    table = source.table
    suspects = _suspects(table, names, source.key) if names else set()
    doubtful = doubtful_totals(table, source.key)
    if not (suspects or doubtful) or not source.times:
        return
    times = [_Sum(column, cells) for column in source.times]
    labelled = _large_enough(table, times, doubtful, suspects | doubtful) if doubtful else set()
    labelled |= doubtful - names.cells.keys() if names else set()
    pieces = [_Sum(source.of["quantity"], cells)] if "quantity" in source.of else []
    totals: list[int] = []
    in_group = 0
    for row in table.rows:
        # Times for one piece may be totalled for all pieces, and then only the quantity adds up.
        is_total = row in suspects and (_add_up(times, row) or (in_group > 1 and _add_up(pieces, row)))
        # Two jobs with the same times are likelier than the total of one, until the table has shown that it has totals.
        is_total &= in_group > 1 or bool(totals)
        is_total |= row in labelled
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


def _large_enough(table: Table, times: list[_Sum], rows: set[int], breaks: set[int]) -> set[int]:
    """Those of `rows` that could total the whole table, or the run of rows between `breaks` just above or below them.

    A total that was typed in may be out of date, so it need only reach the two longest times of its run.
    """
    runs = [list(run) for is_break, run in groupby(table.rows, breaks.__contains__) if not is_break]
    beside = {edge: run for run in runs for edge in (run[0], run[-1])}

    def longest(run: list[int]) -> list[Exact]:
        return [sum(nlargest(2, (each.values.get(row, 0) for row in run))) for each in times]

    def reaches(row: int, least: list[Exact], is_one_row: bool) -> bool:
        stated = [(each.values[row], time) for each, time in zip(times, least, strict=True) if row in each.values]
        return all(ours == theirs if is_one_row else ours >= theirs for ours, theirs in stated)

    whole = [row for run in runs for row in run]
    of_all, found = longest(whole), set()
    for at, row in enumerate(table.rows):
        if row in rows:
            near = [beside[each] for each in table.rows[max(at - 1, 0) : at + 2] if each in beside]
            if reaches(row, of_all, len(whole) < 2) or any(reaches(row, longest(run), len(run) < 2) for run in near):
                found.add(row)
    return found


def _add_up(sums: list[_Sum], row: int) -> bool:
    return any(row in each.values for each in sums) and all(each.is_stated_in(row) for each in sums)
