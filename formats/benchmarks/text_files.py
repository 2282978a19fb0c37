"""Tells the shapes of instance files apart, and picks one instance from a file that holds several."""

import re
from typing import Any

from ...shop.errors import InputError, suggestion
from ...shop.validation import MAX_JOBS, require_at_most
from ..questions import Question, Unsure, answer
from .flexible import from_operations, holds_operations
from .lines import Instance, Line, Size
from .matrices import from_job_rows, from_rows_that_fit, from_stage_rows
from .pairs import from_pairs, holds_pairs

_COUNTS = re.compile(r"\s*+[0-9]++(?:[^\S\r\n]++[0-9]++(?:[^\S\r\n]++[0-9.]++)?)?[^\S\r\n]*+(?:[\r\n]|\Z)")
_TAILLARD = re.compile(r"\s*+(?:number|nb) of jobs\s*+,\s*+(?:number|nb) of machines\s*+,.*seed", re.IGNORECASE)
_OR_LIBRARY = re.compile(r"^[ \t#]*+instance[ \t]++(\S++)[ \t\r]*+$", re.IGNORECASE | re.MULTILINE)
_RULE = re.compile(r"^[ \t#]*+\+{5}", re.MULTILINE)
_NUMBERS = re.compile(r"[\s0-9.]++")
_OFFERED = 40


def is_benchmark(text: str, name: str) -> bool:
    """A table begins with a header. These files begin with counts, or have the headings of a known collection."""
    if name.lower().endswith(".fjs") or _TAILLARD.match(text) or (_RULE.search(text) and _OR_LIBRARY.search(text)):
        return True
    if not (counts := _COUNTS.match(text)):
        return False
    words = counts[0].split()
    return len(words) < 3 or (len(words[0]) < 9 and holds_operations(int(words[0]), _lines(text, name)[1:]))


def benchmark_to_json(text: str, where: str, machines_told: bool, wanted: str | None) -> tuple[dict[str, Any], str]:
    """The scenario, and in which shape it was found. `wanted` is an instance's name or number.

    Where the file states no machines, as Taillard's do, the stages have none yet. `machines_told` is whether
    the user gave them, and so vouches that the file has none.
    """
    instances = _instances(_lines(text, where))
    name = _choose(list(instances), wanted, where)
    lines = instances[name]
    instance = _taillard(lines) if _TAILLARD.match(text) else _from_counts(lines, where, machines_told)
    chosen = f"instance {name}; " if len(instances) > 1 else ""
    return instance.document, f"{chosen}{len(instance.jobs)} jobs; {len(instance.stages)} stages; {instance.shape}"


def _lines(text: str, where: str) -> list[Line]:
    return [Line(f"{where}, line {number}", line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]


def _instances(lines: list[Line]) -> dict[str, list[Line]]:
    """Each instance's lines, by its name, or else its number. Of OR-Library's, only the lines of numbers are kept."""
    found: dict[str, list[Line]] = {}
    if _TAILLARD.match(lines[0].text):
        for line in lines:
            if _TAILLARD.match(line.text):
                current = found[str(len(found) + 1)] = []
            current.append(line)
        return found
    current = []
    for line in lines:
        if heading := _OR_LIBRARY.match(line.text):
            current = found[heading[1]] = []
        elif _NUMBERS.fullmatch(line.text):
            current.append(line)
    return found or {"1": lines}


def _choose(names: list[str], wanted: str | None, where: str) -> str:
    if wanted is None:
        if len(names) == 1:
            return names[0]
        answers = tuple(answer(f"instance {name}", instance=name) for name in names[:_OFFERED])
        raise Unsure(Question(f"{where}: it holds {len(names)} instances. Which one?", answers, "instance"))
    known = {str(number): name for number, name in enumerate(names, 1)} | {name.casefold(): name for name in names}
    if wanted.casefold() not in known:
        raise InputError(f'--instance: {where} has no instance "{wanted}". {suggestion(wanted, names)}')
    return known[wanted.casefold()]


def _taillard(lines: list[Line]) -> Instance:
    """A heading; the counts, a seed and two bounds; another heading; and a row for each stage."""
    heading = lines[0]
    if any(line.text.strip().lower() == "machines" for line in lines):
        raise InputError(f"{heading.place}: each job has its own order of machines, so this is a job shop.")
    rows = [line for line in lines if not line.text.lstrip()[0].isalpha()]
    if not rows:
        raise InputError(f"{heading.place}: no counts follow this heading. Is the file cut short?")
    size = _size(rows.pop(0))
    if len(rows) != size.stages:
        raise InputError(
            f"{heading.place}: {size.stages} machines need a row of times each, but {len(rows)} follow. "
            "See if the file is cut short."
        )
    return from_stage_rows(size, rows)


def _from_counts(lines: list[Line], where: str, machines_told: bool) -> Instance:
    if not lines:
        raise InputError(f"{where}: the instance holds no numbers. Is the file cut short?")
    first, *rows = lines
    if first.width == 1:
        if not rows:
            raise InputError(f"{where}: it ends after the count of jobs. Is the file cut short?")
        size = Size(*first.counts(1, "count of jobs"), *rows[0].counts(1, "count of stages"))
        size.require_within_limits(where)
        return from_job_rows(size, rows[1:], where, machines_told)
    jobs = first.whole(first.numbers(first.width, "counts")[0], "a count of jobs")
    require_at_most(jobs, MAX_JOBS, "jobs", where)
    if first.width > 2 or where.lower().endswith(".fjs"):
        return from_operations(jobs, rows, where)
    size = _size(first)
    if holds_pairs(size, rows):
        return from_pairs(size, rows, where)
    try:
        return from_rows_that_fit(size, rows, where)
    except InputError:
        if holds_operations(jobs, rows):
            return from_operations(jobs, rows, where)
        raise


def _size(line: Line) -> Size:
    """The counts of jobs and stages that a line begins with."""
    size = Size(*Line(line.place, " ".join(line.text.split()[:2])).counts(2, "counts of jobs and stages"))
    size.require_within_limits(line.place)
    return size
