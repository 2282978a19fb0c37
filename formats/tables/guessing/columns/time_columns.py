"""What the times of a table count: their unit, and whether each is for a piece, for a load or for the whole order."""

import re
from collections.abc import Sequence

from .....shop.calendar import SECONDS, Unit
from ....questions import Question, answer
from ...files.grid import shown
from ...parsing.header import headed_rows
from ...parsing.row_units import RowUnit
from ...parsing.table import Column, unit_in
from ...words import headers as h
from ...words.values import UNITS
from ..evidence import holds_dates, named_role, plain_numbers, rate_unit, row_units, typical
from ..guess import Guess
from .load_columns import guess_loads, has_a_load

_IN_A_TITLE = re.compile(
    r"(?:(?<!lead )(?<!delivery )(?<!liefer)(?:times?|durations?|units?|zeit(?:en)?|dauer|einheit|tiempos?|unidad)\b"
    r"|时间|工时|单位)(?: are| sind)?(?: in| en)?[ (\[（:：]*([^\W\d]+)",
    re.IGNORECASE,
)
_HOURS_BEYOND_BELIEF = 500
"""For one operation. If the quantity would make it longer, the time may well be the whole order's."""


def guess_units(guess: Guess) -> None:
    """A unit may stand among a header's words, or in a title above the table."""
    for column in guess.all("time", "setup", "due", "release") + guess.times:
        if guess.is_saved and guess.is_told(column):
            continue
        if unit := rate_unit(column):
            column.unit = unit_in(unit)
            guess.describe(column, per="rate")
        elif column.unit is None and len(units := h.units_within(column.label)) == 1:
            column.unit = units.pop()
    if not guess.is_saved:
        _question_two_units(guess)
    if guess.is_saved or guess.context.flags.unit or guess.first("unit") or any(c.unit for c in guess.times):
        return
    sheet = guess.page.sheet
    header = min(headed_rows(sheet))
    titles = (" ".join(map(shown, row.values())) for number, row in sheet.rows.items() if number < header)
    if unit := next((u for title in titles for word in _IN_A_TITLE.findall(title) if (u := UNITS.get(word))), None):
        guess.options["unit"] = unit
        guess.remarks.append("unit from the title")


def _question_two_units(guess: Guess) -> None:
    """A column of units that no plain time needs must agree with the unit in the times' header."""
    units, timed = guess.first("unit"), [*guess.times, *([] if guess.first("setup-unit") else guess.all("setup"))]
    if not units or not guess.times or not all(column.unit for column in timed):
        return
    time = guess.times[0]
    if guess.is_told(units):
        for column in guess.times:
            column.unit = None
    elif len({column.unit for column in timed}) == 1 and any(
        each not in (RowUnit(each.unit), RowUnit(each.unit, "piece")) or each.unit != time.unit
        for each in row_units(units)
    ):
        choices = ("this column", "unit"), ("the header", "ignore")
        guess.ask(units, f'its units differ from that of "{time.label}". Which is right?', *choices)


def unit_of_the_plan(guesses: Sequence[Guess]) -> Unit | None:
    """The one unit that the times state, if they have one. Asks if some state a unit, and others do not."""
    stated: dict[Unit, tuple[Guess, Column]] = {}
    plain: list[tuple[Guess, Column]] = []
    for guess in guesses:
        for column in guess.times + guess.all("setup"):
            units = _units_of(guess, column)
            if guess.details[column].get("per") != "rate":
                stated |= dict.fromkeys(units, (guess, column))
            if not units and plain_numbers(column):
                plain.append((guess, column))
    unit = next(iter(stated)) if len(stated) == 1 else None
    if plain and not all(guess.is_saved for guess, _ in plain):
        _question_unit(guesses, *plain[0], {unit: column for unit, (_, column) in stated.items()})
    return unit


def _units_of(guess: Guess, column: Column) -> set[Unit]:
    units = (guess.roles[column] == "setup" and guess.first("setup-unit")) or guess.first("unit")
    if column.unit or not units:
        return set(filter(None, [column.unit or guess.options.get("unit")]))
    return {each.unit for each in row_units(units)}


