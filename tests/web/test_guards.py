import asyncio
import gzip
import json

import aiohttp
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flowshop.web.guards import MAX_BODY
from tests.support.browser import TOKEN

pytestmark = pytest.mark.asyncio(loop_scope="module")

GETS = ["/", "/api/state", "/api/stream", "/api/openapi.json", "/metrics", "/page/stream", "/page/agent", "/nothing"]
POSTS = ["/api/events", "/api/preview", "/page/preview", "/page/pace", "/page/order"]
EXPEDITE = {"type": "expedite", "job": "J20"}

WORDS = ["type", "machine", "duration", "jobs", "job", "id", "times", "due", "name", "event", "strategies", "speed"]
WORDS += ["order", "breakdown", "update", "strategy", "cancel", "Cut-1", "J20", "paused", "at", "\ud800", ""]
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(WORDS) | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner, max_size=3),
    max_leaves=6,
)
EVENTS = st.one_of(
    st.fixed_dictionaries({"type": st.just("breakdown"), "machine": VALUES, "duration": VALUES}),
    st.fixed_dictionaries({"type": st.just("update"), "job": st.just("J20"), "times": VALUES, "due": VALUES}),
    st.fixed_dictionaries(
        {"type": st.just("order"), "jobs": st.lists(st.fixed_dictionaries({"id": VALUES, "times": VALUES}), max_size=2)}
    ),
    VALUES,
)
DOCUMENTS = EVENTS | st.fixed_dictionaries({}, optional={"event": EVENTS, "strategies": VALUES})
PACES = st.fixed_dictionaries({"speed": VALUES | st.just(10**400)}, optional={"paused": st.just(True) | st.text()})
BODIES = (DOCUMENTS | PACES).map(lambda document: json.dumps(document).encode()) | st.binary(max_size=20)


async def status_of(client, method, path, **options):
    async with client.request(method, path, **options) as response:
        return response.status


async def test_it_listens_on_loopback_only(site):
    listening = [each.laddr for each in psutil.Process().net_connections() if each.status == psutil.CONN_LISTEN]
    assert [address.ip for address in listening if address.port == site.port] == ["127.0.0.1"]


@pytest.mark.parametrize("token", [None, TOKEN[:-1], "订单"])
async def test_without_the_token_only_health_and_static_files_answer(site, token):
    options = {"params": {"token": token} if token else {}}
    async with aiohttp.ClientSession(f"http://127.0.0.1:{site.port}") as stranger:
        assert {await status_of(stranger, "GET", path, **options) for path in GETS} == {401}
        assert {await status_of(stranger, "POST", path, json=EXPEDITE, **options) for path in POSTS} == {401}
        for path in ("/healthz", "/static/app.js", "/static/charts/gantt/gantt.js"):
            assert await status_of(stranger, "GET", path, **options) == 200
        assert await status_of(stranger, "GET", "/api/state", params={"token": TOKEN}) == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://localhost:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
async def test_another_sites_page_cannot_post_even_with_the_token(site, headers):
    before = await site.state()
    assert await status_of(site.client, "POST", "/api/events", json=EXPEDITE, headers=headers) == 403
    assert (await site.state())["events"] == before["events"]


async def test_its_own_page_can_post_also_through_a_proxy(site):
    own = {"Origin": f"http://127.0.0.1:{site.port}"}, {"Origin": "https://localhost", "Sec-Fetch-Site": "same-origin"}
    assert [await status_of(site.client, "POST", "/api/preview", json={}, headers=each) for each in own] == [200, 200]


async def test_the_page_may_load_only_its_own_files_and_cannot_be_framed(site):
    async with site.client.get("/") as response:
        policy = dict(rule.split(maxsplit=1) for rule in response.headers["Content-Security-Policy"].split(";"))
    assert set(policy.values()) == {"'none'", "'self'"}
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"


async def test_a_body_past_the_limit_is_refused_however_it_is_sent(site):
    async def in_chunks():
        for _ in range(5):
            yield b" " * (MAX_BODY // 4)

    packed = {"data": gzip.compress(b" " * (MAX_BODY + 1)), "headers": {"Content-Encoding": "gzip"}}
    for options in ({"data": in_chunks()}, packed):
        async with site.client.post("/api/events", **options) as response:
            assert response.status == 413
            assert "4 MiB" in (await response.json())["error"]


@pytest.mark.parametrize(
    ("method", "path", "headers", "status"),
    [
        ("GET", "/api/stream?after=-1", {}, 400),
        ("GET", "/page/plan?serial=99999", {}, 409),
        ("GET", "/api/events", {}, 405),
        ("GET", "/api/stat", {}, 404),
        ("POST", "/api/events", {"Idempotency-Key": "k" * 500}, 400),
    ],
)
async def test_a_wrong_request_is_explained_in_json(site, method, path, headers, status):
    async with site.client.request(method, path, headers=headers, json=EXPEDITE) as response:
        assert response.status == status
        assert (await response.json())["error"].endswith(".")


async def test_generated_bodies_get_an_answer_or_a_clear_refusal(site, caplog):
    loop = asyncio.get_running_loop()

    async def ask(path, body):
        async with site.client.post(path, data=body) as response:
            return response.status, await response.text()

    @settings(max_examples=250)
    @given(st.sampled_from(POSTS), BODIES)
    def probe(path, body):
        status, text = asyncio.run_coroutine_threadsafe(ask(path, body), loop).result()
        assert status in (200, 400, 409), text
        assert status == 200 or len(json.loads(text)["error"].split()) >= 3

    await asyncio.to_thread(probe)
    assert not [record for record in caplog.records if record.exc_info]
    assert (await site.send(**EXPEDITE))["accepted"]
