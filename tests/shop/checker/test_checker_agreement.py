"""The checker beside schedules that were made without it."""

import subprocess
import sys

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from flowshop.formats.reading import read_scenario
from flowshop.formats.results.reading import read_schedule
from flowshop.shop.checker.stated_schedule import Schedule, StatedWait, entries_of, schedule_of
from flowshop.shop.checker.verify import check
from flowshop.shop.dispatch import overdue_waits
from flowshop.simulation.play import play
from tests.support import CASES
from tests.support.plants import plants, random_priorities
from tests.support.reference import simulate
from tests.support.shops import scenarios

STRATEGIES = st.sampled_from(["fifo", "spt", "lpt"])


def played(scenario, strategy):
    outcome = simulate(scenario, strategy)
    entries = entries_of(outcome.operations, outcome.shop), entries_of(outcome.interrupted, outcome.shop)
    names = [stage.name for stage in outcome.shop.stages]
    waits = (StatedWait(w.job, names[w.stage], w.by) for w in overdue_waits(outcome.shop, outcome.operations))
    schedule = Schedule(*entries, outcome.makespan, overdue_waits=tuple(waits), lapsed_pins=outcome.lapsed_pins)
    return schedule, outcome.blocked


@pytest.mark.parametrize("expected", sorted(CASES.glob("*.expected.json")), ids=lambda path: path.name)
def test_the_worked_cases_pass(expected):
    scenario = read_scenario(expected.with_name(expected.name.replace(".expected", ""))).scenario
    assert check(scenario, read_schedule(expected, scenario)) == []


@settings(max_examples=500)
@given(scenarios(constraints=True, all_events=True, blocking=True, max_events=10), STRATEGIES)
def test_a_run_by_the_rules_lacks_only_the_work_of_blocked_jobs(scenario, strategy):
    schedule, blocked = played(scenario, strategy)
    faults = check(scenario, schedule)
    assert {fault.partition(":")[0] for fault in faults} <= set(blocked), faults
    assert blocked or not faults


@settings(max_examples=150)
@given(scenarios(constraints=True, all_events=True, max_events=8), st.sampled_from(["fifo", "spt"]))
def test_the_agents_result_passes_with_all_its_figures(scenario, strategy):
    assert check(scenario, schedule_of(play(scenario, strategy))) == []


@settings(max_examples=200)
@given(scenarios(constraints=True, all_events=True), STRATEGIES, st.randoms(), st.sampled_from([-1, 1]))
def test_an_end_that_is_off_by_one_tick_is_found(scenario, strategy, random, error):
    schedule, _ = played(scenario, strategy)
    assume(schedule.operations)
    entries = list(schedule.operations)
    index = random.randrange(len(entries))
    entries[index] = replace(entries[index], end=entries[index].end + error)
    assert check(scenario, Schedule(tuple(entries), schedule.interrupted))


@settings(max_examples=120)
@given(plants(max_events=6), st.randoms(use_true_random=False))
def test_a_plant_run_by_the_rules_under_any_plan_passes_and_an_end_off_by_a_tick_does_not(scenario, random):
    schedule, blocked = played(scenario, lambda situation: random_priorities(random, situation))
    assume(schedule.operations and not blocked)
    assert check(scenario, schedule) == []
    entries = list(schedule.operations)
    index = random.randrange(len(entries))
    entries[index] = replace(entries[index], end=entries[index].end + random.choice([-1, 1]))
    assert check(scenario, replace(schedule, operations=tuple(entries)))


def test_the_checker_loads_none_of_the_schedulers_rules():
    code = "import sys, flowshop.shop.checker.verify; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "flowshop.shop.checker.verify" in loaded
    assert not {"flowshop.shop.dispatch", "flowshop.shop.initial_situation", "flowshop.scheduling"} & set(loaded)
