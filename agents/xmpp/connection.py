"""One agent's connection to the XMPP server, from the login until it is lost.

It is a slixmpp stream, but not slixmpp's client. That one retries a closed port for ever, follows redirects, loads the
system's certificates twice for each connection, and leaves tasks and timers behind when a login is cut short.
"""

import asyncio
import errno
import socket
import ssl
from base64 import b64encode
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from ipaddress import ip_address
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from slixmpp.basexmpp import BaseXMPP

from ...shop.errors import RunError
from ...system.open_files import raise_open_file_limit
from ...system.sockets import cause_of, tune
from .endpoint import Endpoint
from .message_parts import BODY_LIMIT, OPERATOR_BODY_LIMIT, Joiner
from .stanzas import MESSAGE, read_message, write_message
from .stream_reader import STREAM, StreamReader

ANSWER_SECONDS = 5.0  # for each step of the login
QUIET_SECONDS = 10.0  # before a ping, and again for its answer
FAREWELL_SECONDS = 1.0
_MOST_PINGS_A_SECOND = 100  # from one process, or thousands of waiting jobs would keep it and the server busy

_watched: set["Connection"] = set()

_TLS = "urn:ietf:params:xml:ns:xmpp-tls"
_SASL = "urn:ietf:params:xml:ns:xmpp-sasl"
_BIND = "<iq type='set' id='bind'><bind xmlns='urn:ietf:params:xml:ns:xmpp-bind'/></iq>"
_IQ = "{jabber:client}iq"
_STREAM_ERROR = "{http://etherx.jabber.org/streams}error"

Deliver = Callable[[str, str, dict[str, str], str | None], None]
"""Takes the sender's address, the body, the metadata and the thread."""


class Unreachable(RunError):
    """No connection to the XMPP server can be made. Unlike wrong credentials, this may pass."""


@lru_cache(maxsize=8)
def _tls_context(certificate: str | None) -> ssl.SSLContext:
    if certificate is None:
        return ssl.create_default_context()
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN  # the server's own certificate will do, whoever signed it
    context.load_verify_locations(cadata=certificate)
    return context


