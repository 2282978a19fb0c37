"""A plan as the searches hold it, and the priorities that make the agents carry it out."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ....shop.situation import Plan, Priorities
from ....shop.ticks import NEVER
from ...work import Ints, Work

Mask: TypeAlias = NDArray[np.bool_]

UNPINNED = -1


@dataclass(frozen=True)
class Draft:
    """By stage and job, an unstarted operation's start and machine; NEVER and UNPINNED where none is planned.

    The starts only rank the operations: each begins as soon as its job and its machine allow.
    """

    starts: Ints
    machines: Ints

    @staticmethod
    def empty(work: Work) -> "Draft":
        return Draft(np.full_like(work.times, NEVER), np.full_like(work.times, UNPINNED))

    def moved_from(self, old: "Draft") -> Mask:
        """The operations that the old plan expected on another machine or at another start."""
        moved: Mask = (old.starts < NEVER) & ((self.starts != old.starts) | (self.machines != old.machines))
        return moved


def draft_of(work: Work, plan: Plan) -> Draft:
    """What the plan says about the operations that have still not started."""
    jobs = {state.job.id: number for number, state in enumerate(work.situation.jobs)}
    machines = {name: number for number, name in enumerate(work.situation.shop.stage_of)}
    known = [each for each in plan.operations if each.job in jobs]
    cells = np.array([each.stage for each in known], np.int64), np.array([jobs[each.job] for each in known], np.int64)
    draft = Draft.empty(work)
    draft.starts[cells] = [each.start for each in known]
    draft.machines[cells] = [machines[each.machine] for each in known]
    draft.starts[work.times == 0], draft.machines[work.times == 0] = NEVER, UNPINNED
    return draft


def priorities_of(work: Work, draft: Draft) -> Priorities:
    """The sequence is by first start. An expedited job is never pinned: it would keep machines idle until it came."""
    states = work.situation.jobs
    ids = [state.job.id for state in states]
    begun = [NEVER if state.started is None else state.started for state in states]
    sequence = np.lexsort((draft.starts.min(axis=0), begun))
    ranks = np.argsort(np.argsort(draft.starts, axis=1, kind="stable"), axis=1)
    names = np.array([*work.situation.shop.stage_of, None], object)
    pins = names[np.where([state.expedited > 0 for state in states], UNPINNED, draft.machines)]
    return Priorities(
        tuple(ids[job] for job in sequence.tolist()),
        dict(zip(ids, map(tuple, ranks.T.tolist()), strict=True)),
        dict(zip(ids, map(tuple, pins.T.tolist()), strict=True)),
    )
