"""The result of a shop on the real clock is judged by what its floor reported, and not by the planned times."""

import pytest
from msgspec.structs import replace

from flowshop.formats.results.reading import schedule_from_json
from flowshop.shop.checker.verify import check
from flowshop.shop.ticks import UNIT
from tests.support.checker_cases import event, job, shop

SCENARIO = shop(job("J", 5, 3, release=2), job("K", 5, 0), closed=[{"from": 8, "to": 20}])
REPORTS = [
    event(1, "start", machine="A-1", job="J", id="1"),
    event(2, "done", machine="A-1", job="J", id="2"),
    event(3, "undo", event="2", id="3"),
    event(9, "done", machine="A-1", job="J", when=7, id="4"),
    event(10, "done", machine="A-2", job="K", id="5"),
    event(30, "done", machine="B-1", job="J", id="6"),
]
RIGHT = [("J", "A-1", 1, 7), ("K", "A-2", 0, 10), ("J", "B-1", 20, 30)]


def faults(operations, reports=REPORTS, **more):
    listed = [dict(zip(("job", "machine", "start", "end"), each, strict=True)) for each in operations]
    status = {"operations": listed, "real": True, "reports": reports, "events": [], "idle": True, **more}
    return "\n".join(check(SCENARIO, schedule_from_json(status, SCENARIO.shop, "status.json")))


def test_what_the_floor_reported_passes_whatever_was_planned():
    assert faults(RIGHT) == ""


@pytest.mark.parametrize(
    ("first", "fault"),
    [
        (("J", "A-1", 1, 2), "the floor did not report it done at 2"),
        (("J", "A-1", 1, 9), "A-1 reported J done at 7, but no such operation ends then"),
        (("J", "A-1", 2, 7), "the floor reported its start at 1"),
        (("J", "A-2", 1, 7), "overlaps K on A-2"),
    ],
)
def test_an_operation_that_differs_from_the_reports_is_rejected(first, fault):
    assert fault in faults([first, *RIGHT[1:]])


def test_a_start_that_nobody_reported_must_keep_the_rules():
    assert "before the job's release" in faults(RIGHT, REPORTS[1:])


def test_work_under_way_is_missed_only_once_the_shop_is_idle():
    assert faults(RIGHT[:2], REPORTS[:-1], idle=False) == ""
    assert "stage B is missing" in faults(RIGHT[:2], REPORTS[:-1])


def test_the_scenario_s_dates_are_read_in_the_zone_that_the_shop_took_from_its_host():
    """The clocks go forward in the night between, so the job is due after 23 hours."""
    scenario = shop(job("J", 5, 0, due="2027-03-28T12:00"), start="2027-03-27T12:00", unit="hour")
    status = {
        "operations": [{"job": "J", "machine": "A-1", "start": 0, "end": 25}],
        "reports": [event(25, "done", machine="A-1", job="J")],
        "zone": "Europe/Berlin",
        "tardiness": 2,
    }
    assert check(scenario, schedule_from_json(status, scenario.shop, "status.json")) == []


def test_the_events_that_a_live_shop_lists_count_as_the_scenario_s():
    operations, reports = [*RIGHT, ("N", "A-1", 21, 22)], [*REPORTS, event(22, "done", machine="A-1", job="N")]
    assert "no such job" in faults(operations, reports)
    assert faults(operations, reports, events=[event(21, "order", jobs=[job("N", 1, 0)])]) == ""


def test_a_late_start_may_be_of_the_job_as_it_was_corrected_meanwhile():
    skips_a = event(5, "sync", jobs=[job("J", 0, 3)])
    reports = [event(6, "start", machine="B-1", job="J", when=4), *REPORTS[4:]]
    operations = [("J", "B-1", 4, 30), RIGHT[1]]
    assert faults(operations, reports, events=[skips_a]) == ""
    assert "stage A is missing" in faults(operations, reports, events=[skips_a | {"at": 7}])


def test_a_job_that_one_sync_emptied_need_not_come_back_with_the_next():
    syncs = [event(3, "sync", jobs=[job("J", 0, 0)]), event(4, "sync", jobs=[job("J", 5, 3)])]
    assert faults(RIGHT[1:2], REPORTS[4:5], events=syncs) == ""
    assert "stage A is missing" in faults(RIGHT[1:2], REPORTS[4:5], events=syncs[1:])


def test_a_job_that_is_scrapped_from_a_batch_shares_the_start_of_the_last_to_join():
    scenario = shop(job("J", 5, 0), job("K", 5, 0))
    oven = replace(scenario.shop.stages[0], batch=2 * UNIT)
    scenario = replace(scenario, shop=replace(scenario.shop, stages=(oven, scenario.shop.stages[1])))
    starts = [event(1, "start", machine="A-1", job="J", id="1"), event(2, "start", machine="A-1", job="K", id="2")]
    status = {
        "operations": [{"job": "K", "machine": "A-1", "start": 2, "end": 9}],
        "interrupted": [{"job": "J", "machine": "A-1", "start": 2, "end": 3}],
        "reports": [*starts, event(9, "done", machine="A-1", job="K", id="4")],
        "events": [event(3, "scrap", job="J", id="3")],
        "real": True,
    }
    assert check(scenario, schedule_from_json(status, scenario.shop, "status.json")) == []
