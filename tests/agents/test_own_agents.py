"""Users' subclasses of MachineAgent and OperatorAgent, and what other people's SPADE agents get as answers."""

import asyncio
import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack

import pytest

import flowshop.agents
from flowshop import api
from flowshop.agents.xmpp.discovery import running_shop
from tests.support import ROOT
from tests.support.links import Mailbox, until
from tests.support.live import status_when

# isort: split
# Imported ahead of our agents, SPADE would load pyjabber's server, which leaves a temporary folder behind.
from spade.agent import Agent
from spade.behaviour import CyclicBehaviour, OneShotBehaviour
from spade.message import Message
from spade.template import Template

SHOP = {"stages": [{"name": "Press", "machines": 1}], "jobs": []}


def order(*jobs):
    return {"type": "order", "jobs": [{"id": job, "times": [60]} for job in jobs]}


def finished(status):
    return [each["job"] for each in status["operations"]]


@pytest.fixture
async def operator(tmp_path, shared_embedded):
    where = {"server": shared_embedded.address, "credentials": shared_embedded.credentials}
    async with api.serve(SHOP, state=tmp_path, strategy="fifo", real=True, **where) as operator:
        yield operator


def test_spade_is_imported_only_when_an_agent_class_is_asked_for():
    program = "import sys, flowshop.agents, flowshop.api; print('spade' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "False"


async def test_a_machine_agent_uses_its_policy_and_behaviours_and_reports_ends_and_faults(operator, tmp_path):
    class LastFirst(api.MachinePolicy):
        def rank(self, machine, request):
            return -ord(request.job.id)

    class Idle(CyclicBehaviour):
        async def run(self):
            await self.receive(timeout=60)

    class Press(flowshop.agents.MachineAgent):
        async def setup(self):
            self.seen = []
            self.add_behaviour(Idle(), Template(thread="none"))

        async def on_operation(self, operation):
            self.seen.append((operation.job, operation.stage, operation.is_new))
            if len(self.seen) == 1:
                await self.broke(30)
                await self.repaired()
            else:
                await self.finished()

    press = Press("Press-1", state=tmp_path, policy=LastFirst())
    await press.start()
    assert isinstance(press, Agent)
    await operator.send(order("A", "B"))
    status = await status_when(operator, lambda status: len(status["operations"]) == 2)
    assert finished(status) == ["B", "A"]
    assert press.seen == [(job, "Press", True) for job in "BBA"]
    assert status["events"][1]["duration"] == 30
    with pytest.raises(api.Refused, match="no operation"):
        await press.finished()
    with pytest.raises(api.InputError, match="duration"):
        await press.broke(-1)

    await press.stop(hand_back=True)
    await operator.send(order("C"))
    await status_when(operator, lambda status: status["running"] and not status["missing"])


async def test_work_is_cancelled_when_the_floor_takes_the_operation_away(operator, tmp_path):
    story = []

    class Press(flowshop.agents.MachineAgent):
        async def on_operation(self, operation):
            story.append(operation.job)
            try:
                await asyncio.Event().wait()
            finally:
                story.append("cancelled")

    press = Press("Press-1", state=tmp_path)
    await press.start()
    await operator.send(order("A", "B"))
    await until(lambda: story)
    await operator.send({"type": "done", "machine": "Press-1"})
    await until(lambda: len(story) == 3)
    assert story == ["A", "cancelled", "B"]
    await press.stop()


async def test_an_error_in_on_operation_stops_the_agent_and_the_shop_says_so(operator, tmp_path):
    class Press(flowshop.agents.MachineAgent):
        async def on_operation(self, operation):
            raise OSError("no PLC")

    press = Press("Press-1", state=tmp_path)
    await press.start()
    await operator.send(order("A"))
    with pytest.raises(api.RunError, match=r"Press.on_operation failed on A.*no PLC"):
        await press.wait_until_stopped()
    await status_when(operator, lambda status: "Press-1" in str(status["missing"]))


async def test_an_agent_for_an_unknown_machine_does_not_start(operator, tmp_path):
    press = flowshop.agents.MachineAgent("Press-9", state=tmp_path)
    with pytest.raises(api.RunError, match="Press-9"):
        await press.start()
    assert not press.is_alive()


async def test_an_operator_agent_sends_from_a_behaviour_under_its_name(operator, tmp_path):
    class Erp(flowshop.agents.OperatorAgent):
        class PlaceOrder(OneShotBehaviour):
            async def run(self):
                await self.agent.send(order("A"))
                self.agent.set("events", (await self.agent.status())["events"])
                await self.agent.stop()

        async def setup(self):
            self.add_behaviour(self.PlaceOrder())

    erp = Erp("erp", state=tmp_path)
    await erp.start()
    await erp.wait_until_stopped()
    assert [(event["type"], event["sender"]) for event in erp.get("events")] == [("order", "erp")]


def envelope(**content):
    return json.dumps({"version": 1, "id": "q", "content": content})


@pytest.mark.parametrize(
    ("body", "protocol", "performatives"),
    [
        (envelope(type="event", event=order("A")), "fipa-request", ["agree", "inform"]),
        (envelope(type="status"), "fipa-query", ["inform"]),
        (envelope(type="preview", event={"type": "repair", "machine": "Press-1"}), "fipa-query", ["refuse"]),
        ("no JSON", "fipa-query", ["not-understood"]),
    ],
    ids=["event", "status", "refused query", "unreadable"],
)
async def test_answers_match_a_template_made_from_the_question(operator, tmp_path, body, protocol, performatives):
    class Ask(OneShotBehaviour):
        async def run(self):
            await self.send(Message(endpoint.address("manager"), body=body, thread="t-1", metadata=dict(metadata)))
            self.answers = [await self.receive(timeout=30) for _ in performatives]

    endpoint, metadata = running_shop(tmp_path, None, None), {"protocol": protocol, "conversation-id": "c-1"}
    asker, ask = Mailbox(endpoint, "operator-asker"), Ask()
    asker.add_behaviour(ask, Template(thread="t-1", metadata=metadata))
    await asker.start()
    await ask.join(60)
    await asker.stop()
    assert [answer.get_metadata("performative") for answer in ask.answers] == performatives


async def test_the_programs_in_the_docs_keep_a_shop_busy_and_spade_run_ends_with_them(tmp_path):
    saw, erp = re.findall(r"^```py\n(.*?)^```", (ROOT / "docs" / "agents.md").read_text(), re.MULTILINE | re.DOTALL)[
        -2:
    ]
    erp += """
import asyncio, spade

async def main():
    erp = Erp("erp")
    await erp.start()
    while not (await erp.status())["operations"]:
        await asyncio.sleep(0.1)

spade.run(main())
"""
    shop = {"stages": [{"name": name, "machines": 1} for name in ("Cut", "Weld", "Paint")], "jobs": []}
    async with api.serve(shop, state=tmp_path / ".flowshop", strategy="fifo", real=True) as operator:
        where = {"cwd": tmp_path, "env": os.environ | {"TMPDIR": str(tmp_path)}, "stdout": subprocess.PIPE}
        with ExitStack() as stack:
            machine, orders = (subprocess.Popen([sys.executable, "-u", "-c", each], **where) for each in (saw, erp))
            for process in (machine, orders):
                stack.enter_context(process)
                stack.callback(process.kill)
            await until(lambda: orders.poll() is not None, 120)
            assert orders.returncode == 0
            assert finished(await operator.status()) == ["E1"]
            assert machine.stdout.readline() == b"Cutting E1\n"
