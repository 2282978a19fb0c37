"""Anneal the machines' work lists, a stage at a time, by exchanging operations between neighbouring machines.

A plan's makespan is its longest path, from a release through operations that follow each other on a machine or in a
job. The energy here is the soft maximum of all paths: the logarithm of the sum of their weights, where a path weighs
exp(length / blur). Unlike the makespan it notices every change, and weights multiply along a path, so the sum over
all paths through a stage follows from those that reach each operation and those that lead on from it. Neither
depends on that stage's own lists. A sweep through time therefore prices each exchange exactly, in constant time.

A machine's list begins at `first[machine]` and goes on by `following[stage, job]`. It ends at "no job", which is one
more than the last job, follows itself, takes no time and lies on no path.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ....compiled import compiled, inlined
from ....work import Ints

Weights: TypeAlias = NDArray[np.float64]

TOLERANCES = 1024

_NONE, _A1, _A2, _A3, _B1, _B2, _B3 = range(7)
_EXCHANGES = np.array(
    [  # Of the next three jobs on machines A and B: two to put first on A, and where its list goes on; the same for B.
        (_A2, _A1, _A3, _NONE, _NONE, _B1),  # the only one that needs no second machine
        (_NONE, _NONE, _B1, _NONE, _NONE, _A1),
        (_NONE, _NONE, _A2, _NONE, _A1, _B1),
        (_NONE, _B1, _A1, _NONE, _NONE, _B2),
        (_NONE, _B1, _A2, _NONE, _A1, _B2),
        (_NONE, _B2, _A2, _B1, _A1, _B3),
        (_NONE, _B2, _A1, _NONE, _B1, _B3),
        (_B1, _B2, _A2, _NONE, _A1, _B3),
        (_NONE, _B1, _A3, _A1, _A2, _B2),
    ],
    np.uint64,
)


class Lists(NamedTuple):
    first: Ints
    following: Ints


class Lengths(NamedTuple):
    """The arrays of `PlainShop` that have these names."""

    times: Ints
    left: Ints
    free: Ints
    transfers: Ints
    first_machine: Ints


class Paths(NamedTuple):
    """The weights of `Lengths`, and two tables of sums.

    `reaching[stage, job]` sums the paths up to when the job leaves the stage before, and `leading[stage, job]` those
    from then to the end. The first row of one and the last of the other are given, and scaled to keep all in range.
    """

    times: Weights
    free: Weights
    transfers: Weights
    reaching: Weights
    leading: Weights


@compiled
def list_in_order(shop: Lengths, orders: Ints, lists: Lists) -> None:
    """Give each stage's jobs, in order, the machine on which they start first, and wait least for them.

    If the orders are those of a plan's starts, no operation starts later than it did there.
    """
    stages, jobs = shop.times.shape
    left, free, last = shop.left.copy(), shop.free.copy(), lists.first.copy()
    for stage in range(stages):
        low, high = shop.first_machine[stage], shop.first_machine[stage + 1]
        for job in orders[stage]:
            if not shop.times[stage, job]:
                continue
            ready, chosen = left[job] + shop.transfers[stage], low
            for machine in range(low + 1, high):
                if free[chosen] < free[machine] <= ready or max(free[machine], ready) < free[chosen]:
                    chosen = machine
            left[job] = free[chosen] = max(ready, free[chosen]) + shop.times[stage, job]
            if last[chosen] == jobs:
                lists.first[chosen] = job
            else:
                lists.following[stage, last[chosen]] = job
            last[chosen] = job


@compiled
def time_lists(shop: Lengths, lists: Lists, starts: Ints, machines: Ints) -> int:
    """Fill in each operation's start and machine, and return the makespan."""
    stages, jobs = shop.times.shape
    left = shop.left.copy()
    makespan = 0
    for stage in range(stages):
        for machine in range(shop.first_machine[stage], shop.first_machine[stage + 1]):
            job, free = lists.first[machine], shop.free[machine]
            while job < jobs:
                starts[stage, job], machines[stage, job] = max(free, left[job] + shop.transfers[stage]), machine
                left[job] = free = starts[stage, job] + shop.times[stage, job]
                makespan = max(makespan, free)
                job = lists.following[stage, job]
    return makespan


@inlined
def _sum_backwards(shop: Lengths, paths: Paths, lists: Lists, stage: int, sums: Weights, stack: Ints) -> None:
    """For each job, fill `sums` with two sums of paths that use its machine from its start on, and renew `leading`.

    The first is of those that begin at that start. The second is of the whole paths that join the machine there or
    later.
    """
    none, transfer = len(stack), paths.transfers[stage]
    for job in range(none):
        paths.leading[stage, job] = paths.leading[stage + 1, job]
    for machine in range(shop.first_machine[stage], shop.first_machine[stage + 1]):
        job, count = lists.first[machine], 0
        while job < none:
            stack[count] = job
            job, count = lists.following[stage, job], count + 1
        onward = whole = 0.0
        for place in range(count - 1, -1, -1):
            job = stack[place]
            onward = (onward + paths.leading[stage + 1, job]) * paths.times[stage, job]
            whole += paths.reaching[stage, job] * transfer * onward
            sums[job, 0], sums[job, 1], paths.leading[stage, job] = onward, whole, transfer * onward


