import asyncio
import gc
import json
import logging
import sys
import weakref
from dataclasses import replace

import psutil
import pytest
import uvloop

from flowshop.agents.server.launcher import embedded_server
from flowshop.agents.xmpp import connection
from flowshop.agents.xmpp.credentials import create_credentials
from tests.support.links import PATIENCE_SECONDS, Mailbox, online, until

# isort: split
# Imported ahead of our agents, SPADE would load pyjabber's server, which leaves a temporary folder behind.
from spade.behaviour import OneShotBehaviour
from spade.template import Template


async def test_messages_arrive_in_order_with_their_sender_and_metadata(endpoint, caplog):
    caplog.set_level(logging.WARNING)
    async with online(endpoint, "job-1", "machine-cut-1") as (job, machine):
        for number in range(50):
            job.post("machine-cut-1", "request", "fipa-request", f"[{number}]")
        for number in range(50):
            assert await machine.next() == ("job-1", "request", "fipa-request", f"[{number}]")
        assert not any(behaviour.mailbox_size() for behaviour in machine.behaviours)
    assert not caplog.records


@pytest.mark.parametrize("repeats", [1, 30_000], ids=["small", "in parts"])
async def test_any_text_arrives(endpoint, repeats):
    text = "订单 7 <x> & ]]> 'a/b@c' \ufffe\uffff \x00\r\n\x85 𝄞" * repeats
    async with online(endpoint, "manager") as (manager,):
        manager.post("manager", "inform", "p", json.dumps(text, ensure_ascii=False))
        assert json.loads((await manager.next()).body) == text


async def test_a_message_to_an_absent_agent_is_dropped_for_good(endpoint):
    async with online(endpoint, "manager") as (manager,):
        manager.post("job-1", "inform", "p", "1")
        manager.post("manager", "inform", "p", "2")
        assert (await manager.next()).body == "2"  # and no bounce before it
        async with online(endpoint, "job-1") as (job,):
            manager.post("job-1", "inform", "p", "3")
            assert (await job.next()).body == "3"


async def test_what_was_posted_before_a_stop_still_arrives(endpoint, monkeypatch):
    monkeypatch.setattr(connection, "FAREWELL_SECONDS", PATIENCE_SECONDS)  # a loaded server may need more than usual
    async with online(endpoint, "manager", "job-1") as (manager, job):
        job.post("manager", "inform", "p", "1" * 500_000)
        await job.stop()
        assert (await manager.next()).body == "1" * 500_000
        assert not job.connected
        job.post("manager", "inform", "p", "dropped, without an error")


async def test_two_links_of_one_name_both_receive(endpoint):
    async with online(endpoint, "manager", "job-1", "job-1") as (manager, *twins):
        manager.post("job-1", "inform", "p", "1")
        assert [(await twin.next()).body for twin in twins] == ["1", "1"]


async def test_another_shop_on_the_same_server_is_ignored(endpoint):
    other = replace(endpoint, shop=f"{endpoint.shop}-2")
    async with online(endpoint, "manager") as (manager,), online(other, "operator-1") as (stranger,):
        stranger.client.send(f"<message to='{endpoint.address('manager')}'><body>1</body></message>")
        stranger.post("operator-1", "inform", "p", "the server has passed that on")
        await stranger.next()
        manager.post("manager", "inform", "p", "2")
        assert (await manager.next()).body == "2"


async def test_a_message_needs_no_metadata(endpoint):
    async with online(endpoint, "manager", "operator-1") as (manager, operator):
        operator.client.send(f"<message to='{endpoint.address('manager')}'><body>1</body></message>")
        assert await manager.next() == ("operator-1", "", "", "1")


async def test_a_crash_in_receive_is_reported(endpoint):
    link = Mailbox(endpoint, "manager")
    link.inbox.put_nowait = lambda _: 1 / 0
    await link.start()
    link.post("manager", "inform", "p", "1")
    await until(lambda: link.crashes)
    await link.stop()
    assert isinstance(link.crashes[0], ZeroDivisionError)


async def test_spades_own_behaviours_and_templates_work_on_a_link(endpoint):
    class Agree(OneShotBehaviour):
        async def run(self):
            reply = (await self.receive(timeout=60)).make_reply()
            reply.set_metadata("performative", "agree")
            await self.send(reply)

    async with online(endpoint, "job-1", "machine-1") as (job, machine):
        machine.add_behaviour(Agree(), Template(metadata={"performative": "request"}))
        job.post("machine-1", "inform", "p", "1")
        job.post("machine-1", "request", "p", "2")
        assert await job.next() == ("machine-1", "agree", "p", "2")


