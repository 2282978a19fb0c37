"""The HTTP server of a live shop."""

from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, AsyncExitStack, asynccontextmanager

from msgspec.structs import replace

from ..journal.tokens import TokenStore
from ..runtime.live_shop import LiveShop
from ..shop.errors import RunError
from .event_stream import Streams
from .guards import Gate
from .http_api.routes import PublicRoutes
from .listener import guarded_app, listening
from .page_routes import PageRoutes
from .shop_access import ShopAccess
from .snapshot_cache import SnapshotCache


def dashboard(
    access: ShopAccess, token: str, host: str = "127.0.0.1", port: int = 0
) -> AbstractAsyncContextManager[int]:
    """Serve the pages and the API, and yield the port. `token` is the owner's; named ones are in the shop's folder."""
    snapshots, streams = SnapshotCache(access), Streams()
    routes = [*PublicRoutes(snapshots, streams).table(), *PageRoutes(snapshots, streams).table()]
    return listening(guarded_app(routes, Gate(token, TokenStore(access.folder.path)), streams), host, port)


@asynccontextmanager
async def open_dashboard(shop: LiveShop, host: str = "127.0.0.1", port: int | None = None) -> AsyncIterator[str]:
    """Yield the dashboard's address. It has the port and token of last time, so that an open page finds it again."""
    address = shop.folder.address()
    async with AsyncExitStack() as stack:
        try:
            wanted = address.web_port if port is None else port
            bound = await stack.enter_async_context(dashboard(shop, address.token, host, wanted))
        except RunError:
            if port is not None or not address.web_port:
                raise
            bound = await stack.enter_async_context(dashboard(shop, address.token, host, 0))
        shop.folder.publish(replace(address, web_port=bound))
        shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        url = f"http://{f'[{shown}]' if ':' in shown else shown}:{bound}/?token={address.token}"
        shop.manager.queries.dashboard = url
        yield url
