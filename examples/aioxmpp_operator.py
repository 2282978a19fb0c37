"""An operator that uses aioxmpp and nothing of flowshop. It follows docs/protocol.md.

    python examples/aioxmpp_operator.py 127.0.0.1:5222 .flowshop/credentials \\
        '{"type": "breakdown", "machine": "Cut-1", "duration": 5}' \\
        '{"type": "order", "jobs": [{"id": "R9", "times": [4, 9, 6]}]}' --status

A shop that `flowshop serve` runs prints its server's address as it starts, and keeps it in .flowshop/address.json.
"""

import argparse
import asyncio
import hmac
import json
import logging
import ssl
import sys
import uuid
from contextlib import suppress
from pathlib import Path

import aiosasl
import aioxmpp
import aioxmpp.connector
import aioxmpp.dispatcher
import aioxmpp.forms
import aioxmpp.node
import aioxmpp.security_layer
import OpenSSL.SSL


class PinnedCertificate(aioxmpp.security_layer.CertificateVerifier):
    """Trusts one certificate and no other. aioxmpp's own verifier calls what pyOpenSSL has since removed."""

    def __init__(self, pem: str) -> None:
        self._pinned = ssl.PEM_cert_to_DER_cert(pem)

    def verify_callback(self, connection, certificate, error, depth, verdict) -> bool:
        return depth > 0 or aioxmpp.security_layer.extract_blob(certificate) == self._pinned

    async def post_handshake(self, transport) -> None:
        pass


async def no_other_servers(*_, **__) -> list:
    return []


# If the given server fails, aioxmpp would look up the domain in DNS, and try whatever it finds there.
aioxmpp.node.discover_connectors = no_other_servers


def make_client(server: str, credentials: Path) -> aioxmpp.Client:
    domain_file = credentials / "domain"
    domain = domain_file.read_text().strip() if domain_file.exists() else "flowshop.localhost"
    account = "operator-aioxmpp"  # the shop records "aioxmpp" as the sender of its events
    secret = (credentials / "operator.secret").read_text().strip()
    password = hmac.digest(secret.encode(), account.encode(), "sha256").hex()

    certificate = (credentials / "certificate.pem").read_text()
    security = aioxmpp.make_security_layer(password)._replace(
        certificate_verifier_factory=lambda: PinnedCertificate(certificate)
    )

    host, _, port = server.rpartition(":")
    return aioxmpp.PresenceManagedClient(  # the server delivers only after presence
        aioxmpp.JID(account, domain, None),
        security,
        override_peer=[(host, int(port), aioxmpp.connector.STARTTLSConnector())],
        max_initial_attempts=1,
    )


def spade_metadata(message: aioxmpp.Message) -> dict[str, str]:
    forms = (form for form in message.xep0004_data if form.title == "spade:x:metadata")
    return {field.var: field.values[0] for form in forms for field in form.fields}


async def ask(client: aioxmpp.Client, content: dict) -> dict:
    """The manager's answer. Under one id an event is applied once, so it is safe to send it again."""
    manager = aioxmpp.JID("manager", client.local_jid.domain, None)
    key = uuid.uuid4().hex
    answers = asyncio.Queue()
    parts = []

    def on_message(message: aioxmpp.Message) -> None:
        if message.thread is None or message.thread.identifier != key:
            return
        # A long answer comes as several messages in a row, labelled 1/3, 2/3 and 3/3.
        number, _, count = spade_metadata(message).get("part", "1/1").partition("/")
        if number == "1":
            parts.clear()
        parts.append(message.body.any())
        if len(parts) == int(count):
            answers.put_nowait(json.loads("".join(parts))["content"])

    dispatcher = client.summon(aioxmpp.dispatcher.SimpleMessageDispatcher)
    with dispatcher.handler_context(aioxmpp.MessageType.CHAT, manager, on_message):
        for _ in range(15):
            request = aioxmpp.Message(aioxmpp.MessageType.CHAT, to=manager)
            request.thread = aioxmpp.stanza.Thread()
            request.thread.identifier = key
            request.body[None] = json.dumps({"version": 1, "id": key, "content": content})
            await client.send(request)
            with suppress(TimeoutError):
                return await asyncio.wait_for(answers.get(), 2)
    sys.exit("The manager has not answered. An event may or may not have been applied.")


async def submit(client: aioxmpp.Client, event: dict) -> bool:
    answer = await ask(client, {"type": "event", "event": event})
    print(answer["text"])
    return answer["type"] in ("accept", "cost")


async def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("server", help="HOST:PORT")
    parser.add_argument("credentials", type=Path, help="a folder with certificate.pem and operator.secret")
    parser.add_argument("events", type=json.loads, nargs="*", help="as in a scenario, without 'at'")
    parser.add_argument("--status", action="store_true", help="then print the shop's state, as JSON")
    arguments = parser.parse_args()
    client = make_client(arguments.server, arguments.credentials)
    logging.disable()  # aioxmpp would log each failure with a traceback
    try:
        async with client.connected():
            accepted = [await submit(client, event) for event in arguments.events]
            if arguments.status:
                print(json.dumps((await ask(client, {"type": "status"}))["value"]))
    except (OSError, OpenSSL.SSL.Error, aiosasl.SASLError) as error:
        sys.exit(f"Cannot work through {arguments.server}: {error}")
    return 0 if all(accepted) else 1


if __name__ == "__main__":
    sys.exit(asyncio.run(main()))
