"""A makespan that no schedule can beat, from any situation.

Each bound holds in an easier shop: every job takes its least time, and only work that cannot be blocked counts. It
stays true if other jobs get in between, or if machines break down.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..shop.hours import OpenHours
from ..shop.situation import Situation
from ..shop.ticks import NEVER, Time
from .work import Ints, Work, tails_of, work_of

_MOST_WINDOWS = 100_000
_MOST_MACHINE_GROUPS = 16


def lower_bound(situation: Situation) -> Time:
    work = work_of(situation)
    bound = max(situation.finished, int(work.ended.max(initial=0)))
    if not work.sure_times.any():
        return bound
    return max(bound, _shop_bound(work, work.left, work.free, work.transfers), _bound_in_open_time(work))


@dataclass(frozen=True)
class _Load:
    """Operations for the machines that are next `free` at these sorted times.

    Each has a `head` (its earliest start), a `time`, and a `tail` (the least time from its end to its job's end).
    """

    heads: Ints
    times: Ints
    tails: Ints
    free: Ints

    def only(self, chosen: Ints) -> "_Load":
        return _Load(self.heads[chosen], self.times[chosen], self.tails[chosen], self.free)

    def bound(self, changeovers: Ints | None = None) -> Time:
        """Each machine that is used has a head, its share of the work, and a tail; the last one ends after the mean.

        `changeovers` are the least times to change to each family, sorted. A machine's first family costs nothing.
        """
        most = min(len(self.free), len(self.times))
        heads = np.maximum(np.sort(self.heads)[:most], self.free[:most])
        tails = np.sort(self.tails)[:most]
        entries = np.zeros(0, np.int64) if changeovers is None else changeovers
        step = int(np.gcd.reduce(np.concatenate((heads, tails, self.times, entries))))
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
        if len(self.times) <= len(self.free):
            return 0
        longest = self.only(np.argsort(-self.times)[: len(self.free) + 1])
        return int(longest.heads.min() + longest.times[-2:].sum() + longest.tails.min())


def _shop_bound(work: Work, left: Ints, free: Ints, transfers: Ints) -> Time:
    times = work.sure_times
    tails = tails_of(times, transfers)
    ends = left.copy()
    bound = 0
    for stage in range(len(times)):
        jobs = np.flatnonzero(times[stage])
        if not len(jobs):
            continue
        machines = free[work.machines_of(stage)]
        heads = np.maximum(ends[jobs] + transfers[stage], machines.min())
        ends[jobs] = heads + times[stage, jobs]
        load = _Load(heads, times[stage, jobs], tails[stage, jobs], np.sort(machines[machines < NEVER]))
        late = load.tightest_part(load.heads)
        parts = [late, load.tightest_part(load.tails), late.tightest_part(late.tails)]
        for places, confined in _machine_groups(work, stage, jobs):
            group = machines[places]
            parts.append(replace(load.only(confined), free=np.sort(group[group < NEVER])))
        whole = load.bound(_least_changeovers(work, stage, jobs))
        bound = max(bound, int(ends[jobs].max()), whole, load.pair_bound(), *(part.bound() for part in parts))
    return bound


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
    changeover = work.situation.shop.stages[stage].changeover
    if not changeover.default:
        return None
    families = (work.situation.jobs[job].job.family for job in jobs.tolist())
    cheapest = {family: changeover.default for family in families if family is not None}
    for old, new, time in changeover.pairs:
        if new in cheapest and old != new:
            cheapest[new] = min(cheapest[new], time)
    return np.array(sorted(cheapest.values()), np.int64)


def _bound_in_open_time(work: Work) -> Time:
    """The bound on a clock that stands still while the whole shop is closed. Transfers go on then, so count as 0."""
    shop = work.situation.shop
    hours = OpenHours(shop.calendar, [(c.start, c.end) for c in shop.closed if c.machine is None and c.stage is None])
    if hours.always:
        return 0
    ready = np.maximum(work.left + work.transfers[(work.times > 0).argmax(axis=0)] * (work.left < NEVER), 0)
    latest = max(int(ready[ready < NEVER].max()), int(work.free[work.free < NEVER].max()))
    opens, lengths = _windows(hours, work.situation.now, latest, int(work.sure_times.sum()))
    before = lengths.cumsum() - lengths

    def on_the_clock(instants: Ints) -> Ints:
        window = np.maximum(np.searchsorted(opens, instants, side="right") - 1, 0)
        worked = before[window] + np.clip(instants - opens[window], 0, lengths[window])
        return np.where(instants < NEVER, worked, NEVER)

    bound = _shop_bound(work, on_the_clock(ready), on_the_clock(work.free), np.zeros_like(work.transfers))
    last = int(np.searchsorted(before, bound)) - 1
    return int(opens[last] + bound - before[last])


def _windows(hours: OpenHours, now: Time, latest: Time, needed: Time) -> tuple[Ints, Ints]:
    """The starts and lengths of enough open spans for this much work after `latest`. The last is taken not to end."""
    opens, lengths = [], []
    for start, end in hours.windows(now):
        opens.append(start)
        lengths.append(end - start)
        needed -= max(0, end - max(start, latest))
        if needed <= 0 or len(opens) == _MOST_WINDOWS:
            break
    lengths[-1] = NEVER - opens[-1]
    return np.array(opens, np.int64), np.array(lengths, np.int64)
