"""Anneal one sequence of jobs, trying LANES changes to it at once.

The jobs before the `cut` flow forwards from now, and the others flow backwards from the end of the plan. After the
stage at which they enter, both halves are served first come, first served. The halves meet at every stage, where the
machine that the front frees last takes on the back's shortest tail. So a change to one half leaves the other as it
is, and the end of the plan, which one sequence read forwards leaves to chance, is shaped as directly as its start.

A key is a time in its high bits and a job in its low ones, so that sorting keys carries the jobs along. A machine's
key is the end of its last job; one that has had none has every bit of `KeyedShop.job_mask` set.
"""

from typing import NamedTuple

import numpy as np
from numba import intp
from numpy.typing import NDArray

from ....compiled import compiled, compiled_in_place, inlined
from ....lanes import LANES, Rows, Vector, greater, lesser, load, spread, store, where
from ....work import Ints
from ..picking import pick

_NEAR = 8
_NEARBY_CHANGES = 0.5
"""The share of changes that reach no further than _NEAR places."""
_CROSSING_STEPS = 0.3
"""The share of steps whose changes may cross the cut, and so need both halves timed."""
_HOPELESS = 8.0
"""So many temperatures uphill, a change is accepted once in 3,000 times."""


class KeyedShop(NamedTuple):
    """A `PlainShop` as keys.

    `times[stage, job]` is the key of an operation's time, and a last row holds that of when each job left the stage
    before its first. A stage is `regular` if no job skips it, it has no transfer, and its machines are free together.
    No operation starts after `latest`, so nothing overflows; a sequence that gets there is far from the best anyway.
    """

    times: NDArray[np.int32]
    first_machine: Ints
    free: Ints
    transfers: Ints
    regular: Ints
    job_mask: int
    latest: int
    bound: int


class Workspace(NamedTuple):
    """A chain's working space. In each lane, `trials` is a sequence, and `heads` and `tails` are its machines' keys.

    `stream` holds a half's jobs between two stages, after as many spare rows as `sorter` has: the most machines of
    any stage. `tails` has one more row, for the longest way from a job's release to the end.
    `sequence` is the current one, as the keys of when its jobs left, and `best` the shortest so far.
    """

    trials: Rows
    stream: Rows
    sorter: Rows
    heads: Rows
    tails: Rows
    sequence: Ints
    best: Ints
    cut: int


class Heat(NamedTuple):
    """`temperature` and `blur` are times. See `_energies` for `blur` and `sharpness`."""

    temperature: float
    blur: float
    sharpness: float


@inlined
def _replace_least(keys: Rows, low: int, high: int, key: Vector) -> None:
    """Drop the first of the sorted `keys[low:high]`, and sort this one in."""
    for index in range(low + 1, high):
        other = load(keys, index)
        store(keys, index - 1, lesser(other, key))
        key = greater(other, key)
    store(keys, high - 1, key)


@compiled_in_place
def pass_stage(shop: KeyedShop, space: Workspace, stage: int, jobs: int, backwards: bool) -> None:
    """Put the stream's jobs, in order, on the machine that is free first, and leave them in the stream by their ends.

    The job that a machine gives up for the next one is the earliest to end of all that are left, so at a regular
    stage the machines sort the stream for free. Elsewhere the jobs that leave pass through the sorter, where each may
    overtake as many others as there are machines.
    """
    stream, sorter, times, regular = space.stream, space.sorter, shop.times, shop.regular[stage]
    machines = space.tails if backwards else space.heads
    low, high, first = shop.first_machine[stage], shop.first_machine[stage + 1], len(sorter)
    count = high - low
    job_mask, latest = shop.job_mask, shop.latest
    before, after = shop.transfers[stage] * (not backwards), shop.transfers[stage] * backwards
    for machine in range(low, high):
        store(machines, machine, shop.free[machine] * (not backwards) | job_mask)
        store(sorter, machine - low, -1)
    for row in range(first, first + jobs):
        key, earliest = load(stream, row), load(machines, low)
        job = key & job_mask
        time = pick(times, stage, job)
        end = (lesser(greater(key + before, earliest), latest) & ~job_mask) + time
        if regular:
            store(stream, row - count, earliest)
        else:
            skips = time == job
            store(stream, row - count, load(sorter, 0))
            _replace_least(sorter, intp(0), count, where(skips, key, end + after))
            end = where(skips, earliest, end)
        _replace_least(machines, low, high, end)
    for place in range(count):
        store(stream, first + jobs - count + place, load(machines, low + place) if regular else load(sorter, place))


