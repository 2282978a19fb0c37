"""The `search` strategy: start from the best plan at hand, improve it on every core, then move as little as it can."""

import time
from dataclasses import dataclass, field

import numpy as np
from msgspec.structs import replace

from ....shop.situation import Options, Plan, Priorities, Situation
from ....shop.ticks import NEVER
from ...engine.placement.draft import ANY_MACHINE, Draft, Mask, draft_of, priorities_of
from ...forecast import forecast
from ...work import work_of
from ..insertion import Progress
from .budget import Allowance, Budget, run_chains
from .continuing import ahead_of_expedited, frozen_within, keeps
from .cost import Cost, cost_of, least_cost
from .guesses import first_guesses
from .methods import Chain, PlacingMethods
from .plain import search as plain
from .rehearsal import rehearse_for
from .watching import OnBetter, StopSearch

__all__ = ["StopSearch", "search", "warm"]

_STEADYING_SHARE = 0.1
_STEADYING_TRIALS = 4
_PROBING_SHARE, _RELAXED_SHARE, _QUICK_SHARE = 0.08, 0.85, 0.9
"""Of what is left: to see whether the constraints are mild, for the plain search if so, or else for a sequence."""
_FEW_OPERATIONS = 200
"""With no more, moves at single stages gain as much as the sequence does."""
_BEAM_SHARE = 0.12
_MILD = 0.015
"""Constraints are mild if they add no more than this share to the plain search's makespan."""
_REPORT_SECONDS = 0.25


@dataclass(frozen=True, order=True)
class _Candidate:
    """Priorities, judged by their forecast."""

    cost: Cost
    moved: int
    plan: Plan = field(compare=False)
    draft: Draft = field(compare=False)


@dataclass(frozen=True)
class _Task:
    """Improve `start` without moving what is `frozen` in it, until `goal` is met."""

    start: _Candidate
    frozen: Mask
    goal: Cost


def search(
    situation: Situation, options: Options, progress: Progress | None = None, on_better: OnBetter | None = None
) -> tuple[Priorities, bool]:
    """The best priorities found, and whether they are proven optimal. Call `warm` first.

    Both callbacks run on this thread, `progress` many times a second. See `StopSearch` for what they may raise.
    """
    return _Search(situation, options, progress, on_better).run()


def warm(situation: Situation, options: Options) -> None:
    """Load or compile the kernels that this search will need, so that no plan's seconds are spent on that."""
    rehearse_for(situation, options)


