"""Instance files that hold a matrix of times.

With the counts of jobs and of stages on a line each, a row is a job:

- Taillard: only the rows.
- Naderi: first the machines of each stage.
- Vallada: first the due date of each job.
- Ruiz: after the rows, a matrix of setup times for each stage.

With both counts on one line, a row is a stage, unless only a row for each job fits:

- Taillard's own files: only the rows.
- Carlier and Néron: first the machines of each stage.
"""

from ...shop.errors import InputError
from .lines import Instance, Line, Numbers, Size

_USUAL_MACHINES = 10


def from_job_rows(size: Size, rows: list[Line], where: str, machines_told: bool) -> Instance:
    """`machines_told` is whether the user gave the machines, and so vouches that the file has none."""
    jobs, stages = size
    if len(rows) == jobs + 1:
        times = _job_rows(size, rows[1:])
        if _holds_due_dates(size, rows[0]):
            instance = Instance(times, stages, "a row for each job")
            instance.set_due_dates(rows[0].numbers(jobs, "due dates, one for each job", signed=True))
        else:
            instance = Instance(times, stages, "machines for each stage, then a row for each job")
            instance.set_machines(_machine_counts(size, rows[0]))
        return instance
    if len(rows) not in (jobs, jobs * (stages + 1)):
        raise _cut_short(size, rows, jobs, "job", where)
    times = _job_rows(size, rows[:jobs])
    instance = Instance(times, stages, "a row for each job")
    if len(rows) > jobs:
        instance.set_setups(rows[jobs:])
    elif not machines_told and _begins_with_counts(times):
        raise InputError(
            f"{rows[0].place}: these look like counts of machines, but then only {jobs - 1} of {jobs} jobs follow. "
            "See if a row is lost. If they are a job's times, say --machines 1."
        )
    return instance


def from_rows_that_fit(size: Size, rows: list[Line], where: str) -> Instance:
    """A square matrix without machines is refused: it may as well be a file with machines that has lost a row."""
    jobs, stages = size
    widths = {row.width for row in rows}
    if jobs != stages and (len(rows), widths) == (stages, {jobs}):
        return from_stage_rows(size, rows)
    if jobs != stages and (len(rows), widths) == (jobs, {stages}):
        return Instance(_job_rows(size, rows), stages, "a row for each job")
    if len(rows) != stages + 1:
        raise _cut_short(size, rows, stages, "stage", where)
    machines = _machine_counts(size, rows[0])
    instance = from_stage_rows(size, rows[1:])
    instance.set_machines(machines)
    instance.shape = f"machines for each stage, then {instance.shape}"
    return instance


def from_stage_rows(size: Size, rows: list[Line]) -> Instance:
    times = zip(*(row.numbers(size.jobs, "times, one for each job") for row in rows), strict=True)
    return Instance(list(times), size.stages, "a row for each stage")


def _job_rows(size: Size, rows: list[Line]) -> list[Numbers]:
    return [row.numbers(size.stages, "times, one for each stage") for row in rows]


def _machine_counts(size: Size, line: Line) -> list[int]:
    return line.counts(size.stages, "counts of machines, one for each stage")


def _holds_due_dates(size: Size, line: Line) -> bool:
    """With as many jobs as stages, only the values tell: no stage has far more machines than there are jobs."""
    if line.width != size.jobs:
        return False
    if size.jobs != size.stages:
        return True
    largest = max(line.numbers(size.jobs, "counts of machines, or due dates", signed=True))
    return largest > max(size.jobs, 2 * _USUAL_MACHINES)


def _begins_with_counts(rows: list[Numbers]) -> bool:
    """Whether the first row is of small whole numbers, far below the times in the others."""
    if len(rows) < 5:
        return False
    first, *others = rows
    totals = sorted(map(sum, others))
    are_counts = len(first) > 1 and all(isinstance(each, int) and 0 < each <= _USUAL_MACHINES for each in first)
    return are_counts and sum(first) < totals[0] and 4 * sum(first) < totals[len(totals) // 2]


def _cut_short(size: Size, rows: list[Line], expected: int, each: str, where: str) -> InputError:
    return InputError(
        f"{where}: {size.jobs} jobs and {size.stages} stages need a line of machine counts and then {expected} rows, "
        f"one for each {each}, but {len(rows)} lines follow. Mend the counts, or see if the file is cut short."
    )
