"""The plans that a search may start from."""

import time
from collections.abc import Iterator

import numpy as np

from ....shop.features import Feature, features_of
from ....shop.situation import Options, Priorities, Situation
from ....shop.ticks import NEVER
from ...effort import expected_seconds
from ...engine.placement.draft import Draft, Mask, needs_placement
from ...engine.placement.placer import placed_by, placed_in_order
from ...engine.problem import problem_of
from ...forecast import forecast
from ...work import Work
from .. import rules
from ..his.strategy import his_sequence
from .continuing import continued, holding
from .cost import cost_of
from .plain import search as plain
from .scaling import HANDLED

_HIS_SHARE = 0.1
_RULE_FOR = {"tardiness": "edd", "flow-time": "ltwf"}


def first_guesses(work: Work, old: Draft, frozen: Mask, options: Options) -> Iterator[Priorities]:
    """The steadiest come first and the slowest last, as there may not be time to judge them all."""
    situation, is_replanning = work.situation, bool((old.starts < NEVER).any())
    if needs_placement(work.features) and situation.jobs:
        yield from _placed_guesses(work, old, frozen, options)
        return
    if is_replanning:
        yield continued(work)
        yield holding(work, old, frozen)
    if frozen.any():
        return
    if rule := _RULE_FOR.get(situation.shop.objective):
        yield rules.ranked(situation, rules.RULES[rule])
    if Feature.CHANGEOVERS in work.features:
        yield from _unless_late(situation, Priorities(_by_family(situation)))
    if not is_replanning:
        yield continued(work)
    if sequence := _his(situation, options):
        yield Priorities(sequence)


def _placed_guesses(work: Work, old: Draft, frozen: Mask, options: Options) -> Iterator[Priorities]:
    """The plan in force counts only while it has every job, and strands none half way."""
    situation, problem = work.situation, problem_of(work)
    is_planned = (old.starts < NEVER) | (work.times == 0)
    if situation.plan.priorities.machines and is_planned.all() and np.array_equal(work.sure_times, work.times):
        yield continued(work)
    yield placed_in_order(problem, np.argsort(old.starts.min(axis=0), kind="stable"), old, frozen)
    if frozen.any():
        return
    if rule := _RULE_FOR.get(situation.shop.objective):
        yield placed_by(situation, rules.ranked(situation, rules.RULES[rule]))
    if Feature.CHANGEOVERS in work.features:
        yield from _unless_late(situation, placed_by(situation, Priorities(_by_family(situation))))
    if sequence := _his(situation, options):
        yield placed_by(situation, Priorities(sequence))


def _his(situation: Situation, options: Options) -> tuple[str, ...] | None:
    if not (seconds := seconds_for_his(situation, options)):
        return None
    return his_sequence(situation, deadline=time.monotonic() + seconds if options.iterations is None else None)


def seconds_for_his(situation: Situation, options: Options) -> float:
    """Its share of the search's time, or 0 if it cannot be expected to end within that.

    It gets none, and need not be compiled, where the search itself tries insertions in one sequence, and far faster.
    """
    features = features_of(situation)
    if options.iterations is None and features in HANDLED | Feature.MAX_WAITS and not plain.suits(situation, features):
        return 0
    seconds = _HIS_SHARE * (options if options.iterations is None else Options()).seconds
    return seconds if expected_seconds(situation) <= seconds else 0


def _by_family(situation: Situation) -> tuple[str, ...]:
    """One family after another. Annealing gathers them too, but too slowly where there are hundreds of jobs."""
    families: dict[str | None, list[str]] = {}
    for state in situation.jobs:
        families.setdefault(state.job.family, []).append(state.job.id)
    return tuple(job for family in families.values() for job in family)


def _unless_late(situation: Situation, priorities: Priorities) -> Iterator[Priorities]:
    """An order that ignores the objective may cost less than the rule's, but annealing from it ends far worse."""
    objective = situation.shop.objective
    if objective == "makespan" or (
        objective == "tardiness" and not cost_of(situation, forecast(situation, priorities)).lateness
    ):
        yield priorities
