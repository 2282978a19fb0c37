from datetime import date, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from msgspec.structs import replace

from flowshop.formats.exact_json import dumps, loads
from flowshop.formats.scenario.scenario_json import event_from_json, event_to_json, scenario_from_json, scenario_to_json
from flowshop.shop.calendar import Calendar
from flowshop.shop.events import Breakdown, Cancel, Done, Expedite, Order, Repair, Strategy, Update
from flowshop.shop.model import Changeover, Closure, Job, Running, Shop, Stage
from flowshop.shop.ticks import UNIT
from tests.support.documents import EVERYTHING, WEEKDAYS, refusal, scenario_with
from tests.support.shops import scenarios

JOB = {"id": "J4", "times": [1, 2]}
DAY = 24 * 60
WEEK = 7 * DAY


def test_every_field_of_a_scenario_reaches_the_model():
    scenario = scenario_from_json(EVERYTHING)
    assert scenario.shop == Shop(
        (
            Stage("Cut", ("Cut-1", "Cut-2"), Changeover(20 * UNIT), resumable=True),
            Stage("Paint", ("Booth A", "Booth B"), Changeover(5 * UNIT, (("red", "white", 45 * UNIT),)), 2_500_000),
        ),
        (Closure(60 * UNIT, 18 * 60 * UNIT, machine="Booth A"), Closure(10 * UNIT, 20 * UNIT, stage="Cut")),
        Calendar(
            datetime(2027, 1, 4, 6),
            "minute",
            tuple((day * DAY + 360, day * DAY + 840) for day in range(5)),
            (date(2027, 1, 6),),
        ),
        "tardiness",
    )
    assert scenario.jobs == (
        Job("J1", (12 * UNIT, {"Booth A": 7 * UNIT}), family="red", running=Running("Cut-1", 4 * UNIT)),
        Job("2", (5_500_000, 0), release=60 * UNIT, due=42 * 60 * UNIT, weight=3 * UNIT),
    )
    assert scenario.events == (
        Breakdown("Cut-1", 12 * UNIT, at=4 * UNIT),
        Repair("Cut-1", at=5 * UNIT),
        Order((Job("R1", (5 * UNIT, 9 * UNIT)),), at=6 * UNIT),
        Expedite("R1", at=7 * UNIT),
        Update("J1", (12 * UNIT, 8 * UNIT), 90 * UNIT, at=8 * UNIT),
        Cancel("2", at=9 * UNIT),
        Strategy("edd", at=10 * UNIT),
    )


@settings(max_examples=150)
@given(scenarios(constraints=True, all_events=True, blocking=True))
def test_a_written_scenario_reads_back_the_same(scenario):
    read = scenario_from_json(loads(dumps(scenario_to_json(scenario), indent=True), "f"))
    # A shift that begins after Sunday's midnight comes back as Monday's.
    calendar = scenario.shop.calendar
    shifts = sorted((start % WEEK, start % WEEK + end - start) for start, end in calendar.shifts)
    assert read == replace(scenario, shop=replace(scenario.shop, calendar=replace(calendar, shifts=tuple(shifts))))


def test_only_the_stages_are_needed():
    scenario = scenario_from_json({"stages": [{"name": "Cut", "machines": 1}]})
    assert (scenario.jobs, scenario.events) == ((), ())


@pytest.mark.parametrize("name", ["订单 7", "a/b@c", "<x>", "=1+1", " [red] "])
def test_names_are_any_text(name):
    scenario = scenario_with({"id": name, "times": [1]}, stages=[{"name": name, "machines": 1}])
    assert (scenario.jobs[0].id, scenario.shop.stages[0].machines) == (name, (f"{name}-1",))


def test_times_are_rounded_to_six_places():
    assert scenario_with({"id": "J", "times": [Decimal("0.1234567"), 0.1 + 0.2]}).jobs[0].times == (123_457, 300_000)


def test_a_machine_with_no_time_cannot_do_the_job():
    job = {"id": "J", "times": [{"Cut-1": 0, "Cut-2": 2}, {"Booth A": 1, "Booth B": None}]}
    assert scenario_with(job).jobs[0].times == ({"Cut-2": 2 * UNIT}, {"Booth A": UNIT})


def test_a_job_may_have_been_released_and_due_before_the_start():
    job = scenario_with(JOB | {"release": "2026-12-24", "due": "2027-01-03"}, **WEEKDAYS).jobs[0]
    assert (job.release, job.due) == (0, -6 * 60 * UNIT)


def test_a_release_day_begins_at_midnight_and_a_due_day_ends_there():
    job = scenario_with(JOB | {"release": "2027-01-05", "due": "2027-01-05"}, start="2027-01-04", unit="hour").jobs[0]
    assert (job.release, job.due) == (24 * UNIT, 48 * UNIT)


