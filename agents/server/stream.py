"""One client's connection to the embedded server: pyjabber's negotiation, with our passwords and limits."""

import asyncio
import hmac
import ssl
from base64 import b64decode
from functools import partial
from types import SimpleNamespace
from typing import Any
from uuid import uuid4
from xml.etree.ElementTree import Element, ParseError

from ..xmpp.deferred_imports import deferring
from ..xmpp.endpoint import STANZA_LIMIT, Endpoint
from ..xmpp.stream_reader import STREAM, StreamReader
from .router import Router

with deferring("pyjabber.server", "Server"):
    from pyjabber import AppConfig
    from pyjabber.utils.Exceptions import InternalServerError
with (
    deferring("pyjabber.features.SASL.SASL", "SASL"),
    deferring("pyjabber.stream.handlers.StanzaHandler", "StanzaHandler", InternalServerError=InternalServerError),
):
    from pyjabber.network.ConnectionManager import ConnectionManager
    from pyjabber.network.parsers.XMLParser import XMLParser
    from pyjabber.stream.JID import JID
    from pyjabber.stream.negotiators import StreamNegotiator as negotiation
    from pyjabber.stream.utils.Enums import Stage

LOGIN_SECONDS = 60

_SLICE = 4096  # bytes parsed at a time, and so the precision of the stanza limit
_STREAMS = "http://etherx.jabber.org/streams"
_TLS = "urn:ietf:params:xml:ns:xmpp-tls"
_SASL = "urn:ietf:params:xml:ns:xmpp-sasl"
_FEATURES = {
    Stage.CONNECTED: (f"<starttls xmlns='{_TLS}'><required/></starttls>", Stage.OPENED),
    Stage.SSL: (f"<mechanisms xmlns='{_SASL}'><mechanism>PLAIN</mechanism></mechanisms>", Stage.SASL),
    Stage.AUTH: ("<bind xmlns='urn:ietf:params:xml:ns:xmpp-bind'/>", Stage.BIND),
}
"""At each stage where a stream begins: what the server offers, and the stage that follows."""


def configure(domain: str, tls: ssl.SSLContext) -> None:
    """All that the parts in use read of pyjabber's configuration. No plugins means no registration."""
    AppConfig.app_config = SimpleNamespace(host=domain, ssl_context=tls, plugins=[])
    negotiation.start_tls_proceed_response = f"<proceed xmlns='{_TLS}'/>".encode


class ClientStream(asyncio.Protocol):
    """Stands in for pyjabber's XMLProtocol, which starts a task for each read and never forgets a connection."""

    transport: asyncio.Transport  # pyjabber replaces it when TLS begins

    def __init__(self, endpoint: Endpoint, router: Router) -> None:
        self._endpoint = endpoint
        self._router = router
        self._address: str | None = None

    def connection_made(self, transport: Any) -> None:
        self.transport = transport
        self._peer = transport.get_extra_info("peername")
        ConnectionManager().connection(self._peer, transport)
        self._parser = _Parser(transport, self, partial(_Negotiator, self._endpoint), self._begin_session)
        self._deadline = asyncio.get_running_loop().call_later(LOGIN_SECONDS, transport.abort)

    def data_received(self, data: bytes) -> None:
        for start in range(0, len(data), _SLICE):
            try:
                self._parser.feed(data[start : start + _SLICE])
            except (ParseError, ValueError, LookupError):  # the last two for an encoding that expat lacks
                return self._hang_up("not-well-formed")
            if self._parser.unfinished > STANZA_LIMIT:
                return self._hang_up("policy-violation")
        return None

    def connection_lost(self, exc: Exception | None) -> None:
        self._deadline.cancel()
        self._parser.cancel_queue_bridge()
        ConnectionManager()._peerList.pop(self._peer, None)
        ConnectionManager()._orphan_jids.pop(self._peer, None)
        if self._address is not None:
            self._router.leave(self._address)
        # A TLS transport holds a 256 KB buffer, which must not wait for the collector to get to these cycles.
        self._parser.transport = None
        del self.transport

    async def feed(self, stanza: Element) -> None:
        """pyjabber calls this with each stanza after the login."""
        assert self._address is not None
        try:
            self._router.handle(self._address, stanza)
        except RecursionError:
            self._hang_up("policy-violation")

    def _begin_session(self, transport: asyncio.Transport) -> "ClientStream":
        self._deadline.cancel()
        self._address = str(ConnectionManager().get_jid(self._peer))
        self._router.join(self._address, transport)
        return self

    def _hang_up(self, condition: str) -> None:
        if not self.transport.is_closing():
            error = f"<stream:error><{condition} xmlns='urn:ietf:params:xml:ns:xmpp-streams'/></stream:error>"
            self.transport.write(f"{error}</stream:stream>".encode())
            self.transport.close()


