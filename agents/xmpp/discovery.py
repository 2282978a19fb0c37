"""Which XMPP server to use, and how to log in to it."""

import socket
from importlib import import_module
from pathlib import Path

from ...journal.folder import StateFolder
from ...shop.errors import InputError, RunError
from ...system.sockets import cause_of
from .credentials import load_endpoint
from .endpoint import Endpoint, parse_server

DEFAULT_STATE = ".flowshop"


def import_agents() -> None:
    """SPADE takes a second or two to import, which is best spent while a server loads."""
    import_module("..group", __package__)


def given_server(server: str, credentials: Path | None, shop: str = "") -> Endpoint:
    if credentials is not None:
        return load_endpoint(credentials, server, shop)
    require_reachable(server)  # of two faults, this one is the likelier to be what is wrong
    raise InputError(f"To log in to {server}, give the folder with its certificate and secrets: --credentials DIR.")


def require_reachable(server: str) -> None:
    try:
        socket.create_connection(parse_server(server), timeout=5).close()
    except OSError as error:
        raise RunError(f"The XMPP server at {server} cannot be reached: {cause_of(error)}.") from None


def running_shop(state: Path, server: str | None, credentials: Path | None) -> Endpoint:
    """The shop on `server`, or else the one that is being served from the folder."""
    if server is not None:
        return given_server(server, credentials)
    folder = StateFolder(state)
    folder.require_shop()
    address = folder.address()
    if not folder.is_served() or not address.server:
        raise RunError(f"The shop in {state} is not running. Resume it with: flowshop serve --state {state}")
    return load_endpoint(credentials or folder.credentials_in_use(), address.server)
