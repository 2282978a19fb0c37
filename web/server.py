"""The HTTP server of a live shop."""

import errno
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

from ..shop.errors import RunError
from .event_stream import Streams
from .guards import MAX_BODY, add_headers, admission, explain_refusals
from .page_routes import PageRoutes
from .public_routes import PublicRoutes
from .shop_access import ShopAccess
from .snapshot_cache import SnapshotCache


@asynccontextmanager
async def dashboard(access: ShopAccess, token: str, host: str = "127.0.0.1", port: int = 0) -> AsyncIterator[int]:
    """Serve the page and the API on the running event loop, and yield the port."""
    snapshots, streams = SnapshotCache(access), Streams()
    app = web.Application(middlewares=[admission(token), explain_refusals], client_max_size=MAX_BODY)
    app.add_routes([*PublicRoutes(snapshots, streams, token).table(), *PageRoutes(snapshots, streams).table()])
    app.on_response_prepare.append(add_headers)
    app.on_shutdown.append(streams.end_all)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)  # an access log would hold the token
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port).start()
        except (OSError, OverflowError) as error:
            cause = "the port is in use" if getattr(error, "errno", None) == errno.EADDRINUSE else error
            raise RunError(f"The dashboard cannot listen on {host}:{port}: {cause}. Choose another address.") from None
        yield runner.addresses[0][1]
    finally:
        await runner.cleanup()
