"""Stanzas as text, with default namespaces. ElementTree would invent prefixes, which many XMPP clients cannot read."""

from xml.etree.ElementTree import Element

_XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"


def serialize(element: Element, inherited_namespace: str = "jabber:client") -> str:
    namespace, name = _split(element.tag)
    start = name if namespace == inherited_namespace else f"{name} xmlns={_quoted(namespace)}"
    for number, (key, value) in enumerate(element.items()):
        key_namespace, key = _split(key)
        if key_namespace == _XML_NAMESPACE:
            key = f"xml:{key}"
        elif key_namespace:
            start += f" xmlns:a{number}={_quoted(key_namespace)}"
            key = f"a{number}:{key}"
        start += f" {key}={_quoted(value)}"
    content = _escaped(element.text) if element.text else ""
    for child in element:
        content += serialize(child, namespace) + (_escaped(child.tail) if child.tail else "")
    return f"<{start}>{content}</{name}>"


def _split(tag: str) -> tuple[str, str]:
    """The namespace and the name in "{namespace}name"."""
    namespace, _, name = tag.rpartition("}")
    return namespace[1:], name


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def _quoted(value: str) -> str:
    return "'" + _escaped(value).replace("'", "&apos;") + "'"
