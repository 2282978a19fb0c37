"""What a cell in a column of units says: "min", "min/100 pcs", "h per lot" or "Pieces/Hour"."""

from functools import lru_cache
from typing import Literal, NamedTuple

from ....shop.calendar import Unit
from ..words import headers as h
from .table import unit_in


class RowUnit(NamedTuple):
    """`per` is None if the cell names a bare unit. A time for a piece may be for so many `pieces`."""

    unit: Unit
    per: Literal["piece", "order", "rate"] | None = None
    pieces: int = 1


@lru_cache(maxsize=256)
def row_unit(text: str) -> RowUnit | None:
    words = h.words(text)
    if (rate := h.RATE.search(words)) and (unit := unit_in(rate[1])):
        return RowUnit(unit, "rate")
    if (unit := unit_in(text)) is None:
        return None
    if many := h.FOR_SO_MANY.search(words):
        return RowUnit(unit, "piece", int((many[1] or many[2])[:7]))
    return RowUnit(unit, "piece" if h.FOR_A_PIECE.search(words) else "order" if h.FOR_THE_ORDER.search(words) else None)
