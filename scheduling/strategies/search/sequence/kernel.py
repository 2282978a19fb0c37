"""Anneal one sequence of jobs. Each job goes right through the shop behind those before it, on its best machines.

A sweep moves along the sequence, and keeps the machines' state up to where it stands. There it tries LANES - 1 changes
at once, with the sequence as it is in lane 0. The lanes differ in where one job or block goes, so they all take the
same job at each step, and a mask says which of them count. A few jobs past the changes, what the rest of the sequence
would gain or lose is estimated from how far each lane's machines lag behind lane 0. So a trial costs no more in a long
sequence than in a short one. The whole sequence is timed once a sweep, and the best one is kept.

All numbers are of 32 bits. The costs may wrap round, since only their differences count.
"""

from typing import NamedTuple

import numpy as np
from numba import intp, uintp

from ....compiled import compiled_in_place, expect_short_loops, inlined
from ....lanes import LANES, Rows, everywhere, greater, lesser, load, spread, store, where
from ....work import Ints
from ..draws import below
from ..scaled_arrays import LATEST, PRICE_OF_ALL, Routes, SequenceShop
from .timing import ALL_LANES, COST, LAG, SPARE_ROWS, SPREAD, Workspace, run_steps

_LATEST_COUNTS = 3
"""At the sequence's end, the makespan counts so many times as much as the machines' lag, which gives it a slope."""


class Settings(NamedTuple):
    """The sweep runs over the positions from `low` up to `high`. Changes reach up to `stride` times LANES further.

    A trial ends `lookahead` jobs past its changes, or once its outcome would be the same with each machine's lag off by
    `doubt`. But no change is accepted before the trial has got to the position `horizon`.

    `haste` is the cost of a unit of makespan. `stretch` is the time that passes for a unit of open time, and
    `margin` how early a job may be and still count as partly late. A job takes the machine for which its end, plus
    `thrift` quarters of its work there, is least. Up to `longest_block` jobs move together.
    """

    low: int
    high: int
    stride: int
    lookahead: int
    horizon: int
    doubt: float
    haste: float
    stretch: float
    margin: float
    thrift: int
    longest_block: int
    swaps: int


@inlined
def _add_step(space: Workspace, count: int, position: int, mask: int) -> int:
    space.steps[uintp(count), 0], space.steps[uintp(count), 1] = space.sequence[uintp(position)], mask
    return count + 1


@inlined
def _reset(shop: SequenceShop, routes: Routes | None, space: Workspace) -> None:
    machines = len(shop.free)
    for machine in range(machines):
        store(space.prefix, machine, shop.free[machine])
        if routes is not None:
            store(space.prefix, machines + machine, routes.machine_family[machine])
            space.prefix_spans[machine] = routes.first_span[machine]


@inlined
def _time_sequence(shop: SequenceShop, routes: Routes | None, space: Workspace, settings: Settings) -> None:
    """Fill `at_stake`, `machines[job, stage]` and the scores, and keep the sequence if it is the best so far."""
    sequence, scores, at_stake = space.sequence, space.scores, space.at_stake
    _reset(shop, routes, space)
    cost = makespan = 0.0
    for position in range(len(sequence)):
        job = sequence[position]
        count = _add_step(space, intp(0), position, intp(ALL_LANES))
        run_steps(shop, routes, space, space.prefix, space.prefix_spans, count, settings.thrift)
        late = np.float64(space.spare[LAG, 0]) - shop.target[job]
        cost, makespan = cost + max(late, 0.0) * shop.weight[job], max(makespan, np.float64(space.spare[LAG, 0]))
        at_stake[position] = shop.weight[job] * min(max(0.5 + late / settings.margin, 0.0), 1.0) * settings.stretch
        if len(space.machines):
            for stage in range(shop.times.shape[1]):
                space.machines[job, stage] = space.spare[SPARE_ROWS + stage, 0]
    at_stake[len(sequence)] = settings.haste
    for position in range(len(sequence) - 1, -1, -1):
        at_stake[position] += at_stake[position + 1]
    if cost < scores[0] or (cost == scores[0] and makespan < scores[1]):
        scores[0], scores[1] = cost, makespan
        for position in range(len(sequence)):
            space.best[position] = sequence[position]


