"""The paper's heuristic insertion strategy: each position is judged by what the shop would really do."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from ....shop.situation import Situation
from ....system.processors import cores
from ...engine.dispatch.dispatcher import Dispatcher
from ...engine.placement.draft import needs_placement
from ...engine.placement.placer import Placer
from ...engine.problem import Problem, problem_of
from ...work import work_of
from ..insertion import Progress, by_rule, sequence_by_insertion
from .judge import BeyondHorizon, Judge, OutOfTime, Trials
from .lane_trials import lane_trials

_RULE_FOR = {"makespan": "mtwf", "tardiness": "edd", "flow-time": "ltwf"}
"""The order in which the jobs are inserted."""


def his_sequence(
    situation: Situation, progress: Progress | None = None, deadline: float | None = None
) -> tuple[str, ...] | None:
    """The sequence, or None once `time.monotonic()` passes the deadline."""
    problem = problem_of(work_of(situation))
    with suppress(OutOfTime), ThreadPoolExecutor(cores(), "his") as pool:
        while True:
            try:
                sequence = _sequence(situation, Judge(situation, _trials_for(problem), pool, progress, deadline))
            except BeyondHorizon:
                problem = problem.extended()
            else:
                return tuple(situation.jobs[job].job.id for job in sequence)
    return None


def warm(situation: Situation) -> None:
    """Load or compile the kernel that this situation needs."""
    trials, nothing = _trials_for(problem_of(work_of(situation))), np.zeros(0, np.int64)
    trials.run(trials.new_space(), nothing, (0, 0, 1), nothing, np.zeros((0, 0), np.int64))


def _sequence(situation: Situation, judge: Judge) -> list[int]:
    """Under tardiness and flow time, the rule's own order takes the place of a sequence that is worse."""
    ruled = by_rule(situation, _RULE_FOR[situation.shop.objective])
    inserted = sequence_by_insertion(situation, ruled, judge.best_position, with_started=True)
    if situation.shop.objective == "makespan" or inserted == ruled:
        return inserted
    return min(inserted, ruled, key=judge.cost)


def _trials_for(problem: Problem) -> Trials:
    if needs_placement(problem.work.features):
        return Placer(problem)
    return lane_trials(problem) or Dispatcher(problem)
