"""HIS's trials in vector lanes: a block of neighbouring positions at once, one in each lane.

A job's *row* is its place in `order`, where the new job comes last. Its *label* is its priority: 2 * row + 1, or for
the new job twice the position that the lane tries. Times are multiples of a power of two above every label, so
time + label is a *key*, and the next operation at a stage is that of the least key. The bit `done` lies above every
key: it marks a job that has started at this stage, and a machine that is down for good.

An operation is *settled* once it is known to be the same for all later positions. It is then not computed again.
Indices are cast to `uintp` in the hot loops, or Numba would test each for being negative.
"""

from typing import NamedTuple

from numba import uintp

from ...compiled import compiled_in_place, inlined
from ...lanes import LANES, Rows, Vector, everywhere, greater, lesser, load, look_up, spread, store, where
from ...work import Ints
from .lane_arrays import CAME_FROM, CHOOSY, FAMILY, FREE, JOB, LOAD, WINDOW, Hours, LaneWork, Space, Tables

_FAR = 12


class _Queue(NamedTuple):
    """A stage's `steps` unsettled operations, of which none lies before the row `front`.

    No makespan is below `bound`. Jobs that come from an unsettled operation arrive only after `quiet_until`, and in
    the last lane none has a label below `lowest_label`.
    """

    steps: int
    front: int
    bound: Vector
    quiet_until: int
    lowest_label: int


@inlined
def _line_up(work: LaneWork, space: Space, order: Ints, stage: int, first_row: int) -> _Queue:
    """Clear `done` in the rows that have an unsettled operation here."""
    keys, notes, new = space.keys, space.notes, len(order) - 1
    least, bound = spread(work.done, keys), spread(0, keys)
    steps, front, quiet_until, lowest_label = 0, new, work.done, work.done
    for row in range(new, max(first_row, 0) - 1, -1):
        job = uintp(order[row])
        time, end = work.times[stage, job], space.settled[stage, row]
        store(space.least_behind, row, least)
        if end:
            store(keys, row, end | work.done | (2 * row + 1))
            bound = greater(bound, end)
        elif time:
            key = (load(keys, row) & ~work.done) + work.transfers[stage]
            store(keys, row, key)
            bound = greater(bound, key + (time + work.tails[stage, job]))
            if row < new:
                least = lesser(least, key)
            before = notes[CAME_FROM, row]
            if before >= 0 and not space.settled[before, row]:
                quiet_until = min(quiet_until, space.settled_until[before])
                lowest_label = min(lowest_label, 2 * row + 1 if row < new else keys[new, LANES - 1] & work.labels)
            notes[LOAD, row], notes[CAME_FROM, row] = time, stage
            steps, front = steps + 1, row
    return _Queue(steps, front, bound, quiet_until, lowest_label)


@inlined
def _restore_machines(work: LaneWork, tables: Tables | None, space: Space, order: Ints, stage: int, front: int) -> None:
    """Put the stage's machines in the state in which the settled operations left them."""
    first, stop = work.first_machine[stage], work.first_machine[stage + 1]
    for place in range(stop - first):
        store(space.free, place, space.settled_machines[FREE, first + place])
    if tables is not None:
        for place in range(stop - first):
            store(space.family, place, space.settled_machines[FAMILY, first + place])
        for row in range(max(front, 0), len(order)):
            space.notes[JOB, row], space.notes[CHOOSY, row] = order[row], tables.choosy[stage, uintp(order[row])]


@inlined
def _first_free(work: LaneWork, tables: Tables, space: Space, stage: int, job: int) -> Vector:
    """When the first machine is free that can do the job, or with a job of -1, any machine."""
    first = work.first_machine[stage]
    free = spread(work.done, space.keys)
    for place in range(work.first_machine[stage + 1] - first):
        if job < 0 or tables.times[tables.row[first + place], job]:
            free = lesser(free, load(space.free, place))
    return free


@inlined
def _take_first(space: Space, places: int, end: Vector) -> None:
    """Identical machines stand sorted by when they are free. The first one is now free at `end`."""
    for place in range(1, places):
        other = load(space.free, place)
        store(space.free, place - 1, lesser(other, end))
        end = greater(other, end)
    store(space.free, places - 1, end)


