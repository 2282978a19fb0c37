"""Start, done and undo, on the real clock."""

import pytest

from flowshop.protocols.state.views import Retracted
from flowshop.shop.errors import Refused
from flowshop.shop.ticks import UNIT
from tests.support.memory_shop import spans
from tests.support.scenarios import faults, order, shop

LINE = shop([1, 1], {"J1": [10, 10], "J2": [10, 10], "J3": [10, 10]})


def finish_everything(floor):
    while floor.board.jobs:
        machine, job = next(iter(floor.working().items()))
        floor.go_to(floor.board.now / UNIT + 1).send("done", machine=machine, job=job)
    assert faults(floor.journal.config.scenario, floor.result()) == []
    return floor.result()


def test_a_doubled_click_finishes_one_job(open_shop):
    floor = open_shop(LINE).go_to(9)
    floor.send("done", machine="A-1", job="J1")
    with pytest.raises(Refused, match="J1 is not on A-1, which has J2"):
        floor.send("done", machine="A-1", job="J1")
    assert floor.working() == {"A-1": "J2", "B-1": "J1"}


def test_a_late_report_counts_from_its_true_time(open_shop):
    floor = open_shop(LINE).go_to(30)
    floor.send("done", machine="A-1", job="J1", when=11)
    floor.send("start", machine="A-1", job="J2", when=12)
    floor.send("done", machine="A-1", when=23)
    assert spans(floor.result().operations) == [("J1", "A-1", 0, 11), ("J2", "A-1", 12, 23)]
    assert [(it.type, it.job) for it in finish_everything(floor).reports[:3]] == [
        ("done", "J1"),
        ("start", "J2"),
        ("done", "J2"),
    ]


@pytest.mark.parametrize(
    ("report", "reason"),
    [
        ({"type": "done", "machine": "A-1", "when": 31}, "has not come yet"),
        ({"type": "done", "machine": "A-1", "when": 15}, "J2 started on A-1 at 20"),
        ({"type": "start", "machine": "A-1", "job": "J3", "when": 19}, "A-1 was not free before 20"),
        ({"type": "start", "machine": "A-1", "job": "J1"}, "J1 is past A"),
        ({"type": "start", "machine": "B-1", "job": "J2"}, "J2 is on A-1"),
        ({"type": "start", "machine": "B-1", "job": "J3"}, "J3 has yet to go through A"),
        ({"type": "start", "machine": "A-1", "job": "J9"}, 'No job "J9"'),
        ({"type": "undo", "event": "nothing"}, 'no event with the id "nothing"'),
    ],
)
def test_a_report_that_cannot_be_true_changes_nothing(open_shop, report, reason):
    floor = open_shop(LINE)
    floor.go_to(20).send("done", machine="A-1")
    machines = floor.go_to(30).board.machines
    with pytest.raises(Refused, match=reason):
        floor.send(**report)
    assert floor.board.machines == machines


def test_starting_another_job_sends_the_agents_choice_back_with_nothing_lost(open_shop):
    floor = open_shop(LINE).go_to(2)
    assert floor.send("start", machine="A-1", job="J3").text == "A-1 has started J3. J1 waits again."
    with pytest.raises(Refused, match="A-1 has started J3"):
        floor.send("start", machine="A-1", job="J2")
    result = finish_everything(floor)
    assert [it.job for it in result.operations if it.machine == "A-1"] == ["J3", "J1", "J2"]
    assert (result.operations[0].start, result.interrupted) == (2 * UNIT, ())


def test_a_job_started_on_another_machine_than_planned_leaves_the_planned_one(open_shop):
    floor = open_shop(shop([2], {"J1": [10], "J2": [10]})).go_to(1)
    floor.send("start", machine="A-2", job="J1")
    assert floor.working() == {"A-1": "J2", "A-2": "J1"}


def test_with_confirmed_starts_a_job_only_stands_ready_and_a_breakdown_costs_it_nothing(open_shop):
    floor = open_shop(LINE, confirm_starts=True).go_to(40)
    status = floor.status()
    assert (status["running"], [it["job"] for it in status["ready"]], floor.live().overdue) == ([], ["J1"], {})
    with pytest.raises(Refused, match="Send a start first"):
        floor.send("done", machine="A-1")
    floor.send("breakdown", machine="A-1", duration=5)
    floor.go_to(45).go_to(50).send("start", machine="A-1", job="J1")
    floor.go_to(61).send("done", machine="A-1")
    assert (spans(floor.result().operations), floor.result().interrupted) == ([("J1", "A-1", 50, 61)], ())


def test_confirmed_starts_can_be_asked_for_on_resuming(open_shop):
    floor = open_shop(LINE).go_to(10)
    floor.restart(confirm_starts=True)
    floor.send("done", machine="A-1", job="J1")
    floor.restart()
    assert [it["job"] for it in floor.status()["ready"]] == ["J2", "J1"]


