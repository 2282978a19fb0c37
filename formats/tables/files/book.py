"""The files that are read together, each as sheets, whether it is a workbook or text."""

from collections.abc import Iterable, Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING, NamedTuple

from ....shop.errors import InputError, suggestion
from ....shop.validation import require_size
from ..words.names import Spellings
from .archive import OLD_OFFICE, ZIP, damaged
from .delimited import read_delimited
from .grid import Sheet, tidy
from .other_workbooks import OtherWorkbook, is_other_workbook
from .text import decode, encoding_of

if TYPE_CHECKING:
    from .xlsx import Workbook


class Source(NamedTuple):
    """A file's name, as the user knows it, and its bytes."""

    name: str
    data: bytes


class Book:
    """Text is a book of one sheet, whose name is empty."""

    def __init__(self, source: Source, encoding: str | None) -> None:
        filename, data = source
        require_size(len(data), filename)
        self.filename = filename
        self.remarks: list[str] = []
        self._read: dict[str, Sheet] = {}
        self._workbook: Workbook | OtherWorkbook | None = None
        if not data:
            raise InputError(f"{filename}: the file is empty.")
        if not data.startswith((ZIP, OLD_OFFICE)):
            if PurePath(filename).suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".ods"):
                raise damaged(filename)
            self._read[""] = self._text(data, encoding)
        elif is_other_workbook(data, filename):
            self._workbook = OtherWorkbook(data, filename)
        else:
            from . import xlsx  # openpyxl takes longer to import than most CSV files take to read.

            self._workbook = xlsx.Workbook(data, filename)
        self.names = self._workbook.names if self._workbook else [""]
        self.visible = (self._workbook.visible or self.names) if self._workbook else [""]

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


class Page(NamedTuple):
    """One sheet of one book, which is read only when it is asked for."""

    book: Book
    name: str

    @property
    def sheet(self) -> Sheet:
        return self.book.sheet(self.name)

    @property
    def title(self) -> str:
        """What it is called: a CSV file by its name without the extension."""
        return self.name or PurePath(self.book.filename).stem

    @property
    def is_visible(self) -> bool:
        return self.name in self.book.visible


class Books:
    """All the files of one reading. The first is the one that messages name."""

    def __init__(self, sources: Sequence[Source], encoding: str | None) -> None:
        self._encoding = encoding
        self.books: list[Book] = []
        self.pages: list[Page] = []
        for source in sources:
            self.add(source)
        self.filename = sources[0].name

    def add(self, source: Source) -> list[Page]:
        if any(book.filename == source.name for book in self.books):
            raise InputError(f"{source.name}: this file is given twice.")
        self.books.append(book := Book(source, self._encoding))
        self.pages += (added := [Page(book, name) for name in book.names])
        return added

    def page(self, filename: str, sheet: str) -> Page:
        return next(page for page in self.pages if (page.book.filename, page.name) == (filename, sheet))

    def label(self, page: Page) -> str:
        """The shortest name that tells the page from all others, as flags take it."""
        return next(name for name in _names(page) if sum(name in _names(other) for other in self.pages) == 1)

    def labels(self, pages: Iterable[Page]) -> list[str]:
        return list(map(self.label, pages))

    def find(self, text: str) -> Page | None:
        named = {name: page for page in reversed(self.pages) for name in (page.title, *_names(page))}
        return named.get(text) or named.get(Spellings(named).find(tidy(text)) or "")

    def require(self, text: str, flag: str) -> Page:
        """A page by its name, or else by its number from 1."""
        if len(self.pages) == 1 and not self.pages[0].name and flag == "--sheet":
            raise InputError(f"{flag} {text}: {self.filename} is not a workbook, and has no sheets.")
        by_number = {str(number): page for number, page in enumerate(self.pages, 1)}
        if page := self.find(text) or by_number.get(tidy(text)):
            return page
        raise InputError(
            f'{flag}: {self.filename} has no sheet "{text}". {suggestion(text, self.labels(self.pages))} '
            f"Or give a number from 1 to {len(self.pages)}."
        )


def _names(page: Page) -> tuple[str, ...]:
    path = page.book.filename
    short = PurePath(path).name
    return (page.name, f"{short}:{page.name}", f"{path}:{page.name}") if page.name else (short, path, f"{path}:")
