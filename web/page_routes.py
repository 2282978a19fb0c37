"""The page, and the routes under /page/ that only it uses. They are not public."""

import asyncio
import secrets
from collections.abc import AsyncGenerator
from decimal import Decimal
from typing import Any

from aiohttp import web
from msgspec import Struct

from ..formats import json_values as values
from ..formats.reading import read_order
from ..formats.scenario.scenario_json import job_to_json
from ..formats.tables.hints import Hints
from ..shop.errors import InputError, Refused
from ..shop.schedule import Replan
from .event_stream import Streams, message
from .guards import json_response
from .listener import STATIC
from .page_json import agent_json, changes_json, history_json, present_json, previews_json, rows, shop_json
from .requests import body_of, json_of, serial_of, what_if_of
from .snapshot import Forecast
from .snapshot_cache import PAGE, SnapshotCache

_HINTS = ("sheet", "layout", "decimal", "dates", "encoding")


class _Pace(Struct):
    paused: Any = None
    speed: Any = None


class PageRoutes:
    def __init__(self, snapshots: SnapshotCache, streams: Streams) -> None:
        self._snapshots, self._access, self._shop, self._streams = snapshots, snapshots.access, snapshots.shop, streams
        # After a restart another shop may stand at this address, so a page's serial numbers hold for one run only.
        self._run = secrets.token_hex(8)

    def table(self) -> list[web.AbstractRouteDef]:
        return [
            web.get("/", self.page),
            web.get("/page/stream", self.stream, allow_head=False),
            web.get("/page/agent", self.agent),
            web.get("/page/job", self.job),
            web.get("/page/plan", self.plan),
            web.post("/page/preview", self.preview),
            web.post("/page/order", self.read_order),
            web.post("/page/pace", self.pace),
        ]

    async def page(self, _: web.Request) -> web.FileResponse:
        return web.FileResponse(STATIC / "index.html")

    async def stream(self, request: web.Request) -> web.StreamResponse:
        after = serial_of(request.query.get("after", "0"), "after") if request.query.get("run") == self._run else 0
        return await self._streams.serve(request, self._updates(after))

    async def _updates(self, after: int) -> AsyncGenerator[str, None]:
        """A slow browser skips outlooks: it gets the difference from the last one that it took."""
        yield message("shop", {"run": self._run, "shop": shop_json(self._shop)})
        shown: Forecast | None = None
        while True:
            snapshot = await self._snapshots.current()
            while (left := snapshot.totals.serial - after) > 0:
                facts = self._access.facts(after, min(PAGE, left))
                after = facts[-1][0]
                yield message("history", history_json(facts, self._shop))
                await asyncio.sleep(0)
            changes = (
                None if shown is snapshot.forecast else await asyncio.to_thread(changes_json, shown, snapshot.forecast)
            )
            age = asyncio.get_running_loop().time() - snapshot.taken
            yield message("present", present_json(snapshot, age) | {"changes": changes})
            shown = snapshot.forecast
            await self._snapshots.news(snapshot.version)

    async def agent(self, request: web.Request) -> web.Response:
        """null once a job's agent has retired."""
        is_job = "job" in request.query
        name = request.query.get("job" if is_job else "machine", "")
        view = self._access.agent("job" if is_job else "machine", name)
        return json_response(view and agent_json(view))

    async def job(self, request: web.Request) -> web.Response:
        """An unfinished job as in a scenario, for the form that corrects it; or null."""
        state = (await self._snapshots.current()).forecast.jobs.get(request.query.get("id", ""))
        return json_response(state and job_to_json(state.job, self._shop))

    async def plan(self, request: web.Request) -> web.Response:
        serial = serial_of(request.query.get("serial", ""), "serial")
        for _, fact in self._access.facts(serial - 1, 1):
            if isinstance(fact, Replan):
                return json_response(rows(fact.operations))
        raise Refused(f"Line {serial} of the history is not a plan.")

    async def preview(self, request: web.Request) -> web.Response:
        event, strategies = await what_if_of(request, self._shop)
        snapshot = await self._snapshots.current()
        at = self._access.live().clock
        previews = await self._access.preview(event, strategies)
        return json_response(await asyncio.to_thread(previews_json, previews, snapshot, at))

    async def read_order(self, request: web.Request) -> web.Response:
        """Only reads the file. The page sends the jobs as an event, once the user has seen them."""
        query = request.query
        hints = Hints(columns=tuple(query.getall("column", ())), **{hint: query.get(hint) for hint in _HINTS})
        name = query.get("name", "the file")
        jobs, note = await asyncio.to_thread(read_order, await body_of(request), name, self._shop, hints)
        return json_response({"jobs": [job_to_json(job, self._shop) for job in jobs], "note": note})

    async def pace(self, request: web.Request) -> web.Response:
        pace = values.entry(await json_of(request), _Pace, "the pace")
        if type(pace.paused) not in (bool, type(None)) or type(pace.speed) not in (int, Decimal, type(None)):
            raise InputError('the pace: "paused" is true or false, and "speed" is a number.')
        await self._access.pace(paused=pace.paused, speed=None if pace.speed is None else float(Decimal(pace.speed)))
        return json_response({})