@inlined
def _flow(shop: KeyedShop, space: Workspace, cut: int, backwards: bool) -> None:
    """Take one half of the trials through every stage."""
    stream, first, stages, total = space.stream, len(space.sorter), len(shop.regular), len(space.trials)
    jobs = total - cut if backwards else cut
    for place in range(jobs):
        key = load(space.trials, total - 1 - place) & shop.job_mask if backwards else load(space.trials, place)
        store(stream, first + place, key)
    for step in range(stages):
        pass_stage(shop, space, stages - 1 - step if backwards else step, jobs, backwards)
    if backwards:
        longest = spread(0, stream)
        for row in range(first, first + jobs):
            key = load(stream, row)
            longest = greater(longest, (key & ~shop.job_mask) + pick(shop.times, stages, key & shop.job_mask))
        store(space.tails, len(space.heads), longest)


@inlined
def _join(shop: KeyedShop, space: Workspace, spans: Rows) -> None:
    """Fill `spans` with each machine's head and tail together, then the longest release, then the makespan."""
    machines, job_mask = len(space.heads), shop.job_mask
    makespan = load(space.tails, machines) & ~job_mask
    store(spans, machines, makespan)
    for stage in range(len(shop.regular)):
        low, high = shop.first_machine[stage], shop.first_machine[stage + 1]
        for machine in range(low, high):
            head, tail = load(space.heads, machine), load(space.tails, low + high - 1 - machine)
            span = (head & ~job_mask) + (tail & ~job_mask)
            # A machine that comes back late and is never used holds nothing up.
            span = where(head & tail & job_mask == job_mask, lesser(span, shop.bound), span)
            store(spans, machine, span)
            makespan = greater(makespan, span)
    store(spans, machines + 1, makespan)


@inlined
def _energies(
    shop: KeyedShop, spans: Rows, heat: Heat, eased: NDArray[np.float32], energies: NDArray[np.float32]
) -> None:
    """A smooth stand-in for each lane's makespan, which rewards any idle time saved at a stage that is nearly critical.

    Each span keeps only `sharpness` of its distance from its stage's mean, as balancing a stage is the easy part. The
    energy is the soft maximum of these, to which a span that is `blur` shorter than another adds 1/e as much.
    """
    machines = len(eased) - 3
    top, total = machines + 1, machines + 2
    sharpness, steepness = np.float32(heat.sharpness), np.float32(1 / (16 * heat.blur))
    for lane in range(LANES):
        eased[machines, lane] = eased[top, lane] = spans[machines, lane] - (1 - sharpness) * heat.blur
    for stage in range(len(shop.regular)):
        low, high = shop.first_machine[stage], shop.first_machine[stage + 1]
        share = np.float32((1 - sharpness) / (high - low))
        for lane in range(LANES):
            eased[total, lane] = 0
        for machine in range(low, high):
            for lane in range(LANES):
                eased[total, lane] += np.float32(spans[machine, lane])
        for machine in range(low, high):
            for lane in range(LANES):
                eased[machine, lane] = sharpness * np.float32(spans[machine, lane]) + share * eased[total, lane]
                eased[top, lane] = max(eased[top, lane], eased[machine, lane])
    for lane in range(LANES):
        energies[lane] = 0
    for machine in range(machines + 1):
        for lane in range(LANES):  # (1 + x/16) ** 16 is near enough to exp(x), and needs no call
            energies[lane] += (
                max(np.float32(0), np.float32(1) + (eased[machine, lane] - eased[top, lane]) * steepness) ** 16
            )
    for lane in range(LANES):
        energies[lane] = eased[top, lane] + heat.blur * np.log(energies[lane])


