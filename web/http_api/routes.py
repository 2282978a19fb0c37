"""The routes that other systems may rely on. openapi.py and docs/http-api.md describe them."""

import asyncio
import re
import secrets
from collections.abc import AsyncGenerator

from aiohttp import web

from ...formats.exact_json import dumps
from ...protocols.state.views import Fact
from ...shop.errors import InputError, Refused, RunError
from ...shop.model import Shop
from ..event_stream import Streams, message
from ..guards import GATE, caller_of, json_response
from ..requests import event_of, public_address, serial_of, what_if_of
from ..snapshot_cache import PAGE, SnapshotCache
from .bodies import answer_json, fact_json, preview_json, state_json
from .metrics import CONTENT_TYPE, exposition
from .openapi import KEY_PATTERN, description

_BATCH_SECONDS = 0.05
_TROUBLES = {
    "write": "The shop cannot write its journal.",
    "plan": "The shop cannot plan.",
    "agents": "The shop lacks agents.",
}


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
            web.get("/readyz", self.readiness),
        ]

    async def state(self, request: web.Request) -> web.Response:
        snapshot = await self._snapshots.current()
        serial = await self._snapshots.last_serial()
        status, live = self._access.status(), self._access.live()
        extras = {"serial": serial, "dashboard": public_address(request)}
        text = await asyncio.to_thread(lambda: dumps(state_json(status(), live, snapshot) | extras))
        return web.json_response(text=text)

    async def send(self, request: web.Request) -> web.Response:
        key = request.headers.get("Idempotency-Key", secrets.token_hex(16))
        if not re.fullmatch(KEY_PATTERN, key):
            raise InputError("Idempotency-Key: write 1 to 100 ASCII letters, digits or signs.")
        event = await event_of(request, self._access)
        try:
            # An event that has arrived whole is applied, also if its sender does not wait for the answer.
            answer = await asyncio.shield(self._access.send(event, key, caller_of(request).name))
        except RunError as error:
            raise RunError(f"{error} It is safe to send it again with the Idempotency-Key {key}") from error
        if not answer.accepted:
            raise Refused(answer.text)
        return json_response(answer_json(answer))

    async def preview(self, request: web.Request) -> web.Response:
        previews = await self._access.preview(*await what_if_of(request, self._access))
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
                yield "".join(_messages(serial, fact, self._access.shop) for serial, fact in facts)
            if len(facts) < PAGE:
                await self._snapshots.news(version)
            await asyncio.sleep(_BATCH_SECONDS if len(facts) < PAGE else 0)

    async def openapi(self, _: web.Request) -> web.Response:
        return json_response(description())

    async def metrics(self, _: web.Request) -> web.Response:
        body = exposition(await self._snapshots.current(), self._access.live(), len(self._streams))
        return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE})

    async def health(self, _: web.Request) -> web.Response:
        return json_response({"status": "ok"})

    async def readiness(self, request: web.Request) -> web.Response:
        """It needs no token. Without one it names only the kinds of trouble, since their texts may name machines."""
        troubles = self._access.live().troubles
        if not troubles:
            return json_response({"status": "ok", "troubles": []})
        is_known = request.app[GATE].holder_of(request) is not None
        listed = [{"kind": each.kind, "text": each.text if is_known else _TROUBLES[each.kind]} for each in troubles]
        return json_response({"status": "trouble", "troubles": listed}, 503, {"Retry-After": "5"})


def _messages(serial: int, fact: Fact, shop: Shop) -> str:
    """Only a fact's last message has its id, so that a reader who is cut off in between gets all of them again."""
    told = fact_json(fact, shop)
    return "".join(message(*each, serial if place == len(told) else None) for place, each in enumerate(told, 1))
