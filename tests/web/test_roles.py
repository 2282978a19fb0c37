"""Named tokens: what each role may do, and what a revoked one may not."""

import asyncio
import json

import aiohttp
import pytest
import pytest_asyncio
from playwright.async_api import expect

from flowshop.cli.main import exit_status
from flowshop.formats.scenario.schema import EVENTS
from flowshop.journal.tokens import ROLES, TokenStore
from flowshop.web.event_stream import Streams
from flowshop.web.http_api.routes import PublicRoutes
from flowshop.web.page_routes import PageRoutes
from flowshop.web.snapshot_cache import SnapshotCache
from tests.support.browser import TOKEN, button, opened, served

pytestmark = pytest.mark.asyncio(loop_scope="module")

SCENARIO = {"stages": [{"name": "Cut", "machines": 2}], "jobs": [{"id": f"J{n}", "times": [600]} for n in range(1, 9)]}
NEW_JOB = {"id": "N", "times": [5]}
SOON = {"from": 9000, "to": 9060}
FLOOR_EVENTS = {
    "start": {"machine": "Cut-1", "job": "J3"},
    "remaining": {"machine": "Cut-1", "duration": 30},
    "done": {"machine": "Cut-1"},
    "breakdown": {"machine": "Cut-2"},
    "repair": {"machine": "Cut-2"},
    "scrap": {"job": "J8"},
    "rework": {"job": "J3", "stage": "Cut"},
    "undo": {"event": "no such event"},
}
PLANNERS_EVENTS = {
    "order": {"jobs": [NEW_JOB]},
    "sync": {"jobs": [NEW_JOB]},
    "cancel": {"job": "J7"},
    "expedite": {"job": "J6"},
    "update": {"job": "J6", "due": 50},
    "strategy": {"name": "fifo"},
    "close": SOON,
    "overtime": SOON,
    "add-machine": {"stage": "Cut", "machine": "Cut-3"},
    "pin": {"machine": "Cut-1", "jobs": []},
}
GETS = [
    *("/", "/machine", "/board", "/lists", "/page/stream", "/page/agent", "/page/job", "/page/plan"),
    *("/api/state", "/api/stream", "/api/openapi.json", "/metrics", "/healthz", "/readyz"),
]
POSTS = {
    "/api/events": ("floor", {"type": "repair", "machine": "Cut-1"}),
    "/api/preview": ("floor", {}),
    "/page/preview": ("floor", {}),
    "/page/order": ("plan", {"jobs": [NEW_JOB]}),
    "/page/pace": ("plan", {"paused": True}),
}


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def site(tmp_path_factory):
    async with served(SCENARIO, tmp_path_factory.mktemp("shop"), real=True) as running:
        yield running


@pytest.fixture(scope="module")
def tokens(site):
    return {role: TokenStore(site.shop.folder.path).add(f"the {role} desk", role) for role in ROLES}


def signed(token):
    return {"Authorization": f"Bearer {token}"}


async def post(site, token, path, body):
    async with site.client.post(path, json=body, headers=signed(token)) as response:
        return response.status, await response.json()


def token_command(site, capsys, *arguments):
    code = exit_status(["token", *arguments, "--state", str(site.shop.folder.path)])
    return code, capsys.readouterr()


async def test_these_tests_know_every_route_and_event(site):
    snapshots = SnapshotCache(site.shop)
    routes = [*PublicRoutes(snapshots, Streams()).table(), *PageRoutes(snapshots, Streams()).table()]
    assert {route.path for route in routes} == {*GETS, *POSTS}
    assert {*FLOOR_EVENTS, *PLANNERS_EVENTS} == set(EVENTS)


@pytest.mark.parametrize("role", ROLES)
async def test_each_role_may_read_every_route_and_is_never_given_another_token(site, tokens, role):
    others = {TOKEN, *tokens.values()} - {tokens[role]}
    for path in GETS:
        async with site.client.get(path, params={"serial": 1}, headers=signed(tokens[role])) as response:
            assert response.status == 200, path
            text = await (response.content.readuntil(b"\n\n") if "stream" in path else response.read())
        assert not any(token.encode() in text for token in others), path
        if path == "/api/state":
            assert json.loads(text)["dashboard"] == site.address("", tokens[role])


