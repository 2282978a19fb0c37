"""The pages, and the routes under /page/ that only they use. They are not public."""

import asyncio
import secrets
from collections.abc import AsyncGenerator
from datetime import timedelta
from decimal import Decimal
from functools import partial
from typing import Any

from aiohttp import web
from msgspec import Struct

from ..formats import json_values as values
from ..formats.charts.chart_data import beyond
from ..formats.reading import read_order
from ..formats.scenario.event_json import event_from_json
from ..formats.scenario.scenario_json import job_to_json
from ..formats.tables.hints import Hints
from ..journal.tokens import TokenHolder
from ..shop.errors import InputError, Refused
from ..shop.events import shop_after
from ..shop.model import Shop
from ..shop.schedule import Replan
from ..shop.ticks import Time
from .event_stream import Streams, message
from .guards import caller_of, json_response, require_role
from .listener import STATIC
from .page_json import agent_json, caller_json, changes_json, history_json, present_json, previews_json, rows, shop_json
from .requests import body_of, json_of, serial_of, what_if_of
from .snapshot import Forecast
from .snapshot_cache import PAGE, SnapshotCache

_PAGES = {"/": "index.html", "/machine": "machine.html", "/board": "board.html", "/lists": "lists.html"}
_RECENT_FACTS = 2000
_HOURS_KEPT = timedelta(days=366)
"""How far back the chart shows closed time."""
_HINTS = ("sheet", "layout", "decimal", "dates", "encoding")


class _Pace(Struct):
    paused: Any = None
    speed: Any = None


async def _page(file: str, _: web.Request) -> web.FileResponse:
    return web.FileResponse(STATIC / file)


class PageRoutes:
    def __init__(self, snapshots: SnapshotCache, streams: Streams) -> None:
        self._snapshots, self._access, self._streams = snapshots, snapshots.access, streams
        # After a restart another shop may stand at this address, so a page's serial numbers hold for one run only.
        self._run = secrets.token_hex(8)

    def table(self) -> list[web.AbstractRouteDef]:
        return [
            *(web.get(path, partial(_page, file)) for path, file in _PAGES.items()),
            web.get("/page/stream", self.stream, allow_head=False),
            web.get("/page/agent", self.agent),
            web.get("/page/job", self.job),
            web.get("/page/plan", self.plan),
            web.post("/page/preview", self.preview),
            web.post("/page/order", self.read_order),
            web.post("/page/pace", self.pace),
        ]

    async def stream(self, request: web.Request) -> web.StreamResponse:
        """With `recent`, a page that draws no history gets only its last lines."""
        after = 0
        if request.query.get("run") == self._run:
            after = serial_of(request.query.get("after", "0"), "after")
        elif "recent" in request.query:
            after = max(0, await self._snapshots.last_serial() - _RECENT_FACTS)
        return await self._streams.serve(request, self._updates(caller_of(request), after))

    async def _updates(self, caller: TokenHolder, after: int) -> AsyncGenerator[str, None]:
        """A slow browser skips snapshots: it gets the difference from the last one that it took."""
        shown: Forecast | None = None
        shop: Shop | None = None
        hours_until = 0
        while True:
            snapshot = await self._snapshots.current()
            clock, end = snapshot.live.clock, max(snapshot.live.clock, snapshot.forecast.makespan)
            if snapshot.live.situation.shop != shop or end > hours_until:
                shop = snapshot.live.situation.shop
                hours_until = beyond(shop.calendar, clock, end)
                described = await self._shop_json(shop, clock, beyond(shop.calendar, clock, hours_until))
                yield message("shop", {"run": self._run, "shop": described, "caller": caller_json(caller)})
            assert shop is not None
            while (left := snapshot.totals.serial - after) > 0:
                facts = self._access.facts(after, min(PAGE, left))
                after = facts[-1][0]
                yield message("history", history_json(facts, shop))
                await asyncio.sleep(0)
            changes = None
            if shown is not snapshot.forecast:
                changes = await asyncio.to_thread(changes_json, shown, snapshot.forecast, shop)
            age = asyncio.get_running_loop().time() - snapshot.taken
            yield message("present", present_json(snapshot, age) | {"changes": changes})
            shown = snapshot.forecast
            await self._snapshots.news(snapshot.version)

    async def _shop_json(self, shop: Shop, clock: Time, until: Time) -> dict[str, Any]:
        since = max(0, clock - shop.calendar.duration(_HOURS_KEPT))
        return await asyncio.to_thread(shop_json, shop, since, until)

    async def agent(self, request: web.Request) -> web.Response:
        """null once a job's agent has retired."""
        is_job = "job" in request.query
        name = request.query.get("job" if is_job else "machine", "")
        view = self._access.agent("job" if is_job else "machine", name)
        return json_response(view and agent_json(view))

    async def job(self, request: web.Request) -> web.Response:
        """An unfinished job as in a scenario, for the form that corrects it; or null."""
        state = (await self._snapshots.current()).forecast.jobs.get(request.query.get("id", ""))
        return json_response(state and job_to_json(state.job, self._access.shop))

    async def plan(self, request: web.Request) -> web.Response:
        serial = serial_of(request.query.get("serial", ""), "serial")
        for _, fact in self._access.facts(serial - 1, 1):
            if isinstance(fact, Replan):
                return json_response(rows(fact.operations))
        raise Refused(f"Line {serial} of the history is not a plan.")

    async def preview(self, request: web.Request) -> web.Response:
        event, strategies = await what_if_of(request, self._access)
        snapshot = await self._snapshots.current()
        at = self._access.live().clock
        previews = await self._access.preview(event, strategies)
        answer = await asyncio.to_thread(previews_json, previews, snapshot, at)
        if event and event["type"] in ("close", "overtime", "add-machine"):
            shop = shop_after(self._access.shop, event_from_json(event, self._access.shop))
            end = max(each.plan.makespan for each in previews)
            answer["shop"] = await self._shop_json(shop, at, beyond(shop.calendar, at, max(at, end)))
        return json_response(answer)

    async def read_order(self, request: web.Request) -> web.Response:
        """Only reads the file. The page sends the jobs as an event, once the user has seen them."""
        require_role(request, "plan", "read an order")
        query, shop = request.query, self._access.shop
        given: dict[str, Any] = {hint: query.get(hint) for hint in _HINTS}
        hints = Hints(columns=tuple(query.getall("column", ())), **given)
        name = query.get("name", "the file")
        jobs, note = await asyncio.to_thread(read_order, await body_of(request), name, shop, hints)
        return json_response({"jobs": [job_to_json(job, shop) for job in jobs], "note": note})

    async def pace(self, request: web.Request) -> web.Response:
        require_role(request, "plan", "set the pace")
        pace = values.entry(await json_of(request), _Pace, "the pace")
        if type(pace.paused) not in (bool, type(None)) or type(pace.speed) not in (int, Decimal, type(None)):
            raise InputError('the pace: "paused" is true or false, and "speed" is a number.')
        await self._access.pace(paused=pace.paused, speed=None if pace.speed is None else float(Decimal(pace.speed)))
        return json_response({})
