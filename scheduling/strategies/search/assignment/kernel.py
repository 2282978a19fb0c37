"""Anneal one sequence of jobs together with each operation's machine.

If each job simply took the machine where it ends first, any change would alter the choices of all jobs behind it, and
undo their fit to changeovers and shifts. Here they keep their machines, so a change stays local. A sweep moves along
the sequence, and tries a change at each position. A trial ends as soon as the machines are in the same state as
without the change, or are clearly further behind.
"""

from typing import NamedTuple

import numpy as np
from numba import intp, uintp

from ....compiled import compiled_in_place, expect_short_loops, inlined, outlined
from ....references import by_reference
from ..draws import below, tolerance
from ..scaled_arrays import LATEST, PRICE_OF_ALL, Routes, SequenceShop
from .moves import NOTHING, Mix, change, draw_partner
from .timing import FAMILY, FREE, SPAN, Workspace, copy_state, open_time, put_through

_SWEEP, _KNOWN = range(2)
_FIRST_THRIFT, _MOST_THRIFT = 4, 8


class Settings(NamedTuple):
    """A trial's loss is what its jobs are charged more, plus `haste` for each unit of makespan.

    Plateaus get a slope in two ways: the machines' mean end stands for the share `evenness` of the makespan, and more
    work costs the share `economy` of an equal delay. A trial is given up if it loses too much even with each machine's
    lag off by `doubt`. One that is undecided `lookahead` jobs past its change is judged by those lags. `stretch` is the
    time that passes for a unit of open time, and `margin` how early a job may be and still count as partly late.
    """

    temperature: float
    haste: float
    evenness: float
    economy: float
    doubt: float
    lookahead: int
    stretch: float
    margin: float
    mix: Mix


@outlined
def _time_range(shop: SequenceShop, routes: Routes, space: Workspace, low: int, high: int) -> None:
    for position in range(low, high):
        copy_state(space.states, position, position + 1)
        job = space.sequence[uintp(position)]
        end, load = put_through(shop, routes, space, position + 1, job, intp(_FIRST_THRIFT))
        space.ends[uintp(position)], space.loads[uintp(position)] = end, load


@inlined
def _charge(shop: SequenceShop, job: int, end: int) -> int:
    charge: int = max(end - shop.target[uintp(job)], 0) * shop.weight[uintp(job)]
    return charge


@inlined
def _take_stock(shop: SequenceShop, space: Workspace, settings: Settings) -> None:
    """With the whole sequence timed: fill `at_stake`, and keep the plan if it is the best so far."""
    sequence, at_stake, scores = space.sequence, space.at_stake, space.scores
    cost = makespan = 0.0
    at_stake[len(sequence)] = settings.haste
    for position in range(len(sequence) - 1, -1, -1):
        job, end = sequence[position], space.ends[position]
        cost, makespan = cost + _charge(shop, job, end), max(makespan, np.float64(end))
        lateness = min(max(0.5 + (end - shop.target[job]) / settings.margin, 0.0), 1.0)
        at_stake[position] = at_stake[position + 1] + shop.weight[job] * lateness * settings.stretch
    if cost < scores[0] or (cost == scores[0] and makespan < scores[1]):
        scores[0], scores[1] = cost, makespan
        for job in range(len(sequence)):
            space.best_sequence[job] = sequence[job]
            for stage in range(space.chosen.shape[1]):
                space.best_chosen[job, stage] = space.chosen[job, stage]


@inlined
def _lags(shop: SequenceShop, routes: Routes, space: Workspace, trial: int, row: int) -> tuple[float, float, bool]:
    """The trial's priced lag in open time, the same without signs, and whether the two states differ at all."""
    states, lag, size, differences = space.states, 0, 0, 0
    for machine in range(len(shop.free)):
        its_lag = open_time(routes, states, trial, machine) - open_time(routes, states, row, machine)
        lag, size = lag + its_lag * shop.price[uintp(machine)], size + abs(its_lag) * shop.price[uintp(machine)]
        differences |= its_lag
        differences |= states[uintp(trial), uintp(machine), FAMILY] ^ states[uintp(row), uintp(machine), FAMILY]
    return lag / PRICE_OF_ALL, size / PRICE_OF_ALL, differences != 0


