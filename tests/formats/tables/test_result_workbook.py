"""A plan as a workbook, and back."""

import io
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from flowshop.formats.tables.workbooks.result_reading import read_workbook_schedule
from flowshop.formats.tables.workbooks.result_writing import write_workbook
from flowshop.shop.calendar import Calendar
from flowshop.shop.checker.stated_schedule import schedule_of
from flowshop.shop.errors import InputError
from flowshop.shop.model import Job, Shop, Stage
from flowshop.shop.schedule import JobOutcome, Operation, Result
from flowshop.shop.ticks import UNIT
from tests.support.tables import saved, workbook

DATED = Calendar(datetime(2027, 1, 4, 6))


def result_of(job="A", machines=("Saw", "Booth"), calendar=DATED, end=90 * UNIT):
    shop = Shop((Stage("Cut", machines[:1]), Stage("Paint", machines[1:])), calendar=calendar)
    operations = (
        Operation(job, 0, machines[0], 5 * UNIT, 15_000_001, 2 * UNIT),
        Operation(job, 1, machines[1], 20 * UNIT, end, 0, ((30 * UNIT, 40 * UNIT), (50 * UNIT, 55_500_000))),
    )
    outcome = JobOutcome(Job(job, (1, 1), due=60 * UNIT, family=job), finish=end)
    return Result(shop, "his", 7 * UNIT, 0, (outcome,), operations, (Operation(job, 0, machines[0], 0, 3 * UNIT),))


def opened(result):
    return openpyxl.load_workbook(io.BytesIO(write_workbook(result)))


def read_back(result):
    return read_workbook_schedule(write_workbook(result), "plan.xlsx", result.shop)


def test_the_workbook_has_a_summary_the_jobs_and_a_work_list_for_each_machine():
    book = opened(result_of())
    assert book.sheetnames == ["Summary", "Jobs", "Pauses", "Saw", "Booth"]
    assert {("Makespan", 90), ("Late jobs", 1), ("Weighted tardiness", 30)} <= set(book["Summary"].values)
    six, seven, half_past = datetime(2027, 1, 4, 6), datetime(2027, 1, 4, 7), datetime(2027, 1, 4, 7, 30)
    assert list(book["Jobs"].values)[1] == ("A", "A", 1, six, seven, half_past, 30, "late")
    assert list(book["Booth"].values)[1][:7] == ("A", "Paint", "Booth", datetime(2027, 1, 4, 6, 20), half_past, 20, 90)
    assert [row[-1] for row in book["Saw"].values] == ["Status", "interrupted", None]


@pytest.mark.parametrize("calendar", [Calendar(), DATED, Calendar(datetime(1800, 1, 1), "day")])
@pytest.mark.parametrize("end", [90_123_456, 999_999_999_123_456, 999_999_999_999_999_999])
def test_a_plan_is_read_back_exactly(calendar, end):
    result = result_of(calendar=calendar, end=end)
    assert read_back(result) == schedule_of(result)


AWKWARD = [
    "=1+1",
    "#N/A",
    "-",
    " a ",
    "007",
    "Job",
    "Summary",
    "pauses",
    "History",
    "a/b:c",
    "'q'",
    "_x0041_",
    "\x01\r\n",
]
NAMES = st.sampled_from([*AWKWARD, "x" * 40, "x" * 41, "# x", "Total"]) | st.text(min_size=1, max_size=40)


@settings(max_examples=20)
@given(NAMES, st.lists(NAMES, min_size=2, max_size=4, unique=True))
def test_any_name_survives_and_gives_a_legal_sheet_and_no_formula(job, machines):
    result = result_of(job, tuple(machines))
    assert read_back(result) == schedule_of(result)
    book = opened(result)
    assert len({name.casefold() for name in book.sheetnames}) == 3 + len(machines)
    assert all(len(name.encode("utf-16-le")) <= 62 and not set(name) & set("[]:*?/\\'") for name in book.sheetnames)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "d"}


def test_a_shop_with_hundreds_of_machines_gets_a_list_for_each_stage():
    result = result_of(machines=tuple(f"M{number}" for number in range(260)))
    assert opened(result).sheetnames[3:] == ["Cut", "Paint"]
    assert read_back(result) == schedule_of(result)


def test_an_edit_to_a_work_list_is_what_the_checker_sees():
    result = result_of(calendar=Calendar())
    book = opened(result)
    book["Booth"]["D2"] = 10
    assert read_workbook_schedule(saved(book), "plan.xlsx", result.shop).operations[1].start == 10 * UNIT


def test_a_date_that_was_moved_without_its_number_is_refused_until_the_numbers_go():
    result = result_of()
    book = opened(result)
    book["Booth"]["D2"] = datetime(2027, 1, 4, 6, 25)
    with pytest.raises(InputError, match='sheet "Booth", row 2, column "Start": it disagrees'):
        read_workbook_schedule(saved(book), "plan.xlsx", result.shop)
    book["Booth"].delete_cols(6, 2)
    assert read_workbook_schedule(saved(book), "plan.xlsx", result.shop).operations[1].start == 25 * UNIT


def test_a_plan_for_another_start_is_refused():
    other = replace(result_of().shop, calendar=Calendar(datetime(2027, 2, 1)))
    with pytest.raises(InputError, match="--start"):
        read_workbook_schedule(write_workbook(result_of()), "plan.xlsx", other)


def test_a_workbook_that_is_no_plan_is_refused():
    with pytest.raises(InputError, match="no sheet is a work list"):
        read_workbook_schedule(workbook({"Jobs": [["Job", "Cut"], ["A", 1]]}), "plan.xlsx", result_of().shop)


def test_headers_and_late_jobs_have_the_typeface_of_the_other_cells():
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(result_of())))
    fonts = [cell.font for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {font.bold for font in fonts} == {True, False}
    assert {(font.name, font.size) for font in fonts} == {("Calibri", 11)}
