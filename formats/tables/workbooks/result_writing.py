"""A result as a workbook: a summary, the jobs, and a work list for each machine.

The work lists are the only place that states the operations, so what is checked is what hangs on the machines.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal

from ....shop.calendar import Calendar
from ....shop.model import Shop
from ....shop.schedule import JobOutcome, Operation, Result
from ....shop.ticks import NEVER, Time, to_number
from ...charts.periods import WorkPeriod
from .writer import Line, Value, WorkbookWriter

_MOST_WORK_LISTS = 250
"""With more machines than this, nobody would find a sheet, and each stage gets one list."""

_MOST_OWN_COLUMNS = 20
_OUR_HEADERS = {"job", "stage", "machine", "start", "end", "from", "to", "leaves", "held", "changeover", "status"}
_WAITS = "Waits gone over"
PAUSES, PLAN_BEGINS, LEFT_OUT = "Pauses", "Plan begins", "Operations outside the period"
OBJECTIVE_BOUND = "Lower bound of the objective"
INTERRUPTED, PLANNED = "interrupted", "planned"
WAIT_HEADER, PIN_HEADER = ("Job", "Stage", "Over By"), ("Machine", "Job", "Lapsed At")
FIGURES = {
    "Makespan": "makespan",
    "Lower bound": "lower_bound",
    "Weighted tardiness": "tardiness",
    "Weighted flow time": "flow_time",
}


def write_workbook(result: Result, period: WorkPeriod | None = None) -> bytes:
    """With a `period`, the work lists hold the work that touches it, and also what is only planned."""
    shop, calendar = result.shop, result.shop.calendar
    work: list[tuple[Operation, str | None]] = [(each, None) for each in result.operations]
    work += [(each, INTERRUPTED) for each in result.interrupted]
    summary = list(_summary(result))
    if period:
        begins, ends = period.span
        past = len(work)
        work += [(each, PLANNED) for each in period.planned]
        work = [(each, status) for each, status in work if each.start < ends and (each.leaves or each.end) > begins]
        summary += [
            Line([f"Work lists {word}", _instant(at, calendar)])
            for word, at in (("from", begins), ("until", ends))
            if 0 < at < NEVER
        ]
        if left_out := past - sum(status != PLANNED for _, status in work):
            summary.append(Line([LEFT_OUT, left_out]))
    places = {machine: place for place, machine in enumerate(shop.stage_of)}
    work.sort(key=lambda each: (places[each[0].machine], each[0].start))
    own = list(dict.fromkeys(header for each in result.jobs for header in each.job.info))[:_MOST_OWN_COLUMNS]

    writer, blocked = WorkbookWriter(), set(result.blocked)
    writer.add("Summary", ["Figure", "Value"], summary, is_form=True)
    header = ["Job", "Family", "Weight", "Release", "Due", "Finish", "Lateness", "Status", *map(_own_header, own)]
    writer.add("Jobs", header, [_job_line(each, calendar, each.job.id in blocked, own) for each in result.jobs])
    paused = (each for each, status in work if status != PLANNED)
    if pauses := [Line([*_names(each, shop), *_span(pause, calendar)]) for each in paused for pause in each.pauses]:
        writer.add(PAUSES, ["Job", "Stage", "Machine", *_span_header(calendar)], pauses)
    if waits := [Line([each.job, shop.stages[each.stage].name, to_number(each.by)]) for each in result.overdue_waits]:
        writer.add(_WAITS, [name.capitalize() for name in WAIT_HEADER], waits)
    if pins := [Line([each.machine, each.job, to_number(each.at)]) for each in result.lapsed_pins]:
        writer.add("Lapsed pins", [name.capitalize() for name in PIN_HEADER], pins)
    _add_work_lists(writer, result, work, own)
    return writer.finish()


def _add_work_lists(
    writer: WorkbookWriter, result: Result, work: list[tuple[Operation, str | None]], own: list[str]
) -> None:
    """Only a plan in which a job holds a machine has the column Leaves, and only a shop with batches has Batch."""
    shop, calendar = result.shop, result.shop.calendar
    by_machine = len(shop.stage_of) <= _MOST_WORK_LISTS
    lists: dict[str, list[Line]] = {name: [] for name in (shop.stage_of if by_machine else shop.stage_index)}
    jobs = {outcome.job.id: outcome.job for outcome in result.jobs}
    header = ["Job", "Stage", "Machine", *_span_header(calendar), "Changeover", "Family", "Status"]
    if any_held := any(each.leaves is not None for each, _ in work):
        header += ["Leaves", *[f"Held until ({calendar.unit}s)"] * bool(calendar.start)]
    if has_batches := any(stage.batch for stage in shop.stages):
        header.append("Batch")
    batches, last = Counter[str](), None
    for each, status in work:
        job = jobs[each.job]
        values = [*_names(each, shop), *_span((each.start, each.end), calendar), to_number(each.changeover) or None]
        values += [job.family, status or ("pauses" if each.pauses else None)]
        if any_held:
            values += [None] * (1 + bool(calendar.start)) if each.leaves is None else _span((each.leaves,), calendar)
        if has_batches:
            batches[each.machine] += last != (last := (each.machine, each.start))
            values.append(batches[each.machine] if shop.stages[each.stage].batch else None)
        line = Line([*values, *map(job.info.get, own)], "faint" if status == INTERRUPTED else None)
        lists[each.machine if by_machine else shop.stages[each.stage].name].append(line)
    for name, lines in lists.items():
        writer.add(name, [*header, *map(_own_header, own)], lines)


def _own_header(header: str) -> str:
    """An order's own column must not be read back as one of ours."""
    first_word = re.split(r"[\W_]+", header.strip().lower())[0]
    return f"Order's {header}" if first_word in _OUR_HEADERS else header


