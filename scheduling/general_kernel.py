"""The negotiation's outcome under every constraint, a stage at a time.

Jobs are handled by rank: `order[rank]` is the job. No later stage can hold up an earlier one, so each stage needs
only the times at which the jobs left the one before.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ..shop.ticks import NEVER
from .compiled import compiled
from .tables import Hours, Tables
from .work import Ints

ANY = -1
"""In place of a pin: any machine that has no pinned operation left."""
FIRST = -2
"""In place of a pin, for an expedited job: any machine at all."""

MACHINE, START, END, CHANGEOVER = range(4)
_FREE, _FAMILY, _WAKE, _OPENS, _CLOSES, _PINNED, _IDLE = range(7)


class Outset(NamedTuple):
    """The arrays of `Work` that have these names, and `pins[stage, job]`: a machine, ANY or FIRST."""

    times: Ints
    left: Ints
    ended: Ints
    free: Ints
    transfers: Ints
    pins: Ints


@compiled
def _first_ending_after(closed: Ints, low: int, high: int, at: int) -> int:
    while low < high:
        middle = (low + high) // 2
        if closed[middle, 1] <= at:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def _window(hours: Hours, machine: int, at: int) -> tuple[int, int]:
    """The first of `OpenHours.windows(at)`."""
    closed = hours.closed
    first, weekly, stop = hours.parts[machine, 0], hours.parts[machine, 1], hours.parts[machine, 2]
    while at < NEVER:
        index = _first_ending_after(closed, first, weekly, at)
        closes, opens = (closed[index, 0], closed[index, 1]) if index < weekly else (NEVER, NEVER)
        if weekly < stop:
            origin = at - at % hours.week
            index = _first_ending_after(closed, weekly, stop, at - origin)
            if index == stop:
                index, origin = weekly, origin + hours.week
            if origin + closed[index, 0] < closes:
                closes, opens = origin + closed[index, 0], origin + closed[index, 1]
        if closes > at:
            return at, closes
        at = opens
    return NEVER, NEVER


@compiled
def _end_with_pauses(hours: Hours, machine: int, at: int, work: int) -> int:
    while at < NEVER:
        opens, at = _window(hours, machine, at)
        if opens + work <= at:
            return opens + work
        work -= at - opens
    return NEVER


@compiled
def _next_pinned(outset: Outset, order: Ints, stage: int, machine: int, rank: int) -> int:
    """The first rank from `rank` on that is pinned to the machine, or the number of jobs."""
    while rank < len(order) and outset.pins[stage, order[rank]] != machine:
        rank += 1
    return rank


@compiled
def _sort_arrivals(arrivals: Ints, count: int, left: Ints) -> None:
    """A Shell sort by `left`: quick on ranks, which arrive nearly in order, and far quicker to compile than NumPy's."""
    gap = 1
    while gap < count // 40:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, count):
            rank = arrivals[index]
            while index >= gap and left[arrivals[index - gap]] > left[rank]:
                arrivals[index] = arrivals[index - gap]
                index -= gap
            arrivals[index] = rank
        gap //= 3


