import csv
import json
from decimal import Decimal

import pytest

from flowshop.formats.files import write_file
from flowshop.formats.results.reading import read_schedule
from flowshop.formats.results.result_json import result_to_json
from flowshop.formats.results.writing import require_writable, write_result
from flowshop.shop.checker.stated_schedule import Entry, Schedule
from flowshop.shop.checker.verify import check
from flowshop.shop.ticks import UNIT
from tests.support.documents import refusal, worked_example
from tests.support.tables import workbook

SCENARIO, RESULT = worked_example()
HALF_PAST_NINE = Decimal("9.5")


def test_a_result_as_json_has_exact_numbers_and_only_the_details_that_apply():
    assert result_to_json(RESULT) == {
        "unit": "minute",
        "overdue_waits": [],
        "lapsed_pins": [],
        "reports": [],
        "format": 1,
        "strategy": "fifo",
        "objective": "makespan",
        "makespan": 10,
        "lower_bound": 9,
        "tardiness": 3,
        "flow_time": 29,
        "messages": 57,
        "operations": [
            {"job": "J1", "stage": "Cut", "machine": "Cut-1", "start": 0, "end": 6, "pauses": [[1, 3]]},
            {"job": "J2", "stage": "Cut", "machine": "Cut-1", "start": 6, "end": HALF_PAST_NINE, "changeover": 1},
            {"job": "J1", "stage": "Paint", "machine": "Paint-2", "start": 7, "end": 10},
        ],
        "interrupted": [{"job": "J1", "stage": "Paint", "machine": "Paint-1", "start": 6, "end": 7}],
        "replans": [
            {
                "at": 0,
                "causes": ["start"],
                "strategy": "fifo",
                "planned_makespan": HALF_PAST_NINE,
                "seconds": 0.000123,
                "moved": 0,
                "optimal": False,
            }
        ],
        "jobs": [
            {"id": "J1", "arrived": 0, "due": None, "finish": 10, "lateness": 0, "cancelled": False},
            {"id": "J2", "arrived": 0, "due": 8, "finish": HALF_PAST_NINE, "lateness": 1.5, "cancelled": False},
        ],
        "blocked": [],
        "notes": [],
    }


def test_a_dated_result_says_what_its_numbers_count_from():
    written = result_to_json(worked_example(start="2027-01-04T06:00", unit="hour")[1])
    assert (written["start"], written["unit"], written["makespan"]) == ("2027-01-04T06:00:00", "hour", 10)


