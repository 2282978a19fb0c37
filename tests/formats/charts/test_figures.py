"""The summary's figures and words, and the periods of work lists."""

from datetime import date, datetime

import pytest
from msgspec.structs import replace

from flowshop.formats.charts.figures import advice, disruptions, headlines, stage_use
from flowshop.formats.charts.periods import periods
from flowshop.formats.charts.report import report_html
from flowshop.formats.loading import model_of
from flowshop.shop.calendar import Calendar
from flowshop.shop.events import AddMachine
from flowshop.shop.model import Job, Shop, Stage
from flowshop.shop.schedule import JobOutcome, Operation, Result
from flowshop.shop.ticks import UNIT
from flowshop.simulation.play import play

TWO_SHIFTS = tuple((day * 1440 + hour * 60, day * 1440 + hour * 60 + 480) for day in range(5) for hour in (6, 14))
FRIDAY = Calendar(datetime(2027, 3, 26, 6), shifts=TWO_SHIFTS, holidays=(date(2027, 3, 29),), zone="Europe/Berlin")


def one_operation(calendar, end, due=None, **more):
    shop = Shop((Stage("Cut", ("Saw", "Laser")),), calendar=calendar)
    outcome = JobOutcome(Job("A", (UNIT,), due=due), 0, end * UNIT)
    return Result(shop, "fifo", 0, 0, (outcome,), (Operation("A", 0, "Saw", 0, end * UNIT),), **more)


def figures(result):
    return {label: (value, remark) for label, value, remark in headlines(result)}


def test_a_job_that_is_left_on_a_machine_over_the_weekend_uses_only_its_open_time():
    assert stage_use(one_operation(FRIDAY, 4 * 1440 + 120)) == [0.5]


def test_a_new_machine_counts_from_when_it_came():
    assert stage_use(one_operation(Calendar(), 100, events=(AddMachine("Cut", "Laser", at=75 * UNIT),))) == [0.8]


def test_durations_read_in_days_and_hours_or_else_the_summary_names_the_unit():
    assert figures(one_operation(FRIDAY, 5110))["Makespan"][0] == "3 d 13 h"
    assert figures(one_operation(Calendar(unit="hour"), 5110))["Times in"][0] == "hours"


def test_a_job_that_is_due_by_the_end_of_a_day_is_listed_with_that_day():
    report = report_html(one_operation(FRIDAY, 2000, due=FRIDAY.end_of(date(2027, 3, 26))))
    assert "<td>A<td>2027-03-26<td>" in report


def test_a_breakdown_that_blocks_work_has_no_negative_cost_and_its_repair_no_positive_one():
    events = [{"at": 1, "type": "breakdown", "machine": "Cut-1"}, {"at": 2, "type": "repair", "machine": "Cut-1"}]
    scenario = {"stages": [{"name": "Cut", "machines": 1}], "jobs": [{"id": "A", "times": [50]}], "events": events}
    found = disruptions(play(model_of(scenario), "fifo"))
    assert [each.cost_in_words(Calendar()) for each in found] == ["1 job blocked", "work goes on"]
    assert [each.finishes(Calendar()) for each in found] == [("50", "unknown"), ("unknown", "52")]


@pytest.mark.parametrize(
    ("objective", "bound", "label", "words", "is_far"),
    [
        ("makespan", 98, "Makespan", "2.0% above the lower bound of 98", False),
        ("makespan", 80, "Makespan", "25.0% above the lower bound of 80", True),
        ("flow-time", 50, "Flow time", "100.0% above the lower bound of 50", True),
        ("tardiness", 10, "Tardiness", "the lower bound is 10", True),
        ("tardiness", 40, "Tardiness", "optimal", False),
    ],
)
def test_the_summary_gives_the_objectives_bound_and_points_to_search_from_afar(objective, bound, label, words, is_far):
    result = one_operation(Calendar(), 100, due=60 * UNIT, objective_bound=bound * UNIT)
    result = replace(result, shop=replace(result.shop, objective=objective), lower_bound=bound * UNIT)
    assert figures(result)[label][1].endswith(words)
    assert ("--strategy search" in advice(result)) == is_far
    assert advice(replace(result, strategy="search")) == ""


@pytest.mark.parametrize(
    ("now", "name", "start", "end"),
    [
        ("03-26 13:59", "shift", "03-26 06:00", "03-26 14:00"),
        ("03-26 14:00", "shift", "03-26 14:00", "03-26 22:00"),
        ("03-26 14:00", "next-shift", "03-30 06:00", "03-30 14:00"),
        ("03-27 10:00", "shift", "03-30 06:00", "03-30 14:00"),
        ("03-27 10:00", "tomorrow", "03-28 00:00", "03-29 00:00"),
    ],
)
def test_periods_follow_shifts_holidays_and_the_zones_clock(now, name, start, end):
    span = periods(one_operation(FRIDAY, 1).shop, FRIDAY.time_of(datetime.fromisoformat(f"2027-{now}")))[name]
    assert [FRIDAY.show(at) for at in span] == [f"2027-{start}", f"2027-{end}"]


def test_without_dates_a_shift_is_eight_hours():
    assert periods(one_operation(Calendar(), 1).shop, 500 * UNIT)["shift"] == (480 * UNIT, 960 * UNIT)
