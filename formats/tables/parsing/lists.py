"""Cells that count machines, or list names."""

import re

from ..files.grid import Cell, Wrapped, quoted, shown
from ..words.values import MACHINE_COUNT
from .cells import BadCell


def machine_count(cell: Cell) -> int:
    text = shown(cell).removesuffix(".0")
    if worded := MACHINE_COUNT.fullmatch(text):
        text = worded[1] or worded[2]
    if not (text.isdecimal() and len(text) < 20 and int(text)):
        raise BadCell(f"{quoted(cell)} is not a count of machines. Write a whole number from 1.")
    return int(text)


def names_in(cell: Cell) -> tuple[str, ...]:
    text = ",".join(cell.lines) if isinstance(cell, Wrapped) else shown(cell)
    return tuple(name for part in re.split("[,;，；、]| / ", text) if (name := part.strip()))