@inlined
def _entry(space: Space, by_job: Rows, label: Vector, rows: tuple[int, int, int]) -> Vector:
    """The entry for each lane's job, which lies in `range(rows[0], rows[1])` or is the new one, in `rows[2]`.

    To blend those few rows is far quicker than to look up each lane's job.
    """
    entry = spread(by_job[uintp(space.notes[JOB, uintp(rows[2])])], space.keys)
    for window in range(rows[0], rows[1], WINDOW):
        for row in range(window, window + WINDOW):
            entry = where(label == 2 * row + 1, by_job[uintp(space.notes[JOB, uintp(row)])], entry)
    return entry


@inlined
def _changeover(tables: Tables, machine: int, old: Vector, new: Vector) -> Vector:
    table, kinds = tables.table[uintp(machine)], tables.changeovers.shape[1]
    if tables.has_pairs[uintp(table)]:
        time = look_up(tables.changeovers, table, lesser(old, kinds - 1) * kinds + lesser(new, kinds - 1))
    else:
        time = lesser(lesser(old, new), 1) * tables.changeovers[uintp(table), kinds - 1, kinds - 1]
    return where(old == new, 0, time)


@inlined
def _take_best(
    work: LaneWork, tables: Tables, space: Space, stage: int, key: Vector, closes: Vector, rows: tuple[int, int, int]
) -> tuple[Vector, Vector]:
    """Give the key's job the idle machine on which it ends first, ties by release time. Gives the end and the place."""
    first, stop = work.first_machine[stage], work.first_machine[stage + 1]
    start, label = key & ~work.labels, key & work.labels
    family = _entry(space, tables.job_family, label, rows)
    best_end = best_free = best = spread(work.done, space.keys)
    for place in range(stop - first):
        free, old = load(space.free, place), load(space.family, place)
        if everywhere(start < free):
            continue
        time = _entry(space, tables.times[uintp(tables.row[uintp(first + place)])], label, rows)
        end = start + time + _changeover(tables, first + place, old, family)
        end = where((start < free) | (time == 0) | (closes < end), work.done, end)
        better = (end < best_end) | ((end == best_end) & (free < best_free))
        best_end, best_free, best = lesser(end, best_end), where(better, free, best_free), where(better, place, best)
    for place in range(stop - first):
        store(space.free, place, greater(load(space.free, place), where(best == place, best_end, -work.done)))
        store(space.family, place, where((best == place) & (family >= 1), family, load(space.family, place)))
    return best_end, best


@inlined
def _fitting_key(
    work: LaneWork, tables: Tables, space: Space, stage: int, job: int, key: Vector, closes: Vector
) -> Vector:
    """The key of the job's earliest start on any machine where it ends by `closes`, or `done`."""
    first, label, least = work.first_machine[stage], key & work.labels, spread(work.done, space.keys)
    family = spread(tables.job_family[uintp(job)], space.keys)
    for place in range(work.first_machine[stage + 1] - first):
        time = tables.times[uintp(tables.row[uintp(first + place)]), uintp(job)]
        start = greater(key, load(space.free, place) | label)
        duration = _changeover(tables, first + place, load(space.family, place), family) + (time or work.done)
        least = lesser(least, where((start & ~work.labels) - 1 < closes - duration, start, work.done))
    return least


@inlined
def _start_key(
    work: LaneWork,
    tables: Tables | None,
    hours: Hours | None,
    space: Space,
    stage: int,
    row: int,
    key: Vector,
    limits: tuple[Vector, Vector, Vector],
) -> Vector:
    """The key of the job's earliest start, or `done` if it does not fit the window.

    `limits` are when the first machine is free, when the window closes, and the best key so far. The machines are
    looked at one by one only if the job might beat that key.
    """
    first_free, closes, best = limits
    if hours is None:
        if tables is not None and space.notes[CHOOSY, uintp(row)]:
            first_free = _first_free(work, tables, space, stage, space.notes[JOB, row])
        return greater(key, first_free | (key & work.labels))
    key = greater(key, first_free | (key & work.labels))
    key = where(key < (closes | work.labels) - space.notes[LOAD, uintp(row)], key, work.done)
    if tables is not None and not everywhere(key >= best):
        return _fitting_key(work, tables, space, stage, space.notes[JOB, uintp(row)], key, closes)
    return key


@inlined
def _struck_off(work: LaneWork, key: Vector, label: Vector, end: Vector) -> Vector:
    # A plain `where` would become a masked store, for which the next step's load has to wait.
    return greater(key, where((key & work.labels) == label, end | label | work.done, -work.done))


