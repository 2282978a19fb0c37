"""Plants that mix every constraint, through SPADE agents on a real server."""

import pytest

from flowshop.protocols.state.entries import RunConfig
from flowshop.runtime.run import run_on
from flowshop.shop.situation import Options
from tests.support.plants import PLANT_CONSTRAINTS, random_plant
from tests.support.scenarios import faults


@pytest.mark.parametrize("strategy", ["his", "search"])
async def test_with_no_event_the_agents_do_exactly_what_was_planned(endpoint, strategy):
    for seed in range(2):
        scenario = random_plant(f"{strategy} {seed}", using=PLANT_CONSTRAINTS, without=["overtime"], events=())
        result = await run_on(endpoint, RunConfig(scenario, strategy, options=Options(iterations=100)))
        assert result.operations
        assert set(result.operations) == set(result.replans[0].operations)
        assert faults(scenario, result) == []
