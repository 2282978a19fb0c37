"""Workbooks that are no ordinary .xlsx files."""

import io
import zipfile
from pathlib import Path

import pytest

from tests.support.tables import refusal, times, workbook

ROWS = [["Job", "Cut", "Paint"], ["A", 12, 7.5], [17, 5, None]]
TIMES = {"A": [12, 7.5], "17": [5, 0]}


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def strict(rows):
    with zipfile.ZipFile(io.BytesIO(workbook({"Jobs": rows}))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in (
        ("spreadsheetml/2006/main", "spreadsheetml/main"),
        ("officeDocument/2006/rel", "officeDocument/rel"),
    ):
        old, new = f"http://schemas.openxmlformats.org/{old}".encode(), f"http://purl.oclc.org/ooxml/{new}".encode()
        parts = {name: content.replace(old, new) for name, content in parts.items()}
    return zipped(parts)


def open_document(rows):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        typed = "" if value is None else f' office:value-type="float" office:value="{value}"'
        return f"<table:table-cell{typed}/>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = (
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    content = (
        f'<office:document-content {" ".join(spaces)}><office:body><office:spreadsheet><table:table table:name="Jobs">'
        f"{body}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": "<manifest/>"})


@pytest.mark.parametrize("save", [strict, open_document])
def test_each_kind_gives_the_same_times(save):
    assert times(save(ROWS)) == TIMES


def test_a_formulas_error_is_not_taken_for_a_stage_that_is_skipped():
    assert "formula's error" in refusal(strict([*ROWS[:2], ["B", "#N/A", 1]]))


def test_an_old_excel_file_gives_them_too():
    assert times(Path(__file__).with_name("jobs.xls").read_bytes()) == TIMES
