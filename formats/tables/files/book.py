"""A file as sheets, whether it is a workbook or text, and the choice of the sheet that holds the jobs."""

from collections.abc import Iterator
from pathlib import PurePath
from typing import TYPE_CHECKING

from ....shop.errors import InputError, suggestion
from ....shop.validation import require_size
from ..words.vocabulary import SHEETS, SheetKind, Spellings
from .delimited import read_delimited
from .grid import Sheet, tidy
from .text import decode, encoding_of

if TYPE_CHECKING:
    from .xlsx import Workbook

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


class Book:
    """Text is a book of one sheet, whose name is empty."""

    def __init__(self, data: bytes, filename: str, encoding: str | None) -> None:
        require_size(len(data), filename)
        self.filename = filename
        self.remarks: list[str] = []
        self._read: dict[str, Sheet] = {}
        self._workbook: Workbook | None = None
        if not data:
            raise InputError(f"{filename}: the file is empty.")
        if data.startswith(_OLD_OFFICE):
            raise InputError(
                f"{filename}: this is an old Excel file (.xls), or one with a password. "
                "Save it as an Excel workbook (.xlsx) without a password, or as CSV."
            )
        if data.startswith(_ZIP) or PurePath(filename).suffix.lower() in (".xlsx", ".xlsm", ".ods"):
            from . import xlsx  # openpyxl takes longer to import than most CSV files take to read.

            self._workbook = xlsx.Workbook(data, filename)
        else:
            self._read[""] = self._text(data, encoding)
        self.names = self._workbook.names if self._workbook else [""]
        self.visible = self._workbook.visible if self._workbook else [""]

    def _text(self, data: bytes, encoding: str | None) -> Sheet:
        encoding = encoding or encoding_of(data)
        text = decode(data, self.filename, encoding)
        if text.lstrip()[:15].lower().startswith(("<html", "<!doctype", "<?xml", "<table", "%pdf")):
            raise InputError(f"{self.filename}: this is a page or a document, not a table. Save it as .xlsx or as CSV.")
        if not encoding.upper().startswith("UTF"):
            self.remarks.append(f"read as {encoding}")
        return read_delimited(text, self.filename)

    def sheet(self, name: str) -> Sheet:
        if self._workbook and name not in self._read:
            self._read[name] = self._workbook.sheet(name)
        return self._read[name]

    def named(self, kind: SheetKind) -> list[str]:
        return [name for name in self.names if SHEETS.get(name) == kind]

    def filled(self, kind: SheetKind) -> Iterator[Sheet]:
        return (sheet for name in self.named(kind) if (sheet := self.sheet(name)).rows)

    def find(self, text: str) -> str | None:
        return Spellings(self.names).find(text) if self._workbook else None

    def for_jobs(self, wanted: str | None) -> list[str]:
        """The sheets that may hold the jobs, the likeliest first. `wanted` is a name, or else a number from 1."""
        if wanted is None:
            likelihood = {"jobs": 0, None: 1}
            return sorted(self.visible or self.names, key=lambda name: likelihood.get(SHEETS.get(name), 2))
        by_number = {str(number): name for number, name in enumerate(self.names, 1)}
        if (name := self.find(tidy(wanted)) or by_number.get(tidy(wanted))) is not None:
            return [name]
        if not self._workbook:
            raise InputError(f"--sheet {wanted}: {self.filename} is not a workbook, and has no sheets.")
        raise InputError(
            f'--sheet: {self.filename} has no sheet "{wanted}". {suggestion(wanted, self.names)} '
            f"Or give a number from 1 to {len(self.names)}."
        )

    def position(self, name: str) -> list[str]:
        """A remark on which sheet was read, if there was a choice."""
        return [f"sheet {self.names.index(name) + 1} of {len(self.names)} ('{name}')"] if len(self.names) > 1 else []
