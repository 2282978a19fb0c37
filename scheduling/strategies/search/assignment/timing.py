"""Put a job through the shop behind those before it, on the machines that are chosen for it."""

from typing import NamedTuple

import numpy as np
from numba import intp, uintp

from ....compiled import inlined
from ....work import Ints
from ..scaled_arrays import LATEST, Floats, Routes, SequenceShop, Small

FREE, FAMILY, SPAN, FIELDS = range(4)
"""What a state says of each machine: when it is free, its family, and its next closed span."""
SKIPPED, UNDECIDED = -1, -2
"""In place of an option: the job has no work at the stage, or takes the best machine when it is next timed."""


class Workspace(NamedTuple):
    """A chain's arrays.

    `chosen[job, stage]` is a row of `Routes.options`. `trial` is `sequence` with a change, and `saved` has the
    choices of the two jobs that the change may alter. `states[position]` is the machines' state before that position;
    the row after the last is for the trial. By position, `ends` has the job's end, `loads` its work at the machines'
    prices, and `at_stake` what a delay costs the jobs from there on, for each unit of time. `scores` are the best cost
    and makespan. `marks` say where the sweep stands, and up to where `states` hold.
    """

    sequence: Ints
    chosen: Small
    trial: Ints
    saved: Small
    states: Small
    ends: Ints
    loads: Ints
    at_stake: Floats
    best_sequence: Ints
    best_chosen: Small
    scores: Floats
    marks: Ints
    random: Ints


@inlined
def _timed(
    routes: Routes, states: Small, row: int, option: int, stage: int, family: int, ready: int
) -> tuple[int, int, int]:
    """An operation's end, its work with the changeover, and the machine's next closed span."""
    machine, work = uintp(routes.options[uintp(option), 0]), intp(routes.options[uintp(option), 1])
    free = intp(states[uintp(row), machine, FREE])
    if family and routes.first_row[machine] >= 0:
        old, table_row = states[uintp(row), machine, FAMILY], routes.first_row[machine] + min(family, routes.unpaired)
        changeover = routes.changeovers[uintp(table_row), uintp(min(old, routes.unpaired))] * (old != family)
        work, ready = work + changeover, ready - changeover * routes.is_ahead[machine]
    start, span = max(free, ready), intp(states[uintp(row), machine, SPAN])
    end = start + work
    while end > routes.closed[uintp(span), 0] and routes.closed[uintp(span), 0] < LATEST:
        closes, opens = routes.closed[uintp(span), 0], routes.closed[uintp(span), 1]
        if start < opens:
            end += opens - (max(start, closes) if routes.resumable[uintp(stage)] else start)
            start = intp(opens)
        span += 1
    return end, work, span


@inlined
def put_through(
    shop: SequenceShop, routes: Routes, space: Workspace, row: int, job: int, thrift: int
) -> tuple[int, int]:
    """Add the job to the state in this row, and return its end and its load.

    Where it is UNDECIDED, it takes the machine for which its end, plus `thrift` quarters of its work there, is least.
    """
    states, stages, family = space.states, len(routes.transfers), intp(routes.job_family[uintp(job)])
    end, load = intp(shop.left[uintp(job)]), 0
    for stage in range(stages):
        option, ready = intp(space.chosen[uintp(job), uintp(stage)]), end + routes.transfers[uintp(stage)]
        if option == SKIPPED:
            continue
        if option == UNDECIDED:
            least = np.inf
            for each in range(routes.first_option[job * stages + stage], routes.first_option[job * stages + stage + 1]):
                end, work, _ = _timed(routes, states, row, intp(each), stage, family, ready)
                if 4 * end + thrift * work < least:
                    least, option = 4 * end + thrift * work, intp(each)
            space.chosen[job, stage] = option
        end, work, span = _timed(routes, states, row, option, stage, family, ready)
        machine = uintp(routes.options[uintp(option), 0])
        states[uintp(row), machine, FREE], states[uintp(row), machine, SPAN] = end, span
        if family:
            states[uintp(row), machine, FAMILY] = family
        load += work * shop.price[machine]
    return end, load


@inlined
def copy_state(states: Small, source: int, target: int) -> None:
    for machine in range(states.shape[1]):
        for field in range(FIELDS):
            states[uintp(target), uintp(machine), uintp(field)] = states[uintp(source), uintp(machine), uintp(field)]


@inlined
def open_time(routes: Routes, states: Small, row: int, machine: int) -> int:
    """When the machine is free, on a clock that stops while it is closed."""
    span = uintp(states[uintp(row), uintp(machine), SPAN])
    free: int = intp(states[uintp(row), uintp(machine), FREE]) - routes.closed[span, 2]
    return free
