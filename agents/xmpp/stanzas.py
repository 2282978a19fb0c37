"""A message as XML, in the form that SPADE gives it.

SPADE builds and reads this form through slixmpp's stanza objects, which is most of what a message costs there.
"""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape

from .message_parts import split

MESSAGE = "{jabber:client}message"

_FORM = "{jabber:x:data}"
_METADATA_TITLE = "spade:x:metadata"
_FORBIDDEN_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_message(address: str, performative: str, protocol: str, body: str) -> Iterator[str]:
    """The stanzas that carry a JSON body: one, unless it is large."""
    fields = _field("performative", performative) + _field("protocol", protocol)
    for label, text in split(_fit_for_xml(body)):
        yield (
            f"<message to='{address}' type='chat'><body>{escape(text)}</body>"
            f"<x xmlns='jabber:x:data' type='form'><title>{_METADATA_TITLE}</title>"
            f"{fields}{_field('part', label)}</x></message>"
        )


def read_message(stanza: Element) -> tuple[dict[str, str], str]:
    """The metadata, of which there may be none, and the body."""
    metadata = {
        field.get("var", ""): field.findtext(f"{_FORM}value", "")
        for form in stanza.findall(f"{_FORM}x")
        if form.findtext(f"{_FORM}title") == _METADATA_TITLE
        for field in form.findall(f"{_FORM}field")
    }
    return metadata, stanza.findtext("{jabber:client}body", "")


def _field(name: str, value: str) -> str:
    # A reply may echo a stranger's value, which must not push the stanza past the limit.
    return f"<field var='{name}'><value>{escape(_fit_for_xml(value[:200]))}</value></field>" if value else ""


def _fit_for_xml(text: str) -> str:
    """In JSON these characters can stand only inside a string, where an escape means the same."""
    return _FORBIDDEN_IN_XML.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
