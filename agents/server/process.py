"""The embedded server's process: `python -m flowshop.agents.server.process SOCKET FOLDER [TRANSCRIPT]`.

pyjabber's own `Server` is never built. It aims a socket at an outside address, listens on the LAN, serves an admin
page, federates, and lets anyone register. Here its stream handling serves the one socket that the parent hands over.
"""

import asyncio
import gc
import socket
import ssl
import sys
from pathlib import Path
from typing import TextIO

import uvloop
from loguru import logger

from ..xmpp.credentials import CERTIFICATE, KEY, load_endpoint
from ..xmpp.sockets import allow_many_sockets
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


async def _serve(listener: socket.socket, folder: Path, transcript: TextIO | None) -> None:
    endpoint = load_endpoint(folder, f"{HOST}:{listener.getsockname()[1]}")
    configure(endpoint.domain, _tls_context(folder))
    router = Router(transcript)
    await asyncio.get_running_loop().create_server(lambda: ClientStream(endpoint, router), sock=listener, backlog=1024)
    print(READY, flush=True)
    await asyncio.to_thread(sys.stdin.read)


def main(descriptor: str, folder: str, transcript: str | None = None) -> None:
    logger.remove()
    allow_many_sockets()
    gc.freeze()  # spares each collection a walk through all that pyjabber imports
    file = None if transcript is None else Path(transcript).open("a", buffering=1, encoding="utf-8")  # noqa: SIM115
    uvloop.run(_serve(socket.socket(fileno=int(descriptor)), Path(folder), file))


if __name__ == "__main__":
    main(*sys.argv[1:])
