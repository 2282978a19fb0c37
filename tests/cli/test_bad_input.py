"""Each mistake gets one message that names its place and cause, and the right exit status."""

import json

import pytest

from tests.support.commands import in_process, write_json
from tests.support.scenarios import breakdown, shop
from tests.support.servers import free_port

GOOD = shop([1, 2], {"J1": [3, 4]})
BAD_FILES = {
    "malformed JSON": ('{"stages": [', ["line 1"]),
    "an empty file": ("", ["empty"]),
    "a negative time": (shop([1, 1], {"J1": [3, -4]}), ["J1", "-4"]),
    "a time that is no number": (shop([1, 1], {"J1": [3, "soon"]}), ["J1", "soon"]),
    "too few times": (shop([1, 1], {"J1": [3]}), ["J1", "1 time", "2 stages"]),
    "a duplicate id": (GOOD | {"jobs": GOOD["jobs"] * 2}, ["J1", "duplicate"]),
    "an unknown machine": (GOOD | {"events": [{"at": 1, **breakdown("B-3", 2)}]}, ["B-3", "Did you mean"]),
    "an unknown key": (GOOD | {"evnets": []}, ["evnets", 'Did you mean "events"']),
    "a stage without machines": (shop([1, 0]), ["B", "machine"]),
    "too many machines": (shop([10**9]), ["200"]),
    "too many jobs": (shop([1], {f"J{n}": [1] for n in range(20_001)}), ["20,000"]),
    "too long a horizon": (shop([1], {"J1": [10**12], "J2": [1]}), ["10^12"]),
    "a later format": (GOOD | {"format": 2}, ["format", "2"]),
}


@pytest.mark.parametrize("command", ["plan", "run"])
@pytest.mark.parametrize("mistake", BAD_FILES)
def test_a_bad_scenario_is_refused(tmp_path, command, mistake):
    content, words = BAD_FILES[mistake]
    file = tmp_path / "shop.json"
    file.write_text(content if isinstance(content, str) else json.dumps(content))
    done = in_process(command, file, "--json", status=2)
    (message,) = done.stderr.splitlines()
    assert [word for word in ["shop.json", *words] if word not in message] == [], message
    assert done.stdout == ""


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("plan absent.json", "absent.json"),
        ("plan .", "folder"),
        ("plan shop.json --strategy hiss", 'Did you mean "his"'),
        ("plan shop.json --initial-strategy lifo", 'no strategy "lifo"'),
        ("plan shop.json --objective speed", 'no objective "speed"'),
        ("plan shop.json --seconds nan", "seconds is nan"),
        ("plan shop.json --out plan.pdf", ".xlsx"),
        ("plan shop.json --out absent/plan.json", "absent"),
        ("plan shop.json --out shop.json", "would be lost"),
        ("plan shop.json --frobnicate", "--frobnicate"),
        ("run shop.json --server nowhere", "HOST:PORT"),
        ("check shop.json absent.json", "absent.json"),
        ("check shop.json shop.json", "operations"),
        ("init shop.json", ".xlsx"),
        ("serve", "There is no shop"),
        ("serve shop.json --speed 0", "speed"),
        ("serve shop.json --real --speed 2", "--speed is for a paced shop"),
        ("status", "There is no shop"),
        ("replay", "There is no shop"),
        ("send repair A-1", "There is no shop"),
        ("send order --job 12,7", 'write the id, "="'),
    ],
)
def test_bad_usage_is_refused_and_leaves_the_folder_as_it_was(tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    file = write_json(tmp_path / "shop.json", GOOD)
    assert words in in_process(*arguments.split(), status=2).stderr
    assert list(tmp_path.iterdir()) == [file]
    assert json.loads(file.read_text()) == GOOD


@pytest.mark.parametrize("command", ["run", "serve"])
def test_an_unreachable_server_is_named(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    server = f"127.0.0.1:{free_port()}"
    done = in_process(command, write_json(tmp_path / "shop.json", GOOD), "--server", server, status=1)
    assert done.stderr == f"flowshop: The XMPP server at {server} cannot be reached: connection refused.\n"


def test_jobs_that_wait_for_a_repair_that_never_comes_are_named(tmp_path):
    scenario = shop([1, 1], {"J1": [2, 2], "J2": [1, 0]}, [{"at": 1, **breakdown("B-1")}])
    done = in_process("plan", write_json(tmp_path / "shop.json", scenario), "--json", status=1)
    assert json.loads(done.stdout)["blocked"] == ["J1"]
    assert "no repair comes for B-1: J1." in done.stderr