def _summary(result: Result) -> Iterator[Line]:
    calendar = result.shop.calendar
    yield Line(["Strategy", result.strategy])
    yield Line(["Objective", result.shop.objective])
    yield Line(["Unit of time", calendar.unit])
    if calendar.start:
        yield Line([PLAN_BEGINS, calendar.start])
        yield Line(["Last job ends", _instant(result.makespan, calendar)])
    if calendar.zone:
        yield Line(["Time zone", calendar.zone])
    for label, figure in FIGURES.items():
        yield Line([label, to_number(getattr(result, figure))])
    if result.objective_bound is not None:
        yield Line([OBJECTIVE_BOUND, to_number(result.objective_bound)])
    late = sum(1 for outcome in result.jobs if outcome.lateness)
    yield Line(["Jobs", len(result.jobs)])
    yield Line(["Late jobs", late], "alert" if late else None)
    yield Line(["Time in changeovers", to_number(sum(each.changeover for each in result.operations))])
    if result.interrupted:
        yield Line(["Interrupted operations", len(result.interrupted)])
    if result.overdue_waits:
        yield Line([_WAITS, len(result.overdue_waits)], "alert")
    if result.blocked:
        yield Line(["Jobs that no machine can take", len(result.blocked)], "alert")
    yield from (Line(["Note", note]) for note in result.notes)


def _job_line(outcome: JobOutcome, calendar: Calendar, is_blocked: bool, own: Sequence[str]) -> Line:
    job = outcome.job
    if outcome.cancelled or is_blocked:
        status = "cancelled" if outcome.cancelled else "blocked"
    elif outcome.finish is None:
        status = "unfinished" if any(job.times) else "no work"
    else:
        status = "late" if outcome.lateness else "done" if job.due is None else "on time"
    instants = (_instant(at, calendar) for at in (max(job.release, outcome.arrived), job.due, outcome.finish))
    values = [job.id, job.family, to_number(job.weight), *instants, to_number(outcome.lateness), status]
    return Line(
        [*values, *map(job.info.get, own)], {"late": "alert", "blocked": "alert", "cancelled": "faint"}.get(status)
    )


def _instant(at: Time | None, calendar: Calendar) -> datetime | int | Decimal | None:
    return None if at is None else calendar.moment_of(at) or to_number(at)


def _names(operation: Operation, shop: Shop) -> list[Value]:
    return [operation.job, shop.stages[operation.stage].name, operation.machine]


def _span_header(calendar: Calendar) -> list[str]:
    """Dates hold only seconds, so the exact times stand beside them."""
    return ["Start", "End", *(f"{end} ({calendar.unit}s)" for end in ("From", "To") if calendar.start)]


def _span(span: Sequence[Time], calendar: Calendar) -> list[Value]:
    return [*(calendar.moment_of(at) for at in span if calendar.start), *map(to_number, span)]
