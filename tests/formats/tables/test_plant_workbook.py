"""Every rule of a plant can be written in a workbook, and its plan's workbook reads back for the checker."""

import io
from datetime import datetime

import openpyxl
import pytest

from flowshop.formats.charts.periods import WorkPeriod
from flowshop.formats.scenario.scenario_json import scenario_from_json
from flowshop.formats.tables.workbooks.result_reading import read_workbook_schedule
from flowshop.formats.tables.workbooks.result_writing import write_workbook
from flowshop.shop.checker.stated_schedule import schedule_of
from flowshop.shop.errors import InputError
from flowshop.shop.schedule import JobOutcome, LapsedPin, Operation, OverdueWait, Result
from flowshop.shop.ticks import UNIT
from tests.support.tables import read, workbook

SHEETS = {
    "Settings": [["Start", datetime(2027, 3, 22, 6)], ["Zone", "Europe/Berlin"]],
    "Stages": [
        [
            "Stage",
            "Machines",
            "Changeover",
            "Changeover ahead",
            "Changeover needs",
            "Buffer",
            "Max wait",
            "Batch",
            "Needs",
        ],
        ["Press", "P1, P2", 20, "yes", "setter"],
        ["Bake", 1, None, None, None, 0, 30, 4, "Crane"],
    ],
    "Machines": [["Machine", "Speed", "Current family", "Changeover"], ["P2", "80%", "RED", 35]],
    "Jobs": [["Job", "Family", "Press", "Bake", "Size"], ["A", "red", 10, 20, 2], ["B", "red", 5, 20]],
    "Shifts": [
        ["Days", "From", "To", "Machine", "Stage", "Resource"],
        ["Mon-Fri", "06:00", "22:00"],
        ["Mon", "06:00", "14:00", "P2"],
        ["Mon-Sat", "06:00", "22:00", None, "Bake"],
        ["Mon-Fri", "06:00", "18:00", None, None, "Setter"],
    ],
    "Closures": [["Machine", "From", "To", "Every"], ["P1", 360, 390, "daily"]],
    "Overtime": [["Stage", "From", "To"], ["Press", 960, 1020]],
    "Resources": [["Resource", "Count"], ["Setter", 2], ["Crane"], ["Kit"]],
    "Needs": [["Job", "Stage", "Resource"], ["B", "Press", "Kit"]],
    "Pins": [["Machine", "Jobs"], ["P1", "B, A"]],
}


def shift(days, until):
    return [{"days": days, "from": "06:00", "to": until}]


CHANGEOVER = {"default": 20, "ahead": True, "needs": ["Setter"]}
P2 = {"speed": 0.8, "family": "red", "shifts": shift("mon", "14:00"), "changeover": CHANGEOVER | {"default": 35}}
BAKE = {"buffer": 0, "max_wait": 30, "batch": 4, "needs": ["Crane"], "shifts": shift("mon-sat", "22:00")}
AS_JSON = {
    "start": "2027-03-22T06:00",
    "zone": "Europe/Berlin",
    "shifts": shift("mon-fri", "22:00"),
    "stages": [
        {"name": "Press", "machines": ["P1", {"name": "P2", **P2}], "changeover": CHANGEOVER},
        {"name": "Bake", "machines": 1, **BAKE},
    ],
    "closed": [{"machine": "P1", "from": 360, "to": 390, "every": 1440}],
    "overtime": [{"stage": "Press", "from": 960, "to": 1020}],
    "resources": [
        {"name": "Setter", "count": 2, "shifts": shift("mon-fri", "18:00")},
        {"name": "Crane"},
        {"name": "Kit"},
    ],
    "pins": {"P1": ["B", "A"]},
    "jobs": [
        {"id": "A", "family": "red", "times": [10, 20], "size": 2},
        {"id": "B", "family": "red", "times": [5, 20], "needs": {"Press": ["Kit"]}},
    ],
}


def test_the_sheets_give_the_same_plant_as_its_json():
    assert read(workbook(SHEETS), machines=None)[0] == scenario_from_json(AS_JSON)


def operation(job, stage, machine, start, end, leaves=None):
    return Operation(job, stage, machine, start * UNIT, end * UNIT, leaves=leaves and leaves * UNIT)


PRESSED = (operation("B", 0, "P1", 0, 5, leaves=50), operation("A", 0, "P2", 1, 50))
BAKED = (operation("A", 1, "Bake-1", 50, 70), operation("B", 1, "Bake-1", 50, 70))


def result_of(operations):
    jobs = [AS_JSON["jobs"][0] | {"info": {"Product": "Hinge", "Status": "open"}}, AS_JSON["jobs"][1]]
    scenario = scenario_from_json(AS_JSON | {"jobs": jobs})
    notes = {"overdue_waits": (OverdueWait("B", 1, 15 * UNIT),), "lapsed_pins": (LapsedPin("P1", "A", UNIT),)}
    return Result(scenario.shop, "fifo", 0, 0, tuple(map(JobOutcome, scenario.jobs)), operations, **notes)


def work_list(data, machine):
    header, *rows = openpyxl.load_workbook(io.BytesIO(data))[machine].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_held_machines_batches_waits_and_pins_are_shown_and_read_back():
    result = result_of(PRESSED + BAKED)
    data = write_workbook(result)
    assert read_workbook_schedule(data, "plan.xlsx", result.shop) == schedule_of(result)
    assert work_list(data, "P1")[0]["Leaves"] == datetime(2027, 3, 22, 6, 50)
    assert [(row["Batch"], row["Product"]) for row in work_list(data, "Bake-1")] == [(1, "Hinge"), (1, None)]


def test_the_work_lists_of_a_period_hold_planned_work_and_are_no_whole_schedule():
    result = result_of(PRESSED)
    data = write_workbook(result, WorkPeriod((50 * UNIT, 60 * UNIT), BAKED))
    assert ([row["Status"] for row in work_list(data, "Bake-1")], work_list(data, "P1")) == (["planned"] * 2, [])
    with pytest.raises(InputError, match="only a period"):
        read_workbook_schedule(data, "plan.xlsx", result.shop)
