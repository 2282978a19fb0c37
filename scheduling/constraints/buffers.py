"""Limited buffers: a job that finds no place in front of its next stage holds its machine."""

from typing import NamedTuple

import numpy as np

from ...shop.ticks import NEVER, Time
from ..compiled import inlined
from ..work import Ints, Work, Zeros

UNLIMITED = 1 << 40
NO_MACHINE = -1
_IN_A_PLACE = -2


class Buffers(NamedTuple):
    """`places[stage]` is how many jobs may wait for the stage off a machine.

    `on_machine[job]` is the machine that the job runs on or holds, or NO_MACHINE. `has_place[job]` says whether it
    takes up a place at present. A job that has not begun, or that was thrown back, has neither.
    """

    places: Ints
    on_machine: Ints
    has_place: Ints


class Occupancy(NamedTuple):
    """The buffers at one instant. A holder is a job that is bound for a limited buffer, and has no place there yet.

    By stage: `taken` counts the places in use, and the first `holder_count` of `holders` are (job, end).
    By job and the stage that it waits for: `waits_on` is the machine that it runs on or holds, _IN_A_PLACE or
    NO_MACHINE; `left_at` is when it left that machine, NEVER until then, and 0 if it was never a holder.
    `held[machine]` counts the machine's holders.
    """

    taken: Ints
    holder_count: Ints
    holders: Ints
    waits_on: Ints
    left_at: Ints
    held: Ints


@inlined
def hold(buffers: Buffers, occupancy: Occupancy, job: int, stage: int, machine: int, end: Time) -> None:
    """The job has started on a machine, and will wait for `stage` from `end` on."""
    if buffers.places[stage] < UNLIMITED:
        row = occupancy.holder_count[stage]
        occupancy.holders[stage, row, 0], occupancy.holders[stage, row, 1] = job, end
        occupancy.holder_count[stage] += 1
        occupancy.waits_on[job, stage], occupancy.left_at[job, stage] = machine, NEVER
        occupancy.held[machine] += 1


@inlined
def move_on(occupancy: Occupancy, free: Ints, job: int, stage: int, now: Time) -> None:
    """The job gives up its place, or the machine that it holds. That moves the machine's release time in `free`."""
    machine, occupancy.waits_on[job, stage] = occupancy.waits_on[job, stage], NO_MACHINE
    occupancy.taken[stage] -= machine == _IN_A_PLACE
    if machine >= 0:
        occupancy.held[machine] -= 1
        occupancy.left_at[job, stage], free[machine] = now, max(free[machine], now)
        occupancy.holder_count[stage] -= 1
        row, last = 0, occupancy.holder_count[stage]
        while occupancy.holders[stage, row, 0] != job:
            row += 1
        for column in range(2):
            occupancy.holders[stage, row, column] = occupancy.holders[stage, last, column]


@inlined
def fill_places(buffers: Buffers, occupancy: Occupancy, free: Ints, ranks: Ints, stage: int, now: Time) -> None:
    """Holders move into the free places by their end, ties by `ranks[job, stage]`."""
    while occupancy.taken[stage] < buffers.places[stage]:
        first, first_end = -1, now + 1
        for row in range(occupancy.holder_count[stage]):
            job, end = occupancy.holders[stage, row, 0], occupancy.holders[stage, row, 1]
            if end < first_end or (end == first_end and first >= 0 and ranks[job, stage] < ranks[first, stage]):
                first, first_end = job, end
        if first < 0:
            return
        move_on(occupancy, free, first, stage, now)
        occupancy.waits_on[first, stage] = _IN_A_PLACE
        occupancy.taken[stage] += 1


def occupancy_of(buffers: Buffers, work: Work, zeros: Zeros) -> Occupancy:
    """A running job may still wait as well, while its machine changes over ahead of it."""
    stages, jobs = work.times.shape
    hold_in_python = hold.py_func  # type: ignore[attr-defined]
    occupancy = Occupancy(
        zeros(stages),
        zeros(stages),
        zeros(stages, jobs, 2),
        zeros(jobs, stages),
        zeros(jobs, stages),
        zeros(len(work.free)),
    )
    occupancy.waits_on[:] = NO_MACHINE
    for job, state in enumerate(work.situation.jobs):
        if state.buffered:
            occupancy.waits_on[job, state.stage] = _IN_A_PLACE
            occupancy.taken[state.stage] += 1
        following = stages if state.cancelled else state.job.next_stage(state.stage + 1)
        for operation, stage in ((state.holding, state.stage), (state.operation, following)):
            if operation and stage < stages:
                hold_in_python(buffers, occupancy, job, stage, work.machine_numbers[operation.machine], operation.end)
    return occupancy


def buffers_of(work: Work) -> Buffers:
    situation = work.situation
    places = [UNLIMITED if stage.buffer is None else min(stage.buffer, UNLIMITED) for stage in situation.shop.stages]
    operations = (state.operation or state.holding for state in situation.jobs)
    return Buffers(
        np.array(places, np.int64),
        np.array([work.machine_numbers[each.machine] if each else NO_MACHINE for each in operations], np.int64),
        np.array([state.buffered for state in situation.jobs], np.int64),
    )