@pytest.mark.parametrize(
    ("shift", "spans"),
    [
        ({"days": ["Tuesday", "thu"], "from": "6:00", "to": "14:30"}, [(1800, 2310), (4680, 5190)]),
        ({"days": "sun-mon", "from": "22:00", "to": "06:00"}, [(1320, 1800), (9960, 10440)]),
        ({"days": "mon, wed", "from": "00:00", "to": "24:00"}, [(0, 1440), (2880, 4320)]),
        ({"from": "08:00", "to": "09:00"}, [(day * DAY + 480, day * DAY + 540) for day in range(7)]),
    ],
)
def test_shifts_become_minutes_of_the_week(shift, spans):
    assert list(scenario_with(start="2027-01-04", shifts=[shift]).shop.calendar.shifts) == spans


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"times": [1, -2]}, ", times[1]: -2 is negative."),
        ({"times": [1, "12 mn"]}, ', times[1]: "12 mn" is not a number.'),
        ({"times": [True, 1]}, ", times[0]: true is not a number."),
        ({"times": [float("nan"), 1]}, ", times[0]: nan is not a number."),
        ({"times": [Decimal("1e999999"), 1]}, ", times[0]: 1E+999999 is past the limit of 10^12."),
        ({"times": [1, {"Booth A": -1}]}, ', times[1], "Booth A": -1 is negative.'),
        ({"times": 5}, ", times: expected a list in [ ], but found 5."),
        ({"times": None}, ': "times" is missing.'),
        ({"wieght": 2}, ': unknown key "wieght". Did you mean "weight"?'),
        ({"due": "2027-01-04"}, ', due: "2027-01-04" is not a number. Write one without quotes; dates need a "start"'),
        ({"family": "\ud800"}, ', family: "?" holds half a character'),
        ({"running": {"machine": "Cut-1"}}, ', running: "remaining" is missing.'),
    ],
)
def test_a_fault_in_a_job_is_told_by_file_place_and_cause(fields, message):
    good = {"id": "J1", "times": [1, 1]}
    assert refusal(scenario_with, good, JOB | fields).startswith(f'shop.json, jobs[1] ("J4"){message}')


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"format": 2, "robots": []}, "format 2, which is newer"),
        ({"format": True}, "true is not a format"),
        ({"evnets": []}, 'Did you mean "events"?'),
        ({"objective": "flowtime"}, 'Did you mean "flow-time"?'),
        ({"unit": "minutes"}, 'Did you mean "minute"?'),
        ({"start": "04.01.2027"}, 'start: "04.01.2027" is not a date'),
        ({"start": "2027-01-04T06:00+01:00"}, "time zone"),
        ({**WEEKDAYS, "holidays": ["2027-01-06T12:00"]}, "not a whole day"),
        ({**WEEKDAYS, "shifts": [{"days": "mon-fry", "from": "6:00", "to": "7:00"}]}, 'Did you mean "fri"?'),
        ({**WEEKDAYS, "shifts": [{"days": [], "from": "6:00", "to": "7:00"}]}, "no day is named"),
        ({**WEEKDAYS, "shifts": [{"from": "6:00", "to": "24:30"}]}, 'shifts[0], to: "24:30" is not a time of day'),
        ({**WEEKDAYS, "events": [{"at": "2027-01-03", "type": "cancel", "job": "J4"}]}, "lies before the start"),
        ({"stages": [{"name": "Cut", "machines": 1.5}]}, 'stages[0] ("Cut"), machines: 1.5 is not a count'),
        ({"stages": [{"name": "Cut", "machines": 10**15}]}, "the limit is 200"),
        ({"stages": [{"name": "Cut", "machines": 1, "resumable": "yes"}]}, "neither true nor false"),
        ({"stages": [{"name": "Cut", "machines": 1, "changeover": {"pairs": [["a", 1]]}}]}, "two families and a time"),
        ({"events": [{"at": 1, "type": "brakedown"}]}, 'Did you mean "breakdown"?'),
        ({"events": [{"at": 1}]}, 'events[0]: "type" is missing'),
        ({"events": [{"type": "cancel", "job": "J4"}]}, 'events[0] ("cancel"): "at" is missing'),
        ({"events": [{"at": -1, "type": "cancel", "job": "J4"}]}, "at: -1 is negative"),
        ({"events": [{"at": 1, "type": "strategy", "name": "fifoo"}]}, 'Did you mean "fifo"?'),
        ({"events": [{"at": 1, "type": "done", "machine": "Cut-1"}]}, "cannot stand in a scenario"),
    ],
)
def test_a_fault_elsewhere_is_explained(keys, message):
    assert message in refusal(scenario_with, JOB, **keys)


def test_a_live_event_needs_no_time_and_may_be_done():
    shop = scenario_with().shop
    event = event_from_json({"type": "done", "machine": "Cut-1"}, shop)
    assert event == Done("Cut-1")
    assert event_to_json(event, shop) == {"at": 0, "type": "done", "machine": "Cut-1"}


def test_a_live_event_is_checked_against_the_shop():
    event = {"type": "breakdown", "machine": "booth b"}
    assert 'Did you mean "Booth B"?' in refusal(event_from_json, event, scenario_with().shop)
