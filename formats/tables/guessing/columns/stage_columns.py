"""In a table with a row for each job: which column holds the ids, which hold times, and which of those are in doubt."""

import re
from itertools import pairwise

from ....questions import Answer, Question, answer
from ...files.grid import Cell, shown
from ...mapping import FACTS
from ...parsing.table import Column, Table, counts_up, is_time, is_value
from ...words import headers as h
from ...words.values import STAGE_LIKE
from ..evidence import (
    holds_dates,
    is_evidently_time,
    is_named_as_a_stage,
    is_numeric,
    is_unique,
    named_role,
    plain_numbers,
    sample,
    share_of_times,
    speaks_of_time,
    typical,
)
from ..guess import Guess

_FAR_LARGER = 30


def unnamed_ids(
    table: Table, columns: list[Column], named: dict[Column, str | None], stage_count: int | None
) -> Column | None:
    """The ids, when no header says "job": words that differ in every row, or numbers that are unlike times."""
    numeric = [column for column in columns if share_of_times(column) >= 0.5]
    leading = [c for c in table.columns if named[c] == "ignore" and numeric and c.index < numeric[0].index]
    for column in sorted([*columns, *leading], key=lambda column: column.index):
        filled = len(column.cells) >= 0.8 * len(table.rows)
        if filled and is_unique(column) and (column in leading or not all(map(is_value, sample(column)))):
            is_words = column not in numeric and share_of_times(column) < 0.5
            if is_words or (column in leading and column is table.columns[0]):
                return column
    if len(numeric) < 2:
        return None
    first, *others = numeric
    if not STAGE_LIKE.fullmatch(first.name[:60]):
        long_count = len(first.cells) > 4 and counts_up(first)
        if stage_count in (len(numeric), len(others)) and not long_count:
            return first if stage_count == len(others) and is_unique(first) else None
        if long_count or _looks_like_ids(first, others):
            return first
    last = numeric[-1]
    return last if len(last.cells) > 9 and counts_up(last) and not STAGE_LIKE.fullmatch(last.name[:60]) else None


def _looks_like_ids(column: Column, others: list[Column]) -> bool:
    texts = [shown(cell) for cell in column.cells.values()]
    if not is_unique(column) or not column.label:
        return not column.label
    if len(others) > 1 and all(re.search(r"\d$", other.name) for other in others) and not column.name[-1].isdigit():
        return True
    if not all(text.isdecimal() and len(text) < 20 for text in texts):
        return False
    rising = len(texts) > 5 and all(int(before) < int(after) for before, after in pairwise(texts))
    coded = len({len(text) for text in texts}) == 1 and (len(texts[0]) > 4 or min(texts).startswith("0"))
    return rising or coded or (len(texts) > 1 and counts_up(column) and (texts[0] == "1" or len(texts) > 2))


def stage_columns(table: Table, columns: list[Column], forced: list[Column], stage_count: int | None) -> list[Column]:
    """Columns of times. A doubtful one counts if it stands among stages, so that its bad cells are reported."""
    # A data frame writes its index as a first column without a header.
    columns = [c for c in columns if c.label or c is not table.columns[0] or not counts_up(c)]
    stages = {*forced, *(column for column in columns if share_of_times(column) >= 0.5)}
    span = range(min((c.index for c in stages), default=0), max((c.index for c in stages), default=0))
    doubtful = [column for column in columns if column.label and column not in stages]
    for column in doubtful:
        cells = sample(column)
        with_digits = not cells or any(map(is_time, cells)) or all(_is_mistyped_time(cell) for cell in cells)
        if STAGE_LIKE.fullmatch(column.name[:60]) if cells else column.cells:
            if with_digits:
                stages.add(column)
        elif with_digits and (column.unit or column.index in span or share_of_times(column) >= 0.25):
            stages.add(column)
    empty = [column for column in doubtful if column not in stages and not column.cells]
    if not table.rows or stage_count == len(stages) + len(empty):
        stages.update(empty)
    elif stage_count == len(stages) + len(rest := [column for column in doubtful if column not in stages]):
        stages.update(rest)
    return sorted(stages, key=lambda column: column.index)


