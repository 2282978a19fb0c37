"""The routes that other systems may rely on. openapi.py and docs/http-api.md describe them."""

import asyncio
import re
import secrets
from collections.abc import AsyncGenerator

from aiohttp import web

from ..formats.exact_json import dumps
from ..shop.errors import InputError, Refused, RunError
from .event_stream import Streams, message
from .guards import json_response, token_of
from .metrics import CONTENT_TYPE, exposition
from .openapi import KEY_PATTERN, description
from .public_json import answer_json, fact_json, preview_json, state_json
from .requests import checked_event, json_of, serial_of, what_if_of
from .snapshot_cache import PAGE, SnapshotCache

_BATCH_SECONDS = 0.05


class PublicRoutes:
    def __init__(self, snapshots: SnapshotCache, streams: Streams) -> None:
        self._snapshots, self._access, self._streams = snapshots, snapshots.access, streams

    def table(self) -> list[web.RouteDef]:
        return [
            web.get("/api/state", self.state),
            web.post("/api/events", self.send),
            web.post("/api/preview", self.preview),
            web.get("/api/stream", self.stream, allow_head=False),
            web.get("/api/openapi.json", self.openapi),
            web.get("/metrics", self.metrics),
            web.get("/healthz", self.health),
        ]

    async def state(self, request: web.Request) -> web.Response:
        snapshot = await self._snapshots.current()
        serial = await self._snapshots.last_serial()
        result, live = self._access.result(), self._access.live()
        extras = {"serial": serial, "dashboard": str(request.url.with_path("/").with_query(token=token_of(request)))}
        text = await asyncio.to_thread(lambda: dumps(state_json(result, live, snapshot) | extras))
        return web.json_response(text=text)

    async def send(self, request: web.Request) -> web.Response:
        key = request.headers.get("Idempotency-Key", secrets.token_hex(16))
        if not re.fullmatch(KEY_PATTERN, key):
            raise InputError("Idempotency-Key: write 1 to 100 ASCII letters, digits or signs.")
        event = await checked_event(await json_of(request), self._snapshots.shop)
        try:
            answer = await self._access.send(event, key)
        except RunError as error:
            raise RunError(f"{error} It is safe to send it again with the Idempotency-Key {key}") from error
        if not answer.accepted:
            raise Refused(answer.text)
        return json_response(answer_json(answer))

    async def preview(self, request: web.Request) -> web.Response:
        previews = await self._access.preview(*await what_if_of(request, self._snapshots.shop))
        return json_response({"previews": [preview_json(preview) for preview in previews]})

    async def stream(self, request: web.Request) -> web.StreamResponse:
        if "Last-Event-ID" in request.headers:
            after = serial_of(request.headers["Last-Event-ID"], "Last-Event-ID")
        else:
            after = serial_of(request.query.get("after", "0"), "after")
        return await self._streams.serve(request, self._history(after))

    async def _history(self, after: int) -> AsyncGenerator[str, None]:
        while True:
            version, facts = self._access.version, self._access.facts(after, PAGE)
            if facts:
                after = facts[-1][0]
                yield "".join(message(*fact_json(fact, self._snapshots.shop), serial) for serial, fact in facts)
            if len(facts) < PAGE:
                await self._snapshots.news(version)
            await asyncio.sleep(_BATCH_SECONDS if len(facts) < PAGE else 0)

    async def openapi(self, _: web.Request) -> web.Response:
        return json_response(description())

    async def metrics(self, _: web.Request) -> web.Response:
        body = exposition(await self._snapshots.current(), len(self._streams))
        return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE})

    async def health(self, _: web.Request) -> web.Response:
        return json_response({"status": "ok"})