def test_csv_marks_lost_work_shows_dates_and_holds_no_formula(tmp_path):
    write_result(worked_example("=1+1", start="2027-01-04T06:00", unit="hour")[1], tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text().splitlines() == [
        "job,stage,machine,start,end,changeover,paused,status,start_date,end_date",
        "'=1+1,Cut,Cut-1,0,6,0,2,done,2027-01-04 06:00,2027-01-04 12:00",
        "J2,Cut,Cut-1,6,9.5,1,0,done,2027-01-04 12:00,2027-01-04 15:30",
        "'=1+1,Paint,Paint-1,6,7,0,0,interrupted,2027-01-04 12:00,2027-01-04 13:00",
        "'=1+1,Paint,Paint-2,7,10,0,0,done,2027-01-04 13:00,2027-01-04 16:00",
    ]


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("names", [("=1+1", "'=1+1"), ("订单 7", ' a,"b"\n;'), ("-5", "'plain")])
def test_a_written_result_reads_back_and_passes_the_check(tmp_path, suffix, names):
    scenario, result = worked_example(*names)
    write_result(result, tmp_path / f"plan{suffix}")
    schedule = read_schedule(tmp_path / f"plan{suffix}", scenario)
    assert check(scenario, schedule) == []
    assert [entry.job for entry in schedule.interrupted] == [names[0]]


def test_the_figures_of_a_json_result_are_read_for_checking(tmp_path):
    write_result(RESULT, tmp_path / "plan.json")
    read = read_schedule(tmp_path / "plan.json", SCENARIO)
    assert (read.makespan, read.lower_bound, read.tardiness, read.flow_time) == (
        10 * UNIT,
        9 * UNIT,
        3 * UNIT,
        29 * UNIT,
    )
    assert (read.operations[0].pauses, read.operations[1].changeover) == (((UNIT, 3 * UNIT),), UNIT)


@pytest.mark.parametrize(("suffix", "mark"), [(".html", "</html>"), (".SVG", "</svg>")])
def test_charts_are_chosen_by_extension_too(tmp_path, suffix, mark):
    write_result(RESULT, tmp_path / f"plan{suffix}")
    assert mark in (tmp_path / f"plan{suffix}").read_text()


@pytest.mark.parametrize(
    "text",
    [
        '{"solver": "mine", "operations": [{"job": 7, "machine": "Cut-1", "start": 0, "end": 5.5, "colour": "red"}]}',
        '[{"job": "7", "machine": "Cut-1", "start": 0.0, "end": 5.499999999999999}]',
        "Machine;Job;Start;End\r\n\r\nCut-1;7;0;5,5\r\n;;;\r\n",
        "job_id, Resource, Start time, Finish\n7, Cut-1, 0, 5.5\n",
    ],
)
def test_another_programs_schedule_needs_only_its_operations(tmp_path, text):
    (tmp_path / "theirs").write_text(text)
    assert read_schedule(tmp_path / "theirs", SCENARIO) == Schedule((Entry("7", "Cut-1", 0, 5_500_000),))


def test_another_programs_workbook_may_have_its_headers_in_any_case(tmp_path):
    (tmp_path / "theirs.xlsx").write_bytes(workbook({"x": [["job", "MACHINE", "start", "end"], [7, "Cut-1", 0, 5]]}))
    (entry,) = read_schedule(tmp_path / "theirs.xlsx", SCENARIO).operations
    assert (entry.job, entry.machine, entry.start, entry.end) == ("7", "Cut-1", 0, 5 * UNIT)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"stages": []}', "This is a scenario"),
        ('{"format": 2, "operations": []}', "newer"),
        ('[{"job": "J1", "machine": "Cut-1", "start": 0}]', 'operations[0]: "end" is missing'),
        ('[{"job": "J1", "machine": "Cut-1", "start": 0, "end": 1, "pauses": [[1]]}]', "pauses[0]: write a pause"),
        ("job,machine,start\n", 'no column "end"'),
        ("job,machine,start,end\nJ1,Cut-1,0\n", 'line 2, column "end": the cell is empty'),
        ("job,machine,start,end\nJ1,Cut-1,0,x\n", 'line 2, column "end": "x" is not a number'),
        ("job,machine,start,end,status\nJ1,Cut-1,0,1,interupted\n", 'Did you mean "interrupted"?'),
        pytest.param("job,machine,start,end\n" + "x" * (csv.field_size_limit() + 1), "not valid CSV", id="long cell"),
        ("<svg/>", "cannot be checked"),
    ],
)
def test_an_unreadable_schedule_is_refused_by_place(tmp_path, text, message):
    (tmp_path / "plan").write_text(text)
    assert message in refusal(read_schedule, tmp_path / "plan", SCENARIO)


@pytest.mark.parametrize(
    ("name", "message"),
    [("plan.pdf", ".json, .csv, .xlsx, .html, .svg"), ("nowhere/plan.json", "no folder"), ("old.json", "is a folder")],
)
def test_a_path_that_cannot_take_a_result_is_refused_beforehand(tmp_path, name, message):
    (tmp_path / "old.json").mkdir()
    assert message in refusal(require_writable, tmp_path / name)


def test_writing_over_a_file_keeps_its_links_and_its_permissions(tmp_path):
    target, link = tmp_path / "plan.json", tmp_path / "latest.json"
    target.touch(mode=0o600)
    link.symlink_to(target)
    write_result(RESULT, link)
    assert (json.loads(target.read_text())["makespan"], target.stat().st_mode & 0o777) == (10, 0o600)


def test_a_failed_write_leaves_nothing_behind(tmp_path):
    (tmp_path / "taken").mkdir()
    assert "cannot be written" in refusal(write_file, tmp_path / "taken", b"plan")
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]
