"""Whatever a table holds, reading it gives a sound shop or an InputError, and nothing else."""

import io
from contextlib import suppress
from datetime import date, datetime, time, timedelta

import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st

from flowshop.formats.reading import read_order, read_sources
from flowshop.formats.tables.hints import Hints
from flowshop.formats.tables.workbooks.result_reading import read_workbook_schedule
from flowshop.formats.tables.workbooks.result_writing import write_workbook
from flowshop.formats.tables.workbooks.template import template
from flowshop.shop.errors import InputError
from flowshop.simulation.play import play
from tests.support.tables import saved

TEMPLATE = template(date(2027, 1, 1))
SCENARIO = read_sources([("shop.xlsx", TEMPLATE)], Hints())[0]
HEADERS = "Job|Stage|Machine|Machines|Time|Step|Due|Release|Family|Weight|Qty|Cut|Paint (h)|Booth A|Total|From|To|J1|M1"
ODDITIES = (
    '|-|0|1|2|7|-3|1,250|1.5|1e999|1e-999|²|٣|1:30|1h 5m|nan|#N/A|"|03/04|31.12.9999|2027-01-05|46400|min|all|# x'
)
WORDS = st.sampled_from(f"{HEADERS}|{ODDITIES}".split("|"))
TEXTS = WORDS | st.text("0123456789.,:-/ eEhT年月", max_size=12)
CELLS = TEXTS | st.sampled_from(
    [None, True, 0, -1, 2.5, 1e300, "=A1", time(6), timedelta(days=-1), datetime.max, date(2027, 1, 1)]
)
HINTS = st.builds(
    Hints,
    machines=st.sampled_from([None, "1", "2", "2,1", "1,1,1", "Cut=2"]),
    changeover=st.sampled_from([None, None, None, "5", "Jobs"]),
    columns=st.sampled_from([(), (), (), ("stage=B",), ("job=A", "due=C"), ("ignore=A",)]),
    layout=st.sampled_from([None, None, None, "jobs", "operations", "columns"]),
    start=st.sampled_from([None, "2027-01-04"]),
)


def read_both_ways(data, filename, hints):
    with suppress(InputError):
        read_sources([(filename, data)], hints)
    with suppress(InputError):
        read_order(data, filename, SCENARIO.shop, hints)


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from(["", *HEADERS.split("|")]), max_size=6),
    st.lists(st.lists(st.sampled_from("127") | TEXTS, max_size=6), max_size=5),
    st.sampled_from(",;\t"),
    HINTS,
)
def test_any_table_is_read_or_refused(header, rows, separator, hints):
    read_both_ways("\n".join(map(separator.join, [header, *rows])).encode(), "jobs.csv", hints)


@settings(max_examples=60)
@given(st.binary(max_size=60) | st.text(max_size=60).map(str.encode), HINTS)
def test_any_bytes_are_read_or_refused(data, hints):
    read_both_ways(data, "jobs.csv", hints)


EDITS = st.lists(st.tuples(st.integers(0, 14), st.integers(1, 4), st.integers(1, 8), CELLS), min_size=1, max_size=6)


def edited(data, edits):
    book = openpyxl.load_workbook(io.BytesIO(data))
    for sheet, row, column, value in edits:
        book.worksheets[sheet % len(book.worksheets)].cell(row, column).value = value
    return saved(book)


@settings(max_examples=12)
@given(EDITS)
def test_any_edit_of_the_template_is_read_or_refused(edits):
    read_both_ways(edited(TEMPLATE, edits), "shop.xlsx", Hints())


@settings(max_examples=25)
@given(st.integers(0, len(TEMPLATE) - 1), st.binary(min_size=1, max_size=4))
def test_a_damaged_workbook_is_read_or_refused(at, damage):
    read_both_ways(TEMPLATE[:at] + damage + TEMPLATE[at + len(damage) :], "shop.xlsx", Hints())


def test_any_edit_of_a_plan_is_read_or_refused():
    plan = write_workbook(play(SCENARIO, "fifo"))

    @settings(max_examples=15)
    @given(EDITS)
    def holds(edits):
        with suppress(InputError):
            read_workbook_schedule(edited(plan, edits), "plan.xlsx", SCENARIO.shop)

    holds()
