"""Kernels that place many jobs in one call: a whole order, and the trials of `his`."""

import numpy as np

from ....shop.ticks import NEVER
from ...compiled import compiled_in_place, expect_short_loops
from ...references import by_reference
from ...work import Ints
from .kernel import end_so_far, lift, place
from .slots import Rules
from .timetable import Timetable


@compiled_in_place
def place_legs(all_rules: Rules, space: Timetable, height: int, legs: Ints) -> float:
    """Keep so many operations, and place the legs after them. Return the sum of the overdue times."""
    expect_short_loops()
    rules, timetable = by_reference(all_rules), by_reference(space)
    lift(rules, timetable, height)
    overdue = np.float64(0)
    for index in range(len(legs)):
        overdue += place(rules, timetable, legs[index, 0], legs[index, 1])
    return float(overdue)


@compiled_in_place
def run_trials(
    all_rules: Rules, space: Timetable, order: Ints, positions: tuple[int, int, int], makespans: Ints, ends: Ints
) -> None:
    """Try the last job of `order` at each of `range(*positions)`, and leave the timetable as it was.

    `makespans[trial]` is filled, where a trial's number is its position less the first, and `ends[trial, place in
    order]` too if `ends` has rows. If it has none, a makespan may be too low where it is no lower than an earlier one.
    """
    expect_short_loops()
    rules, timetable = by_reference(all_rules), by_reference(space)
    jobs, stages = len(order), len(rules.routes.transfers)
    bottom = shared_height = timetable.stack[0]
    shared, shared_makespan, shortest = 0, 0, NEVER
    for position in range(positions[0], positions[1], positions[2]):
        trial, makespan = position - positions[0], shared_makespan
        for rank in range(shared, jobs):
            if rank == position:
                shared, shared_height, shared_makespan = rank, timetable.stack[0], makespan
            elif rank > position and makespan >= shortest and not len(ends):
                break
            index = jobs - 1 if rank == position else rank - (rank > position)
            job = order[index]
            place(rules, timetable, job, stages)
            end = end_so_far(rules, timetable, job)
            makespan = max(makespan, end)
            if len(ends):
                for later in range(trial, positions[1] - positions[0] if rank < position else trial + 1):
                    ends[later, index] = end
        makespans[trial], shortest = makespan, min(shortest, makespan)
        lift(rules, timetable, shared_height)
    lift(rules, timetable, bottom)