@inlined
def _makespan(shop: SequenceShop, routes: Routes, space: Workspace, row: int) -> int:
    """In the open time of the machine that is worth most, so that a night counts for nothing."""
    latest = dearest = 0
    for machine in range(len(shop.free)):
        if space.states[row, machine, FREE] != shop.free[machine]:
            latest = max(latest, space.states[row, machine, FREE])
        dearest = machine if shop.price[machine] > shop.price[dearest] else dearest
    span = space.states[row, dearest, SPAN]
    while routes.closed[span, 1] < min(latest, LATEST):
        span += 1
    makespan: int = min(latest, routes.closed[span, 0]) - routes.closed[span, 2]
    return makespan


@inlined
def _try(shop: SequenceShop, routes: Routes, space: Workspace, settings: Settings, low: int, high: int) -> int:
    """Time the change from `low` up to `high`. If it is accepted, return how far it was timed; or else NOTHING."""
    jobs, marks = len(space.sequence), space.marks
    trial, last, look_at, gap = jobs + 1, min(high + settings.lookahead, jobs), high + 1, 2
    allowed, thrift = tolerance(space.random, settings.temperature), below(space.random, _MOST_THRIFT + 1)
    economy, charged, loaded = settings.economy * space.at_stake[uintp(low)] / PRICE_OF_ALL, 0, 0
    copy_state(space.states, low, trial)
    for position in range(low, last):
        job, reached = space.trial[uintp(position)], position + 1
        if reached > marks[_KNOWN]:
            _time_range(shop, routes, space, marks[_KNOWN], reached)
            marks[_KNOWN] = reached
        end, load = put_through(shop, routes, space, trial, job, thrift)
        charged += _charge(shop, job, end) - _charge(shop, space.sequence[uintp(position)], space.ends[uintp(position)])
        loaded += load - space.loads[uintp(position)]
        if reached != look_at and reached != last:
            continue
        lag, size, differs = _lags(shop, routes, space, trial, reached)
        loss, stake = charged + economy * loaded, space.at_stake[uintp(reached)]
        if reached == jobs:
            later = _makespan(shop, routes, space, trial) - _makespan(shop, routes, space, jobs)
            lag = settings.evenness * lag + (1 - settings.evenness) * later
        if reached == last or not differs:
            if loss + stake * lag > allowed:
                return NOTHING
            marks[_KNOWN] = reached if differs else marks[_KNOWN]
            return reached
        if loss + stake * (lag - settings.doubt * size) > allowed:
            return NOTHING
        look_at, gap = look_at + gap, gap + 2
    return NOTHING


@compiled_in_place
def anneal(whole_shop: SequenceShop, all_routes: Routes, arrays: Workspace, settings: Settings, trials: int) -> None:
    """Go on with the sweep for so many trials. With none, time the whole sequence."""
    expect_short_loops()
    shop, routes, space = by_reference(whole_shop), by_reference(all_routes), by_reference(arrays)
    sequence, chosen, marks, jobs = space.sequence, space.chosen, space.marks, len(space.sequence)
    low = marks[_SWEEP] if trials else jobs
    for _ in range(max(trials, 1)):
        other = jobs - 1 if low == jobs else draw_partner(routes, space, settings.mix, low)
        if marks[_KNOWN] <= other:  # before the change alters the choices of these jobs
            _time_range(shop, routes, space, marks[_KNOWN], other + 1)
            marks[_KNOWN] = other + 1
        if low == jobs:
            _take_stock(shop, space, settings)
            low = 0
            continue
        job, partner = uintp(sequence[uintp(low)]), uintp(sequence[uintp(other)])
        for stage in range(chosen.shape[1]):
            space.saved[0, stage], space.saved[1, stage] = chosen[job, stage], chosen[partner, stage]
        high = change(routes, space, settings.mix, low, other)
        reached = NOTHING if high == NOTHING else _try(shop, routes, space, settings, low, high)
        if reached == NOTHING:
            for stage in range(chosen.shape[1]):
                chosen[job, stage], chosen[partner, stage] = space.saved[0, stage], space.saved[1, stage]
            for position in range(low, high):
                space.trial[uintp(position)] = sequence[uintp(position)]
        else:
            for position in range(low, high):
                sequence[uintp(position)] = space.trial[uintp(position)]
            _time_range(shop, routes, space, low, reached)
        low += 1
    marks[_SWEEP] = low
