"""Reads whole columns as names, times and dates, and gathers every bad cell to report them together."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import TypeAlias, TypeVar

from ....shop.calendar import SECONDS, Calendar, Unit
from ....shop.errors import InputError, suggestion
from ....shop.ticks import UNIT, Time
from ....shop.validation import MAX_HORIZON
from ...questions import Question, Unsure, answer
from ..files.grid import DASHES, Cell, Uncalculated, quoted, shown
from ..flags import Flags
from ..words.names import Names, Spellings
from ..words.values import EVERYTHING
from .dates import Dates, first_instant, is_date, iso_date
from .numbers import Numbers, Unclear
from .table import Column, Table, is_error

Value = TypeVar("Value")
Exact: TypeAlias = int | Fraction
"""Ticks that are not rounded yet, so that a third of a minute times 3,000 pieces is 1,000 minutes."""

_NOT_GIVEN = frozenset(("n/a", "na", "none", "null", "nan", "nat", "无"))
_PIECES = re.compile(r" ?(pcs?|pieces|units|ea|st|stk|stück|uds?|piezas|件|个)\.?$", re.IGNORECASE)
_SERIAL_ZERO = datetime(1899, 12, 30)
_SERIALS_OF_OUR_TIME = (43_000, 55_000)
_REPORTED = 100


class BadCell(Exception):
    """The message says what is wrong and how to mend it; whoever catches it knows where."""


class Cells:
    """One file's way of writing numbers and dates, and what was found wrong in it so far."""

    def __init__(self, flags: Flags, calendar: Calendar, shop_exists: bool = False) -> None:
        """A shop that exists cannot be given a start."""
        self._shop_exists = shop_exists
        self.calendar = calendar
        self.numbers = Numbers(flags.decimal)
        self.dates = Dates(flags.dates)
        self._remarks: dict[str, None] = {}
        self._problems: dict[str, list[tuple[int, int, str]]] = {}
        self._count = 0
        self._questions: dict[str, Question] = {}

    @property
    def remarks(self) -> list[str]:
        return [*self.numbers.remarks.values(), *self.dates.remarks.values(), *self._remarks]

    def remark(self, text: str) -> None:
        self._remarks[text] = None

    def fault(self, table: Table, row: int, column: Column, message: str) -> None:
        found = self._problems.setdefault(table.place, [])
        if (problem := (row, column.index, f"{table.where(row, column)}: {message}")) in found[-_REPORTED:]:
            return
        self._count += 1
        found.append(problem)
        if len(found) > 10 * _REPORTED:
            found[:] = sorted(found)[:_REPORTED]

    def require_sound(self) -> None:
        lines = [line for found in self._problems.values() for *_, line in sorted(found)][:_REPORTED]
        if self._count > len(lines):
            lines.append(f"… and {self._count - len(lines):,} more.")
        if lines:
            count = self._count + len(self._questions)
            lines += [question.text for question in self._questions.values()]
            raise InputError("\n".join([f"{count:,} cells need mending:"] * (count > 1) + lines))
        if self._questions:
            raise Unsure(*self._questions.values())

    def ask(self, question: Question) -> None:
        """One flag settles all the cells that raise the same question, so the first of them is enough."""
        self._questions.setdefault(question.answers[0].flags[0][0], question)

    def ask_for_start(self, cause: str) -> None:
        today = f"{date.today()} 06:00"
        text = f'{cause}, but the plan has no start. Say when it begins, like --start "{today}".'
        self.ask(Question(text, (answer("today at 06:00", start=today),), "start"))

    def learn(self, columns: Iterable[Column]) -> None:
        """Look through the columns of numbers and dates for those that can be read in only one way."""
        texts = {cell for column in columns for cell in column.cells.values() if isinstance(cell, str)}
        telling = [text for text in texts if not text.isdecimal() and not iso_date(text)]
        self.numbers.learn(telling)
        self.dates.learn(telling)

    def read(self, table: Table, column: Column | None, parse: Callable[[Cell], Value | None]) -> dict[int, Value]:
        """Each row's value. Rows that are empty, hold a dash or are at fault are left out."""
        values: dict[int, Value] = {}
        known: dict[Cell, Value | None] = dict.fromkeys(DASHES)
        if column is None:
            return values
        for row, cell in column.cells.items():
            try:
                if cell not in known:
                    known[cell] = parse(_calculated(cell))
                if (value := known[cell]) is not None:
                    values[row] = value
            except BadCell as error:
                self.fault(table, row, column, str(error))
            except Unclear as error:
                if error.answers:
                    self.ask(Question(f"{table.where(row, column)}: {error}", error.answers))
                else:
                    self.fault(table, row, column, str(error))
        return values

    def require(self, table: Table, column: Column, what: str) -> None:
        for row in table.rows:
            if column.cells.get(row, "-") in DASHES:
                self.fault(table, row, column, f"{what} is missing.")

    def names(self, table: Table, column: Column | None) -> dict[int, str]:
        names = self.read(table, column, shown)
        # An export that writes every number as 12.0 does so to ids too.
        if all(re.fullmatch(r"\d+\.0+", name) for name in names.values()):
            return {row: name.partition(".")[0] for row, name in names.items()}
        return names

    def known_names(self, table: Table, column: Column | None, known: Spellings, what: str) -> dict[int, str]:
        return self.read(table, column, lambda cell: self.known_name(cell, known, what))

    def known_name(self, cell: Cell, known: Spellings, what: str) -> str:
        if (name := known.find(shown(cell))) is None:
            # Looking for the nearest name takes a pass over all of them.
            advice = suggestion(shown(cell), known.names[:1000]) if self._count < _REPORTED else ""
            raise BadCell(f"there is no {what} {quoted(cell)}. {advice}")
        return name

    def one_of(self, table: Table, column: Column | None, names: Names[Value], choices: str) -> dict[int, Value]:
        def meaning_of(cell: Cell) -> Value:
            if (meaning := names.get(shown(cell))) is None:
                raise BadCell(f"{quoted(cell)} is not one of {choices}.")
            return meaning

        return self.read(table, column, meaning_of)

    def name_or_all(self, cell: Cell, known: Spellings, what: str) -> str | None:
        """None for "all", as for an empty cell."""
        return known.find(shown(cell)) if EVERYTHING.get(shown(cell)) else self.known_name(cell, known, what)

    def amounts(self, table: Table, column: Column | None) -> dict[int, Exact]:
        """Weights and quantities, in millionths."""
        return self.read(table, column, self._amount)

    def durations(self, table: Table, column: Column | None) -> dict[int, Exact]:
        return self.read(table, column, partial(self.duration, unit=column.unit if column else None))

    def duration(self, cell: Cell, unit: Unit | None = None) -> Exact:
        ticks = self._span(cell, unit)
        if ticks is None:
            raise BadCell(f"{quoted(cell)} is not a time. Write 12, 12.5 or 0:12.")
        return _unsigned(ticks, cell)

    def instants(self, table: Table, column: Column | None, whole_day: bool = False) -> dict[int, Time]:
        """Numbers count from the plan's start. With `whole_day`, a date without a time of day includes that day."""
        if column is None:
            return {}
        values = self.read(table, column, lambda cell: self._instant(cell, column.unit))
        moments = {row: value for row, value in values.items() if isinstance(value, date)}
        numbers = {row: value for row, value in values.items() if not isinstance(value, date)}
        if numbers and column.unit is None and (serials := self._serial_dates(numbers, column)):
            moments, numbers = moments | serials, {}
        if moments and self.calendar.start is None:
            row = min(moments)
            cause = f"{quoted(column.cells[row])} is a date"
            if self._shop_exists:
                advice = "Write a number, counted from its beginning."
                self.fault(table, row, column, f'{cause}, but the shop has no "start". {advice}')
            else:
                self.ask_for_start(f"{table.where(row, column)}: {cause}")
            return {}
        instants = {row: round(number) for row, number in numbers.items()}
        # Some programs cannot write a date without a time, and give every date 00:00.
        all_midnight = all(first_instant(moment).time() == time() for moment in moments.values())
        for row, moment in moments.items():
            to_its_end = whole_day and (all_midnight or not isinstance(moment, datetime))
            instants[row] = self.calendar.time_of(first_instant(moment) + timedelta(days=to_its_end))
            if to_its_end:
                self.remark(f"a date in '{column.label}' means the end of that day")
        return instants

    def number(self, cell: Cell) -> Exact:
        """In millionths."""
        if (number := self._number(cell)) is None:
            raise BadCell(f"{quoted(cell)} is not a number. Write 2 or 2.5.")
        return number

    def moment(self, cell: Cell) -> date:
        start = self.calendar.start
        moment = self.dates.read(cell, start and start.date()) if isinstance(cell, str) else cell
        if not isinstance(moment, date) or moment.year >= 9000:
            raise BadCell(f"{quoted(cell)} is not a date. Write 2027-01-04 or 2027-01-04 14:30.")
        return moment

    def earliest_date(self, column: Column) -> datetime | None:
        self.learn([column])
        moments = []
        for cell in set(column.cells.values()):
            with suppress(BadCell, Unclear):
                moments.append(first_instant(self.moment(cell)))
        return min(moments, default=None)

    def _instant(self, cell: Cell, unit: Unit | None) -> date | Exact | None:
        if isinstance(cell, str) and (moment := iso_date(cell)):
            return moment
        if shown(cell).casefold() in _NOT_GIVEN:
            return None
        if isinstance(cell, date):
            # Planning systems write 31.12.9999 for "no date".
            return cell if cell.year < 9000 else None
        if self.calendar.unit != "second" and re.fullmatch(r"20\d{6}", shown(cell)) and is_date(shown(cell)):
            return self.moment(shown(cell))
        ticks = self._span(cell, unit)
        if ticks is None:
            return self.moment(cell)
        if self.calendar.start and (isinstance(cell, timedelta) or ":" in shown(cell)):
            raise BadCell(f"{quoted(cell)} has no date. Write 2027-01-04 14:30, or a number counted from the start.")
        return _bounded(ticks, cell)

    def _serial_dates(self, numbers: dict[int, Exact], column: Column) -> dict[int, date]:
        """A date that has lost its format is a count of days since 1900, which lands near the plan's start."""
        low, high = min(numbers.values()) // UNIT, max(numbers.values()) // UNIT
        if self.calendar.start is None:
            if _SERIALS_OF_OUR_TIME[0] < low <= high < _SERIALS_OF_OUR_TIME[1]:
                self.remark(f"'{column.label}' read as {self.calendar.unit}s (if these are dates, give --start)")
            return {}
        today = (self.calendar.start - _SERIAL_ZERO).days
        if not today - 366 < low <= high < today + 3 * 366:
            return {}
        self.remark(f"numbers in '{column.label}' read as spreadsheet dates (else put a unit in its header)")
        minutes = {row: round(Fraction(days * 24 * 60, UNIT)) for row, days in numbers.items()}
        moments = {row: _SERIAL_ZERO + timedelta(minutes=count) for row, count in minutes.items()}
        return {row: moment.date() if moment.time() == time() else moment for row, moment in moments.items()}

    def _number(self, cell: Cell) -> Exact | None:
        if isinstance(cell, int):
            return cell * UNIT
        if isinstance(cell, float):
            return _ticks(Decimal(repr(cell))) if math.isfinite(cell) else None
        number = self.numbers.number(cell) if isinstance(cell, str) else None
        return None if number is None else _ticks(number)

    def _amount(self, cell: Cell) -> Exact:
        return _unsigned(self.number(_PIECES.sub("", cell) or cell if isinstance(cell, str) else cell), cell)

    def _span(self, cell: Cell, unit: Unit | None) -> Exact | None:
        """A length of time in the shop's unit. `unit` is that of a bare number."""
        ours = SECONDS[self.calendar.unit]
        if isinstance(cell, timedelta):
            return Fraction(cell // timedelta(microseconds=1), ours)
        if (number := self._number(cell)) is not None:
            return number if unit in (None, self.calendar.unit) else Fraction(number * SECONDS[unit or "minute"], ours)
        seconds = self.numbers.seconds(cell) if isinstance(cell, str) else None
        return None if seconds is None else Fraction(_ticks(seconds), ours)


def _ticks(number: Decimal) -> Exact:
    numerator, denominator = number.as_integer_ratio()
    return Fraction(numerator * UNIT, denominator) if UNIT % denominator else numerator * (UNIT // denominator)


def _calculated(cell: Cell) -> Cell:
    if isinstance(cell, Uncalculated):
        raise BadCell(
            f"the formula {quoted(cell)} has no saved result. Open the workbook in a spreadsheet and save it."
        )
    if is_error(cell):
        raise BadCell(f"{quoted(cell)} is a formula's error. Mend the formula, or type the value.")
    return cell


def _bounded(ticks: Exact, cell: Cell) -> Exact:
    if not -MAX_HORIZON <= ticks <= MAX_HORIZON:
        raise BadCell(f"{quoted(cell)} is beyond the limit of 10^12.")
    return ticks


def _unsigned(ticks: Exact, cell: Cell) -> Exact:
    if ticks < 0:
        raise BadCell(f"{quoted(cell)} is negative. Write 0 or more.")
    return _bounded(ticks, cell)
