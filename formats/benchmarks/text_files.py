"""The research community's text files, as the scenario JSON that says the same.

Three shapes are known:

- Naderi: jobs; stages; the machines of each stage; a row for each job.
- Taillard: jobs; stages; a row for each job.
- Carlier and Néron: jobs and stages on one line; the machines of each stage; a row for each stage.
"""

import re
from decimal import Decimal
from typing import Any, NamedTuple

from ...shop.errors import InputError
from ...shop.validation import MAX_JOBS, MAX_STAGES, require_at_most
from ..json_values import quoted

_OPENING = re.compile(r"\s*+[0-9]++(?:[^\S\r\n]++[0-9]++)?[^\S\r\n]*+(?:[\r\n]|\Z)")
_NUMBER = re.compile(r"[0-9]++\.?[0-9]*+|\.[0-9]+")
_PLAIN_DIGITS = 18
_USUAL_MACHINES = 10


class _Line(NamedTuple):
    place: str
    text: str


def is_benchmark(text: str) -> bool:
    """A table begins with a header, and these files with one or two counts."""
    return _OPENING.match(text) is not None


def benchmark_to_json(text: str, where: str, machines_told: bool) -> tuple[dict[str, Any], str]:
    """The scenario, and in which shape it was found. Stages are named S1, S2, … and jobs J1, J2, …

    Where the file states no machines, as Taillard's do, the stages have none yet. `machines_told` is whether
    the user gave them, and so vouches that the file has none.
    """
    lines = [_Line(f"{where}, line {n}", line) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
    by_stage = len(lines[0].text.split()) == 2
    if by_stage:
        (jobs, stages), rows = _counts(lines[0], 2, "counts of jobs and stages"), lines[1:]
    elif len(lines) > 1:
        [jobs], [stages] = _counts(lines[0], 1, "count of jobs"), _counts(lines[1], 1, "count of stages")
        rows = lines[2:]
    else:
        raise InputError(f"{where}: it ends after the count of jobs. Is the file cut short?")
    require_at_most(jobs, MAX_JOBS, "jobs", where)
    require_at_most(stages, MAX_STAGES, "stages", where)

    expected, each = (stages, "stage") if by_stage else (jobs, "job")
    machines: list[dict[str, int]]
    if len(rows) == expected + 1:
        counts = _counts(rows.pop(0), stages, "counts of machines, one for each stage")
        machines = [{"machines": count} for count in counts]
        shape = f"machines for each stage, then a row for each {each}"
    elif len(rows) == expected and not by_stage:
        machines, shape = [{}] * stages, "a row for each job, and no counts of machines"
    else:
        raise InputError(
            f"{where}: {jobs} jobs and {stages} stages need a line of machine counts and then {expected} rows, one for "
            f"each {each}, but {len(rows)} lines follow. Mend the counts, or see if the file is cut short."
        )
    if by_stage:
        times = list(zip(*(_numbers(row, jobs, "times, one for each job") for row in rows), strict=True))
    else:
        times = [_numbers(row, stages, "times, one for each stage") for row in rows]
    if {} in machines and not machines_told and _begins_with_counts(times):
        raise InputError(
            f"{rows[0].place}: these look like counts of machines, but then only {jobs - 1} of {jobs} jobs follow. "
            "See if a row is lost. If they are a job's times, say --machines 1."
        )
    document = {
        "stages": [{"name": f"S{number}", **stated} for number, stated in enumerate(machines, 1)],
        "jobs": [{"id": f"J{number}", "times": row} for number, row in enumerate(times, 1)],
    }
    return document, f"{jobs} jobs; {stages} stages; {shape}"


def _begins_with_counts(rows: list[tuple[int | Decimal, ...]]) -> bool:
    """Whether the first row is of small whole numbers, far below the times in the others."""
    if len(rows) < 5:
        return False
    first, *others = rows
    totals = sorted(map(sum, others))
    are_counts = len(first) > 1 and all(isinstance(each, int) and 0 < each <= _USUAL_MACHINES for each in first)
    return are_counts and sum(first) < totals[0] and 4 * sum(first) < totals[len(totals) // 2]


def _numbers(line: _Line, count: int, what: str) -> tuple[int | Decimal, ...]:
    words = line.text.split()
    if len(words) != count:
        raise InputError(f"{line.place}: expected {count} {what}, but found {len(words)}.")
    return tuple(
        int(word) if word.isdecimal() and len(word) <= _PLAIN_DIGITS else _fraction(word, line) for word in words
    )


def _fraction(word: str, line: _Line) -> Decimal:
    if not _NUMBER.fullmatch(word):
        cause = "is negative" if _NUMBER.fullmatch(word.removeprefix("-")) else "is not a number"
        raise InputError(f"{line.place}: {quoted(word)} {cause}. Write one like 12 or 12.5.")
    return Decimal(word)


def _counts(line: _Line, count: int, what: str) -> list[int]:
    numbers = _numbers(line, count, what)
    for number in numbers:
        if not isinstance(number, int):
            raise InputError(f"{line.place}: expected {what}, but {quoted(number)} is not a count within the limits.")
    return [int(number) for number in numbers]
