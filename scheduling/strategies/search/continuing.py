"""What carries over from the plan in force."""

import numpy as np

from ....shop.features import Feature
from ....shop.situation import Priorities
from ....shop.ticks import NEVER, Time
from ...engine.placement.draft import ANY_MACHINE, Draft, Mask, priorities_of
from ...work import Work


def continued(work: Work) -> Priorities:
    """The priorities in force, with new jobs last, and without the named machines that can no longer be kept."""
    situation = work.situation
    old, ids = situation.plan.priorities, tuple(state.job.id for state in situation.jobs)
    last = (1 + max(map(max, old.ranks.values()), default=0),) * len(work.times)
    ranks = {job: old.ranks.get(job, last) for job in ids} if old.ranks else {}
    machines = {
        state.job.id: tuple(
            name if name and _can_keep(work, stage, job, work.machine_numbers[name]) else None
            for stage, name in enumerate(old.machines[state.job.id])
        )
        for job, state in enumerate(situation.jobs)
        if state.job.id in old.machines
    }
    ordinary = (state.job.id for state in situation.jobs if not state.expedited)
    return Priorities(ids, ranks, machines, {job: old.starts[job] for job in ordinary if job in old.starts})


def frozen_within(work: Work, old: Draft, freeze: Time) -> Mask:
    """The operations that were to start within `freeze` of now, on a machine that is up and can still do them."""
    situation = work.situation
    frozen: Mask = (old.starts < situation.now + freeze) & (freeze > 0)
    for stage, job in np.argwhere(frozen).tolist():
        machine = int(old.machines[stage, job])
        frozen[stage, job] = situation.machines[machine].down_until is None and _can_keep(work, stage, job, machine)
    pinned = (work.job_numbers[job] for jobs in situation.pins.values() for job in jobs if job in work.job_numbers)
    frozen[:, list(pinned)] = False
    return frozen


def ahead_of_expedited(work: Work, draft: Draft) -> Mask:
    """The expedited operations, all that start no later at their stages, and all that these wait for.

    The draft must come from the agents' negotiation, in which an expedited job goes first. While this much of it stays
    as it is, no search can hold such a job up. Where there is a longest wait, placement puts it first instead.
    """
    is_planned = draft.starts < NEVER
    if work.features & (Feature.EXPEDITED | Feature.MAX_WAITS) != Feature.EXPEDITED:
        return np.zeros_like(is_planned)
    is_needed = np.array([state.expedited > 0 for state in work.situation.jobs])
    ahead = np.zeros_like(is_planned)
    for stage in reversed(range(len(ahead))):
        ahead[stage] = draft.starts[stage] <= draft.starts[stage, is_needed & is_planned[stage]].max(initial=-1)
        is_needed |= ahead[stage]
    return ahead


def holding(work: Work, old: Draft, frozen: Mask) -> Priorities:
    """The old order at every stage, but with the frozen operations first, and only those on their old machines."""
    starts = np.where(frozen, old.starts - NEVER, old.starts)
    return priorities_of(work, Draft(starts, np.where(frozen, old.machines, ANY_MACHINE)))


def keeps(work: Work, new: Draft, old: Draft, frozen: Mask) -> bool:
    """Whether each machine begins with its frozen operations, in order. Expedited and pinned jobs may cut in."""
    if not frozen.any():
        return True
    if (new.machines != old.machines)[frozen].any():
        return False
    pinned = {job for jobs in work.situation.pins.values() for job in jobs}
    ordinary = np.array([not state.expedited and state.job.id not in pinned for state in work.situation.jobs])
    for stage in np.flatnonzero(frozen.any(axis=1)):
        turns = np.where(frozen[stage], old.starts[stage], NEVER)[ordinary]
        machines = new.machines[stage, ordinary]
        by_start = np.lexsort((turns, new.starts[stage, ordinary], machines))
        if ((np.diff(turns[by_start]) < 0) & (np.diff(machines[by_start]) == 0)).any():
            return False
    return True


def _can_keep(work: Work, stage: int, job: int, machine: int) -> bool:
    """An operation that can never start there would keep its machine waiting for ever."""
    situation = work.situation
    state, name = situation.jobs[job], situation.machines[machine].name
    if state.expedited or not work.sure_times[stage, job] or work.free[machine] >= NEVER:
        return False
    column, times = work.machine_times
    time, shop = int(times[job, column[machine]]), situation.shop
    longest = time + shop.changeover_of(name).longest_to(state.job.family)
    return time > 0 and (shop.stages[stage].resumable or longest <= shop.hours[name].longest_shift)
