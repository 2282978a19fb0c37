"""Real XMPP servers on loopback. The fixtures are loaded by `pytest_plugins` in tests/conftest.py."""

import asyncio
import os
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NoReturn, Self
from uuid import uuid4

import pytest

from flowshop.agents.server.launcher import embedded_server
from flowshop.agents.xmpp.credentials import load_endpoint
from flowshop.agents.xmpp.endpoint import Endpoint
from tests.support import ROOT


def missing(what_to_do: str) -> NoReturn:
    """Skip a test that lacks a tool. In CI, where a skip would go unseen, fail it."""
    if os.environ.get("CI"):
        pytest.fail(what_to_do)
    pytest.skip(what_to_do)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@dataclass
class Server:
    """What `--server` and `--credentials` take, and the endpoint that they make."""

    address: str
    credentials: Path

    @property
    def endpoint(self) -> Endpoint:
        return load_endpoint(self.credentials, self.address)


class Prosody(Server):
    """Prosody with our configuration, for the length of a `with`. After `kill`, `start` brings it back as it was."""

    def __init__(self, folder: Path) -> None:
        self._port = free_port()
        self.log = folder / "prosody.log"
        self.config: Path | None = None  # in place of ours
        super().__init__(f"127.0.0.1:{self._port}", folder / "credentials")

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    @property
    def pid(self) -> int:
        return self._process.pid

    def start(self) -> None:
        settings = {
            "PATH": os.environ["PATH"],
            "FLOWSHOP_CREDENTIALS": str(self.credentials),
            "FLOWSHOP_XMPP_PORT": str(self._port),
        }
        command = ["prosody", "-F", "--config", self.config] if self.config else [ROOT / "prosody" / "start.sh"]
        with self.log.open("ab") as log:
            self._process = subprocess.Popen(command, env=settings, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        deadline = time.monotonic() + 60
        while not self._listening():
            if self._process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"Prosody did not start:\n{self.log.read_text()}")
            time.sleep(0.02)

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def _listening(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self._port)) == 0


def _prosody_in(folder: Path) -> Prosody:
    if shutil.which("prosody") is None:
        missing("Install Prosody: sudo apt-get install prosody")
    return Prosody(folder)


@pytest.fixture
def prosody(tmp_path_factory) -> Iterator[Prosody]:
    """A Prosody for this test alone, which it may kill."""
    with _prosody_in(tmp_path_factory.mktemp("prosody")) as server:
        yield server


@pytest.fixture(scope="session")
def shared_prosody(tmp_path_factory) -> Iterator[Server]:
    with _prosody_in(tmp_path_factory.mktemp("prosody")) as server:
        yield server


@pytest.fixture(scope="session")
def shared_embedded(tmp_path_factory) -> Iterator[Server]:
    folder = tmp_path_factory.mktemp("embedded")
    stack = AsyncExitStack()
    # It outlives each test's event loop, so it gets its own, which stands still in between. The thread is there
    # because this fixture may be asked for while a test's loop runs.
    runner = asyncio.Runner(loop_factory=asyncio.new_event_loop)
    with ThreadPoolExecutor(1) as thread:
        endpoint = thread.submit(runner.run, stack.enter_async_context(embedded_server(folder))).result()
        yield Server(endpoint.server, folder)
        thread.submit(runner.run, stack.aclose()).result()
        thread.submit(runner.close).result()


@pytest.fixture(params=["embedded", "prosody"])
def server(request) -> Server:
    """Each of the two servers in turn. Other tests use it too, so stop what you start."""
    return request.getfixturevalue(f"shared_{request.param}")


@pytest.fixture
def endpoint(server) -> Endpoint:
    """A shop of this test's own, on each of the two servers."""
    return replace(server.endpoint, shop=uuid4().hex[:8])
