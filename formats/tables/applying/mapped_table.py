"""A table whose columns have been found by their headers, and given the roles that a mapping says."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence

from ....shop.errors import InputError
from ..files.book import Page
from ..files.grid import DASHES, shown
from ..mapping import ABOUT_JOBS, ColumnMapping, TableMapping
from ..parsing.cells import Cells
from ..parsing.sheet_tables import table_on
from ..parsing.table import Column, Table
from ..parsing.totals import doubtful_totals, drop_totals
from ..words.names import key

_NAMES = ("job", "product", "stage", "machine", "resource", "family", "info", "needs", "changeover-needs", "ignore")


def locate(table: Table, wanted: Iterable[ColumnMapping]) -> dict[Column, ColumnMapping]:
    """The columns that are there, in the mapping's order. Those with the same header are matched in turn."""
    found: dict[Column, ColumnMapping] = {}
    waiting = dict(enumerate(wanted))
    places: dict[Column, int] = {}
    for form in (str, key):
        by_header: dict[str, deque[Column]] = defaultdict(deque)
        for column in table.columns:
            if column not in found:
                by_header[form(column.label)].append(column)
        for place, each in list(waiting.items()):
            if columns := by_header[form(each.header)]:
                column = columns.popleft()
                found[column], places[column] = waiting.pop(place), place
    return {column: found[column] for column in sorted(found, key=places.__getitem__)}


class MappedTable:
    """`of` has the first column of each role, and `mapped` what the mapping says of each column."""

    def __init__(self, page: Page, mapping: TableMapping) -> None:
        self.page, self.mapping = page, mapping
        self.table = table_on(page.sheet, mapping.holds, mapping.layout)
        self.mapped = locate(self.table, mapping.columns)
        self.of: dict[str, Column] = {}
        for column, each in self.mapped.items():
            column.unit = each.unit
            self.of.setdefault(each.role, column)
        if mapping.holds in ABOUT_JOBS:
            drop_totals(self.table, self.key, but=doubtful_totals(self.table, self.key))
            self._join_times_of_day()

    @property
    def key(self) -> Column | None:
        """The column that says whose row it is."""
        return self.of.get("job") or (None if self.mapping.holds == "jobs" else self.of.get("product"))

    @property
    def key_noun(self) -> str:
        return "job" if "job" in self.of or self.key is None else "product"

    @property
    def times(self) -> list[Column]:
        return self.all("time" if self.mapping.layout == "operations" else "stage")

    def all(self, *roles: str) -> list[Column]:
        return [column for column, each in self.mapped.items() if each.role in roles]

    def require(self, *roles: str) -> None:
        for role in roles:
            if role not in self.of:
                raise InputError(
                    f'{self.table.place}: there is no column "{role.title()}". '
                    f"Add one, or name it: --column {role}=HEADER."
                )

    def prepare(self, cells: Cells, required: Sequence[str] = ()) -> tuple[Table, dict[str, Column]]:
        """For a table about the shop, in which every row must fill the `required` columns."""
        self.require(*required)
        used = [column for column, each in self.mapped.items() if each.role != "ignore"]
        self.table.drop([row for row in self.table.rows if not any(row in column.cells for column in used)])
        self.teach(cells)
        for role in required:
            cells.require(self.table, self.of[role], f'"{role.title()}"')
        return self.table, self.of

    def teach(self, cells: Cells) -> None:
        """Let `cells` see how this table writes its numbers and dates."""
        # Whoever separates with commas writes decimal points.
        cells.numbers.presumed = "." if self.page.sheet.separator == "," else None
        is_wide = self.mapping.holds in ABOUT_JOBS and self.mapping.layout != "operations"
        cells.learn(c for c, each in self.mapped.items() if each.role not in _NAMES or (is_wide and c in self.times))

    def _join_times_of_day(self) -> None:
        for role in ("due", "release"):
            if (dates := self.of.get(role)) and (clocks := self.of.get(f"{role}-time")):
                dates.cells |= dates_with_times(dates, clocks)
                self.table.remarks.append(f"times of day from '{clocks.label}'")


def dates_with_times(dates: Column, clocks: Column) -> dict[int, str]:
    return {
        row: f"{shown(dates.cells.get(row, ''))} {shown(cell)}"
        for row, cell in clocks.cells.items()
        if cell not in DASHES
    }
