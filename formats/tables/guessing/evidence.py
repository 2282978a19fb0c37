"""What one column's header and values suggest, taken alone."""

import re
from itertools import islice
from statistics import median

from ..files.grid import DASHES, Cell, shown
from ..parsing.dates import is_date
from ..parsing.numbers import Numbers, Unclear
from ..parsing.row_units import RowUnit, row_unit
from ..parsing.table import Column, is_time, unit_in
from ..words import headers as h
from ..words.names import Spellings, folded
from ..words.roles import PRODUCT, ROLES, role_within
from ..words.values import ANSWERS, STAGE_LIKE, TOTALS

_SAMPLE = 200


def sample(column: Column) -> list[Cell]:
    return list(islice((cell for cell in column.cells.values() if cell not in DASHES), _SAMPLE))


def share_of_times(column: Column) -> float:
    cells = sample(column)
    return sum(map(is_time, cells)) / len(cells) if cells else 0


def is_numeric(column: Column) -> bool:
    return share_of_times(column) >= 0.5


def holds_dates(column: Column) -> bool:
    cells = sample(column)[:20]
    return bool(cells) and all(not is_time(cell) and is_date(shown(cell)) for cell in cells)


def holds_units(column: Column) -> bool:
    cells = sample(column)
    return bool(cells) and sum(bool(row_unit(shown(cell))) for cell in cells) * 2 >= len(cells)


def row_units(column: Column | None) -> set[RowUnit]:
    return {unit for cell in set(column.cells.values()) if (unit := row_unit(shown(cell)))} if column else set()


def holds_answers(column: Column) -> bool:
    cells = sample(column)
    return bool(cells) and all(ANSWERS.get(shown(cell)) is not None for cell in cells)


def is_unique(column: Column) -> bool:
    return len(set(column.cells.values())) == len(column.cells) > 0


def names_of(column: Column) -> set[str]:
    return {folded(shown(cell)).removesuffix(".0").lstrip("0") for cell in column.cells.values()}


def plain_numbers(column: Column) -> list[float]:
    """The first values above 0 that carry no unit of their own, near enough to be compared."""
    found, numbers = [], Numbers(None)
    for cell in sample(column):
        try:
            number = numbers.number(cell) if isinstance(cell, str) else cell if isinstance(cell, int | float) else None
        except Unclear:
            number = float(re.sub(r"\D", "", shown(cell))) / 1000
        if number and number > 0:
            found.append(float(number))
    return found


def typical(column: Column) -> float:
    return median(plain_numbers(column) or [0])


def says_nothing(column: Column) -> bool:
    """Whether all its cells are empty, 0, "no" or 100%."""
    texts = {shown(cell) for cell in column.cells.values() if cell not in DASHES}
    return all(re.fullmatch(r"0*[.,:]?0* ?%?|100 ?%|none|n/a", t.lower()) or ANSWERS.get(t) is False for t in texts)


def speaks_of_time(column: Column) -> bool:
    text = h.words(column.label)
    return bool(column.unit or h.TIME.search(text) or h.units_within(column.label) or rate_unit(column))


def names_a_load_size(column: Column) -> bool:
    """As "Parts per cycle" does, and "Minutes per batch" does not."""
    rest, found = h.LOAD_SIZE.subn(" ", h.words(column.label))
    return bool(found) and not (column.unit or h.TIME.search(rest) or h.units_within(column.label))


def rate_unit(column: Column) -> str | None:
    """The "h" of "Pieces/h"."""
    found = h.RATE.search(h.words(column.label))
    return unit_in(found[1]) if found else None


def is_named_as_a_stage(column: Column) -> bool:
    return bool(STAGE_LIKE.fullmatch(column.name[:60]) or h.PROCESS.search(h.words(column.name)))


def is_evidently_time(column: Column, known: Spellings) -> bool:
    """Whether anything besides its holding numbers says that the column holds a stage's times."""
    with_units = bool(sample(column)) and is_numeric(column) and not plain_numbers(column)
    return bool(known.find(column.name)) or is_named_as_a_stage(column) or speaks_of_time(column) or with_units


def why_unmodelled(column: Column) -> str | None:
    text = h.words(column.label)
    return next((why for why, pattern in h.UNMODELLED.items() if pattern.search(text)), None)


def is_product(column: Column) -> bool:
    return bool(PRODUCT.get(column.name))


def named_role(column: Column, known: Spellings) -> str | None:
    """The role that the header names. "priority" and "ignore" are known to be no times, and have no use."""
    if not column.label or known.find(column.name):
        return None
    text, role = h.words(column.label), ROLES.get(column.name)
    if role and role != "ignore":
        return role
    if why_unmodelled(column) not in (None, *_ALSO_STAGES):
        return "ignore"
    if h.BASE_QUANTITY.search(text) or names_a_load_size(column):
        return "quantity" if role_within(column.label) == "quantity" else "ignore"
    if rate_unit(column) or (
        speaks_of_time(column) and h.FOR_A_PIECE.search(text) and not re.search("cost|price", text)
    ):
        return None
    if role := role or role_within(column.label):
        return role
    if TOTALS.match(column.label):
        return "ignore"
    # "Weight (1-5)", or a header in two languages.
    role = ROLES.get(re.split(r"[(\[（/\\]|(?<=[\u4e00-\u9fff]) ?(?=[A-Za-z]{2})", column.name)[0])
    if role not in (None, "ignore"):
        return role
    is_measure = (
        h.MEASURE_AT_THE_END.search(h.words(re.sub(r"[(\[（].*", "", column.name) or column.name)) or "°" in text
    )
    is_stage = speaks_of_time(column) or STAGE_LIKE.fullmatch(column.name[:60])
    return "ignore" if is_measure and not is_stage else None


_ALSO_STAGES = [why for why, pattern in h.UNMODELLED.items() if pattern is h.BETWEEN_OPERATIONS]
"""With a column for each stage, "Transport time" is as likely a stage."""
