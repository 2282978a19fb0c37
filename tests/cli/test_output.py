"""What the commands print and write."""

import csv
import json
import subprocess
import sys

import pytest

from tests.support import DATA, needs_data
from tests.support.commands import in_process, write_json
from tests.support.scenarios import case, shop

NAMES = ["订单 7", "a/b@c", "<x>", "=1+1", "[red]"]


def test_json_is_all_that_standard_output_holds_and_check_accepts_it(tmp_path):
    path, expected = case("breakdown")
    printed = json.loads(in_process("plan", path, "--json", "--out", tmp_path / "result.json").stdout)
    assert printed["operations"] == expected["operations"]
    assert printed == json.loads((tmp_path / "result.json").read_text())
    assert "is valid" in in_process("check", path, tmp_path / "result.json").stdout


def test_check_names_what_is_wrong(tmp_path):
    scenario = write_json(tmp_path / "shop.json", shop([1], {"J1": [3], "J2": [3]}))
    operations = [{"job": job, "machine": "A-1", "start": 0, "end": 3} for job in ("J1", "J2")]
    result = write_json(tmp_path / "result.json", {"operations": operations})
    verdict = json.loads(in_process("check", scenario, result, "--json", status=1).stdout)
    (fault,) = verdict["faults"]
    assert not verdict["valid"]
    assert all(name in fault for name in ("A-1", "J1", "J2"))


def test_names_stay_text_in_the_terminal_and_in_a_csv(tmp_path):
    scenario = write_json(tmp_path / "shop.json", shop([5], {name: [9] for name in NAMES}))
    printed = in_process("plan", scenario, "--out", tmp_path / "plan.csv").stdout
    assert [name for name in NAMES if name not in printed] == []
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        assert {row["job"] for row in csv.DictReader(file)} == {*NAMES, "'=1+1"} - {"=1+1"}
    in_process("check", scenario, tmp_path / "plan.csv")


def test_a_name_cannot_steer_the_terminal(tmp_path):
    done = in_process("plan", write_json(tmp_path / "shop.json", shop([1], {"\x1b[2J": [9]})), "--trace")
    assert "\x1b" not in done.stdout + done.stderr


def test_the_trace_has_a_line_for_each_message():
    done = in_process("plan", case("breakdown")[0], "--json", "--trace")
    lines = [line for line in done.stderr.splitlines() if " -> " in line]
    assert len(lines) == json.loads(done.stdout)["messages"]
    for words in ("  request  ", "  accept (agree)", "  reject (refuse)", "  cfp  ", "  failure  "):
        assert any(words in line for line in lines), words


def test_help_loads_nothing_heavy():
    program = "import sys, flowshop.cli.main; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert {"numpy", "numba", "spade", "aiohttp", "openpyxl"}.isdisjoint(loaded)


@pytest.mark.parametrize("command", ["", "demo", "plan", "run", "check", "serve", "send", "status", "experiment"])
def test_help_shows_examples(command):
    assert f"flowshop {command}" in in_process(*command.split(), "--help").stdout.partition("Examples:")[2]


@needs_data
@pytest.mark.parametrize(("name", "makespan"), [("ta001", 1286), ("ta011", 1680), ("ta021", 2410), ("ta031", 2733)])
def test_neh_gives_the_published_makespans(name, makespan):
    done = in_process("plan", DATA / "taillard" / f"{name}.txt", "--strategy", "neh", "--json")
    assert json.loads(done.stdout)["makespan"] == makespan


@pytest.mark.parametrize("command", ["", "plan", "serve", "open", "send sync"])
def test_help_shows_no_python_types(command):
    shown = in_process(*command.split(), "--help").stdout
    assert "--help" in shown
    assert [word for word in ("<bool>", "<path>", "<str>", "<list") if word in shown] == []
