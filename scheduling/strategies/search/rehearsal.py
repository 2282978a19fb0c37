"""A tiny search, which loads or compiles the kernels of a real one."""

from functools import cache

import numpy as np

from ....shop.initial_situation import opening
from ....shop.model import Job, Shop, Stage
from ....shop.situation import Options, Priorities
from ...forecast import forecast
from ...work import work_of
from .budget import run_chains
from .cost import Cost
from .draft import draft_of, priorities_of
from .general import GeneralSearch
from .plain import PlainSearch


@cache
def rehearse(*, plain: bool) -> None:
    """The goal is out of reach, so that every phase runs. A plan with pins needs a kernel for its forecast too."""
    situation = opening(Shop((Stage("a", ("a",)), Stage("b", ("b",)))), [Job("1", (3, 2)), Job("2", (2, 3))])
    work, plan = work_of(situation), forecast(situation, Priorities())
    start, frozen = draft_of(work, plan), np.zeros(work.times.shape, bool)
    goal = Cost(0, 0, 0)
    search = (
        PlainSearch(work, start, frozen, goal, plan.makespan) if plain else GeneralSearch(work, start, frozen, goal)
    )
    run_chains(search.run, Options(iterations=64), deadline=0)
    forecast(situation, priorities_of(work, start))
