"""Holds the result of a shop on the real clock against what its floor reported."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from ..events import Done, Event, Report, Start, Undo
from ..ticks import Time, show
from .jobs import Attempt

E = TypeVar("E", bound=Event)


def standing(events: Iterable[E], reports: Sequence[Report]) -> list[E]:
    """The events that no `undo` has taken back. An `undo` may itself be taken back."""
    undone: set[str | None] = set()
    for report in reversed(reports):
        if isinstance(report, Undo) and report.id not in undone:
            undone.add(report.event)
    return [event for event in events if event.id not in undone]


def report_faults(attempts: Sequence[Attempt], reports: Sequence[Report], complete: bool) -> Iterator[str]:
    """Marks each attempt with the reports that tell of it. A report on one job of a batch tells of them all."""
    batches: defaultdict[tuple[str, Time, Time], list[Attempt]] = defaultdict(list)
    for attempt in sorted(attempts, key=lambda each: (each.entry.start, each.entry.end)):
        batches[attempt.entry.machine, attempt.entry.start, attempt.entry.end].append(attempt)
    by_job: defaultdict[tuple[str, str | None], list[list[Attempt]]] = defaultdict(list)
    by_start: defaultdict[tuple[str, Time], list[Attempt]] = defaultdict(list)
    for (machine, start, _), batch in batches.items():
        by_start[machine, start] += batch
        for job in (None, *(attempt.entry.job for attempt in batch)):
            by_job[machine, job].append(batch)

    latest_start: dict[Attempt, Start] = {}
    reports = standing(reports, reports)
    ends = {(report.machine, _when(report)) for report in reports if isinstance(report, Done)}
    for report in reports:
        if isinstance(report, Done):
            yield from _match_done(report, by_job[report.machine, report.job])
        elif isinstance(report, Start):
            unended = (batch for batch in by_job[report.machine, report.job] if not _is_over(batch[0], report, ends))
            found = next(unended, [])
            taken_out_later = (it for it in by_start[report.machine, _when(report)] if it.entry.end > report.at)
            latest_start |= dict.fromkeys((*found, *taken_out_later), report)
            if complete and not found:
                yield f"{report.machine} reported {report.job} started at {show(_when(report))}, but it is not there."
    for attempt, report in latest_start.items():
        attempt.vouched_at = report.at
        if attempt.entry.start != _when(report):
            yield f"{attempt}: the floor reported its start at {show(_when(report))}."
    for attempt in attempts:
        if attempt.done_at is None and not attempt.lost:
            yield f"{attempt}: the floor did not report it done at {show(attempt.entry.end)}."


def _match_done(report: Done, batches: Iterable[list[Attempt]]) -> Iterator[str]:
    ending = (batch for batch in batches if batch[0].entry.end == _when(report))
    for batch in sorted(ending, key=lambda batch: (batch[0].done_at is not None, batch[0].lost)):
        if batch[0].done_at is None or (len(batch) > 1 and _takes_no_time(batch[0], report)):
            for attempt in batch:
                attempt.done_at = report.at
            return
    job = report.job or "its operation"
    yield f"{report.machine} reported {job} done at {show(_when(report))}, but no such operation ends then."


def _is_over(attempt: Attempt, report: Start, reported_ends: set[tuple[str, Time]]) -> bool:
    """Whether it had ended when the start was reported. Reports are matched in the order in which they came."""
    entry = attempt.entry
    is_broken_off = attempt.lost and (entry.machine, entry.end) not in reported_ends  # and not reworked once done
    was_lost = is_broken_off and entry.end <= report.at and entry.start != _when(report)
    return (attempt.done_at is not None and not _takes_no_time(attempt, report)) or was_lost


def _takes_no_time(attempt: Attempt, report: Start | Done) -> bool:
    """Several such operations in a row look like one batch."""
    return attempt.entry.start == attempt.entry.end == _when(report)


def _when(report: Start | Done) -> Time:
    return report.at if report.when is None else report.when
