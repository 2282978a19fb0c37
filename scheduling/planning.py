"""From a situation and a strategy's name to a plan. Numba is imported only for a strategy that has kernels."""

import time
from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from ..shop.features import features_of
from ..shop.situation import Options, Plan, Priorities, Situation
from .engine.placement.draft import needs_placement
from .forecast import forecast
from .strategies import registry, rules
from .strategies.custom import own_sequence
from .strategies.insertion import Progress
from .strategies.search.watching import OnBetter


def make_plan(
    situation: Situation,
    strategy: str,
    options: Options,
    progress: Progress | None = None,
    on_better: OnBetter | None = None,
) -> Plan:
    """Blocks until the plan is made. An exception that `progress` raises cancels it.

    Only `search` calls `on_better`, and only it ends early with its best plan if a callback raises `StopSearch`.
    """
    prioritise = _loaded(situation, strategy, options, progress, on_better)
    began = time.perf_counter()
    priorities, optimal = prioritise()
    seconds = time.perf_counter() - began
    plan = forecast(situation, priorities)
    return replace(plan, moved=count_moved(situation.plan, plan), optimal=optimal, seconds=seconds)


def warm(situation: Situation, strategy: str, options: Options | None = None) -> None:
    """Import, and load or compile, what a plan for this kind of situation needs."""
    _loaded(situation, strategy, options or Options(), None, None)
    forecast(situation, rules.fifo(situation))


def _loaded(
    situation: Situation, strategy: str, options: Options, progress: Progress | None, on_better: OnBetter | None
) -> Callable[[], tuple[Priorities, bool]]:
    """The strategy, ready to compute its priorities and to say whether they are proven optimal."""
    if strategy == "search":
        from .strategies.search import strategy as search

        search.warm(situation, options)
        return partial(search.search, situation, options, progress, on_better)
    prioritise = _order_giver(situation, strategy, progress)
    if not needs_placement(features_of(situation)):
        return lambda: (prioritise(), False)
    from .engine.placement import placer

    placer.warm()
    return lambda: (placer.placed_by(situation, prioritise()), False)


def _order_giver(situation: Situation, strategy: str, progress: Progress | None) -> Callable[[], Priorities]:
    if strategy == "his":
        from .strategies.his import strategy as his

        his.warm(situation)
        return lambda: Priorities(his.his_sequence(situation, progress) or ())
    if strategy == "neh":
        from .strategies import neh

        neh.warm()
        return lambda: Priorities(neh.neh_sequence(situation, progress))
    if strategy == "fifo":
        return partial(_in_one_step, lambda: rules.fifo(situation), progress)
    if strategy in rules.RULES:
        return partial(_in_one_step, lambda: rules.ranked(situation, rules.RULES[strategy]), progress)
    own = registry.own_strategy(strategy)
    return partial(_in_one_step, lambda: Priorities(own_sequence(strategy, own, situation)), progress)


def _in_one_step(prioritise: Callable[[], Priorities], progress: Progress | None) -> Priorities:
    """A strategy that reports no progress of its own can still be cancelled before its forecast."""
    priorities = prioritise()
    if progress:
        progress(1, 1)
    return priorities


def count_moved(before: Plan, after: Plan) -> int:
    expected = {(each.job, each.stage): (each.machine, each.start) for each in before.operations}
    return sum(
        expected[each.job, each.stage] != (each.machine, each.start)
        for each in after.operations
        if (each.job, each.stage) in expected
    )
