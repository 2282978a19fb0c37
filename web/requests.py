"""Reads what a request asks for. Whatever is wrong with it is an InputError."""

import asyncio
import re
from typing import Any
from urllib.parse import quote, urlencode

from aiohttp import web
from aiohttp.http import HttpProcessingError
from msgspec import Struct

from ..formats import json_values as values
from ..formats.exact_json import loads
from ..formats.scenario.scenario_json import event_from_json
from ..scheduling.strategies import registry
from ..shop.errors import InputError
from ..shop.events import Undo
from .guards import require_role, token_of
from .permissions import require_may_send, require_may_undo
from .shop_access import ShopAccess

_BODY = "the body"
_SET_BY_THE_SHOP = ("id", "sender", "in_turn")
"""A recorded event has these keys. They are dropped from one that is sent, so that nobody can sign for another."""


class _Question(Struct):
    event: Any = None
    strategies: Any = ()


async def body_of(request: web.Request) -> bytes:
    if (request.content_length or 0) > request.client_max_size:
        raise web.HTTPRequestEntityTooLarge(request.client_max_size, request.content_length or 0)
    try:
        return await request.read()
    except (web.RequestPayloadError, HttpProcessingError, ConnectionError):
        raise InputError(f"{_BODY}: it is cut short, or not encoded as its headers say.") from None


async def json_of(request: web.Request) -> Any:
    body = await body_of(request)
    if not body.strip():
        raise InputError(f"{_BODY}: it is empty. Send a JSON object.")
    return await asyncio.to_thread(loads, body, _BODY)


async def event_of(request: web.Request, access: ShopAccess) -> dict[str, Any]:
    """The event in the body, once the caller may send it and it is known to be well formed."""
    require_role(request, "floor", "send an event")
    return await _checked_event(request, await json_of(request), access)


async def _checked_event(request: web.Request, value: object, access: ShopAccess) -> dict[str, Any]:
    written = {key: field for key, field in values.mapping(value, "the event").items() if key not in _SET_BY_THE_SHOP}
    require_may_send(request, written.get("type"))
    event = await asyncio.to_thread(event_from_json, written, access.shop)  # a large order is slow to check
    if isinstance(event, Undo):
        require_may_undo(request, event, access)
    if written.get("at") is not None:
        raise InputError('the event: leave out "at". A live shop stamps an event with the time that it arrives.')
    return written


async def what_if_of(request: web.Request, access: ShopAccess) -> tuple[dict[str, Any] | None, list[str]]:
    """The event to preview, if any, and the strategies. Callers may preview only what they may send."""
    require_role(request, "floor", "preview an event")
    question = values.entry(await json_of(request), _Question, _BODY)
    strategies = [values.name(name, place) for name, place in values.items(question.strategies, "strategies")]
    for name in strategies:
        registry.require(name)
    if strategies:
        require_role(request, "plan", "try strategies")
    event = None if question.event is None else await _checked_event(request, question.event, access)
    return event, list(dict.fromkeys(strategies))


def public_address(request: web.Request) -> str:
    """The dashboard's address as the caller reaches it, with the caller's own token.

    A proxy says in headers how it was reached. They need no check: they shape only the answer to whoever sent them.
    """

    def forwarded(key: str) -> str:
        standard = request.forwarded[0].get(key) if request.forwarded else None
        return standard or request.headers.get(f"X-Forwarded-{key}", "").partition(",")[0].strip()

    scheme = "https" if forwarded("proto").lower() == "https" else request.scheme
    place = quote(f"{forwarded('host') or request.host}{forwarded('prefix').rstrip('/')}", "/:[]%", errors="replace")
    return f"{scheme}://{place}/?{urlencode({'token': token_of(request)})}"


def serial_of(text: str, where: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", text):
        raise InputError(f"{where}: {values.quoted(text)} is not a serial number. Write 0 or more.")
    return int(text)
