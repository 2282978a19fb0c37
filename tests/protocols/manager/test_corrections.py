"""The events that correct jobs, machines and hours in a live shop, and the words that tell of them."""

import pytest

from flowshop.shop.errors import InputError, Refused
from flowshop.shop.ticks import UNIT
from tests.support.memory_shop import spans
from tests.support.scenarios import shop

LINE = shop([1, 1], {"J1": [10, 10], "J2": [10, 10], "J3": [10, 10]})


def test_remaining_moves_the_end_and_takes_a_unit(open_shop):
    floor = open_shop(LINE).go_to(8)
    assert floor.send("remaining", machine="A-1", duration="2h").text == "J1 needs 120 more on A-1, until 128."
    assert floor.board.plan.makespan == 158 * UNIT


def test_scrap_frees_the_machine_at_once(open_shop):
    floor = open_shop(LINE).go_to(4)
    assert floor.send("scrap", job="J1").text == "J1 is scrapped. A-1 is free."
    assert (floor.working(), spans(floor.result().interrupted)) == ({"A-1": "J2"}, [("J1", "A-1", 0, 4)])


def test_rework_brings_back_a_finished_job_and_moves_only_the_work_to_be_done_again(open_shop):
    floor = open_shop(shop([1, 1], {"J1": [10, 10]}))
    floor.go_to(10).send("done", machine="A-1")
    with pytest.raises(Refused, match="has had a job"):
        floor.send("order", jobs=[{"id": "J1", "times": [1, 1]}])
    floor.go_to(20).send("done", machine="B-1")
    floor.go_to(25).send("rework", job="J1", stage="B")
    floor.restart()
    floor.go_to(33).send("done", machine="B-1", job="J1")
    result = floor.result()
    assert spans(result.operations) == [("J1", "A-1", 0, 10), ("J1", "B-1", 25, 33)]
    assert (spans(result.interrupted), result.jobs[0].finish) == ([("J1", "B-1", 10, 20)], 33 * UNIT)


def test_a_new_machine_takes_work_and_its_event_may_be_sent_again(open_shop):
    floor = open_shop(LINE).go_to(1)
    first, again = (floor.send("add-machine", id="new", stage="A", machine="Spare") for _ in range(2))
    assert (first.at, floor.working()) == (again.at, {"A-1": "J1", "Spare": "J2"})
    with pytest.raises(Refused, match='a machine "Spare" already'):
        floor.send("add-machine", stage="B", machine="Spare")
    floor.restart()
    floor.send("breakdown", machine="Spare")


def test_a_closure_holds_work_back_until_it_ends(open_shop):
    floor = open_shop(LINE)
    floor.send("close", stage="A", **{"from": 15, "to": 40})
    floor.go_to(10).send("done", machine="A-1")
    assert floor.working() == {"B-1": "J1"}
    assert floor.go_to(40).working()["A-1"] == "J2"


def test_a_pin_goes_ahead_of_the_plan_and_can_be_lifted(open_shop):
    floor = open_shop(LINE)
    with pytest.raises(Refused, match="J1 has started"):
        floor.send("pin", machine="A-1", jobs=["J1"])
    floor.send("pin", machine="A-1", jobs=["J3"])
    assert floor.status()["next"]["A-1"] == "J3"
    floor.send("pin", machine="A-1", jobs=[])
    assert floor.board.pins == {}


def test_sync_takes_a_list_that_holds_yesterdays_orders(open_shop):
    floor = open_shop(shop([1], {"Done": [5], "Running": [5], "Changed": [5], "Same": [5], "Missing": [5]}))
    floor.go_to(5).send("done", machine="A-1")
    times = {"Done": [7], "Running": [7], "Changed": [7], "Same": [5], "New": [1]}
    jobs = [{"id": id, "times": each} for id, each in times.items()]
    expected = {
        "new": ["New"],
        "changed": ["Changed"],
        "unchanged": ["Done", "Running", "Same"],
        "missing": ["Missing"],
    }
    assert floor.preview("sync", jobs=jobs)["sync"] == expected
    assert floor.send("sync", jobs=jobs).text == "Synced: 1 new, 1 changed, 3 unchanged, 1 missing (Missing: kept)."
    again = floor.send("sync", jobs=jobs, cancel_missing=True)
    assert again.counts == {"new": 0, "changed": 0, "unchanged": 5, "missing": 1}
    floor.restart()
    left = {id: state.job.times[0] // UNIT for id, state in floor.board.jobs.items()}
    assert left == {"Running": 5, "Changed": 7, "Same": 5, "New": 1}


def test_an_update_says_what_it_leaves_alone(open_shop):
    floor = open_shop(LINE)
    text = floor.send("update", job="J1", times=[20, 10]).text
    assert text.startswith("J1 stays as it is. Its time at A is left alone") and "remaining A-1" in text
    assert floor.send("update", job="J2", times=[20, 10]).text == "J2 is updated."


def test_the_loss_of_a_stages_only_machine_is_not_told_as_a_gain(open_shop):
    floor = open_shop(LINE)
    answers = floor.post_event({"type": "breakdown", "machine": "B-1"})
    floor.settle()
    assert answers[1].text == "Makespan unknown, with J1, J2, J3, blocked until a repair. The other work ends at 30."


def test_each_event_is_recorded_with_its_sender_whatever_the_event_claims(open_shop):
    floor = open_shop(LINE)
    floor.post_event({"type": "expedite", "job": "J3", "sender": "someone else", "id": "other"}, "mine", "Ada")
    floor.settle()
    assert [(it["id"], it["sender"]) for it in floor.status()["events"]] == [("mine", "Ada")]


def test_a_preview_of_a_wrong_event_says_what_is_wrong(open_shop):
    with pytest.raises(InputError, match='Did you mean "A-1"'):
        open_shop(LINE).preview("done", machine="A-11")


def test_a_rework_is_refused_at_a_stage_that_the_job_was_past_from_the_start_and_cannot_do(open_shop):
    scenario = shop([1, 1], {"J1": [10, 10]})
    scenario["stages"][0]["batch"] = 1
    scenario["jobs"][0] |= {"size": 2, "running": {"machine": "B-1", "remaining": 5}}
    floor = open_shop(scenario).go_to(1)
    with pytest.raises(Refused, match='job "J1": its size is 2'):
        floor.send("rework", job="J1", stage="A")
    floor.send("rework", job="J1", stage="B")
