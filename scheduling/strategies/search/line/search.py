"""The least makespan of a line: by insertion if it blocks or has changeovers ahead, or as a tour if no job waits."""

import numpy as np

from .....shop.features import Feature
from .....shop.ticks import NEVER
from ....engine.problem import Problem
from ....work import Ints
from ..budget import Budget, Report
from ..ramp import Ramp
from ..scaling import ScaledShop
from ..sequence.search import Start
from . import insertion_kernel, tour_kernel

_ANY_LINE = Feature.SPEEDS | Feature.EXPEDITED | Feature.PINS
BLOCKING = _ANY_LINE | Feature.BUFFERS
CHANGING_AHEAD = _ANY_LINE | Feature.CHANGEOVERS | Feature.OWN_CHANGEOVERS | Feature.CHANGEOVERS_AHEAD
NO_WAIT = _ANY_LINE | Feature.BUFFERS | Feature.MAX_WAITS

_MOST_STOPS = 2000
_MOST_CHANGEOVERS = 8_000_000
_MOVES_A_PAIR_OF_JOBS = 200
_MOST_TO_MELT = 150
"""With more jobs, no chain has the time to rebuild a fitted sequence."""
_INSERTION_TEMPERATURE, _FITTED_TEMPERATURE, _TOUR_TEMPERATURE = Ramp(0.11, 0.02), Ramp(0.045, 0.015), Ramp(0.15, 0.015)
"""In mean operation times."""
_REACH, _LONGEST_BLOCK, _NEAREST = 60, 3, 8
_DRAWS = 4096


