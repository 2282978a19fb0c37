import subprocess
import sys

import pytest


def printed_by(program):
    return subprocess.run([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True, check=True).stdout.strip()


@pytest.mark.parametrize("module", ["group", "server.process"])
def test_neither_agents_nor_the_server_load_a_database(module):
    assert printed_by(f"import sys, flowshop.agents.{module}; print('sqlalchemy' in sys.modules)") == "False"


def test_spade_and_other_code_in_the_process_still_get_the_real_pyjabber(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))  # importing it leaves a folder there
    program = """
import flowshop.agents.group, spade.container
parameters = spade.container.Parameters(host="shop.localhost")
import pyjabber
print(type(parameters) is pyjabber.Parameters, parameters.host, isinstance(pyjabber.server.Server, type))
"""
    assert printed_by(program) == "True shop.localhost True"
