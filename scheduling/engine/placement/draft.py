"""A plan as arrays by stage and job, and the priorities under which the agents carry it out."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ....shop.features import Feature
from ....shop.situation import Plan, Priorities
from ....shop.ticks import NEVER
from ...work import Ints, Work

Mask: TypeAlias = NDArray[np.bool_]

ANY_MACHINE = -1
ANY_TIME = -1


class Draft(NamedTuple):
    """By stage and job, an unstarted operation's start and machine; NEVER and ANY_MACHINE where none is planned.

    The starts only rank the operations. Each begins as soon as its job and its machine allow, unless `earliest` is
    given and has a time other than ANY_TIME for it.
    """

    starts: Ints
    machines: Ints
    earliest: Ints | None = None

    @staticmethod
    def empty(work: Work) -> "Draft":
        return Draft(np.full_like(work.times, NEVER), np.full_like(work.times, ANY_MACHINE))

    def moved_from(self, old: "Draft") -> Mask:
        """The operations that the old plan expected on another machine or at another start."""
        moved: Mask = (old.starts < NEVER) & ((self.starts != old.starts) | (self.machines != old.machines))
        return moved


def needs_placement(features: Feature) -> bool:
    """Whether priorities alone might lead the agents past a longest wait, or into a full buffer that blocks a pin."""
    return Feature.MAX_WAITS in features or Feature.PINS | Feature.BUFFERS in features


def draft_of(work: Work, plan: Plan) -> Draft:
    """What the plan says about the operations that have still not started."""
    jobs, machines = work.job_numbers, work.machine_numbers
    known = [each for each in plan.operations if each.job in jobs]
    cells = np.array([each.stage for each in known], np.int64), np.array([jobs[each.job] for each in known], np.int64)
    draft = Draft.empty(work)
    draft.starts[cells] = [each.start for each in known]
    draft.machines[cells] = [machines[each.machine] for each in known]
    draft.starts[work.times == 0], draft.machines[work.times == 0] = NEVER, ANY_MACHINE
    return draft


def priorities_of(work: Work, draft: Draft) -> Priorities:
    """The sequence is by first start."""
    states = work.situation.jobs
    ids = [state.job.id for state in states]
    begun = [NEVER if state.started is None else state.started for state in states]
    sequence = np.lexsort((draft.starts.min(axis=0), begun))
    ranks = np.empty_like(draft.starts)
    np.put_along_axis(ranks, np.argsort(draft.starts, axis=1, kind="stable"), np.arange(len(ids)), axis=1)
    names = np.array([*work.situation.shop.stage_of, None], object)
    starts = {}
    if draft.earliest is not None and (is_given := draft.earliest != ANY_TIME).any():
        given = np.where(is_given, draft.earliest.astype(object), np.array(None))
        starts = dict(zip(ids, map(tuple, given.T.tolist()), strict=True))
    return Priorities(
        tuple(ids[job] for job in sequence.tolist()),
        dict(zip(ids, map(tuple, ranks.T.tolist()), strict=True)),
        dict(zip(ids, map(tuple, names[draft.machines].T.tolist()), strict=True)),
        starts,
    )
