"""`search` beside PyJobShop with OR-Tools, with the same seconds and cores. It needs the `peer` extra.

    python -m benchmarks.peer DATA [--set naderi|generated] [--seconds 5] [--every 4] [--json FILE]

`generated` shops have buffers and shared resources. The checker verifies all of our schedules, and the peer's on the
public sets. The time that the peer takes to build its model is not counted against it.
"""

import json
import math
from itertools import pairwise, permutations
from random import Random
from statistics import mean
from typing import NamedTuple

from pyjobshop import Model

from benchmarks.search import instance_parser, instances_of, verified_run
from flowshop.shop.checker.stated_schedule import Entry, Schedule
from flowshop.shop.checker.verify import check
from flowshop.shop.model import Job, Resource, Shop, Stage, least, time_on
from flowshop.shop.scenario import Scenario
from flowshop.shop.ticks import UNIT, Time
from flowshop.system.processors import cores

_GENERATED_JOBS = (10, 20, 30, 50, 100, 200)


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
    if faults := check(scenario, schedule):
        raise SystemExit("\n".join(["The checker refused the peer's schedule:", *faults]))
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


def solve_plant_with_peer(scenario: Scenario, seconds: float) -> float | None:
    """The makespan for a shop of whole times whose only constraints are buffers and its stages' needs.

    A job stays on its machine until it moves into the buffer or on to the next machine. The peer may give the buffer's
    places to whichever job it likes, which is more freedom than the shop has.
    """
    shop, model = scenario.shop, Model()
    machines = [model.add_renewable(len(stage.machines)) for stage in shop.stages]
    buffers = [model.add_renewable(stage.buffer) if stage.buffer else None for stage in shop.stages]
    shared = {resource.name: model.add_renewable(resource.count) for resource in shop.resources}
    for job in scenario.jobs:
        theirs, stay = model.add_job(), None
        for index, stage in enumerate(shop.stages):
            time, before = least(job.times[index]) // UNIT, stay
            stay = model.add_task(theirs, allow_idle=True)
            model.add_mode(stay, machines[index], time, 1)
            if stage.needs:
                work = model.add_task(theirs)
                model.add_mode(work, [shared[name] for name in stage.needs], time, [1] * len(stage.needs))
                model.add_start_at_start(stay, work)
            if before is not None and stage.buffer:
                wait = model.add_task(theirs, allow_idle=True)
                model.add_mode(wait, buffers[index], 0, 1)
                model.add_end_at_start(before, wait)
                before = wait
            if before is not None:
                (model.add_end_before_start if stage.buffer is None else model.add_end_at_start)(before, stay)
    solution = model.solve(time_limit=seconds, display=False, num_workers=cores()).best
    return max((task.end for task in solution.tasks), default=None)


def generated_plant(jobs: int, seed: int) -> Scenario:
    """Five stages of two or three machines with buffers of 0 to 2. Three stages share staff, and two a crane."""
    random = Random(f"{jobs}/{seed}")
    needs = [("Staff",), ("Crane",), ("Staff",), ("Staff",), ("Crane",)]
    stages = tuple(
        Stage(name, tuple(f"{name}-{n}" for n in range(random.randint(2, 3))), buffer=random.randint(0, 2), needs=own)
        for name, own in zip("ABCDE", needs, strict=True)
    )
    listed = (Job(f"J{job}", tuple(random.randint(1, 99) * UNIT for _ in stages)) for job in range(jobs))
    return Scenario(Shop(stages, resources=(Resource("Staff", 6), Resource("Crane", 4))), tuple(listed))


def main() -> None:
    parser = instance_parser(__doc__)
    parser.add_argument("--set", default="naderi", choices=["naderi", "carlier-neron", "taillard", "generated"])
    parser.add_argument("--seconds", type=float, default=5.0)
    arguments = parser.parse_args()
    if arguments.set == "generated":
        shops = {f"{jobs} jobs": generated_plant(jobs, arguments.seed) for jobs in _GENERATED_JOBS[:: arguments.every]}
    else:
        shops = {each.name: each.scenario for each in instances_of(arguments.data, arguments.set, arguments.every)}
    ours, theirs = {}, {}
    print(f"{'instance':>10} {'search':>9} {'PyJobShop':>10}")
    for name, scenario in shops.items():
        ours[name] = verified_run(scenario, "search", seconds=arguments.seconds, seed=arguments.seed).makespan
        if scenario.shop.resources:
            makespan = solve_plant_with_peer(scenario, arguments.seconds)
        else:
            makespan = (figures := solve_with_peer(scenario, arguments.seconds)) and figures.makespan
        if makespan:
            theirs[name] = makespan
        print(f"{name:>10} {ours[name]:>9g} {makespan or math.nan:>10g}", flush=True)
    print(f"PyJobShop found a schedule for {len(theirs)} of {len(shops)}, on {cores()} cores.")
    if theirs:
        print(f"Its makespan is on average {mean(theirs[name] / ours[name] for name in theirs):.3f} times ours.")
    if arguments.json:
        arguments.json.write_text(json.dumps({"search": ours, "PyJobShop": theirs}, indent=1), encoding="utf-8")


if __name__ == "__main__":
    main()
