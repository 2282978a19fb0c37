"""Tiny searches, which load or compile the kernels of a real one. Run as a program, it is the second compiler."""

import json
import sys
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from ....shop.features import Feature, features_of
from ....shop.initial_situation import opening
from ....shop.model import Changeover, Job, MachineSpec, Objective, Shop, Stage
from ....shop.situation import Options, Priorities, Situation
from ...engine.dispatch.dispatcher import STAGE_BY_STAGE
from ...engine.placement.draft import draft_of, needs_placement
from ...forecast import WITHOUT_A_KERNEL, forecast
from ...kernel_cache import with_a_second_compiler
from ...work import work_of
from ..his import strategy as his
from . import scaling
from .budget import run_chains
from .cost import Cost
from .guesses import seconds_for_his
from .line import search as line
from .methods import PlacingMethods
from .plain import search as plain

_BEYOND_REACH = Cost(0, 0, 0, 0)
"""A goal under which every phase runs."""


def rehearse_for(situation: Situation, options: Options) -> None:
    """It goes by the shop's features. In mid-production, a search may turn to a kernel that this did not foresee.

    A second compiler takes the forecasts, and the second of two searches. Kernels that share parts stay together.
    """
    features = features_of(situation)
    suits_plain = plain.suits(situation, features)
    is_only_plain = suits_plain and features in plain.HANDLED and not options.freeze
    handed_over = ["directed forecast"]
    if features in STAGE_BY_STAGE and features not in WITHOUT_A_KERNEL and not needs_placement(features):
        handed_over.append("forecast")
    if suits_plain and not is_only_plain:
        handed_over.append("plain search")
    with with_a_second_compiler(__name__, json.dumps(handed_over)):
        if seconds_for_his(situation, options):
            his.warm(situation)
        if is_only_plain:
            _rehearse_plain()
        else:
            _rehearse_placing(**_tiny_shop_like(situation.shop, features))
    _rehearse(handed_over)


def _tiny_shop_like(shop: Shop, features: Feature) -> dict[str, Any]:
    """What makes a tiny shop take the same quick search as this one."""
    is_line = len(shop.stages) == len(shop.stage_of)
    if is_line and Feature.MAX_WAITS in features and features in line.NO_WAIT:
        return {"max_wait": 0}
    if is_line and (
        features in line.BLOCKING or (features in line.CHANGING_AHEAD and Feature.CHANGEOVERS_AHEAD in features)
    ):
        return {"buffer": 0}
    if features not in scaling.HANDLED:
        return {"buffer": 1}
    if scaling.choice_matters(shop, features):
        return {"machines": 2, "objective": shop.objective, "changeover": 1}
    return {"machines": 1 if is_line and features in scaling.ALONG_A_LINE else 2, "objective": "flow-time"}


def _rehearse(names: list[str]) -> None:
    for name in names:
        _FOR_A_SECOND_COMPILER[name]()


def _tiny(second: Stage, objective: Objective = "makespan") -> Situation:
    jobs = [Job("1", (3, 2), due=1, family="1"), Job("2", (2, 3), due=1, family="2")]
    return opening(Shop((Stage("a", ("a",)), second), objective=objective), jobs)


@cache
def _rehearse_forecast(*, is_directed: bool) -> None:
    """A search's plans name machines. Its first guesses do not, and need a kernel where machines differ or close."""
    named: dict[str, tuple[str | None, ...]] = {"1": ("a", "b")} if is_directed else {}
    forecast(_tiny(Stage("b", ("b", "c"), specs={"c": MachineSpec(speed=1)})), Priorities(machines=named))


@cache
def _rehearse_plain() -> None:
    situation = _tiny(Stage("b", ("b",)))
    work = work_of(situation)
    search = plain.PlainSearch(work, forecast(situation, Priorities()), work.times < 0, _BEYOND_REACH)
    run_chains(search.run, Options(iterations=64), deadline=0)


@cache
def _rehearse_placing(machines: int = 1, objective: Objective = "makespan", changeover: int = 0, **rules: Any) -> None:
    situation = _tiny(Stage("b", ("b", "c")[:machines], Changeover(changeover), **rules), objective)
    work = work_of(situation)
    start = draft_of(work, forecast(_tiny(Stage("b", ("b",))), Priorities()))
    methods = PlacingMethods(work, start, np.zeros(work.times.shape, np.bool_), _BEYOND_REACH, 10)
    for chain in filter(None, (methods.quick(start), methods.general(start, is_polished=False))):
        run_chains(chain, Options(iterations=2), deadline=0)


_FOR_A_SECOND_COMPILER: dict[str, Callable[[], None]] = {
    "directed forecast": partial(_rehearse_forecast, is_directed=True),
    "forecast": partial(_rehearse_forecast, is_directed=False),
    "plain search": _rehearse_plain,
}

if __name__ == "__main__":
    _rehearse(json.loads(sys.argv[1]))
