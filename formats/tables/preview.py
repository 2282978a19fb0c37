"""A reading as a page shows it: each table's first rows, what each column was taken for, and what is still open."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from msgspec import Struct

from ...shop.calendar import Unit
from ...shop.errors import InputError
from ...shop.scenario import Scenario
from ..questions import Question, Unsure
from .files.book import Books, Page, Source
from .files.grid import letters, shown
from .guessing.guess import Certainty, Guess
from .hints import Hints
from .mapping import ROLES_IN, Holds, Layout, Mapping
from .reader import Tables, scenario_of

_ROWS_SHOWN, _COLUMNS_SHOWN = 8, 30
_NO_HINTS = Hints()


class ColumnView(Struct, frozen=True):
    """`ref` names the column in a flag: `--column ROLE=REF`."""

    header: str
    ref: str
    role: str
    certainty: Certainty
    unit: Unit | None = None


class TableView(Struct, frozen=True):
    """`name` names the table in a flag: `--table KIND=NAME`. `roles` are those that its columns may be given."""

    name: str
    holds: Holds
    layout: Layout | None
    roles: tuple[str, ...]
    columns: list[ColumnView]
    rows: list[list[str]]
    row_count: int


class Preview(NamedTuple):
    """There is a `scenario` once no question is open and there is no `problem`."""

    tables: list[TableView]
    mapping: Mapping | None = None
    questions: tuple[Question, ...] = ()
    problem: str | None = None
    scenario: Scenario | None = None
    note: str = ""


def preview(sources: Sequence[Source], hints: Hints = _NO_HINTS, saved: Mapping | None = None) -> Preview:
    """Bad input raises nothing, and no file is touched. To answer or to correct, add flags to the hints."""
    found = Preview([])
    try:
        books, proposal = Tables(sources, hints, saved).propose()
        guesses = {guess.page: guess for guess in proposal.guesses}
        pages = [page for page in books.pages if page in guesses or page.is_visible]
        found = Preview([_view(books, page, guesses.get(page)) for page in pages], proposal.mapping)
        scenario, note, _ = scenario_of(books, proposal)
    except Unsure as unsure:
        return found._replace(questions=unsure.questions)
    except InputError as error:
        return found._replace(problem=str(error))
    return found._replace(scenario=scenario, note=note)


def _view(books: Books, page: Page, guess: Guess | None) -> TableView:
    if guess is None or not guess.table.columns or guess.layout == "matrix":
        return _as_saved(books.label(page), page, guess.holds if guess else "nothing")
    table = guess.table
    columns = [
        ColumnView(c.label, guess.reference(c), guess.roles.get(c, "ignore"), guess.certainty.get(c, "sure"), c.unit)
        for c in table.columns
    ]
    rows = [[shown(column.cells.get(row, "")) for column in table.columns] for row in table.rows[:_ROWS_SHOWN]]
    roles = (*ROLES_IN[guess.holds], "ignore")
    return TableView(guess.label, guess.holds, guess.layout, roles, columns, rows, len(table.rows))


def _as_saved(name: str, page: Page, holds: Holds) -> TableView:
    """A sheet whose columns have no roles is shown as it stands."""
    top = list(islice(page.sheet.rows.values(), _ROWS_SHOWN))
    used = sorted({index for row in top for index in row})[:_COLUMNS_SHOWN]
    columns = [ColumnView(letters(index), f"{name}!{letters(index)}", "ignore", "sure") for index in used]
    rows = [[shown(row.get(index, "")) for index in used] for row in top]
    return TableView(name, holds, None, (), columns, rows, len(page.sheet.rows))
