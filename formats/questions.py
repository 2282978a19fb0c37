"""What a reader asks when a file can be understood in more than one way."""

import shlex
from typing import NamedTuple

from ..shop.errors import InputError

Flag = tuple[str, str]
"""A flag's name, without its dashes, and its value."""


class Answer(NamedTuple):
    """One way to read the file: in words, and as the flags that say so."""

    label: str
    flags: tuple[Flag, ...]

    @property
    def typed(self) -> str:
        return " ".join(f"--{name} {shlex.quote(value)}" for name, value in self.flags)


def answer(label: str, **flags: str) -> Answer:
    return Answer(label, tuple((name.replace("_", "-"), value) for name, value in flags.items()))


class Question(NamedTuple):
    """`free` names the flag that takes an answer of the user's own, where the listed ones are only examples."""

    text: str
    answers: tuple[Answer, ...]
    free: str | None = None


class Unsure(InputError):
    """The file is not read until these questions are answered."""

    def __init__(self, *questions: Question) -> None:
        self.questions = questions
        lines = []
        for question in questions:
            lines += [question.text, *(f"  {each.label}: {each.typed}" for each in question.answers)]
        super().__init__("\n".join(lines))
