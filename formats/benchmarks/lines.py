"""The lines of numbers that instance files are made of, and what is read from them."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

from ...shop.errors import InputError
from ...shop.validation import MAX_JOBS, MAX_STAGES, require_at_most
from ..json_values import quoted

_NUMBER = re.compile(r"[0-9]++\.?[0-9]*+|\.[0-9]+")
_PLAIN_DIGITS = 18

Numbers: TypeAlias = tuple[int | Decimal, ...]


class Line(NamedTuple):
    place: str
    text: str

    @property
    def width(self) -> int:
        return len(self.text.split())

    def numbers(self, count: int, what: str, signed: bool = False) -> Numbers:
        words = self.text.split()
        if len(words) != count:
            raise InputError(f"{self.place}: expected {count} {what}, but found {len(words)}.")
        return tuple(
            int(word) if word.isdecimal() and len(word) <= _PLAIN_DIGITS else self._decimal(word, signed)
            for word in words
        )

    def counts(self, count: int, what: str) -> list[int]:
        return [self.whole(number, what) for number in self.numbers(count, what)]

    def whole(self, number: int | Decimal, what: str) -> int:
        if not isinstance(number, int):
            raise InputError(f"{self.place}: expected {what}, but {quoted(number)} is not a count within the limits.")
        return number

    def _decimal(self, word: str, signed: bool) -> Decimal:
        if not _NUMBER.fullmatch(word.removeprefix("-")):
            cause = "is not a number"
        elif word.startswith("-") and not signed:
            cause = "is negative"
        else:
            return Decimal(word)
        raise InputError(f"{self.place}: {quoted(word)} {cause}. Write one like 12 or 12.5.")


class Size(NamedTuple):
    jobs: int
    stages: int

    def require_within_limits(self, where: str) -> None:
        require_at_most(self.jobs, MAX_JOBS, "jobs", where)
        require_at_most(self.stages, MAX_STAGES, "stages", where)


class Instance:
    """A scenario in the making. Stages are named S1, S2, … and jobs J1, J2, … `shape` says how the file was read."""

    def __init__(self, times: Sequence[Sequence[object]], stages: int, shape: str) -> None:
        self.stages: list[dict[str, Any]] = [{"name": f"S{number}"} for number in range(1, stages + 1)]
        self.jobs: list[dict[str, Any]] = [{"id": f"J{number}", "times": row} for number, row in enumerate(times, 1)]
        self.document: dict[str, Any] = {"stages": self.stages, "jobs": self.jobs}
        self.shape = shape

    def set_machines(self, machines: Sequence[object]) -> None:
        for stage, its in zip(self.stages, machines, strict=True):
            stage["machines"] = its

    def set_due_dates(self, dates: Numbers) -> None:
        self.document["objective"] = "tardiness"
        self.shape += "; due dates, so the aim is tardiness"
        for job, due in zip(self.jobs, dates, strict=True):
            job["due"] = due

    def set_setups(self, rows: Sequence[Line]) -> None:
        """`rows` hold a matrix for each stage: a row is the job before, and a column the job after."""
        names = [job["id"] for job in self.jobs]
        self.shape += "; setup times, so each job is a family, and changeovers are done ahead"
        for job in self.jobs:
            job["family"] = job["id"]
        for index, stage in enumerate(self.stages):
            matrix = rows[index * len(names) : (index + 1) * len(names)]
            pairs = [
                (old, new, time)
                for old, row in zip(names, matrix, strict=True)
                for new, time in zip(names, row.numbers(len(names), "setup times, one for each job"), strict=True)
                if time and old != new
            ]
            stage["changeover"] = {"pairs": pairs, "ahead": True}
