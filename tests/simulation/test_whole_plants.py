"""Every constraint with every strategy and every event, from the scenario to the checker's verdict on the file."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from flowshop.formats.exact_json import dumps, loads
from flowshop.formats.reading import read_scenario
from flowshop.formats.results.reading import schedule_from_json
from flowshop.formats.results.result_json import result_to_json
from flowshop.shop.checker.verify import check
from flowshop.shop.errors import InputError
from flowshop.shop.situation import Options
from flowshop.shop.validation import validate_jobs
from flowshop.simulation.play import play
from tests.support import ROOT
from tests.support.plants import random_plant
from tests.support.reference import STRATEGIES

SEEDS = st.integers(0, 2**32)
ANY_STRATEGY = st.sampled_from([*STRATEGIES, "his", "search", "search", "search"])
EXAMPLES = [ROOT / "examples" / "melt-shop.json", *sorted((ROOT / "examples" / "plants").glob("*.json"))]
QUICK = Options(iterations=100)


def faults_of_the_file(scenario, result):
    document = loads(dumps(result_to_json(result)), "result.json")
    return check(scenario, schedule_from_json(document, scenario.shop, "result.json"))


def assert_sound(seed, strategy):
    """A job that fits only into overtime may miss it. Nothing else may be left undone."""
    scenario = random_plant(seed, max_events=6)
    result = play(scenario, strategy, options=QUICK)
    if result.blocked:
        blocked = [each.job for each in result.jobs if each.job.id in result.blocked]
        with pytest.raises(InputError, match=r"shift|no open time"):
            validate_jobs(replace(result.shop, overtime=()), blocked, "the blocked jobs")
        return
    assert faults_of_the_file(scenario, result) == []
    last = result.replans[-1]
    assert result.makespan == last.planned_makespan
    assert set(last.operations) <= set(result.operations) | set(result.interrupted)


@settings(max_examples=120)
@given(SEEDS, ANY_STRATEGY)
@example(389, "search")  # Its buffer and pauses make placement step back many times.
@example("neh 215", "neh")  # The only finished work is taken back, and its job is cancelled.
def test_every_run_finishes_as_last_planned_and_passes_the_checker(seed, strategy):
    assert_sound(seed, strategy)


@settings(max_examples=50)
@given(SEEDS, ANY_STRATEGY)
def test_no_wait_goes_over_in_a_plant_that_nothing_disturbs(seed, strategy):
    scenario = random_plant(seed, using=["max_wait", "buffer", "batch", "resources", "ahead", "closed"], events=())
    result = play(scenario, strategy, options=QUICK)
    assert (result.overdue_waits, result.interrupted, faults_of_the_file(scenario, result)) == ((), (), [])


@pytest.mark.parametrize("strategy", ["his", "search"])
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_example_plants_pass_the_checker(path, strategy):
    scenario = read_scenario(path).scenario
    assert faults_of_the_file(scenario, play(scenario, strategy, options=QUICK)) == []


@pytest.mark.soak
@pytest.mark.parametrize("strategy", [*STRATEGIES, "search"])
def test_thousands_of_plants_are_sound(strategy):
    for seed in range(500):
        assert_sound(f"{strategy} {seed}", strategy)