def test_undoing_a_done_takes_back_the_starts_that_followed_from_it_also_after_a_restart(open_shop):
    floor = open_shop(LINE)
    floor.go_to(3).send("done", id="oops", machine="A-1")
    floor.restart()
    assert floor.go_to(4).send("undo", event="oops").text == "The done of J1 on A-1 is undone. A-1 has J1 again."
    floor.restart()
    assert (floor.working(), floor.result().operations) == ({"A-1": "J1"}, ())
    assert spans(floor.facts(Retracted)[0].operations) == [("J1", "A-1", 0, 3)]
    floor.go_to(10).send("done", machine="A-1", job="J1")
    result = finish_everything(floor)
    assert (spans(result.operations)[0], result.interrupted) == (("J1", "A-1", 0, 10), ())
    assert [it.type for it in result.reports[:3]] == ["done", "undo", "done"]


def test_an_undo_is_refused_while_a_later_report_builds_on_the_event(open_shop):
    floor = open_shop(LINE)
    floor.go_to(3).send("done", id="first", machine="A-1")
    floor.go_to(4).send("done", id="second", machine="B-1")
    with pytest.raises(Refused, match='done of J1 on B-1, with the id "second"'):
        floor.send("undo", event="first")
    floor.send("undo", id="u", event="second")
    floor.send("undo", event="first")
    assert floor.working() == {"A-1": "J1"}
    for id, reason in (("first", "undone already"), ("u", "An undo cannot be undone")):
        with pytest.raises(Refused, match=reason):
            floor.send("undo", event=id)


@pytest.mark.parametrize(
    "mistake",
    [
        {"type": "breakdown", "machine": "A-1"},
        {"type": "breakdown", "machine": "A-1", "duration": 0.5},
        {"type": "scrap", "job": "J2"},
        {"type": "cancel", "job": "J3"},
        {"type": "rework", "job": "J1", "stage": "A"},
        {"type": "remaining", "machine": "A-1", "duration": 99},
        {"type": "start", "machine": "A-1", "job": "J3"},
        {"type": "update", "job": "J3", "times": [1, 1]},
        {"type": "expedite", "job": "J3"},
        {"type": "add-machine", "stage": "A", "machine": "New"},
        {"type": "close", "from": 50, "to": 60},
        {"type": "pin", "machine": "A-1", "jobs": ["J3"]},
        {"type": "sync", "jobs": [{"id": "R", "times": [1, 1]}], "cancel_missing": True},
        {"type": "strategy", "name": "lpt"},
        order(R=[1, 1]),
    ],
    ids=lambda event: event["type"],
)
def test_after_an_undo_the_shop_is_as_it_was(open_shop, mistake):
    def state():
        board, result = floor.board, floor.result()
        history = result.operations, result.interrupted, result.downtimes, result.events, result.jobs
        return board.shop, board.jobs, board.machines, board.pins, board.strategy, history

    floor = open_shop(LINE)
    floor.go_to(10).send("done", machine="A-1")
    floor.go_to(11).send("done", machine="B-1")
    before = state()
    floor.go_to(12).send(id="oops", **mistake)
    floor.go_to(13).send("undo", event="oops")
    assert state() == before
    assert len(finish_everything(floor).operations) == 6


def test_an_undo_keeps_later_reports_that_have_nothing_to_do_with_it(open_shop):
    floor = open_shop(shop([2], {"J1": [10], "J2": [10]}))
    floor.go_to(3).send("done", id="oops", machine="A-1")
    floor.go_to(9).send("done", machine="A-2")
    floor.send("undo", event="oops")
    assert (floor.working(), spans(floor.result().operations)) == ({"A-1": "J1"}, [("J2", "A-2", 0, 9)])


