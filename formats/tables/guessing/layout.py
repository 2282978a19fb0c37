"""Tells whether a sheet's jobs run down it or across it."""

import re
from collections.abc import Callable

from ....shop.errors import InputError
from ....shop.validation import MAX_STAGES
from ..files.grid import Row, Sheet, shown
from ..flags import Flags
from ..parsing.table import Table, corner_role, drop_comments, headed_rows, is_value, table_of, turned
from ..words.vocabulary import FOOTERS, JOB_LIKE, ROLES, STAGE_LIKE, Spellings
from .units import take_units

_FACTS_OF_A_JOB = ("due", "release", "family", "weight", "quantity")


def job_table(sheet: Sheet, flags: Flags, known: Spellings) -> Table:
    """The sheet's table, turned if need be so that no job is a column. `known` are the shop's stages and machines."""
    rows = headed_rows(sheet)
    across = flags.layout == "columns" if flags.layout else _jobs_run_across(rows, flags, known, sheet.place)
    table = table_of(sheet.place, turned(rows) if across else rows, across)
    drop_comments(table)
    if across:
        table.remarks.append("jobs in columns")
    take_units(table, sheet, min(rows), flags)
    filled = {index for row in rows.values() for index in row} if sheet.hidden_columns else set()
    for kind, hidden in (("row", sheet.hidden_rows & rows.keys()), ("column", sheet.hidden_columns & filled)):
        if hidden:
            table.remarks.append(f"{len(hidden)} hidden {kind}{'s' * (len(hidden) > 1)} included")
    return table


def _jobs_run_across(rows: dict[int, Row], flags: Flags, known: Spellings, place: str) -> bool:
    header, *body = rows.values()
    first = min(min(row) for row in rows.values())
    corner = shown(header.get(first, ""))
    top = [shown(cell) for index, cell in header.items() if index != first]
    side = [shown(row[first]) for row in body if first in row and row != header]
    # Twice as many rows as a shop may have stages can only be jobs.
    if not top or not 0 < len(side) <= 2 * MAX_STAGES:
        return False

    named = Spellings(name for _, name in flags.columns)
    tests: list[Callable[[str], object]] = [
        lambda label: ROLES.get(label) in ("job", "time", *_FACTS_OF_A_JOB) or named.find(label),
        lambda label: not is_value(label) and known.find(label),
    ]
    for names_a_column in tests:
        if any(map(names_a_column, top)):
            return False
        if sum(1 for label in side if names_a_column(label) and not FOOTERS.search(label)) * 10 >= len(side) and len(
            set(side)
        ) == len(side):
            return True

    of_the_rows = corner_role(corner)
    votes = _share(JOB_LIKE, top) + _share(STAGE_LIKE, side) - _share(JOB_LIKE, side) - _share(STAGE_LIKE, top)
    if of_the_rows in ("stage", "machine", "step"):
        return votes > -0.5
    are_codes = all(len(label) < 3 or re.search(r"\d", label) for label in top)
    if abs(votes) >= 0.5:
        # The corner "Job" may head the column below it or the row beside it, but mostly does the first.
        return votes > 0 and (are_codes or of_the_rows != "job")
    stages = flags.stage_count
    if stages == len(side) and stages not in (len(top), len(top) + 1):
        return are_codes or not corner
    # Order numbers along the top of words are as likely jobs, whatever the corner says.
    like_orders = all(re.search(r"\d{3}", label) for label in top) and not re.search(r"\d", "".join(side))
    only_side_is_numbers = all(map(str.isdecimal, side)) > all(map(str.isdecimal, top))
    if (corner and not (like_orders and len(top) > 1)) or stages == len(top) or only_side_is_numbers:
        return False
    raise InputError(
        f'{place}: the jobs may be the rows ("{side[0][:40]}", …) or the columns ("{top[0][:40]}", …). '
        "Say --layout jobs if each row is a job, or --layout columns if each column is."
    )


def _share(pattern: re.Pattern[str], labels: list[str]) -> float:
    return sum(1 for label in labels if pattern.fullmatch(label[:60])) / len(labels)
