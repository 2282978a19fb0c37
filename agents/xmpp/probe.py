"""Trying an XMPP server for the limits that would slow a shop down or stop it."""

import asyncio
import secrets
import time
from contextlib import ExitStack, suppress
from datetime import datetime
from xml.etree.ElementTree import Element

from .connection import Connection
from .endpoint import Endpoint
from .message_parts import PART_LENGTH

PATIENCE_SECONDS = 5.0

_RATE_SAMPLES, _SAMPLE_LENGTH = 25, 8000  # each fits under the least stanza limit that XMPP allows
_AT_ONCE = 50


class Probe(Connection):
    """Logs in under a name of its own, and sends messages to itself alone."""

    def __init__(self, endpoint: Endpoint) -> None:
        kind = "operator" if "operator" in endpoint.secrets else next(iter(endpoint.secrets), "operator")
        self._name = f"{kind}-doctor-{secrets.token_hex(4)}"
        super().__init__(endpoint, self._name, lambda *_: self._echoes.put_nowait(True))
        self._echoes: asyncio.Queue[bool] = asyncio.Queue()  # False once the connection is lost
        self._results: asyncio.Queue[Element] = asyncio.Queue()

    async def rate_limit(self) -> float | None:
        """The bytes a second that the server let through, or None if it took 200 kB without delay."""
        for _ in range(_RATE_SAMPLES):
            self.post(self._name, "0" * _SAMPLE_LENGTH, {}, None)
        echoed = await self._count_echoes(_RATE_SAMPLES)
        return None if echoed == _RATE_SAMPLES else echoed * _SAMPLE_LENGTH / PATIENCE_SECONDS

    async def takes_the_largest_stanza(self) -> bool:
        self.post(self._name, "&" * PART_LENGTH, {}, None)  # each of these takes five bytes
        return await self._count_echoes(1) == 1

    async def archives_messages(self) -> bool:
        return await self._query("<query xmlns='urn:xmpp:mam:2'/>", self.boundjid.bare) is not None

    async def clock_lead(self) -> float | None:
        """How many seconds the server's clock is ahead of this host's, if it tells the time."""
        answer = await self._query("<time xmlns='urn:xmpp:time'/>", self._endpoint.domain)
        with suppress(ValueError):
            if answer is not None:
                return datetime.fromisoformat(answer.findtext(".//{urn:xmpp:time}utc", "")).timestamp() - time.time()
        return None

    async def connections_taken(self, wanted: int) -> int:
        """How many more connections the server answers at once, up to `wanted`. They are closed straight away."""
        taken = 0
        with ExitStack() as held:

            async def connect() -> bool:
                with suppress(OSError):
                    async with asyncio.timeout(PATIENCE_SECONDS):
                        reader, writer = await asyncio.open_connection(self._endpoint.host, self._endpoint.port)
                        held.callback(lambda: writer.transport.abort())  # a writer that is let go closes its socket
                        writer.write(self.stream_header.encode())
                        return bool(await reader.read(1))
                return False

            while taken < wanted:
                answered = await asyncio.gather(*(connect() for _ in range(min(_AT_ONCE, wanted - taken))))
                taken += sum(answered)
                if not all(answered):
                    break
        return taken

    async def _count_echoes(self, expected: int) -> int:
        count = 0
        with suppress(TimeoutError):
            async with asyncio.timeout(PATIENCE_SECONDS):
                while count < expected and await self._echoes.get():
                    count += 1
        return count

    async def _query(self, payload: str, to: str) -> Element | None:
        """The result, or None if the server does not offer this."""
        self.send(f"<iq type='get' id='probe' to='{to}'>{payload}</iq>")
        with suppress(TimeoutError):
            answer = await asyncio.wait_for(self._results.get(), PATIENCE_SECONDS)
            return answer if answer.get("type") == "result" else None
        return None

    def connection_lost(self, exception: BaseException | None) -> None:
        super().connection_lost(exception)
        self._echoes.put_nowait(False)

    def _on_stanza(self, xml: Element) -> None:
        if xml.get("id") == "probe":
            self._results.put_nowait(xml)
        else:
            super()._on_stanza(xml)
