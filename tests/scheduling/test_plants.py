"""The engine beside the plain reference, in shops that mix every constraint."""

from random import Random

import pytest
from msgspec.structs import replace

from flowshop.scheduling.forecast import forecast
from flowshop.scheduling.planning import make_plan
from flowshop.shop.situation import Options
from tests.support import reference
from tests.support.plants import random_plant_situation, random_priorities


def with_refusals(random, situation):
    machines = list(situation.shop.stage_of)
    pinned = {job for jobs in situation.pins.values() for job in jobs}
    refused = [state.job.id for state in situation.jobs if state.job.id not in pinned and random.random() < 0.3]
    return replace(situation, refusals=tuple((job, random.choice(machines)) for job in refused))


def assert_as_the_reference(situation, priorities, seed):
    plan = forecast(situation, priorities)
    in_order = replace(plan, operations=reference.in_order(situation.shop, plan.operations))
    assert in_order == reference.forecast(situation, priorities), f"seed {seed}"


@pytest.mark.parametrize(
    "first", [0, *(pytest.param(first, marks=pytest.mark.soak) for first in range(300, 6000, 300))]
)
def test_the_forecast_of_any_priorities_is_that_of_the_reference(first):
    for seed in range(first, first + 300):
        random, situation = Random(seed), random_plant_situation(seed, blocking=seed % 3 == 0, max_jobs=7)
        if seed % 5 == 0:
            situation = with_refusals(random, situation)
        assert_as_the_reference(situation, random_priorities(random, situation), seed)


@pytest.mark.parametrize(
    "first", [0, *(pytest.param(first, marks=pytest.mark.soak) for first in range(100, 1500, 100))]
)
def test_every_strategy_gives_the_priorities_of_the_reference(first):
    for seed in range(first, first + 100):
        without = ["max_wait", "pins" if seed % 2 else "buffer"]
        situation = random_plant_situation(seed, without=without, blocking=seed % 3 == 0, max_jobs=5)
        if situation.pins and any(stage.buffer is not None for stage in situation.shop.stages):
            continue
        for strategy in reference.STRATEGIES:
            found = make_plan(situation, strategy, Options()).priorities
            assert found == reference.prioritise(situation, strategy), f"seed {seed}, {strategy}"
