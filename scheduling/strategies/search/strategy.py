"""The `search` strategy: start from the best plan at hand, improve it on every core, then move as little as it can."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from msgspec.structs import replace

from ....shop.situation import Options, Priorities, Situation
from ....shop.ticks import NEVER
from ...effort import suits_the_plain_search
from ...forecast import forecast
from ...work import work_of
from ..his import strategy as his
from . import plain
from .budget import Budget, run_chains
from .continuing import frozen_within, keeps
from .cost import Cost, cost_of, least_cost
from .draft import Draft, Mask, draft_of, priorities_of
from .general import GeneralSearch
from .guesses import first_guesses, seconds_for_his
from .rehearsal import rehearse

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
    """The best priorities found, and whether they are proven optimal. Call `warm` first."""
    return _Search(situation, options).run()


def warm(situation: Situation, options: Options) -> None:
    """Load or compile the kernels that this search will need, so that no plan's seconds are spent on that."""
    is_plain = suits_the_plain_search(situation)
    if seconds_for_his(situation, options):
        his.warm(situation)
    if is_plain:
        rehearse(plain=True)
    if options.freeze or not is_plain:
        rehearse(plain=False)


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
        for priorities in first_guesses(work, self._old, self._frozen, self._options):
            guess = self._judged(priorities)
            starts += [guess] if keeps(work, guess.draft, self._old, self._frozen) else []
            if starts and (min(starts).cost == ideal or not self._has_time_for(2)):
                break
        best = min(starts)
        if best.cost != ideal and self._has_time_for(2):
            share = 1 - _STEADYING_SHARE if (self._old.starts < NEVER).any() else 1
            best = min(best, self._improved(best, self._frozen, ideal, share))
        if best.moved > min(start.moved for start in starts):
            best = self._steadied(best, min(starts, key=lambda start: start.moved))
        return best.priorities, best.cost == ideal

    def _improved(self, start: _Candidate, frozen: Mask, goal: Cost, share: float) -> _Candidate:
        """Search for this share of what is left, or until the goal is met."""
        work, options = self._work, self._options
        chain = self._chain(start, frozen, goal)
        if chain is None:
            return start
        if options.iterations is not None:
            options = replace(options, iterations=int(share * options.iterations))
        deadline = time.monotonic() + share * (self._seconds_left() - 2 * self._judging_seconds)
        _, draft = min(run_chains(chain, options, deadline), key=lambda found: found[0])
        found = self._judged(priorities_of(work, draft))
        return found if keeps(work, found.draft, self._old, self._frozen) else start

    def _chain(self, start: _Candidate, frozen: Mask, goal: Cost) -> Callable[[Budget], tuple[Any, Draft]] | None:
        """The quickest search that suits, or None if nothing may move. It scores its drafts in a way of its own."""
        work = self._work
        is_plain = suits_the_plain_search(work.situation)
        if not (work.sure_times if is_plain else work.times)[~frozen].any():
            return None
        if is_plain and plain.can_set_aside(work, frozen):
            return plain.PlainSearch(work, start.draft, frozen, goal, start.cost.makespan).run
        return GeneralSearch(work, start.draft, frozen, goal).run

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
