"""A live shop and its operator, on the embedded server and on Prosody."""

import asyncio
import json
import threading
import time

import pytest

from flowshop import api
from flowshop.protocols.roles.job import JobRole
from flowshop.shop.ticks import UNIT
from tests.support.links import Mailbox
from tests.support.live import assert_as_planned, live_shop, status_when
from tests.support.scenarios import breakdown, case, order, shop

STILL = 1e-6
"""A speed at which nothing ends while a test runs."""


async def test_a_paced_shop_gives_the_schedule_that_plan_gives_for_its_events(endpoint, tmp_path):
    scenario = json.loads(case("breakdown")[0].read_text())
    async with live_shop(endpoint, tmp_path, scenario, speed=STILL) as (live, operator):
        for event in ({"type": "expedite", "job": "J3"}, {"type": "cancel", "job": "J4"}, breakdown("S2-1")):
            await operator.send(event)
        await live.pace(speed=200)
        await operator.send(order(R1=[5, 0, 9.5], R2=[30, 30, 30]))
        await operator.send({"type": "repair", "machine": "S2-1"})
        await operator.send({"type": "strategy", "name": "spt"})
        await status_when(operator, lambda status: status["idle"])
        await operator.send(order(R3=[1, 1, 1]))
        status = await status_when(operator, lambda status: status["idle"])
    assert len(status["events"]) == len(scenario["events"]) + 7
    assert_as_planned(scenario, status)


async def test_an_event_is_answered_with_what_happened_and_what_it_cost(endpoint, tmp_path):
    async with live_shop(endpoint, tmp_path, shop([1], {"J7": [10]}), speed=STILL) as (_, operator):
        outcome = await operator.send(breakdown("A-1", 5))
    assert outcome.text == "A-1 is down until 5.01. J7 starts over. Makespan 10 -> 15.01."
    assert (outcome.at, outcome.before, outcome.after) == (0.01, 10, 15.01)


async def test_an_impossible_event_is_refused_with_the_reason_and_changes_nothing(endpoint, tmp_path):
    refusals = [
        ({"type": "repair", "machine": "A-1"}, api.Refused, "A-1 is not down"),
        ({"type": "cancel", "job": "J2"}, api.Refused, 'No job "J2"'),
        ({"type": "done", "machine": "A-1"}, api.Refused, "--real"),
        (order(J1=[1]), api.Refused, 'has had a job "J1" already'),
        (order(K=[10**12]), api.Refused, "limit"),
        (order(K=[1, 2]), api.InputError, "2 times"),
        (breakdown("A-11", 1), api.InputError, 'Did you mean "A-1"'),
        ({"type": "strategy", "name": "hiss"}, api.InputError, 'Did you mean "his"'),
    ]
    async with live_shop(endpoint, tmp_path, shop([1], {"J1": [10]}), speed=STILL) as (_, operator):
        for event, error, reason in refusals:
            with pytest.raises(error, match=reason):
                await operator.send(event)
        status = await operator.status()
    assert (status["events"], len(status["replans"]), status["unfinished"]) == ([], 1, 1)


async def test_one_id_applies_an_event_once_also_after_a_resume(endpoint, tmp_path):
    async with live_shop(endpoint, tmp_path, shop([1], {"J": [10]}), speed=STILL) as (_, operator):
        first, second = await asyncio.gather(*(operator.send(breakdown("A-1", 5), id="k") for _ in range(2)))
    async with live_shop(endpoint, tmp_path, None) as (_, operator):
        third = await operator.send(breakdown("A-1", 5), id="k")
        with pytest.raises(api.InputError, match="used for another event"):
            await operator.send(breakdown("A-1", 6), id="k")
        status = await operator.status()
    assert first.at == second.at == third.at
    assert status["events"] == [{"at": first.at, **breakdown("A-1", 5)}]


async def test_a_preview_says_when_an_order_would_be_done_and_whom_it_would_delay(endpoint, tmp_path):
    async with live_shop(endpoint, tmp_path, shop([1], {"J1": [10], "J2": [8]}), "fifo", speed=STILL) as (_, operator):
        await status_when(operator, lambda status: status["running"])
        fifo, spt = await operator.preview(order(R=[2]), strategies=["fifo", "spt"])
        status = await operator.status()
    assert [(it["job"], it["before"], it["after"]) for it in fifo["jobs"]] == [("R", None, 20)]
    assert [(it["job"], it["before"], it["after"]) for it in spt["jobs"]] == [("J2", 18, 20), ("R", None, 12)]
    assert (status["events"], status["unfinished"]) == ([], 2)


async def test_a_preview_names_a_blocked_job_only_if_the_event_changes_that(endpoint, tmp_path):
    async with live_shop(endpoint, tmp_path, shop([1, 1], {"J": [9, 1]}), "fifo", speed=STILL) as (_, operator):
        await operator.send(breakdown("B-1"))
        (ordered,) = await operator.preview(order(R=[1, 1]))
        (repaired,) = await operator.preview({"type": "repair", "machine": "B-1"})
    assert [it["text"] for it in ordered["jobs"]] == ["R would not finish."]
    assert [it["text"] for it in repaired["jobs"]] == ["J would finish at 10."]


async def test_every_unfinished_job_agent_gets_its_new_priority(endpoint, tmp_path):
    priorities = {}
    jobs = {"J1": [9], "J2": [5], "J3": [7]}
    async with live_shop(endpoint, tmp_path, shop([1], jobs), "fifo", speed=STILL) as (live, operator):
        live.group.reacted = lambda role: isinstance(role, JobRole) and priorities.update({role.job.job.id: role})
        await operator.send({"type": "strategy", "name": "lpt"})
        await operator.send(order(R=[8]))
        await status_when(operator, lambda _: len({it.update.step for it in priorities.values()}) == 1)
    assert sorted(["J2", "J3", "R"], key=lambda id: priorities[id].priorities) == ["R", "J3", "J2"]