@inlined
def _strike_off(work: LaneWork, space: Space, front: int, read: int, label: Vector, end: Vector) -> int:
    """Mark each lane's job among the rows from `front` up to `read`. Gives the first that some lane has not started."""
    first_open = read
    for window in range(read - WINDOW, front - 1, -WINDOW):
        for offset in range(WINDOW - 1, -1, -1):
            key = _struck_off(work, load(space.keys, window + offset), label, end)
            store(space.keys, window + offset, key)
            first_open = first_open if everywhere(key >= work.done) else window + offset
    if read - front > _FAR:  # a job far behind may have held `least_behind` down, and have started now
        for row in range(read - 1, front, -1):
            store(space.least_behind, row - 1, lesser(load(space.least_behind, row), load(space.keys, row)))
    return first_open


@inlined
def _first_window(work: LaneWork, hours: Hours | None, space: Space, stage: int) -> tuple[Vector, Vector, Vector]:
    """In each lane the number of the window in which the first machine is free, its opening and its closing."""
    if hours is None:
        return spread(0, space.keys), spread(0, space.keys), spread(work.done, space.keys)
    number, first_free = hours.first[stage], work.done - 1
    for place in range(work.first_machine[stage + 1] - work.first_machine[stage]):
        first_free = min(first_free, space.free[place, 0])
    while hours.edges[1, number] <= first_free:
        number += 1
    keys = space.keys
    return spread(number, keys), spread(hours.edges[0, number], keys), spread(hours.edges[1, number], keys)


@inlined
def _run_stage(
    work: LaneWork, tables: Tables | None, hours: Hours | None, space: Space, stage: int, queue: _Queue, new: int
) -> Vector:
    """Start the queue's operations, one a step in each lane, and give their latest end.

    A step reads rows only until none behind them can have a lesser key in any lane. The new job's row is out of
    order, so it is held apart meanwhile. If nothing fits a lane's window, that lane goes on to its next, and the step
    is tried again.
    """
    keys, labels, front = space.keys, work.labels, queue.front
    places = work.first_machine[stage + 1] - work.first_machine[stage]
    latest, new_key = spread(0, keys), load(keys, new)
    for row in range(new, new + WINDOW):
        store(keys, row, work.done)
        store(space.least_behind, row, work.done)
    step, (window, opens, closes) = 0, _first_window(work, hours, space, stage)
    while step < queue.steps:
        first_free = load(space.free, 0) if tables is None else _first_free(work, tables, space, stage, -1)
        if hours is not None:
            first_free = greater(first_free, opens)
        best = _start_key(work, tables, hours, space, stage, new, new_key, (first_free, closes, closes))
        chosen = spread(space.notes[LOAD, uintp(new)], keys)
        read = front = min(front, new)
        while True:
            for _ in range(WINDOW):
                key = _start_key(work, tables, hours, space, stage, read, load(keys, read), (first_free, closes, best))
                best, chosen = lesser(key, best), where(key < best, space.notes[LOAD, uintp(read)], chosen)
                read += 1
            others = greater(load(space.least_behind, read - 1), first_free + 2 * read)
            if everywhere((best if hours is None else lesser(best, closes - 1)) < others):
                break
        if hours is not None and not everywhere(best < closes):
            window = where(best < closes, window, window + 1)
            opens, closes = look_up(hours.edges, 0, window), look_up(hours.edges, 1, window)
            continue
        if tables is None:
            end = (best & ~labels) + chosen
            _take_first(space, places, end)
        else:
            end, machine = _take_best(work, tables, space, stage, best, closes, (front, read, new))
            store(space.log, 3 * step + 2, machine)
        store(space.log, 3 * step, best)
        store(space.log, 3 * step + 1, end)
        front = _strike_off(work, space, front, read, best & labels, end)
        latest, new_key = greater(latest, end), _struck_off(work, new_key, best & labels, end)
        step += 1
    store(keys, new, new_key)
    return latest


