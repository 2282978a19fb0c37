"""The search for any shop and any objective.

A round has three phases, each with more freedom than the last. First the jobs keep one order, and each machine takes
whichever is ready. Then the machines are chosen too, at the stages where they differ. At last every stage has an order
of its own, which may keep a machine waiting.
"""

import numpy as np

from ...shop.ticks import NEVER
from ..tables import hours_of, tables_of
from ..work import Ints, Work
from . import general_kernel
from .budget import Budget
from .cost import Cost, targets_and_weights
from .draft import UNPINNED, Draft, Mask
from .general_kernel import Choices, Heat, Problem, Score, Timing

G = dict(
    sum0=0.5,
    sum1=0.01,
    mk0=0.05,
    mk1=0.003,
    haste=0.02,
    a=0.3,
    b=0.7,
    enough=100,
    tb=0.5,
    tc=0.3,
    ta=0.9,
    mid=0.35,
    late=0.7,
)
_FRUITLESS_ROUNDS = 40
_NO_SCORE = (NEVER, np.inf, NEVER)


class GeneralSearch:
    def __init__(self, work: Work, start: Draft, frozen: Mask, goal: Cost) -> None:
        """`frozen` operations keep their machines and order in `start`. A chain ends once it does as well as `goal`."""
        states = work.situation.jobs
        urgency = np.array([state.expedited for state in states], np.int64)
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
            _listed(frozen, start.starts),
            np.argsort(-urgency)[: np.count_nonzero(urgency)].copy(),
            np.array(targets, np.int64),
            np.array(weights, np.float64) / usual_weight,
            max(work.situation.finished, int(work.ended.max())),
            int(2 * self._mean_time),
        )
        self._goal = goal.lateness / usual_weight * (1 + 1e-12), goal.makespan
        self._distinct = np.array([_machines_differ(work, stage) for stage in range(len(work.times))])

    def run(self, budget: Budget) -> tuple[Score, Draft]:
        """The best plan that one chain finds, after its score."""
        best, everywhere = Draft.empty(self._work), np.ones_like(self._distinct)
        record, _ = self._phase(self._start, everywhere, best, _NO_SCORE, budget, 0, (0, 0), 0)
        fruitless = 0
        while not budget.spent and fruitless < _FRUITLESS_ROUNDS and self._movable.any():
            before = record
            phases = [(~everywhere, G["a"], (0, G["mid"]), G["ta"]), (self._distinct, G["b"], (G["mid"], 1), G["tb"])]
            if not self._distinct.any():
                phases = [(~everywhere, G["b"], (0, 1), G["ta"])]
            draft = best
            for strict, share, cooling, together in [*phases, (everywhere, 1.0, (G["late"], 1), G["tc"])]:
                was = record
                record, draft = self._phase(draft, strict, best, record, budget, share, cooling, together)
                if record < was or not fruitless:
                    draft = best
            fruitless = 1 if record < before else fruitless + 1
        return record, best

    def _phase(
        self,
        draft: Draft,
        strict: Mask,
        best: Draft,
        record: Score,
        budget: Budget,
        share: float,
        cooling: tuple[float, float],
        together: float,
    ) -> tuple[Score, Draft]:
        """Anneal from a draft, and return the best score so far and the draft at which annealing ended."""
        timing, choices = self._blank_timing(), self._choices(draft, strict)
        arrays = self._problem, self._tables, self._hours, choices
        found = best.starts, best.machines
        record = general_kernel.anneal(*arrays, Heat(1.0, 1.0, 0.0), 0, 0, timing, found, record)
        jobs = int(self._movable.any(axis=0).sum())
        for part in budget.phase(share, G["enough"] * jobs**2 * len(strict)) if share else ():
            if not record[0] and record[1] <= self._goal[0] and record[2] <= self._goal[1]:
                budget.met_the_bound()
                break
            progress = cooling[0] + (cooling[1] - cooling[0]) * part.progress
            if record[1] > self._goal[0] or record[1] > 0:
                heat = Heat(self._mean_time * G["sum0"] * (G["sum1"] / G["sum0"]) ** progress, G["haste"], together)
            else:
                heat = Heat(self._mean_time * G["mk0"] * (G["mk1"] / G["mk0"]) ** progress, 1.0, together)
            record = general_kernel.anneal(*arrays, heat, part.steps, part.seed, timing, found, record)
            # A pinned stage minds only each machine's own order, and neighbours in time make the better moves.
            pinned = strict & self._distinct
            choices.orders[pinned] = _listed(self._movable[pinned], timing.starts[pinned])[:, :-1]
        return record, Draft(timing.starts, timing.machines)

    def _choices(self, draft: Draft, strict: Mask) -> Choices:
        pins = np.where((strict & self._distinct)[:, None] & self._movable, draft.machines, UNPINNED)
        pins[self._frozen] = self._start.machines[self._frozen]
        reach = np.where(strict, 1, 4 * np.diff(self._tables.first_machine) + 4)
        reach[:1] = np.where(self._work.left.max() > self._work.situation.now, reach[:1], 1)
        return Choices(_listed(self._movable, draft.starts)[:, :-1].copy(), self._movable.sum(axis=1), pins, reach)

    def _blank_timing(self) -> Timing:
        blank, stages = Draft.empty(self._work), len(self._work.times)
        left = np.tile(self._work.left, (stages + 1, 1))
        return Timing(blank.starts, blank.machines, left, *np.zeros((2, stages), np.int64), np.zeros(stages))


def _listed(chosen: Mask, starts: Ints) -> Ints:
    """For each stage, the chosen jobs by start, and then -1 at least once."""
    orders = np.argsort(np.where(chosen, starts, NEVER + 1), axis=1, kind="stable")
    orders[np.arange(chosen.shape[1]) >= chosen.sum(axis=1)[:, None]] = -1
    return np.pad(orders, ((0, 0), (0, 1)), constant_values=-1)


def _machines_differ(work: Work, index: int) -> bool:
    shop = work.situation.shop
    stage = shop.stages[index]
    changes_over = bool(stage.changeover.default or stage.changeover.pairs)
    same_hours = len({shop.hours[machine] for machine in stage.machines}) == 1
    return len(stage.machines) > 1 and (index in work.uneven or changes_over or not same_hours)
