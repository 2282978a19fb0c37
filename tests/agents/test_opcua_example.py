"""The OPC UA example in a process of its own, against a live shop on Prosody and a PLC on a real OPC UA server."""

import asyncio
import json
import math
import runpy
import subprocess
import sys
from contextlib import ExitStack

import pytest

from flowshop import api
from flowshop.agents import MachineAgent
from flowshop.agents.xmpp.credentials import load_endpoint
from flowshop.protocols.messages.addresses import own_machine_address
from tests.support import ROOT
from tests.support.commands import in_process
from tests.support.links import Mailbox, online, until
from tests.support.live import status_when
from tests.support.servers import free_port

SHOP = {"stages": [{"name": "Press", "machines": 2}], "jobs": []}


def order(*jobs, machine="Press-1"):
    return {"type": "order", "jobs": [{"id": job, "times": [{machine: 60}]} for job in jobs]}


def jobs_in(operations):
    return [each["job"] for each in operations]


def is_away(status):
    return any("Press-1" in each for each in status["missing"])


@pytest.fixture
async def plc():
    plc = runpy.run_path(ROOT / "examples" / "opcua_plc.py")["Plc"](free_port(), seconds=0)
    running = asyncio.create_task(plc.run())
    await until(lambda: plc.ready.is_set() or running.done())
    yield plc
    running.cancel()
    await asyncio.wait([running])


async def plc_works_on(plc, job):
    async with asyncio.timeout(60):
        while not (await plc.order.read_value()).startswith(f"{job}/"):
            await asyncio.sleep(0.02)


async def test_it_works_faults_is_killed_comes_back_and_speaks_for_no_other_machine(prosody, plc, tmp_path):
    own = tmp_path / "own"
    in_process("credentials", "Press-1", "--out", own, "--credentials", prosody.credentials)
    assert not list(own.glob("*.secret"))
    example = [sys.executable, ROOT / "examples" / "opcua_machine.py", "Press-1", plc.url]
    where = {"server": prosody.address, "credentials": prosody.credentials}

    async def start_example():
        agent = subprocess.Popen([*example, "--server", prosody.address, "--credentials", own], stdout=subprocess.PIPE)
        processes.enter_context(agent)
        processes.callback(agent.kill)
        while b"speaks for" not in (line := await asyncio.to_thread(agent.stdout.readline)):
            assert line
        return agent

    with ExitStack() as processes:
        async with api.serve(SHOP, state=tmp_path / "state", strategy="fifo", real=True, **where) as operator:
            agent = await start_example()
            await operator.send(order("A"))
            await status_when(operator, lambda status: jobs_in(status["operations"]) == ["A"])

            plc.seconds = math.inf
            await operator.send(order("B", "C"))
            await plc_works_on(plc, "B")
            await plc.fault.write_value(True)
            await status_when(operator, lambda status: jobs_in(status["interrupted"]) == ["B"])
            await plc.fault.write_value(False)
            await plc_works_on(plc, "B")

            agent.kill()
            await status_when(operator, is_away)
            plc.seconds = 0  # the machine finishes B while nobody is there to say so
            await operator.send(order("Elsewhere", machine="Press-2"))
            await status_when(operator, lambda status: "Elsewhere" in jobs_in(status["running"]))

            await start_example()
            status = await status_when(operator, lambda status: len(status["operations"]) == 3)
            assert jobs_in(status["operations"]) == [each.partition("/")[0] for each in plc.made] == ["A", "B", "C"]
            assert [event["type"] for event in status["events"] if event["type"] != "order"] == ["breakdown", "repair"]
            assert not is_away(status)

            await assert_cannot_speak_for_the_other_machine(prosody.address, own)
            assert jobs_in((await operator.status())["running"]) == ["Elsewhere"]


async def assert_cannot_speak_for_the_other_machine(server, own):
    with pytest.raises(api.InputError, match="for another agent"):
        await MachineAgent("Press-2", server=server, credentials=own).start()

    endpoint, account = load_endpoint(own, server), own_machine_address("Press-1")
    endpoint.passwords[own_machine_address("Press-2")] = endpoint.password(account)
    with pytest.raises(api.RunError, match="refused the password"):
        await Mailbox(endpoint, own_machine_address("Press-2")).start()

    async with online(endpoint, account) as (press,):
        for type in ("done", "breakdown"):
            content = {"type": "event", "event": {"type": type, "machine": "Press-2"}}
            press.post("manager", "request", "fipa-request", json.dumps({"version": 1, "id": type, "content": content}))
            while json.loads((answer := await press.next()).body).get("in-reply-to") != type:
                pass
            assert answer.performative == "refuse"