STOCK_AGENT = """
import sys, spade

class Echo(spade.behaviour.OneShotBehaviour):
    async def run(self):
        await self.send(spade.message.Message("manager@localhost", body="hello", metadata={"performative": "inform"}))
        message = await self.receive(timeout=60)
        print(message.get_metadata("performative"), message.get_metadata("protocol"), message.body)

async def main():
    agent, echo = spade.agent.Agent("operator-1@localhost", sys.argv[1], int(sys.argv[2])), Echo()
    agent.add_behaviour(echo)
    await agent.start(auto_register=False)
    await echo.join()

spade.run(main())
"""


async def test_a_stock_spade_agent_and_a_link_understand_each_other(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))  # importing stock SPADE leaves a folder there
    (tmp_path / "domain").write_text("localhost")  # a stock agent dials its domain
    create_credentials(tmp_path)
    async with embedded_server(tmp_path) as endpoint, online(endpoint, "manager") as (manager,):
        arguments = ["-c", STOCK_AGENT, endpoint.password("operator-1"), str(endpoint.port)]
        stock = await asyncio.create_subprocess_exec(sys.executable, *arguments, stdout=asyncio.subprocess.PIPE)
        assert await manager.next() == ("operator-1", "inform", "", "hello")
        manager.post("operator-1", "agree", "fipa-request", '{"a": "<b>"}')
        assert (await stock.communicate())[0] == b'agree fipa-request {"a": "<b>"}\n'


def sockets_to(endpoint):
    return [each for each in psutil.Process().net_connections() if each.raddr and each.raddr.port == endpoint.port]


async def test_stopped_links_leave_nothing_behind(endpoint):
    tasks = asyncio.all_tasks()
    async with online(endpoint, *(f"job-{number}" for number in range(40))) as links:
        assert len(sockets_to(endpoint)) == 40
        remains = [weakref.ref(each) for link in links for each in (link.client, link.inbox)]
    assert asyncio.all_tasks() == tasks
    assert not sockets_to(endpoint)
    links.clear()
    await asyncio.sleep(0)
    gc.collect()
    assert not any(each() for each in remains)


@pytest.mark.parametrize("loop_factory", [asyncio.SelectorEventLoop, uvloop.new_event_loop], ids=["asyncio", "uvloop"])
@pytest.mark.parametrize("interrupt", ["cancel", "stop"])
def test_a_login_may_be_cut_short_at_any_point(endpoint, loop_factory, interrupt, caplog):
    async def cut_after(turns):
        link = Mailbox(endpoint, "job-1")
        start = asyncio.create_task(link.start())
        for _ in range(turns + 1):
            await asyncio.sleep(0.0005 if turns > 8 else 0)
        if interrupt == "cancel" and start.cancel():
            await asyncio.wait([start])
        else:
            await link.stop()
        await asyncio.gather(start, return_exceptions=True)
        assert not link.connected
        assert asyncio.all_tasks() == {asyncio.current_task()}
        await until(lambda: not sockets_to(endpoint), seconds=5)

    with asyncio.Runner(loop_factory=loop_factory) as runner:
        for turns in range(25):
            runner.run(cut_after(turns))
    assert not [record for record in caplog.records if record.levelno >= logging.WARNING]


async def test_links_work_on_one_loop_after_another_in_a_thread_and_keep_the_loop_policy(endpoint):
    async def talk():
        async with online(endpoint, "manager") as (manager,):
            manager.post("manager", "inform", "p", "1")
            return (await manager.next()).body

    policy = asyncio.get_event_loop_policy()
    assert [await asyncio.to_thread(run, talk()) for run in (asyncio.run, uvloop.run, asyncio.run)] == ["1"] * 3
    assert asyncio.get_event_loop_policy() is policy


async def test_cancelling_all_tasks_ends_a_link_as_ctrl_c_does(endpoint):
    tasks = asyncio.all_tasks()
    async with online(endpoint, "manager"):
        await asyncio.sleep(0)
        for task in asyncio.all_tasks() - tasks:
            task.cancel()
        await until(lambda: asyncio.all_tasks() == tasks)
