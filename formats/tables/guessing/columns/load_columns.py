"""A second quantity beside the order's says how many pieces a time is for: a load's size, or a base quantity."""

from ...parsing.table import Column
from ...words import headers as h
from ..evidence import is_numeric, names_a_load_size, says_nothing
from ..guess import LEAVE_OUT, Guess

_ROLES = ("load-size", "base-quantity")


def guess_loads(guess: Guess, quantity: Column | None) -> None:
    if not guess.times or not quantity:
        return
    for column in [*guess.unplaced, *guess.all("quantity")]:
        if column is not quantity and is_numeric(column) and not says_nothing(column) and not guess.is_told(column):
            _guess_load(guess, column, quantity)
    for column in () if guess.is_saved else guess.all(*_ROLES):
        if time := _its_stage(guess, column):
            name = guess.details[time].get("stage") or time.name
            guess.describe(time, stage=name)
            guess.describe(column, stage=name)


def has_a_load(guess: Guess, time: Column) -> bool:
    stage = guess.details[time].get("stage")
    return any(guess.details[column].get("stage") in (None, stage) for column in guess.all(*_ROLES))


def _guess_load(guess: Guess, column: Column, quantity: Column) -> None:
    text = h.words(column.label)
    is_load = names_a_load_size(column)
    is_placed = guess.layout == "operations" or len(guess.times) == 1 or _its_stage(guess, column)
    is_by_product = guess.roles.get(column) and not guess.first("job")
    if h.BASE_QUANTITY.search(text):
        guess.give(column, "base-quantity")
    elif is_load and is_placed and not text.endswith("capacity"):
        guess.give(column, "load-size")
    elif is_load or is_by_product or h.LOT_SIZE.search(text) or h.CAVITIES.search(text):
        guess.withdraw(column)
        time = _its_stage(guess, column)
        each = f'each time in "{time.label}"' if time else "each time"
        choices = (
            (f"{each} is for a load of so many, however full", "load-size"),
            (f"{each} is for so many pieces, and in proportion for others", "base-quantity"),
        )
        guess.ask(column, f'beside "{quantity.label}", what does it say of the times?', *choices, LEAVE_OUT)


def _its_stage(guess: Guess, load: Column) -> Column | None:
    """Among several stages' columns, "Oven batch size" goes with "Oven", and "Batch size" with "Oven min/batch"."""
    if guess.layout == "operations" or len(guess.times) < 2:
        return None
    text = h.words(load.label)
    for pattern in (h.LOAD_SIZE, h.LOT_SIZE, h.BASE_QUANTITY, h.CAVITIES):
        text = pattern.sub(" ", text)
    named = [time for time in guess.times if (subject := h.subject_of(time.name)) and subject == h.subject_of(text)]
    found = named or [time for time in guess.times if h.LOAD_SIZE.search(h.words(time.label))]
    return found[0] if len(found) == 1 else None
