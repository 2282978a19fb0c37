"""The search for any shop and any objective.

A round has up to three phases, each with more freedom than the last. First each stage takes whichever job is ready,
by its order, to the machine where it ends first. Then the machines are chosen too, at the stages where they differ. At
last every stage keeps strictly to its order, which may have a machine wait. Rounds repeat while the budget lasts.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....shop.ticks import NEVER
from ...tables import hours_of, tables_of
from ...work import Ints, Work
from . import general_kernel
from .budget import FRUITLESS_ROUNDS, Budget
from .cost import Cost, targets_and_weights
from .draft import UNPINNED, Draft, Mask
from .general_kernel import Choices, Heat, Problem, Score, Timing
from .ramp import Ramp

_STEPS_A_MOVE = 100
"""For each pair of an operation and a place for it. A slower cooling gains less than another round would."""
_LATENESS_TEMPERATURE, _MAKESPAN_TEMPERATURE = Ramp(0.5, 0.01), Ramp(0.05, 0.003)
"""In mean operation times. The second holds once no job is late."""
_HASTE_WHILE_LATE = 0.02
_REACH_A_MACHINE = 4


class _Phase(NamedTuple):
    """A phase spends a `share` of what is left on the `cooling` part of the way from 0 to 1. See `Heat.together`."""

    share: float
    cooling: tuple[float, float]
    together: float


_ORDERS_ALONE = _Phase(share=0.7, cooling=(0.0, 1.0), together=0.9)
_ORDERS_FIRST = _Phase(share=0.3, cooling=(0.0, 0.35), together=0.9)
_MACHINES_TOO = _Phase(share=0.7, cooling=(0.35, 1.0), together=0.5)
_WAITING_TOO = _Phase(share=1.0, cooling=(0.7, 1.0), together=0.3)


@dataclass
class _Record:
    """The best that a chain has seen. The kernel writes into the draft."""

    draft: Draft
    score: Score = (NEVER, np.inf, NEVER)


class GeneralSearch:
    def __init__(self, work: Work, start: Draft, frozen: Mask, goal: Cost) -> None:
        """`frozen` operations keep their machines and order in `start`. A chain ends once it does as well as `goal`."""
        urgency = np.array([state.expedited for state in work.situation.jobs], np.int64)
        targets, weights = targets_and_weights(work.situation)
        usual_weight = float(np.mean([weight for weight in weights if weight] or [1]))
        self._work, self._start, self._frozen = work, start, frozen
        self._movable = (work.times > 0) & ~frozen & (urgency == 0)
        self._mean_time = float(work.times[work.times > 0].mean())
        self._tables, self._hours = tables_of(work), hours_of(work.situation.shop)
        self._problem = Problem(
            work.times,
            work.free,
            work.transfers,
            np.array([_machines_are_alike(work, stage) for stage in range(len(work.times))]),
            np.pad(_by_start(frozen, start.starts), ((0, 0), (0, 1)), constant_values=-1),
            np.argsort(-urgency)[: np.count_nonzero(urgency)].copy(),
            np.array(targets, np.int64),
            np.array(weights, np.float64) / usual_weight,
            max(work.situation.finished, int(work.ended.max())),
            int(2 * self._mean_time),
        )
        # The kernel sums lateness in floats. The exact figures are compared once it is done.
        self._goal_lateness, self._goal_makespan = goal.lateness / usual_weight * (1 + 1e-12), goal.makespan

    def run(self, budget: Budget) -> tuple[Score, Draft]:
        """The best plan that one chain finds, after its score."""
        record, everywhere = _Record(Draft.empty(self._work)), np.ones_like(self._problem.alike)
        self._step(self._choices(self._start, everywhere), Heat(1.0, 1.0, 0.0), 0, 0, record)
        fruitless = 0
        while self._movable.any() and not budget.spent and fruitless < FRUITLESS_ROUNDS:
            before, draft = record.score, record.draft
            for phase, strict in self._phases():
                reached = self._anneal(draft, phase, strict, budget, record)
                # Once the best plan has resisted a round, it is better to follow another than to return to it.
                draft = reached if fruitless and record.score == before else record.draft
            fruitless = 0 if record.score < before else fruitless + 1
        return record.score, record.draft

    def _phases(self) -> list[tuple[_Phase, Mask]]:
        """Each with the stages that keep strictly to their order."""
        differing = ~self._problem.alike
        nowhere = np.zeros_like(differing)
        if differing.any():
            return [(_ORDERS_FIRST, nowhere), (_MACHINES_TOO, differing), (_WAITING_TOO, ~nowhere)]
        return [(_ORDERS_ALONE, nowhere), (_WAITING_TOO, ~nowhere)]

    def _anneal(self, draft: Draft, phase: _Phase, strict: Mask, budget: Budget, record: _Record) -> Draft:
        """The draft at which annealing from this one ends."""
        choices, pinned = self._choices(draft, strict), strict & ~self._problem.alike
        moves = int(choices.counts.sum() * choices.counts.max())
        for progress, steps, seed in budget.phase(phase.share, _STEPS_A_MOVE * moves):
            blocked, lateness, makespan = record.score
            if not blocked and lateness <= self._goal_lateness and makespan <= self._goal_makespan:
                budget.met_the_goal()
                break
            cooled = float(np.interp(progress, (0, 1), phase.cooling))
            temperature, haste = (
                (_LATENESS_TEMPERATURE, _HASTE_WHILE_LATE) if lateness else (_MAKESPAN_TEMPERATURE, 1.0)
            )
            heat = Heat(self._mean_time * temperature.at(cooled), haste, phase.together)
            draft = self._step(choices, heat, steps, seed, record)
            # A pinned stage minds only each machine's own order, and neighbours in time make the better moves.
            choices.orders[pinned] = _by_start(self._movable[pinned], draft.starts[pinned])
        return draft

    def _step(self, choices: Choices, heat: Heat, steps: int, seed: int, record: _Record) -> Draft:
        draft, stages = Draft.empty(self._work), len(self._work.times)
        left = np.tile(self._work.left, (stages + 1, 1))
        blocked, ends = np.zeros((2, stages), np.int64)
        timing = Timing(draft.starts, draft.machines, left, blocked, ends, np.zeros(stages))
        best = record.draft.starts, record.draft.machines
        record.score = general_kernel.anneal(
            self._problem, self._tables, self._hours, choices, heat, steps, seed, timing, best, record.score
        )
        return draft

    def _choices(self, draft: Draft, strict: Mask) -> Choices:
        pins = np.where((strict & ~self._problem.alike)[:, None] & self._movable, draft.machines, UNPINNED)
        pins[self._frozen] = self._start.machines[self._frozen]
        reach = np.where(strict, 1, _REACH_A_MACHINE * (np.diff(self._tables.first_machine) + 1))
        return Choices(_by_start(self._movable, draft.starts), self._movable.sum(axis=1), pins, reach)


def _by_start(chosen: Mask, starts: Ints) -> Ints:
    """For each stage, the chosen jobs by start, and then -1."""
    orders = np.argsort(np.where(chosen, starts, NEVER + 1), axis=1, kind="stable")
    orders[np.arange(chosen.shape[1]) >= chosen.sum(axis=1)[:, None]] = -1
    return orders


def _machines_are_alike(work: Work, index: int) -> bool:
    shop = work.situation.shop
    stage = shop.stages[index]
    changes_over = bool(stage.changeover.default or stage.changeover.pairs)
    same_hours = len({shop.hours[machine] for machine in stage.machines}) == 1
    return len(stage.machines) == 1 or (same_hours and not changes_over and index not in work.uneven)
