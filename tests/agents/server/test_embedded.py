import json
import re
import signal
import socket
import subprocess
import sys
from dataclasses import replace
from xml.etree.ElementTree import fromstring, tostring

import psutil
import pytest

from flowshop.agents.server.launcher import embedded_server
from flowshop.agents.xmpp.connection import Connection
from flowshop.agents.xmpp.credentials import create_credentials
from flowshop.shop.errors import RunError
from tests.support.commands import eventually, is_gone
from tests.support.links import Mailbox, online, until


def process_serving(folder):
    (process,) = [child for child in psutil.Process().children() if str(folder) in child.cmdline()]
    return process


async def test_it_has_one_loopback_socket_records_what_crosses_and_keeps_to_its_own_agents(tmp_path, shared_embedded):
    transcript, deaths = tmp_path / "transcript", []
    async with embedded_server(tmp_path, transcript=transcript, died=deaths.append) as endpoint:
        process = process_serving(tmp_path)
        async with online(endpoint, "job-1", "machine-1") as (job, machine):
            job.post("machine-1", "request", "p", "[1]")
            await machine.next()
        await until(lambda: [each.laddr for each in process.net_connections()] == [("127.0.0.1", endpoint.port)])

        other_run = shared_embedded.endpoint
        with pytest.raises(RunError, match="refused the password"):
            await Mailbox(replace(endpoint, secrets=other_run.secrets), "job-1").start()

    assert json.loads(transcript.read_text()) == {
        "from": "job-1@flowshop.localhost",
        "to": "machine-1@flowshop.localhost",
        "performative": "request",
        "protocol": "p",
        "body": "[1]",
    }
    assert not process.is_running()
    assert not deaths


async def test_its_owner_learns_of_its_death_and_can_start_it_again_on_the_same_port(tmp_path):
    deaths = []
    async with embedded_server(tmp_path, died=deaths.append) as endpoint, online(endpoint, "manager") as (manager,):
        process_serving(tmp_path).kill()
        await until(lambda: deaths and not manager.connected)
        assert str(deaths[0]) == "The embedded XMPP server has stopped: it was killed."
        async with embedded_server(tmp_path, endpoint.port):
            await until(lambda: manager.connected)


async def test_a_port_in_use_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(RunError, match=f"127.0.0.1:{port}: address already in use"):
            await embedded_server(tmp_path, port).__aenter__()


async def test_a_lost_key_is_named(tmp_path):
    create_credentials(tmp_path)
    (tmp_path / "key.pem").unlink()
    with pytest.raises(RunError, match=r"did not start: .*key\.pem is missing"):
        await embedded_server(tmp_path).__aenter__()


async def test_deep_nesting_costs_only_its_sender_the_connection(shared_embedded):
    async with online(shared_embedded.endpoint, "operator-nested") as (operator,):
        first = operator.client
        first.send(f"<message to='{operator.jid}'>{'<a>' * 5000}{'</a>' * 5000}</message>")
        await until(lambda: operator.connected and operator.client is not first)
        assert operator.inbox.empty()


OWNER = """
import asyncio, pathlib, sys
from flowshop.agents.server.launcher import embedded_server

async def main():
    async with embedded_server(pathlib.Path(sys.argv[1])):
        print(flush=True)
        await asyncio.Event().wait()

asyncio.run(main())
"""


@pytest.mark.parametrize("end", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "SIGKILL"])
def test_it_ends_with_its_owner(tmp_path, end):
    with subprocess.Popen([sys.executable, "-c", OWNER, tmp_path], stdout=subprocess.PIPE) as owner:
        owner.stdout.readline()
        (server,) = psutil.Process(owner.pid).children()
        owner.send_signal(end)
    eventually(lambda: is_gone(server))


async def test_its_stream_header_names_it_and_no_element_has_a_prefix(shared_embedded, monkeypatch):
    heard, receive = [], Connection.data_received
    monkeypatch.setattr(Connection, "data_received", lambda self, data: (heard.append(data), receive(self, data)))
    async with online(shared_embedded.endpoint, "operator-reader") as (operator,):
        extra = "<a xmlns='urn:a' xmlns:p='urn:p' p:q='&quot;'>&lt;<b xmlns=''/>tail</a>"
        operator.client.send(f"<message to='{operator.jid}' xml:lang='de'><body>1</body>{extra}</message>")
        await operator.next()
    text = b"".join(heard).decode()
    assert len(re.findall(r"<stream:stream [^>]*from='flowshop\.localhost'", text)) == 3
    assert set(re.findall(r"</?(\w+):", text)) == {"stream"}
    echo = fromstring(re.search("<message.*</message>", text)[0])
    assert echo.get("{http://www.w3.org/XML/1998/namespace}lang") == "de"
    assert tostring(echo[1]) == tostring(fromstring(extra))
