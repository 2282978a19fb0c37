"""Anneal one sequence for all stages, in rounds, with the kernel that tries 16 changes at once.

Where jobs choose among machines, a change early in the sequence alters the choices of all that follow, and undoes
their fine fit. So with many jobs, a round ends with a narrow zone that moves once along the sequence and settles it.
"""

from typing import NamedTuple

import numpy as np

from ....lanes import LANES, rows
from ....work import Ints
from ..budget import Budget, Report
from ..ramp import Ramp
from ..scaling import MEAN_WEIGHT, ScaledShop
from . import kernel
from .kernel import Settings
from .timing import BITS, SPARE_ROWS, Workspace


class Start(NamedTuple):
    """A first sequence. One that `is_fitted` by beam search is too good to melt down."""

    sequence: Ints
    is_fitted: bool


class _Phase(NamedTuple):
    """It spends a `share` of what is left. `temperature` holds while some job is late, and else `makespan_temperature`.

    Both are in mean operation times. `zone` is the number of positions that are swept at a time, or 0 for all.
    If it `is_exact`, a change is accepted only once it is timed to a fixed point: the end, or a little past the zone.
    """

    share: float
    temperature: Ramp
    makespan_temperature: Ramp
    stride: int
    lookahead: int
    is_exact: bool = False
    zone: int = 0
    from_best: bool = False


_LINE = [_Phase(1.0, Ramp(1.6, 0.1), Ramp(0.05, 0.005), stride=8, lookahead=40)]
_FITTED_LINE = [_Phase(1.0, Ramp(0.8, 0.1), Ramp(0.01, 0.002), stride=4, lookahead=4, is_exact=True)]
_SHORT = [_Phase(1.0, Ramp(1.6, 0.1), Ramp(0.08, 0.01), stride=3, lookahead=4, is_exact=True)]
_ZONE = _Phase(0.9, Ramp(0.8, 0.1), Ramp(0.012, 0.002), stride=1, lookahead=4, is_exact=True, zone=30)
_DESCENT = _Phase(1.0, Ramp(0.05, 0.01), Ramp(1e-3, 3e-4), stride=2, lookahead=4, is_exact=True, from_best=True)
_LONG = (
    [
        _Phase(0.45, Ramp(3.0, 0.5), Ramp(0.01, 0.002), stride=3, lookahead=24),
        _Phase(0.95, Ramp(2.0, 0.2), Ramp(0.012, 0.002), stride=2, lookahead=14, zone=30),
        _DESCENT,
    ],
    [_Phase(0.45, Ramp(1.5, 0.2), Ramp(0.01, 0.002), stride=2, lookahead=20), _ZONE, _DESCENT],
)
_LONG_FOR_MAKESPAN = (
    [_DESCENT._replace(share=0.05), _ZONE, _DESCENT],
    [_DESCENT._replace(share=0.4), _ZONE._replace(makespan_temperature=Ramp(0.004, 0.001)), _DESCENT],
)
"""The chains take these in turn. For the makespan, sweeps that go by estimates would break up runs of one family."""
_MOST_SHORT = 60
_SHORT_THRIFTS, _LONG_THRIFTS = (2, 0), (5, 4)
"""The chains take these in turn, as it depends on the shop which is better."""
_BEYOND_THE_ZONE = 24
_LONGEST_BLOCK, _SWAPS, _DOUBT = 4, 35, 0.25
_TRIALS_A_PAIR_OF_JOBS = 100
"""A slower cooling gains less than another round would."""
_HASTE, _HASTE_WHILE_LATE = 64.0, 0.5
_MARGIN = 4.0
"""In mean operation times."""
_ZONE_HOPS = 3
"""A zone moves on by its own length in so many hops, and cools anew after each."""
_NOISE_ROWS = 256


