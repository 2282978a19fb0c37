"""The plans that a search may start from."""

import time
from collections.abc import Iterator

from ....shop.situation import Options, Priorities, Situation
from ....shop.ticks import NEVER
from ...effort import expected_seconds
from ...work import Work
from .. import rules
from ..his.strategy import his_sequence
from .continuing import continued, holding
from .draft import Draft, Mask

_HIS_SHARE = 0.1
_RULE_FOR = {"tardiness": "edd", "flow-time": "ltwf"}


def first_guesses(work: Work, old: Draft, frozen: Mask, options: Options) -> Iterator[Priorities]:
    """The steadiest come first and the slowest last, as there may not be time to judge them all."""
    situation = work.situation
    yield continued(work)
    if (old.starts < NEVER).any():
        yield holding(work, old, frozen)
    if frozen.any():
        return
    if rule := _RULE_FOR.get(situation.shop.objective):
        yield rules.ranked(situation, rules.RULES[rule])
    if any(stage.changeover.default or stage.changeover.pairs for stage in situation.shop.stages):
        yield _by_family(situation)
    if seconds := seconds_for_his(situation, options):
        deadline = time.monotonic() + seconds if options.iterations is None else None
        if sequence := his_sequence(situation, deadline=deadline):
            yield Priorities(sequence)


def seconds_for_his(situation: Situation, options: Options) -> float:
    """Its share of the search's time, or 0 if it cannot be expected to end within that."""
    seconds = _HIS_SHARE * (options if options.iterations is None else Options()).seconds
    return seconds if expected_seconds(situation) <= seconds else 0


def _by_family(situation: Situation) -> Priorities:
    """One family after another. Annealing gathers them too, but too slowly where there are hundreds of jobs."""
    families: dict[str | None, list[str]] = {}
    for state in situation.jobs:
        families.setdefault(state.job.family, []).append(state.job.id)
    return Priorities(tuple(job for family in families.values() for job in family))
