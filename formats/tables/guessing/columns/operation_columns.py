"""In a table with a row for each operation: which columns name the job, the stage and the machine, and hold times."""

import re
from collections.abc import Callable
from typing import TypeAlias

from ...files.grid import shown
from ...parsing.table import Column
from ...words import headers as h
from ...words.roles import ROLES, SEVERAL_MACHINES
from ...words.values import IS_FIXED
from ..evidence import (
    holds_answers,
    is_numeric,
    is_product,
    is_unique,
    named_role,
    names_a_load_size,
    plain_numbers,
    sample,
    says_nothing,
    share_of_times,
    speaks_of_time,
    why_unmodelled,
)
from ..guess import LEAVE_OUT, Guess

_Named: TypeAlias = Callable[[str | None], list[Column]]
_OF_NO_STAGE = re.compile(r"(machine|maschinen|maquina|labou?r|personal|operator|total|机器|人工)?")
_NUMBERED_STEP = re.compile(r"(op|operation|step)?[\W_]*\d{1,6}(\.0)?", re.IGNORECASE)


def has_a_row_for_each_operation(guess: Guess, named: _Named) -> bool:
    where = next(iter([*named("stage"), *named("machine"), *named("step")]), None)
    if where is None or (guess.is_told(where) and is_numeric(where) and not named("time")):
        return False
    rest, ids = named(None), named("job") or [column for column in guess.unplaced if is_product(column)]
    numbers = [column for column in rest if is_numeric(column) and not _is_setup(column)]
    # "Machine time" and "Labor time" are two times of one operation, where "Cut time" and "Paint time" are stages.
    others = len({"" if _is_work(c) and _OF_NO_STAGE.fullmatch(h.subject_of(c.name)) else c for c in numbers})
    repeated = not is_unique(next(iter([*ids, *rest]), where))
    if named("time"):
        return repeated or others < 2
    if ids and not any(
        is_unique(c) and len(c.cells) == len(guess.table.rows)
        for c in ids
        if ROLES.rank(c.name) <= ROLES.rank(ids[0].name)
    ):
        return bool(where.cells) and (bool(others) or any(map(_is_work, guess.unplaced)))
    others = others or sum(map(_is_work, guess.unplaced))
    return others == 1 and (repeated or (bool(named("stage")) and not is_numeric(where)))


def guess_operations(guess: Guess, named: _Named) -> None:
    _guess_places(guess, named)
    ids = [
        *named("job"),
        *filter(is_product, guess.unplaced),
        *(c for c in guess.table.columns[:1] if c in named(None)),
    ]
    # An export may number its rows, or its operations, before it names the job.
    repeating = [column for column in ids[:3] if guess.is_told(column) or not is_unique(column)]
    if ids and not guess.first("job"):
        is_counter = is_numeric(ids[0]) and ROLES.rank(ids[0].name) >= ROLES.rank("id")
        guess.give(repeating[0] if is_counter and repeating else ids[0], "job")
    _part_repeated_visits(guess, named)
    for column in guess.unplaced:
        text = h.words(column.label)
        is_basis = bool(sample(column)) and all(IS_FIXED.get(shown(cell)) is not None for cell in sample(column))
        if (is_basis and not h.UNIT_COLUMN.search(text)) or (holds_answers(column) and h.FIXED.search(text)):
            guess.give(column, "fixed")
        elif holds_answers(column) and not is_numeric(column) and (h.FOR_A_PIECE.search(text) or text == "variable"):
            guess.give(column, "per-piece")
        elif text == "needs":
            guess.give(column, "needs")
        elif is_numeric(column) and _is_setup(column):
            guess.give(column, "setup")
    times = sorted((c for c in guess.unplaced if c in named("time") or _is_work(c)), key=_unlikeliness)
    numbers = [column for column in named(None) if is_numeric(column) and not why_unmodelled(column)]
    if not guess.first("time") and (times or len(numbers) == 1):
        guess.give((times or numbers)[0], "time", "sure" if times else "likely")
    elif not guess.first("time") and (setups := guess.all("setup")) and not numbers:
        guess.give(setups[-1], "time", per="order")


