"""A reader's questions: asked at a terminal, and otherwise turned into a refusal with the commands to run."""

import os
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from typing import TypeVar

from msgspec.structs import replace

from ..formats.questions import Flag, Question, Unsure
from ..formats.tables.hints import Hints
from ..shop.errors import InputError
from .printing import note

Read = TypeVar("Read")

ARGUMENTS: ContextVar[Sequence[str]] = ContextVar("arguments", default=())
"""Those of the command that is running."""
_MOST_ROUNDS = 8


def settled(read: Callable[[Hints], Read], hints: Hints) -> Read:
    """Calls `read` until it has no more questions."""
    answered: list[Flag] = []
    while True:
        try:
            result = read(hints.with_flags(answered))
        except Unsure as unsure:
            if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
                raise InputError(_refusal(unsure.questions, read, hints)) from None
            answered += _ask(unsure.questions[0])
            continue
        if answered:
            note(f"To be asked nothing next time: {_command(answered)}")
        return result


def _ask(question: Question) -> tuple[Flag, ...]:
    choices = {str(number): answer for number, answer in enumerate(question.answers, 1)}
    note("\n".join([question.text, *(f"  {number}) {answer.label}" for number, answer in choices.items())]))
    own = f", or --{question.free} and your own value" if question.free else ""
    while True:
        print(f"Type a number{own}: ", end="", file=sys.stderr, flush=True)
        if not (line := sys.stdin.readline()):
            raise InputError("The question was not answered.")
        typed = line.strip()
        if typed in choices:
            return choices[typed].flags
        if question.free and (value := typed.removeprefix(f"--{question.free}").strip(" ='\"")):
            return ((question.free, value),)


def _refusal(questions: tuple[Question, ...], read: Callable[[Hints], object], hints: Hints) -> str:
    """Each answer has its whole command, in which the other questions have their first answers.

    The questions that follow from those are found by trying them, so that one refusal tells all.
    """
    asked = list(questions)
    with suppress(InputError):
        for _ in range(_MOST_ROUNDS):
            try:
                read(replace(hints, save_mapping=None).with_flags(_first_answers(asked)))
                break
            except Unsure as more:
                asked += [question for question in more.questions if question not in asked]
    lines = []
    for place, question in enumerate(asked):
        before, after = _first_answers(asked[:place]), _first_answers(asked[place + 1 :])
        lines.append(question.text)
        for answer in question.answers:
            lines += [f"  {answer.label}:", f"    {_command([*before, *answer.flags, *after])}"]
    if len(asked) > 1:
        lines.append("Each command gives the other questions their first answers. Check those too.")
    return "\n".join(lines)


def _first_answers(questions: Iterable[Question]) -> list[Flag]:
    return [flag for question in questions for flag in question.answers[0].flags]


def _command(flags: Iterable[Flag]) -> str:
    words = [
        "flowshop",
        *ARGUMENTS.get(),
        *(word for name, value in dict.fromkeys(flags) for word in (f"--{name}", value)),
    ]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
