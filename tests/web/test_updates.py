"""What watching costs the shop."""

import asyncio
import json
import socket

import pytest
from aiohttp import web

from flowshop.web import event_stream
from flowshop.web import snapshot as snapshot
from flowshop.web.guards import Gate
from flowshop.web.listener import guarded_app, listening
from tests.support.browser import TOKEN

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def until_present(stream):
    """The page's messages, up to the next that tells the present."""
    messages = {}
    while "present" not in messages:
        block = (await stream.content.readuntil(b"\n\n")).decode()
        if not block.startswith(":"):
            kind, data = (line.partition(": ")[2] for line in block.strip().split("\n"))
            messages[kind] = json.loads(data)
    return messages


def facts_of(messages, wanted):
    return [data for kind, data in messages.get("history", {}).get("facts", []) if kind == wanted]


@pytest.fixture
def forecasts(monkeypatch):
    """Counts the forecasts that the dashboard makes."""
    made, forecast = [], snapshot.forecast
    monkeypatch.setattr(snapshot, "forecast", lambda *given: made.append(given) or forecast(*given))
    return made


async def test_nothing_is_forecast_while_nobody_looks_and_one_forecast_serves_all_who_do(site, forecasts):
    await site.work_until(50)
    assert forecasts == []
    await asyncio.gather(*(site.state() for _ in range(10)))
    assert len(forecasts) == 1


async def test_an_update_holds_only_what_changed(site):
    async with site.client.get("/page/stream") as stream:
        first = await until_present(stream)
        await site.send(type="order", jobs=[{"id": "last", "times": [500, 0]}])  # spt puts it behind all the others
        forecast, done = [], []
        while not forecast:
            update = await until_present(stream)
            forecast += (update["present"]["changes"] or {}).get("forecast", [])
            done += facts_of(update, "done")
    assert len(first["present"]["changes"]["forecast"]) > 20 and facts_of(first, "done")
    assert [row[0] for row in forecast] == ["last"]
    assert done == []


async def test_a_page_that_comes_back_gets_only_the_history_it_missed_unless_the_server_is_another(site):
    async with site.client.get("/page/stream") as stream:
        first = await until_present(stream)
    await site.send(type="expedite", job="J20")
    for run, has_all in ((first["shop"]["run"], False), ("another", True)):
        async with site.client.get("/page/stream", params={"run": run, "after": first["history"]["serial"]}) as stream:
            again = await until_present(stream)
        assert facts_of(again, "done") == (facts_of(first, "done") if has_all else [])
        assert facts_of(again, "entry")[-1]["text"] == "J20 expedited"


async def test_the_shop_works_on_beside_a_browser_that_reads_nothing(site):
    with socket.create_connection(("127.0.0.1", site.port)) as stalled:
        stalled.sendall(f"GET /page/stream?token={TOKEN} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode())
        await site.work_until(120, speed=1000)
        assert (await site.state())["now"] >= 120


async def test_no_messages_are_made_for_a_stalled_reader_and_it_is_cut_off(monkeypatch):
    monkeypatch.setattr(event_stream, "PATIENCE", 0.2)
    streams, ended, made = event_stream.Streams(), asyncio.Event(), []

    async def megabytes():
        try:
            for number in range(1000):
                made.append(number)
                yield "x" * 2**20
        finally:
            ended.set()

    async def route(request):
        return await streams.serve(request, megabytes())

    async with listening(guarded_app([web.get("/", route)], Gate(TOKEN), streams), "127.0.0.1", 0) as port:
        with socket.create_connection(("127.0.0.1", port)) as stalled:
            stalled.sendall(f"GET /?token={TOKEN} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode())
            await ended.wait()
    assert len(made) < 50  # what the system's socket buffers hold
    assert len(streams) == 0