@compiled
def run_stage(
    outset: Outset, tables: Tables, hours: Hours, order: Ints, stage: int, left: Ints, operations: Ints
) -> None:
    """Fill `operations[rank]` for each job that starts here, and move its `left` on; a blocked job's goes to NEVER.

    `offers[place]` is the bit set of the arrived ranks that a machine is able to do, and `waiting` that of the ranks
    which have not started. No machine can start anything before its _WAKE, so only instants at which one wakes or a
    job arrives are visited, and a machine that has found nothing to do reads the queue again only when it reopens.
    """
    first, jobs, transfer = tables.first_machine[stage], len(order), outset.transfers[stage]
    places, words, unpaired = tables.first_machine[stage + 1] - first, jobs // 64 + 1, tables.changeovers.shape[1] - 1
    times, rows, pins, resumable = tables.times, tables.row, outset.pins, hours.resumable[stage]
    machines = np.zeros((places, 7), np.int64)
    offers = np.zeros((places + 1, words), np.int64)
    waiting = offers[places]
    for place in range(places):
        machines[place, _FREE] = outset.free[first + place]
        machines[place, _FAMILY] = tables.machine_family[first + place]
        machines[place, _WAKE] = NEVER
        machines[place, _PINNED] = _next_pinned(outset, order, stage, first + place, np.int64(0))
    arrivals = np.zeros(jobs, np.int64)
    count = 0
    for rank in range(jobs):
        operations[rank, END] = NEVER
        if outset.times[stage, order[rank]] and left[rank] < NEVER:
            arrivals[count] = rank
            count += 1
    _sort_arrivals(arrivals, count, left)

    arrived = lowest = 0
    while True:
        now = left[arrivals[arrived]] + transfer if arrived < count else NEVER
        for place in range(places):
            now = min(now, machines[place, _WAKE])
        if now >= NEVER:
            return
        while arrived < count and left[arrivals[arrived]] + transfer <= now:
            rank = arrivals[arrived]
            arrived += 1
            left[rank] = NEVER
            waiting[rank >> 6] |= 1 << (rank & 63)
            lowest = min(lowest, rank >> 6)
            job = order[rank]
            for place in range(places):
                time = times[rows[first + place], job]
                if time and (pins[stage, job] < 0 or pins[stage, job] == first + place):
                    offers[place, rank >> 6] |= 1 << (rank & 63)
                    if resumable or now + time <= machines[place, _CLOSES] or machines[place, _WAKE] == NEVER:
                        machines[place, _WAKE] = max(now, machines[place, _FREE])

        idle = 0
        for place in range(places):
            machines[place, _IDLE] = False
            if machines[place, _WAKE] <= now:
                if machines[place, _CLOSES] <= now:
                    machines[place, _OPENS], machines[place, _CLOSES] = _window(hours, first + place, now)
                machines[place, _IDLE] = machines[place, _OPENS] <= now
                machines[place, _WAKE] = NEVER if machines[place, _IDLE] else machines[place, _OPENS]
                idle += machines[place, _IDLE]

        while lowest < words - 1 and not waiting[lowest]:
            lowest += 1
        for word in range(lowest, words):
            if not idle:
                break
            asking = 0
            for place in range(places):
                asking |= offers[place, word] * machines[place, _IDLE]
            asking &= waiting[word]
            while asking and idle:
                bit = asking & -asking
                asking ^= bit
                rank = word * 64 + trailing_zeros(bit)
                job = order[rank]
                family = tables.job_family[job]
                best, best_end, best_changeover = -1, NEVER, 0
                for place in range(places):
                    if not (machines[place, _IDLE] and offers[place, word] & bit):
                        continue
                    if pins[stage, job] != FIRST and machines[place, _PINNED] != (
                        jobs if pins[stage, job] < 0 else rank
                    ):
                        continue
                    old = machines[place, _FAMILY]
                    changeover = tables.changeovers[stage, min(old, unpaired), min(family, unpaired)] * (old != family)
                    work = changeover + times[rows[first + place], job]
                    end = now + work
                    if end > machines[place, _CLOSES]:
                        if not resumable:
                            if work <= hours.longest_shift[first + place]:
                                machines[place, _WAKE] = machines[place, _CLOSES]
                            continue
                        end = _end_with_pauses(hours, first + place, now, work)
                    if (
                        best < 0
                        or end < best_end
                        or (end == best_end and machines[place, _FREE] < machines[best, _FREE])
                    ):
                        best, best_end, best_changeover = place, end, changeover
                if best < 0:
                    continue
                waiting[word] ^= bit
                idle -= 1
                machines[best, _IDLE] = False
                left[rank] = machines[best, _FREE] = machines[best, _WAKE] = best_end
                if family:
                    machines[best, _FAMILY] = family
                if pins[stage, job] >= 0:
                    machines[best, _PINNED] = _next_pinned(outset, order, stage, first + best, rank + 1)
                operations[rank, MACHINE], operations[rank, CHANGEOVER] = first + best, best_changeover
                operations[rank, START], operations[rank, END] = now, best_end


@compiled
def run_trials(
    outset: Outset,
    tables: Tables,
    hours: Hours,
    tails: Ints,
    order: Ints,
    low: int,
    limit: int,
    ends: Ints,
) -> None:
    """Try the last job of `order` at positions from `low` on, and fill a row of `ends` for each, in that order.

    If `limit` is not NEVER, only the least makespan matters: a trial that cannot end before the limit, or before an
    earlier trial, is given up, and its row holds NEVER.
    """
    jobs = len(order)
    trial, left, slots = np.zeros(jobs, np.int64), np.zeros(jobs, np.int64), np.zeros(jobs, np.int64)
    operations = np.zeros((jobs, 4), np.int64)
    for row in range(len(ends)):
        for rank in range(jobs):
            slots[rank] = jobs - 1 if rank == low + row else rank - (rank > low + row)
            trial[rank] = order[slots[rank]]
            left[rank] = outset.left[trial[rank]]
            ends[row, slots[rank]] = outset.ended[trial[rank]]
        bound = 0
        for stage in range(len(tails)):
            run_stage(outset, tables, hours, trial, stage, left, operations)
            for rank in range(jobs):
                if operations[rank, END] < NEVER:
                    ends[row, slots[rank]] = operations[rank, END]
                    bound = max(bound, operations[rank, END] + tails[stage, trial[rank]])
            if bound >= limit:
                ends[row, 0] = NEVER
                break
        if limit < NEVER:
            limit = min(limit, bound)
