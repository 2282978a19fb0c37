"""A result as one HTML file that needs nothing else: the dashboard's chart, and a work list for each machine."""

import json
import posixpath
import re
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from ...shop.schedule import Operation, Result
from ...shop.ticks import show
from .chart_data import downtime_row, job_data, operation_row, shop_data, units
from .figures import Disruption, disruptions, headlines, late_jobs, stage_use
from .lanes import Lane, Lanes
from .wording import counted, describe, printable, signed

_IMPORT = re.compile(r'^import [^;]* from "([\w./-]+\.js)";\n', re.MULTILINE)


def report_html(result: Result) -> str:
    lanes, found = Lanes(result), disruptions(result)
    script = "".join(_modules("report/report.js", set()))
    style = "".join(_static(name) for name in ("base/theme.css", "gantt/gantt.css", "report/report.css"))
    return Template(_static("report/report.html")).substitute(
        policy=f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; img-src data:",
        style=style,
        headlines="".join(_headline(*line) for line in headlines(result)),
        sections=_disruptions(result, found) + _stages(result) + _late(result) + _notes(result),
        work_lists="".join(_work_lists(result, lanes)),
        # Nothing in a name can close the script element once no "<" is left.
        data=json.dumps(_data(result, lanes, found), separators=(",", ":")).replace("<", "\\u003c"),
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


def _data(result: Result, lanes: Lanes, found: list[Disruption]) -> dict[str, Any]:
    """Disruption number n lies between plans n and n + 1."""
    return {
        "shop": shop_data(result.shop),
        "jobs": [job_data(outcome) for outcome in result.jobs],
        "done": [operation_row(operation) for operation in result.operations],
        "planned": [operation_row(operation) for operation in sorted(lanes.planned, key=lambda each: each.start)],
        "lost": [operation_row(operation) for operation in result.interrupted],
        "down": [downtime_row(downtime) for downtime in result.downtimes],
        "orders": [{"at": units(order.at), "text": describe(order, result.shop.calendar)} for order in lanes.orders],
        "disruptions": [disruption.what for disruption in found],
        "plans": [
            {
                "at": units(replan.at),
                "makespan": units(replan.planned_makespan),
                "moved": replan.moved,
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
            f"{show(disruption.before.planned_makespan)} → {show(disruption.after.planned_makespan)}",
            signed(disruption.cost),
            f"{disruption.after.moved:,}",
            f'<button data-disruption="{number}">Before and after</button>' if _kept(disruption) else "",
        )
        for number, disruption in enumerate(found)
    ]
    table = _table(("At", "What happened", "Makespan", "Cost", "Moved", "Chart"), rows)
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
    when = result.shop.calendar.show
    rows = [
        (_text(late.job.id), when(late.job.due or 0), when(late.finish or 0), show(late.lateness))
        for late in late_jobs(result)
    ]
    return _section("late", "Late jobs", _table(("Job", "Due", "Finish", "Late by"), rows)) if rows else ""


def _notes(result: Result) -> str:
    notes = "".join(f"<li>{_text(note)}" for note in result.notes)
    return _section("notes", "Notes", f"<ul>{notes}</ul>") if notes else ""


def _work_lists(result: Result, lanes: Lanes) -> Iterator[str]:
    for stage, members in lanes.by_stage:
        for lane in members:
            title = (
                f"<h3>{_text(lane.machine)}</h3><p>{_text(stage)} · {counted(len(lane.operations), 'operation')}</p>"
            )
            table = _table(("Job", "Start", "End", "Notes", "Done"), _work_rows(result, lanes, lane))
            yield f'<section class="card work-list"><header>{title}</header><div class="rows">{table}</div></section>'


def _work_rows(result: Result, lanes: Lanes, lane: Lane) -> Iterator[tuple[str, ...]]:
    when = result.shop.calendar.show

    def notes(operation: Operation) -> Iterator[str]:
        if operation in lanes.planned:
            yield "planned"
        if operation.changeover:
            yield f"changeover {show(operation.changeover)}"
        if operation.pauses:
            yield f"pauses at {when(operation.pauses[0][0])}"
        if operation.job in lanes.late:
            yield "late"

    noted = [(each, ", ".join(notes(each))) for each in lane.operations]
    noted += [(each, "lost to a breakdown") for each in lane.lost]
    for operation, note in sorted(noted, key=lambda pair: pair[0].start):
        yield _text(operation.job), when(operation.start), when(operation.end), note, ""