def _part_repeated_visits(guess: Guess, named: _Named) -> None:
    """If a job seems to pass a stage twice, its id may be in another column, or it has two named steps there."""
    job, stage = guess.first("job"), guess.first("stage")
    if not job or not stage or guess.all("machine", "step") or not _repeat(job, stage):
        return
    if other := next((c for c in named("job") if not _repeat(c, stage) and not is_unique(c)), None):
        if not guess.is_told(job):
            guess.withdraw(job)
            guess.give(other, "job", "likely")
    elif other := next((c for c in named("stage") if c not in guess.roles and not _repeat(job, c)), None):
        guess.give(other, "step", "likely")


def _repeat(first: Column, second: Column) -> bool:
    return len({(cell, second.cells.get(row)) for row, cell in first.cells.items()}) < len(first.cells)


def _is_setup(column: Column) -> bool:
    text = h.words(column.label)
    is_named = h.SETUP.search(text) or (h.FIXED.search(text) and speaks_of_time(column))
    return bool(is_named) and not h.NOT_WORK.search(text) and not _is_measure(column)


def _is_measure(column: Column) -> bool:
    text = h.words(column.label)
    return bool(re.search(r"cost|price|kosten|preis|[€$£]|\b(group|family|code|class)\b", f"{text} {column.label}"))


def _is_work(column: Column) -> bool:
    text = h.words(column.label)
    is_timed = (speaks_of_time(column) and not names_a_load_size(column)) or h.UNNAMED_RATE.search(text)
    is_other = h.NOT_WORK.search(text) or why_unmodelled(column) or _is_setup(column) or _is_measure(column)
    return bool(is_timed) and is_numeric(column) and not is_other and ROLES.get(column.name) in (None, "time", "ignore")


def _unlikeliness(column: Column) -> tuple[bool, ...]:
    text = h.words(column.label)
    is_of_staff = re.search(r"labou?r|man |person|operator|personal|人工", text)
    is_usual = h.FOR_A_PIECE.search(text) or ROLES.get(column.name) == "time"
    return says_nothing(column), bool(is_of_staff), _is_for_the_order(column), not is_usual


def _is_for_the_order(column: Column) -> bool:
    text = h.words(column.label)
    return not h.FOR_A_PIECE.search(text) and bool(h.FOR_THE_ORDER.search(text) or h.PLANNED.search(text))


def _guess_places(guess: Guess, named: _Named) -> None:
    """Of "Operation 10" and "Work centre Saw", the words name the stage, and the number gives its place."""
    stages, machine, step = named("stage"), next(iter(named("machine")), None), next(iter(named("step")), None)
    stage = next(iter(stages), None)
    if stage and not guess.is_told(stage):
        # A work centre may be a number too, but it is the same place for every job.
        worded = [
            c for c in stages if c.cells and (not numbers_steps(c) or ROLES.rank(c.name) < ROLES.rank("process id"))
        ]
        places = [column for column in worded if not numbers_steps(column) or not is_called_a_stage(column)]
        stage = next(iter([*places, *worded]), stage)
        step = step or next((column for column in stages if column is not stage and share_of_times(column) == 1), None)
    if step and not guess.is_told(step) and not (is_numeric(step) and (stage or machine)):
        stage, step = stage or step, None
    if machine and stage and SEVERAL_MACHINES.get(machine.name) and _counts_machines(stage, machine):
        guess.give(machine, "machine-count")
        guess.remarks.append(f"machine counts from '{machine.label}'")
        machine = None
    for column, role in ((stage, "stage"), (machine, "machine"), (step, "step")):
        if column:
            guess.give(column, role)


