"""A workbook that describes the whole shop in sheets."""

import io
from datetime import date, datetime, time

import openpyxl
import pytest

from flowshop.formats.scenario.scenario_json import scenario_from_json
from flowshop.formats.tables.workbooks.template import template
from flowshop.shop.checker.stated_schedule import schedule_of
from flowshop.shop.checker.verify import check
from flowshop.shop.model import Changeover, Running
from flowshop.shop.ticks import UNIT
from flowshop.simulation.play import play
from tests.support.tables import read, refusal, saved, workbook

SHEETS = {
    "Settings": [["Start", datetime(2027, 1, 4, 6)], ["Unit", "minutes"], ["Objective", "Tardiness"]],
    "Stages": [
        ["Stage", "Machines", "Changeover", "Transfer", "Resumable"],
        ["Cut", 2, None, None, "yes"],
        ["Paint", "Booth A, Booth B", 20, "0:10", "no"],
    ],
    "Jobs": [
        ["Job", "Family", "Due", "Paint", "Cut"],
        ["A", "red", date(2027, 1, 5), 7, 12],
        ["B", "white", None, 9, 5],
    ],
    "Changeovers": [["Stage", "From", "To", "Time"], ["paint", "Red", "White", 45]],
    "Shifts": [["Days", "From", "To"], ["Mon-Fri", time(6), time(14)], ["Sat, Sun", "22:00", 6]],
    "Holidays": [["Date"], [date(2027, 1, 6)]],
    "Closures": [
        ["Machine", "Stage", "From", "To"],
        ["Booth A", None, datetime(2027, 1, 4, 8), "2027-01-04 09:00"],
        [None, "Cut", date(2027, 1, 7), date(2027, 1, 7)],
        [None, None, 600, 630],
    ],
    "Work in progress": [["Job", "Machine", "Remaining"], ["A", "Cut-2", 4]],
    "Times by machine": [["Job", "Machine", "Time"], ["B", "Booth B", 11]],
}
IN_GERMAN = {
    "Einstellungen": [["Einstellung", "Wert"], ["Beginn", "04.01.2027 06:00"], ["Ziel", "Verspätung"]],
    "Maschinen": [
        ["Stufe", "Maschine", "Rüstzeit", "Transportzeit", "Unterbrechbar"],
        ["Cut", 1, None, None, "ja"],
        ["Cut", 2],
        ["Paint", "Booth A", 20, 10, "nein"],
        ["Paint", "Booth B"],
    ],
    "Aufträge": [
        ["Auftrag", "Familie", "Liefertermin", "Cut", "Paint", "Booth B"],
        ["A", "red", "05.01.2027", 12, 7],
        ["B", "white", None, 5, None, 11],
    ],
    "Rüstzeiten": [["Paint", "red", "white"], ["red", 0, 45]],
    "Schichten": [["Schicht", "Tage", "Von", "Bis"], ["Früh", "Mo bis Fr", "6:00", "14:00"], ["Nacht", "Sa-So", 22, 6]],
    "Feiertage": [["06.01.2027", "Dreikönig"]],
    "Wartung": [["Maschine", "Stufe", "Von", "Bis"], *SHEETS["Closures"][1:]],
    "In Arbeit": [["Auftrag", "Maschine", "Restzeit"], ["a", "cut-2", 4]],
}
AS_JSON = {
    "start": "2027-01-04T06:00",
    "objective": "tardiness",
    "shifts": [
        {"days": "mon-fri", "from": "06:00", "to": "14:00"},
        {"days": "sat-sun", "from": "22:00", "to": "06:00"},
    ],
    "holidays": ["2027-01-06"],
    "stages": [
        {"name": "Cut", "machines": 2, "resumable": True},
        {
            "name": "Paint",
            "machines": ["Booth A", "Booth B"],
            "changeover": {"default": 20, "pairs": [["red", "white", 45]]},
            "transfer": 10,
        },
    ],
    "closed": [
        {"machine": "Booth A", "from": 120, "to": 180},
        {"stage": "Cut", "from": "2027-01-07", "to": "2027-01-07"},
        {"from": 600, "to": 630},
    ],
    "jobs": [
        {
            "id": "A",
            "times": [12, 7],
            "family": "red",
            "due": "2027-01-05",
            "running": {"machine": "Cut-2", "remaining": 4},
        },
        {"id": "B", "times": [5, {"Booth B": 11}], "family": "white"},
    ],
}


