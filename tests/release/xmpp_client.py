"""An operator written from docs/protocol.md alone, on a bare socket, so that no library of flowshop's takes part."""

import base64
import hmac
import json
import socket
import ssl
import uuid
from xml.etree.ElementTree import XMLPullParser
from xml.sax.saxutils import escape

DOMAIN = "flowshop.localhost"


class XmppOperator:
    def __init__(self, state):
        host, _, port = json.loads((state / "address.json").read_text())["server"].rpartition(":")
        account = f"operator-{uuid.uuid4().hex}"
        secret = (state / "credentials" / "operator.secret").read_text().strip()
        password = hmac.digest(secret.encode(), account.encode(), "sha256").hex()
        trust = ssl.create_default_context(cafile=state / "credentials" / "certificate.pem")
        plain = base64.b64encode(f"\0{account}\0{password}".encode()).decode()

        self._socket = socket.create_connection((host, int(port)), timeout=120)
        self._open_stream()
        self._exchange("<starttls xmlns='urn:ietf:params:xml:ns:xmpp-tls'/>", "proceed")
        self._socket = trust.wrap_socket(self._socket, server_hostname=DOMAIN)
        self._open_stream()
        self._exchange(f"<auth xmlns='urn:ietf:params:xml:ns:xmpp-sasl' mechanism='PLAIN'>{plain}</auth>", "success")
        self._open_stream()
        self._exchange("<iq type='set' id='1'><bind xmlns='urn:ietf:params:xml:ns:xmpp-bind'/></iq>", "iq")
        self._socket.sendall(b"<presence/>")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._socket.close()

    def ask(self, content):
        """The envelope of the answer, and of the cost if one follows."""
        id = uuid.uuid4().hex
        body = escape(json.dumps({"version": 1, "id": id, "content": content}))
        self._socket.sendall(f"<message type='chat' to='manager@{DOMAIN}'><body>{body}</body></message>".encode())
        answers = []
        while not answers or answers[-1]["content"].get("cost_follows"):
            envelope = json.loads(self._receive("body").text)
            if envelope["in-reply-to"] == id:
                answers.append(envelope)
        return answers

    def _open_stream(self):
        self._parser = XMLPullParser()
        namespaces = "xmlns='jabber:client' xmlns:stream='http://etherx.jabber.org/streams'"
        self._exchange(f"<?xml version='1.0'?><stream:stream to='{DOMAIN}' version='1.0' {namespaces}>", "features")

    def _exchange(self, stanza, awaited):
        self._socket.sendall(stanza.encode())
        self._receive(awaited)

    def _receive(self, tag):
        while True:
            for _, element in self._parser.read_events():
                if element.tag.rpartition("}")[2] == tag:
                    return element
            data = self._socket.recv(65536)
            assert data, "the server has closed the connection"
            self._parser.feed(data)
            getattr(self._parser, "flush", int)()  # a newer Expat holds back a short piece otherwise