@inlined
def _change(trials: Rows, lane: int, low: int, high: int) -> None:
    """Move a job, or swap two, within `trials[low:high]`."""
    source = low + int(np.random.random() * (high - low))
    target = source + int(np.random.random() * 2 * _NEAR) - _NEAR
    target += target >= source
    if not low <= target < high or np.random.random() > _NEARBY_CHANGES:
        target = low + (source - low + 1 + int(np.random.random() * (high - low - 1))) % (high - low)
    if lane % 4 < 2:
        trials[source, lane], trials[target, lane] = trials[target, lane], trials[source, lane]
        return
    if lane % 8 < 4:
        source, target = target, source
    moved, step = trials[source, lane], 1 if source < target else -1
    for place in range(source, target, step):
        trials[place, lane] = trials[place + step, lane]
    trials[target, lane] = moved


@inlined
def _keep_lane(rows: Rows, lane: int, low: int, high: int, kept: Ints) -> None:
    for row in range(low, high):
        kept[row] = rows[row, lane]


@inlined
def _fill_lanes(rows: Rows, low: int, high: int, kept: Ints) -> None:
    for row in range(low, high):
        store(rows, row, kept[row])


@compiled
def anneal(shop: KeyedShop, space: Workspace, heat: Heat, steps: int, seed: int, shortest: int) -> int:
    """Change the sequence. Return the least makespan so far, as a key.

    A sequence that beats `shortest` goes into `best`. Each step takes the lane that passes Metropolis's test by the
    widest margin. The step before the first changes nothing, and only finds the energy at this heat.
    """
    np.random.seed(seed)
    sequence, best, cut = space.sequence, space.best, space.cut
    jobs, machines, trials = len(sequence), len(space.heads), space.trials
    heads, tails = np.zeros(machines, np.int64), np.zeros(machines + 1, np.int64)
    spans, eased = np.zeros((machines + 2, LANES), np.int32), np.zeros((machines + 3, LANES), np.float32)
    energies = np.zeros(LANES, np.float32)
    energy = np.inf
    zero = intp(0)  # a literal would have each callee compiled once more
    for step in range(steps + 1):
        low, high = zero, jobs
        if step and np.random.random() > _CROSSING_STEPS:
            low, high = (zero, cut) if np.random.random() * jobs < cut else (cut, jobs)
        _fill_lanes(trials, low, high, sequence)
        for lane in range(LANES if step else 0):
            _change(trials, lane, low, high)
        _fill_lanes(space.heads, zero, machines, heads)
        _fill_lanes(space.tails, zero, machines + 1, tails)
        for half in range(low > 0, 1 + (high == jobs)):
            _flow(shop, space, cut, half == 1)
        _join(shop, space, spans)
        _energies(shop, spans, heat, eased, energies)

        chosen, lowest = -1, energy
        for lane in range(LANES):
            if spans[machines + 1, lane] < shortest:
                shortest = spans[machines + 1, lane]
                for place in range(jobs):
                    best[place] = trials[place, lane] if low <= place < high else sequence[place]
            if energies[lane] < lowest + _HOPELESS * heat.temperature:
                tested = energies[lane] + heat.temperature * np.log(1 - np.random.random())
                if tested < lowest:
                    chosen, lowest = lane, tested
        if shortest <= shop.bound:
            break
        if chosen >= 0:
            energy = energies[chosen]
            _keep_lane(trials, chosen, low, high, sequence)
            _keep_lane(space.heads, chosen, zero, machines, heads)
            _keep_lane(space.tails, chosen, zero, machines + 1, tails)
    return shortest
