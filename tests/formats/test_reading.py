import json
import os
from datetime import datetime

import pytest

from flowshop.formats.reading import read_events, read_order, read_scenario
from flowshop.formats.tables.hints import Hints
from flowshop.shop.model import Job
from flowshop.shop.ticks import UNIT
from tests.support import DATA, needs_data
from tests.support.documents import TWO_STAGES, refusal, scenario_with

SHOP = scenario_with().shop
JOB = {"id": "R1", "times": [5, 9]}
SCENARIO = json.dumps({"stages": TWO_STAGES, "jobs": [JOB]})
REPAIR = {"at": 3, "type": "repair", "machine": "Cut-1"}


@pytest.fixture
def saved(tmp_path):
    def save(text, name="shop.txt", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save


def shape(scenario):
    machines = [len(stage.machines) for stage in scenario.shop.stages]
    return machines, [[time / UNIT for time in job.times] for job in scenario.jobs]


@pytest.mark.parametrize(
    ("text", "machines", "times"),
    [
        ("3\n2\n2 4\n1 2\n3 4\n5 6\n", [2, 4], [[1, 2], [3, 4], [5, 6]]),
        ("3\n2\n1\t2\t\n3\t4\t\n5\t6.5\t\n", [1, 1], [[1, 2], [3, 4], [5, 6.5]]),
        ("3 2\n2 4\n1 3 5\n2 4 6", [2, 4], [[1, 2], [3, 4], [5, 6]]),
        ("\r\n 2 2 \r\n\r\n3 1\r\n1 3\r\n2 4\r\n\r\n", [3, 1], [[1, 2], [3, 4]]),
    ],
    ids=["row for each job", "no machines", "row for each stage", "square"],
)
def test_benchmark_files_are_told_apart_by_their_shape(saved, text, machines, times):
    scenario, note = read_scenario(saved(text))
    assert shape(scenario) == (machines, times)
    assert (scenario.jobs[1].id, scenario.shop.stages[1].machines[0]) == ("J2", "S2-1")
    assert note.startswith(f"{len(times)} jobs; 2 stages")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3", "ends after the count of jobs"),
        ("3\n2\n1 2\n", "3 rows, one for each job, but 1 lines follow"),
        ("2\n2\n1 2\n3\n", "line 4: expected 2 times, one for each stage, but found 1"),
        ("2\n2\n1 2\n3 x\n", 'line 4: "x" is not a number'),
        ("2\n2\n1 2\n3 -4\n", 'line 4: "-4" is negative'),
        ("1 2\n1.5 1\n3\n4\n", "line 2: expected counts of machines"),
        ("1 2\n0 1\n3\n4\n", 'stage "S1": it has no machines'),
        ("1000000000 2\n", "the limit is 20,000"),
        (" \n", "the file is empty"),
        ("", "the file is empty"),
    ],
)
def test_a_damaged_benchmark_file_is_refused(saved, text, message):
    assert message in refusal(read_scenario, saved(text))


def test_counts_of_machines_are_not_taken_for_the_job_that_a_file_has_lost(saved):
    path = saved("5\n2\n3 3\n71 85\n64 20\n9 98\n33 41\n")
    assert "line 3: these look like counts of machines, but then only 4 of 5 jobs" in refusal(read_scenario, path)
    assert shape(read_scenario(path, Hints(machines="1")).scenario)[1][0] == [3, 3]


@needs_data
@pytest.mark.parametrize(
    ("name", "jobs", "machines", "first"),
    [
        ("naderi/10.txt", 50, [3, 3, 3, 3, 3], [71, 85, 64]),
        ("taillard/ta001.txt", 20, [1, 1, 1, 1, 1], [54, 79, 16]),
        ("carlier-neron/j10c10a1.txt", 10, [3, 3, 3, 3, 1, 3, 3, 3, 3, 3], [11, 6, 11]),
        ("fernandez-viagas/instancia_10_10_1.txt", 10, [3, 2, 3, 3, 3, 3, 3, 3, 3, 3], [69, 12, 52]),
    ],
)
def test_published_instances_are_read_as_they_are(name, jobs, machines, first):
    counts, times = shape(read_scenario(DATA / name).scenario)
    assert (len(times), counts, times[0][:3]) == (jobs, machines, first)


