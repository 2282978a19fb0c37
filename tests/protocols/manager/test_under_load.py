"""A shop that is slow to plan, flooded with events, or short of disk goes on answering, and says what is wrong."""

import pytest
from msgspec import Raw
from msgspec.structs import replace

from flowshop import api
from flowshop.protocols.messages.operator import MOST_WAITING, Accepted, AskPreview, Rejected, Reply
from flowshop.shop.errors import RunError, TryLater
from flowshop.simulation.play import play
from tests.support.scenarios import breakdown, order, shop

LINE = shop([2, 1], {"J1": [10, 4], "J2": [8, 6], "J3": [3, 9], "J4": [5, 5]})


def assert_replays(floor, strategy):
    floor.network.run(lambda: not floor.board.jobs, 1000)
    result = floor.result()
    again = play(replace(floor.journal.config.scenario, events=result.events), strategy)
    assert (result.operations, result.interrupted) == (again.operations, again.interrupted)


def test_events_that_come_while_a_paced_shop_plans_join_that_instant_and_share_one_plan(open_shop):
    floor = open_shop(LINE, "his", real=False)
    floor.hold_plans()
    first = floor.send(**order(R=[2, 2]))
    floor.network.pass_seconds(20)
    later = [floor.send(**breakdown("A-1", 5)), floor.send("strategy", name="spt")]
    floor.release_plans()
    assert {it.at for it in later} == {first.at}
    assert [(it.causes, it.strategy) for it in floor.result().replans[1:]] == [
        (("order", "breakdown", "strategy"), "spt")
    ]
    assert_replays(floor, "his")


@pytest.mark.parametrize(
    "events",
    [
        [breakdown("A-1"), {"type": "repair", "machine": "A-1"}, breakdown("A-1", 30)],
        [{"type": "update", "job": "J1", "times": [1, 4]}, breakdown("A-1", 2)],
        [{"type": "sync", "jobs": [], "cancel_missing": True}, order(R=[2, 2])],
        [{"type": "add-machine", "stage": "B", "machine": "New"}, breakdown("New", 30)],
    ],
)
def test_events_of_one_instant_replay_in_the_order_that_they_came_where_that_matters(open_shop, events):
    floor = open_shop(LINE, real=False)
    floor.hold_plans()
    assert len({floor.send(**event).at for event in events}) == 1
    floor.release_plans()
    assert_replays(floor, "fifo")


def test_a_long_plan_shows_in_the_status_and_the_log_and_at_last_as_trouble(open_shop):
    floor = open_shop(LINE, "spt", real=False)
    floor.hold_plans()
    floor.send(**order(R=[2, 2]))
    floor.network.pass_seconds(6.1)
    assert floor.status()["planning"] == {"strategy": "spt", "seconds": 6, "share": None}
    assert floor.log[-1].endswith("Planning by spt: 5 s so far.") and not floor.status()["troubles"]
    floor.network.pass_seconds(30)
    assert "send another strategy" in floor.status()["troubles"][0]["text"]
    floor.release_plans()
    assert (floor.status()["planning"], floor.status()["troubles"]) == (None, [])


def test_on_the_real_clock_a_plan_past_its_limit_gives_way_to_the_priorities_in_force(open_shop):
    floor = open_shop(LINE, "spt", plan_limit=10)
    shown = floor.status()["next"]
    floor.hold_plans()
    floor.send(**order(R=[1, 1]))
    floor.network.pass_seconds(11)
    floor.release_plans()
    status = floor.status()
    text = "The strategy spt took over 10 s. The shop goes on by the priorities in force."
    assert (status["troubles"], status["next"]) == ([{"kind": "plan", "text": text}], shown)
    floor.send("expedite", job="R")
    assert [it["strategy"] for it in floor.status()["replans"]] == ["spt", "fifo", "spt"]
    assert floor.status()["troubles"] == []


