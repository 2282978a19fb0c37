"""How still the plan of a real floor holds, and what that costs: python -m benchmarks.steady

A simulated week: each morning brings the day's orders, and every operation takes up to 20% more or less than planned.
The floor reports each end. A start counts as shown if its job was the machine's next before the report that led to it.
The peer is the same week with free reordering: each slip brings a new plan, and no plan names machines.
"""

import argparse
from contextlib import closing, nullcontext
from pathlib import Path
from random import Random
from statistics import fmean
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from flowshop.protocols.state.expectations import next_jobs
from flowshop.shop.replanning import Manner
from flowshop.shop.situation import Options
from flowshop.shop.ticks import UNIT
from tests.support.memory_shop import MemoryShop
from tests.support.scenarios import order, shop

_DAY = 1440
_MACHINES = ([2, 3, 2], [3, 3], [2, 2, 2, 2], [1, 3, 2], [4, 2, 3])


def _orders(draw: Random, machines: list[int]) -> list[dict[str, Any]]:
    """Five days' work, which fills each stage to about 90%."""
    days = []
    for day in range(5):
        times = ([round(draw.uniform(0.3, 1.7) * 45 * count) for count in machines] for _ in range(29))
        days.append(order(**{f"D{day + 1}-{number + 1}": each for number, each in enumerate(times)}))
    return days


def week(seed: int, strategy: str, is_free: bool, days: int = 5) -> tuple[float, float, int]:
    """The share of starts that were shown, the week's end, and the number of plans."""
    machines = _MACHINES[seed % len(_MACHINES)]
    orders = _orders(Random(seed), machines)[:days]
    free = patch("flowshop.protocols.manager.plan_requests.Manner", lambda *_: Manner())
    with (
        TemporaryDirectory() as folder,
        free if is_free else nullcontext(),
        closing(MemoryShop(Path(folder), shop(machines), strategy, options=Options(iterations=300))) as floor,
    ):
        floor.journal._database.execute("PRAGMA synchronous = OFF")
        ends: dict[tuple[str, str], float] = {}
        starts = as_shown = day = 0
        while day < len(orders) or ends:
            shown = next_jobs(floor.board)
            if day < len(orders) and day * _DAY <= min(ends.values(), default=day * _DAY):
                floor.go_to(day * _DAY).send(**orders[day])
                day += 1
                shown = {}  # an order is a disruption, and may change anything
            else:
                (machine, job), end = min(ends.items(), key=lambda each: each[1])
                while (due := floor.manager.production._due / UNIT) < end:
                    floor.go_to(due)
                    starts, as_shown = _count(floor, seed, ends, shown, starts, as_shown)
                    shown = next_jobs(floor.board)
                    (machine, job), end = min(ends.items(), key=lambda each: each[1])
                floor.go_to(end)
                floor.send("done", machine=machine, job=job)
                del ends[machine, job]
            starts, as_shown = _count(floor, seed, ends, shown, starts, as_shown)
        result = floor.result()
    return as_shown / starts, result.makespan / UNIT, len(result.replans)


def _count(
    floor: MemoryShop, seed: int, ends: dict[tuple[str, str], float], shown: dict[str, str], starts: int, as_shown: int
) -> tuple[int, int]:
    """Draw the true end of each operation that has just started, and count it."""
    for machine, job in floor.working().items():
        if (machine, job) not in ends:
            operation = floor.board.machines[machine].operation
            factor = Random(f"{seed} {job} {operation.stage}").uniform(0.8, 1.2)
            ends[machine, job] = (operation.start + factor * (operation.end - operation.start)) / UNIT
            starts, as_shown = starts + bool(shown), as_shown + (shown.get(machine) == job)
    return starts, as_shown


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weeks", type=int, default=5)
    parser.add_argument("--strategies", nargs="+", default=["his"])
    arguments = parser.parse_args()
    print("strategy  starts as shown (least)  with free reordering  week ends later by (most)  plans a week")
    for strategy in arguments.strategies:
        steady, free = ([week(seed, strategy, mode) for seed in range(arguments.weeks)] for mode in (False, True))
        shown, later = [each[0] for each in steady], [a[1] / b[1] - 1 for a, b in zip(steady, free, strict=True)]
        print(
            f"{strategy:8}  {fmean(shown):14.1%} ({min(shown):.1%})  {fmean(each[0] for each in free):20.1%}  "
            f"{fmean(later):+16.2%} ({max(later):+.2%})  {fmean(each[2] for each in steady):12.0f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
