"""The agents in whole plants, against the plain reference: under any plan at all, through events and crashes."""

from random import Random
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

from flowshop.protocols.state.entries import RunConfig
from flowshop.shop.situation import Options, Plan
from flowshop.simulation.play import play_config
from tests.support import reference
from tests.support.networks import play_with_faults
from tests.support.plants import EVERY_EVENT, random_plant, random_priorities
from tests.support.policies import Whims
from tests.support.scenarios import faults

SEEDS = st.integers(0, 2**32)
EVENTS = tuple(each for each in EVERY_EVENT if each != "strategy")


def assert_as_the_reference_under_random_plans(seed, run):
    scenario = random_plant(seed, events=EVENTS)

    def prioritise(situation):
        return random_priorities(Random(f"{seed} {situation.now}"), situation)

    with patch("flowshop.scheduling.steady.make_steady_plan", lambda situation, *_: Plan(prioritise(situation))):
        result = run(RunConfig(scenario, "fifo"))
    expected = reference.simulate(scenario, prioritise)
    for ours, theirs in ((result.operations, expected.operations), (result.interrupted, expected.interrupted)):
        assert reference.in_order(expected.shop, ours) == reference.in_order(expected.shop, theirs)
    assert set(result.lapsed_pins) == set(expected.lapsed_pins)


@settings(max_examples=300)
@given(SEEDS)
def test_the_agents_do_what_the_reference_does_under_any_plan(seed):
    assert_as_the_reference_under_random_plans(seed, play_config)


@settings(max_examples=60)
@given(SEEDS)
def test_lost_messages_and_crashes_change_nothing_in_a_plant(seed):
    assert_as_the_reference_under_random_plans(seed, lambda config: play_with_faults(config, seed))


@settings(max_examples=40)
@given(SEEDS)
def test_with_policies_a_plant_ends_the_same_whatever_fails(seed):
    scenario = random_plant(seed, events=EVENTS, without=["max_wait", "pins"])
    config, policies = RunConfig(scenario, "spt"), Whims(seed).policies(scenario)
    calm, rough = play_config(config, None, policies), play_with_faults(config, seed, policies)
    assert (rough.operations, rough.interrupted, rough.blocked) == (calm.operations, calm.interrupted, calm.blocked)


@settings(max_examples=150)
@given(SEEDS)
def test_under_every_strategy_a_plant_ends_as_last_planned_and_passes_the_checker(seed):
    scenario, strategy = random_plant(seed), ["his", "neh", "fifo", "spt", "edd", "search"][seed % 6]
    result = play_config(RunConfig(scenario, strategy, options=Options(iterations=30)))
    assert (faults(scenario, result), result.blocked) == ([], ())
    assert set(result.replans[-1].operations) <= set(result.operations)


@settings(max_examples=100)
@given(SEEDS)
def test_policies_that_refuse_nothing_leave_no_job_behind_and_break_no_rule(seed):
    scenario, strategy = random_plant(seed, without=["max_wait"]), ["fifo", "search"][seed % 2]
    policies = Whims(seed, refusals=False, times=False).policies(scenario)
    result = play_config(RunConfig(scenario, strategy, options=Options(iterations=30)), None, policies)
    assert (faults(scenario, result), result.blocked) == ([], ())
