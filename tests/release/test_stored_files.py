"""What each release has stored opens, whole. Never change a folder in tests/fixtures: add one."""

import json
import shutil

import pytest

from flowshop import api
from tests.support import FIXTURES
from tests.support.live import status_when


@pytest.fixture(params=sorted(FIXTURES.glob("format-*")), ids=lambda folder: folder.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def holds(found, expected):
    """Later releases may add fields."""
    if isinstance(expected, dict):
        return all(key in found and holds(found[key], value) for key, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(holds, found, expected))
    return found == expected


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_a_stored_result_passes_the_check_against_its_stored_scenario(stored, kind):
    assert api.check(stored / "scenario.json", stored / f"result.{kind}") == []


def test_a_stored_state_folder_shows_what_it_showed(stored):
    expected = json.loads((stored / "status.json").read_text())
    assert expected["operations"]
    assert expected["running"]
    assert holds(api.status(stored / "state"), expected)


async def test_a_stored_shop_resumes_remembers_its_ids_and_finishes(stored):
    before = json.loads((stored / "status.json").read_text())
    async with api.serve(state=stored / "state", speed=10**6) as operator:
        repeated = await operator.send({"type": "expedite", "job": "B-808"}, id="expedite")
        status = await status_when(operator, lambda status: status["idle"])
    assert [event["at"] for event in status["events"] if event["type"] == "expedite"] == [
        event["at"] for event in before["events"] if event["type"] == "expedite"
    ]
    assert repeated.at < before["now"]
    assert all(any(holds(each, earlier) for each in status["operations"]) for earlier in before["operations"])
    assert api.check(*api.replay(stored / "state")) == []


@pytest.fixture(params=sorted(FIXTURES.glob("format-*/killed/*")), ids=lambda it: f"{it.parents[1].name}-{it.name}")
def killed(request, tmp_path):
    """A shop that was killed in mid-production: its latest records are still in the write-ahead log."""
    assert (request.param / "journal.sqlite-wal").stat().st_size
    return shutil.copytree(request.param, tmp_path / "state")


def read(file):
    return json.loads(file.read_text())


def test_a_killed_shop_shows_what_it_showed(killed):
    expected = read(killed / "status.json")
    assert expected["operations"]
    assert expected["running"]
    assert holds(api.status(killed), expected)


async def test_a_killed_shop_resumes_remembers_its_ids_and_finishes(killed):
    before, ending = read(killed / "status.json"), killed / "ending.json"
    is_real = not ending.exists()
    async with api.serve(state=killed, speed=None if is_real else 10**6) as operator:
        for number, event in enumerate(read(killed / "sent.json")):
            assert (await operator.send(event, id=f"event-{number}")).at <= before["now"]
        while is_real and not (status := await status_when(operator, lambda it: it["idle"] or it["running"]))["idle"]:
            await operator.send({"type": "done", "machine": status["running"][0]["machine"]})
        status = await status_when(operator, lambda status: status["idle"])
    assert holds(status["events"][: len(before["events"])], before["events"])
    assert all(any(holds(each, earlier) for each in status["operations"]) for earlier in before["operations"])
    if not is_real:
        assert holds(status["operations"], read(ending))
        assert api.check(*api.replay(killed)) == []
