"""The embedded server's process: `python -m flowshop.agents.server.process PORT FOLDER [TRANSCRIPT]`.

pyjabber's own `Server` is never built. It aims a socket at an outside address, listens on the LAN, serves an admin
page, federates, and lets anyone register. Here its stream handling serves one socket, on loopback.
"""

import asyncio
import gc
import socket
import ssl
import sys
from pathlib import Path
from typing import TextIO

from loguru import logger

from ...system.event_loop import wait_for
from ...system.open_files import raise_open_file_limit
from ...system.sockets import cause_of
from ..xmpp.credentials import CERTIFICATE, KEY, load_endpoint
from .launcher import HOST, READY
from .router import Router
from .stream import ClientStream, configure


def _tls_context(folder: Path) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.num_tickets = 0  # no agent resumes a session
    try:
        context.load_cert_chain(folder / CERTIFICATE, folder / KEY)
    except OSError:
        sys.exit(f"{folder / KEY} is missing or is not the key of {CERTIFICATE}. Delete both to get new ones.")
    return context


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port), backlog=1024)
    except OSError as error:
        sys.exit(f"it cannot listen on {HOST}:{port}: {cause_of(error)}.")


async def _serve(listener: socket.socket, folder: Path, transcript: TextIO | None) -> None:
    endpoint = load_endpoint(folder, f"{HOST}:{listener.getsockname()[1]}")
    configure(endpoint.domain, _tls_context(folder))
    router = Router(transcript)
    await asyncio.get_running_loop().create_server(lambda: ClientStream(endpoint, router), sock=listener, backlog=1024)
    print(READY, endpoint.port, flush=True)
    await asyncio.to_thread(sys.stdin.read)


def main(port: str, folder: str, transcript: str | None = None) -> None:
    logger.remove()
    raise_open_file_limit()
    gc.freeze()  # spares each collection a walk through all that pyjabber imports
    file = None if transcript is None else Path(transcript).open("a", buffering=1, encoding="utf-8")  # noqa: SIM115
    wait_for(_serve(_listen(int(port)), Path(folder), file))


if __name__ == "__main__":
    main(*sys.argv[1:])