def shop(changed=None, **hints):
    return read(workbook(SHEETS | (changed or {})), **{"machines": None, **hints})


@pytest.mark.parametrize("sheets", [SHEETS, IN_GERMAN], ids=["english", "german"])
def test_the_sheets_give_the_same_shop_as_its_json(sheets):
    assert read(workbook(sheets), machines=None)[0] == scenario_from_json(AS_JSON)


def test_flags_overrule_the_sheets():
    scenario, _ = shop(machines="Cut=3", changeover="Paint=5", start="2027-01-04 07:00")
    cut, paint = scenario.shop.stages
    assert (len(cut.machines), paint.machines, paint.changeover) == (3, ("Booth A", "Booth B"), Changeover(5 * UNIT))
    assert scenario.shop.calendar.start == datetime(2027, 1, 4, 7)


def test_a_changeover_that_names_more_overrules_one_that_names_less():
    lines = [
        ["Stage", "From", "To", "Time"],
        ["Paint", "red", "white", 45],
        [None, "any", "white", 30],
        [None, None, None, 5],
    ]
    cut, paint = shop({"Changeovers": lines})[0].shop.stages
    found = [stage.changeover.between(*pair) for stage in (cut, paint) for pair in (("red", "white"), ("white", "red"))]
    assert found == [30 * UNIT, 5 * UNIT, 45 * UNIT, 5 * UNIT]


def test_holidays_may_be_ranges():
    holidays = shop({"Holidays": [["From", "To"], ["2027-01-06", "2027-01-08"]]})[0].shop.calendar.holidays
    assert holidays == (date(2027, 1, 6), date(2027, 1, 7), date(2027, 1, 8))


def test_a_shop_may_start_without_jobs():
    assert read(workbook({"Stages": SHEETS["Stages"]}), machines=None)[0].jobs == ()


def test_sheets_and_columns_that_cannot_matter_get_lines_of_their_own():
    stages = [["Stage", "Machines", "Cost"], ["Cut", 2, 80], ["Paint", "Booth A, Booth B", 60]]
    _, note = shop({"Shfits": [["x"]], "Stages": stages})
    assert note.splitlines()[1:] == ["not used in Stages: 'Cost'", "sheets not used: Shfits"]


def test_a_mistyped_rule_is_asked_about():
    stages = [["Stage", "Machines", "Tansfer"], ["Cut", 2], ["Paint", "Booth A, Booth B", 10]]
    assert "--column 'transfer=Stages!Tansfer'" in refusal(workbook(SHEETS | {"Stages": stages}), machines=None)


def test_bad_cells_of_all_sheets_are_reported_together():
    changed = {
        "Settings": [*SHEETS["Settings"], ["Objectiv", "makespan"]],
        "Jobs": [*SHEETS["Jobs"], ["C", "red", None, "slow", 1]],
        "Shifts": [["Days", "From", "To"], ["Mostly", "6:00", "noon"]],
        "Closures": [["Machine", "From", "To"], ["Booth C", 1, 2]],
    }
    message = refusal(workbook(SHEETS | changed), machines=None)
    assert message.startswith("5 cells")
    for place in (
        '"Settings", row 4',
        '"Jobs", row 4, column "Paint"',
        '"Shifts", row 2, column "To"',
        '"Closures", row 2',
    ):
        assert place in message


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        (
            {"Times by machine": [["Job", "Machine", "Time"], ["B", "Booth B", 0]]},
            'job "B": no machine of stage "Paint"',
        ),
        ({"Times by machine": [["Job", "Machine", "Time"], ["B", "Booth B", 1200]]}, 'job "B": at stage "Paint"'),
        ({"Settings": [["Unit", "minute"]]}, "--start"),
        ({"Shifts": [["Days", "From"], ["Mon", 6]]}, 'no column "To"'),
        ({"Stages": [["Stage", "Machines"], ["Cut", 2], ["Paint"]]}, "how many machines there are at Paint"),
        ({"Stages": [["Stage", "Machines"], ["Cut", 2.5]]}, "not a count of machines"),
    ],
)
def test_a_shop_that_cannot_work_is_refused_by_name(changed, cause):
    assert cause in refusal(workbook(SHEETS | changed), machines=None)