class Connection(BaseXMPP):
    """Hands each whole message from an agent of the same shop to `deliver`."""

    def __init__(self, endpoint: Endpoint, name: str, deliver: Deliver) -> None:
        super().__init__(  # type: ignore[no-untyped-call]
            endpoint.address(name), ssl_context=_tls_context(endpoint.certificate), loop=asyncio.get_running_loop()
        )
        namespaces = f"xmlns='{self.default_ns}' xmlns:stream='{self.stream_ns}'"
        self.stream_header = f"<stream:stream to='{endpoint.domain}' version='1.0' {namespaces}>"
        self.online = False
        self._endpoint = endpoint
        self._account = endpoint.account(name)
        self._deliver = deliver
        self._ping = f"<iq type='get' id='ping' to='{endpoint.domain}'><ping xmlns='urn:xmpp:ping'/></iq>"
        self._reader = StreamReader()
        self._joiner = Joiner()
        self._answers: list[Element] = []  # during the login
        self._on_answer: asyncio.Future[None] | None = None
        self._lost = asyncio.Event()
        self._heard = False

    async def log_in(self) -> None:
        password = self._endpoint.password(self._account)
        try:
            await self._dial()
            await self._secure()
            await self._authenticate(password)
            await self._come_online()
        except OSError as error:
            raise self._explain(error) from error

    def post(self, to: str, body: str, metadata: dict[str, str], thread: str | None) -> None:
        for index, stanza in enumerate(write_message(self._endpoint.address(to), body, metadata, thread)):
            # During a long series, only the answers to these pings show that the server is still there.
            self.send(self._ping + stanza if index else stanza)

    async def watch(self) -> None:
        """Return when the connection is lost. Pings find what TCP's probes cannot: a proxy that no longer forwards."""
        _watched.add(self)
        try:
            while True:
                self._heard = False
                if await self._lost_within(max(QUIET_SECONDS, len(_watched) / _MOST_PINGS_A_SECOND)):
                    return
                if not self._heard:
                    self.send(self._ping)
                    if await self._lost_within(QUIET_SECONDS) or not self._heard:
                        return
        finally:
            _watched.discard(self)

    async def close(self) -> None:
        """Let the server take what has been sent, unless that is slow, and free the socket."""
        try:
            if self.online:
                self.online = False
                self.send("</stream:stream>")
                await self._lost_within(FAREWELL_SECONDS)
        finally:
            self.abort()
        await asyncio.sleep(0)  # the loop closes an aborted socket on its next turn

    # The login, as in RFC 6120.

    async def _dial(self) -> None:
        raise_open_file_limit()
        async with asyncio.timeout(ANSWER_SECONDS):
            *others, last = await self._addresses()
            for address in others:
                with suppress(OSError):
                    return await self._connect_to(address)
            return await self._connect_to(last)

    async def _addresses(self) -> list[str]:
        """uvloop could look the name up itself, but logs the error of a look-up that ends after our time-out."""
        with suppress(ValueError):
            return [str(ip_address(self._endpoint.host))]
        found = await self.loop.getaddrinfo(self._endpoint.host, None, type=socket.SOCK_STREAM)
        return [str(address[0]) for *_, address in found]

    async def _connect_to(self, address: str) -> None:
        transport, _ = await self.loop.create_connection(lambda: self, address, self._endpoint.port)
        tune(transport.get_extra_info("socket"))

    async def _secure(self) -> None:
        features = await self._open_stream()
        offered = features.find(f"{{{_TLS}}}starttls") is not None
        if not offered or (await self._ask(f"<starttls xmlns='{_TLS}'/>")).tag != f"{{{_TLS}}}proceed":
            raise RunError(f"The server at {self._endpoint.server} does not offer TLS, which the agents require.")
        if self.transport is None or self._answers:  # nothing sent in the clear may pass for secure
            raise ConnectionError("it broke off the login")
        async with asyncio.timeout(ANSWER_SECONDS):
            self.transport = await self.loop.start_tls(
                self.transport, self, self.ssl_context, server_hostname=self._endpoint.domain
            )

    async def _authenticate(self, password: str) -> None:
        """PLAIN is safe inside verified TLS, and SCRAM's key stretching adds nothing to a 256-bit password."""
        await self._open_stream()
        proof = b64encode(f"\0{self._account}\0{password}".encode()).decode()
        answer = await self._ask(f"<auth xmlns='{_SASL}' mechanism='PLAIN'>{proof}</auth>")
        if answer.tag != f"{{{_SASL}}}success":
            raise RunError(
                f"The server at {self._endpoint.server} refused the password of {self._account}. "
                "Copy the .secret files from that server's credentials folder."
            )

    async def _come_online(self) -> None:
        await self._open_stream()
        if (await self._ask(_BIND)).get("type") != "result":
            raise RunError(f"The server at {self._endpoint.server} refused a session for {self._account}.")
        # A server delivers only after presence, which it has seen once it answers the ping behind it.
        await self._ask(f"<presence/>{self._ping}")
        self.online = not self._lost.is_set()

    async def _open_stream(self) -> Element:
        self._reader = StreamReader()
        return await self._ask(self.stream_header)

    async def _ask(self, request: str) -> Element:
        self.send(request)
        async with asyncio.timeout(ANSWER_SECONDS):
            if not self._answers and not self._lost.is_set():
                self._on_answer = self.loop.create_future()
                await self._on_answer
        if not self._answers:
            raise ConnectionError("it hung up, or does not speak XMPP")
        answer = self._answers.pop(0)
        if answer.tag == _STREAM_ERROR:
            condition = answer[0].tag.rpartition("}")[2] if len(answer) else "no reason given"
            if condition == "host-unknown":
                raise RunError(
                    f"The server at {self._endpoint.server} does not serve {self._endpoint.domain}. "
                    'Write its domain in a file named "domain" in the credentials folder.'
                )
            raise ConnectionError(f"it hung up ({condition})")
        return answer

    def _explain(self, error: OSError) -> RunError:
        server = self._endpoint.server
        if isinstance(error, ssl.SSLCertVerificationError):
            return RunError(
                f"The certificate of the server at {server} is not trusted: {error.verify_message.rstrip('.')}. "
                "Copy certificate.pem from that server's credentials folder."
            )
        if error.errno == errno.EMFILE:
            return Unreachable("Too many open files: each agent needs one. Raise `ulimit -Hn`, or use more job hosts.")
        cause = f"no answer in {ANSWER_SECONDS:g} s" if isinstance(error, TimeoutError) else cause_of(error)
        return Unreachable(f"Cannot reach the XMPP server at {server}: {cause}.")

    async def _lost_within(self, seconds: float) -> bool:
        try:
            async with asyncio.timeout(seconds):
                return await self._lost.wait()
        except TimeoutError:
            return False

    def _on_message(self, stanza: Element) -> None:
        address = stanza.get("from", "")
        sender = self._endpoint.name_at(address)
        if sender is None or stanza.get("type") == "error":  # an error is our own message, bounced
            return
        text, metadata, thread = read_message(stanza)
        body: str | None = text
        if "part" in metadata:
            limit = OPERATOR_BODY_LIMIT if sender.startswith("operator") else BODY_LIMIT
            body = self._joiner.add(address, metadata.pop("part"), text, limit)
        if body is not None:
            self._deliver(address, body, metadata, thread)

    # What slixmpp and the event loop call.

    def send(self, data: Any, use_filters: bool = True) -> None:
        """Write at once. slixmpp would queue it for a task of its own."""
        if self.transport is not None and not self.transport.is_closing():
            self.transport.write(str(data).encode())

    def abort(self) -> None:
        self.online = False
        if self.transport is not None:
            self.transport.abort()

    def connection_made(self, transport: Any, send_event: bool = True) -> None:
        self.transport = transport

    def connection_lost(self, exception: BaseException | None) -> None:
        self.online = False
        self.transport = None
        self._lost.set()
        self._wake_the_login()

    def data_received(self, data: bytes) -> None:
        """As slixmpp's, which logs an error and starts a task when the peer does not speak XML."""
        self._heard = True
        try:
            for element in self._reader.feed(data):
                if element.tag != STREAM:
                    self._on_stanza(element)
        except ParseError:
            self.abort()
        if self._reader.has_ended:
            self.abort()

    def _on_stanza(self, xml: Element) -> None:
        if xml.tag == MESSAGE:
            self._on_message(xml)
        elif xml.tag == _IQ and xml.get("type") in ("get", "set"):
            self._spawn_event(xml)  # answers that we do not implement it
        elif not self.online and xml.tag != "{jabber:client}presence":
            self._answers.append(xml)
            self._wake_the_login()

    def _wake_the_login(self) -> None:
        """An asyncio.Queue would do, but takes 4 kB for each of thousands of agents."""
        if self._on_answer and not self._on_answer.done():
            self._on_answer.set_result(None)
