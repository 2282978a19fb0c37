"""Due and release dates in their usual spellings."""

from datetime import date, datetime

import pytest

from tests.support.tables import read, refusal, workbook

START = "2027-03-01 06:00"


def table(*dues):
    return "Job;Cut;Due\n" + "".join(f"J{number};1;{due}\n" for number, due in enumerate(dues))


def first_due(file, **hints):
    scenario, _ = read(file, **{"start": START, **hints})
    return scenario.shop.calendar.moment_of(scenario.jobs[0].due)


@pytest.mark.parametrize(
    "written",
    [
        "2027-03-14 14:30",
        "2027-03-14T14:30:00",
        "2027-03-14T14:30:00.000+01:00",
        "2027/3/14 14:30",
        "14.03.2027 14:30 Uhr",
        "14.3.27, 14:30",
        "14/03/2027 14:30",
        "14-03-2027 14:30",
        "3/14/2027 2:30 PM",
        "3/14/27 2:30p.m.",
        "14-Mar-27 14:30",
        "Sunday, March 14th, 2027 at 2:30 pm",
        "So, 14. März 2027 14:30",
        "14 de marzo de 2027 14:30",
        "2027年3月14日 14:30",
        "2027年3月14日下午2点30分",
        "14 Mar 14:30",
        "46460,604167",
    ],
)
def test_each_spelling_of_a_date_and_time_is_read(written):
    assert first_due(table(written)) == datetime(2027, 3, 14, 14, 30)


@pytest.mark.parametrize("written", ["2027-03-14", "20270314", "14.03.", "3月14日", "2027-03-14 00:00:00", "46460"])
def test_a_due_date_without_a_time_is_the_end_of_that_day(written):
    assert first_due(table(written)) == datetime(2027, 3, 15)
    assert "end of that day" in read(table(written), start=START)[1]


def test_midnight_among_other_times_is_midnight():
    assert first_due(table("2027-03-14 00:00", "2027-03-14 08:00")) == datetime(2027, 3, 14)


def test_date_cells_are_read_like_text():
    rows = [["Job", "Cut", "Due"], ["A", 1, date(2027, 3, 14)], ["B", 1, datetime(2027, 3, 2, 14, 30)]]
    assert first_due(workbook({"Jobs": rows})) == datetime(2027, 3, 15)
    assert first_due(workbook({"Jobs": rows[::2]})) == datetime(2027, 3, 2, 14, 30)


def test_day_and_month_are_settled_by_the_flag_or_by_another_date():
    march, april = datetime(2027, 3, 4, 8), datetime(2027, 4, 3, 8)
    unclear = "03/04/2027 8:00"
    assert "2027-04-03 (--dates day-first) or 2027-03-04 (--dates month-first)" in refusal(table(unclear), start=START)
    assert first_due(table(unclear), dates="day-first") == april
    assert first_due(table(unclear), dates="month-first") == march
    assert first_due(table(unclear, "13/04/2027")) == april
    assert first_due(table(unclear, "04/13/2027")) == march
    assert first_due(table("03.04.2027 8:00")) == april
    assert "--dates" in refusal(table(unclear, "13/04/2027", "04/13/2027"), start=START)
    assert "does not fit" in refusal(table("13/04/2027"), start=START, dates="month-first")


@pytest.mark.parametrize("written", ["2027-03-14", "14 Mar", "03/04"])
def test_due_dates_need_a_start(written):
    assert "--start" in refusal(table(written))


def test_without_a_start_the_plan_begins_at_the_first_release_and_says_so():
    scenario, note = read("Job,Cut,Release\nA,1,2027-03-02 08:00\nB,1,2027-03-02 07:00\n")
    assert scenario.shop.calendar.start == datetime(2027, 3, 2, 7)
    assert [job.release for job in scenario.jobs] == [60_000_000, 0]
    assert "starts at the first release, 2027-03-02 07:00 (--start" in note


def test_a_release_in_the_past_is_now_and_a_due_date_in_the_past_is_late():
    (job,) = read("Job,Cut,Release,Due\nA,1,2027-02-01,2027-03-01 05:00\n", start=START)[0].jobs
    assert (job.release, job.due) == (0, -60_000_000)


def test_a_unit_in_the_header_keeps_numbers_from_being_taken_for_dates():
    assert read("Job,Cut,Due (min)\nA,1,46460\n", start=START)[0].jobs[0].due == 46_460_000_000


@pytest.mark.parametrize("written", ["2027-02-30", "2027-03-14 25:00", "next week", "14:30"])
def test_what_is_no_date_is_refused(written):
    assert f'row 2, column "Due": "{written}"' in refusal(table(written), start=START)
