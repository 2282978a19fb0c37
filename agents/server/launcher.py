"""The XMPP server that flowshop starts for itself.

It is a child process, which gives it a core of its own and keeps pyjabber's singletons out of ours.
"""

import asyncio
import subprocess
import sys
import threading
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import IO

from ...shop.errors import RunError
from ...system.processes import SHIELDED_FROM_CTRL_C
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
    arguments = [str(port), str(folder), *([str(transcript)] if transcript else [])]
    with subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.process", *arguments],
        stdin=subprocess.PIPE,  # the server ends when this closes, so also if this process is killed
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        **SHIELDED_FROM_CTRL_C,  # the agents need the server while they stop
    ) as child:
        output = _ServerOutput(child)
        try:
            meanwhile()
            endpoint = load_endpoint(folder, f"{HOST}:{await output.port()}")
            output.on_end = lambda cause: died(RunError(f"The embedded XMPP server has stopped: {cause}"))
            yield endpoint
        finally:
            output.on_end = None
            child.kill()  # it has nothing to save
            assert child.stdin
            child.stdin.close()  # on Windows, `child` may be only a virtual environment's launcher


class _ServerOutput:
    """Follows what the server prints. A thread reads it, because not every system's event loop can read a pipe."""

    def __init__(self, child: subprocess.Popen[bytes]) -> None:
        self.on_end: Callable[[str], object] | None = None
        self._loop = asyncio.get_running_loop()
        self._started: asyncio.Future[int | str] = self._loop.create_future()  # the port, or why there is none
        threading.Thread(target=self._read, args=(child.stdout,), daemon=True).start()

    async def port(self) -> int:
        try:
            outcome = await asyncio.wait_for(self._started, START_SECONDS)
        except TimeoutError:
            raise RunError(f"The embedded XMPP server did not start in {START_SECONDS} s.") from None
        if isinstance(outcome, str):
            raise RunError(f"The embedded XMPP server did not start: {outcome}")
        return outcome

    def _read(self, pipe: IO[bytes]) -> None:
        last_words = "it was killed."
        with suppress(RuntimeError, ValueError):  # the loop or the pipe has been closed
            for line in pipe:
                text = line.decode(errors="replace").strip()
                if text.startswith(f"{READY} "):
                    self._loop.call_soon_threadsafe(self._report, int(text.removeprefix(READY)))
                elif text:
                    last_words = text
            self._loop.call_soon_threadsafe(self._report, last_words)

    def _report(self, outcome: int | str) -> None:
        if not self._started.done():
            self._started.set_result(outcome)
        elif self.on_end:
            self.on_end(str(outcome))
