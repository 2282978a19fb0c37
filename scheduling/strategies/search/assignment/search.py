"""Anneal a sequence and its machines in rounds, each of which cools down from the heat."""

import numpy as np

from ....work import Ints
from ..budget import Budget, Report
from ..ramp import Ramp
from ..scaling import MEAN_WEIGHT, ScaledShop
from ..sequence.search import Start
from . import kernel
from .kernel import Settings
from .moves import Mix
from .timing import FAMILY, FIELDS, FREE, SKIPPED, SPAN, UNDECIDED, Workspace

_LATENESS_TEMPERATURE, _MAKESPAN_TEMPERATURE = Ramp(8.0, 0.4), Ramp(0.06, 0.005)
"""In mean operation times. The second holds once no job is late."""
_HASTE, _HASTE_WHILE_LATE = 0.2, 0.02
"""In mean weights."""
_EVENNESS, _ECONOMY, _DOUBT, _LOOKAHEAD = 0.35, 0.3, 0.5, 600
"""See `Settings`."""
_MIX = Mix(other_machine=12, traded_machines=15, swap=33, reach=45, far=2, kin=90)
_MARGIN = 4.0
"""In mean operation times."""
_MELTING_SIZE = 100
"""With more jobs, a plan has so many ways to get a little longer that it takes less heat."""
_TRIALS_A_PAIR_OF_JOBS = 2000
"""A slower cooling gains less than another round would."""
_TRIALS_AN_ITERATION = 8


class AssignmentSearch:
    def __init__(self, scaled: ScaledShop, machines: Ints | None = None, cooled: float = 0.0) -> None:
        """A start that is good already comes with its `machines[job, stage]`, and skips a share of the cooling."""
        assert scaled.routes is not None
        self._scaled, self._routes = scaled, scaled.routes
        is_skipped = np.diff(self._routes.first_option).reshape(scaled.shop.times.shape) == 0
        self._best_chosen = np.where(is_skipped, SKIPPED, UNDECIDED).astype(np.int32)
        self._cooled = cooled
        if machines is not None:
            operations = np.arange(machines.size).repeat(np.diff(self._routes.first_option))
            taken = np.flatnonzero(self._routes.options[:, 0] == machines.ravel()[operations])
            self._best_chosen.ravel()[operations[taken]] = taken

    def run(self, start: Start, budget: Budget, report: Report) -> tuple[tuple[float, float], Ints]:
        """The best sequence that one chain finds, after its cost and makespan."""
        scaled, space = self._scaled, self._workspace(start.sequence, budget)
        enough = _TRIALS_A_PAIR_OF_JOBS * len(start.sequence) ** 2 // _TRIALS_AN_ITERATION

        def anneal(progress: float, trials: int) -> None:
            cooled = self._cooled + (1 - self._cooled) * progress
            kernel.anneal(scaled.shop, self._routes, space, self._settings(space, cooled), trials)

        def score() -> tuple[float, float]:
            return float(space.scores[0]), float(space.scores[1])

        anneal(0, 0)
        for _ in budget.rounds(score):
            for progress, iterations, _ in budget.phase(1, enough):
                anneal(progress, iterations * _TRIALS_AN_ITERATION)
                report(lambda: space.best_sequence)
                if not space.scores[0] and space.scores[1] <= scaled.goal:
                    budget.met_the_goal()
            anneal(1, 0)
        return score(), space.best_sequence

    def machines(self, _: Ints) -> Ints:
        """By job and stage, the machine that goes with the best sequence."""
        return np.asarray(self._routes.options[np.maximum(self._best_chosen, 0), 0], np.int64)

    def _settings(self, space: Workspace, progress: float) -> Settings:
        is_late, mean_time = space.scores[0] > 0, self._scaled.mean_time
        heat = _HASTE * (_MELTING_SIZE / max(len(space.sequence), _MELTING_SIZE)) ** 0.5
        temperature = _LATENESS_TEMPERATURE.at(progress) if is_late else _MAKESPAN_TEMPERATURE.at(progress) * heat
        return Settings(
            temperature=temperature * mean_time * MEAN_WEIGHT,
            haste=(_HASTE_WHILE_LATE if is_late else _HASTE) * MEAN_WEIGHT,
            evenness=_EVENNESS,
            economy=0.0 if is_late else _ECONOMY,
            doubt=_DOUBT,
            lookahead=_LOOKAHEAD,
            stretch=self._scaled.stretch,
            margin=_MARGIN * mean_time,
            mix=_MIX,
        )

    def _workspace(self, start: Ints, budget: Budget) -> Workspace:
        shop, routes, (jobs, stages) = self._scaled.shop, self._routes, self._best_chosen.shape
        states = np.zeros((jobs + 2, len(shop.free), FIELDS), np.int32)
        for field, values in ((FREE, shop.free), (FAMILY, routes.machine_family), (SPAN, routes.first_span)):
            states[0, :, field] = values
        return Workspace(
            sequence=start.astype(np.int64),
            chosen=self._best_chosen.copy(),
            trial=start.astype(np.int64),
            saved=np.zeros((2, stages), np.int32),
            states=states,
            ends=np.zeros(jobs, np.int64),
            loads=np.zeros(jobs, np.int64),
            at_stake=np.zeros(jobs + 1),
            best_sequence=start.astype(np.int64),
            best_chosen=self._best_chosen,
            scores=np.full(2, np.inf),
            marks=np.zeros(2, np.int64),
            random=budget.state(),
        )
