"""Workbooks that openpyxl cannot read: .xls, .xlsb, .ods and strict .xlsx, through python-calamine.

Ordinary .xlsx files stay with openpyxl, because calamine gives a formula's error, and a formula without a result, as an
empty cell, and knows nothing of hidden rows. It also allocates the whole rectangle between a sheet's corner cells, and
aborts the process if it cannot. So it runs in a process of its own, in `calamine_process`.
"""

import pickle
import re
import subprocess
import sys
from datetime import date, datetime, time, timedelta
from typing import Any

from ....shop.errors import InputError
from .archive import ZIP, archive_part, archive_parts, damaged
from .grid import MAX_CELLS, Cell, Sheet, fill_merged, require_room, tidy

_SECONDS = 60
_ERROR_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a]"
_ERROR_IN_XLS = re.compile(
    rb"\x05\x02\x08\x00.{6}%s\x01|\x06\x00.{8}\x02\x00%s\x00\x00\x00\xff\xff" % (_ERROR_CODE, _ERROR_CODE), re.DOTALL
)
_ERROR_IN_XLSB = re.compile(
    rb"(\x03\x09|\x0b[\x13-\x7f]).\x00\x00\x00..\x00[\x00\x01][\x07\x0f\x17\x1d\x24\x2a]", re.DOTALL
)
_ERROR_IN_XML = re.compile(rb"""\st=["']e["']|value-type=["']error["']""")


def is_other_workbook(data: bytes, filename: str) -> bool:
    if not data.startswith(ZIP):
        return True
    parts = archive_parts(data, filename)
    if "xl/workbook.xml" in parts:
        return b"purl.oclc.org/ooxml/spreadsheetml" in archive_part(data, "xl/workbook.xml", filename)
    return "content.xml" in parts or "xl/workbook.bin" in parts


class OtherWorkbook:
    """`names` are all the sheets' in order, and `visible` those that are not hidden."""

    def __init__(self, data: bytes, filename: str) -> None:
        self._filename = filename
        self._sheets = _read_apart(data, filename)
        self._hides_errors = _holds_errors(data, filename)
        self.names = list(self._sheets)
        self.visible = [name for name, (is_visible, _, _) in self._sheets.items() if is_visible]
        if not self.names:
            raise InputError(f"{filename}: the workbook has no sheets.")

    def sheet(self, name: str) -> Sheet:
        place = f'{self._filename}, sheet "{name}"'
        _, values, merged = self._sheets[name]
        require_room(sum(map(len, values.values())), place)
        rows = {
            number: filled
            for number, row in values.items()
            if (filled := {column: cell for column, value in row.items() if (cell := _cell(value)) != ""})
        }
        fill_merged(rows, merged, place)
        return Sheet(place, rows, hides_errors=self._hides_errors)


def _read_apart(data: bytes, filename: str) -> dict[str, Any]:
    command = [sys.executable, "-P", "-m", f"{__package__}.calamine_process", str(MAX_CELLS)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=_SECONDS, check=True)
    except subprocess.SubprocessError as error:
        raise damaged(filename) from error
    return dict(pickle.loads(done.stdout))


def _holds_errors(data: bytes, filename: str) -> bool:
    if not data.startswith(ZIP):
        return bool(_ERROR_IN_XLS.search(data))
    parts = (name for name in archive_parts(data, filename) if name.startswith(("xl/worksheets/", "content.xml")))
    return any(
        (_ERROR_IN_XLSB if name.endswith(".bin") else _ERROR_IN_XML).search(archive_part(data, name, filename))
        for name in parts
    )


def _cell(value: Any) -> Cell:
    match value:
        case str():
            return tidy(value)
        case bool():
            return str(value).upper()
        case float() if value.is_integer() and abs(value) < 1e15:
            return int(value)
        case time():
            return datetime.combine(date.min, value) - datetime.min
        case datetime():
            return (min(value, datetime(9999, 12, 31)) + timedelta(seconds=0.5)).replace(microsecond=0)
    cell: Cell = value
    return cell
