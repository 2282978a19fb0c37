"""The HTTP server of a live shop."""

from contextlib import AbstractAsyncContextManager

from ..journal.tokens import TokenStore
from .event_stream import Streams
from .guards import Gate
from .listener import guarded_app, listening
from .page_routes import PageRoutes
from .public_routes import PublicRoutes
from .shop_access import ShopAccess
from .snapshot_cache import SnapshotCache


def dashboard(
    access: ShopAccess, token: str, host: str = "127.0.0.1", port: int = 0
) -> AbstractAsyncContextManager[int]:
    """Serve the pages and the API, and yield the port. `token` is the owner's; named ones are in the shop's folder."""
    snapshots, streams = SnapshotCache(access), Streams()
    routes = [*PublicRoutes(snapshots, streams).table(), *PageRoutes(snapshots, streams).table()]
    return listening(guarded_app(routes, Gate(token, TokenStore(access.folder.path)), streams), host, port)
