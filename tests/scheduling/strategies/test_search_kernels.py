"""Each kernel's own idea of a plan is what the plain reading of the rules makes of it."""

from random import Random

import numba
import numpy as np
import pytest
from hypothesis import assume, given, settings

from flowshop.scheduling import lanes
from flowshop.scheduling.strategies.search.budget import run_chains
from flowshop.scheduling.strategies.search.cost import Cost
from flowshop.scheduling.strategies.search.draft import draft_of, priorities_of
from flowshop.scheduling.strategies.search.general import GeneralSearch
from flowshop.scheduling.strategies.search.picking import BLOCK, pick
from flowshop.scheduling.work import work_of
from flowshop.shop.situation import Options, Priorities
from tests.support import reference
from tests.support.shops import situations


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


@settings(max_examples=200)
@given(situations(constraints=True, blocking=True))
def test_the_general_kernel_times_a_plan_as_the_agents_do(situation):
    work = work_of(situation)
    assume(work.times.any() and sum(state.expedited > 0 for state in situation.jobs) == 0)
    start = draft_of(work, reference.forecast(situation, Priorities(tuple(state.job.id for state in situation.jobs))))
    chain = GeneralSearch(work, start, np.zeros(work.times.shape, bool), Cost(0, 0, 0)).run
    for _, draft in run_chains(chain, Options(iterations=200), deadline=0):
        timed = draft_of(work, reference.forecast(situation, priorities_of(work, draft)))
        assert (timed.starts.tolist(), timed.machines.tolist()) == (draft.starts.tolist(), draft.machines.tolist())
