"""Trying a state folder, this host and an XMPP server for what would slow a shop down or stop it."""

import os
import shutil
import tempfile
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path

from ..agents.xmpp.discovery import given_server, running_shop
from ..agents.xmpp.endpoint import Endpoint
from ..agents.xmpp.probe import Probe
from ..journal.folder import StateFolder
from ..shop.calendar import SECONDS
from ..shop.errors import FlowshopError
from ..shop.ticks import UNIT
from ..system.files import is_open_to_others
from ..system.open_files import raise_open_file_limit
from .capacity import job_capacity

LEAST_FREE_BYTES = 200 * 10**6
SLOWEST_SYNC_SECONDS = 0.25
CLOCK_TOLERANCE_SECONDS = 60


@dataclass(frozen=True)
class Finding:
    """What one check found. It has a `remedy` only if something should be changed."""

    check: str
    found: str
    remedy: str | None = None


async def examine(state: Path, server: str | None, credentials: Path | None, jobs: int) -> AsyncIterator[Finding]:
    """`jobs` is how many unfinished jobs the shop should have room for. The shop itself is left as it is."""
    folder = StateFolder(state)
    for finding in (*_examine_shop(folder), _examine_disk(state)):
        yield finding
    room = job_capacity()
    found = f"This host's limit of {raise_open_file_limit():,} leaves room for about {room:,} job agents."
    remedy = f"For {jobs:,}, raise it (ulimit -n, or LimitNOFILE under systemd), or use more job hosts."
    yield Finding("open files", found, remedy if room < jobs else None)

    address = folder.address()
    if server is None and address.credentials:
        server, credentials = address.server, credentials or Path(address.credentials)
    if server is None and not folder.is_served():
        yield Finding("server", "None was tried: no shop is running here, and no --server is given.")
        return
    try:
        endpoint = given_server(server, credentials) if server else running_shop(state, None, credentials)
        async for finding in _examine_server(endpoint):
            yield finding
        if server:  # the embedded server has this host's limit
            yield await _examine_connections(endpoint, min(jobs, room))
    except FlowshopError as error:
        yield Finding("server", "An agent cannot log in.", str(error))


def _examine_shop(folder: StateFolder) -> Iterator[Finding]:
    try:
        if not folder.has_shop():
            yield Finding("state folder", f"{folder.path} holds no shop yet.")
            return
        with folder.read_journal() as journal:
            config, board = journal.config, journal.board
    except FlowshopError as error:
        yield Finding("state folder", "The journal cannot be read.", str(error))
        return
    if is_open_to_others(folder.path):
        yield Finding("state folder", "Other users can get at its secrets.", f"Run: chmod 700 {folder.path}")
    else:
        yield Finding("state folder", f"Its journal is sound, with {len(board.jobs):,} unfinished jobs.")

    recorded = max(file.stat().st_mtime for file in folder.path.glob(f"{folder.journal.name}*"))
    if config.origin is not None and board.now:
        recorded = max(recorded, config.origin + board.now / UNIT * SECONDS[board.shop.calendar.unit])
    if (lag := recorded - time.time()) > CLOCK_TOLERANCE_SECONDS:
        found = f"This host's clock is {lag / 60:,.0f} min behind the shop's last record."
        yield Finding("clock", found, "Set it, and keep it set with NTP. A shop on the real clock waits until then.")
    else:
        yield Finding("clock", "This host's clock is not behind the shop's last record.")


def _examine_disk(state: Path) -> Finding:
    """The shop waits for each write to reach the disk, so a slow disk slows every step."""
    folder = next(each for each in (state.absolute(), *state.absolute().parents) if os.path.exists(each))
    try:
        free = shutil.disk_usage(folder).free
        with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
            durations = []
            for _ in range(5):
                began = time.perf_counter()
                file.write(bytes(4096))
                os.fsync(file.fileno())
                durations.append(time.perf_counter() - began)
    except OSError as error:
        remedy = "Make room, mend the folder's permissions, or use another --state folder."
        return Finding("disk", f"{folder} cannot be written: {error.strerror}.", remedy)
    seconds = sorted(durations)[2]
    found = f"{free / 10**6:,.0f} MB are free, and a durable write takes {seconds * 1000:.1f} ms."
    if free < LEAST_FREE_BYTES:
        return Finding("disk", found, f"Free at least {LEAST_FREE_BYTES // 10**6} MB. A full disk halts the shop.")
    return Finding("disk", found, "Keep the state folder on a local disk." if seconds > SLOWEST_SYNC_SECONDS else None)


async def _examine_server(endpoint: Endpoint) -> AsyncIterator[Finding]:
    async with _logged_in(endpoint) as probe:
        yield Finding("server", f"An agent can log in to {endpoint.server}, over verified TLS.")
        if await probe.archives_messages():
            yield Finding("archive", "The server keeps every message.", 'Add "mam" to the host\'s modules_disabled.')
        if (lead := await probe.clock_lead()) is not None:
            found = f"The server's clock and this host's differ by {abs(lead):,.0f} s."
            yield Finding("server clock", found, "Set both with NTP." if abs(lead) > CLOCK_TOLERANCE_SECONDS else None)
        if (rate := await probe.rate_limit()) is not None:
            remedy = 'Take "limits" out of Prosody\'s modules_enabled. Without a `limits` entry it still holds 10 kB/s.'
            yield Finding("rate limit", f"The server takes about {rate / 1000:,.0f} kB/s from an agent.", remedy)
            yield Finding("stanza size", "It was not tried, because of the rate limit.")
            return
        yield Finding("rate limit", "The server takes 200 kB from an agent without delay.")
        if await probe.takes_the_largest_stanza():
            yield Finding("stanza size", "The server takes the largest stanza that agents send.")
        else:
            remedy = "Set Prosody's c2s_stanza_size_limit to 262144 or more."
            yield Finding("stanza size", "The server does not take a stanza of 240 kB.", remedy)


async def _examine_connections(endpoint: Endpoint, wanted: int) -> Finding:
    taken = await Probe(endpoint).connections_taken(wanted)
    if taken == wanted:
        return Finding("server's open files", f"The server takes {taken:,} more connections at once.")
    remedy = 'Raise its limit on open files (LimitNOFILE under systemd), and set network_backend = "epoll".'
    return Finding("server's open files", f"The server took only {taken:,} of {wanted:,} connections.", remedy)


@asynccontextmanager
async def _logged_in(endpoint: Endpoint) -> AsyncIterator[Probe]:
    probe = Probe(endpoint)
    try:
        await probe.log_in()
        yield probe
    finally:
        await probe.close()
