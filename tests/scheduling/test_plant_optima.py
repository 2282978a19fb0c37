"""`search` and the bounds on small plants that mix their constraints, against optima that CP-SAT proves."""

from itertools import count

import pytest
from msgspec.structs import replace

from flowshop.scheduling.bounds import lower_bound, objective_bound
from flowshop.shop.errors import InputError
from flowshop.shop.initial_situation import opening
from flowshop.shop.situation import Options
from flowshop.shop.validation import validate_scenario
from flowshop.simulation.play import play
from tests.support.plants import random_plant
from tests.support.scenarios import faults
from tests.support.shops import FAMILIES

optimum = pytest.importorskip("tests.support.optimum")

NOT_MODELLED = ("running", "resumable", "shifts", "own shifts", "overtime", "zone")
MISSED = {184: [pytest.mark.xfail(strict=True, reason="its pins hold only if a batch waits for a later pinned job")]}
SEEDS = [*range(24), *(pytest.param(seed, marks=[pytest.mark.soak, *MISSED.get(seed, [])]) for seed in range(24, 200))]


def small_plant(seed):
    """Four jobs, each with a family, whose rules can be met. It comes with its optimum."""
    for attempt in count():
        drawn = random_plant(f"{seed} {attempt}", without=NOT_MODELLED, events=(), max_jobs=4)
        shop, jobs = drawn.shop, tuple(replace(job, family=job.family or FAMILIES[0]) for job in drawn.jobs)
        times = [shop.time_on(job, name) for job in jobs for name in shop.stage_of]
        try:
            validate_scenario(scenario := replace(drawn, jobs=jobs))
        except InputError:
            continue
        is_modelled = len(jobs) == 4 and len(shop.stages) > 1 and not any(time % optimum.STEP for time in times)
        if is_modelled and (least := optimum.Optimum(shop, jobs).least()) is not None:
            break
    return scenario, least


@pytest.mark.parametrize("seed", SEEDS)
def test_search_meets_the_proven_optimum_and_no_bound_exceeds_it(seed):
    scenario, least = small_plant(seed)
    situation, objective = opening(scenario.shop, scenario.jobs), scenario.shop.objective
    assert (lower_bound(situation) if objective == "makespan" else objective_bound(situation)) <= least
    result = play(scenario, "search", options=Options(iterations=20_000))
    assert faults(scenario, result) == []
    assert (getattr(result, objective.replace("-", "_")), result.overdue_waits, result.lapsed_pins) == (least, (), ())