@pytest.mark.parametrize(("name", "encoding"), [("shop.json", "utf-8"), ("SHOP.JSON", "utf-16"), ("shop", "utf-8-sig")])
def test_json_is_known_by_its_content(saved, name, encoding):
    assert read_scenario(saved(SCENARIO, name, encoding)) == (scenario_with(JOB), "")


@pytest.mark.parametrize("name", ["jobs.csv", "jobs.txt"])
def test_anything_else_is_a_table(saved, name):
    scenario, note = read_scenario(saved("Job,Cut,Paint\nJ1,12,7\n", name), Hints(machines="2,3"))
    assert shape(scenario) == ([2, 3], [[12, 7]])
    assert note


def test_a_missing_file_is_answered_with_its_nearest_neighbour(saved):
    message = refusal(read_scenario, saved(SCENARIO, "shop.json").with_name("shpo.json"))
    assert message.endswith('shpo.json: there is no such file. Did you mean "shop.json"?')


def test_a_folder_is_refused(tmp_path):
    assert "this is a folder" in refusal(read_scenario, tmp_path)


def test_a_file_past_the_limit_is_refused(saved):
    path = saved(SCENARIO)
    os.truncate(path, 50 * 2**20 + 1)
    assert "limit of 50 MB" in refusal(read_scenario, path)


@pytest.mark.parametrize("flag", ["machines", "changeover", "sheet", "layout"])
def test_a_flag_for_tables_is_refused_rather_than_ignored(saved, flag):
    assert refusal(read_scenario, saved(SCENARIO), Hints(**{flag: "2"})).startswith(f"--{flag}")


def test_machines_may_be_given_to_a_benchmark_file_that_states_none(saved):
    assert shape(read_scenario(saved("1\n2\n5 6\n"), Hints(machines="S2=3")).scenario) == ([1, 3], [[5, 6]])
    assert "states its own" in refusal(read_scenario, saved("1\n2\n1 1\n5 6\n"), Hints(machines="3"))


def test_flags_may_give_a_start_but_not_overrule_one(saved):
    hints = Hints(start="2027-01-04 06:00", unit="hour")
    calendar = read_scenario(saved(SCENARIO), hints).scenario.shop.calendar
    assert (calendar.start, calendar.unit) == (datetime(2027, 1, 4, 6), "hour")
    assert "states its own" in refusal(read_scenario, saved(json.dumps({"stages": TWO_STAGES, "unit": "day"})), hints)


@pytest.mark.parametrize(
    "order", [[JOB], JOB, {"jobs": [JOB]}, {"at": 6, "type": "order", "jobs": [JOB]}, json.loads(SCENARIO)]
)
def test_an_order_may_be_written_in_any_natural_way(order):
    assert read_order(json.dumps(order).encode(), "order.json", SHOP) == ((Job("R1", (5 * UNIT, 9 * UNIT)),), "")


def test_an_order_may_be_a_table():
    assert read_order(b"Job,Paint,Cut\nR1,9,5\n", "order.csv", SHOP)[0] == (Job("R1", (5 * UNIT, 9 * UNIT)),)


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ([], "has no jobs"),
        ([JOB, JOB], 'duplicate job id "R1"'),
        ({"id": "R1", "times": [5]}, "the shop has 2 stages"),
        (REPAIR, 'unknown type of order "repair"'),
        ({"stages": TWO_STAGES[::-1], "jobs": [JOB]}, "another order than the shop's"),
        ({"stages": TWO_STAGES, "jobs": [JOB], "unit": "hour"}, "but the shop counts in"),
    ],
)
def test_an_order_that_does_not_fit_the_shop_is_refused(order, message):
    assert message in refusal(read_order, json.dumps(order).encode(), "order.json", SHOP)


@pytest.mark.parametrize("document", [[REPAIR], {"events": [REPAIR]}, {"stages": TWO_STAGES, "events": [REPAIR]}])
def test_timed_events_are_read_as_written(saved, document):
    assert read_events(saved(json.dumps(document))) == [REPAIR]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (REPAIR, '"events" is missing'),
        ([REPAIR | {"at": None}], '"at" is missing'),
        ([REPAIR | {"at": "soon"}], "not a date"),
        ([REPAIR | {"at": -1}], "negative"),
        ([REPAIR | {"type": "repare"}], 'Did you mean "repair"?'),
        ([REPAIR | {"duration": 1}], 'unknown key "duration"'),
    ],
)
def test_a_file_of_events_is_refused_before_any_is_played(saved, document, message):
    assert message in refusal(read_events, saved(json.dumps(document)))
