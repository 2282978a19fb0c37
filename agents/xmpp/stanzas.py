"""A message as XML, in the form that SPADE gives it.

SPADE builds and reads this form through slixmpp's stanza objects, which is most of what a message costs there.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape

from .message_parts import split

MESSAGE = "{jabber:client}message"

_FORM = "{jabber:x:data}"
_METADATA_TITLE = "spade:x:metadata"
_THREAD_FIELD = "_thread_node"  # SPADE keeps the thread among the metadata, and other clients in <thread>
_LONGEST_VALUE = 500  # an answer echoes a stranger's values, which must not push the stanza past the limit
_FORBIDDEN_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_message(address: str, body: str, metadata: dict[str, str], thread: str | None = None) -> Iterator[str]:
    """The stanzas that carry a JSON body: one, unless it is large."""
    fields = "".join([_field(name, value) for name, value in metadata.items()])
    thread_element = ""
    if thread:
        fields += _field(_THREAD_FIELD, thread)
        thread_element = f"<thread>{_value(thread)}</thread>"
    for label, text in split(_fit_for_xml(body)):
        yield (
            f"<message to='{address}' type='chat'><body>{escape(text)}</body>{thread_element}"
            f"<x xmlns='jabber:x:data' type='form'><title>{_METADATA_TITLE}</title>"
            f"{fields}{_field('part', label)}</x></message>"
        )


def read_message(stanza: Element) -> tuple[str, dict[str, str], str | None]:
    """The body, the metadata, of which there may be none, and the thread."""
    metadata = {
        field.get("var", ""): field.findtext(f"{_FORM}value", "")
        for form in stanza.findall(f"{_FORM}x")
        if form.findtext(f"{_FORM}title") == _METADATA_TITLE
        for field in form.findall(f"{_FORM}field")
    }
    thread = metadata.pop(_THREAD_FIELD, None) or stanza.findtext("{jabber:client}thread")
    return stanza.findtext("{jabber:client}body", ""), metadata, thread


@lru_cache(maxsize=64)
def _field(name: str, value: str) -> str:
    return f"<field var='{name}'><value>{_value(value)}</value></field>" if value else ""


def _value(text: str) -> str:
    return escape(_fit_for_xml(text[:_LONGEST_VALUE]))


def _fit_for_xml(text: str) -> str:
    """In JSON these characters can stand only inside a string, where an escape means the same."""
    return _FORBIDDEN_IN_XML.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