@compiled
def _sweep_stage(shop: Lengths, paths: Paths, lists: Lists, stage: int, sums: Weights, tolerances: Weights) -> None:
    """Pass through the stage's operations in time. Before each, try one exchange with every machine.

    Machine A is the one that is free first. `passed[place]` sums the paths to the end of what a machine has done so
    far, `last` is that job, and `ahead` the next. A further, empty machine stands in for B when A is alone.
    """
    low, none = shop.first_machine[stage], len(sums) - 1
    count, transfer = shop.first_machine[stage + 1] - low, paths.transfers[stage]
    times, reaching, leading = paths.times[stage], paths.reaching[stage], paths.leading[stage + 1]
    following = lists.following[stage]
    passed, ahead, last = np.zeros(count + 1), np.zeros(count + 1, np.int64), np.zeros(count, np.int64)
    near = np.zeros(7, np.int64)
    ahead[count] = near[_NONE] = none
    total = 0.0
    for place in range(count):
        passed[place], ahead[place], last[place] = paths.free[low + place], lists.first[low + place], none
        total += passed[place] * sums[ahead[place], 0] + sums[ahead[place], 1]
        lists.first[low + place] = none
    for job in range(none):
        paths.reaching[stage + 1, job] = reaching[job]

    def put_before(job: int, onward: float, whole: float) -> tuple[float, float]:
        onward = (onward + leading[job]) * times[job]
        return onward, whole + reaching[job] * transfer * onward

    def price(place: int, first: int, second: int, rest: int) -> float:
        onward, whole = put_before(second, sums[rest, 0], sums[rest, 1])
        onward, whole = put_before(first, onward, whole)
        return float(passed[place] * onward + whole)

    def relink(place: int, first: int, second: int, rest: int) -> None:
        for job in (second, first):
            if job < none:
                sums[job, 0], sums[job, 1] = put_before(job, sums[rest, 0], sums[rest, 1])
                following[job], rest = rest, job
        ahead[place] = rest

    dice = np.uint64(np.random.random() * 2**53)  # Knuth's congruential generator is far cheaper than NumPy's
    while True:
        a = count
        for place in range(count):
            if ahead[place] < none and (a == count or passed[place] < passed[a]):
                a = place
        if a == count:
            return
        for other in range(count):
            dice = dice * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            b, kind = (count, 0) if other == a else (other, 1 + np.int64(dice >> np.uint64(61)))
            near[_A1], near[_B1] = ahead[a], ahead[b]
            near[_A2], near[_B2] = following[near[_A1]], following[near[_B1]]
            near[_A3], near[_B3] = following[near[_A2]], following[near[_B2]]
            a1, a2, a3 = near[_EXCHANGES[kind, 0]], near[_EXCHANGES[kind, 1]], near[_EXCHANGES[kind, 2]]
            b1, b2, b3 = near[_EXCHANGES[kind, 3]], near[_EXCHANGES[kind, 4]], near[_EXCHANGES[kind, 5]]
            before = (
                passed[a] * sums[ahead[a], 0] + sums[ahead[a], 1] + passed[b] * sums[ahead[b], 0] + sums[ahead[b], 1]
            )
            rise = price(a, a1, a2, a3) + price(b, b1, b2, b3) - before
            if rise < total * tolerances[np.int64(dice >> np.uint64(40)) & (TOLERANCES - 1)]:
                total += rise
                relink(a, a1, a2, a3)
                relink(b, b1, b2, b3)
        job = ahead[a]
        if job < none:
            if last[a] == none:
                lists.first[low + a] = job
            else:
                following[last[a]] = job
            last[a], ahead[a], following[job] = job, following[job], none
            paths.reaching[stage + 1, job] = passed[a] = (passed[a] + reaching[job] * transfer) * times[job]


@compiled
def anneal(
    shop: Lengths, paths: Paths, lists: Lists, tolerances: Weights, sweeps: int, seed: int, best: Lists, shortest: int
) -> int:
    """Sweep to the last stage and back, so many times. Lists that beat `shortest` go into `best`; return the least.

    An exchange is accepted if it raises the sum of all paths by less than a share drawn from the `tolerances`.
    """
    np.random.seed(seed)
    stages, jobs = shop.times.shape
    sums, stack = np.zeros((jobs + 1, 2)), np.zeros(jobs, np.int64)
    starts, machines = np.zeros((stages, jobs), np.int64), np.zeros((stages, jobs), np.int64)
    for stage in range(stages - 1, -1, -1):
        _sum_backwards(shop, paths, lists, stage, sums, stack)
    for _ in range(sweeps):
        for step in range(max(1, 2 * stages - 2)):
            stage = min(step, 2 * stages - 2 - step)
            _sum_backwards(shop, paths, lists, stage, sums, stack)
            _sweep_stage(shop, paths, lists, stage, sums, tolerances)
            if step >= stages - 1:
                _sum_backwards(shop, paths, lists, stage, sums, stack)
        makespan = time_lists(shop, lists, starts, machines)
        if makespan < shortest:
            shortest = makespan
            for machine in range(len(lists.first)):
                best.first[machine] = lists.first[machine]
            for stage in range(stages):
                for job in range(jobs):
                    best.following[stage, job] = lists.following[stage, job]
    return shortest