def numbers_steps(column: Column) -> bool:
    return all(_NUMBERED_STEP.fullmatch(shown(cell)) for cell in sample(column))


def is_called_a_stage(column: Column) -> bool:
    return ROLES.rank(column.name) < ROLES.rank("work center id") and ROLES.get(column.name) == "stage"


def _counts_machines(stage: Column, machines: Column) -> bool:
    """A column "Machines" with one number for each stage counts them, and names none."""
    stated = {(stage.cells.get(row), shown(cell)) for row, cell in machines.cells.items()}
    return len(dict(stated)) == len(stated) and all(count.isdecimal() for _, count in stated)


def question_times(guess: Guess) -> None:
    """Every further column that may hold work is asked about, unless it only totals the one that was chosen."""
    time, known = guess.first("time"), guess.context.known
    if time is None:
        return
    _question_numbered_stages(guess)
    is_foreign = not speaks_of_time(time) and named_role(time, known) is None
    for column in guess.unplaced:
        if says_nothing(column) or (_is_for_the_order(column) and not _is_for_the_order(time)):
            continue
        if _is_work(column):
            choices = ("it is spent once for each operation", "setup"), ("it is the time instead", "time")
            guess.ask(
                column, f"it holds times, as {guess.table.heading(time)} does. What are they?", LEAVE_OUT, *choices
            )
        elif guess.first("quantity") and holds_answers(column) and not is_numeric(column) and _varies(guess, column):
            guess.ask(column, "does it say that a time is for the whole order?", ("yes", "fixed"), ("no", "ignore"))
        elif is_foreign and is_numeric(column) and named_role(column, known) is None:
            guess.ask(column, "its header is not known. What does it hold?", *_by_its_values(guess, column), LEAVE_OUT)
    for column in guess.all("setup") if guess.first("family") else ():
        if h.CHANGEOVER.search(h.words(column.label)) and not guess.is_told(column):
            between = "only between families: give that with --changeover"
            guess.ask(column, "is it spent before every job?", ("yes", "setup"), (between, "ignore"))


def _question_numbered_stages(guess: Guess) -> None:
    """Operation 10 is no stage if it is sawing for one job and welding for another."""
    stage = guess.first("stage")
    if not stage or guess.is_told(stage) or guess.first("machine") or not numbers_steps(stage):
        return
    for column in guess.unplaced:
        names = {shown(cell) for cell in column.cells.values()}
        places = {(stage.cells.get(row), shown(cell)) for row, cell in column.cells.items()}
        are_processes = 2 * sum(bool(h.PROCESS.search(h.words(name))) for name in names) > len(names)
        if are_processes and len(places) > len(names) and _varies(guess, column):
            named = guess.answer("its names", column, "stage")
            both = named._replace(flags=(*named.flags, *guess.answer("", stage, "step").flags))
            text = f"one name stands under several numbers of {guess.table.heading(stage)}. Which are the stages?"
            guess.ask(column, text, both, guess.answer("the numbers", stage, "stage"))
            return


def _varies(guess: Guess, column: Column) -> bool:
    """Whether it speaks of operations, and not of whole jobs."""
    jobs = guess.key.cells if guess.key else {}
    return len({(jobs.get(row), cell) for row, cell in column.cells.items()}) > len(set(jobs.values()))


def _by_its_values(guess: Guess, column: Column) -> list[tuple[str, str]]:
    by_job: dict[object, list[str]] = {}
    for row, cell in column.cells.items():
        by_job.setdefault(guess.key and guess.key.cells.get(row), []).append(shown(cell))
    choices = [("a setup, spent once for each operation", "setup")]
    if all(number.is_integer() for number in plain_numbers(column)):
        if all(len(set(texts)) == 1 for texts in by_job.values()):
            choices.insert(0, ("the quantity", "quantity"))
        elif len({texts[0] for texts in by_job.values()}) == 1:
            choices.insert(0, ("the number of the step", "step"))
    return choices
