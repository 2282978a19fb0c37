"""The reference judges the kernels and the agents, so it is itself held to the worked cases."""

import json
from random import Random

import pytest
from hypothesis import given

from flowshop.formats.reading import read_scenario
from flowshop.shop.initial_situation import opening
from flowshop.shop.ticks import to_ticks
from flowshop.shop.validation import validate_scenario
from tests.support import CASES, plain_reading, reference
from tests.support.shops import plain_situation, random_times, scenarios


@pytest.mark.parametrize("name", sorted(path.name.split(".")[0] for path in CASES.glob("*.expected.json")))
def test_the_reference_gives_each_worked_case(name):
    expected = json.loads((CASES / f"{name}.expected.json").read_text())
    scenario = read_scenario(CASES / f"{name}.json").scenario
    outcome = reference.simulate(scenario, expected["strategy"], expected["initial_strategy"])
    for kind in ("operations", "interrupted"):
        assert sorted((each.job, each.machine, each.start, each.end) for each in getattr(outcome, kind)) == sorted(
            (each["job"], each["machine"], to_ticks(each["start"]), to_ticks(each["end"])) for each in expected[kind]
        )


@pytest.mark.parametrize("seed", range(5))
def test_a_stage_at_a_time_gives_the_same_sequence_as_an_instant_at_a_time(seed):
    times, machines = random_times(Random(seed), 7, 3, low=0, high=5), [2, 1, 3]
    sequence = reference.prioritise(plain_situation(times, machines), "his").sequence
    assert [int(job) for job in sequence] == [job for job in plain_reading.his(times, machines) if any(times[job])]


@given(scenarios(constraints=True, all_events=True))
def test_generated_scenarios_are_valid_and_finish(scenario):
    validate_scenario(scenario)
    assert reference.simulate(scenario, "fifo").blocked == ()


@given(scenarios(constraints=True, events=False))
def test_the_reference_starts_from_the_same_situation_as_the_model(scenario):
    assert reference.simulate(scenario, "fifo").situations == (opening(scenario.shop, scenario.jobs),)
