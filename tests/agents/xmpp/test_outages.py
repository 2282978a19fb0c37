import asyncio
import os
import signal
import socket
import struct
from contextlib import asynccontextmanager, suppress
from dataclasses import replace

import pytest

from flowshop.agents.xmpp import connection
from flowshop.agents.xmpp.connection import Unreachable
from flowshop.agents.xmpp.endpoint import Endpoint
from flowshop.shop.errors import RunError
from tests.support.links import Mailbox, online, until
from tests.support.servers import free_port


def job_at(port):
    return Mailbox(Endpoint("127.0.0.1", port, secrets={"job": "secret"}), "job-1")


@asynccontextmanager
async def listening(serve):
    async def serve_and_close(reader, writer):
        with suppress(OSError, asyncio.CancelledError):
            await serve(reader, writer)
        writer.close()

    server = await asyncio.start_server(serve_and_close, "127.0.0.1", 0)
    yield server.sockets[0].getsockname()[1]
    server.close()


async def test_a_closed_port_is_unreachable():
    port = free_port()
    with pytest.raises(Unreachable, match=f"at 127.0.0.1:{port}: connection refused"):
        await job_at(port).start()


async def test_a_silent_server_is_unreachable(monkeypatch):
    monkeypatch.setattr(connection, "ANSWER_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(Unreachable, match="no answer"):
        await job_at(silent.getsockname()[1]).start()


@pytest.mark.parametrize(
    ("greeting", "complaint"),
    [
        (b"HTTP/1.1 400 Bad Request\r\n\r\n", "does not speak XMPP"),
        (b"<s:stream xmlns:s='http://etherx.jabber.org/streams'><s:features/>", "does not offer TLS"),
    ],
)
async def test_the_wrong_kind_of_server_is_explained_and_told_no_password(greeting, complaint):
    heard = asyncio.Queue()

    async def greet(reader, writer):
        writer.write(greeting)
        heard.put_nowait(await reader.readuntil(b">"))
        heard.put_nowait(await reader.read())

    async with listening(greet) as port:
        with pytest.raises(RunError, match=complaint):
            await job_at(port).start()
        assert (await heard.get()).startswith(b"<stream:stream")
        assert await heard.get() == b""


async def test_start_may_be_tried_again_until_the_server_is_there(prosody):
    prosody.kill()
    link = Mailbox(prosody.endpoint, "manager")
    with pytest.raises(Unreachable):
        await link.start()
    prosody.start()
    await link.start()
    link.post("manager", "inform", "p", "1")
    assert (await link.next()).body == "1"
    await link.stop()


async def test_links_come_back_after_the_server_is_killed(prosody, caplog):
    async with online(prosody.endpoint, "manager", "job-1") as (manager, job):
        prosody.kill()
        await until(lambda: not manager.connected and not job.connected)
        job.post("manager", "inform", "p", "lost")
        await asyncio.to_thread(prosody.start)
        await until(lambda: manager.connected and job.connected)
        job.post("manager", "inform", "p", "back")
        assert (await manager.next()).body == "back"
    assert not [record for record in caplog.records if record.levelname in ("WARNING", "ERROR")]


async def test_a_server_that_comes_back_with_other_secrets_is_worth_a_warning(prosody, caplog):
    async with online(prosody.endpoint, "job-1"):
        prosody.kill()
        (prosody.credentials / "job.secret").unlink()
        await asyncio.to_thread(prosody.start)
        await until(lambda: "job-1 cannot reconnect" in caplog.text)


async def test_a_link_gives_up_a_proxy_that_stops_forwarding(endpoint, monkeypatch):
    monkeypatch.setattr(connection, "QUIET_SECONDS", 0.3)
    carried = []

    async def forward(reader, writer):
        server_reader, server_writer = await asyncio.open_connection(endpoint.host, endpoint.port)
        carried.append(server_writer.transport)
        answers = asyncio.create_task(copy(server_reader, writer))
        try:
            await copy(reader, server_writer)
        finally:
            answers.cancel()
            server_writer.close()

    async def copy(reader, writer):
        while data := await reader.read(65536):
            writer.write(data)

    async with listening(forward) as port, online(replace(endpoint, port=port), "manager") as (manager,):
        first = manager.client
        carried[-1].pause_reading()
        await until(lambda: manager.connected and manager.client is not first)


@pytest.mark.parametrize("linger", [struct.pack("ii", 0, 0), struct.pack("ii", 1, 0)], ids=["closed", "reset"])
async def test_the_server_outlives_hosts_that_die_while_it_owes_them_an_answer(endpoint, linger):
    async with online(endpoint, "manager", *["job-1"] * 20) as (manager, *jobs):
        for job in jobs:
            job.client.transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, linger)
            job.client.send("<iq type='get' id='1'><ping xmlns='urn:xmpp:ping'/></iq>")
            job.client.abort()
        await asyncio.gather(*(job.stop() for job in jobs))
        manager.post("manager", "inform", "p", "1")
        assert (await manager.next()).body == "1"


async def test_a_live_server_that_is_slow_to_read_is_not_given_up(prosody):
    async with online(prosody.endpoint, "manager") as (manager,):
        first, text = manager.client, "1" * 20_000_000  # more than the system's buffers hold
        os.kill(prosody.pid, signal.SIGSTOP)
        try:
            manager.post("manager", "inform", "p", text)
            await asyncio.sleep(8)  # the system gives up a dead peer after 6 s
        finally:
            os.kill(prosody.pid, signal.SIGCONT)
        assert manager.client is first
        assert (await manager.next()).body == text
