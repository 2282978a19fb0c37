"""The negotiation's outcome under every constraint, a stage at a time.

Jobs are handled by rank. No later stage can hold up an earlier one, so each stage needs
only the times at which the jobs left the one before.
"""

from typing import NamedTuple

import numpy as np
from numba import intp, uintp
from numba.cpython.unsafe.numbers import trailing_zeros

from ..shop.ticks import NEVER
from .compiled import compiled_in_place, inlined
from .tables import Hours, Tables
from .work import Ints

ANY = -1
"""In place of a pin: any machine that has no pinned operation left."""
FIRST = -2
"""In place of a pin, for an expedited job: any machine at all."""

MACHINE, START, END, CHANGEOVER = range(4)
_FREE, _FAMILY, _WAKE, _OPENS, _CLOSES, _PINNED, _IDLE = range(7)


class Outset(NamedTuple):
    """The arrays of `Work` that have these names, and `pins[stage, job]`: a machine, ANY or FIRST.

    Where nothing is pinned, `pins` may have no rows.
    """

    times: Ints
    left: Ints
    ended: Ints
    free: Ints
    transfers: Ints
    pins: Ints


class Space(NamedTuple):
    """One thread's working memory.

    By rank: `order` is the job, `left` when it left the stage before, and `operations` its MACHINE, START, END and
    CHANGEOVER at the current stage. `arrivals` are ranks by that time. By place in the current stage: `machines` has
    the numbers from _FREE to _IDLE, and `offers` the bit set of arrived ranks that the machine is able to do.
    `waiting` is the bit set of arrived ranks that have not started.
    """

    order: Ints
    left: Ints
    operations: Ints
    arrivals: Ints
    machines: Ints
    offers: Ints
    waiting: Ints


def space_for(jobs: int, machines: int) -> Space:
    words = jobs // 64 + 1
    shapes = (jobs, jobs, (jobs, 4), jobs, (machines, _IDLE + 1), (machines, words), words)
    return Space(*(np.zeros(shape, np.int64) for shape in shapes))


@inlined
def _first_ending_after(closed: Ints, low: int, high: int, at: int) -> int:
    while low < high:
        middle = (low + high) // 2
        if closed[middle, 1] <= at:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def window(hours: Hours, machine: int, at: int) -> tuple[int, int]:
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


@inlined
def end_with_pauses(hours: Hours, machine: int, at: int, work: int) -> int:
    while at < NEVER:
        opens, at = window(hours, machine, at)
        if opens + work <= at:
            return opens + work
        work -= at - opens
    return NEVER


@inlined
def _next_pinned(outset: Outset, space: Space, jobs: int, stage: int, machine: int, after: int) -> int:
    """The next rank that is pinned to the machine, or ANY."""
    if len(outset.pins):
        for rank in range(after + 1, jobs):
            if outset.pins[stage, space.order[rank]] == machine:
                return rank
    return ANY


@inlined
def _line_up(outset: Outset, space: Space, jobs: int, stage: int) -> int:
    """Fill `arrivals`, and count them. A Shell sort is quick on ranks, which arrive nearly in order."""
    arrivals, left = space.arrivals, space.left
    count = 0
    for rank in range(jobs):
        space.operations[rank, END] = NEVER
        arrivals[uintp(count)] = rank
        count += outset.times[stage, uintp(space.order[rank])] > 0 and left[rank] < NEVER
    gap = 1
    while gap < count // 100:
        gap = 3 * gap + 1
    while gap > 0:
        for unsorted in range(gap, count):
            index, rank = unsorted, arrivals[unsorted]
            while index >= gap and left[uintp(arrivals[uintp(index - gap)])] > left[uintp(rank)]:
                arrivals[uintp(index)] = arrivals[uintp(index - gap)]
                index -= gap
            arrivals[uintp(index)] = rank
        gap //= 3
    return count


@inlined
def _arrive(outset: Outset, tables: Tables, hours: Hours, space: Space, stage: int, rank: int, now: int) -> None:
    """Queue a job, and wake the machines that might start it sooner than anything else."""
    machines, first, job = space.machines, tables.first_machine[stage], uintp(space.order[rank])
    word, bit = uintp(rank >> 6), 1 << (rank & 63)
    pin = outset.pins[stage, job] if len(outset.pins) else ANY
    space.left[rank] = NEVER
    space.waiting[word] |= bit
    for place in range(tables.first_machine[stage + 1] - first):
        time = tables.times[uintp(tables.row[uintp(first + place)]), job]
        if time and (pin < 0 or pin == first + place):
            space.offers[place, word] |= bit
            if hours.resumable[stage] or now + time <= machines[place, _CLOSES] or machines[place, _WAKE] == NEVER:
                machines[place, _WAKE] = max(now, machines[place, _FREE])


@inlined
def _wake_up(hours: Hours, machines: Ints, first: int, places: int, now: int) -> int:
    """Mark and count the machines that are awake and open. They sleep for good unless a job gives them a reason."""
    idle = 0
    for place in range(places):
        machines[place, _IDLE] = False
        if machines[place, _WAKE] <= now:
            if machines[place, _CLOSES] <= now:
                machines[place, _OPENS], machines[place, _CLOSES] = window(hours, first + place, now)
            machines[place, _IDLE] = machines[place, _OPENS] <= now
            machines[place, _WAKE] = NEVER if machines[place, _IDLE] else machines[place, _OPENS]
            idle += machines[place, _IDLE]
    return idle


