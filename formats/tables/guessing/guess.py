"""What is believed of one table so far, how surely, and what must be asked about it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from ....shop.calendar import Calendar
from ....shop.model import Stage
from ...questions import Answer, Question
from ..files.book import Books, Page
from ..files.grid import letters
from ..flags import Flags
from ..mapping import ABOUT_JOBS, ROLES_IN, ColumnMapping, Holds, Layout, TableMapping
from ..parsing.cells import Cells
from ..parsing.table import Column, Table
from ..words.names import Spellings

Certainty: TypeAlias = Literal["told", "sure", "likely", "unsure"]
"""A flag or a saved mapping told it; a known header says so; the values suggest it; or there is a question about it."""


@dataclass
class Context:
    """What every guess may draw on. `stages` are the shop's, if they are known before the jobs are read."""

    books: Books
    flags: Flags
    stages: tuple[Stage, ...] = ()
    known: Spellings = field(default_factory=lambda: Spellings(()))
    used_flags: set[tuple[str, str]] = field(default_factory=set)

    def scratch_cells(self) -> Cells:
        """For a look at some values. Their faults are reported when the mapping is applied."""
        return Cells(self.flags, Calendar())

    def learn(self, stages: Iterable[Stage]) -> None:
        self.stages = tuple(stages)
        self.known = Spellings(name for stage in self.stages for name in (stage.name, *stage.machines))


@dataclass(eq=False)
class Guess:
    """`details` are further fields of each column's mapping, and `options` of the table's.

    A `vacant` column says nothing today. It stays out of the mapping, so that a later export is asked about it afresh.
    """

    context: Context
    page: Page
    table: Table
    holds: Holds
    layout: Layout | None = None
    roles: dict[Column, str] = field(default_factory=dict)
    certainty: dict[Column, Certainty] = field(default_factory=dict)
    details: dict[Column, dict[str, Any]] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    vacant: set[Column] = field(default_factory=set)
    questions: list[Question] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    is_saved: bool = False

    @property
    def label(self) -> str:
        return self.context.books.label(self.page)

    @property
    def times(self) -> list[Column]:
        return self.all("time" if self.layout == "operations" else "stage") if self.holds in ABOUT_JOBS else []

    @property
    def key(self) -> Column | None:
        return self.first("job") or self.first("product")

    @property
    def unplaced(self) -> list[Column]:
        return [column for column in self.table.columns if column not in self.roles]

    def all(self, *roles: str) -> list[Column]:
        return [column for column in self.table.columns if self.roles.get(column) in roles]

    def first(self, role: str) -> Column | None:
        return next(iter(self.all(role)), None)

    def is_told(self, column: Column) -> bool:
        return self.certainty.get(column) == "told"

    def give(self, column: Column, role: str, certainty: Certainty = "sure", **details: Any) -> None:
        """What the user told is never overruled."""
        if certainty == "told" or not self.is_told(column):
            self.roles[column], self.certainty[column] = role, certainty
        self.describe(column, **details)

    def describe(self, column: Column, **details: Any) -> None:
        self.details.setdefault(column, {}).update(details)

    def withdraw(self, column: Column) -> None:
        if not self.is_told(column):
            for known in (self.roles, self.certainty, self.details):
                known.pop(column, None)

    def take_flags(self, skip: Iterable[str] = ()) -> None:
        """A `--column` flag names a column by its header or its letter, after "TABLE!" if it is for one table only."""
        by_name = {name: c for c in reversed(self.table.columns) for name in (c.name, c.label) if name}
        by_letter = {self._letter(column): column for column in self.table.columns}
        headers, books, skipped = Spellings(by_name), self.context.books, set(skip)
        for role, written in self.context.flags.columns:
            if role not in (*ROLES_IN[self.holds], "ignore") or written in skipped:
                continue
            cuts = [at for at, letter in enumerate(written) if letter == "!" and books.find(written[:at])]
            if cuts and books.find(written[: cuts[0]]) != self.page:
                continue
            header = written[cuts[0] + 1 :] if cuts else written
            may_be_letter = bool(cuts) or (self.holds in ABOUT_JOBS and self.page.book is books.books[0])
            if column := by_name.get(headers.find(header) or "") or (may_be_letter and by_letter.get(header)):
                for other in self.all(role) if role not in _SEVERAL else ():
                    del self.roles[other], self.certainty[other]
                self.give(column, role, "told")
                self.context.used_flags.add((role, written))

    def reference(self, column: Column) -> str:
        """How a `--column` flag names the column."""
        found = Spellings(each.label for each in self.table.columns if each is not column).find(column.label)
        name = column.label if column.label and not found and "," not in column.label else self._letter(column)
        return name if len(self.context.books.pages) == 1 else f"{self.label}!{name}"

    def answer(self, label: str, column: Column, role: str) -> Answer:
        return Answer(label, (("column", f"{role}={self.reference(column)}"),))

    def ask(self, column: Column, text: str, *choices: tuple[str, str] | Answer) -> None:
        """A choice is an answer, or a label and a role. Until it is answered, the column keeps what role it has."""
        answers = tuple(each if isinstance(each, Answer) else self.answer(each[0], column, each[1]) for each in choices)
        self.roles.setdefault(column, "ignore")
        if not self.is_told(column):
            self.certainty[column] = "unsure"
        self.questions.append(Question(f"{self.table.place}, {self.table.heading(column)}: {text}", answers))

    def mapping(self) -> TableMapping:
        columns = tuple(
            ColumnMapping(column.label, self.roles.get(column, "ignore"), column.unit, **self.details.get(column, {}))
            for column in self.table.columns
            if column not in self.vacant and self.layout != "matrix"
        )
        return TableMapping(self.page.book.filename, self.holds, self.page.name, self.layout, columns, **self.options)

    def _letter(self, column: Column) -> str:
        return str(column.index) if self.table.turned else letters(column.index)


_SEVERAL = ("stage", "setup", "load-size", "info", "ignore")
"""The roles that several columns of one table may have."""
LEAVE_OUT = ("plan without it", "ignore")
