"""A client that shares no code with flowshop, nor its XMPP library, can be an operator."""

import asyncio
import importlib.util
import json
import sys

import pytest

from flowshop import api
from flowshop.agents.xmpp.credentials import create_credentials
from flowshop.agents.xmpp.message_parts import PART_LENGTH
from flowshop.journal.folder import StateFolder
from tests.support import ROOT
from tests.support.servers import Server, missing

BREAKDOWN = {"type": "breakdown", "machine": "Cut-1", "duration": 5}
ORDER = {"type": "order", "jobs": [{"id": "订单 7", "times": [4, 9, 6]}]}


async def operate(server, *events, flags=()):
    arguments = [ROOT / "examples" / "aioxmpp_operator.py", server.address, server.credentials]
    client = await asyncio.create_subprocess_exec(
        sys.executable,
        *arguments,
        *map(json.dumps, events),
        *flags,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.STDOUT,
    )
    printed, _ = await client.communicate()
    return client.returncode, printed.decode()


@pytest.fixture(autouse=True)
def aioxmpp():
    if sys.version_info >= (3, 13):
        pytest.skip("aioxmpp needs lxml 4, which has no wheel for Python 3.13")
    if importlib.util.find_spec("aioxmpp") is None:
        missing("Install aioxmpp: pip install '.[aioxmpp]'")


async def test_it_works_against_the_embedded_server_and_joins_a_split_answer(tmp_path):
    jobs = [{"id": f"{number} {'订' * 90}", "times": [4, 9, 6]} for number in range(400)]
    shop = json.loads((ROOT / "examples" / "compose" / "shop.json").read_text())
    async with api.serve(shop, state=tmp_path, strategy="spt") as operator:
        await operator.send({"type": "order", "jobs": jobs})
        folder = StateFolder(tmp_path)
        server = Server(folder.address().server, folder.credentials)
        status, printed = await operate(server, BREAKDOWN, flags=["--status"])
    assert status == 0, printed
    answer, state = printed.splitlines()
    assert "Cut-1 is down" in answer
    assert json.loads(state)["events"][0]["jobs"] == jobs
    assert len(json.dumps(json.loads(state), ensure_ascii=False, separators=",:")) > PART_LENGTH


async def test_the_aioxmpp_client_breaks_a_machine_and_places_an_order(prosody, tmp_path):
    shop = ROOT / "examples" / "compose" / "shop.json"
    async with api.serve(
        shop, state=tmp_path / "state", strategy="spt", server=prosody.address, credentials=prosody.credentials
    ) as operator:
        status, printed = await operate(prosody, BREAKDOWN, ORDER)
        assert status == 0, printed
        assert "Cut-1 is down" in printed

        status, printed = await operate(prosody, BREAKDOWN | {"machine": "Cut-9"})
        assert status == 1
        assert "Cut-9" in printed

        create_credentials(tmp_path / "other")
        (tmp_path / "other" / "certificate.pem").replace(prosody.credentials / "certificate.pem")
        status, printed = await operate(prosody, BREAKDOWN)
        assert status == 1
        assert "certificate verify failed" in printed

        events = (await operator.status())["events"]
    assert [{key: event[key] for key in event if key != "at"} for event in events] == [
        event | {"sender": "aioxmpp"} for event in (BREAKDOWN, ORDER)
    ]
