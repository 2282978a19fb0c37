"""Exact HIS beside a plain-Python reading of it: python -m benchmarks.his [DATA] [--quick]

With the folder of public instances, it also compares the lower bound with the published ones.
"""

import argparse
import csv
import time
from pathlib import Path
from random import Random
from statistics import mean, median

from msgspec.structs import replace

from flowshop.formats.reading import read_scenario
from flowshop.scheduling.bounds import lower_bound
from flowshop.scheduling.forecast import forecast
from flowshop.scheduling.strategies.his import strategy as his
from flowshop.scheduling.strategies.rules import fifo
from flowshop.shop.initial_situation import opening
from flowshop.shop.model import Changeover, Closure, Job, Shop
from flowshop.shop.ticks import UNIT
from tests.support import plain_reading
from tests.support.shops import plain_situation, random_times

FAMILIES = "abcde"


def instance(jobs, stages, seed=0):
    """Times of 1 to 99, and 3 to 5 machines a stage."""
    random = Random(seed)
    return random_times(random, jobs, stages), [random.randint(3, 5) for _ in range(stages)]


def with_unequal_machines(situation):
    """Every job has a time for each machine and a family, and each pair of families its own changeover."""
    random = Random(0)
    pairs = tuple((old, new, random.randint(5, 25) * UNIT) for old in FAMILIES for new in FAMILIES if old != new)
    stages = tuple(replace(stage, changeover=Changeover(pairs=pairs)) for stage in situation.shop.stages)

    def times():
        return tuple({machine: random.randint(1, 99) * UNIT for machine in stage.machines} for stage in stages)

    return opening(Shop(stages), [Job(each.job.id, times(), family=random.choice(FAMILIES)) for each in situation.jobs])


def with_breaks(situation):
    closed = tuple(Closure(start * UNIT, (start + 60) * UNIT) for start in range(420, 4800, 480))
    return replace(situation, shop=replace(situation.shop, closed=closed))


def seconds(function, *arguments, repeats):
    spans = []
    for _ in range(repeats):
        began = time.perf_counter()
        function(*arguments)
        spans.append(time.perf_counter() - began)
    return median(spans)


def his_seconds(situation, repeats=21):
    his.warm(situation)
    return seconds(his.his_sequence, situation, repeats=repeats)


def compare_with_python(seed):
    times, machines = instance(100, 5, seed)
    situation = plain_situation(times, machines)
    began = time.perf_counter()
    expected = plain_reading.his(times, machines)
    python = time.perf_counter() - began
    if [int(job) for job in his.his_sequence(situation)] != expected:
        raise SystemExit("The kernel and the plain reading give different sequences.")
    ours = his_seconds(situation)
    print(f"HIS 100 x 5, machines {machines}: {ours * 1e3:.1f} ms; plain Python {python:.1f} s; {python / ours:,.0f}x")


def compare_constraints():
    situation = plain_situation(*instance(100, 5))
    for name, change in (("changeovers and unequal machines", with_unequal_machines), ("closures", with_breaks)):
        constrained, plain = his_seconds(change(situation), 7), his_seconds(situation)
        print(f"HIS 100 x 5 with {name}: {constrained * 1e3:.1f} ms; {constrained / plain:.1f} times the plain shop's")


def time_other_sizes():
    for jobs, stages, repeats in ((20, 3, 21), (200, 10, 7), (500, 10, 3)):
        print(f"HIS {jobs} x {stages}: {his_seconds(plain_situation(*instance(jobs, stages)), repeats) * 1e3:.1f} ms")
    for jobs in (2_000, 20_000):
        plain = plain_situation(*instance(jobs, 5))
        for name, situation in (("plain", plain), ("unequal machines", with_unequal_machines(plain))):
            plan = seconds(forecast, situation, fifo(situation), repeats=3)
            bound = seconds(lower_bound, situation, repeats=3)
            print(f"{jobs:,} x 5, {name}: forecast {plan * 1e3:.0f} ms; lower bound {bound * 1e3:.0f} ms")


def compare_bounds(data):
    for name, column in (("naderi", "lower_bound"), ("taillard", "lower_bound"), ("carlier-neron", "optimum")):
        ratios = []
        for row in csv.DictReader((data / name / "best.csv").read_text().splitlines()):
            scenario = read_scenario(data / name / f"{row['instance']}.txt").scenario
            ratios.append(lower_bound(opening(scenario.shop, scenario.jobs)) / (int(row[column]) * UNIT))
        reached = f"at or above it on {sum(ratio >= 1 for ratio in ratios)} of {len(ratios)}"
        print(f"Lower bound, {name}: {mean(ratios) - 1:+.2%} from the published {column.replace('_', ' ')}; {reached}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, help="the folder of public instances")
    parser.add_argument("--quick", action="store_true", help="run plain Python on one shop instead of three")
    arguments = parser.parse_args()
    for seed in range(1 if arguments.quick else 3):
        compare_with_python(seed)
    compare_constraints()
    time_other_sizes()
    if arguments.data and arguments.data.is_dir():
        compare_bounds(arguments.data)


if __name__ == "__main__":
    main()
