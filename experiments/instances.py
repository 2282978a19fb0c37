"""The scenarios of the experiments. Each depends on its seed, its number and its parameters, and on nothing else."""

from collections.abc import Sequence
from random import Random
from typing import TypeAlias, TypeVar

from ..shop.events import Breakdown, Event, Order, playing_order
from ..shop.model import Job, Shop, Stage
from ..shop.scenario import Scenario
from ..shop.schedule import Result
from ..shop.ticks import UNIT, Time
from ..simulation.play import play

T = TypeVar("T")
Range: TypeAlias = tuple[int, int]
"""Whole numbers from the first to the second, both included."""

TIMES: Range = (5, 30)
RUSH_JOBS: Range = (1, 5)
MACHINES = 3
ORDER_JOBS = 10
ONLINE_STAGES = 5
STAGES, FIRST_JOBS = 3, 20
MIXED_ORDERS, MIXED_INTERVAL, MIXED_RUSHES, MIXED_BREAKDOWNS = 3, 50, 3, 5


def online(seed: int = 0, number: int = 1, *, jobs: int = 200, interval: int = 20) -> Scenario:
    """Ten jobs at 0 and ten more after each interval, until there are `jobs`."""
    draw = _Draw(seed, number, ONLINE_STAGES)
    first, *later = (draw.jobs(min(ORDER_JOBS, jobs - made)) for made in range(0, jobs, ORDER_JOBS))
    orders = [Order(order, at=place * interval * UNIT) for place, order in enumerate(later, 1)]
    return _with(Scenario(draw.shop, first), orders)


def breakdown(seed: int, number: int, *, durations: Range) -> Scenario:
    draw = _Draw(seed, number, STAGES)
    calm = Scenario(draw.shop, draw.jobs(FIRST_JOBS))
    return _with(calm, [draw.breakdown(play(calm, "his"), durations)])


def rush(seed: int, number: int) -> Scenario:
    draw = _Draw(seed, number, STAGES)
    calm = Scenario(draw.shop, draw.jobs(FIRST_JOBS))
    return _with(calm, [draw.rush_order(play(calm, "his"))])


def mixed(seed: int, number: int, *, durations: Range) -> Scenario:
    """Regular orders, and rush orders and breakdowns drawn from what HIS does with the regular orders alone."""
    draw = _Draw(seed, number, STAGES)
    first = draw.jobs(FIRST_JOBS)
    arrivals = (place * MIXED_INTERVAL * UNIT for place in range(1, MIXED_ORDERS + 1))
    calm = Scenario(draw.shop, first, tuple(Order(draw.jobs(ORDER_JOBS), at=at) for at in arrivals))
    plan = play(calm, "his")
    rushes = [draw.rush_order(plan) for _ in range(MIXED_RUSHES)]
    breakdowns = [draw.breakdown(plan, durations) for _ in range(MIXED_BREAKDOWNS)]
    return _with(calm, [*rushes, *breakdowns])


def _with(scenario: Scenario, events: Sequence[Event]) -> Scenario:
    return Scenario(scenario.shop, scenario.jobs, tuple(sorted([*scenario.events, *events], key=playing_order)))


class _Draw:
    """One instance's random choices. Python promises the same numbers in every version for `random()` alone."""

    def __init__(self, seed: int, number: int, stages: int) -> None:
        self._fraction = Random(f"{seed}/{number}").random
        self._made = {"J": 0, "R": 0}
        names = (f"S{stage + 1}" for stage in range(stages))
        self.shop = Shop(tuple(Stage(name, tuple(f"{name}-{m + 1}" for m in range(MACHINES))) for name in names))

    def jobs(self, count: int, prefix: str = "J") -> tuple[Job, ...]:
        made = self._made[prefix]
        self._made[prefix] += count
        return tuple(
            Job(f"{prefix}{made + place + 1}", tuple(self._within(TIMES) * UNIT for _ in self.shop.stages))
            for place in range(count)
        )

    def rush_order(self, plan: Result) -> Order:
        at = self._one_of(_middle_of(plan))
        return Order(self.jobs(self._within(RUSH_JOBS), "R"), at=at)

    def breakdown(self, plan: Result, durations: Range) -> Breakdown:
        """It always costs the plan some work: an operation that starts or ends at that very instant would lose none."""
        while True:
            at = self._one_of(_middle_of(plan))
            if busy := sorted(each.machine for each in plan.operations if each.start < at < each.end):
                return Breakdown(self._one_of(busy), self._within(durations) * UNIT, at=at)

    def _within(self, span: Range) -> int:
        return self._one_of(range(span[0], span[1] + 1))

    def _one_of(self, choices: Sequence[T]) -> T:
        return choices[int(self._fraction() * len(choices))]


def _middle_of(plan: Result) -> Sequence[Time]:
    """The whole instants from 0.1 to 0.9 of the makespan."""
    makespan = plan.makespan // UNIT
    first, last = (makespan + 9) // 10, 9 * makespan // 10
    return range(first * UNIT, (last + 1) * UNIT, UNIT)