@inlined
def _ask(
    outset: Outset, tables: Tables, hours: Hours, space: Space, jobs: int, stage: int, rank: int, now: int
) -> bool:
    """Start the job on the idle machine where it ends first, if any can start it now."""
    machines, first, job = space.machines, tables.first_machine[stage], uintp(space.order[rank])
    pin = outset.pins[stage, job] if len(outset.pins) else ANY
    family, unpaired = tables.job_family[job], tables.changeovers.shape[1] - 1
    best, best_end, best_free, best_changeover = -1, NEVER, NEVER, 0
    for place in range(tables.first_machine[stage + 1] - first):
        if not machines[place, _IDLE] & (space.offers[place, uintp(rank >> 6)] >> (rank & 63)):
            continue
        if pin != FIRST and machines[place, _PINNED] != (ANY if pin == ANY else rank):
            continue
        old, free = machines[place, _FAMILY], machines[place, _FREE]
        changeover = tables.changeovers[stage, uintp(min(old, unpaired)), uintp(min(family, unpaired))] * (
            old != family
        )
        work = changeover + tables.times[uintp(tables.row[uintp(first + place)]), job]
        end = now + work
        if end > machines[place, _CLOSES]:
            if not hours.resumable[stage]:
                if work <= hours.longest_shift[uintp(first + place)]:
                    machines[place, _WAKE] = machines[place, _CLOSES]
                continue
            end = end_with_pauses(hours, first + place, now, work)
        if end < best_end or (end == best_end and free < best_free):
            best, best_end, best_free, best_changeover = place, end, free, changeover
    if best < 0:
        return False
    space.left[rank] = machines[best, _FREE] = machines[best, _WAKE] = best_end
    machines[best, _IDLE], machines[best, _FAMILY] = False, family or machines[best, _FAMILY]
    if pin >= 0:
        machines[best, _PINNED] = _next_pinned(outset, space, jobs, stage, first + best, rank)
    space.operations[rank, MACHINE], space.operations[rank, CHANGEOVER] = first + best, best_changeover
    space.operations[rank, START], space.operations[rank, END] = now, best_end
    return True


@compiled_in_place
def run_stage(outset: Outset, tables: Tables, hours: Hours, space: Space, jobs: int, stage: int) -> None:
    """Fill `operations` for each job that starts here, and move its `left` on; a blocked job's goes to NEVER.

    No machine can start anything before its _WAKE, so only instants at which one wakes or a job arrives are visited,
    and a machine that has found nothing that fits reads the queue again only when it reopens.
    """
    machines, waiting, transfer = space.machines, space.waiting, outset.transfers[stage]
    first, words = tables.first_machine[stage], jobs // 64 + 1
    places = tables.first_machine[stage + 1] - first
    for place in range(places):
        machines[place, _FREE], machines[place, _WAKE], machines[place, _CLOSES] = outset.free[first + place], NEVER, 0
        machines[place, _FAMILY] = tables.machine_family[first + place]
        machines[place, _PINNED] = _next_pinned(outset, space, jobs, stage, first + place, intp(-1))
        for word in range(words):
            waiting[word] = space.offers[place, word] = 0
    count, arrived, lowest = _line_up(outset, space, jobs, stage), 0, 0
    while True:
        now = intp(NEVER)
        for place in range(places):
            now = min(now, machines[place, _WAKE])
        while arrived < count:
            rank = space.arrivals[uintp(arrived)]
            ready = space.left[uintp(rank)] + transfer
            if ready > now:
                break
            _arrive(outset, tables, hours, space, stage, rank, ready)
            arrived, lowest = arrived + 1, min(lowest, rank >> 6)
            for place in range(places):
                now = min(now, machines[place, _WAKE])
        if now >= NEVER:
            return
        idle = _wake_up(hours, machines, first, places, now)
        while lowest < words - 1 and not waiting[uintp(lowest)]:
            lowest += 1
        word = max(lowest, 0)
        while idle and word < words:
            asking = 0
            for place in range(places):
                asking |= space.offers[place, word] & waiting[word] & -machines[place, _IDLE]
            while asking and idle:
                bit = asking & -asking
                asking ^= bit
                if _ask(outset, tables, hours, space, jobs, stage, word * 64 + trailing_zeros(bit), now):
                    waiting[word] ^= bit
                    idle -= 1
            word += 1


@compiled_in_place
def run_trials(
    outset: Outset,
    tables: Tables,
    hours: Hours,
    tails: Ints,
    space: Space,
    order: Ints,
    positions: tuple[int, int, int],
    makespans: Ints,
    ends: Ints,
) -> None:
    """Try the last job of `order` at each of `range(*positions)`, and fill `makespans[trial]`.

    A trial's number is its position less the first.

    If `ends` has rows, `ends[trial, place in order]` is filled too. If it has none, a makespan may be too low where
    it is no lower than that of an earlier position. `tails` must count only work that cannot be blocked.
    """
    jobs, limit = len(order), NEVER
    for position in range(positions[0], positions[1], positions[2]):
        bound, trial = 0, position - positions[0]
        for place in range(jobs):
            rank = position if place == jobs - 1 else place + (place >= position)
            space.order[rank], space.left[rank] = order[place], outset.left[order[place]]
            bound = max(bound, outset.ended[order[place]])
            if len(ends):
                ends[trial, place] = outset.ended[order[place]]
        for stage in range(len(tails)):
            if bound >= limit:
                break
            run_stage(outset, tables, hours, space, jobs, stage)
            for rank in range(jobs):
                end = space.operations[rank, END]
                if end < NEVER:
                    bound = max(bound, end + tails[stage, uintp(space.order[rank])])
                    if len(ends):
                        ends[trial, jobs - 1 if rank == position else rank - (rank > position)] = end
        makespans[trial] = bound
        if not len(ends):
            limit = min(limit, bound)
