"""What carries over from the plan in force."""

import numpy as np

from ....shop.model import time_on
from ....shop.situation import Priorities
from ....shop.ticks import NEVER, Time
from ...work import Work
from .draft import UNPINNED, Draft, Mask, priorities_of


def continued(work: Work) -> Priorities:
    """The priorities in force, with new jobs last, and without the pins that can no longer be met."""
    situation = work.situation
    old, ids = situation.plan.priorities, tuple(state.job.id for state in situation.jobs)
    last = (1 + max(map(max, old.ranks.values()), default=0),) * len(work.times)
    ranks = {job: old.ranks.get(job, last) for job in ids} if old.ranks else {}
    numbers = {name: number for number, name in enumerate(situation.shop.stage_of)}
    machines = {
        state.job.id: tuple(
            pin if pin and _can_keep(work, stage, job, numbers[pin]) else None
            for stage, pin in enumerate(old.machines[state.job.id])
        )
        for job, state in enumerate(situation.jobs)
        if state.job.id in old.machines
    }
    return Priorities(ids, ranks, machines)


def frozen_within(work: Work, old: Draft, freeze: Time) -> Mask:
    """The operations that were to start within `freeze` of now, on a machine that is up and can still do them."""
    situation = work.situation
    frozen: Mask = (old.starts < situation.now + freeze) & (freeze > 0)
    for stage, job in np.argwhere(frozen).tolist():
        machine = int(old.machines[stage, job])
        frozen[stage, job] = situation.machines[machine].down_until is None and _can_keep(work, stage, job, machine)
    return frozen


def holding(work: Work, old: Draft, frozen: Mask) -> Priorities:
    """The old order at every stage, but with the frozen operations first, and only those on their old machines."""
    starts = np.where(frozen, old.starts - NEVER, old.starts)
    return priorities_of(work, Draft(starts, np.where(frozen, old.machines, UNPINNED)))


def keeps(work: Work, new: Draft, old: Draft, frozen: Mask) -> bool:
    """Whether each machine begins with its frozen operations, in their old order. Expedited jobs may cut in."""
    if (new.machines != old.machines)[frozen].any():
        return False
    ordinary = np.array([not state.expedited for state in work.situation.jobs])
    for stage in np.flatnonzero(frozen.any(axis=1)):
        turns = np.where(frozen[stage], old.starts[stage], NEVER)[ordinary]
        machines = new.machines[stage, ordinary]
        by_start = np.lexsort((new.starts[stage, ordinary], machines))
        if ((np.diff(turns[by_start]) < 0) & (np.diff(machines[by_start]) == 0)).any():
            return False
    return True


def _can_keep(work: Work, stage: int, job: int, machine: int) -> bool:
    """A pin that can never be met would keep its machine waiting for ever."""
    situation = work.situation
    state, name = situation.jobs[job], situation.machines[machine].name
    if state.expedited or not work.sure_times[stage, job] or work.free[machine] >= NEVER:
        return False
    time, its_stage = time_on(state.job.times[stage], name), situation.shop.stages[stage]
    longest = time + its_stage.changeover.longest_to(state.job.family)
    return time > 0 and (its_stage.resumable or longest <= situation.shop.hours[name].longest_shift)
