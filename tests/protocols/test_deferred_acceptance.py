"""With random policies, the agents reach the job-optimal stable matching, however their messages travel."""

from hypothesis import given, settings
from hypothesis import strategies as st

from flowshop.protocols.state.entries import RunConfig
from flowshop.simulation.play import play_config
from tests.support import reference
from tests.support.networks import play_with_faults
from tests.support.plants import OPERATOR_EVENTS, random_plant
from tests.support.policies import Whims, simulate_with

SEEDS = st.integers(0, 2**32)
EVENTS = tuple(each for each in OPERATOR_EVENTS if each != "strategy")


def shop_for(seed):
    without = ["max_wait", "batch", "resources", "pins", "ahead"]
    return random_plant(seed, using=[] if seed % 3 == 0 else None, without=without, events=EVENTS, max_jobs=9)


def assert_same(scenario, result, expected):
    for ours, theirs in ((result.operations, expected.operations), (result.interrupted, expected.interrupted)):
        assert reference.in_order(scenario.shop, ours) == reference.in_order(scenario.shop, theirs)
    assert set(result.blocked) == set(expected.blocked)


@settings(max_examples=250)
@given(SEEDS)
def test_the_outcome_is_that_of_a_plain_reading_of_deferred_acceptance(seed):
    scenario, whims = shop_for(seed), Whims(seed)
    result = play_config(RunConfig(scenario, "fifo"), None, whims.policies(scenario))
    assert_same(scenario, result, simulate_with(whims, scenario))


@settings(max_examples=60)
@given(SEEDS)
def test_lost_late_and_doubled_messages_and_crashes_do_not_change_it(seed):
    scenario, whims = shop_for(seed), Whims(seed)
    result = play_with_faults(RunConfig(scenario, "fifo"), seed, whims.policies(scenario))
    assert_same(scenario, result, simulate_with(whims, scenario))
