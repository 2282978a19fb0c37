"""Anneal the order in which legs are placed, and what is chosen for their operations.

A sweep moves along the order with everything before it placed. A change there lifts only what comes after, and places
it anew. Past the change, the same legs follow in the same order, so their ends can be compared with those of the
current plan: a trial that is clearly behind is given up, and one that has gone far enough is judged by an estimate.
"""

from typing import NamedTuple

import numpy as np
from numba import intp

from .....shop.ticks import NEVER
from ....compiled import compiled_in_place, expect_short_loops, inlined, outlined
from ....engine.placement.kernel import end_so_far, lift, place
from ....engine.placement.slots import Rules
from ....engine.placement.timetable import NONE, Booking, Records, Timetable
from ....references import by_reference
from ....work import Ints
from ..draws import below, tolerance
from ..scaled_arrays import Floats

BLOCKED, OVERDUE, LATENESS, MAKESPAN, ENDS, HEIGHT, COLUMNS = range(7)
"""The columns of a trace. The first four are a plan's score."""
NAMED, EARLIEST = range(2)
"""The columns of `Workspace.best_choices`."""
_SWEEP, _PLACED, _KNOWN = range(3)
_JOB, _UNTIL = range(2)

_BLOCKED_COST, _OVERDUE_COST = 1e30, 1e4
_MEAN_END_SHARE = 0.1
"""What the mean end counts beside the makespan, so that the search has a slope to follow on the makespan's plateaus."""
_DOUBT = 0.5


class Workspace(NamedTuple):
    """A chain's arrays.

    `legs` is the current order, and `trial` the same with a change. Row `position` of `trace` sums up the current plan
    before that position, and `trial_trace` the trial. `at_stake[position]` is what a delay costs the jobs that end from
    there on, for each tick. A job is charged its `weight` for each tick that it ends after its `target`. `is_open[row]`
    says whether a booking's machine and earliest start may be changed. `marks` say where the sweep stands, how much is
    placed, and how much of `trace` holds.
    """

    legs: Ints
    trial: Ints
    trace: Floats
    trial_trace: Floats
    at_stake: Floats
    target: Ints
    weight: Floats
    is_open: Ints
    best_legs: Ints
    best_choices: Ints
    best_score: Floats
    marks: Ints
    random: Ints


class Settings(NamedTuple):
    """`haste` is the cost of a tick of makespan. A move reaches up to `reach` positions. A trial is compared with the
    current plan after every `stride` legs, and ends after `lookahead` at the latest. `machine_moves` and `delay_moves`
    are in percent of all moves. A job that is less than `margin` early counts as partly late.
    """

    temperature: float
    haste: float
    margin: float
    reach: int
    stride: int
    lookahead: int
    machine_moves: int
    delay_moves: int


@inlined
def _distance(random: Ints, most: int) -> int:
    """From 1 to `most`, and more often near than far."""
    return 1 + below(random, 1 + below(random, 1 + below(random, most) if below(random, 2) else most))


@inlined
def _booking_in(rules: Rules, timetable: Timetable, space: Workspace, position: int) -> int:
    """The row of some operation that the leg at this position may place, or NONE."""
    job, until, stages = space.legs[position, _JOB], space.legs[position, _UNTIL], len(rules.routes.transfers)
    first = timetable.next_stage[job]
    stage = rules.routes.next_stage[job, first + below(space.random, max(until - first, 1))]
    row: int = job * stages + stage
    return row if stage < until and space.is_open[row] else NONE


@inlined
def _reorder(space: Workspace, low: int, reach: int) -> tuple[int, int]:
    """Change `trial` from `low` on. Return the end of the change, and the position swapped with `low`, or NONE."""
    legs, trial, random = space.legs, space.trial, space.random
    other = low + _distance(random, min(reach, len(legs) - 1 - low))
    if below(random, 4):  # a leg of another stage seldom competes for anything
        while other < min(low + reach, len(legs) - 1) and legs[other, _UNTIL] != legs[low, _UNTIL]:
            other += 1
    kind, count = below(random, 5), other + 1 - low
    size = 1 if below(random, 3) else 1 + below(random, min(count - 1, 5))
    for offset in range(count):
        if kind < 2:
            source = count - 1 - offset if offset in (0, count - 1) else offset
        else:
            source = (offset + (size if kind == 2 else count - size)) % count
        trial[low + offset, _JOB], trial[low + offset, _UNTIL] = legs[low + source, _JOB], legs[low + source, _UNTIL]
    return other + 1, other if kind < 2 else NONE


