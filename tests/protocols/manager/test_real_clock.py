"""The real clock: daylight saving, a start in the future, overdue work, and a plan that holds still."""

import time
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from benchmarks.steady import week
from flowshop.formats.loading import model_of
from flowshop.journal.database import found
from flowshop.protocols.state.entries import RunConfig
from flowshop.protocols.state.views import Slip
from flowshop.shop.errors import Refused
from flowshop.shop.situation import Options
from flowshop.shop.ticks import UNIT
from tests.support.scenarios import order, shop

BERLIN = ZoneInfo("Europe/Berlin")
FRIDAY, MONDAY = datetime(2027, 3, 26, 20, tzinfo=BERLIN), datetime(2027, 3, 29, 6, 30, tzinfo=BERLIN)
WEEKDAYS = shop([1], start="2027-03-26T20:00", shifts=[{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}])
WEEKDAYS["jobs"] = [{"id": "J1", "times": [60], "due": "2027-03-29T12:00"}]


@pytest.fixture
def in_berlin(monkeypatch):
    monkeypatch.setenv("TZ", "Europe/Berlin")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


@pytest.mark.parametrize("has_no_zone_on_disk", [False, True])
def test_the_clock_follows_the_hosts_daylight_saving(open_shop, in_berlin, tmp_path, has_no_zone_on_disk):
    if has_no_zone_on_disk:
        found(tmp_path / "journal.sqlite", RunConfig(model_of(WEEKDAYS), "fifo", origin=FRIDAY.timestamp()))
    floor = open_shop(None if has_no_zone_on_disk else WEEKDAYS, wall=FRIDAY.timestamp()).go_to(MONDAY)
    show = floor.board.shop.calendar.show
    assert (show(floor.live().clock), floor.working()) == ("2027-03-29 06:30", {"A-1": "J1"})
    assert show(floor.board.jobs["J1"].job.due) == "2027-03-29 12:00"


def test_a_shop_whose_start_has_not_come_plans_takes_orders_and_says_when_it_starts(open_shop, in_berlin):
    floor = open_shop(shop([1], {"J1": [60]}, start="2027-03-29T06:30"), wall=FRIDAY.timestamp())
    assert floor.send(**order(R=[30])).at == 0
    with pytest.raises(Refused, match="starts only at 2027-03-29 06:30"):
        floor.send("start", machine="A-1", job="J1")
    status = floor.status()
    assert (status["starts_later"], status["planned_makespan"], status["running"]) == (True, 90, [])
    assert any("Production starts at 2027-03-29 06:30" in line for line in floor.log)
    assert floor.go_to(MONDAY).board.machines["A-1"].operation.start == 0


def test_an_overdue_operation_has_one_slip_and_one_plan_however_long_it_takes(open_shop):
    floor = open_shop(shop([1], {"J1": [10], "J2": [10]}))
    for now in (12, 15, 20, 60, 600):
        floor.go_to(now)
        floor.restart()
    assert floor.facts(Slip) == [Slip(15 * UNIT, "A-1", "J1", 5 * UNIT)]
    assert [it.causes for it in floor.result().replans] == [("start",), ("slip",)]
    assert (floor.live().overdue, floor.status()["running"][0]["overdue"]) == ({"A-1": 10 * UNIT}, True)
    floor.send("done", machine="A-1")
    assert (len(floor.facts(Slip)), round(floor.board.plan.makespan / UNIT)) == (1, 610)


@pytest.mark.parametrize("strategy", ["his", "spt", "search"])
def test_a_slip_keeps_each_machines_next_job(open_shop, strategy):
    jobs = {f"J{number}": [20 + 7 * number % 23, 20 + 11 * number % 17] for number in range(10)}
    floor = open_shop(shop([2, 1], jobs), strategy, options=Options(iterations=50))
    shown, plans = floor.status()["next"], len(floor.result().replans)
    floor.go_to(2).send("done", machine="A-2")
    assert len(floor.result().replans) == plans + 1
    assert (floor.working()["A-2"], floor.status()["next"]["A-1"]) == (shown["A-2"], shown["A-1"])


def test_a_machine_does_not_wait_for_a_job_that_is_far_off_while_another_is_ready(open_shop):
    floor = open_shop(shop([2, 1], {"J1": [50, 10], "J2": [60, 10]}))
    assert floor.status()["next"] == {"B-1": "J1"}
    floor.hold_plans()
    floor.go_to(20).send("done", machine="A-2")
    assert floor.working() == {"A-1": "J1", "B-1": "J2"}


def test_a_machine_waits_a_little_for_the_job_that_was_shown_but_not_for_an_overdue_one(open_shop):
    floor = open_shop(shop([2, 1], {"J1": [50, 10], "J2": [52, 10]}))
    floor.go_to(49).send("done", machine="A-2")
    assert floor.go_to(54).working() == {"A-1": "J1"}
    assert floor.go_to(70).working() == {"A-1": "J1", "B-1": "J2"}


def test_a_machine_with_nothing_left_takes_what_waits_for_another(open_shop):
    floor = open_shop(shop([2], {"J1": [10], "J2": [11], "J3": [5]}))
    floor.go_to(9).send("done", machine="A-2")
    assert (floor.working(), len(floor.result().replans)) == ({"A-1": "J1", "A-2": "J3"}, 1)


def test_in_two_simulated_days_nearly_every_start_is_the_one_that_was_shown():
    (shown, end, _), (freely_shown, free_end, _) = (week(0, "his", is_free, days=2) for is_free in (False, True))
    assert freely_shown < 0.95 <= shown
    assert end <= 1.02 * free_end
