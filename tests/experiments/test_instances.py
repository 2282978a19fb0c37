from collections import Counter

import pytest

from flowshop.experiments import instances
from flowshop.shop.events import Breakdown, Order
from flowshop.shop.scenario import Scenario
from flowshop.shop.ticks import UNIT
from flowshop.shop.validation import validate_scenario
from flowshop.simulation.play import play


def orders_of(scenario):
    return [event for event in scenario.events if isinstance(event, Order)]


def all_jobs(scenario):
    return [*scenario.jobs, *(job for order in orders_of(scenario) for job in order.jobs)]


def initial_plan(scenario):
    return play(Scenario(scenario.shop, scenario.jobs), "his")


def test_the_online_case_is_the_papers():
    scenario = instances.online(jobs=200, interval=30)
    validate_scenario(scenario)
    assert [len(stage.machines) for stage in scenario.shop.stages] == [3] * 5
    assert len(scenario.jobs) == 10
    assert [(order.at, len(order.jobs)) for order in scenario.events] == [(30 * n * UNIT, 10) for n in range(1, 20)]
    assert {time for job in all_jobs(scenario) for time in job.times} == {time * UNIT for time in range(5, 31)}


@pytest.mark.parametrize(("jobs", "sizes"), [(1, [1]), (10, [10]), (23, [10, 10, 3])])
def test_the_last_online_order_brings_what_is_left(jobs, sizes):
    scenario = instances.online(jobs=jobs)
    assert [len(scenario.jobs), *(len(order.jobs) for order in scenario.events)] == sizes


def test_times_come_from_the_stream_that_python_promises_to_keep():
    # Random("0/1").random() begins 0.756, 0.442, 0.621, 0.394, 0.834, and a time is 5 + int(26 * that).
    assert [time // UNIT for time in instances.online(0, 1).jobs[0].times] == [24, 16, 21, 15, 26]


def test_an_instance_depends_on_its_seed_and_its_number():
    assert instances.rush(1, 2) == instances.rush(1, 2)
    assert len({str(instances.rush(seed, number)) for seed, number in [(1, 2), (2, 1), (1, 12), (11, 2)]}) == 4


@pytest.mark.parametrize("number", range(1, 9))
def test_a_breakdown_hits_a_machine_that_is_busy_in_the_middle_of_the_his_plan(number):
    scenario = instances.breakdown(0, number, durations=(40, 42))
    (event,), plan = scenario.events, initial_plan(scenario)
    assert (len(scenario.jobs), [len(stage.machines) for stage in scenario.shop.stages]) == (20, [3, 3, 3])
    assert plan.makespan <= 10 * event.at <= 9 * plan.makespan
    assert any(each.machine == event.machine and each.start < event.at < each.end for each in plan.operations)
    assert event.duration in (40 * UNIT, 41 * UNIT, 42 * UNIT)


def test_ranges_of_duration_are_compared_on_the_same_breakdowns():
    short, long = (instances.breakdown(0, 1, durations=span) for span in ((5, 5), (90, 120)))
    assert short.jobs == long.jobs
    assert (short.events[0].at, short.events[0].machine) == (long.events[0].at, long.events[0].machine)


def test_a_rush_order_brings_one_to_five_jobs_in_the_middle_of_the_his_plan():
    scenarios = [instances.rush(0, number) for number in range(1, 26)]
    assert {len(order.jobs) for scenario in scenarios for order in scenario.events} == {1, 2, 3, 4, 5}
    for scenario in scenarios:
        (order,), makespan = scenario.events, initial_plan(scenario).makespan
        assert makespan <= 10 * order.at <= 9 * makespan


def test_the_mixed_case_repeats_all_three_kinds_of_event():
    scenario = instances.mixed(0, 1, durations=(5, 30))
    validate_scenario(scenario)
    kinds = Counter("down" if isinstance(event, Breakdown) else event.jobs[0].id[0] for event in scenario.events)
    assert kinds == {"J": 3, "R": 3, "down": 5}
