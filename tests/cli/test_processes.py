"""`flowshop run` as a process among others."""

import json
import os
import signal

import psutil

from tests.support import DATA, needs_data
from tests.support.commands import Processes, eventually, flowshop, is_gone, write_json
from tests.support.scenarios import case, shop

ENDLESS = shop([3] * 5, {f"J{n}": [n % 7 + 1] * 5 for n in range(300)})


def test_two_runs_at_once_do_not_collide(tmp_path):
    with Processes(tmp_path) as processes:
        runs = {
            name: processes.start("run", case(name)[0], "--out", tmp_path / f"{name}.json")
            for name in ("breakdown", "rush-order")
        }
        for name, run in runs.items():
            assert run.wait() == 0, run.output()
            assert json.loads((tmp_path / f"{name}.json").read_text())["operations"] == case(name)[1]["operations"]


def test_a_run_listens_on_loopback_alone_and_ctrl_c_leaves_nothing_behind(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    with Processes(tmp_path) as processes:
        run = processes.start("run", write_json(tmp_path / "shop.json", ENDLESS), "--strategy", "fifo", "--trace")
        eventually(lambda: "accept" in run.output())
        family = [psutil.Process(run.pid), *psutil.Process(run.pid).children(recursive=True)]
        sockets = [each for process in family for each in process.net_connections()]
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait() == 130
    assert {end.ip for each in sockets for end in (each.laddr, each.raddr) if end} == {"127.0.0.1"}
    assert len({each.laddr for each in sockets if each.status == psutil.CONN_LISTEN}) == 1
    assert len(family) == 2
    assert all(map(is_gone, family))
    assert "Traceback" not in run.output()
    assert list(scratch.iterdir()) == []


def test_a_run_whose_server_dies_fails_and_says_so(tmp_path):
    with Processes(tmp_path) as processes:
        run = processes.start("run", write_json(tmp_path / "shop.json", ENDLESS), "--strategy", "fifo", "--trace")
        eventually(lambda: "assign" in run.output())
        psutil.Process(run.pid).children()[0].kill()
        assert run.wait() == 1
    assert "XMPP server" in run.output().splitlines()[-1]


@needs_data
def test_a_public_instance_of_100_jobs_goes_over_xmpp_and_passes_the_check(tmp_path):
    instance = DATA / "naderi" / "400.txt"
    result = json.loads(flowshop("run", instance, "--json", "--out", tmp_path / "result.csv").stdout)
    assert len(result["jobs"]) == 100
    assert result["makespan"] == result["replans"][0]["planned_makespan"]
    assert "is valid" in flowshop("check", instance, tmp_path / "result.csv").stdout
