"""A first guess at each column of a table of jobs, orders or routings, and at the table's layout."""

import re
from itertools import pairwise

from .....shop.validation import require_at_most
from ....questions import Question
from ...applying.mapped_table import dates_with_times
from ...files.book import Page
from ...files.grid import DASHES, shown
from ...mapping import FACTS, Layout
from ...parsing.dates import is_date, time_of_day
from ...parsing.header import headed_rows
from ...parsing.sheet_tables import table_on
from ...parsing.table import Column, counts_up
from ...parsing.totals import doubtful_totals, drop_totals
from ...words import headers as h
from ...words.roles import FAMILY_IF_WORDS, ROLES
from ..evidence import holds_units, is_numeric, is_product, is_unique, named_role, share_of_times
from ..guess import Context, Guess
from .layout import jobs_run_across
from .operation_columns import guess_operations, has_a_row_for_each_operation
from .stage_columns import match_to_shop, pair_setups, stage_columns, unnamed_ids

_MAX_COLUMNS = 2_000


class Named:
    """The role that each column's header names, or that the user told."""

    def __init__(self, guess: Guess) -> None:
        self._guess = guess
        self.roles = {c: guess.roles.get(c) or named_role(c, guess.context.known) for c in guess.table.columns}

    def __call__(self, role: str | None) -> list[Column]:
        """The columns that may have the role, the likeliest first."""
        found = [column for column, named in self.roles.items() if named == role]
        if role is None:
            return [column for column in found if column not in self._guess.roles]
        return sorted(found, key=lambda c: (not self._guess.is_told(c), not c.cells, ROLES.rank(c.name)))


def guess_job_table(context: Context, page: Page, takes_layout: bool = True) -> Guess:
    """`takes_layout` is whether `--layout` speaks of this table."""
    flags, sheet = context.flags, page.sheet
    told = flags.layout if takes_layout else None
    across = told == "columns" if told else jobs_run_across(headed_rows(sheet), flags, context.known, sheet.place)
    layout: Layout = "columns" if across is True else "jobs"
    guess = Guess(context, page, table_on(sheet, "jobs", layout), "jobs", layout)
    if isinstance(across, Question):
        guess.questions.append(across)
    table = guess.table
    require_at_most(len(table.columns), _MAX_COLUMNS, "rows" if table.turned else "columns", table.place)
    guess.take_flags()
    named = Named(guess)
    if table.turned and not guess.first("job"):
        named.roles[table.columns[0]] = "job"
    labels = next(iter(named("job")), None)
    drop_totals(table, labels, but=doubtful_totals(table, labels))
    _guess_facts(guess, named)
    if told == "operations" or (not told and not table.turned and has_a_row_for_each_operation(guess, named)):
        guess.layout = "operations"
        guess_operations(guess, named)
    else:
        _guess_job_rows(guess, named)
    if not guess.first("product") and (products := [c for c in guess.unplaced if is_product(c) and c.cells]):
        guess.give(products[0], "product")
    return guess


def _guess_facts(guess: Guess, named: Named) -> None:
    for role in FACTS:
        found = named(role)
        if role == "quantity":
            found.sort(key=lambda column: (not guess.is_told(column), _may_be_a_load(column)))
            found = [column for column in found if guess.is_told(column) or not holds_units(column)]
        if found:
            guess.give(found[0], role)
        if role in ("due", "release") and len(found) > 1 and _are_times_of_day(found[0], found[1]):
            guess.give(found[1], f"{role}-time")
    if not guess.first("family"):
        for column in [c for c in named(None) if FAMILY_IF_WORDS.get(c.name) and share_of_times(c) == 0][:1]:
            guess.give(column, "family", "likely")
    _guess_unit_columns(guess)


def _guess_unit_columns(guess: Guess) -> None:
    """Of several that are all just called "Unit", each speaks of the column before it."""
    found = [
        c
        for c in guess.unplaced
        if holds_units(c)
        and (h.UNIT_COLUMN.search(h.words(c.label)) or all(len(shown(cell)) > 2 for cell in c.cells.values()))
    ]
    before = {after: column for column, after in pairwise(guess.table.columns)}
    for column in found:
        text = h.words(column.label)
        if len(found) > 1 and not re.search(r"[^\W\d]", h.UNIT_COLUMN.sub("", text)):
            text = h.words(before.get(column, column).label)
        role = "setup-unit" if h.SETUP.search(text) else "unit"
        if not guess.first(role) and not any(p.search(f"{text} time") for p in (h.BETWEEN_OPERATIONS, h.NOT_WORK)):
            guess.give(column, role)


def _may_be_a_load(column: Column) -> bool:
    return any(pattern.search(h.words(column.label)) for pattern in (h.LOAD_SIZE, h.LOT_SIZE, h.BASE_QUANTITY))


def _are_times_of_day(dates: Column, clocks: Column) -> bool:
    """As "Due time" beside "Due date"."""
    texts = [shown(cell) for cell in clocks.cells.values() if cell not in DASHES]
    are_clocks = bool(texts) and all(time_of_day(text) is not None for text in texts)
    return are_clocks and all(map(is_date, dates_with_times(dates, clocks).values()))


def _guess_job_rows(guess: Guess, named: Named) -> None:
    table, context = guess.table, guess.context
    stage_count = len(context.stages) or context.flags.stage_count
    for column in guess.all("time"):
        guess.give(column, "stage", "told")
    forced = [*guess.all("stage"), *(column for column in guess.unplaced if context.known.find(column.name))]
    unnamed = named(None)
    if not forced and not any(share_of_times(c) and not h.SETUP.search(h.words(c.label)) for c in unnamed):
        unnamed += named("time")
    unnamed += [*named("stage"), *named("machine")]
    free = [column for column in guess.unplaced if column in unnamed and column not in forced]
    if ids := named("job"):
        guess.give(chosen := guess.first("job") or next(filter(is_unique, ids), ids[0]), "job")
        # A first column that counts up before the ids numbers the rows.
        first = table.columns[0]
        if first in free and len(first.cells) > 1 and counts_up(first) and chosen is table.columns[1]:
            free.remove(first)
    elif found := unnamed_ids(table, free, named.roles, stage_count and stage_count - len(forced)):
        guess.give(found, "job", "likely")
    for column in stage_columns(table, [column for column in free if column not in guess.roles], forced, stage_count):
        guess.give(column, "stage", "sure" if column in forced else "likely")
    if not guess.times:
        totals = [
            c
            for c in guess.unplaced
            if is_numeric(c) and h.TIME.search(text := h.words(c.label)) and h.FOR_THE_ORDER.search(text)
        ]
        for column in totals:
            guess.give(column, "stage", "likely")
    pair_setups(guess)
    if context.stages:
        match_to_shop(guess)
