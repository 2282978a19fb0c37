"""The `search` strategy: start from the best plan at hand, improve it on every core, and then move as little as it can."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from msgspec.structs import replace

from ...shop.model import Job, Objective, Shop, Stage
from ...shop.opening import opening
from ...shop.situation import Options, Priorities, Situation
from ...shop.ticks import NEVER
from .. import rules
from ..forecast import forecast
from ..his import his_sequence
from ..work import work_of
from . import plain
from .budget import run_chains
from .continuing import continued, frozen_within, holding, keeps
from .cost import Cost, cost_of, least_cost
from .draft import Draft, Mask, draft_of, priorities_of

_HIS_SHARE = 0.1
_HIS_STEPS_A_SECOND = 3e8
"""HIS takes about jobs ** 3 * stages steps. It is not even begun if that cannot fit its share."""
_STEADYING_SHARE = 0.1
_STEADYING_TRIALS = 4


@dataclass(frozen=True, order=True)
class _Candidate:
    """Priorities, judged by their forecast."""

    cost: Cost
    moved: int
    priorities: Priorities = field(compare=False)
    draft: Draft = field(compare=False)


def search(situation: Situation, options: Options) -> tuple[Priorities, bool]:
    """The best priorities found, and whether they are proven optimal."""
    warm(situation, options)
    return _Search(situation, options).run()


def warm(situation: Situation | None = None, options: Options | None = None) -> None:
    """Load or compile the kernels that this search will need, so that no plan's seconds are spent on that."""
    _warm(
        "makespan" if not situation or not options or (plain.suits(situation) and not options.freeze) else "flow-time"
    )


@cache
def _warm(objective: Objective) -> None:
    """Search a shop that no first guess can be proven optimal in. Only the makespan has the plain kernels."""
    times = [(2, 7, 3), (6, 2, 5), (4, 5, 7), (7, 3, 2)]
    shop = Shop(tuple(Stage(name, (name,)) for name in "abc"), objective=objective)
    _Search(opening(shop, [Job(str(each), each) for each in times]), Options(iterations=64)).run()
    _warm("makespan") if objective != "makespan" else None


class _Search:
    def __init__(self, situation: Situation, options: Options) -> None:
        self._began = time.monotonic()
        self._options = options
        self._work = work = work_of(situation)
        self._old = draft_of(work, situation.plan)
        self._frozen = frozen_within(work, self._old, options.freeze)
        self._judging_seconds = 0.0

    def run(self) -> tuple[Priorities, bool]:
        work = self._work
        ideal = least_cost(work) if work.situation.jobs else Cost(0, 0, work.situation.finished)
        starts: list[_Candidate] = []
        for priorities in self._first_guesses():
            guess = self._judged(priorities)
            starts += [guess] if keeps(work, guess.draft, self._old, self._frozen) else []
            if starts and (min(starts).cost == ideal or not self._has_time_for(6)):
                break
        best = min(starts)
        if best.cost != ideal and self._has_time_for(2):
            share = 1 - _STEADYING_SHARE if (self._old.starts < NEVER).any() else 1
            best = min(best, self._improved(best, self._frozen, ideal, share))
        if best.moved > min(start.moved for start in starts):
            best = self._steadied(best, min(starts, key=lambda start: start.moved))
        return best.priorities, best.cost == ideal

    def _first_guesses(self) -> Iterator[Priorities]:
        work, situation = self._work, self._work.situation
        yield continued(work)
        if (self._old.starts < NEVER).any():
            yield holding(work, self._old, self._frozen)
        if self._frozen.any():
            return
        if situation.shop.objective != "makespan":
            yield rules.ranked(situation, rules.RULES["edd" if situation.shop.objective == "tardiness" else "ltwf"])
        timed = self._options.iterations is None
        seconds = _HIS_SHARE * (self._options.seconds if timed else Options().seconds)
        unstarted = sum(state.started is None for state in situation.jobs)
        if unstarted**2 * len(situation.jobs) * len(work.times) <= seconds * _HIS_STEPS_A_SECOND:
            sequence = his_sequence(situation, deadline=time.monotonic() + seconds if timed else None)
            if sequence:
                yield Priorities(sequence)

    def _improved(self, start: _Candidate, frozen: Mask, goal: Cost, share: float) -> _Candidate:
        """Search for this share of what is left, or until the goal is met."""
        work, options = self._work, self._options
        is_plain = plain.suits(work.situation)
        if not (work.sure_times if is_plain else work.times)[~frozen].any():
            return start
        if is_plain and plain.can_set_aside(work, frozen):
            chain = plain.PlainSearch(work, start.draft, frozen, goal.makespan, start.cost.makespan).run
        else:
            from .general import GeneralSearch

            chain = GeneralSearch(work, start.draft, frozen, goal).run
        if options.iterations is not None:
            options = replace(options, iterations=int(share * options.iterations))
        deadline = time.monotonic() + share * (self._seconds_left() - 2 * self._judging_seconds)
        _, draft = min(run_chains(chain, options, deadline), key=lambda found: found[0])
        found = self._judged(priorities_of(work, draft))
        return found if keeps(work, found.draft, self._old, self._frozen) else start

    def _steadied(self, best: _Candidate, steadiest: _Candidate) -> _Candidate:
        """Look for as good a plan that leaves the steadiest one's beginning alone, as much of it as halving finds."""
        draft = steadiest.draft
        ordinary = np.array([not state.expedited for state in self._work.situation.jobs])
        keepable = (self._old.starts < NEVER) & (draft.starts < NEVER) & ordinary
        instants = np.unique(draft.starts[keepable])
        low, high = 0, len(instants)
        for trials_left in range(_STEADYING_TRIALS, 0, -1):
            if low == high or not self._has_time_for(4):
                break
            middle = (low + high) // 2
            frozen = self._frozen | ((draft.starts <= instants[middle]) & ordinary)
            share = 1 / trials_left if self._options.iterations is None else _STEADYING_SHARE / _STEADYING_TRIALS
            found = self._improved(steadiest, frozen, best.cost, share)
            low, high = (middle + 1, high) if found.cost <= best.cost else (low, middle)
            best = min(best, found)
        return best

    def _judged(self, priorities: Priorities) -> _Candidate:
        began = time.monotonic()
        plan = forecast(self._work.situation, priorities)
        draft = draft_of(self._work, plan)
        candidate = _Candidate(
            cost_of(self._work.situation, plan), int(draft.moved_from(self._old).sum()), priorities, draft
        )
        self._judging_seconds = time.monotonic() - began
        return candidate

    def _has_time_for(self, forecasts: int) -> bool:
        return self._options.iterations is not None or self._seconds_left() > forecasts * self._judging_seconds

    def _seconds_left(self) -> float:
        return self._began + self._options.seconds - time.monotonic()
