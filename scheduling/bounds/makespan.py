"""A makespan that no schedule can beat: the longest job, or the load of a stage, a group of machines or a resource."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...shop.situation import Situation
from ...shop.ticks import NEVER, Time
from ..work import Ints, Work, tails_of, work_of
from .relaxation import ROUNDING, OpenClock, can_bound, machine_shares, priced_load

_MOST_MACHINE_GROUPS = 16


def lower_bound(situation: Situation) -> Time:
    work = work_of(situation)
    bound = max(situation.finished, int(work.ended.max(initial=0)))
    if not can_bound(work):
        return bound
    return max(bound, _shop_bound(work, work.left, work.free, work.transfers), _bound_in_open_time(work))


@dataclass(frozen=True)
class _Load:
    """Operations for the machines that are next `free` at these sorted times.

    Each has a `head` (its earliest start), a `time`, and a `tail` (the least time from its end to its job's end).
    If they are `batched`, their times are only their shares of a machine, and several may run on one at once.
    """

    heads: Ints
    times: Ints
    tails: Ints
    free: Ints
    batched: bool = False

    def only(self, chosen: Ints) -> "_Load":
        return replace(self, heads=self.heads[chosen], times=self.times[chosen], tails=self.tails[chosen])

    def bound(self, changeovers: Ints | None = None) -> Time:
        """Each machine that is used has a head, its share of the work, and a tail; the last one ends after the mean.

        `changeovers` are the least times to change to each family, sorted. A machine's first family costs nothing.
        """
        most = min(len(self.free), len(self.times))
        heads = np.maximum(np.sort(self.heads)[:most], self.free[:most])
        tails = np.sort(self.tails)[:most]
        entries = np.zeros(0, np.int64) if changeovers is None else changeovers
        step = 1 if self.batched else int(np.gcd.reduce(np.concatenate((heads, tails, self.times, entries))))
        total = int(self.times.sum())
        bounds: list[int] = []
        for used, (head, tail) in enumerate(zip(heads.tolist(), tails.tolist(), strict=True), 1):
            total += head + tail
            changing = int(entries[:-used].sum()) if len(entries) > used else 0
            bounds.append(-(-(total + changing) // (used * step)) * step)
        return min(bounds)

    def tightest_part(self, key: Ints) -> "_Load":
        """Of the parts that hold all operations from some value of `key` up, the one that promises most."""
        order = np.argsort(-key)
        promise = (
            np.minimum.accumulate(self.heads[order])
            + self.times[order].cumsum() // len(self.free)
            + np.minimum.accumulate(self.tails[order])
        )
        return self.only(order[: promise.argmax() + 1])

    def pair_bound(self) -> Time:
        """Of the longest operations, one more than there are machines, two share a machine."""
        if self.batched or len(self.times) <= len(self.free):
            return 0
        longest = self.only(np.argsort(-self.times)[: len(self.free) + 1])
        return int(longest.heads.min() + longest.times[-2:].sum() + longest.tails.min())


def _shop_bound(work: Work, left: Ints, free: Ints, transfers: Ints) -> Time:
    times = work.sure_times
    tails = tails_of(times, transfers)
    ends = left.copy()
    bound = 0
    resource_loads: defaultdict[str, list[_Load]] = defaultdict(list)
    for stage in range(len(times)):
        jobs = np.flatnonzero(times[stage])
        if not len(jobs):
            continue
        machines = free[work.machines_of(stage)]
        heads = np.maximum(ends[jobs] + transfers[stage], machines.min())
        ends[jobs] = heads + times[stage, jobs]
        is_batched = work.situation.shop.stages[stage].batch is not None
        shares = machine_shares(work, stage, jobs)
        load = _Load(heads, shares, tails[stage, jobs], np.sort(machines[machines < NEVER]), is_batched)
        for name, users in _resource_users(work, stage, jobs):
            resource_loads[name].append(load.only(users))
        late = load.tightest_part(load.heads)
        parts = [late, load.tightest_part(load.tails), late.tightest_part(late.tails)]
        for places, confined in _machine_groups(work, stage, jobs):
            group = machines[places]
            parts.append(replace(load.only(confined), free=np.sort(group[group < NEVER])))
        if stage in work.uneven:
            prices, costs = priced_load(work, stage, jobs)
            bound = max(bound, int(heads.min() + load.tails.min()) + int(costs.sum() / prices.sum() * (1 - ROUNDING)))
        whole = load.bound(_least_changeovers(work, stage, jobs))
        bound = max(bound, int(ends[jobs].max()), whole, load.pair_bound(), *(part.bound() for part in parts))
    counts = work.situation.shop.resource_counts
    return max([bound, *(_resource_bound(loads, counts[name]) for name, loads in resource_loads.items())])


def _resource_users(work: Work, stage: int, jobs: Ints) -> Iterator[tuple[str, Ints]]:
    """Each resource, with the places in `jobs` of those that hold a unit of it, once for each unit."""
    rules = work.situation.shop.stages[stage]
    for name in rules.needs:
        yield name, np.arange(len(jobs), dtype=np.int64)
    users = defaultdict(list)
    for place, job in enumerate(jobs.tolist() if work.situation.shop.resources else ()):
        for name in work.situation.jobs[job].job.needs.get(rules.name, ()):
            users[name].append(place)
    for name, places in users.items():
        yield name, np.array(places, np.int64)


def _resource_bound(loads: list[_Load], count: int) -> Time:
    """Each unit of a resource is like a machine that serves several stages."""
    heads, times, tails = (
        np.concatenate([getattr(load, part) for load in loads]) for part in ("heads", "times", "tails")
    )
    free = np.zeros(min(count, len(times)), np.int64)
    return _Load(heads, times, tails, free, any(load.batched for load in loads)).bound()


def _machine_groups(work: Work, stage: int, jobs: Ints) -> Iterator[tuple[list[int], Ints]]:
    """The commonest sets of able machines, each with the places in `jobs` of those that can use no other."""
    if stage not in work.uneven:
        return
    names = work.situation.shop.stages[stage].machines
    cells = (work.situation.jobs[job].job.times[stage] for job in jobs.tolist())
    able = {place: frozenset(cell) for place, cell in enumerate(cells) if isinstance(cell, dict)}
    for group, _ in Counter(able.values()).most_common(_MOST_MACHINE_GROUPS):
        if len(group) < len(names):
            confined = [place for place, machines in able.items() if machines <= group]
            yield [place for place, name in enumerate(names) if name in group], np.array(confined, np.int64)


def _least_changeovers(work: Work, stage: int, jobs: Ints) -> Ints | None:
    """The cheapest way into each family from any other, known or not, so that no job in between can undercut it."""
    shop = work.situation.shop
    rules = {id(rule): rule for rule in map(shop.changeover_of, shop.stages[stage].machines)}.values()
    default = min(rule.default for rule in rules)
    if not default:
        return None
    families = (work.situation.jobs[job].job.family for job in jobs.tolist())
    cheapest = {family: default for family in families if family is not None}
    for old, new, time in (pair for rule in rules for pair in rule.pairs):
        if new in cheapest and old != new:
            cheapest[new] = min(cheapest[new], time)
    return np.array(sorted(cheapest.values()), np.int64)


def _bound_in_open_time(work: Work) -> Time:
    """The bound on a clock that stands still while every machine is closed. Transfers go on then, so count as 0."""
    hours = work.situation.shop.hours.values()
    if any(each.always for each in hours):
        return 0
    ready = np.maximum(work.left + work.transfers[(work.times > 0).argmax(axis=0)] * (work.left < NEVER), 0)
    latest = max(int(ready[ready < NEVER].max()), int(work.free[work.free < NEVER].max()))
    clock = OpenClock(hours, work.situation.now, latest, int(work.sure_times.sum()))
    bound = _shop_bound(work, clock.reading(ready), clock.reading(work.free), np.zeros_like(work.transfers))
    return int(clock.instant(np.array([bound], np.int64))[0])
