"""What only a workbook can hold: typed cells, formulas, merged and hidden parts, sheets, and damage."""

import io
import re
import zipfile
from datetime import time, timedelta

import pytest

from flowshop.shop.model import Changeover
from flowshop.shop.ticks import UNIT
from tests.support.tables import read, refusal, times, with_first_sheet, workbook

ROWS = [["Job", "Cut", "Paint"], ["A", 12, 7.5], ["B", 5, None]]
TIMES = {"A": [12, 7.5], "B": [5, 0]}
PLAIN = workbook({"Week 1": ROWS})


def test_numbers_may_be_stored_as_text():
    assert times(workbook({"Jobs": [ROWS[0], ["A", "12", " 7,5"], ["B", "'5", "-"]]})) == times(PLAIN) == TIMES


def test_time_and_duration_cells_are_lengths_of_time():
    def as_time_of_day(book):
        book["Jobs"]["D2"].number_format = "h:mm"

    rows = [["Job", "Cut", "Dry", "Cure"], ["A", time(1, 30), timedelta(hours=26), 1.5]]
    assert times(workbook({"Jobs": rows}, as_time_of_day)) == {"A": [90, 26 * 60, 36 * 60]}


def test_ids_that_the_spreadsheet_turned_into_values_read_as_they_are_shown():
    def pad(book):
        book["Jobs"]["A4"].number_format = "0000"

    rows = [["Job", "Cut"], [17.0, 1], [time(1, 30), 1], [42, 1], [2.5, 1]]
    assert list(times(workbook({"Jobs": rows}, pad))) == ["17", "1:30", "0042", "2.5"]


def test_a_formula_gives_its_saved_result_and_is_refused_without_one():
    data = workbook({"Jobs": [ROWS[0], ["A", "=3*4", 7.5], ROWS[2]]})
    assert 'sheet "Jobs", row 2, column "Cut": the formula "=3*4" has no saved result' in refusal(data)
    assert times(with_first_sheet(data, lambda xml: re.sub(rb"</f><v ?/?>(</v>)?", b"</f><v>12</v>", xml))) == TIMES


def test_a_formula_without_a_result_does_no_harm_in_totals():
    rows = [[*ROWS[0], "Total"], [*ROWS[1], "=B2+C2"], ROWS[2], ["Total", "=SUM(B2:B3)", "=SUM(C2:C3)"]]
    assert times(workbook({"Jobs": rows})) == TIMES


def test_cells_merged_downwards_hold_for_each_row_and_titles_are_passed_over():
    def merge(book):
        for cells in ("A1:D1", "A2:A3", "B2:B3", "C2:D2", "B4:B5"):
            book["Jobs"].merge_cells(cells)

    rows = [["Plan"], ["Job", "Family", "Times"], [None, None, "Cut", "Paint"], ["A", "red", 12, 7.5], ["B", None, 5]]
    assert times(workbook({"Jobs": rows}, merge)) == TIMES
    assert [job.family for job in read(workbook({"Jobs": rows}, merge))[0].jobs] == ["red", "red"]


def test_hidden_rows_and_columns_are_read_and_mentioned():
    def hide(book):
        book["Jobs"].row_dimensions[3].hidden = True
        book["Jobs"].column_dimensions["C"].hidden = True

    data = workbook({"Jobs": ROWS}, hide)
    assert times(data) == TIMES
    assert "1 hidden row included; 1 hidden column included" in read(data)[1]


def test_the_first_visible_sheet_with_jobs_is_read_unless_the_flag_names_another():
    def hide(book):
        book["Old"].sheet_state = "hidden"

    other = [["Job", "Cut"], ["Z", 1]]
    data = workbook({"Front": [["Plan for the week"]], "Old": other, "Now": ROWS, "Next": other}, hide)
    assert times(data) == TIMES
    assert "sheet 3 of 4" in read(data)[1]
    assert times(data, sheet="next") == times(data, sheet="2") == {"Z": [1]}
    assert 'Did you mean "Next"? Or give a number from 1 to 4' in refusal(data, sheet="Nxt")


def test_a_sheet_of_changeovers_may_be_given_to_one_stage():
    jobs = [["Job", "Family", "Cut", "Paint"], ["A", "Red", 1, 1], ["B", "White", 1, 1]]
    data = workbook({"Jobs": jobs, "Colours": [[None, "red", "white"], ["red", 0, 45], ["white", 10, "-"]]})
    cut, paint = read(data, changeover="5,Colours")[0].shop.stages
    assert cut.changeover == Changeover(5 * UNIT)
    assert set(paint.changeover.pairs) == {("Red", "White", 45 * UNIT), ("White", "Red", 10 * UNIT)}


def test_the_size_that_a_sheet_claims_is_neither_believed_nor_allocated():
    def claim(size):
        merged = b'</sheetData><mergeCells><mergeCell ref="E1:XFD1048576"/></mergeCells>'
        return lambda xml: xml.replace(b'ref="A1:C3"', b'ref="%s"' % size).replace(b"</sheetData>", merged)

    assert times(with_first_sheet(PLAIN, claim(b"A1:XFD1048576"))) == TIMES
    assert times(with_first_sheet(PLAIN, claim(b"A1:A1"))) == TIMES


def archive(name, content):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as file:
        file.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: PLAIN[: len(PLAIN) // 2], "damaged"),
        (lambda: with_first_sheet(PLAIN, lambda xml: xml[:-60]), "damaged"),
        (lambda: with_first_sheet(PLAIN, lambda xml: xml + b" " * (51 << 20)), "limit of 50 MB"),
        (lambda: with_first_sheet(PLAIN, lambda xml: xml.replace(b'r="3"', b'r="9999999999"')), "beyond the last row"),
        (lambda: archive("word/document.xml", "<a/>"), "is not one"),
        (lambda: archive("content.xml", "<a/>"), "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "has a password"),
    ],
)
def test_what_is_no_sound_workbook_is_refused_with_its_cause(make, cause):
    assert cause in refusal(make())