def test_an_undo_reaches_back_past_snapshots_but_not_for_ever(open_shop, monkeypatch):
    monkeypatch.setattr("flowshop.protocols.manager.recorder._ENTRIES_A_SNAPSHOT", 5)
    monkeypatch.setattr("flowshop.journal.trail.ENTRIES_TO_UNDO", 30)
    floor = open_shop(LINE)
    for number in range(30):
        floor.send("close", id=f"c{number}", **{"from": 1000 + number, "to": 2000})
    floor.send("undo", event="c20")
    with pytest.raises(Refused, match="too old"):
        floor.send("undo", event="c0")
    assert [it.start // UNIT - 1000 for it in floor.board.shop.closed] == [*range(20), *range(21, 30)]


@pytest.mark.parametrize("report", [{"type": "start", "machine": "A-1", "job": "J2"}, {"type": "undo", "event": "x"}])
def test_a_paced_shop_takes_no_reports(open_shop, report):
    with pytest.raises(Refused, match="--real"):
        open_shop(LINE, real=False).send(**report)


@pytest.mark.parametrize(
    "setback", [{"type": "breakdown", "machine": "A-1"}, {"type": "rework", "job": "J1", "stage": "A"}]
)
def test_a_late_start_cannot_lie_before_the_job_lost_its_work(open_shop, setback):
    floor = open_shop(shop([2], {"J1": [10]})).go_to(5)
    floor.send(**setback)
    with pytest.raises(Refused, match="J1 lost its work at 5"):
        floor.go_to(6).send("start", machine="A-2", job="J1", when=4)
    finish_everything(floor)


def test_an_update_that_left_an_assumed_start_alone_passes_the_check_once_that_start_has_moved(open_shop):
    floor = open_shop(shop([1, 1], {"J1": [0, 10]})).go_to(1)
    floor.send("update", job="J1", times=[4, 10])
    floor.go_to(2).send("start", machine="B-1", job="J1")
    assert spans(finish_everything(floor).operations) == [("J1", "B-1", 2, 3)]


def test_work_in_progress_that_was_reported_done_early_is_not_lost_to_a_later_breakdown(open_shop):
    scenario = shop([1], {"J1": [10], "J2": [10]})
    scenario["jobs"][0]["running"] = {"machine": "A-1", "remaining": 10}
    floor = open_shop(scenario)
    floor.go_to(2).send("done", machine="A-1")
    floor.go_to(4).send("breakdown", machine="A-1", duration=1)
    floor.go_to(5)
    assert spans(finish_everything(floor).interrupted) == [("J2", "A-1", 2, 4)]


def test_a_sync_does_not_bring_back_a_job_that_has_left_only_through_an_undo(open_shop):
    floor = open_shop(shop([1], {"J1": [10]}), confirm_starts=True)
    floor.go_to(1).send("start", id="oops", machine="A-1", job="J1")
    floor.go_to(2).send("cancel", job="J1")
    floor.send("sync", jobs=[{"id": "J1", "times": [10]}])
    floor.send("undo", event="oops")
    assert (floor.board.jobs, [it.cancelled for it in finish_everything(floor).jobs]) == ({}, [True])


def test_a_sync_brings_a_job_whose_order_is_undone_and_no_job_that_had_finished(open_shop):
    floor = open_shop(shop([1], {"J1": [10]}))
    floor.send(**order(Old=[1]))
    floor.go_to(1).send("done", machine="A-1")
    floor.go_to(2).send("done", machine="A-1")
    floor.send(id="oops", **order(R=[0]))
    floor.send("sync", jobs=[{"id": id, "times": [3]} for id in ("J1", "Old", "R")])
    floor.send("undo", event="oops")
    assert list(floor.board.jobs) == ["R"]
    finish_everything(floor)


def test_an_undo_moves_work_that_a_later_rework_has_taken_back(open_shop):
    floor = open_shop(shop([1], {"J1": [10]}))
    floor.go_to(2).send("start", id="oops", machine="A-1", job="J1")
    floor.go_to(10).send("done", machine="A-1")
    floor.go_to(11).send("rework", job="J1", stage="A")
    floor.send("undo", event="oops")
    result = finish_everything(floor)
    assert (len(result.operations), spans(result.interrupted)) == (1, [("J1", "A-1", 0, 10)])


def oven(open_shop):
    """J1 and J2 are in it, on the floor's word, since 1."""
    scenario = shop([1], {"J1": [10], "J2": [10], "J3": [10]})
    scenario["stages"][0]["batch"] = 2
    floor = open_shop(scenario).go_to(2)
    floor.send("start", machine="A-1", job="J1", when=1)
    return floor


@pytest.mark.parametrize(("leaves", "stays"), [("J1", "J2"), ("J2", "J1")])
def test_a_batch_stays_confirmed_whichever_job_is_taken_out(open_shop, leaves, stays):
    floor = oven(open_shop)
    floor.go_to(3).send("scrap", job=leaves)
    with pytest.raises(Refused, match="already, at 1"):
        floor.send("start", machine="A-1", job=stays)


def test_a_batch_cannot_be_moved_into_the_work_that_one_of_its_jobs_lost(open_shop):
    floor = oven(open_shop)
    floor.go_to(3).send("scrap", job="J2")
    with pytest.raises(Refused, match="not free before 3"):
        floor.send("start", machine="A-1", job="J1", when=2)
    floor.send("start", machine="A-1", job="J1", when=1)
    finish_everything(floor)


def test_a_cancelled_job_stays_in_a_batch_that_another_job_joins(open_shop):
    floor = oven(open_shop)
    floor.go_to(3).send("scrap", job="J2")
    floor.send("cancel", job="J1")
    floor.go_to(4).send("start", machine="A-1", job="J3")
    assert spans(finish_everything(floor).operations) == [("J1", "A-1", 4, 5), ("J3", "A-1", 4, 5)]
