"""`flowshop doctor`, and with it the advice of docs/deploying.md on a Prosody that is set up for people."""

import json
import os
import re
import resource
import time

import pytest

from flowshop.agents.xmpp import probe
from flowshop.formats.loading import model_of
from flowshop.journal.database import found
from flowshop.protocols.state.entries import RunConfig
from tests.support import ROOT
from tests.support.commands import in_process
from tests.support.servers import Prosody

SHOP = {"stages": [{"name": "Cut", "machines": 1}], "jobs": [{"id": "J", "times": [1]}]}
FOR_PEOPLE = """
interfaces = {{ "127.0.0.1" }}
c2s_ports = {{ {port} }}
plugin_paths = {{ "{root}/prosody/modules" }}
modules_enabled = {{ "disco", "roster", "saslauth", "tls", "carbons", "smacks", "ping", "time", "mam", {modules} }}
modules_disabled = {{ "s2s", "s2s_auth_certs" }}
data_path = "{folder}"
certificates = "{folder}"
ssl = {{ certificate = "{folder}/certificate.pem", key = "{folder}/key.pem" }}
run_as_root = true
log = {{ warn = "*console" }}
{settings}
"""


def documented_host():
    (lua,) = re.findall(r"```lua\n(.*?)```", (ROOT / "docs" / "deploying.md").read_text(), re.DOTALL)
    return lua


@pytest.fixture
def prosody_with(prosody):
    """Restarts Prosody with a configuration like Debian's, and the virtual host that the docs give."""

    def restart(modules="", settings="", host=None) -> Prosody:
        folder, port = prosody.credentials, prosody.endpoint.port
        host = (host or documented_host()).replace("shop.example.com", "flowshop.localhost")
        prosody.config = folder / "for-people.cfg.lua"
        prosody.config.write_text(
            FOR_PEOPLE.format(port=port, root=ROOT, folder=folder, modules=modules, settings=settings)
            + host.replace("/etc/prosody/flowshop", str(folder))
        )
        prosody.kill()
        prosody.start()
        return prosody

    return restart


def to_change(tmp_path, server=None, *, status=1, jobs=100):
    where = ["--server", server.address, "--credentials", server.credentials] if server else []
    report = json.loads(
        in_process("doctor", "--state", tmp_path, "--json", "--jobs", jobs, *where, status=status).stdout
    )
    return {each["check"]: each["remedy"] for each in report["checks"] if not each["ok"]}


def test_both_of_our_servers_pass(server, tmp_path):
    assert not to_change(tmp_path, server, status=0)


def test_our_configuration_gives_prosody_no_cause_to_warn(prosody):
    assert not re.findall(r".*(?:\b(?:warn|error)\t|deprecated).*", prosody.log.read_text())


def test_the_documented_host_passes_and_archives_nothing(prosody_with, tmp_path):
    server = prosody_with()
    assert not to_change(tmp_path, server, status=0)
    assert not list(server.credentials.rglob("archive/*"))


def test_the_limits_module_is_found_out_even_without_an_entry_of_its_own(prosody_with, tmp_path, monkeypatch):
    monkeypatch.setattr(probe, "PATIENCE_SECONDS", 2)
    assert "modules_enabled" in to_change(tmp_path, prosody_with(modules='"limits"'))["rate limit"]


def test_an_archive_a_low_stanza_limit_and_too_few_open_files_are_found_out(prosody_with, tmp_path):
    server = prosody_with(settings="c2s_stanza_size_limit = 100000", host=documented_host().replace('"mam"', '"x"'))
    resource.prlimit(server.pid, resource.RLIMIT_NOFILE, (64, 64))
    assert set(to_change(tmp_path, server)) == {"archive", "stanza size", "server's open files"}


def test_a_server_that_is_away_is_named(prosody, tmp_path):
    prosody.kill()
    assert "connection refused" in to_change(tmp_path, prosody)["server"]


def test_an_open_folder_a_clock_set_back_a_low_limit_and_a_damaged_journal_are_found_out(tmp_path):
    journal = tmp_path / "journal.sqlite"
    found(journal, RunConfig(model_of(SHOP), "spt"))
    tmp_path.chmod(0o700)
    assert not to_change(tmp_path, status=0)

    tmp_path.chmod(0o755)
    os.utime(journal, (time.time() + 3600,) * 2)
    assert set(to_change(tmp_path, jobs=100_000)) == {"state folder", "clock", "open files"}

    journal.write_bytes(b"no database" * 100)
    assert "journal.sqlite" in to_change(tmp_path)["state folder"]
