"""Stanzas as text, with default namespaces. ElementTree would invent prefixes, which many XMPP clients cannot read."""

from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape, quoteattr

_XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"


def serialize(element: Element, inherited_namespace: str = "jabber:client") -> str:
    namespace, name = _split(element.tag)
    start = name if namespace == inherited_namespace else f"{name} xmlns={quoteattr(namespace)}"
    for number, (key, value) in enumerate(element.items()):
        key_namespace, key = _split(key)
        if key_namespace == _XML_NAMESPACE:
            key = f"xml:{key}"
        elif key_namespace:
            start += f" xmlns:a{number}={quoteattr(key_namespace)}"
            key = f"a{number}:{key}"
        start += f" {key}={quoteattr(value)}"
    children = "".join([serialize(child, namespace) + _text(child.tail) for child in element])
    return f"<{start}>{_text(element.text)}{children}</{name}>"


def _split(tag: str) -> tuple[str, str]:
    """The namespace and the name in "{namespace}name"."""
    namespace, _, name = tag.rpartition("}")
    return namespace[1:], name


def _text(text: str | None) -> str:
    return escape(text).replace("\r", "&#13;") if text else ""