@inlined
def _delay(own: Booking, other: Booking, transfer: int, random: Ints) -> None:
    """Have the operation start or end with another as that was last placed, or drop the delay that it has."""
    kind = below(random, 6)
    at = other.start if kind == 0 else other.changed if kind == 1 else other.end + transfer * (kind == 2)
    at -= (own.end - own.start) * (kind == 3) + own.changeover * (kind == 4)
    own.earliest = 0 if (own.earliest and below(random, 2)) or at >= NEVER else max(at, 0)


@outlined
def _record_best(bookings: Records, space: Workspace, legs: Ints, trace: Floats) -> None:
    for column in range(ENDS):
        if trace[len(legs), column] > space.best_score[column]:
            return
        if trace[len(legs), column] < space.best_score[column]:
            for each in range(ENDS):
                space.best_score[each] = trace[len(legs), each]
            _copy_rows(legs, space.best_legs, intp(0), len(legs))
            for row in range(len(space.best_choices)):
                space.best_choices[row, NAMED], space.best_choices[row, EARLIEST] = (
                    bookings[row].named,
                    bookings[row].earliest,
                )
            return


@inlined
def _copy_rows(source: Ints | Floats, target: Ints | Floats, low: int, high: int) -> None:
    for row in range(low, high):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@outlined
def _place_range(
    rules: Rules, timetable: Timetable, space: Workspace, legs: Ints, trace: Floats, low: int, high: int
) -> None:
    stages = len(rules.routes.transfers)
    for position in range(low, high):
        job, until = legs[position, _JOB], legs[position, _UNTIL]
        overdue = place(rules, timetable, job, until)
        end, is_through = end_so_far(rules, timetable, job), timetable.next_stage[job] == stages
        late = max(end - space.target[job], 0) * space.weight[job] if until == stages and is_through else 0.0
        trace[position + 1, BLOCKED] = trace[position, BLOCKED] + (until == stages and not is_through)
        trace[position + 1, OVERDUE] = trace[position, OVERDUE] + overdue
        trace[position + 1, LATENESS] = trace[position, LATENESS] + late
        trace[position + 1, MAKESPAN] = max(trace[position, MAKESPAN], end)
        trace[position + 1, ENDS] = trace[position, ENDS] + end
        trace[position + 1, HEIGHT] = timetable.stack[0]


@inlined
def _note_stakes(space: Workspace, settings: Settings, stages: int) -> None:
    legs, trace, at_stake = space.legs, space.trace, space.at_stake
    at_stake[len(legs)] = settings.haste
    for position in range(len(legs) - 1, -1, -1):
        job = legs[position, _JOB]
        late = trace[position + 1, ENDS] - trace[position, ENDS] - space.target[job]
        stake = space.weight[job] * min(max(0.5 + late / settings.margin, 0.0), 1.0)
        at_stake[position] = at_stake[position + 1] + stake * (legs[position, _UNTIL] == stages)


@inlined
def _loss(space: Workspace, settings: Settings, since: int, reached: int) -> tuple[float, float]:
    """How much worse the trial is than the current plan, by the legs since that position, and how unsure that is."""
    new, old, count = space.trial_trace, space.trace, len(space.legs)
    loss = (
        _BLOCKED_COST * (new[reached, BLOCKED] - old[reached, BLOCKED])
        + new[reached, LATENESS]
        - old[reached, LATENESS]
    )
    loss += _OVERDUE_COST * (new[reached, OVERDUE] - old[reached, OVERDUE])
    later = new[reached, ENDS] - old[reached, ENDS]
    if reached == count:
        return loss + settings.haste * (
            new[count, MAKESPAN] - old[count, MAKESPAN] + _MEAN_END_SHARE * later / count
        ), 0.0
    rest = space.at_stake[reached] * (later - new[since, ENDS] + old[since, ENDS]) / (reached - since)
    return loss + rest + settings.haste * _MEAN_END_SHARE * later / count, _DOUBT * abs(rest)