class _Parser(XMLParser):  # type: ignore[misc]
    """Hands what our reader finds to pyjabber's login, and after that to the session."""

    def __init__(self, *arguments: object) -> None:
        super().__init__(*arguments)
        self.restart()

    def restart(self) -> None:
        """Expect a new stream, as after TLS and after the password."""
        self._reader = StreamReader()
        self.unfinished = 0  # bytes since the last whole stanza

    def reset_stack(self) -> None:
        """pyjabber's restart. It comes after the handshake, when the new stream may have begun, and would lose it."""

    def feed(self, data: bytes) -> None:
        self.unfinished += len(data)
        for element in self._reader.feed(data):
            self.unfinished = 0
            self._stream_negotiator.put(element)
        if self._reader.has_ended:
            self._connection_manager.close(self._peer)


class _Negotiator(negotiation.StreamNegotiator):  # type: ignore[misc]
    """The login. pyjabber's own answers lack the header's `from`, and put a prefix on every element."""

    _stage: Stage

    def __init__(self, endpoint: Endpoint, *arguments: object) -> None:
        super().__init__(*arguments)
        self._endpoint = endpoint

    async def handle_open_stream(self, element: Element) -> Any:
        if element.tag != STREAM or self._stage not in _FEATURES:
            return await super().handle_open_stream(element)
        features, self._stage = _FEATURES[self._stage]
        self._transport.write(
            f"<stream:stream from='{self._endpoint.domain}' id='{uuid4()}' version='1.0' xml:lang='en' "
            f"xmlns='jabber:client' xmlns:stream='{_STREAMS}'><stream:features>{features}</stream:features>".encode()
        )
        return None

    async def _handle_tls(self, element: Element) -> Any:
        self._parser.restart()
        return await super()._handle_tls(element)

    async def _handle_ssl(self, element: Element) -> None:
        """The SASL step, where pyjabber would look in its database, or register whoever asks."""
        account = self._authenticated_account(element)
        if account is None:
            self._transport.write(f"<failure xmlns='{_SASL}'><not-authorized/></failure>".encode())
            self._connection_manager.close(self._peer)
            return
        self._connection_manager.set_jid(self._peer, JID(user=account, domain=self._endpoint.domain))
        self._parser.restart()
        self._stage = Stage.AUTH
        self._transport.write(f"<success xmlns='{_SASL}'/>".encode())

    async def _handle_resource_bind(self, element: Element) -> Any:
        done = await super()._handle_resource_bind(element)
        self._stages_handlers.clear()  # a cycle, which would keep the transport too
        return done

    def _authenticated_account(self, element: Element) -> str | None:
        if element.tag != f"{{{_SASL}}}auth" or element.get("mechanism") != "PLAIN":
            return None
        try:
            _, account, password = b64decode(element.text or "").decode("ascii").split("\0")
            return account if hmac.compare_digest(password, self._endpoint.password(account)) else None
        except ValueError:  # unreadable, or no agent's account
            return None
