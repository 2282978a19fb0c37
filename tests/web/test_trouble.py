"""What HTTP and the page say of a shop that is in trouble, or too busy."""

import asyncio
import threading
from contextlib import suppress

import pytest
import pytest_asyncio
from playwright.async_api import expect
from prometheus_client.parser import text_string_to_metric_families

from flowshop.journal.database import Journal
from flowshop.protocols.manager.queries import MOST_PREVIEWS
from flowshop.scheduling.strategies import registry
from flowshop.shop.errors import RunError
from tests.support.browser import TOKEN, opened, served

pytestmark = pytest.mark.asyncio(loop_scope="module")

SCENARIO = {"stages": [{"name": "Cut", "machines": 2}], "jobs": [{"id": f"J{n}", "times": [600]} for n in range(1, 6)]}
EXPEDITE = {"type": "expedite", "job": "J5"}


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def site(tmp_path_factory):
    async with served(SCENARIO, tmp_path_factory.mktemp("shop"), real=True) as running:
        yield running


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def page(browser, site):
    async with opened(browser, site.url) as shown:
        yield shown


@pytest.fixture
def slow_strategy(monkeypatch):
    """The strategy "slow" plans until the test ends, or sets the event that this yields."""
    ended = threading.Event()

    def slow(view):
        ended.wait(120)
        return [job.id for job in view.jobs]

    monkeypatch.setitem(registry._registered, "slow", slow)
    yield ended
    ended.set()


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.02)


async def metric(site, *name):
    async with site.client.get("/metrics") as response:
        samples = [each for family in text_string_to_metric_families(await response.text()) for each in family.samples]
    return next(each.value for each in samples if (each.name, *each.labels.values()) == name)


async def assert_shown(site, page, kind, words):
    """On /readyz, with and without a token; in the metrics and the state; and on the page."""
    await expect(page.locator("#connection")).to_have_text(words)
    async with site.client.get("/readyz") as response:
        assert (response.status, "Retry-After" in response.headers) == (503, True)
        (trouble,) = (await response.json())["troubles"]
    assert trouble["kind"] == kind
    await expect(page.locator("#alerts")).to_contain_text(trouble["text"])
    assert (await site.state())["troubles"] == [trouble]
    assert [await metric(site, "flowshop_ready"), await metric(site, "flowshop_trouble", kind)] == [0, 1]
    async with site.client.get("/readyz", headers={"Authorization": ""}) as response:
        assert response.status == 503
        assert trouble["text"] not in await response.text()


async def assert_ready(site, page):
    await expect(page.locator("#connection")).to_have_text("Live")
    async with site.client.get("/readyz", headers={"Authorization": ""}) as response:
        assert response.status == 200
    assert await metric(site, "flowshop_ready") == 1


async def test_with_the_disk_full_an_event_gets_503_and_the_shop_is_not_ready_until_there_is_room(site, page):
    def full(*_):
        raise RunError("The journal cannot be written: the disk is full.")

    key = {"Idempotency-Key": "while the disk is full"}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Journal, "write", full)
        async with site.client.post("/api/events", json=EXPEDITE, headers=key) as response:
            assert (response.status, int(response.headers["Retry-After"]) > 0) == (503, True)
        await assert_shown(site, page, "write", "Cannot write")
    await assert_ready(site, page)
    async with site.client.post("/api/events", json=EXPEDITE, headers=key) as response:
        assert response.status == 200
    assert [each["id"] for each in (await site.state())["events"]].count(key["Idempotency-Key"]) == 1


async def test_a_strategy_that_fails_shows_until_another_plans(site, page, monkeypatch):
    monkeypatch.setitem(registry._registered, "faulty", lambda view: 1 / 0)
    await site.send(type="strategy", name="faulty")
    await assert_shown(site, page, "plan", "Cannot plan")
    await site.send(type="strategy", name="spt")
    await assert_ready(site, page)


async def test_a_shop_that_lacks_agents_is_not_ready(browser, tmp_path):
    async with served(SCENARIO, tmp_path, alone=True) as site, opened(browser, site.url) as page:
        await assert_shown(site, page, "agents", "Agents missing")
        assert "strategy agent" in (await site.state())["missing"]


async def test_long_planning_shows_its_progress(site, page, slow_strategy):
    sending = asyncio.create_task(site.send(type="strategy", name="slow"))
    await expect(page.locator("#alerts")).to_contain_text("Planning with slow")
    assert (await site.state())["planning"]["strategy"] == "slow"
    assert await metric(site, "flowshop_plan_running_seconds") >= 2
    await site.send(type="strategy", name="spt")
    await sending
    await expect(page.locator("#alerts")).to_be_empty()


async def test_a_preview_past_the_limit_gets_429_and_one_whose_client_leaves_stops(site, slow_strategy, monkeypatch):
    later, in_hand = [], site.shop.manager.queries._previews
    monkeypatch.setitem(registry._registered, "later", later.append)

    async def preview(*strategies):
        async with site.client.post("/api/preview", json={"strategies": strategies}) as response:
            return response.status, response.headers.get("Retry-After")

    waiting = [asyncio.create_task(preview("slow", "later")) for _ in range(MOST_PREVIEWS)]
    await until(lambda: len(in_hand) == MOST_PREVIEWS)
    assert await preview("spt") == (429, "1")
    for each in waiting:
        each.cancel()
        with suppress(asyncio.CancelledError):
            await each
    await until(lambda: all(each.stop for each in in_hand.values()))
    slow_strategy.set()
    await until(lambda: not in_hand)
    assert (await preview("spt"))[0] == 200
    assert later == []


async def test_an_event_past_the_limit_of_waiting_ones_gets_429_and_is_not_applied(site, monkeypatch):
    monkeypatch.setattr("flowshop.agents.operator_client.MOST_WAITING", 2)

    async def order(number):
        event = {"type": "order", "jobs": [{"id": f"burst {number}", "times": [5]}]}
        async with site.client.post("/api/events", json=event) as response:
            return response.status, "Retry-After" in response.headers

    answers = await asyncio.gather(*map(order, range(20)))
    assert set(answers) == {(200, False), (429, True)}
    arrived = {job["id"] for job in (await site.state())["jobs"] if job["id"].startswith("burst")}
    assert arrived == {f"burst {number}" for number, (status, _) in enumerate(answers) if status == 200}


@pytest.mark.parametrize(
    ("headers", "address"),
    [
        ({"X-Forwarded-Proto": "https", "Host": "shop.example"}, "https://shop.example/"),
        ({"X-Forwarded-Proto": "https, http", "X-Forwarded-Host": "shop.example:8443"}, "https://shop.example:8443/"),
        ({"Forwarded": "proto=https;host=shop.example", "X-Forwarded-Prefix": "/hall/"}, "https://shop.example/hall/"),
    ],
)
async def test_behind_a_proxy_with_tls_the_link_is_the_proxys(site, headers, address):
    async with site.client.get("/api/state", headers=headers) as response:
        assert (await response.json())["dashboard"] == f"{address}?token={TOKEN}"
