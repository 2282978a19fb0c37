"""Who and what both servers turn away, while the others carry on."""

import asyncio
import ssl
from contextlib import asynccontextmanager
from dataclasses import replace

import psutil
import pytest

from flowshop.agents.xmpp import connection
from flowshop.agents.xmpp.connection import Unreachable
from flowshop.agents.xmpp.credentials import create_credentials, load_endpoint
from flowshop.agents.xmpp.endpoint import KINDS, STANZA_LIMIT
from flowshop.agents.xmpp.message_parts import UNREADABLE
from flowshop.shop.errors import RunError
from tests.support.links import PATIENCE_SECONDS, Mailbox, online, until

REGISTER = (
    "<iq type='set' id='1'><query xmlns='jabber:iq:register'>"
    "<username>job-x</username><password>p</password></query></iq>"
)


async def assert_carries_on(link):
    link.post(link.name.partition(".")[0], "inform", "p", "still here")
    assert (await link.next()).body == "still here"


@asynccontextmanager
async def stranger(endpoint, tls):
    """A stream that has not logged in, as the features offered to it and a function to ask with."""
    reader, writer = await asyncio.open_connection(endpoint.host, endpoint.port)
    header = (
        f"<stream:stream to='{endpoint.domain}' version='1.0' xmlns='jabber:client' "
        "xmlns:stream='http://etherx.jabber.org/streams'>"
    )

    async def ask(request, *endings):
        writer.write(request.encode())
        answer = ""
        while not answer.endswith(endings) and (more := await asyncio.wait_for(reader.read(4096), PATIENCE_SECONDS)):
            answer += more.decode()
        return answer

    features = await ask(header, "</stream:features>")
    if tls:
        await ask("<starttls xmlns='urn:ietf:params:xml:ns:xmpp-tls'/>", "/>")
        await writer.start_tls(ssl.create_default_context(cadata=endpoint.certificate), server_hostname=endpoint.domain)
        features = await ask(header, "</stream:features>")
    yield features, ask
    writer.transport.abort()


@pytest.mark.parametrize("tls", [False, True])
async def test_a_stranger_cannot_register(endpoint, tls):
    async with stranger(endpoint, tls) as (features, ask):
        assert "register" not in features
        answer = await ask(REGISTER, "</iq>", "</stream:stream>")
    assert "not-authorized" in answer or "service-unavailable" in answer


async def test_no_password_is_taken_without_tls(endpoint):
    async with stranger(endpoint, tls=False) as (features, _):
        assert "starttls" in features
        assert "PLAIN" not in features


async def test_a_stranger_cannot_send_a_message(endpoint):
    async with online(endpoint, "manager") as (manager,), stranger(endpoint, tls=True) as (_, ask):
        addresses = f"from='{endpoint.address('operator-1')}' to='{endpoint.address('manager')}'"
        await ask(f"<message {addresses}><body>1</body></message>", "</message>", "</stream:stream>")
        await assert_carries_on(manager)


@pytest.mark.parametrize("name", ["manager", "strategy", "operator-1", "machine-1"])
async def test_the_job_secret_opens_no_other_account(endpoint, name):
    job_host = replace(endpoint, secrets=dict.fromkeys(KINDS, endpoint.secrets["job"]))
    async with online(job_host, "job-1") as (job,):
        with pytest.raises(RunError, match=f"refused the password of {name}") as refusal:
            await Mailbox(job_host, name).start()
        assert not isinstance(refusal.value, Unreachable)
        await assert_carries_on(job)


async def test_a_server_with_another_certificate_is_not_trusted(endpoint, tmp_path):
    create_credentials(tmp_path)
    async with online(endpoint, "manager") as (manager,):
        for certificate in (load_endpoint(tmp_path, endpoint.server).certificate, None):
            with pytest.raises(RunError, match=r"certificate .* is not trusted"):
                await Mailbox(replace(endpoint, certificate=certificate), "job-1").start()
        await assert_carries_on(manager)


async def test_a_server_of_another_domain_is_not_trusted(endpoint):
    with pytest.raises(RunError, match=r"other\.localhost"):
        await Mailbox(replace(endpoint, domain="other.localhost"), "job-1").start()


async def test_no_agent_speaks_for_another(endpoint):
    async with online(endpoint, "manager", "job-1") as (manager, job):
        addresses = f"from='{endpoint.address('operator-1')}' to='{endpoint.address('manager')}'"
        job.client.send(f"<message {addresses}><body>1</body></message>")
        assert (await manager.next()).sender == "job-1"


@pytest.mark.parametrize(
    "content",
    [f"<body>{'x' * 2 * STANZA_LIMIT}</body>", "<body>&nonsense;</body>", "<body></bdy>"],
    ids=["oversized", "unknown entity", "not XML"],
)
async def test_a_bad_stanza_costs_only_its_sender_the_connection(endpoint, content):
    async with online(endpoint, "manager", "operator-1") as (manager, operator):
        first = operator.client
        first.send(f"<message to='{endpoint.address('manager')}'>{content}</message>")
        await until(lambda: operator.connected and operator.client is not first)
        operator.post("manager", "request", "p", "next")
        assert (await manager.next()).body == "next"


async def test_an_operator_may_send_less_than_the_shops_own_agents(endpoint, monkeypatch):
    monkeypatch.setattr(connection, "OPERATOR_BODY_LIMIT", 100_000)
    body = "1" * 200_000
    async with online(endpoint, "manager", "operator-1", "strategy") as (manager, operator, strategy):
        operator.post("manager", "request", "p", body)
        assert await manager.next() == ("operator-1", "request", "p", UNREADABLE)
        strategy.post("manager", "inform", "p", body)
        assert (await manager.next()).body == body


def test_prosody_opens_one_port_on_loopback(prosody):
    ports = [each.laddr for each in psutil.Process(prosody.pid).net_connections() if each.status == "LISTEN"]
    assert ports == [("127.0.0.1", prosody.endpoint.port)]
