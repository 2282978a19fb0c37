"""The XMPP server that flowshop starts for itself.

It is a child process, which gives it a core of its own and keeps pyjabber's singletons out of ours.
"""

import asyncio
import os
import socket
import subprocess
import sys
from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack, asynccontextmanager
from pathlib import Path

from ...shop.errors import RunError
from ..xmpp.credentials import create_credentials, load_endpoint
from ..xmpp.endpoint import Endpoint

HOST = "127.0.0.1"
READY = "ready"
START_SECONDS = 120


@asynccontextmanager
async def embedded_server(
    folder: Path,
    port: int = 0,
    *,
    meanwhile: Callable[[], object] = lambda: None,
    died: Callable[[RunError], object] = lambda error: None,
    transcript: Path | None = None,
) -> AsyncIterator[Endpoint]:
    """Serve on loopback, to those who hold the credentials in `folder`, which are created if need be.

    `meanwhile` is called while the server loads: the time to import SPADE. `died` is called if it ends by itself.
    `transcript` gets a line of JSON for each message that it routes: from, to, performative, protocol and body.
    """
    create_credentials(folder)
    with ExitStack() as cleanup:
        with _listen(port) as listener:
            endpoint = load_endpoint(folder, f"{HOST}:{listener.getsockname()[1]}")
            child = cleanup.enter_context(_spawn(listener, folder, transcript))
        cleanup.callback(child.kill)  # it has nothing to save
        meanwhile()

        output = asyncio.StreamReader()
        pipe, _ = await asyncio.get_running_loop().connect_read_pipe(
            lambda: asyncio.StreamReaderProtocol(output), child.stdout
        )
        cleanup.callback(pipe.close)
        await _wait_until_ready(output)
        cleanup.callback(asyncio.create_task(_report_end(output, died)).cancel)
        yield endpoint


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port), backlog=1024)
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise RunError(f"The embedded XMPP server cannot listen on {HOST}:{port}: {cause}.") from error


def _spawn(listener: socket.socket, folder: Path, transcript: Path | None) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-m", f"{__package__}.process", str(listener.fileno()), str(folder)]
    return subprocess.Popen(
        command if transcript is None else [*command, str(transcript)],
        stdin=subprocess.PIPE,  # it ends when this closes, so also if we are killed
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        pass_fds=[listener.fileno()],
        start_new_session=True,  # Ctrl-C is for us, and the agents need the server while they stop
    )


async def _wait_until_ready(output: asyncio.StreamReader) -> None:
    try:
        async with asyncio.timeout(START_SECONDS):
            await output.readuntil(f"{READY}\n".encode())
    except TimeoutError:
        raise RunError(f"The embedded XMPP server did not start in {START_SECONDS} s.") from None
    except asyncio.IncompleteReadError as ended:
        raise RunError(f"The embedded XMPP server did not start: {_last_words(ended.partial)}") from None


async def _report_end(output: asyncio.StreamReader, died: Callable[[RunError], object]) -> None:
    tail = b""
    while chunk := await output.read(4096):
        tail = (tail + chunk)[-4096:]
    died(RunError(f"The embedded XMPP server has stopped: {_last_words(tail)}"))


def _last_words(output: bytes) -> str:
    return output.decode(errors="replace").strip().rpartition("\n")[2] or "it was killed."