async def test_what_a_sender_may_not_say_or_cannot_be_read_is_turned_away(endpoint, tmp_path):
    def body(content, version=1):
        return json.dumps({"version": version, "id": "m1", "content": content})

    event = {"type": "event", "event": breakdown("A-1", 5)}
    attempts = [
        ("job-rogue", "manager", body(event), 'kind job may not send "event"'),
        ("operator-a", "manager", body({"type": "planned", "step": [9, 9], "plan": {}}), 'may not send "planned"'),
        ("operator-b", "manager", "{not json", "cannot be read"),
        ("operator-c", "manager", body(event, version=2), "speaks version 1"),
        ("machine-rogue", "a job", body({"type": "priority", "step": [9, 9], "ranks": [0]}), "may not send"),
    ]
    async with live_shop(endpoint, tmp_path, shop([1], {"J": [10]}), speed=STILL) as (live, operator):
        await status_when(operator, lambda status: status["running"])
        answers = asyncio.Queue()
        for name, receiver, text, reason in attempts:
            link = Mailbox(endpoint, name)
            link.inbox = answers
            await link.start()
            link.post(
                live.manager.negotiations.directory.addresses["job"]["J"] if receiver == "a job" else receiver,
                "",
                "",
                text,
            )
            _, performative, _, answer = await answers.get()
            await link.stop()
            assert performative == "not-understood"
            assert reason in json.loads(answer)["content"]["text"]
        await live.pace(speed=1000)
        status = await status_when(operator, lambda status: status["idle"])
    assert (status["events"], status["makespan"]) == ([], 10)


async def test_an_order_of_2000_jobs_gets_through(endpoint, tmp_path):
    jobs = {f"an order line with a long name, number {n:060}": [n + 1, 1] for n in range(2000)}
    async with live_shop(endpoint, tmp_path, shop([1, 1]), "spt", speed=STILL) as (live, operator):
        await operator.send(order(**jobs), timeout=200)
        while not live.manager.board.machines["A-1"].operation:
            await live.changed(live.version)
        status = await operator.status()
    assert status["unfinished"] == 2000
    assert status["planned_makespan"] == 0.01 + 2000 * 2001 // 2 + 1


async def test_on_the_real_clock_the_floor_ends_operations_and_a_slip_leads_to_a_plan(endpoint, tmp_path):
    scenario = shop([1], {"J1": [1000], "J2": [0.05], "J3": [1]}, unit="second")
    async with live_shop(endpoint, tmp_path, scenario, "fifo", origin=time.time(), slip=UNIT // 5) as (_, operator):
        await status_when(operator, lambda status: status["running"])
        early = await operator.send({"type": "done", "machine": "A-1"})
        status = await status_when(operator, lambda status: len(status["replans"]) >= 3)
    assert [(it["job"], it["end"]) for it in status["operations"]] == [("J1", early.at)]
    assert [it["job"] for it in status["running"]] == ["J2"]  # overdue, and still running
    assert [it["causes"] for it in status["replans"][:3]] == [["start"], ["slip"], ["slip"]]
    assert status["replans"][1]["planned_makespan"] < status["replans"][2]["planned_makespan"] < 1000
    assert status["events"] == []


async def test_on_the_real_clock_the_shop_works_on_while_the_strategy_thinks(endpoint, tmp_path):
    may_answer = threading.Event()
    api.register_strategy("slow", lambda view: may_answer.wait() and [job.id for job in view.jobs])
    scenario = shop([1], {"J1": [50], "J2": [50]})
    async with live_shop(endpoint, tmp_path, scenario, "fifo", origin=time.time()) as (_, operator):
        await status_when(operator, lambda status: status["running"])
        change = asyncio.create_task(operator.send({"type": "strategy", "name": "slow"}))
        await status_when(operator, lambda status: status["events"])
        await operator.send({"type": "done", "machine": "A-1"})
        status = await status_when(operator, lambda status: [it["job"] for it in status["running"]] == ["J2"])
        assert len(status["replans"]) == 1
        may_answer.set()
        await change
        await status_when(operator, lambda status: status["replans"][-1]["strategy"] == "slow")


async def test_a_live_shop_outlasts_a_strategy_that_fails(endpoint, tmp_path):
    api.register_strategy("broken", lambda view: 1 / 0)
    async with live_shop(endpoint, tmp_path, shop([1], {"J1": [2], "J2": [1]}), "broken", speed=1000) as (_, operator):
        status = await status_when(operator, lambda status: status["idle"])
    assert [it["job"] for it in status["operations"]] == ["J1", "J2"]


async def test_on_a_full_disk_an_event_is_refused_and_the_shop_goes_on_when_there_is_room(endpoint, tmp_path):
    scenario = shop([1], {"J": [10]})
    async with live_shop(endpoint, tmp_path, scenario, "fifo", speed=STILL) as (live, operator):
        await status_when(operator, lambda status: status["running"])
        database = live._journal._database
        database.execute("PRAGMA max_page_count = 1")  # SQLite takes this to mean: no more than there are
        with pytest.raises(api.Refused, match=r"disk is full\. The event is refused"):
            await operator.send(order(**{f"{n:0200}": [1] for n in range(100)}))
        database.execute("PRAGMA max_page_count = 1000000")
        await operator.send(order(R=[1]))
        await live.pace(speed=1000)
        status = await status_when(operator, lambda status: status["idle"])
    assert [it["job"] for it in status["operations"]] == ["J", "R"]
