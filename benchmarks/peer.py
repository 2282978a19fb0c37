"""`search` beside PyJobShop with OR-Tools, with the same seconds and cores. It needs the `peer` extra.

    python -m benchmarks.peer DATA [--set naderi] [--seconds 5] [--every 4] [--json FILE]

The checker verifies the schedules of both. The time that the peer takes to build its model is not counted against it.
"""

import json
import math
from itertools import pairwise, permutations
from statistics import mean
from typing import NamedTuple

from pyjobshop import Model

from benchmarks.search import chosen_instances, compare, instance_parser, verified_run, verify
from flowshop.shop.checker.stated_schedule import Entry, Schedule
from flowshop.shop.model import Job, least, time_on
from flowshop.shop.scenario import Scenario
from flowshop.shop.situation import Options
from flowshop.shop.ticks import UNIT, Time
from flowshop.system.processors import cores


class Figures(NamedTuple):
    makespan: float
    tardiness: float


class _Placed(NamedTuple):
    """An operation in the peer's plan. `machine` is empty where any will do."""

    start: int
    job: Job
    stage: int
    machine: str


def solve_with_peer(scenario: Scenario, seconds: float) -> Figures | None:
    """For a shop of whole times and equal weights, whose only constraint is changeovers. None if it finds no plan.

    A stage without changeovers is one resource with a capacity, which suits the solver far better than its machines do.
    """
    shop, model = scenario.shop, Model()
    resources = [
        [model.add_machine(name=name) for name in stage.machines]
        if stage.changeover.default
        else [model.add_renewable(len(stage.machines))]
        for stage in shop.stages
    ]
    operations = []
    for job in scenario.jobs:
        theirs = model.add_job(due_date=None if job.due is None else job.due // UNIT)
        tasks = {stage: model.add_task(theirs) for stage, time in enumerate(job.times) if time}
        operations += [(job, stage, task) for stage, task in tasks.items()]
        for earlier, later in pairwise(tasks.values()):
            model.add_end_before_start(earlier, later)
        for stage, task in tasks.items():
            demand = 0 if shop.stages[stage].changeover.default else 1
            for resource in resources[stage]:
                model.add_mode(task, resource, least(job.times[stage]) // UNIT, demand)
    for index, stage in enumerate(shop.stages):
        here = [(job, task) for job, at, task in operations if at == index and stage.changeover.default]
        for (old, first), (new, second) in permutations(here, 2):
            if changeover := stage.changeover.between(old.family, new.family):
                for machine in resources[index]:
                    model.add_setup_time(machine, first, second, changeover // UNIT)
    if shop.objective == "tardiness":
        model.set_objective(weight_total_tardiness=1)
    solution = model.solve(time_limit=seconds, display=False, num_workers=cores()).best
    if not solution.tasks:
        return None
    placed = [
        _Placed(task.start, job, stage, model.resources[task.resources[0]].name)
        for (job, stage, _), task in zip(operations, solution.tasks, strict=True)
    ]
    schedule = _as_the_shop_works(scenario, placed)
    verify(scenario, schedule)
    ends = {entry.job: entry.end for entry in schedule.operations}
    tardiness = sum(max(0, ends[job.id] - job.due) for job in scenario.jobs if job.due is not None)
    return Figures(max(ends.values()) / UNIT, tardiness / UNIT)


def _as_the_shop_works(scenario: Scenario, placed: list[_Placed]) -> Schedule:
    """The peer's machines and order, with each operation as early as can be.

    The peer may change a machine over before the job has come; here it may not. At a first stage that is the same.
    """
    shop, entries = scenario.shop, []
    left: dict[str, Time] = {}
    last: dict[str, tuple[Time, str | None]] = dict.fromkeys(shop.stage_of, (0, None))
    for _, job, stage, named in sorted(placed, key=lambda each: each.start):
        machine = named or min(shop.stages[stage].machines, key=lambda name: last[name][0])
        free, family = last[machine]
        start = max(free, left.get(job.id, 0))
        work = shop.stages[stage].changeover.between(family, job.family) + time_on(job.times[stage], machine)
        left[job.id], last[machine] = start + work, (start + work, job.family or family)
        entries.append(Entry(job.id, machine, start, start + work))
    return Schedule(tuple(entries))


def main() -> None:
    parser = instance_parser(__doc__)
    parser.add_argument("--seconds", type=float, default=5.0)
    arguments = parser.parse_args()
    instances, options = chosen_instances(arguments), Options(arguments.seconds, arguments.seed)
    ours, theirs = {}, {}
    print(f"{'instance':>10} {'published':>10} {'search':>9} {'PyJobShop':>10}")
    for name, scenario, published in instances:
        ours[name] = verified_run(scenario, "search", options).makespan / UNIT
        if figures := solve_with_peer(scenario, options.seconds):
            theirs[name] = figures.makespan
        print(
            f"{name:>10} {published:>10} {ours[name]:>9g} {figures.makespan if figures else math.nan:>10g}", flush=True
        )
    solved = [instance for instance in instances if instance.name in theirs]
    print(f"PyJobShop found a schedule for {len(solved)} of {len(instances)}, on {cores()} cores.")
    makespans = {"search": ours, "PyJobShop": theirs}
    if solved:
        compare(solved, makespans)
        print(
            f"PyJobShop's makespan is on average {mean(theirs[name] / ours[name] for name in theirs):.3f} times ours."
        )
    if arguments.json:
        arguments.json.write_text(json.dumps(makespans, indent=1))


if __name__ == "__main__":
    main()