class SequenceSearch:
    def __init__(self, scaled: ScaledShop, chain: int) -> None:
        is_short = len(scaled.jobs) <= _MOST_SHORT
        phases = _SHORT if is_short else (_LONG if scaled.shop.weight.any() else _LONG_FOR_MAKESPAN)[chain % 2]
        thrifts = _SHORT_THRIFTS if is_short else _LONG_THRIFTS
        self._scaled, self._phases = scaled, _LINE if scaled.routes is None else phases
        self._thrift = thrifts[chain % len(thrifts)]

    def run(self, start: Start, budget: Budget, report: Report) -> tuple[tuple[float, float], Ints]:
        """The best sequence that one chain finds, after its cost and makespan."""
        space = self._workspace(start.sequence, budget.state())
        phases = _FITTED_LINE if start.is_fitted and budget.chain % 2 else self._phases

        def score() -> tuple[float, float]:
            return float(space.scores[0]), float(space.scores[1])

        self._time(space)
        for _ in budget.rounds(score):
            for phase in phases:
                self._anneal(space, phase, budget, report)
                self._time(space)
        return score(), space.best

    def machines(self, sequence: Ints) -> Ints | None:
        """By job and stage, the machine that the kernel chooses under this sequence. None in a line."""
        if self._scaled.routes is None:
            return None
        space = self._workspace(sequence, np.zeros(1, np.int64))
        space = space._replace(machines=np.zeros(self._scaled.shop.times.shape, np.int64))
        self._time(space)
        return space.machines

    def _anneal(self, space: Workspace, phase: _Phase, budget: Budget, report: Report) -> None:
        scaled, jobs = self._scaled, len(space.sequence)
        noise = -budget.generator.gumbel(size=space.noise.shape) * scaled.mean_time
        zone = phase.zone or jobs
        if phase.from_best:
            space.sequence[:] = space.best
        hops = max((jobs - zone) * _ZONE_HOPS // zone, 0) + 1 + (zone < jobs)
        for progress, trials, _ in budget.phase(phase.share, _TRIALS_A_PAIR_OF_JOBS * jobs**2):
            hop, cooled = divmod(progress * hops, 1)
            if space.scores[0]:
                space.noise[:] = noise * (phase.temperature.at(cooled) * MEAN_WEIGHT)
            else:
                space.noise[:] = noise * (phase.makespan_temperature.at(cooled) * _HASTE)
            low = int(hop) * zone // _ZONE_HOPS
            kernel.anneal(scaled.shop, scaled.routes, space, self._settings(space, phase, low, low + zone), trials)
            report(lambda: space.best)
            if not space.scores[0] and space.scores[1] <= scaled.goal:
                budget.met_the_goal()

    def _time(self, space: Workspace) -> None:
        settings = self._settings(space, self._phases[0], 0, len(space.sequence))
        kernel.anneal(self._scaled.shop, self._scaled.routes, space, settings, 0)

    def _settings(self, space: Workspace, phase: _Phase, low: int, high: int) -> Settings:
        return Settings(
            low=low,
            high=high,
            stride=phase.stride,
            lookahead=phase.lookahead,
            horizon=(high + _BEYOND_THE_ZONE) * phase.is_exact,
            doubt=_DOUBT,
            haste=_HASTE_WHILE_LATE if space.scores[0] else _HASTE,
            stretch=self._scaled.stretch,
            margin=_MARGIN * self._scaled.mean_time,
            thrift=self._thrift,
            longest_block=_LONGEST_BLOCK,
            swaps=_SWAPS,
        )

    def _workspace(self, start: Ints, random: Ints) -> Workspace:
        shop, has_routes = self._scaled.shop, self._scaled.routes is not None
        (jobs, stages), machines = shop.times.shape, len(shop.free)
        spare = rows(SPARE_ROWS + stages)
        spare[BITS] = 1 << np.arange(LANES)
        return Workspace(
            sequence=start.astype(np.int64),
            best=start.astype(np.int64),
            scores=np.full(2, np.inf),
            prefix=rows(machines * (1 + has_routes)),
            trials=rows(machines * (1 + has_routes)),
            prefix_spans=np.zeros(machines * has_routes, np.int64),
            trial_spans=np.zeros(machines * has_routes, np.int64),
            spare=spare,
            steps=np.zeros((jobs + LANES * (_LONGEST_BLOCK + 2), 2), np.int64),
            places=np.zeros(LANES, np.int64),
            noise=rows(_NOISE_ROWS),
            at_stake=np.zeros(jobs + 1),
            machines=np.zeros((0, stages), np.int64),
            random=random,
            position=np.zeros(1, np.int64),
        )
