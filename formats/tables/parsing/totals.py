"""Rows of totals and footers that are known by their labels."""

import re
from collections.abc import Set
from itertools import takewhile

from ..files.grid import shown
from ..words.roles import ROLES
from ..words.values import FOOTERS, TOTAL_OF, TOTALS, UNITS
from .table import Column, Table


def _total_labels(table: Table, ids: Column | None) -> dict[int, str]:
    """A row of totals says so in place of a job's id, or, having none, in any other cell."""
    return {
        row: cell
        for column in table.columns
        for row, cell in column.cells.items()
        if (ids is None or column is ids or row not in ids.cells) and isinstance(cell, str) and TOTALS.match(cell)
    }


def doubtful_totals(table: Table, ids: Column | None) -> set[int]:
    """Rows such as "Total week" and "Total Energies", of which only the numbers tell whether they are jobs."""
    return {
        row
        for row, label in _total_labels(table, ids).items()
        if TOTAL_OF.match(label) and not any(map(_names_a_figure, re.findall(r"\w+", label)[1:]))
    }


def _names_a_figure(word: str) -> bool:
    """As in "Total hours" and "Total jobs", which count something other than the times above them."""
    return bool(UNITS.get(word) or ROLES.get(word.removesuffix("s")) or TOTALS.match(word) or FOOTERS.match(word))


def drop_totals(table: Table, ids: Column | None, but: Set[int] = frozenset()) -> None:
    """Drops the rows that are labelled as totals, and the footers."""
    table.drop(sorted(_total_labels(table, ids).keys() - but), "totals")
    labels = (ids or table.columns[0]).cells
    footer = list(takewhile(lambda row: FOOTERS.search(shown(labels.get(row, ""))), reversed(table.rows)))
    # A job may be called Max, so it takes a gap or a total to set a footer apart.
    rows = set(table.rows) - but
    while footer and (footer[-1] == table.rows[0] or footer[-1] - 1 in rows):
        footer.pop()
    table.drop(footer[::-1], "below the table")
