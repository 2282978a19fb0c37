"""Small tables and workbooks for the tests of the table readers."""

import io
import zipfile
from collections.abc import Callable

import openpyxl
import pytest
from msgspec.structs import replace

from flowshop.formats.questions import Unsure
from flowshop.formats.reading import read_sources
from flowshop.formats.tables.hints import Hints
from flowshop.shop.errors import InputError
from flowshop.shop.scenario import Scenario
from flowshop.shop.ticks import UNIT


def read(file: str | bytes, **hints) -> tuple[Scenario, str]:
    """Text is a CSV file. Each stage has one machine unless the test says otherwise."""
    data = file.encode() if isinstance(file, str) else file
    return read_sources(
        [("jobs.xlsx" if data.startswith(b"PK") else "jobs.csv", data)], Hints(**{"machines": "1", **hints})
    )


def refusal(file: str | bytes, **hints) -> str:
    with pytest.raises(InputError) as caught:
        read(file, **hints)
    return str(caught.value)


def times(file: str | bytes, **hints) -> dict[str, list[float]]:
    return {job.id: [time / UNIT for time in job.times] for job in read(file, **hints)[0].jobs}


def without_info(jobs):
    return tuple(replace(job, info={}) for job in jobs)


def stage_names(scenario: Scenario) -> list[str]:
    return [stage.name for stage in scenario.shop.stages]


def workbook(sheets: dict[str, list[list]], edit: Callable[[openpyxl.Workbook], None] | None = None) -> bytes:
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    return saved(book)


def saved(book: openpyxl.Workbook) -> bytes:
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def with_first_sheet(data: bytes, rewrite: Callable[[bytes], bytes]) -> bytes:
    """The workbook with its first sheet's XML rewritten, for what openpyxl cannot write."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, rewrite(old.read(name)) if name.endswith("sheet1.xml") else old.read(name))
    return result.getvalue()


def read_files(files: dict[str, str | bytes], **hints) -> tuple[Scenario, str]:
    sources = [(name, data.encode() if isinstance(data, str) else data) for name, data in files.items()]
    return read_sources(sources, Hints(**{"machines": "1", **hints}))


def times_of(scenario: Scenario) -> dict[str, list]:
    """Each job's time at each stage: a number, or numbers by machine."""

    def number(time):
        return {name: each / UNIT for name, each in time.items()} if isinstance(time, dict) else time / UNIT

    return {job.id: list(map(number, job.times)) for job in scenario.jobs}


def answered(file: str | bytes, label: str, **hints) -> Scenario:
    """The file must raise a question. It is read with the answer whose label has these words."""
    source = ("jobs.csv", file.encode()) if isinstance(file, str) else ("jobs.xlsx", file)
    given = Hints(**{"machines": "1", **hints})
    with pytest.raises(Unsure) as caught:
        read_sources([source], given)
    (answer,) = (each for each in caught.value.questions[0].answers if label in each.label)
    return read_sources([source], given.with_flags(answer.flags)).scenario
