"""The search for any shop and any objective, on the placement driver.

A round has up to three phases, each with more freedom than the last. First whole jobs are reordered, and each operation
takes the machine where it ends first. Then each operation keeps its machine until a move changes it, and a job is cut
into legs wherever it may wait freely, so that each stage has an order of its own. In a small shop, jobs are at last cut
at every stage.
"""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from .....shop.features import Feature
from .....shop.ticks import NEVER
from ....engine.placement.draft import Draft
from ....engine.placement.placer import Placer
from ....engine.placement.timetable import NONE, Timetable
from ....work import Ints
from ..budget import Budget
from ..cost import Cost, targets_and_weights
from ..ramp import Ramp
from . import kernel
from .kernel import COLUMNS, EARLIEST, ENDS, HEIGHT, LATENESS, MAKESPAN, NAMED, Settings, Workspace

Score: TypeAlias = tuple[float, ...]
"""As `Cost`, but summed in floats. The exact figures are compared once the search is done."""

_LATENESS_TEMPERATURE, _MAKESPAN_TEMPERATURE = Ramp(1.5, 0.05), Ramp(0.15, 0.01)
"""In mean operation times. The second holds once no job is late."""
_REACH, _STRIDE, _LOOKAHEAD = 40, 4, 30
"""In jobs. See `Settings`."""
_WHOLE_JOBS_SHARE, _POLISHING_FROM = 0.7, 0.5
_GAPS_SEARCHED, _MACHINE_MOVES = 6, 25
_TRIALS_A_PAIR_OF_LEGS = 40
"""A slower cooling gains less than another round would."""
_HASTE_WHILE_LATE = 0.02
_MELTING_SIZE = 120
_SMALL = 60
"""Up to so many operations, every freedom is worth its cost."""
_STEPS_AN_ITERATION = 32
_WAITING_MAY_PAY = Feature.BUFFERS | Feature.MAX_WAITS | Feature.BATCHES | Feature.RESOURCES


@dataclass(frozen=True)
class Recipe:
    """How to place a plan: the legs in order, what is chosen for each booking, and how far back to look for gaps."""

    legs: Ints
    choices: Ints
    reach: int


class _Phase(NamedTuple):
    """It spends a `share` of what is left, on the way from `cooled` to 1. A `cut` job stops wherever it may wait."""

    share: float
    cooled: float
    cut: bool
    cut_everywhere: bool = False


