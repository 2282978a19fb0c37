"""The engine beside the plain reference, in shops that mix every constraint."""

from random import Random
from unittest.mock import Mock

import numpy as np
import pytest
from msgspec.structs import replace

from flowshop.scheduling import forecast as forecasting
from flowshop.scheduling.engine.dispatch.dispatcher import STAGE_BY_STAGE, Dispatcher
from flowshop.scheduling.engine.problem import problem_of
from flowshop.scheduling.forecast import forecast
from flowshop.scheduling.planning import make_plan
from flowshop.scheduling.strategies.custom import own_sequence
from flowshop.scheduling.strategies.his.lane_trials import HANDLED, lane_trials
from flowshop.scheduling.work import Work, work_of
from flowshop.shop.dispatch import overdue_waits
from flowshop.shop.features import Feature
from flowshop.shop.initial_situation import opening
from flowshop.shop.situation import Options, Priorities
from flowshop.shop.ticks import NEVER, UNIT
from flowshop.shop.validation.jobs import hardest_load
from tests.support import checker_cases, reference
from tests.support.plants import PLANT_CONSTRAINTS, random_plant, random_plant_situation, random_priorities
from tests.support.shops import CONSTRAINTS, plain_situation


def batches(size, seeds):
    """The first seed of each batch. All but the first batch are for the soak."""
    return [0, *(pytest.param(first, marks=pytest.mark.soak) for first in range(size, seeds, size))]


def with_refusals(random, situation):
    machines = list(situation.shop.stage_of)
    pinned = {job for jobs in situation.pins.values() for job in jobs}
    refused = [state.job.id for state in situation.jobs if state.job.id not in pinned and random.random() < 0.3]
    return replace(situation, refusals=tuple((job, random.choice(machines)) for job in refused))


def assert_as_the_reference(situation, priorities, seed):
    plan = forecast(situation, priorities)
    in_order = replace(plan, operations=reference.in_order(situation.shop, plan.operations))
    assert in_order == reference.forecast(situation, priorities), f"seed {seed}"


@pytest.mark.parametrize("first", batches(300, 6000))
def test_the_forecast_of_any_priorities_is_that_of_the_reference(first):
    for seed in range(first, first + 300):
        random, situation = Random(seed), random_plant_situation(seed, blocking=seed % 3 == 0, max_jobs=7)
        if seed % 5 == 0:
            situation = with_refusals(random, situation)
        assert_as_the_reference(situation, random_priorities(random, situation), seed)


@pytest.mark.parametrize("first", batches(60, 1500))
def test_every_strategy_gives_the_priorities_of_the_reference(first):
    for seed in range(first, first + 60):
        without = ["max_wait", "pins" if seed % 2 else "buffer"]
        situation = random_plant_situation(seed, without=without, blocking=seed % 3 == 0, max_jobs=5)
        if seed % 4 == 0:
            situation = with_refusals(Random(seed), situation)
        if situation.pins and any(stage.buffer is not None for stage in situation.shop.stages):
            continue
        for strategy in reference.STRATEGIES:
            found = make_plan(situation, strategy, Options()).priorities
            assert found == reference.prioritise(situation, strategy), f"seed {seed}, {strategy}"


@pytest.mark.parametrize("first", batches(60, 900))
def test_a_placed_plan_is_what_the_reference_does_with_its_priorities(first):
    for seed in range(first, first + 60):
        using = ["max_wait", *Random(seed).sample(PLANT_CONSTRAINTS + CONSTRAINTS, 6)]
        situation = random_plant_situation(seed, using=using, events=(), max_jobs=5)
        plan = make_plan(situation, reference.STRATEGIES[seed % 5], Options())
        assert_as_the_reference(situation, plan.priorities, seed)
        overdue = {each.job for each in overdue_waits(situation.shop, plan.operations)}
        for state in () if situation.pins else situation.jobs:
            if state.job.id in overdue and not state.operation:
                assert not shifts_let_it_keep_its_waits(situation.shop, state), f"seed {seed}"


