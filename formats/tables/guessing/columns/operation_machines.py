"""In a table of operations: what a machine at two stages is, and what two rows with one step number are."""

import re
from collections import Counter
from itertools import pairwise

from ....questions import Question, answer
from ...applying.jobs.operation_places import Operations
from ...applying.mapped_table import MappedTable
from ...files.grid import shown
from ...parsing.cells import Cells
from ...parsing.table import Column
from ..guess import Guess
from .operation_columns import is_called_a_stage, numbers_steps

_GENERIC_MACHINE = re.compile(r"(m|mc|machine|maschine|m[aá]quina|机器|设备)?[\W_]*(\d{1,3})", re.IGNORECASE)


def settle_machines(guess: Guess, cells: Cells) -> None:
    flags, options = guess.context.flags, guess.options
    options.update({name: told for name in ("shared_machines", "same_step") if (told := getattr(flags, name))})
    stage, machine = guess.first("stage"), guess.first("machine")
    if not guess.key or not (stage or machine):
        return
    rows = Operations(MappedTable(guess.page, guess.mapping()), cells)
    if stage and machine and not guess.context.stages and "shared_machines" not in options:
        _settle_shared(guess, rows, stage, machine)
    elif stage and machine and _are_steps_in_a_known_shop(guess, rows, stage):
        guess.give(stage, "step")
        options.setdefault("same_step", "alternatives")
    if guess.first("step") and "same_step" not in options:
        _question_same_step(guess, rows)


def _are_steps_in_a_known_shop(guess: Guess, rows: Operations, stage: Column) -> bool:
    """Where every row names machines of the shop, they say the stage, and an operation's number only its turn."""
    known = guess.context.known
    named = {name for names in rows.machines.values() for name in names}
    are_placed = len(rows.machines) == len(rows.written) and all(map(known.find, named))
    are_numbers = numbers_steps(stage) and not any(map(known.find, set(rows.written.values())))
    return are_placed and are_numbers and not guess.first("step")


def _settle_shared(guess: Guess, rows: Operations, stage: Column, machine: Column) -> None:
    at_stage: dict[str, set[str]] = {}
    for row, names in rows.machines.items():
        at_stage.setdefault(rows.written.get(row, ""), set()).update(names)
    shared = [name for name, count in Counter(n for names in at_stage.values() for n in names).items() if count > 1]
    if not shared:
        return
    are_steps = numbers_steps(stage) and not guess.first("step") and not guess.is_told(stage)
    counted = _are_counted_afresh(list(at_stage.values()))
    several = any(len(names) > 1 for names in at_stage.values())
    choices = Counter(
        (job, rows.written.get(r)) for job, its in rows.rows_of.items() for r in its for _ in rows.machines.get(r, ())
    )
    has_choices, are_digits = max(choices.values(), default=0) > 1, all(map(str.isdecimal, shared))
    is_of_stages = is_called_a_stage(stage) or not are_steps
    how = "one"
    if counted and several and is_of_stages and (has_choices or are_digits):
        how = "apart"
    elif counted and (is_of_stages or has_choices) and (several or not are_steps):
        answers = (
            answer("it is one machine", shared_machines="one"),
            answer("each stage has its own", shared_machines="apart"),
        )
        guess.ask(
            machine, f'"{shared[0]}" is named at several stages. Is it one machine?', *answers[:: -1 if several else 1]
        )
        return
    guess.options["shared_machines"] = how
    if how != "apart" and are_steps:
        guess.give(stage, "step")
        guess.options.setdefault("same_step", "alternatives")


def _are_counted_afresh(by_stage: list[set[str]]) -> bool:
    """Whether the machines of every stage are M1, M2, … or 1, 2, …"""
    firsts = set()
    for names in by_stage:
        numbers = sorted(int(found[2]) for name in names if (found := _GENERIC_MACHINE.fullmatch(name)))
        if len(numbers) < len(names) or any(after != before + 1 for before, after in pairwise(numbers)):
            return False
        firsts.add(numbers[0])
    return firsts in ({0}, {1})


def _question_same_step(guess: Guess, rows: Operations) -> None:
    for job, its_rows in rows.rows_of.items():
        first: dict[object, str] = {}
        for row in its_rows:
            if row in rows.steps and row in rows.written:
                if (other := first.setdefault(rows.steps[row], rows.written[row])) == rows.written[row]:
                    continue
                answers = [answer("they are done one after the other", same_step="in-turn")]
                either = answer("either of them does the step", same_step="alternatives")
                if not (stage := guess.first("stage")):
                    answers.insert(0, either)
                elif not guess.first("machine"):
                    answers.append(either._replace(flags=either.flags + guess.answer("", stage, "machine").flags))
                step = shown(rows.source.of["step"].cells[row])
                text = (
                    f'"{job}" has two steps numbered {step}: {other} and {rows.written[row]}. Steps cannot run side '
                    "by side."
                )
                guess.questions.append(Question(f"{guess.table.place}: {text} What are they?", tuple(answers)))
                return
