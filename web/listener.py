"""An HTTP server behind the guards, with the static files that all pages share."""

import errno
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from pathlib import Path

from aiohttp import web

from ..formats import charts
from ..shop.errors import RunError
from .event_stream import Streams
from .guards import GATE, MAX_BODY, Gate, add_headers, explain_refusals

STATIC = Path(__file__).parent / "static"
_CHART_STATIC = Path(charts.__file__).parent / "static"


def guarded_app(
    routes: Iterable[web.AbstractRouteDef], gate: Gate, streams: Streams, max_body: int = MAX_BODY
) -> web.Application:
    """Static files need no token: they hold nothing of any shop."""
    app = web.Application(middlewares=[explain_refusals, gate.admit], client_max_size=max_body)
    app[GATE] = gate
    app.add_routes([*routes, web.static("/static/charts", _CHART_STATIC), web.static("/static", STATIC)])
    app.on_response_prepare.append(add_headers)
    app.on_shutdown.append(streams.end_all)
    return app


@asynccontextmanager
async def listening(app: web.Application, host: str, port: int) -> AsyncIterator[int]:
    """Serve on the running event loop, and yield the port. A handler is cancelled when its client leaves."""
    # An access log would hold tokens.
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1, handler_cancellation=True)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port).start()
        except (OSError, OverflowError) as error:
            cause = "the port is in use" if getattr(error, "errno", None) == errno.EADDRINUSE else error
            raise RunError(f"The page cannot be served on {host}:{port}: {cause}. Choose another address.") from None
        yield runner.addresses[0][1]
    finally:
        await runner.cleanup()