def _is_mistyped_time(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[0].isdigit() and len(cell) < 10 and not is_value(cell)


def pair_setups(guess: Guess) -> None:
    """ "Cut setup" beside "Cut" or "Cut run" is no stage of its own. A lone setup belongs to the only stage."""
    setups = [c for c in guess.table.columns if guess.roles.get(c) == "setup" or _may_be_setup(guess, c)]
    stages = [column for column in guess.times if column not in setups]
    by_subject = {h.subject_of(column.name): column for column in stages}
    for setup in setups:
        subject, is_timed = h.subject_of(setup.name), speaks_of_time(setup) or guess.is_told(setup)
        is_sure = subject or guess.is_told(setup) or guess.first("quantity")
        if not is_sure and not is_timed:
            continue
        if partner := by_subject.get(subject) if subject or speaks_of_time(next(iter(stages), setup)) else None:
            name = guess.context.known.find(h.subject_of(partner.name)) or partner.name
            guess.describe(partner, stage=name)
            guess.give(setup, "setup", stage=name)
        elif guess.roles.get(setup) == "setup" or (not subject and is_timed and len(stages) == 1):
            guess.give(setup, "setup")
        elif not subject and is_timed and stages and not h.PREPARING.search(h.words(setup.label)):
            guess.withdraw(setup)
            choices = ("it is spent before each of the job's operations", "setup"), ("it is a stage", "stage")
            guess.ask(
                setup, "it does not say at which stage this setup is spent.", *choices, ("leave it out", "ignore")
            )


def _may_be_setup(guess: Guess, column: Column) -> bool:
    is_open = guess.roles.get(column) in (None, "stage") and not guess.is_told(column)
    is_named = h.SETUP.search(h.words(column.label)) and not guess.context.known.find(column.name)
    return is_open and bool(is_named) and bool(plain_numbers(column) or is_numeric(column)) and not _is_nought(column)


def _is_nought(column: Column) -> bool:
    return all(shown(cell) == "0" for cell in sample(column)) and not h.subject_of(column.name)


def match_to_shop(guess: Guess) -> None:
    """Columns go to the shop's stages by name, or else by position if there are as many."""
    shop, known, columns = guess.context.stages, guess.context.known, [c for c in guess.times if c.label]
    stage_of = {machine: stage.name for stage in shop for machine in (stage.name, *stage.machines)}
    spellings = {c: (guess.details[c].get("stage") or "", c.label, c.name, h.subject_of(c.name)) for c in columns}
    names = {c: name for c in columns if (name := next(filter(None, map(known.find, spellings[c])), None))}
    strange = [column for column in columns if column not in names and column.cells]
    by_position = dict(zip(columns, (stage.name for stage in shop), strict=False))
    if {stage_of[name] for name in names.values()} == {stage.name for stage in shop}:
        for column in strange:
            guess.withdraw(column)
            guess.remarks.append(f"'{column.label}' is no stage of the shop")
    elif strange and len(columns) == len(shop) and names.items() <= by_position.items():
        names = by_position
        pairs = ", ".join(f"'{column.label}' as {names[column]}" for column in strange)
        guess.remarks.append(f"columns matched to stages by position ({pairs})")
    for column, name in names.items():
        for setup in guess.all("setup"):
            if guess.details[setup].get("stage") == guess.details[column].get("stage", 0):
                guess.describe(setup, stage=name)
        guess.describe(column, stage=name)


def question_stages(guess: Guess) -> None:
    """A column of numbers is a stage unless something speaks against it. A count of stages that fits settles it."""
    context, stages = guess.context, [column for column in guess.times if column.label]
    if context.stages or _question_rows_as_operations(guess):
        return
    for column in stages:
        if guess.is_told(column) or context.flags.stage_count == len(stages):
            continue
        if why := _doubt(guess, column, [other for other in stages if other is not column]):
            choices = [("it holds no times", "ignore"), ("it is a stage", "stage")]
            if not guess.first("quantity") and all(number.is_integer() for number in plain_numbers(column)):
                choices.append(("it is the quantity", "quantity"))
            guess.ask(column, f"it holds numbers, but {why}. Are they the times of a stage?", *choices)


def _doubt(guess: Guess, column: Column, others: list[Column]) -> str | None:
    known, text = guess.context.known, h.words(column.name)
    if speaks_of_time(column):
        return "its header speaks of something else" if h.NOT_WORK.search(text) and not _has_process(text) else None
    if STAGE_LIKE.fullmatch(column.name[:60]) or not plain_numbers(column):
        return None
    if h.MEASURE_WITHIN.search(text) and not re.search(r" \d$", text) and not h.PROCESS.search(text.rpartition(" ")[2]):
        return "its header speaks of something else"
    if is_named_as_a_stage(column):
        return None
    texts = [shown(cell) for cell in sample(column)]
    size, usual = typical(column), max(map(typical, others), default=0)
    if all(map(str.isdecimal, texts)) and len(set(map(len, texts))) == 1:
        is_long = len(texts[0]) > 3 and size > 5 * usual and any(not text.endswith("0") for text in texts)
        if is_long or any(len(text) > 1 and text.startswith("0") for text in texts):
            return "they look like codes"
    if len(texts) > 4 and counts_up(column):
        return "they count up, as job numbers do"
    if usual and size > _FAR_LARGER * usual:
        return "they are far larger than the other times"
    if others and all(map(speaks_of_time, others)):
        return "unlike the others, its header speaks of no time"
    stems = {re.sub(r"\d+$", "#", other.name) for other in others}
    if len(others) > 1 and len(stems) == 1 and "#" in min(stems) and re.sub(r"\d+$", "#", column.name) not in stems:
        return "the other stages are numbered, and it is not"
    evident = [other.index for other in others if is_evidently_time(other, known)]
    between = [c for c in guess.table.columns if c.cells and c not in (*others, column) and c not in guess.all("setup")]
    if evident and all(any(min(at, column.index) < c.index < max(at, column.index) for c in between) for at in evident):
        return "it stands apart from the stages"
    is_foreign = any(holds_dates(c) and named_role(c, known) is None for c in between)
    is_order_list = not others and guess.first("quantity") and (len(between) > 3 or guess.first("product"))
    return "nothing says that they are times" if is_foreign or is_order_list else None


def _has_process(text: str) -> bool:
    return bool(h.PROCESS.search(h.NOT_WORK.sub("", text))) or text.startswith("finish")


def _question_rows_as_operations(guess: Guess) -> bool:
    """Under headers that are not known, a row for each operation shows in two columns whose pairs never repeat."""
    table, known, stages = guess.table, guess.context.known, guess.times
    if guess.context.flags.layout or table.turned or sum(map(is_named_as_a_stage, stages)) > 1 or len(table.rows) < 2:
        return False
    free = [c for c in table.columns[:8] if guess.roles.get(c) not in FACTS and len(c.cells) == len(table.rows)]
    is_named = (ids := guess.first("job")) is not None and named_role(ids, known) == "job" and is_unique(ids)
    for job, stage in ((a, b) for a in free for b in free if a.index < b.index and not is_unique(a)):
        jobs, places = len(set(job.cells.values())), len(set(stage.cells.values()))
        pairs = set(zip(job.cells.values(), stage.cells.values(), strict=True))
        if len(pairs) < len(table.rows) or places < 2 or is_evidently_time(job, known) or holds_dates(stage):
            continue
        if is_numeric(stage):
            is_route = not is_evidently_time(stage, known) and jobs > 1 and len(pairs) == jobs * places and not is_named
        else:
            are_stages = sum(bool(h.PROCESS.search(h.words(shown(cell)))) for cell in sample(stage)) * 2 > len(
                sample(stage)
            )
            is_full = named_role(stage, known) is None and len(pairs) >= 0.6 * jobs * places
            is_route = are_stages or (is_full and not is_named)
        if is_route and (times := [column for column in stages if column not in (job, stage)]):
            said = (
                ("layout", "operations"),
                *(guess.answer("", *each).flags[0] for each in ((job, "job"), (stage, "stage"))),
            )
            answers = [
                Answer(
                    f"each row is an operation, with its time in {table.heading(c)}",
                    said + guess.answer("", c, "time").flags,
                )
                for c in sorted(times, key=lambda c: (not speaks_of_time(c), -len(set(c.cells.values())), -c.index))[:4]
            ]
            text = f"{table.place}: {table.heading(job)} repeats, as if each row were one operation of a job. Is it?"
            guess.questions.append(Question(text, (*answers, answer("each row is a job", layout="jobs"))))
            return True
    return False
