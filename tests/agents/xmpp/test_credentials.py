import subprocess
import sys

import pytest

from flowshop.agents.xmpp.credentials import create_credentials, load_endpoint
from flowshop.agents.xmpp.endpoint import KINDS, Endpoint, parse_server
from flowshop.shop.errors import InputError


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_password_is_the_hmac_of_the_account_under_its_kinds_secret():
    endpoint = Endpoint("127.0.0.1", 1, secrets={"job": "secret"}, shop="east")
    # printf job-7.east | openssl dgst -sha256 -hmac secret
    expected = "fd721de72a7ddf0690c8fd8e6b497f1f995f6db55edd0c78b8c71d059196c092"
    assert endpoint.password(endpoint.account("job-7")) == expected


def test_a_missing_secret_is_named():
    with pytest.raises(InputError, match=r"no manager\.secret"):
        Endpoint("127.0.0.1", 1, secrets={"job": "secret"}).password("manager")


def test_an_endpoint_does_not_print_its_secrets():
    assert "hush" not in repr(Endpoint("127.0.0.1", 1, secrets={"job": "hush"}))


@pytest.mark.parametrize(
    ("address", "name"),
    [
        ("job-7.east@here/any/thing", "job-7"),
        ("manager.east@here", "manager"),
        ("job-7@here", None),
        ("job-7.west@here", None),
        ("job-7.east@there", None),
        ("managers.east@here", None),
        ("here", None),
        ("here/manager.east@here", None),
    ],
)
def test_only_the_agents_of_the_same_shop_have_a_name(address, name):
    assert Endpoint("127.0.0.1", 1, "here", shop="east").name_at(address) == name


@pytest.mark.parametrize(("text", "parts"), [("prosody:5222", ("prosody", 5222)), ("[::1]:80", ("::1", 80))])
def test_a_server_is_a_host_and_a_port(text, parts):
    assert parse_server(text) == parts
    assert Endpoint(*parts).server == text


@pytest.mark.parametrize("text", ["", "host", ":5222", "host:", "host:0", "host:65536", "a b:1", "a..b:1", "x://h:1"])
def test_any_other_server_is_refused(text):
    with pytest.raises(InputError, match="Write HOST:PORT"):
        parse_server(text)


def test_credentials_are_fresh_private_and_kept(tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    create_credentials(first)
    create_credentials(second)
    created = contents(first)
    assert set(created) == {"certificate.pem", "key.pem", *(f"{kind}.secret" for kind in KINDS)}
    assert len({*created.values(), *contents(second).values()}) == 2 * len(created)
    assert all(path.stat().st_mode & 0o077 == 0 for path in [first, *first.iterdir()])

    create_credentials(first)
    assert contents(first) == created


def test_a_host_may_hold_one_secret_and_trust_the_systems_certificates(tmp_path):
    (tmp_path / "job.secret").write_text("hush\n")
    (tmp_path / "domain").write_text("Shop.Example\n")
    assert load_endpoint(tmp_path, "h:1") == Endpoint("h", 1, "shop.example", None, {"job": "hush"})


@pytest.mark.parametrize(
    ("file", "content", "complaint"),
    [
        ("job.secret", b"\n", "is empty"),
        ("job.secret", b"\xff\xfe", "is not text"),
        ("certificate.pem", b"hello", "is not a certificate"),
        ("certificate.pem", "é".encode(), "is not a certificate"),
        ("domain", b"a'b", "only the XMPP domain"),
    ],
)
def test_a_damaged_file_is_named(tmp_path, file, content, complaint):
    create_credentials(tmp_path)
    (tmp_path / file).write_bytes(content)
    with pytest.raises(InputError, match=f"{file} .*{complaint}"):
        load_endpoint(tmp_path, "h:1")


def test_a_folder_without_credentials_says_what_to_copy(tmp_path):
    with pytest.raises(InputError, match="holds no credentials"):
        load_endpoint(tmp_path / "absent", "h:1")


def test_a_file_cannot_be_the_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="Cannot write credentials"):
        create_credentials(tmp_path / "file")


def test_starting_the_embedded_server_needs_no_heavy_import():
    probe = "import sys, flowshop.agents.server.launcher; print({'spade', 'slixmpp', 'pyjabber'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True) == "set()\n"
