"""What the embedded server does with the stanzas of those who have logged in.

pyjabber's handler trusts a message's `from`, dials other domains, and tries a regular expression on every connection
to find one recipient.
"""

import json
from asyncio import WriteTransport
from typing import TextIO
from xml.etree.ElementTree import Element, SubElement

from ..xmpp.message_parts import BODY_LIMIT
from ..xmpp.stanzas import MESSAGE, read_message
from .memory import Trimmer
from .serializer import serialize

BACKLOG_LIMIT = 4 * BODY_LIMIT  # bytes held for a client that does not read

_ANSWERED = ("{urn:xmpp:ping}ping", "{jabber:iq:directory}query")  # a stock SPADE agent asks for its (empty) directory


class Router:
    def __init__(self, transcript: TextIO | None) -> None:
        self._transcript = transcript
        self._sessions: dict[str, dict[str, WriteTransport]] = {}  # by bare address, then by full address
        self._trimmer = Trimmer()

    def join(self, address: str, transport: WriteTransport) -> None:
        self._sessions.setdefault(_bare(address), {})[address] = transport
        self._trimmer.count(len(self._sessions))

    def leave(self, address: str) -> None:
        sessions = self._sessions[_bare(address)]
        del sessions[address]
        if not sessions:
            del self._sessions[_bare(address)]
        self._trimmer.count(len(self._sessions))

    def handle(self, sender: str, stanza: Element) -> None:
        """Presence is ignored: a client is online from its login."""
        if stanza.tag == MESSAGE:
            stanza.set("from", sender)
            self._record(stanza)
            self._send(stanza.get("to", ""), stanza)
        elif stanza.tag == "{jabber:client}iq" and stanza.get("type") in ("get", "set"):
            self._send(sender, _answer(stanza))

    def _send(self, address: str, stanza: Element) -> None:
        sessions = self._sessions.get(_bare(address), {})
        data = serialize(stanza).encode()
        for transport in [sessions[address]] if address in sessions else sessions.values():
            if transport.get_write_buffer_size() > BACKLOG_LIMIT:
                transport.abort()
            elif not transport.is_closing():
                transport.write(data)

    def _record(self, message: Element) -> None:
        if self._transcript is not None:
            body, metadata, _ = read_message(message)
            line = metadata | {"from": _bare(message.get("from", "")), "to": message.get("to", ""), "body": body}
            print(json.dumps(line), file=self._transcript)


def _bare(address: str) -> str:
    return address.partition("/")[0]


def _answer(query: Element) -> Element:
    answer = Element(query.tag, id=query.get("id", ""), type="result")
    if "to" in query.attrib:
        answer.set("from", query.attrib["to"])
    if query.get("type") != "get" or len(query) != 1 or query[0].tag not in _ANSWERED:
        answer.set("type", "error")
        error = SubElement(answer, "{jabber:client}error", type="cancel")
        SubElement(error, "{urn:ietf:params:xml:ns:xmpp-stanzas}service-unavailable")
    return answer
