"""Tells whether a sheet's jobs run down it or across it."""

import re
from collections.abc import Callable

from .....shop.validation import MAX_STAGES
from ....questions import Question, answer
from ...files.grid import Row, shown
from ...flags import Flags
from ...parsing.header import corner_role
from ...parsing.table import is_value
from ...words.names import Spellings
from ...words.roles import ROLES
from ...words.values import FOOTERS, JOB_LIKE, STAGE_LIKE

_FACTS_OF_A_JOB = ("due", "release", "family", "weight", "quantity")


def jobs_run_across(rows: dict[int, Row], flags: Flags, known: Spellings, place: str) -> bool | Question:
    """`rows` begin with the header, and `known` are the shop's stages and machines."""
    header, *body = rows.values()
    first = min(min(row) for row in rows.values())
    corner = shown(header.get(first, ""))
    top = [shown(cell) for index, cell in header.items() if index != first]
    side = [shown(row[first]) for row in body if first in row and row != header]
    # Twice as many rows as a shop may have stages can only be jobs.
    if not top or not 0 < len(side) <= 2 * MAX_STAGES:
        return False

    named = Spellings(name.rpartition("!")[2] for _, name in flags.columns)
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

    if sum(ROLES.get(label) in ("stage", "machine", "step") for label in top) and ROLES.get(corner) == "ignore":
        return False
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
    return Question(
        f'{place}: the jobs may be the rows ("{side[0][:40]}", …) or the columns ("{top[0][:40]}", …). Which?',
        (answer("each row is a job", layout="jobs"), answer("each column is a job", layout="columns")),
    )


def _share(pattern: re.Pattern[str], labels: list[str]) -> float:
    return sum(1 for label in labels if pattern.fullmatch(label[:60])) / len(labels)
