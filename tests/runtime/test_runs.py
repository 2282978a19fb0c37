"""Whole scenarios through SPADE agents, on the embedded server and on Prosody."""

import json
import re
from collections import Counter
from random import Random

import pytest

from flowshop import api
from flowshop.agents.server.launcher import embedded_server
from flowshop.formats.loading import model_of
from flowshop.formats.results.result_json import result_to_json
from flowshop.protocols.roles.machine import MachineRole
from flowshop.protocols.state.entries import RunConfig
from flowshop.runtime.run import run_on
from flowshop.shop.situation import Options
from flowshop.simulation.play import play_config
from tests.support.scenarios import CASE_NAMES, bars, breakdown, case, order, shop
from tests.support.shops import Maker


@pytest.mark.parametrize("name", CASE_NAMES)
async def test_a_worked_case_gets_its_one_right_schedule(endpoint, name):
    path, expected = case(name)
    config = RunConfig(model_of(path), expected["strategy"], expected.get("initial_strategy"))
    result = result_to_json(await run_on(endpoint, config))
    for key in ("makespan", "operations", "interrupted"):
        assert result[key] == expected[key]


@pytest.mark.parametrize("strategy", ["his", "search", "edd"])
async def test_shops_with_every_constraint_get_the_schedule_that_they_get_in_memory(endpoint, strategy):
    for seed in range(4):
        scenario = Maker(Random(f"{strategy}{seed}"), 3, constraints=True).scenario(6, 4, True, blocking=True)
        config = RunConfig(scenario, strategy, options=Options(iterations=50))
        over_xmpp, in_memory = await run_on(endpoint, config), play_config(config)
        assert (over_xmpp.operations, over_xmpp.interrupted) == (in_memory.operations, in_memory.interrupted)


async def test_the_agents_reach_exactly_what_search_planned(endpoint):
    result = await run_on(endpoint, RunConfig(model_of(case("static")[0]), "search", options=Options(seconds=0.1)))
    assert set(result.operations) == set(result.replans[0].operations)


async def test_the_server_sees_every_request_accept_and_reject(tmp_path):
    """Three jobs ask for the same of two machines: one is accepted there, and the second job by the other."""
    transcript = tmp_path / "transcript"
    scenario = shop([2], {"J1": [3], "J2": [2], "J3": [1]}, [{"at": 2.5, **breakdown("A-1", 1)}])
    async with embedded_server(tmp_path / "credentials", transcript=transcript) as endpoint:
        result = await run_on(endpoint, RunConfig(model_of(scenario), "fifo"))
    seen = [json.loads(line) for line in transcript.read_text().splitlines()]
    said = Counter(
        (*(re.split("[-@]", it[end])[0] for end in ("from", "to")), it["performative"], content["type"])
        for it in {it["body"]: it for it in seen}.values()
        if (content := json.loads(it["body"])["content"])
    )
    starts = len(result.operations) + len(result.interrupted)
    assert starts == 4
    assert said["machine", "job", "agree", "accept"] >= starts
    assert said["machine", "job", "refuse", "reject"] >= 1
    assert said["job", "machine", "request", "request"] >= starts + 1
    assert said["machine", "job", "failure", "failure"] >= 1
    assert said["strategy", "job", "inform", "priority"] == 3 + 2
    askers = {it["from"] for it in seen if json.loads(it["body"])["content"]["type"] == "request"}
    assert [re.split("[-@]", asker)[0] for asker in askers] == ["job"] * 3


async def test_an_agent_that_crashes_fails_the_run_with_its_name_and_the_cause(endpoint, monkeypatch):
    monkeypatch.setattr(MachineRole, "_decide", lambda *_: 1 / 0)
    with pytest.raises(api.RunError, match="agent of machine A-1 crashed: ZeroDivisionError: division by zero"):
        await run_on(endpoint, RunConfig(model_of(shop([1], {"J": [1]})), "fifo"))


async def test_run_works_inside_a_running_event_loop_and_with_any_names(server):
    scenario = shop([["a/b@c", "<x>"]], {"订单 7": [2], "]]>&\ufffe": [1]}, [{"at": 1, **order(**{"=1+1": [1]})}])
    result = api.run(scenario, "fifo", server=server.address, credentials=server.credentials)
    assert bars(result.operations) == [("订单 7", "a/b@c", 0, 2), ("]]>&\ufffe", "<x>", 0, 1), ("=1+1", "<x>", 1, 2)]
