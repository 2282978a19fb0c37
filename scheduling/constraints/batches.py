"""Batch machines: jobs of one family start and end together."""

from typing import NamedTuple

import numpy as np

from ..compiled import inlined
from ..work import Ints, Work


class Batches(NamedTuple):
    """`capacity[stage]` is the sum of sizes that a machine takes together, or 0 if it takes one job at a time.

    `size` and `family` are by job. Jobs without a family count as one family here.
    """

    capacity: Ints
    size: Ints
    family: Ints


@inlined
def may_join(batches: Batches, stage: int, leader: int, load: int, job: int) -> bool:
    """Whether the job may go in with `leader`, in a batch whose sizes add up to `load` so far."""
    fits: bool = batches.family[job] == batches.family[leader] and load + batches.size[job] <= batches.capacity[stage]
    return fits


def batches_of(work: Work) -> Batches:
    situation = work.situation
    numbers: dict[str | None, int] = {None: 0}
    return Batches(
        np.array([stage.batch or 0 for stage in situation.shop.stages], np.int64),
        np.array([state.job.size for state in situation.jobs], np.int64),
        np.array([numbers.setdefault(state.job.family, len(numbers)) for state in situation.jobs], np.int64),
    )
