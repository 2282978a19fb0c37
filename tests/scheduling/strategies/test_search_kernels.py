"""Each special kernel's own idea of a plan is what the plain reading of the rules makes of it."""

from itertools import permutations
from random import Random

import numba
import numpy as np
import pytest

from flowshop.scheduling import lanes
from flowshop.scheduling.engine.placement.draft import draft_of, priorities_of
from flowshop.scheduling.engine.placement.placer import placed_by
from flowshop.scheduling.forecast import forecast
from flowshop.scheduling.strategies.search.budget import run_chains
from flowshop.scheduling.strategies.search.cost import Cost
from flowshop.scheduling.strategies.search.methods import PlacingMethods
from flowshop.scheduling.strategies.search.picking import BLOCK, pick, pick_among_first
from flowshop.scheduling.strategies.search.plain import search as plain
from flowshop.scheduling.work import work_of
from flowshop.shop.initial_situation import opening
from flowshop.shop.model import Changeover, Closure, Job, Resource, Shop, Stage
from flowshop.shop.situation import Options, Priorities
from flowshop.shop.ticks import UNIT
from tests.support import reference
from tests.support.search import figures


@numba.njit
def looked_up(table, columns, found):
    lanes.store(found, 0, pick(table, 1, lanes.load(columns, 0)))


@pytest.mark.parametrize("blocks", [1, 3, 40])
def test_lanes_pick_from_narrow_and_wide_tables(blocks):
    width, columns, found = blocks * BLOCK, lanes.rows(1), lanes.rows(1)
    table = np.arange(2 * width, dtype=np.int32).reshape(2, width) * 7
    columns[0] = [0, width - 1, *Random(blocks).choices(range(width), k=lanes.LANES - 2)]
    looked_up(table, columns, found)
    assert found[0].tolist() == table[1, columns[0]].tolist()


@numba.njit
def looked_up_among_first(table, columns, found):
    lanes.store(found, 0, pick_among_first(table, 1, lanes.load(columns, 0)))


def test_lanes_pick_among_the_first_columns():
    table, columns, found = np.arange(2 * BLOCK, dtype=np.int32).reshape(2, BLOCK) * 7, lanes.rows(1), lanes.rows(1)
    columns[0] = Random(0).sample(range(lanes.LANES), lanes.LANES)
    looked_up_among_first(table, columns, found)
    assert found[0].tolist() == table[1, columns[0]].tolist()


def situation_of(seed, jobs, machines=1, ahead=None, shop=None, **rules):
    """With `ahead` True or False, each job is a family with changeovers of its own."""
    random, names = Random(seed), [str(job) for job in range(jobs)]

    def stage(name):
        pairs = tuple((old, new, random.randint(1, 20) * UNIT) for old, new in permutations(names, 2))
        changeover = Changeover() if ahead is None else Changeover(0, pairs, ahead)
        return Stage(name, tuple(f"{name}{place}" for place in range(machines)), changeover, **rules)

    listed = [Job(name, tuple(random.randint(1, 30) * UNIT for _ in "abc"), family=name) for name in names]
    return opening(Shop(tuple(map(stage, "abc")), **(shop or {})), listed)


def quick_search(situation):
    work, start = work_of(situation), forecast(situation, placed_by(situation, Priorities()))
    methods = PlacingMethods(work, draft_of(work, start), work.times < 0, Cost(0, 0, 0, 0), start.makespan)
    return methods.quick(draft_of(work, start))


def score_and_figures(situation):
    score, draft = run_chains(quick_search(situation), Options(iterations=3_000), deadline=0)[0]
    return score, figures(situation, reference.forecast(situation, priorities_of(work_of(situation), draft)))


@pytest.mark.parametrize("rules", [{"buffer": 0}, {"max_wait": 0}, {"ahead": True}], ids=str)
@pytest.mark.parametrize("seed", range(2))
def test_a_line_gets_the_best_of_all_sequences(seed, rules):
    situation = situation_of(seed, 5, **rules)
    score, (_, _, makespan) = score_and_figures(situation)
    orders = permutations(state.job.id for state in situation.jobs)
    best = min(forecast(situation, placed_by(situation, Priorities(order))).makespan for order in orders)
    assert score * UNIT == makespan == best


CLOSING = {"objective": "flow-time", "closed": (Closure(50 * UNIT, 70 * UNIT, every=90 * UNIT),)}


@pytest.mark.parametrize(
    "rules",
    [
        {"shop": {"objective": "flow-time"}},
        {"shop": {"objective": "flow-time"}, "buffer": 0},
        {"shop": CLOSING, "machines": 2, "ahead": False, "transfer": 2 * UNIT},
        {"shop": CLOSING, "machines": 3, "ahead": False, "resumable": True},
        {"shop": CLOSING, "machines": 2, "ahead": True, "buffer": 0},
        {"shop": CLOSING, "machines": 2, "ahead": True},
        {"shop": {"objective": "flow-time"}, "machines": 2},
    ],
    ids=str,
)
def test_the_sequence_and_assignment_kernels_time_a_plan_as_the_agents_do(rules):
    """Each weighs each unit of time with 16."""
    (cost, makespan), figures_found = score_and_figures(situation_of(1, 20, **rules))
    assert (0, cost / 16 * UNIT**2, makespan * UNIT) == figures_found


@pytest.mark.parametrize(
    "rules",
    [
        {"buffer": 1},
        {"max_wait": UNIT},
        {"batch": 2 * UNIT},
        {"needs": ("Crane",), "shop": {"resources": (Resource("Crane"),)}},
    ],
    ids=str,
)
def test_no_special_kernel_stands_in_for_a_rule_that_it_does_not_list(rules):
    situation = situation_of(0, 5, **rules)
    assert quick_search(situation) is None
    assert not plain.is_exact(situation, work_of(situation).features, 1000 * UNIT)
