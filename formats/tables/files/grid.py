"""A sheet as it was saved: cells by row and column, before any meaning is read into them."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import TypeAlias

from ....shop.errors import InputError

DASHES = frozenset(("-", "--", "---", "–", "—", "——", "−", "－", "/"))
"""What people write for "nothing here"."""

MAX_CELLS = 3_000_000
"""Room for the most jobs at the most stages, and for what else a planner keeps beside them."""


@dataclass(frozen=True)
class Uncalculated:
    """A formula that was saved without its result."""

    formula: str


class Wrapped(str):
    """Text that was written on several lines. It reads as one line, but in a list each line is an item."""

    lines: list[str]


Cell: TypeAlias = str | int | float | datetime | date | timedelta | Uncalculated
Row: TypeAlias = dict[int, Cell]


@dataclass
class Sheet:
    """`rows` holds only what is filled in, in order. Rows and columns count from 1, as a spreadsheet shows them.

    With `hides_errors`, an empty cell may be one that shows a formula's error.
    """

    place: str
    rows: dict[int, Row]
    separator: str | None = None
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    hides_errors: bool = False


_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\ufeff\ud800-\udfff]")


def tidy(text: str) -> str:
    """Text as it looks on the screen: without stray spaces, line breaks and invisible marks."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
        if len(lines := text.strip().splitlines()) > 1:
            wrapped = Wrapped(" ".join(text.split()))
            wrapped.lines = [" ".join(line.split()) for line in lines]
            return wrapped
    return " ".join(text.split())


def shown(cell: Cell) -> str:
    """A cell as text. A spreadsheet turns names such as 7 or 1:30 into numbers and times; this turns them back."""
    match cell:
        case float():
            return f"{cell:.15g}"
        case datetime():
            return cell.isoformat(" ", "seconds" if cell.second else "minutes").removesuffix(" 00:00")
        case timedelta():
            minutes, seconds = divmod(round(cell.total_seconds()), 60)
            return f"{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
        case Uncalculated():
            return cell.formula
    return str(cell)


def quoted(cell: Cell) -> str:
    text = shown(cell)
    return f'"{text if len(text) <= 60 else text[:60] + "…"}"'


def letters(column: int) -> str:
    """A column's name in a spreadsheet: A, B, … AA."""
    before, last = divmod(column - 1, 26)
    return (letters(before) if before else "") + chr(ord("A") + last)


def require_room(cells: int, place: str) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{place}: more than {MAX_CELLS:,} cells are filled in, which is the limit.")


def fill_merged(rows: dict[int, Row], spans: Iterable[tuple[int, int, int]], place: str) -> None:
    """A cell that is merged downwards holds for each row beside it. Across, it is a title, and stays single.

    A span is a column, with its first and last row.
    """
    numbers, filled = list(rows), sum(map(len, rows.values()))
    for column, first, last in spans:
        if (cell := rows.get(first, {}).get(column)) is not None:
            below = numbers[bisect_right(numbers, first) : bisect_right(numbers, last)]
            filled += len(below)
            require_room(filled, place)
            for number in below:
                rows[number][column] = cell
