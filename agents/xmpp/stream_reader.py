"""Cutting an XMPP stream into its stanzas, for the agents and for the embedded server.

slixmpp and pyjabber each run Python code for every element, which would be most of what a message costs.
"""

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

STREAM = "{http://etherx.jabber.org/streams}stream"


class StreamReader:
    """One stream. A connection begins a new one after TLS, and again after the password."""

    def __init__(self) -> None:
        self.has_ended = False
        self._parser: Any = XMLPullParser(("start", "end"))
        self._stream: Element | None = None
        self._last_byte = b""

    def feed(self, data: bytes) -> Iterator[Element]:
        """The stream's header, and then each stanza that is complete. Raises ParseError."""
        if self._stream is None:
            self._refuse_doctype(data)
        self._parser.feed(data)
        if hasattr(self._parser, "flush"):
            self._parser.flush()  # a recent expat would wait for more data before it ends a tag that came in two pieces
        for event, element in self._parser.read_events():
            if self._stream is None:
                if element.tag != STREAM:
                    raise ParseError("this is not an XMPP stream")
                self._stream = element
                yield Element(STREAM, element.attrib)
            elif event == "end":
                if element is self._stream:
                    self.has_ended = True
                elif element is self._stream[0]:
                    del self._stream[0]
                    yield element

    def _refuse_doctype(self, data: bytes) -> None:
        """XMPP forbids a document type, whose entities could expand without bound, and any encoding but UTF-8."""
        if b"<!" in self._last_byte + data or b"\0" in data:
            raise ParseError("an XMPP stream has no document type")
        self._last_byte = data[-1:]
