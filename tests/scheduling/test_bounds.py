import csv
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from flowshop.formats.reading import read_scenario
from flowshop.scheduling.bounds import lower_bound
from flowshop.scheduling.forecast import forecast
from flowshop.shop.initial_situation import opening
from flowshop.shop.model import Changeover, Closure, Job, Shop, Stage
from flowshop.shop.situation import Priorities
from flowshop.shop.ticks import UNIT
from tests.support import DATA, needs_data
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


@needs_data
@pytest.mark.parametrize(("name", "best"), [("naderi", "best_makespan"), ("carlier-neron", "optimum")])
def test_no_published_makespan_beats_the_bound(name, best):
    for row in csv.DictReader((DATA / name / "best.csv").read_text().splitlines()):
        scenario = read_scenario(DATA / name / f"{row['instance']}.txt").scenario
        assert lower_bound(opening(scenario.shop, scenario.jobs)) <= int(row[best]) * UNIT
