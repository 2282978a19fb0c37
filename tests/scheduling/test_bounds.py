import csv
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from flowshop.formats.reading import read_scenario
from flowshop.scheduling.bounds import lower_bound, objective_bound
from flowshop.scheduling.forecast import forecast
from flowshop.shop.initial_situation import opening
from flowshop.shop.model import Changeover, Closure, Job, MachineSpec, Resource, Shop, Stage
from flowshop.shop.situation import Priorities
from flowshop.shop.ticks import UNIT
from tests.support import DATA, needs_data, reference
from tests.support.plants import plant_situations, random_priorities
from tests.support.shops import plain_situation, situations


@given(situations(constraints=True, blocking=True, max_jobs=4), st.integers())
def test_no_ranking_beats_the_bound(situation, seed):
    random, bound = Random(seed), lower_bound(situation)
    for _ in range(10):
        ranks = {state.job.id: tuple(random.randrange(99) for _ in state.job.times) for state in situation.jobs}
        assert bound <= forecast(situation, Priorities(ranks=ranks)).makespan


@pytest.mark.parametrize(
    ("times", "machines", "bound"),
    [
        pytest.param([], [1], 0, id="no jobs"),
        pytest.param([[5, 7], [1, 1]], [2, 2], 12, id="the longest job"),
        pytest.param([[2, 5, 1], [3, 5, 4]], [2, 1, 2], 13, id="head, load and tail"),
        pytest.param([[4], [4], [2], [2], [2]], [2], 8, id="rounded up to the times' divisor"),
        pytest.param([[10], [10], [9]], [2], 19, id="two long jobs share a machine"),
        pytest.param([[1, 1], [9, 5], [9, 5]], [3, 1], 19, id="the late jobs alone"),
    ],
)
def test_the_bound_of_a_plain_shop_is_the_hand_calculation(times, machines, bound):
    assert lower_bound(plain_situation(times, machines)) == bound * UNIT


def test_jobs_that_only_one_machine_can_do_queue_for_it():
    shop = Shop((Stage("Cut", ("Saw", "Laser", "Jet")),))
    assert lower_bound(opening(shop, [Job(name, ({"Saw": 5},)) for name in "abc"])) == 15


def test_closed_time_of_the_whole_shop_counts():
    shop = Shop((Stage("Cut", ("Saw",), resumable=True),), closed=(Closure(3, 103), Closure(110, 200)))
    assert lower_bound(opening(shop, [Job("a", (5,)), Job("b", (5,))])) == 110


def test_a_changeover_counts_only_as_far_as_a_job_in_between_cannot_undercut_it():
    jobs = [Job("a", (5,), family="red"), Job("b", (5,), family="white")]
    stage = Stage("Paint", ("Booth",), Changeover(20))
    assert lower_bound(opening(Shop((stage,)), jobs)) == 30
    by_way_of_pink = replace(stage, changeover=Changeover(20, (("red", "pink", 1), ("pink", "white", 2))))
    assert lower_bound(opening(Shop((by_way_of_pink,)), jobs)) == 12


@settings(max_examples=60)
@given(plant_situations(blocking=True, max_jobs=5), st.sampled_from(["tardiness", "flow-time"]), st.randoms())
def test_no_plan_for_a_plant_beats_its_bounds(situation, objective, random):
    situation = replace(situation, shop=replace(situation.shop, objective=objective))
    for _ in range(3):
        plan = reference.forecast(situation, random_priorities(random, situation))
        ends = {operation.job: operation.end for operation in plan.operations}
        cost = 0
        for state in situation.jobs:
            target = state.job.due if objective == "tardiness" else max(state.arrived, state.job.release)
            if target is not None and not state.cancelled and state.job.id not in plan.blocked:
                cost += state.job.weight * max(0, ends[state.job.id] - target)
        assert lower_bound(situation) <= plan.makespan
        assert objective_bound(situation) * UNIT <= cost


def test_not_every_job_can_have_the_fast_machine():
    shop = Shop((Stage("Cut", ("Laser", "Saw"), specs={"Laser": MachineSpec(speed=3 * UNIT)}),))
    assert 28 * UNIT < lower_bound(opening(shop, [Job(str(n), (3 * UNIT,)) for n in range(40)])) <= 30 * UNIT


def test_a_batch_counts_by_its_share_of_the_oven():
    shop = Shop((Stage("Bake", ("Oven",), batch=4 * UNIT),))
    assert lower_bound(opening(shop, [Job(str(n), (10,), size=2 * UNIT) for n in range(6)])) == 30


def test_a_resource_that_two_stages_share_is_a_bottleneck():
    stages = (Stage("Cut", ("Saw", "Jet"), needs=("Crane",)), Stage("Bend", ("Press", "Brake"), needs=("Crane",)))
    shop = Shop(stages, resources=(Resource("Crane"),))
    assert lower_bound(opening(shop, [Job("a", (3, 4)), Job("b", (5, 6))])) == 18


@pytest.mark.parametrize(
    ("objective", "dues", "least", "optimum"),
    [("tardiness", (10, 10, 10), 29, 30), ("tardiness", (10, 20, 30), 0, 0), ("flow-time", (0, 0, 0), 59, 60)],
)
def test_jobs_that_queue_for_one_machine_are_bounded_to_within_a_step(objective, dues, least, optimum):
    shop = Shop((Stage("Cut", ("Saw",)),), objective=objective)
    jobs = [Job(str(number), (10 * UNIT,), due=due * UNIT) for number, due in enumerate(dues)]
    assert least * UNIT <= objective_bound(opening(shop, jobs)) <= optimum * UNIT


def test_closed_time_makes_a_job_late_even_alone():
    shop = Shop((Stage("Cut", ("Saw",), resumable=True),), (Closure(3 * UNIT, 103 * UNIT),), objective="tardiness")
    assert objective_bound(opening(shop, [Job("a", (5 * UNIT,), due=5 * UNIT, weight=2 * UNIT)])) == 200 * UNIT


@needs_data
@pytest.mark.parametrize(("name", "best"), [("naderi", "best_makespan"), ("carlier-neron", "optimum")])
def test_no_published_makespan_beats_the_bound(name, best):
    for row in csv.DictReader((DATA / name / "best.csv").read_text().splitlines()):
        scenario = read_scenario(DATA / name / f"{row['instance']}.txt").scenario
        assert lower_bound(opening(scenario.shop, scenario.jobs)) <= int(row[best]) * UNIT
