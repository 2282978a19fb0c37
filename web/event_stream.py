"""Server-sent events with no queue: a reader that falls behind holds up only its own handler, and is then cut off."""

import asyncio
import socket
from collections.abc import AsyncGenerator
from contextlib import aclosing

from aiohttp import web

from ..formats.exact_json import dumps
from .guards import is_revoked, revocation

PULSE = 2.0
"""Seconds between the signs of life on a quiet stream."""

PATIENCE = 30.0
"""Seconds for which a reader may take nothing."""

_SEND_BUFFER = 2**16
"""Left to itself the system takes megabytes, and updates would go on being made for a reader that has stalled."""


def message(kind: str, data: object, serial: int | None = None) -> str:
    return ("" if serial is None else f"id: {serial}\n") + f"event: {kind}\ndata: {dumps(data)}\n\n"


class Streams:
    """The streams that are open. They never end by themselves, so the server ends them when it stops."""

    def __init__(self) -> None:
        self._handlers: set[asyncio.Task[object] | None] = set()

    def __len__(self) -> int:
        return len(self._handlers)

    async def serve(self, request: web.Request, messages: AsyncGenerator[str, None]) -> web.StreamResponse:
        """The next message is made only when the reader has taken the one before."""
        response = web.StreamResponse(headers={"Content-Type": "text/event-stream", "X-Accel-Buffering": "no"})
        self._handlers.add(asyncio.current_task())
        try:
            await response.prepare(request)
            if connection := request.get_extra_info("socket"):
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER)
            async with asyncio.TaskGroup() as writers:
                writers.create_task(_write(request, response, messages))
                writers.create_task(_write(request, response, _signs_of_life()))
                await revocation(request)
                raise ConnectionAbortedError
        except* (ConnectionError, TimeoutError):
            pass  # the reader has gone, has stopped reading, or has lost its token
        finally:
            self._handlers.discard(asyncio.current_task())
            if request.transport:
                request.transport.abort()
        return response

    async def end_all(self, _: web.Application) -> None:
        for handler in filter(None, self._handlers):
            handler.cancel()


async def _write(request: web.Request, response: web.StreamResponse, messages: AsyncGenerator[str, None]) -> None:
    async with aclosing(messages):
        async for text in messages:
            if is_revoked(request):
                return
            async with asyncio.timeout(PATIENCE):
                await response.write(text.encode())


async def _signs_of_life() -> AsyncGenerator[str, None]:
    """They tell a quiet shop or a slow forecast from a dead connection, at both ends."""
    while True:
        await asyncio.sleep(PULSE)
        yield ": alive\n\n"