class _Search:
    def __init__(
        self, situation: Situation, options: Options, progress: Progress | None, on_better: OnBetter | None
    ) -> None:
        self._began = self._reported_at = time.monotonic()
        self._options, self._progress, self._on_better = options, progress, on_better
        self._work = work = work_of(situation)
        self._old = draft_of(work, situation.plan)
        self._frozen = frozen_within(work, self._old, options.freeze)
        self._judging_seconds = 0.0
        self._reported: Cost | None = None
        self._is_stopped = False
        self._iterations_done = 0

    def run(self) -> tuple[Priorities, bool]:
        work = self._work
        ideal = least_cost(work) if work.situation.jobs else Cost(0, 0, 0, work.situation.finished)
        starts = self._starts(ideal)
        best = min(starts)
        if not best.cost.meets(ideal) and self._has_time_for(2):
            share = 1 - _STEADYING_SHARE if (self._old.starts < NEVER).any() else 1
            best = self._improved(_Task(best, self._frozen, ideal), share)
        if best.moved > min(start.moved for start in starts):
            best = self._steadied(best, min(starts, key=lambda start: start.moved))
        return best.plan.priorities, best.cost.meets(ideal)

    def _starts(self, ideal: Cost) -> list[_Candidate]:
        """The first guesses that keep to the freeze. If the shop's rules let none of them, the freeze is given up."""
        starts: list[_Candidate] = []
        for priorities in first_guesses(self._work, self._old, self._frozen, self._options):
            if guess := self._judged(priorities):
                starts.append(guess)
            if starts and (min(starts).cost.meets(ideal) or not self._has_time_for(2)):
                break
        if starts:
            return starts
        self._frozen = np.zeros_like(self._frozen)
        return self._starts(ideal)

    def _improved(self, task: _Task, share: float) -> _Candidate:
        """Search for this share of what is left, with the quickest kernels that suit the shop."""
        work, best = self._work, task.start
        frozen = task.frozen | ahead_of_expedited(work, best.draft)
        if not work.times[~frozen].any():
            return best
        allowance = Allowance(self._options, time.monotonic() + share * self._seconds_left(), share)
        is_polished = False
        if plain.may_help(work, frozen):
            relaxed = plain.PlainSearch(work, best.plan, frozen, task.goal)
            if plain.is_exact(work.situation, work.features, best.cost.makespan):
                return min([best, *self._found(relaxed.run, allowance, 1)])
            probed = self._found(relaxed.run, allowance, _PROBING_SHARE, loosely=frozen)
            is_polished = any(relaxed.excess(each.cost.makespan) <= _MILD for each in probed)
            if is_polished and not min(probed).cost.meets(task.goal):
                probed += self._found(relaxed.run, allowance, _RELAXED_SHARE, loosely=frozen)
            best = min([best, *probed])
        if best.cost.meets(task.goal) or not self._has_time_for(4):
            return best
        methods = PlacingMethods(work, task.start.draft, frozen, task.goal, best.cost.makespan)
        quick_share = _QUICK_SHARE if np.count_nonzero(work.times) > _FEW_OPERATIONS else 0.5
        if not is_polished and (quick := methods.quick(best.draft, allowance.operations(_BEAM_SHARE))):
            best, is_polished = min([best, *self._found(quick, allowance, quick_share)]), True
        if not best.cost.meets(task.goal):
            best = min([best, *self._found(methods.general(best.draft, is_polished=is_polished), allowance, 1)])
        return best

    def _found(self, chain: Chain, allowance: Allowance, share: float, loosely: Mask | None = None) -> list[_Candidate]:
        """The best chain's plan. With `loosely`, also the same order with only these operations' machines named."""
        if not self._has_time_for(2):
            return []
        options, deadline = allowance.take(share, 2.5 * self._judging_seconds)
        _, draft = min(run_chains(chain, options, deadline, self._watch), key=lambda found: found[0])
        self._iterations_done += options.iterations or 0
        drafts = (
            [draft]
            if loosely is None
            else [draft, draft._replace(machines=np.where(loosely, draft.machines, ANY_MACHINE))]
        )
        return [found for each in drafts if (found := self._judged(priorities_of(self._work, each)))]

    def _steadied(self, best: _Candidate, steadiest: _Candidate) -> _Candidate:
        """Look for as good a plan that leaves the steadiest one's beginning alone, as much of it as halving finds."""
        draft = steadiest.draft
        instants = np.unique(draft.starts[(self._old.starts < NEVER) & (draft.starts < NEVER)])
        low, high = 0, len(instants)
        for trials_left in range(_STEADYING_TRIALS, 0, -1):
            if low == high or not self._has_time_for(4):
                break
            middle = (low + high) // 2
            share = 1 / trials_left if self._options.iterations is None else _STEADYING_SHARE / _STEADYING_TRIALS
            found = self._improved(
                _Task(steadiest, self._frozen | (draft.starts <= instants[middle]), best.cost), share
            )
            low, high = (middle + 1, high) if found.cost <= best.cost else (low, middle)
            best = min(best, found)
        return best

    def _judged(self, priorities: Priorities) -> _Candidate | None:
        """None if the plan moves what is frozen."""
        began, situation = time.monotonic(), self._work.situation
        plan = forecast(situation, priorities)
        draft = draft_of(self._work, plan)
        candidate = _Candidate(cost_of(situation, plan), int(draft.moved_from(self._old).sum()), plan, draft)
        self._judging_seconds = time.monotonic() - began
        if not keeps(self._work, draft, self._old, self._frozen):
            return None
        self._tell(candidate)
        return candidate

    def _watch(self, budgets: list[Budget]) -> bool:
        """Keep the caller informed while the chains run. Return whether they should stop."""
        for budget in budgets:
            if (shown := budget.shown) is not None:
                budget.shown = None
                self._judged(priorities_of(self._work, shown))
        if self._on_better and time.monotonic() > self._reported_at + max(_REPORT_SECONDS, 10 * self._judging_seconds):
            self._reported_at, budgets[0].is_asked = time.monotonic(), True
        self._tell(None, budgets[0].iterations_done)
        return self._is_stopped

    def _tell(self, candidate: _Candidate | None, iterations: int = 0) -> None:
        options = self._options
        try:
            if self._on_better and candidate and (self._reported is None or candidate.cost < self._reported):
                self._reported = candidate.cost
                self._on_better(replace(candidate.plan, moved=candidate.moved, seconds=time.monotonic() - self._began))
            if self._progress and not self._is_stopped:
                total = options.iterations or max(round(1000 * options.seconds), 1)
                done = (
                    self._iterations_done + iterations
                    if options.iterations
                    else 1000 * (time.monotonic() - self._began)
                )
                self._progress(min(int(done), total), total)
        except StopSearch:
            self._is_stopped = True

    def _has_time_for(self, forecasts: int) -> bool:
        if self._is_stopped:
            return False
        return self._options.iterations is not None or self._seconds_left() > forecasts * self._judging_seconds

    def _seconds_left(self) -> float:
        return self._began + self._options.seconds - time.monotonic()