class GeneralSearch:
    def __init__(self, placer: Placer, goal: Cost) -> None:
        """A chain ends once it does as well as `goal`."""
        self._placer, self._work = placer, placer.problem.work
        work = self._work
        self._base, self._first_legs = placer.movable_start()
        self._is_open = (work.times > 0) & (self._base.operations("machine") == NONE)
        self._mean_time = float(work.times[work.times > 0].mean())
        self._is_small = self._is_open.sum() <= _SMALL
        targets, weights = targets_and_weights(work.situation)
        usual_weight = float(np.mean([weight for weight in weights if weight] or [1]))
        self._targets, self._weights = np.array(targets, np.int64), np.array(weights, np.float64) / usual_weight
        self._goal = 0, 0, goal.lateness / usual_weight * (1 + 1e-12), goal.makespan

    def by_jobs(self, order: Ints, machines: Ints | None = None, reach: int = 0) -> Recipe:
        """Whole jobs in this order, on these `machines[stage, job]` if given. Jobs that are not in it go first."""
        others = np.setdiff1d(np.arange(len(self._targets)), order)
        legs = np.concatenate((self._first_legs, self._placer.whole(np.concatenate((others, order)))))
        _, first_mentions = np.unique(legs @ [len(self._work.times) + 1, 1], return_index=True)
        return Recipe(legs[np.sort(first_mentions)], self._choices(machines), reach)

    def placed(self, recipe: Recipe) -> Timetable:
        timetable = self._prepared(recipe)
        self._placer.place(timetable, recipe.legs)
        return timetable

    def draft(self, recipe: Recipe) -> Draft:
        return self._placer.draft(self.placed(recipe))

    def run(self, start: Draft, is_polished: bool, budget: Budget) -> tuple[Score, Draft]:
        """The best plan that one chain finds, after its score. A start that `is_polished` needs no whole jobs moved."""
        best: tuple[Score, Recipe] = (np.inf,), self._recipe(start, _Phase(0, 0, cut=False))
        draft = start

        def score() -> Score:
            return best[0]

        for fruitless in budget.rounds(score):
            for phase in self._phases(is_polished):
                found = self._anneal(self._recipe(draft, phase), phase, budget, best[0])
                # Once the best plan has resisted a round, it is better to follow another than to return to it.
                best = min(best, found, key=lambda each: each[0])
                if budget.spent:
                    break
                draft = self.draft((found if fruitless or not phase.cut else best)[1])
            is_polished = False
        return best[0], self.draft(best[1])

    def _phases(self, is_polished: bool) -> list[_Phase]:
        is_coupled = self._placer.is_coupled[1:-1]
        phases = [] if is_polished else [_Phase(0.4 if self._is_small else _WHOLE_JOBS_SHARE, 0.0, cut=False)]
        if self._is_small and is_coupled.any():
            return [*phases, _Phase(0.5, 0.2, cut=True), _Phase(1.0, 0.2, cut=True, cut_everywhere=True)]
        return [*phases, _Phase(1.0, 0.2 if self._is_small else _POLISHING_FROM, cut=True)]

    def _recipe(self, draft: Draft, phase: _Phase) -> Recipe:
        """One that comes near to the draft, in the phase's terms."""
        work, stages = self._work, len(self._work.times)
        starts = np.where(work.times > 0, draft.starts, NEVER)
        if not phase.cut:
            middles = np.where(starts < NEVER, starts, 0).sum(axis=0, dtype=np.float64) / np.maximum(
                (starts < NEVER).sum(axis=0), 1
            )
            return self.by_jobs(np.argsort(middles, kind="stable"), reach=_GAPS_SEARCHED)
        stops = self._placer.rules.routes.next_stage.T[1:] if phase.cut_everywhere else self._placer.leg_ends[:-1]
        previous = np.maximum.accumulate(np.vstack((np.zeros_like(stops[:1]), np.where(self._is_open, stops, 0)[:-1])))
        stage, job = np.nonzero(self._is_open & (previous <= np.arange(stages)[:, None]))
        # A batch is led by its longest job, or else by the one that comes last.
        arrivals = np.maximum.accumulate(np.vstack((work.left, np.where(starts < NEVER, starts + work.times, 0))))
        is_urgent = np.isin(job * (stages + 1) + stops[stage, job], self._placer.urgent_legs() @ [stages + 1, 1])
        order = np.lexsort((-arrivals[stage, job], -work.times[stage, job], starts[stage, job], -stage * is_urgent))
        legs = np.column_stack((job, stops[stage, job]))[order]
        done = self._placer.whole(np.flatnonzero(~self._is_open.any(axis=0)))
        is_tight = self._placer.is_coupled.any() and not phase.cut_everywhere
        return Recipe(np.concatenate((done, legs)), self._choices(draft.machines), _GAPS_SEARCHED if is_tight else 0)

    def _choices(self, machines: Ints | None) -> Ints:
        named, earliest = self._base.operations("named"), self._base.operations("earliest")
        if machines is not None:
            named = np.where(self._is_open & (named == NONE) & self._placer.can_take(machines), machines, named)
        return np.column_stack((named.T.ravel(), earliest.T.ravel()))

    def _prepared(self, recipe: Recipe) -> Timetable:
        timetable = self._base.copy()._replace(reach=recipe.reach)
        operations = timetable.bookings[: len(recipe.choices)]
        operations["named"], operations["earliest"] = recipe.choices[:, NAMED], recipe.choices[:, EARLIEST]
        return timetable

    def _anneal(self, recipe: Recipe, phase: _Phase, budget: Budget, record: Score) -> tuple[Score, Recipe]:
        rules, timetable, space = self._placer.rules, self._prepared(recipe), self._workspace(recipe, budget)
        best, count = Recipe(space.best_legs, space.best_choices, recipe.reach), len(recipe.legs)
        kernel.anneal(rules, timetable, space, self._settings(space, phase, 0), 0)
        enough = _TRIALS_A_PAIR_OF_LEGS * count**2 * min(count, _LOOKAHEAD) // (2 * _STEPS_AN_ITERATION) + 1
        for progress, iterations, _ in budget.phase(phase.share, enough):
            kernel.anneal(
                rules, timetable, space, self._settings(space, phase, progress), iterations * _STEPS_AN_ITERATION
            )
            if tuple(space.best_score) < record:
                budget.show(lambda: self.draft(best))
            if (space.best_score <= self._goal).all():
                budget.met_the_goal()
        kernel.anneal(rules, timetable, space, self._settings(space, phase, 1), 0)
        return tuple(space.best_score.tolist()), best

    def _settings(self, space: Workspace, phase: _Phase, progress: float) -> Settings:
        is_late, cooled = space.best_score[LATENESS] > 0, phase.cooled + (1 - phase.cooled) * progress
        temperature = (_LATENESS_TEMPERATURE if is_late else _MAKESPAN_TEMPERATURE).at(cooled)
        if not is_late:  # a long plan has so many ways to get a little worse that the same heat would melt it
            temperature *= (_MELTING_SIZE / max(int(self._is_open.sum()), _MELTING_SIZE)) ** (1 if phase.cut else 0.5)
        legs_a_job = -(-len(space.legs) // len(self._targets))
        return Settings(
            temperature=temperature * self._mean_time * (3 if self._is_small else 1),
            haste=_HASTE_WHILE_LATE if is_late else 1.0,
            margin=4 * self._mean_time,
            reach=_REACH if not phase.cut or legs_a_job == 1 else 8 * legs_a_job,
            stride=len(space.legs) if self._is_small else _STRIDE * legs_a_job,
            lookahead=len(space.legs) if self._is_small else (2 * _LOOKAHEAD if phase.cut else _LOOKAHEAD) * legs_a_job,
            machine_moves=(_MACHINE_MOVES if phase.cut or self._is_small else _MACHINE_MOVES // 5)
            * (len(self._work.free) > len(self._work.times)),
            delay_moves=(15 if self._is_small else 3) * bool(self._work.features & _WAITING_MAY_PAY),
        )

    def _workspace(self, recipe: Recipe, budget: Budget) -> Workspace:
        work, count, field = self._work, len(recipe.legs), self._base.operations
        trace = np.zeros((count + 1, COLUMNS))
        trace[0, MAKESPAN], trace[0, HEIGHT] = max(work.situation.finished, work.ended.max()), self._base.stack[0]
        is_open = self._is_open & (field("listed_changeover") == NONE) & (field("earliest") < NEVER)
        return Workspace(
            legs=recipe.legs.astype(np.int64, order="C"),
            trial=recipe.legs.astype(np.int64, order="C"),
            trace=trace,
            trial_trace=trace.copy(),
            at_stake=np.zeros(count + 1),
            target=self._targets,
            weight=self._weights,
            is_open=is_open.T.ravel().astype(np.int64),
            best_legs=recipe.legs.astype(np.int64, order="C"),
            best_choices=recipe.choices.copy(),
            best_score=np.full(ENDS, np.inf),
            marks=np.zeros(3, np.int64),
            random=budget.state(),
        )