@inlined
def _draw_places(space: Workspace, low: int, last: int, stride: int) -> int:
    """Give the lanes from 1 on rising places, from `low` up to `last` at most. Return the highest."""
    step = (
        1 if below(space.random, 2) else 1 + below(space.random, max(min(stride, (last - low) // (LANES - 2) + 1), 1))
    )
    for lane in range(1, LANES):
        space.places[lane] = min(low + (lane - 1) * step + (below(space.random, step) if step > 1 else 0), last)
    highest: int = space.places[LANES - 1]
    return highest


@inlined
def _plan_moves(space: Workspace, source: int, size: int, low: int, high: int) -> int:
    """The steps that move a block to each lane's place in the sequence without it. Return their number."""
    count, lane = 0, 1
    for place in range(low, high - size + 1):
        mask = intp(place == source)
        while lane < LANES and space.places[lane] == place:
            mask |= 1 << lane
            lane += 1
        for member in range(size if mask else 0):
            count = _add_step(space, count, source + member, mask)
        if place < high - size:
            count = _add_step(space, count, place + size * (place >= source), intp(ALL_LANES))
    return count


@inlined
def _plan_swaps(space: Workspace, source: int, low: int, high: int) -> int:
    """The steps that swap one job with that at each lane's place. Return their number."""
    count, lane = 0, 1
    for place in range(low, high):
        mask = intp(0)
        while lane < LANES and space.places[lane] == place:
            mask |= 1 << lane
            lane += 1
        if place == source:
            count = _add_step(space, count, source, intp(1))
            for other in range(1, LANES):
                count = _add_step(space, count, space.places[other], 1 << other)
        else:
            count = _add_step(space, count, place, ALL_LANES ^ mask)
            if mask:
                count = _add_step(space, count, source, mask)
    return count


@inlined
def _measure_lags(shop: SequenceShop, routes: Routes | None, space: Workspace, at_the_end: bool) -> None:
    """Fill the rows LAG and SPREAD with the priced sums of each machine's lag in open time, and of its size."""
    trials = space.trials
    lag = size = latest = spread(0, trials)
    for machine in range(len(shop.free)):
        free = load(trials, machine)
        if routes is not None:
            span, in_all = space.trial_spans[machine], free
            free = free - routes.closed[uintp(span), 2]
            while not everywhere(in_all < routes.closed[uintp(span), 0] + 1) and routes.closed[uintp(span), 0] < LATEST:
                closes, opens = routes.closed[uintp(span), 0], routes.closed[uintp(span), 1]
                free = free - greater(lesser(in_all, opens) - closes, 0)
                span += 1
        latest = greater(latest, where(load(trials, machine) == shop.free[machine], 0, free))
        store(space.spare, LAG, free)
        its_lag = (free - space.spare[LAG, 0]) * shop.price[machine]
        lag, size = lag + its_lag, size + greater(its_lag, spread(0, trials) - its_lag)
    if at_the_end:
        store(space.spare, LAG, latest)
        lag, size = lag + (latest - space.spare[LAG, 0]) * (_LATEST_COUNTS * PRICE_OF_ALL), spread(0, trials)
    store(space.spare, LAG, lag)
    store(space.spare, SPREAD, size)


@inlined
def _winner(spare: Rows, at_stake: float, doubt: float) -> tuple[int, bool]:
    """The lane with the least estimated cost, and whether it would stay on its side of lane 0 despite the doubt."""
    rate, winner, least, hope = at_stake / PRICE_OF_ALL, 0, 0.0, 0.0
    for lane in range(1, LANES):
        cost = np.int32(spare[COST, lane] - spare[COST, 0]) + rate * spare[LAG, lane]
        hope = min(hope, cost - rate * doubt * spare[SPREAD, lane])
        if cost < least:
            winner, least = lane, cost
    return winner, (least + rate * doubt * spare[SPREAD, winner] < 0 if winner else hope >= 0)


@inlined
def move_block(sequence: Ints, source: int, size: int, place: int) -> None:
    for member in range(size):
        at, to = (
            (source + member, place + member)
            if place < source
            else (source + size - 1 - member, place + size - 1 - member)
        )
        job, step = sequence[at], 1 if at < to else -1
        for position in range(at, to, step):
            sequence[position] = sequence[position + step]
        sequence[to] = job


@compiled_in_place
def anneal(shop: SequenceShop, routes: Routes | None, space: Workspace, settings: Settings, trials: int) -> None:
    """Go on with the sweep for so many trials of all lanes. With none, time the whole sequence."""
    expect_short_loops()
    sequence, random, spare, jobs = space.sequence, space.random, space.spare, len(space.sequence)
    low, timed = space.position[0] if trials else jobs, intp(-1)
    for _ in range(max(trials, 1)):
        if not settings.low <= low < min(settings.high, jobs - 1):
            _time_sequence(shop, routes, space, settings)
            low, timed = min(settings.low, jobs - 2), intp(-1)
            if not trials:
                break
        if timed < 0:
            _reset(shop, routes, space)
            timed = intp(0)
        count = intp(0)
        for position in range(timed, low):
            count = _add_step(space, count, position, intp(ALL_LANES))
        run_steps(shop, routes, space, space.prefix, space.prefix_spans, count, settings.thrift)
        timed = low

        is_swap = below(random, 100) < settings.swaps
        size = 1 if is_swap or below(random, 2) else 1 + below(random, min(settings.longest_block, jobs - low - 1))
        highest = _draw_places(space, low, jobs - size, settings.stride)
        kind = below(random, 3)
        source = (
            low if kind == 0 else low + below(random, highest - low + 1) if kind == 1 else min(highest + 1, jobs - size)
        )
        high = max(highest, source) + size
        count = _plan_swaps(space, source, low, high) if is_swap else _plan_moves(space, source, size, low, high)

        for row in range(len(space.trials)):
            store(space.trials, row, load(space.prefix, row))
        for machine in range(len(space.trial_spans)):
            space.trial_spans[machine] = space.prefix_spans[machine]
        store(spare, COST, load(space.noise, below(random, len(space.noise))))
        reached, further, winner, is_clear = high, 2, 0, False
        last = min(max(high + settings.lookahead, settings.horizon), jobs)
        while not is_clear:
            for position in range(reached, min(reached + further, last)):
                count = _add_step(space, count, position, intp(ALL_LANES))
            reached, further = min(reached + further, last), 2 * further
            run_steps(shop, routes, space, space.trials, space.trial_spans, count, settings.thrift)
            _measure_lags(shop, routes, space, reached == jobs)
            at_stake = space.at_stake[reached] / (1 + _LATEST_COUNTS * (reached == jobs))
            winner, is_clear = _winner(spare, at_stake, settings.doubt)
            is_clear = is_clear and not (winner and reached < settings.horizon)
            count, is_clear = intp(0), is_clear or reached == last
        if winner and is_swap:
            sequence[source], sequence[space.places[winner]] = sequence[space.places[winner]], sequence[source]
        elif winner:
            move_block(sequence, source, size, space.places[winner])
        low += 1
    space.position[0] = low