def line_search(problem: Problem, scaled: ScaledShop, features: Feature, families: Ints) -> "LineSearch | None":
    """None unless the jobs left all go through one machine a stage, under the features that a kernel here lists."""
    shop = scaled.shop
    if len(shop.free) != shop.times.shape[1] or not shop.times.all() or shop.left.max() > shop.free[0]:
        return None
    if features in NO_WAIT and not problem.waits.longest[1:].any() and len(shop.times) <= _MOST_STOPS:
        return TourSearch(scaled)
    times = np.vstack((shop.times, np.zeros_like(shop.times[:1])))
    if features in BLOCKING and not problem.buffers.places[1:].any():
        no_changeovers = np.zeros((1, 1, times.shape[1]), np.int32)
        return InsertionSearch(
            scaled, insertion_kernel.Line(times, np.zeros(len(times), np.int32), no_changeovers, True)
        )
    changeovers = problem.changeovers
    used, of_jobs = np.unique(changeovers.job_family[scaled.jobs], return_inverse=True)
    is_ahead = changeovers.ahead | ~np.asarray(changeovers.dense.any(axis=(1, 2)))[changeovers.table]
    if features not in CHANGING_AHEAD or not is_ahead.all() or not used.all():
        return None
    if len(used) ** 2 * len(families) > _MOST_CHANGEOVERS:
        return None
    table, last = np.zeros((len(used) + 1, len(used) + 1, len(families)), np.int32), changeovers.dense.shape[1] - 1
    for stage, dense in enumerate(changeovers.dense[changeovers.table]):
        old = np.append(used, families[stage])
        ticks = dense[np.ix_(np.minimum(old, last), np.minimum(used, last))] * (old[:, None] != used)
        table[:, :-1, stage] = -(-ticks // scaled.unit)
    return InsertionSearch(
        scaled, insertion_kernel.Line(times, np.append(of_jobs, len(used)).astype(np.int32), table, False)
    )


class InsertionSearch:
    def __init__(self, scaled: ScaledShop, line: insertion_kernel.Line) -> None:
        self._scaled, self._line = scaled, line

    def run(self, start: Start, budget: Budget, report: Report) -> tuple[float, Ints]:
        """The best sequence that one chain finds, after its makespan."""
        scaled, jobs = self._scaled, len(start.sequence)
        sequence = np.concatenate(([jobs], start.sequence, [jobs])).astype(np.int64)
        paths = np.zeros((4 * len(sequence) + 1, scaled.shop.times.shape[1]), np.int64)
        paths[0] = scaled.shop.free
        is_cool = start.is_fitted and (budget.chain % 2 or jobs > _MOST_TO_MELT)
        temperature = _FITTED_TEMPERATURE if is_cool else _INSERTION_TEMPERATURE
        noise = -budget.generator.gumbel(size=_DRAWS)
        space = insertion_kernel.Workspace(
            sequence, sequence.copy(), np.array([NEVER], np.int64), paths, np.zeros(_DRAWS, np.int64), budget.state()
        )
        for _ in budget.rounds(lambda: int(space.shortest[0])):
            for progress, moves, _ in budget.phase(1.0, _MOVES_A_PAIR_OF_JOBS * jobs**2):
                space.noise[:] = np.rint(noise * scaled.mean_time * temperature.at(progress))
                insertion_kernel.anneal(self._line, space, _REACH, _LONGEST_BLOCK, moves)
                report(lambda: space.best[1:-1])
                if space.shortest[0] <= scaled.goal:
                    budget.met_the_goal()
        return float(space.shortest[0]), space.best[1:-1]


class TourSearch:
    """Without waits, a job starts a fixed time after the one before. The last stop stands for the line's two ends."""

    def __init__(self, scaled: ScaledShop) -> None:
        self._scaled, times = scaled, scaled.shop.times
        ends, jobs = times.cumsum(axis=1, dtype=np.int32), len(times)
        self._distances = distances = np.zeros((jobs + 1, jobs + 1), np.int32)
        for frees, starts in zip(np.vstack((ends, scaled.shop.free)).T, (ends - times).T, strict=True):
            np.maximum(distances[:, :-1], frees[:, None] - starts, out=distances[:, :-1])
        distances[:-1, -1] = ends[:, -1]
        self._nearest = _likeliest_successors(distances, scaled.mean_time)

    def run(self, start: Start, budget: Budget, report: Report) -> tuple[float, Ints]:
        """The best sequence that one chain finds, after its makespan."""
        tour = np.append(start.sequence, len(start.sequence)).astype(np.int64)
        lengths = np.full(2, self._distances[tour, np.roll(tour, -1)].sum(dtype=np.int64), np.int64)
        draws, tolerances = budget.generator.exponential(size=_DRAWS), np.zeros(_DRAWS, np.int64)
        space = tour_kernel.Workspace(
            tour, np.argsort(tour), tour.copy(), lengths, tour.copy(), tolerances, budget.state()
        )

        def best() -> Ints:
            return np.roll(space.best, -int(space.best.argmax()))[1:]

        for _ in budget.rounds(lambda: int(lengths[1])):
            for progress, moves, _ in budget.phase(1.0, 5 * _MOVES_A_PAIR_OF_JOBS * len(tour) ** 2):
                tolerances[:] = np.ceil(draws * self._scaled.mean_time * _TOUR_TEMPERATURE.at(progress))
                tour_kernel.anneal(self._distances, self._nearest, space, moves)
                report(best)
                if lengths[1] <= self._scaled.goal:
                    budget.met_the_goal()
        return float(lengths[1]), best()


LineSearch = InsertionSearch | TourSearch


def _likeliest_successors(distances: np.ndarray, mean_time: float) -> np.ndarray:
    """Each stop's nearest, once every stop is priced so that all are about equally sought after (Sinkhorn's method)."""
    costs = distances.astype(np.float64)
    np.fill_diagonal(costs, np.inf)
    costs -= costs.min(axis=1, keepdims=True)
    costs -= costs.min(axis=0)
    likelihoods, demand = np.exp(-np.minimum(costs / (0.2 * mean_time), 100)), np.ones(len(costs))
    np.fill_diagonal(likelihoods, 0)
    for _ in range(30):
        demand = 1 / np.einsum("i,ij->j", 1 / np.einsum("ij,j->i", likelihoods, demand), likelihoods)
    count = min(_NEAREST, len(costs) - 1)
    return np.ascontiguousarray(np.argpartition(-likelihoods * demand, count - 1, axis=1)[:, :count], np.int32)
