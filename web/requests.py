"""Reads what a request asks for. Whatever is wrong with it is an InputError."""

import asyncio
import re
from typing import Any

from aiohttp import web
from aiohttp.http import HttpProcessingError
from msgspec import Struct

from ..formats import json_values as values
from ..formats.exact_json import loads
from ..formats.scenario.scenario_json import event_from_json
from ..scheduling.strategies import registry
from ..shop.errors import InputError
from ..shop.model import Shop

_BODY = "the body"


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


async def checked_event(value: object, shop: Shop) -> dict[str, Any]:
    """An event as it was written, once it is known to be well formed. A large order is slow to check."""
    written = values.mapping(value, "the event")
    await asyncio.to_thread(event_from_json, written, shop)
    if written.get("at") is not None:
        raise InputError('the event: leave out "at". A live shop stamps an event with the time that it arrives.')
    return written


async def what_if_of(request: web.Request, shop: Shop) -> tuple[dict[str, Any] | None, list[str]]:
    """The event to preview, if any, and the strategies."""
    question = values.entry(await json_of(request), _Question, _BODY)
    strategies = [values.name(name, place) for name, place in values.items(question.strategies, "strategies")]
    for name in strategies:
        registry.require(name)
    event = None if question.event is None else await checked_event(question.event, shop)
    return event, list(dict.fromkeys(strategies))


def serial_of(text: str, where: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", text):
        raise InputError(f"{where}: {values.quoted(text)} is not a serial number. Write 0 or more.")
    return int(text)
