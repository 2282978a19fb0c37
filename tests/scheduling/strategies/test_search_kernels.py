"""Each kernel's own idea of a plan is what the plain reading of the rules makes of it."""

from random import Random

import numba
import numpy as np
import pytest

from flowshop.scheduling import lanes
from flowshop.scheduling.strategies.search.picking import BLOCK, pick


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