def test_a_steady_stream_of_events_does_not_keep_a_real_shop_from_planning(open_shop):
    floor = open_shop(LINE)
    floor.hold_plans()
    for number in range(15):
        floor.send(**order(**{f"R{number}": [1, 1]}))
        floor.network.pass_seconds(1)
    assert floor.live().progress.seconds >= 3


def test_a_strategy_that_fails_is_a_trouble_and_does_not_stop_a_resume(open_shop):
    api.register_strategy("dividing", lambda view: 1 / 0)
    floor = open_shop(LINE, real=False)
    floor.send("strategy", name="dividing")
    floor.send(**order(R=[1, 1]))
    assert "ZeroDivisionError" in floor.status()["troubles"][0]["text"]
    floor.restart()
    floor.network.run(lambda: not floor.board.jobs, 1000)


def test_a_shop_goes_on_even_if_no_forecast_can_be_made(open_shop, monkeypatch):
    monkeypatch.setattr("flowshop.scheduling.planning.forecast", lambda *_: [][0])
    floor = open_shop(LINE, real=False)
    assert "No forecast can be made" in floor.status()["troubles"][0]["text"]
    floor.network.run(lambda: not floor.board.jobs, 1000)


def test_in_a_burst_a_breakdown_goes_first_and_each_order_is_applied_or_told_to_retry(open_shop):
    floor = open_shop(shop([1], {"J": [10]}), real=False)
    orders = {f"R{number}": floor.post_event(order(**{f"R{number}": [1]})) for number in range(MOST_WAITING + 5)}
    floor.post_event(breakdown("A-1", 5))
    floor.network.pass_seconds(1)
    refused = {id: answers[0] for id, answers in orders.items() if not isinstance(answers[0], Accepted)}
    assert [(it.reason, it.retry_after) for it in refused.values()] == [("busy", 2)] * 5
    assert set(floor.board.jobs) == {"J", *orders} - set(refused)
    assert floor.result().events[0].type == "breakdown"
    assert len(floor.result().replans) == 2


def test_previews_are_limited_and_one_that_is_given_up_stops(open_shop):
    floor = open_shop(LINE, real=False)
    floor.network.holds = lambda role: role is floor.manager
    asked = [floor.post(AskPreview(Raw(b"null")), f"p{number}") for number in range(5)]
    floor.settle()
    assert (asked[4][0].reason, asked[:4]) == ("busy", [[]] * 4)
    floor.network.call(floor.operator, floor.operator.give_up, "p0")
    floor.settle()
    with pytest.raises(RunError, match="cancelled"):
        floor.network.held[0][1].work(None)
    floor.network.let_go()
    floor.settle()
    assert [type(answers[0]) for answers in asked[1:]] == [Reply, Reply, Reply, Rejected]
    assert floor.preview("expedite", job="J4")["text"].startswith("J4 now ranks first.")


def test_a_full_disk_is_a_trouble_until_there_is_room_and_the_event_may_be_sent_again(open_shop, monkeypatch):
    floor = open_shop(shop([1]))
    with monkeypatch.context() as disk:
        disk.setattr(floor.network, "write", lambda batch: "The disk is full.")
        with pytest.raises(TryLater) as refusal:
            floor.send(id="k", **order(R=[1]))
        assert (refusal.value.reason, [it["kind"] for it in floor.status()["troubles"]]) == ("disk", ["write"])
    floor.network.pass_seconds(4)
    assert floor.status()["troubles"] == []
    floor.send(id="k", **order(R=[1]))
    assert floor.working() == {"A-1": "R"}


@pytest.mark.parametrize("real", [False, True])
def test_a_shop_that_lacks_agents_says_so_and_still_takes_events(open_shop, real):
    floor = open_shop(LINE, real=real)
    floor.network.roles = {address: role for address, role in floor.network.roles.items() if "job" not in address}
    floor.network.pass_seconds(4)
    floor.send(**order(R=[1, 1]))
    floor.send(**breakdown("A-1", 5))
    floor.send("cancel", job="R")
    assert floor.status()["troubles"] == [{"kind": "agents", "text": "Waiting for: job host."}]