def _question_unit(guesses: Sequence[Guess], guess: Guess, plain: Column, stated: dict[Unit, Column]) -> None:
    dates = {c.unit: c for each in guesses for c in each.all("due", "release") if c.unit and plain_numbers(c)}
    clues = stated or dates or _units_of_totals(guess)
    others: dict[Unit, Column] = {unit: column for unit, column in clues.items() if unit != "minute"}
    if others:
        unit, column = next(iter(others.items()))
        cause = f'it names no unit, while "{column.label}" counts in {unit}s'
    elif odd := h.ODD_UNIT.search(plain.label):
        unit, cause = "minute", f'"{odd[1]}" is not a unit of time that is known'
    else:
        return
    units = dict.fromkeys(["hour" if unit == "day" and not stated else unit, unit, "minute", "hour"])
    text = f"{guess.table.place}, {guess.table.heading(plain)}: {cause}. What do the plain times count?"
    guess.questions.append(Question(text, tuple(answer(f"{each}s", unit=each) for each in units)))


def _units_of_totals(guess: Guess) -> dict[Unit, Column]:
    """As of "Total hours". Times that stand alone give the same plan in any unit, and are not asked about."""
    if not guess.all("setup") and not any(map(holds_dates, guess.all("due", "release"))):
        return {}
    spare = [column for column in guess.table.columns if guess.roles.get(column, "ignore") == "ignore"]
    totals = [c for c in spare if h.FOR_THE_ORDER.search(h.words(c.label)) and not h.NOT_WORK.search(h.words(c.label))]
    return {unit: column for column in totals for unit in h.units_within(column.label)}


def guess_basis(guess: Guess, quantity: Column | None) -> None:
    """`quantity` is the orders', in whichever table. Without one, a time is the job's, whatever it is for."""
    told = guess.context.flags.times_for
    guess_loads(guess, quantity)
    stated = {each.per for each in row_units(guess.first("unit"))}
    for column in guess.times:
        text = h.words(column.label)
        if guess.details[column].get("per") == "rate":
            continue
        if told:
            guess.describe(column, per=told)
        if guess.is_saved and guess.is_told(column):
            continue
        if many := h.FOR_SO_MANY.search(text):
            guess.describe(column, divide_by=int((many[1] or many[2])[:7]))
        elif h.UNNAMED_RATE.search(text) and not guess.is_told(column):
            advice = 'Write its unit into the header, like "Pieces per hour".'
            guess.ask(
                column,
                f"it holds rates, but does not say in what time. {advice}",
                ("they are times", guess.roles[column]),
            )
        elif told or h.FOR_A_PIECE.search(text) or has_a_load(guess, column) or (stated and None not in stated):
            continue
        elif h.FOR_THE_ORDER.search(text) or (h.PLANNED.search(text) and h.DURATION.search(text)):
            guess.describe(column, per="order")
        elif quantity and typical(quantity) > 1 and _may_be_for_the_order(guess, column, quantity):
            answers = answer("for the whole order", times_for="order"), answer("for one piece", times_for="piece")
            guess.ask(
                column, f'beside "{quantity.label}", is each time for one piece, or for the whole order?', *answers
            )
            return
    if quantity and guess.times:
        whole = all(guess.details[column].get("per") == "order" for column in guess.times)
        guess.remarks.append("times are for the whole order" if whole else "times are for one piece")


def _may_be_for_the_order(guess: Guess, column: Column, quantity: Column) -> bool:
    """A stage's own column, a plain "Time" and a product's routing are for one piece."""
    text = h.words(column.name)
    if h.PLANNED.search(text) and (h.TIME.search(text) or column.unit):
        return True
    is_of_a_stage = guess.layout != "operations" and named_role(column, guess.context.known) != "time"
    if is_of_a_stage or h.PLAIN_TIME.search(text) or re.search(r"\brun\b", text) or not guess.first("job"):
        return False
    seconds = {each: typical(each) * SECONDS[_usual_unit(guess, each)] for each in (column, *guess.all("setup"))}
    time = seconds.pop(column)
    outlasts_its_setup = any(time > setup > 0 for setup in seconds.values())
    return outlasts_its_setup or time * typical(quantity) > _HOURS_BEYOND_BELIEF * SECONDS["hour"]


def _usual_unit(guess: Guess, column: Column) -> Unit:
    return min(_units_of(guess, column), key=SECONDS.__getitem__, default=guess.context.flags.unit or "minute")