@inlined
def _settle(work: LaneWork, tables: Tables | None, space: Space, order: Ints, stage: int, queue: _Queue) -> None:
    """Keep those steps of the last lane that every later position must repeat.

    In a later position the new job only ranks lower. So a step stands unless it starts the new job, or a job with an
    unsettled past could come first: by arriving in time, and either ranking higher or finding a machine idle.
    """
    first, stop, machines = work.first_machine[stage], work.first_machine[stage + 1], space.settled_machines
    for step in range(queue.steps):
        key, end = space.log[3 * step, LANES - 1], space.log[3 * step + 1, LANES - 1]
        start, label = key & ~work.labels, key & work.labels
        first_free = machines[FREE, first]
        if tables is not None:
            for machine in range(first + 1, stop):
                first_free = min(first_free, machines[FREE, machine])
        space.settled_until[stage] = max(space.settled_until[stage], first_free)
        if label % 2 == 0 or (start > queue.quiet_until and (start > first_free or label >= queue.lowest_label)):
            break
        space.settled_until[stage], space.settled[stage, label // 2] = start, end
        if tables is None:
            for machine in range(first + 1, stop):
                other = machines[FREE, uintp(machine)]
                machines[FREE, uintp(machine - 1)], end = min(other, end), max(other, end)
            machines[FREE, stop - 1] = end
        else:
            taken = first + space.log[3 * step + 2, LANES - 1]
            machines[FREE, taken] = end
            machines[FAMILY, taken] = tables.job_family[order[label // 2]] or machines[FAMILY, taken]


@inlined
def _run_block(
    work: LaneWork,
    tables: Tables | None,
    hours: Hours | None,
    space: Space,
    order: Ints,
    block: tuple[int, int],
    limit: int,
) -> Vector:
    """`block` is the first lane's position, and the first row that is not wholly settled.

    Gives the latest end of the rows from that one on, or a time from `limit` on if no lane can end before that.
    """
    keys, new, (position, first_row) = space.keys, len(order) - 1, block
    for row in range(max(first_row, 0), new + 1):
        store(keys, row, work.done + work.left[uintp(order[row])] + 2 * row + 1)
        space.notes[CAME_FROM, row] = -1
    for lane in range(LANES):
        keys[new, lane] = work.done + work.left[order[new]] + 2 * min(position + lane, new)
    latest = spread(0, keys)
    for stage in range(len(work.times)):
        queue = _line_up(work, space, order, stage, first_row)
        latest = greater(latest, queue.bound)
        if everywhere(latest >= limit):
            break
        _restore_machines(work, tables, space, order, stage, queue.front)
        latest = greater(latest, _run_stage(work, tables, hours, space, stage, queue, new))
        if position + LANES <= new:
            _settle(work, tables, space, order, stage, queue)
    return latest & ~work.labels


@inlined
def _settled_end(work: LaneWork, space: Space, order: Ints, row: int) -> int:
    """The job's end if all its operations are settled, or else -1. With none, it stays where it left."""
    end: int = work.left[order[row]]
    for stage in range(len(work.times)):
        if work.times[stage, order[row]] and not space.settled[stage, row]:
            return -1
        end = max(end, space.settled[stage, row])
    return end


@compiled_in_place
def run_trials(
    work: LaneWork,
    tables: Tables | None,
    hours: Hours | None,
    space: Space,
    order: Ints,
    positions: tuple[int, int, int],
    makespans: Ints,
    ends: Ints,
) -> None:
    """See `Trials.run`. Without `tables`, a stage's machines are identical, and `work.free` is sorted within it."""
    limit, first_row, ended = work.done, 0, 0
    for stage in range(len(work.times)):
        space.settled_until[stage] = 0
        for row in range(len(order)):
            space.settled[stage, row] = 0
    for machine in range(len(work.free)):
        space.settled_machines[FREE, machine] = work.free[machine]
        if tables is not None:
            space.settled_machines[FAMILY, machine] = tables.machine_family[machine]
    for row in range(len(order)):
        ended = max(ended, work.ended[order[row]])
    for position in range(positions[0], positions[1], positions[2]):
        while first_row < position:
            end = _settled_end(work, space, order, first_row)
            if end < 0:
                break
            store(space.keys, first_row, end)
            first_row, ended = first_row + 1, max(ended, end)
        latest = _run_block(work, tables, hours, space, order, (position, first_row), limit)
        store(space.log, 0, greater(latest, ended))
        for lane in range(min(LANES, positions[1] - position)):
            trial = position - positions[0] + lane
            makespans[trial] = space.log[0, lane]
            if len(ends):
                for row in range(len(order)):
                    ends[trial, row] = space.keys[row, lane] & ~(work.labels | work.done)
            else:
                limit = min(limit, space.log[0, lane])