def test_the_template_plans_as_it_is():
    scenario, _ = read(template(date(2027, 1, 1)), machines=None)
    assert (len(scenario.jobs), scenario.shop.calendar.start) == (5, datetime(2027, 1, 4, 6))
    assert check(scenario, schedule_of(play(scenario))) == []


def test_the_templates_examples_work_once_their_marks_are_removed():
    book = openpyxl.load_workbook(io.BytesIO(template(date(2027, 1, 1))))
    for sheet in book:
        for cell in sheet["A"]:
            cell.value = cell.value.removeprefix("# ")
    scenario, _ = read(saved(book), machines=None)
    assert scenario.jobs[0].running == Running("Cut-1", 25 * UNIT)
    assert scenario.jobs[2].times[1] == {"Booth A": 80 * UNIT, "Booth B": 112 * UNIT}
    assert scenario.shop.stages[1].changeover.between("red", "white") == 45 * UNIT
    assert (len(scenario.shop.closed), scenario.shop.calendar.holidays) == (1, (date(2027, 1, 8),))


@pytest.mark.parametrize(
    "rows",
    [
        [["Stage name", "Parallel machines"], ["Cut", 2], ["Paint", 1], ["Total", 3]],
        [["Step", "Stage", "No. of machines"], [2, "Paint", 1], [1, "Cut", 2]],
        [["Stage", "Machines"], ["Cut", "2 machines"], ["Paint", "1台"]],
        [["Stage", "Machines"], ["Cut", "Cut-1 / Cut-2"], ["Paint", 1]],
        [["Stage", "Machines"], ["Cut", "Cut-1\nCut-2\n"], ["Paint", 1]],
        [["Stage", "Machine"], ["Cut", "Cut-1"], [None, "Cut-2"], ["Paint", "Paint-1"]],
    ],
)
def test_stages_are_listed_in_many_ways(rows):
    scenario, _ = read(workbook({"Stages": rows, "Jobs": [["Job", "Cut", "Paint"], ["A", 1, 2]]}), machines=None)
    assert list(scenario.shop.stage_of) == ["Cut-1", "Cut-2", "Paint-1"]


@pytest.mark.parametrize(
    ("sheet", "plain", "other"),
    [
        ("Settings", [["Start", "2027-01-04 06:00"]], [["Start date", date(2027, 1, 4)], ["Start time", time(6)]]),
        ("Settings", SHEETS["Settings"], [["Start", "Objective"], ["2027-01-04 06:00", "tardiness"]]),
        (
            "Shifts",
            [["Days", "From", "To"], ["Mon-Fri", "06:30", "22:00"]],
            [["Day", "Start time", "End time"], ["Weekdays", "6.30", "22.00"], ["Sat", "closed"], ["Sun", "-", "-"]],
        ),
        ("Holidays", [["Date"], ["2027-01-06"]], [["Name", "Day"], ["Epiphany", date(2027, 1, 6)]]),
        (
            "Changeovers",
            [["Stage", "From", "To", "Time"], ["Cut", "any", "any", 5]],
            [["Stage", "Time"], ["Cut", 5]],
        ),
    ],
)
def test_a_sheet_laid_out_in_another_way_gives_the_same_shop(sheet, plain, other):
    first, second = (read(workbook(SHEETS | {sheet: rows}), machines=None)[0] for rows in (plain, other))
    assert first == second