def test_the_shifts_are_blamed_only_for_a_wait_that_they_force():
    def keeps(*times):
        hours = {"start": "2027-01-04T00:00", "unit": "hour", "shifts": [{"from": "6:00", "to": "14:00"}]}
        scenario = checker_cases.shop(checker_cases.job("J", *times), b={"max_wait": 0}, **hours)
        return shifts_let_it_keep_its_waits(scenario.shop, opening(scenario.shop, scenario.jobs).jobs[0])

    assert (keeps(4, 4), keeps(4, 5)) == (True, False)


def shifts_let_it_keep_its_waits(shop, state):
    """Tries each half unit of a late week as the job's start, alone in the shop. Only its last stage may pause."""

    def goes_on(stage, earliest, latest):
        following = state.job.next_stage(stage + 1)
        for load in (hardest_load(shop, state.job, machine) for machine in shop.stages[stage].machines):
            if (start := load.earliest_start(shop, earliest)) > latest:
                continue
            if following == len(shop.stages):
                return True
            (operation,), rules = load.operations(shop, start), shop.stages[following]
            deadline = NEVER - 1 if rules.max_wait is None else operation.end + rules.max_wait
            if not operation.pauses and goes_on(following, operation.end + rules.transfer, deadline):
                return True
        return False

    return any(goes_on(state.stage, at, at) for at in range(336 * UNIT, 504 * UNIT, UNIT // 2))


@pytest.mark.parametrize("first", batches(25, 400))
def test_a_trial_that_resumes_ends_as_one_that_is_played_from_the_start(first):
    for seed in range(first, first + 25):
        scenario = random_plant(seed, without=["max_wait"], events=(), max_jobs=25)
        situation = opening(scenario.shop, scenario.jobs)
        order = np.array(sorted(range(len(situation.jobs)), key=lambda job: situation.jobs[job].started is None))
        if not len(order) or situation.jobs[order[-1]].started is not None:
            continue
        dispatcher, jobs = Dispatcher(problem_of(work_of(situation))), len(order)
        resumed, alone = np.zeros((2, jobs, jobs), np.int64)
        space, makespans = dispatcher.new_space(), np.zeros(jobs, np.int64)
        dispatcher.run(space, order, (0, jobs, 1), makespans, resumed)
        for position in range(jobs):
            dispatcher.run(space, order, (position, position + 1, 1), makespans, alone[position:])
        assert (resumed == alone).all(), f"seed {seed}"


def test_a_shortcut_is_taken_only_where_it_lists_every_feature(monkeypatch):
    """Each feature in turn is reported for a plain shop."""
    situation, with_heaps = plain_situation([[1, 2], [2, 1]], [1, 1]), Mock(wraps=forecasting._on_identical_machines)
    monkeypatch.setattr(forecasting, "_on_identical_machines", with_heaps)
    for feature in Feature:
        monkeypatch.setattr(Work, "features", feature)
        with_heaps.reset_mock()
        problem = problem_of(work_of(situation))
        assert forecast(situation, Priorities(("0", "1"))).makespan == 4 * UNIT
        assert with_heaps.called == (feature in forecasting.WITHOUT_A_KERNEL)
        assert (lane_trials(problem) is not None) == (feature in HANDLED)
        assert (Dispatcher(problem).new_space().plant is None) == (feature in STAGE_BY_STAGE)


def test_an_own_strategy_is_told_the_makespan_under_pins_and_longest_waits():
    plain, told = plain_situation([[1, 5], [1, 1], [4, 1]], [1, 1]), []
    first, second = plain.shop.stages
    no_wait = replace(plain, shop=replace(plain.shop, stages=(first, replace(second, max_wait=0))))

    def listed(shop):
        told.append(shop.makespan(["0", "1", "2"]))
        return ["0", "1", "2"]

    for situation in (plain, replace(plain, pins={"S1-1": ("2",)}), no_wait):
        own_sequence("listed", listed, situation)
    assert told == [8, 11, 11]
