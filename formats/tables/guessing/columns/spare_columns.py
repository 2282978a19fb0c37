"""The columns of a job table that were given no role. One that would change the plan is asked about, never dropped."""

from ...files.grid import DASHES, shown
from ...mapping import FACTS
from ...parsing.table import Column
from ...words import headers as h
from ...words.values import FINISHED
from ..evidence import (
    holds_dates,
    holds_units,
    is_evidently_time,
    is_numeric,
    named_role,
    says_nothing,
    speaks_of_time,
    why_unmodelled,
)
from ..guess import LEAVE_OUT, Guess


def place_spare_columns(guess: Guess, others: list[Guess], has_batches: bool) -> None:
    """Words and codes are kept as the order's own columns. `others` are all the tables about these jobs."""
    known = guess.context.known
    for column in guess.unplaced:
        role = named_role(column, known)
        if has_batches and h.SIZE.search(h.words(column.label)) and not guess.first("size"):
            guess.give(column, "size")
        elif says_nothing(column):
            guess.vacant.add(column)
        elif (why := why_unmodelled(column)) and not _names_the_step_before(guess, column):
            instead = [("it is the quantity to plan", "quantity")] * bool(h.QUANTITY_LEFT.search(h.words(column.label)))
            guess.ask(column, f"it would change the plan, but {why}.", *instead, LEAVE_OUT)
        elif holds_units(column) and (time := _time_before(guess, column)):
            its_role = "setup-unit" if guess.roles[time] == "setup" else "unit"
            guess.ask(column, f'does it give the units of "{time.label}"?', ("yes", its_role), ("no", "ignore"))
        elif guess.is_saved and (choice := _role_of_a_new_column(guess, column, role)):
            guess.ask(column, "the mapping does not know it. What is it?", (f"take it as: {choice}", choice), LEAVE_OUT)
        elif role is None and holds_dates(column) and not any(each.first("due") for each in others):
            choices = ("due dates", "due"), ("the earliest starts", "release"), ("neither: leave it out", "ignore")
            guess.ask(column, "it holds dates, under a header that is not known. What are they?", *choices)
        elif role == "machine" and guess.times and guess.layout != "operations":
            _question_machine(guess, column)
        elif h.STATUS.search(h.words(column.label)) and (over := _first_finished(column)):
            advice = "Every row is planned, so remove those that need no work."
            guess.ask(column, f'some rows are marked "{over}". {advice}', ("plan them all", "info"))
        else:
            is_shown = bool(column.label) and (role in ("job", "priority") or not is_numeric(column))
            guess.give(column, "info" if is_shown else "ignore", "sure" if role else "likely")
            if role == "priority" and not guess.first("weight"):
                guess.remarks.append(
                    f"if a higher '{column.label}' matters more, say --column weight=\"{column.label}\""
                )


def _time_before(guess: Guess, units: Column) -> Column | None:
    """The column of plain times that a second column of units stands behind."""
    if not h.UNIT_COLUMN.search(h.words(units.label)) or guess.layout != "operations":
        return None
    return next((c for c in guess.all("time", "setup") if c.index == units.index - 1 and not c.unit), None)


def _role_of_a_new_column(guess: Guess, column: Column, named: str | None) -> str | None:
    if named in FACTS:
        return None if guess.first(named) else named
    is_work = named in (None, "time") or h.SETUP.search(h.words(column.label))
    if not guess.times or not is_numeric(column) or not is_work:
        return None
    if guess.layout == "operations":
        return "setup" if speaks_of_time(column) or is_evidently_time(column, guess.context.known) else None
    return "stage"


def _names_the_step_before(guess: Guess, column: Column) -> bool:
    """A predecessor that is the job's row above says only what the order of the rows says."""
    if guess.layout != "operations" or not guess.key or not h.PREDECESSOR.search(h.words(column.label)):
        return False
    last: dict[object, int] = {}
    for row in guess.table.rows:
        job, cell = guess.key.cells.get(row), column.cells.get(row, "-")
        before = {shown(each.cells.get(last.get(job, 0), "")) for each in guess.table.columns if each is not column}
        is_first = job not in last and (cell in DASHES or shown(cell) == "0")
        if not is_first and (job not in last or shown(cell) not in before):
            return False
        last[job] = row
    return True


def _question_machine(guess: Guess, column: Column) -> None:
    advice = "To tie jobs to machines, give a row for each operation, or a sheet Times by machine."
    if len(guess.times) == 1:
        named = guess.answer("each row is one operation on that machine", column, "machine")
        time = guess.answer("", guess.times[0], "time").flags
        tied = named._replace(flags=(("layout", "operations"), *named.flags, *time))
        guess.ask(column, "it names a machine for each job. Must the job use it?", tied, LEAVE_OUT)
    else:
        guess.ask(column, f"it names a machine for each job, but not the stage. {advice}", LEAVE_OUT)


def _first_finished(column: Column) -> str | None:
    return next((text for text in map(shown, column.cells.values()) if FINISHED.get(text)), None)
