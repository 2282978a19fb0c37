"""Fits a saved mapping to today's files, whose names and order of columns may have changed."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import PurePath
from typing import TypeAlias

from msgspec.structs import asdict

from ....shop.errors import InputError, some_of
from ..applying.mapped_table import locate
from ..files.book import Page, Source
from ..mapping import ABOUT_JOBS, TableMapping
from ..parsing.sheet_tables import table_on
from ..parsing.table import NoTable, Table
from ..parsing.totals import doubtful_totals, drop_totals
from .guess import Context, Guess
from .shop_tables import guess_columns

Fetch: TypeAlias = Callable[[str], Source | None]
"""Gives a file that the mapping names, if it may be read and is there."""


def fit(context: Context, saved: TableMapping, pages: Sequence[Page], fetch: Fetch | None) -> Guess:
    """The table among `pages` that has the saved one's columns. A file of routings need not be named again."""
    name = PurePath(saved.file).name
    pages = sorted(
        pages, key=lambda p: (p.name != saved.sheet, PurePath(p.book.filename).name != name, not p.is_visible)
    )
    if not saved.columns:
        pages = [p for p in pages if p.name == saved.sheet and (p.name or _is_like(context, p, saved))]
    tables = _tables(pages, saved)
    found = next((page for page, table in tables.items() if not _missing(table, saved)), None)
    if found is None and saved.holds != "jobs" and fetch and (source := fetch(saved.file)):
        guess = fit(context, saved, context.books.add(source), None)
        guess.remarks.append(f"{source.name} is read too, as the mapping says")
        return guess
    if found is None:
        nearest = min(tables.values(), key=lambda table: len(_missing(table, saved)), default=None)
        wanted = f"its {saved.holds}, which it found in {saved.sheet or name}"
        cause = (
            f"{nearest.place} lacks {some_of(_missing(nearest, saved), 12)}" if nearest else "there is no such table"
        )
        raise InputError(
            f"--mapping: no table has the columns of {wanted}: {cause}. Add the file, or edit the mapping."
        )
    return _guess(context, found, tables[found], saved)


def _is_like(context: Context, page: Page, saved: TableMapping) -> bool:
    """A matrix or a list of settings has no fixed headers, so a CSV file of one is known by the first word of its
    name.
    """
    return page.title[:5].casefold() == PurePath(saved.file).stem[:5].casefold() and page != context.books.pages[0]


def _tables(pages: Iterable[Page], saved: TableMapping) -> dict[Page, Table]:
    tables = {}
    for page in pages:
        try:
            is_plain = saved.holds == "settings"
            tables[page] = (
                Table(page.sheet.place, [], []) if is_plain else table_on(page.sheet, saved.holds, saved.layout)
            )
        except NoTable:
            continue
        if not _missing(tables[page], saved):
            break
    return tables


def _missing(table: Table, saved: TableMapping) -> list[str]:
    found = {id(each) for each in locate(table, saved.columns).values()}
    return [
        f'"{each.header}"' for each in saved.columns if id(each) not in found and each.role not in ("info", "ignore")
    ]


def _guess(context: Context, page: Page, table: Table, saved: TableMapping) -> Guess:
    guess = Guess(context, page, table, saved.holds, saved.layout, is_saved=True)
    stated = asdict(saved)
    guess.options = {n: stated[n] for n in ("unit", "shared_machines", "same_step", "ordered") if stated[n] is not None}
    located = locate(table, saved.columns)
    for column, each in located.items():
        column.unit = each.unit or column.unit
        guess.give(column, each.role, "told", per=each.per, divide_by=each.divide_by, stage=each.stage)
    # Stages stand in the mapping's order. A new column follows the one that it follows in the file.
    places, place = {column: at for at, column in enumerate(located)}, -1
    order = {column: (place := places.get(column, place), column not in places) for column in table.columns}
    guess.take_flags()
    if saved.holds in ABOUT_JOBS:
        drop_totals(table, guess.key, but=doubtful_totals(table, guess.key))
    elif saved.layout != "matrix":
        guess_columns(guess)
    table.columns.sort(key=order.__getitem__)
    return guess