@pytest.mark.parametrize("role", ROLES)
async def test_each_role_may_post_to_its_own_routes_only(site, tokens, role):
    for path, (needed, body) in POSTS.items():
        status, _ = await post(site, tokens[role], path, body)
        assert status in ((200, 409) if ROLES.index(role) >= ROLES.index(needed) else (403,)), path
    status, _ = await post(site, tokens[role], "/api/preview", {"strategies": ["fifo"]})
    assert status == (200 if role == "plan" else 403)


@pytest.mark.parametrize("role", ROLES)
async def test_each_role_may_send_and_preview_its_own_events_only_and_signs_them(site, tokens, role):
    allowed = {"view": {}, "floor": FLOOR_EVENTS, "plan": EVENTS}[role]
    before = await site.state()
    for kind, fields in (FLOOR_EVENTS | PLANNERS_EVENTS).items():
        event = {"type": kind, "sender": "somebody else", **fields}
        for path, body in (("/api/preview", {"event": event}), ("/api/events", event)):
            status, answer = await post(site, tokens[role], path, body)
            assert status in ((200, 409) if kind in allowed else (403,)), (kind, path, answer)
    after = await site.state()
    recorded = [each for part in ("events", "reports") for each in after[part] if each not in before[part]]
    assert {each["sender"] for each in recorded} == ({f"the {role} desk"} if allowed else set())
    kinds = {each["type"] for each in recorded}
    assert kinds >= {"view": set(), "floor": set(FLOOR_EVENTS) - {"undo"}, "plan": set(PLANNERS_EVENTS) - {"pin"}}[role]


async def test_the_floor_may_undo_a_report_but_not_a_planners_event(site, tokens):
    for event, expected in (({"type": "expedite", "job": "J5"}, 403), ({"type": "breakdown", "machine": "Cut-2"}, 200)):
        undo = {"type": "undo", "event": (await site.send(**event))["id"]}
        assert (await post(site, tokens["floor"], "/api/events", undo))[0] == expected


async def test_a_token_is_added_listed_and_revoked_and_then_its_open_streams_end(site, capsys):
    code, (token, _) = token_command(site, capsys, "add", "wall", "--role", "view")
    assert code == 0
    headers = signed(token := token.strip())
    listing = token_command(site, capsys, "list")[1].out
    assert ["wall", "view"] in [line.split()[:2] for line in listing.splitlines()]
    assert token not in listing and TOKEN not in listing
    assert not any(token.encode() in file.read_bytes() for file in (site.shop.folder.path / "tokens").iterdir())
    async with site.client.get("/api/stream", headers=headers) as stream:
        assert stream.status == 200
        assert token_command(site, capsys, "revoke", "wall")[0] == 0
        assert (await post(site, token, "/api/preview", {}))[0] == 401
        await site.send(type="order", jobs=[{"id": "after the revocation", "times": [5]}])
        heard = b""
        with pytest.raises(aiohttp.ClientPayloadError):
            async with asyncio.timeout(60):
                async for data in stream.content.iter_any():
                    heard += data
    assert b"after the revocation" not in heard


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (("add", "the view desk", "--role", "view"), 2, "already"),
        (("add", "Owner", "--role", "plan"), 2, "already"),
        (("add", "two\nlines", "--role", "view"), 2, "printable"),
        (("revoke", "the viev desk"), 2, 'Did you mean "the view desk"'),
        (("revoke", "owner"), 1, "Stop the shop"),
    ],
)
async def test_a_wrong_token_command_says_why(site, tokens, capsys, arguments, code, words):
    found, printed = token_command(site, capsys, *arguments)
    assert found == code
    assert words in printed.err


async def test_a_page_offers_only_what_its_token_may_do_and_says_when_that_is_revoked(browser, site, tokens):
    async with opened(browser, site.address("", tokens["floor"])) as page:
        await expect(button(page, "New order")).to_be_hidden()
        await button(page, "Report an event").click()
        offered = await page.locator("#event-type option").evaluate_all("all => all.map((each) => each.value)")
        assert set(offered) == set(FLOOR_EVENTS)
    store = TokenStore(site.shop.folder.path)
    async with opened(browser, site.address("machine", store.add("visitor", "view"), name="Cut-1")) as page:
        await expect(page.locator("button")).to_have_count(0)
        store.revoke("visitor")
        await expect(page.locator("#alerts")).to_contain_text("no longer valid")
