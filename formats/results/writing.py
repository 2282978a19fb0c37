"""Writes a result to a file, whose kind is told by its extension."""

import os
from collections.abc import Callable
from pathlib import Path

from ...shop.errors import InputError
from ...shop.schedule import Result
from ..charts.periods import WorkPeriod
from ..exact_json import dumps
from ..files import write_file
from .result_csv import result_to_csv
from .result_json import result_to_json


def write_result(result: Result, path: Path, period: WorkPeriod | None = None) -> None:
    """A `period` is what the work lists of a report or a workbook cover. Without one, they have all the work."""
    require_writable(path)
    write_file(path, result_bytes(result, path.suffix, period))


def result_bytes(result: Result, extension: str, period: WorkPeriod | None = None) -> bytes:
    return _WRITERS[extension.lower()](result, period)


def require_writable(path: Path) -> None:
    """Refuse a path that cannot take a result, before any work has gone into one."""
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: the extension says what kind of file to write. Use one of {', '.join(_WRITERS)}.")
    folder = Path(os.path.realpath(path)).parent
    if os.path.isdir(path):
        raise InputError(f"{path}: this is a folder. Name a file.")
    if not os.path.isdir(folder):
        raise InputError(f"{path}: there is no folder {path.parent}. Create it first.")
    if not os.access(folder, os.W_OK | os.X_OK) or (os.path.exists(path) and not os.access(path, os.W_OK)):
        raise InputError(f"{path}: you may not write there. Choose another place.")


def _json(result: Result, _: WorkPeriod | None) -> bytes:
    return f"{dumps(result_to_json(result), indent=True)}\n".encode()


def _workbook(result: Result, period: WorkPeriod | None) -> bytes:
    from ..tables.workbooks.result_writing import write_workbook

    return write_workbook(result, period)


def _report(result: Result, period: WorkPeriod | None) -> bytes:
    from ..charts.report import report_html

    return report_html(result, period).encode()


def _chart(result: Result, _: WorkPeriod | None) -> bytes:
    from ..charts.svg import gantt_svg

    return gantt_svg(result).encode()


_WRITERS: dict[str, Callable[[Result, WorkPeriod | None], bytes]] = {
    ".json": _json,
    ".csv": lambda result, _: result_to_csv(result),
    ".xlsx": _workbook,
    ".html": _report,
    ".svg": _chart,
}