@compiled_in_place
def anneal(all_rules: Rules, placed_so_far: Timetable, arrays: Workspace, settings: Settings, steps: int) -> None:
    """Go on with the sweep until so many legs have been placed. With no steps, time the whole order."""
    expect_short_loops()
    rules, timetable, space = by_reference(all_rules), by_reference(placed_so_far), by_reference(arrays)
    legs, trial, trace, marks, random = space.legs, space.trial, space.trace, space.marks, space.random
    bookings, count, stages = timetable.bookings, len(space.legs), len(rules.routes.transfers)
    low, placed, known = marks[_SWEEP] if steps else count, marks[_PLACED], marks[_KNOWN]
    while True:
        high, swapped, row, other = low + 1, NONE, NONE, NONE
        kind = below(random, 100)
        is_reordering = kind >= settings.machine_moves + settings.delay_moves and low < count - 1
        if is_reordering:
            high, swapped = _reorder(space, low, settings.reach)
        last = min(high + settings.lookahead, count)

        # Bring the current plan's trace up to where the trial may get, and then leave all before the change placed.
        wanted = low if known >= last else min(last + settings.lookahead, count)
        _place_range(rules, timetable, space, legs, trace, placed, wanted)
        steps, known, placed = steps - (wanted - placed), max(known, wanted), low
        if wanted == count:
            _record_best(bookings, space, legs, trace)
        lift(rules, timetable, intp(trace[low % count, HEIGHT]))
        if low == count:
            _note_stakes(space, settings, stages)
            low = placed = 0
            if steps <= 0:
                break
            continue

        if swapped != NONE and below(random, 2):
            row, other = _booking_in(rules, timetable, space, low), _booking_in(rules, timetable, space, swapped)
        elif not is_reordering or (settings.machine_moves and not below(random, 3)):
            row = _booking_in(rules, timetable, space, high - 1 if below(random, 2) else low)
        if other == NONE or row == NONE or bookings[row].stage != bookings[other].stage:
            other = row
        own, partner = bookings[max(row, 0)], bookings[max(other, 0)]
        was = own.named, own.earliest, partner.named
        if row != other:
            own.named, partner.named = partner.named, own.named
        elif row != NONE and kind < settings.delay_moves:
            near = legs[min(max(low + below(random, 4 * settings.stride) - settings.stride, 0), count - 1), _JOB]
            stage = (
                min(max(own.stage + below(random, 3) - 1, 0), stages - 1) if below(random, 4) else below(random, stages)
            )
            _delay(own, bookings[near * stages + stage], rules.routes.transfers[own.stage], random)
        elif row != NONE:
            first = rules.routes.first_machine[own.stage]
            own.named = first + below(random, rules.routes.first_machine[own.stage + 1] - first)
            if not below(random, 3) or not rules.routes.times[own.job, rules.routes.column[own.named]]:
                own.named = NONE

        allowed, loss, doubt = tolerance(random, settings.temperature), np.inf, 0.0
        _copy_rows(trace, space.trial_trace, low, low + 1)
        reached = low
        while (is_reordering or row != NONE) and reached < last and (reached == low or loss - doubt <= allowed):
            since = max(reached, high)
            stop = min(since + settings.stride, last)
            _place_range(rules, timetable, space, trial, space.trial_trace, reached, stop)
            reached = stop
            loss, doubt = _loss(space, settings, since, reached)
            doubt += settings.temperature
        steps -= reached - low + 1
        if reached == count:
            _record_best(bookings, space, trial, space.trial_trace)
        if reached == last and loss <= allowed:
            _copy_rows(trial, legs, low, high)
            _copy_rows(space.trial_trace, trace, low, reached + 1)
            known, placed = reached, low + 1
        else:
            _copy_rows(legs, trial, low, high)
            own.named, own.earliest, partner.named = was
        lift(rules, timetable, intp(trace[placed, HEIGHT]))
        low += 1
        if steps <= 0:
            break
    marks[_SWEEP], marks[_PLACED], marks[_KNOWN] = low, placed, known
