import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from flowshop import api
from flowshop.experiments.workers import framed
from tests.support.servers import free_port

FLOWSHOP = [str(Path(sys.executable).with_name("flowshop")), "experiment"]


def flowshop(*arguments, **environment):
    return subprocess.run(
        [*FLOWSHOP, *map(str, arguments)], capture_output=True, text=True, env=os.environ | environment
    )


def install(folder, body):
    """A package whose entry point is the strategy "mine"."""
    (folder / "mine.py").write_text(f"def mine(shop):\n    {body}\n")
    (info := folder / "mine-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[flowshop.strategies]\nmine = mine:mine\n")
    return {"PYTHONPATH": str(folder)}


def test_the_table_shows_every_strategy_and_an_installed_one(tmp_path):
    environment = install(tmp_path, "return [job.id for job in shop.jobs]")
    flags = "--instances", 2, "--seconds", 0.01, "--duration", 20, "--out", tmp_path / "plot.svg"
    done = flowshop("breakdown", *flags, **environment, FLOWSHOP_SERVER=f"127.0.0.1:{free_port()}")
    assert done.returncode == 0, done.stderr
    for words in ("a breakdown of 20 to 20", "\nmine ", "\nsearch from his ", "\nno replanning ", "Similarity", "●"):
        assert words in done.stdout
    assert ">mine<" in (tmp_path / "plot.svg").read_text()


def test_over_xmpp_the_makespans_are_those_of_the_saved_scenarios_in_memory(tmp_path):
    flags = "--jobs", 12, "--interval", 20, "--instances", 1, "--strategy", "spt", "--save", tmp_path
    done = flowshop("online", *flags, "--xmpp", "--json")
    assert done.returncode == 0, done.stderr
    scores = json.loads(done.stdout)["cases"][0]["scores"]
    (saved,) = tmp_path.iterdir()
    assert set(scores) == {"his", "spt", "no replanning"}
    for score in scores.values():
        in_memory = api.plan(saved, score["strategy"], initial_strategy=score["initial_strategy"])
        assert score["makespans"] == [in_memory.makespan]


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "beside.py").write_text("def ids(shop):\n    return [job.id for job in shop.jobs]\n")
    (tmp_path / "study.py").write_text(
        "import beside\n"
        "from flowshop import api\n"
        "print('once')\n"
        "scores = api.experiment('mixed', [lambda shop: beside.ids(shop)], instances=1).cases[0].scores\n"
        "print(scores['<lambda>'].makespans == scores['no replanning'].makespans)\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "study.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("once\nTrue\n", "")


@pytest.mark.parametrize(("blow", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_no_worker_outlives_the_command(tmp_path, blow, status):
    environment = os.environ | install(tmp_path, "print('thinking', flush=True); import time; time.sleep(200)")
    command = [*FLOWSHOP, "rush", "--strategy", "mine", "--instances", "2"]
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True, env=environment, start_new_session=True) as process:
        try:
            assert any("thinking" in line for line in process.stderr)
            workers = process.children()
        finally:
            os.killpg(process.pid, blow)
        # Workers hold this pipe open for as long as they live.
        assert "Traceback" not in process.stderr.read()
        assert process.wait() == status
    assert workers


@pytest.mark.parametrize(
    ("flags", "message"),
    [(("--duration", "long"), "Write 5-30"), (("--out", "plot.png"), ".svg (the plot) or .json")],
)
def test_a_wrong_flag_is_refused_before_any_work(flags, message):
    done = flowshop("breakdown", *flags)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_server_that_is_away_is_named():
    done = flowshop("rush", "--server", address := f"127.0.0.1:{free_port()}")
    assert done.returncode == 1
    assert f"{address} cannot be reached" in done.stderr


def start_worker():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-m", "flowshop.experiments.worker_process"], **pipes)


UNPACKABLE_REQUEST = framed((sys.path, None, {"mine": None}))


@pytest.mark.parametrize("sent", [3, 12])
def test_a_worker_whose_parent_dies_in_mid_request_ends_in_silence(sent):
    with start_worker() as worker:
        assert worker.communicate(UNPACKABLE_REQUEST[:sent]) == (b"", b"")
    assert worker.returncode == 0


def test_a_worker_whose_parent_dies_before_the_answer_ends_in_silence():
    with start_worker() as worker:
        worker.stdout.close()
        worker.stdin.write(UNPACKABLE_REQUEST)
        worker.stdin.flush()
        assert (worker.stderr.read(), worker.wait()) == (b"", 0)
