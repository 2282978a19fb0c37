"""Priorities as arrays. Jobs are numbered as they stand in the situation."""

from itertools import chain

import numpy as np

from ..shop.situation import Priorities, Situation
from ..shop.ticks import NEVER
from .work import Ints


def ranks_of(situation: Situation, priorities: Priorities) -> Ints:
    """By job and stage, the lowest first. A job that the priorities do not know comes last."""
    states, stages = situation.jobs, len(situation.shop.stages)
    if priorities.ranks:
        last = (NEVER + 1,) * stages
        return np.array([priorities.ranks.get(state.job.id, last) for state in states], np.int64).reshape(-1, stages)
    places = {job: place for place, job in enumerate(priorities.sequence)}
    in_sequence = np.array([places.get(state.job.id, len(places)) for state in states], np.int64)
    return np.broadcast_to(in_sequence[:, None], (len(states), stages))


def orders_of(situation: Situation, priorities: Priorities) -> Ints:
    """For each stage, the jobs from the highest priority to the lowest."""
    indices = np.array([state.index for state in situation.jobs], np.int64)
    urgency = np.array([-state.expedited for state in situation.jobs], np.int64)
    ranks = ranks_of(situation, priorities).T
    if not priorities.ranks:
        return np.tile(np.lexsort((indices, ranks[0], urgency)), (len(ranks), 1))
    return np.array([np.lexsort((indices, at_stage, urgency)) for at_stage in ranks], np.int64)


def gives_directions(priorities: Priorities) -> bool:
    """Whether the priorities name a machine or a start for any operation."""
    rows = chain(priorities.machines.values(), priorities.starts.values())
    return any(entry is not None for entry in chain.from_iterable(rows))
