"""The built wheel on Python for Windows, under Wine."""

import json
import subprocess
import threading
from contextlib import contextmanager
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest

from flowshop import api
from flowshop.cli.commands.demo import SCENARIO
from tests.support.commands import eventually, write_json
from tests.support.live import assert_as_planned
from tests.support.wine import Windows, windows_path

pytestmark = [pytest.mark.install, pytest.mark.timeout(1800)]

SHOP = {
    "stages": [{"name": "Cut", "machines": 2}, {"name": "Lackiererei 涂装", "machines": 1}],
    "jobs": [{"id": f"Auftrag-ä{number}", "times": [5 + number, 9 - number]} for number in range(6)],
}


@pytest.fixture(scope="module")
def windows():
    windows = Windows()
    try:
        windows.install()
        yield windows
    finally:
        windows.shut_down()


@pytest.fixture
def flowshop(windows):
    return lambda *arguments: windows.run(*windows.flowshop, *arguments)


def test_the_demo_over_xmpp_gives_the_schedule_that_it_gives_here(flowshop):
    assert json.loads(flowshop("demo", "--json"))["operations"] == api.plan(SCENARIO).to_dict()["operations"]


def test_search_plans_to_a_workbook_that_passes_the_check(flowshop, tmp_path):
    shop, workbook = write_json(tmp_path / "my shop.json", SHOP), tmp_path / "my plan.xlsx"
    printed = flowshop("plan", windows_path(shop), "--strategy", "search", "--out", windows_path(workbook))
    assert "Makespan" in printed
    assert not api.check(shop, workbook)
    flowshop("check", windows_path(shop), windows_path(workbook))


def test_an_experiment_shares_its_trials_among_processes(flowshop):
    assert json.loads(flowshop("experiment", "online", "--instances", "2", "--jobs", "10", "--json"))


@contextmanager
def serving(windows, *arguments):
    """Python itself is started, and not flowshop.exe, so that the kill at the end hits the shop's own process."""
    command = [*windows.python, "-m", "flowshop.cli.main", "serve", *arguments]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    process, lines = subprocess.Popen(command, env=windows.environment, **pipes), []
    threading.Thread(target=lines.extend, args=(process.stdout,), daemon=True).start()
    try:
        eventually(lambda: b"Dashboard: " in b"".join(lines) or process.poll() is not None)
        assert process.poll() is None, b"".join(lines)
        yield
        assert b"Traceback" not in b"".join(lines), b"".join(lines).decode(errors="replace")
    finally:
        process.kill()
        process.wait()


def test_a_live_shop_takes_events_is_killed_and_resumes_with_nothing_lost(windows, flowshop, tmp_path):
    state = ("--state", windows_path(tmp_path / "state"))

    def status():
        return json.loads(flowshop("status", "--json", *state))

    with serving(windows, windows_path(write_json(tmp_path / "shop.json", SHOP)), "--speed", "0.2", *state):
        assert "Cut-1 is down" in flowshop("send", "breakdown", "Cut-1", "--duration", "7", *state)
        with pytest.raises(AssertionError, match=r"A shop is running in .* already"):
            flowshop("serve", *state)
    assert not status()["serving"]

    with serving(windows, "--speed", "50", *state):
        flowshop("send", "order", "--job", "Eilig=3,4", *state)
        final = eventually(lambda: (found := status())["idle"] and found)
        with build_opener(ProxyHandler({}), HTTPCookieProcessor()).open(final["dashboard"], timeout=60) as page:
            assert page.headers.get_content_type() == "text/html"
        assert "An agent can log in" in flowshop("doctor", *state)
    assert [event["type"] for event in final["events"]] == ["breakdown", "order"]
    assert_as_planned(SHOP, final)
