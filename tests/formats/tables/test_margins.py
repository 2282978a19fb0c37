"""What stands around the jobs and is none: totals, statistics and footers."""

import pytest

from tests.support.tables import refusal, times

HEADER, ROWS = "Job,Cut,Paint\n", "J1,5,3\nJ2,2,6\nJ3,1,1\n"
JOBS = {"J1": [5, 3], "J2": [2, 6], "J3": [1, 1]}


@pytest.mark.parametrize(
    "below",
    [
        *(f"{label},8,10" for label in ("Weekly total", "Total 2027", "Summe Minuten", "Suma total", "共计", "Load")),
        "Total,8,10\nMax,5,6\nMin,1,1\nCount,3,3",
        "\nNumber of jobs:,3",
        "\nPrinted on,2027-03-01\nPage,1",
        ",0,0\n,0,0",
    ],
)
def test_what_stands_below_the_jobs_is_no_job(below):
    assert times(f"{HEADER}{ROWS}{below}\n") == JOBS


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "J1,5,3\nJ2,2,6\n,7,9\nJ3,1,1\n,1,1\n,8,10\n",
        HEADER + "J1,5,3\nJ2,2,6\nred Total,7,9\nJ3,1,1\nblue Total,1,1\nGrand Total,8,10\n",
        "Job,Stage,Time\nJ1,Cut,5\nJ1,Paint,3\nJ1 Total,,8\nJ2,Cut,2\nJ2,Paint,6\nJ3,Cut,1\nJ3,Paint,1\n,,18\n",
        ",J1,J2,J3,Week total\nCut,5,2,1,8\nPaint,3,6,1,10\nFamily,a,b,a,\nNotes,rush,,,\n",
        "Lines,2,3\n" + HEADER + ROWS,
    ],
)
def test_subtotals_notes_and_figures_above_the_header_leave_the_jobs_as_they_are(text):
    assert times(text) == JOBS


def test_a_total_for_all_pieces_is_known_by_its_quantity():
    assert times("Job,Qty,Cut\nA,2,5\nB,3,2\n,5,16\n") == {"A": [10], "B": [6]}


@pytest.mark.parametrize(("name", "cut", "paint"), [("J4", 8, 10), ("Max", 5, 6), ("All-weather", 2, 2)])
def test_a_job_that_only_resembles_a_total_stays(name, cut, paint):
    assert times(f"{HEADER}{ROWS}{name},{cut},{paint}\n") == JOBS | {name: [cut, paint]}


def test_a_row_that_repeats_the_only_job_has_lost_its_id():
    assert "id is missing" in refusal(HEADER + "J1,5,3\n,5,3\n")


@pytest.mark.parametrize("at", range(4))
def test_a_name_that_begins_with_total_is_a_job_if_its_times_are_too_short_for_one(at):
    rows = ROWS.splitlines()
    rows.insert(at, "Total Energies,4,4")
    assert times(HEADER + "\n".join([*rows, "Total week,12,14"])) == JOBS | {"Total Energies": [4, 4]}


@pytest.mark.parametrize(
    "text",
    [
        "Job,Cut,Paint\nTotal Energies,4,4\n",
        "Job,Stage,Time\nTotal Energies,Cut,4\nTotal Energies,Paint,4\nTotal week,,8\n",
        ",Total Energies,J1,J2\nCut,4,3,5\nPaint,4,6,1\n",
    ],
)
def test_such_a_name_is_a_job_in_every_layout(text):
    assert times(text)["Total Energies"] == [4, 4]


def test_a_customer_called_total_costs_no_job():
    assert times("Ref,Customer,Cut,Paint\nJ1,Smith,5,3\nJ2,Total Energies,2,6\nJ3,Smith,1,1\n") == JOBS


@pytest.mark.parametrize(
    "rows",
    [
        ROWS + "Total week,7,9\nMax,5,6\n",
        ROWS + "Total hours,0.13,0.17\n",
        ROWS + "Total jobs,3,3\nTotal per machine,4,5\nTotal avg,2.7,3.3\n",
        ROWS + "Total week,#REF!,\n",
        "Total week,8,10\n" + ROWS,
        "Total red,7,9\nJ1,5,3\nJ2,2,6\nTotal blue,1,1\nJ3,1,1\n",
        "J1,5,3\nTotal red,5,3\nJ2,2,6\nJ3,1,1\nTotal blue,3,7\nTotal week,8,10\n",
    ],
)
def test_a_total_may_be_out_of_date_in_other_units_or_above_its_rows(rows):
    assert times(HEADER + rows) == JOBS
