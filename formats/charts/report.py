"""A result as one HTML file that needs nothing else: the dashboard's chart, and a work list for each machine."""

import json
import posixpath
import re
from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from ...shop.schedule import Operation, Result
from ...shop.ticks import NEVER
from .chart_data import operation_row, result_data, units
from .figures import Disruption, advice, disruptions, headlines, late_jobs, outstanding, stage_use
from .periods import WorkPeriod
from .wording import counted, printable

_IMPORT = re.compile(r'^import [^;]* from "([\w./-]+\.js)";\n', re.MULTILINE)


def report_html(result: Result, period: WorkPeriod | None = None) -> str:
    """The work lists cover the `period`, or else everything."""
    found, period = disruptions(result), period or WorkPeriod((0, NEVER), tuple(outstanding(result)))
    script = "".join(_modules("report/report.js", set()))
    style = "".join(_static(name) for name in ("base/theme.css", "gantt/gantt.css", "report/report.css"))
    return Template(_static("report/report.html")).substitute(
        policy=f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; img-src data:",
        style=style,
        headlines="".join(_headline(*line) for line in headlines(result)),
        sections=_disruptions(result, found) + _stages(result) + _late(result) + _notes(result),
        period=_period_words(result, period),
        work_lists="".join(_WorkLists(result, period).sections()),
        # Nothing in a name can close the script element once no "<" is left.
        data=json.dumps(_data(result, found), separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
    )


def _static(name: str) -> str:
    return (files(__package__) / "static" / name).read_text("utf-8")


def _modules(name: str, taken: set[str]) -> Iterator[str]:
    """A module's text after that of its imports. Joined, they are one module, so their top-level names differ."""
    if name not in taken:
        taken.add(name)
        source = _static(name)
        for imported in _IMPORT.findall(source):
            yield from _modules(posixpath.normpath(posixpath.join(posixpath.dirname(name), imported)), taken)
        yield _IMPORT.sub("", source)


def _digest(source: str) -> str:
    return f"'sha256-{b64encode(sha256(source.encode()).digest()).decode()}'"


def _data(result: Result, found: list[Disruption]) -> dict[str, Any]:
    """Disruption number n lies between plans n and n + 1."""
    return result_data(result) | {
        "disruptions": [disruption.what for disruption in found],
        "plans": [
            {
                "at": units(replan.at),
                "makespan": units(replan.planned_makespan),
                "moved": replan.moved,
                "blocked": replan.blocked,
                "operations": [operation_row(operation) for operation in replan.operations],
            }
            for replan in result.replans
        ],
    }


def _text(words: str) -> str:
    return escape(printable(words))


def _headline(label: str, value: str, remark: str) -> str:
    return (
        f'<div class="card figure"><dt>{label}</dt><dd class="value">{_text(value)}</dd><dd>{_text(remark)}</dd></div>'
    )


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are HTML."""
    head = "".join(f'<th scope="col">{heading}</th>' for heading in headings)
    body = "".join(f"<tr><td>{'<td>'.join(row)}\n" for row in rows)
    return f"<table><thead><tr>{head}</thead><tbody>{body}</tbody></table>"


def _section(name: str, title: str, content: str) -> str:
    body = f'<div class="rows">{content}</div>'
    return f'<section class="card" id="{name}"><header><h2>{title}</h2></header>{body}</section>'


def _disruptions(result: Result, found: list[Disruption]) -> str:
    rows = [
        (
            result.shop.calendar.show(disruption.after.at),
            _text(disruption.what),
            " → ".join(disruption.finishes(result.shop.calendar)),
            disruption.cost_in_words(result.shop.calendar),
            f"{disruption.after.moved:,}",
            f'<button data-disruption="{number}">Before and after</button>' if _kept(disruption) else "",
        )
        for number, disruption in enumerate(found)
    ]
    table = _table(("At", "What happened", "Finish", "Cost", "Moved", "Chart"), rows)
    return _section("disruptions", "Disruptions", table) if rows else ""


def _kept(disruption: Disruption) -> bool:
    """Only the latest plans keep their operations."""
    return bool(disruption.after.operations or disruption.before.operations)


def _stages(result: Result) -> str:
    use = stage_use(result)
    busiest = max(range(len(use)), key=use.__getitem__) if len(use) > 1 and any(use) else None
    rows = (
        (
            _text(stage.name) + (' <span class="tag warn">Bottleneck</span>' if place == busiest else ""),
            str(len(stage.machines)),
            f'<progress value="{use[place]:.3f}" aria-label="Use"></progress> {use[place]:.0%}',
        )
        for place, stage in enumerate(result.shop.stages)
    )
    return _section("stages", "Stages", _table(("Stage", "Machines", "Use"), rows))


def _late(result: Result) -> str:
    calendar = result.shop.calendar
    rows = [
        (
            _text(late.job.id),
            calendar.show_due(late.job.due or 0),
            calendar.show(late.finish or 0),
            calendar.show_duration(late.lateness),
        )
        for late in late_jobs(result)
    ]
    return _section("late", "Late jobs", _table(("Job", "Due", "Finish", "Late by"), rows)) if rows else ""


def _notes(result: Result) -> str:
    notes = "".join(f"<li>{_text(note)}" for note in (*result.notes, advice(result)) if note)
    return _section("notes", "Notes", f"<ul>{notes}</ul>") if notes else ""


def _period_words(result: Result, period: WorkPeriod) -> str:
    (start, end), show = period.span, result.shop.calendar.show
    if end < NEVER:
        return f" from {show(start)} to {show(end)}"
    return f" from {show(start)} on" if start > 0 else ""


class _WorkLists:
    """A table for each machine. It has a column for each of the order's own columns that its jobs fill."""

    def __init__(self, result: Result, period: WorkPeriod) -> None:
        self._shop, self._when = result.shop, _period_words(result, period)
        self._jobs = {outcome.job.id: outcome.job for outcome in result.jobs}
        self._late = {outcome.job.id for outcome in late_jobs(result)}
        self._late |= {each.job for each in period.planned if each.end > (self._jobs[each.job].due or NEVER)}
        self._rows: dict[str, list[tuple[Operation, str]]] = {machine: [] for machine in result.shop.stage_of}
        start, end = period.span
        for status, operations in (("", result.operations), ("lost", result.interrupted), ("planned", period.planned)):
            for operation in operations:
                if operation.start < end and operation.end > start:
                    self._rows[operation.machine].append((operation, status))

    def sections(self) -> Iterator[str]:
        for machine, rows in self._rows.items():
            stage = self._shop.stages[self._shop.stage_of[machine]].name
            count = counted(sum(status != "lost" for _, status in rows), "operation")
            title = f"<h3>{_text(machine)}</h3><p>{_text(stage)} · {count}{self._when}</p>"
            table = self._table(sorted(rows, key=lambda row: row[0].start))
            yield f'<section class="card work-list"><header>{title}</header><div class="rows">{table}</div></section>'

    def _table(self, rows: list[tuple[Operation, str]]) -> str:
        columns = list(dict.fromkeys(name for operation, _ in rows for name in self._jobs[operation.job].info))
        starts = Counter(operation.start for operation, _ in rows)
        show = self._shop.calendar.show
        cells = (
            (
                _text(operation.job),
                show(operation.start),
                show(operation.end) if operation.end < NEVER else "after a repair",
                ", ".join(self._remarks(operation, status, starts[operation.start])),
                *(_text(self._jobs[operation.job].info.get(name, "")) for name in columns),
                "",
            )
            for operation, status in rows
        )
        return _table(("Job", "Start", "End", "Remarks", *map(_text, columns), "Done"), cells)

    def _remarks(self, operation: Operation, status: str, batch_size: int) -> Iterator[str]:
        calendar = self._shop.calendar
        if status == "lost":
            yield "work lost"
            return
        if status:
            yield status
        if batch_size > 1:
            yield f"batch of {batch_size}"
        if operation.changeover:
            yield f"changeover {calendar.show_duration(operation.changeover)}"
        if operation.pauses:
            yield f"pauses at {calendar.show(operation.pauses[0][0])}"
        if operation.leaves and operation.leaves < NEVER:
            yield f"stays until {calendar.show(operation.leaves)}"
        if operation.job in self._late:
            yield "late"
