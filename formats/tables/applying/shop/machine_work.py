"""What a table of stages or machines says that the model holds elsewhere: in the jobs' times, or as more machines."""

from collections import Counter
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from .....shop.model import Closure, Job, Stage
from .....shop.scenario import Scenario
from .....shop.ticks import UNIT
from ...parsing.cells import Cells, Exact
from ..jobs.drafts import Draft, Work, as_work
from .stage_table import Rules, numbered


def apply_speeds(drafts: Iterable[Draft], stages: Sequence[Stage]) -> None:
    """A row of operations names a machine, but gives the standard time. The model divides no time by machine."""
    speeds = {name: spec.speed for stage in stages for name, spec in stage.specs.items() if spec.speed != UNIT}
    uneven = [stage.name for stage in stages if speeds.keys() & stage.specs.keys()]
    for draft in drafts:
        for stage in uneven:
            if isinstance(draft.times.get(stage), dict):
                draft.change_times(stage, lambda machine, work: work.at_speed(speeds.get(machine, UNIT)))


def apply_setups_and_loads(drafts: Iterable[Draft], stages: Sequence[Stage], rules: Rules, cells: Cells) -> None:
    """A setup that does not depend on families is spent before every job."""
    for stage in stages:
        setups = {machine: rules.at("setup", stage.name, machine) or 0 for machine in stage.machines}
        if any(setups.values()):
            cells.remark(f"the setup at {stage.name} is added to each job's time")
        if (size := rules.at("load-size", stage.name)) or any(setups.values()):
            _apply_at(stage, drafts, setups, size)


def _apply_at(stage: Stage, drafts: Iterable[Draft], setups: dict[str, Exact], size: Exact | None) -> None:
    """Where setups or speeds differ, a plain time becomes one for each machine, since a speed divides no setup."""
    speeds = {name: spec.speed for name, spec in stage.specs.items() if spec.speed != UNIT}
    by_machine = any(setups.values()) and (bool(speeds) or len(set(setups.values())) > 1)

    def completed(name: str, work: Work) -> Work:
        return (work.in_loads(size) if size else work).plus(Work(once=setups.get(name, setups[stage.machines[0]])))

    for draft in drafts:
        if by_machine and (work := draft.times.get(stage.name)) and not isinstance(work, dict):
            draft.times[stage.name] = {name: as_work(work).at_speed(speeds.get(name, UNIT)) for name in stage.machines}
        draft.change_times(stage.name, completed)


def with_capacities(scenario: Scenario, rules: Rules, where: str) -> Scenario:
    """A machine that does three jobs at once becomes three: Bench-1, Bench-2 and Bench-3."""
    shop = scenario.shop
    counts = {name: rules.at("capacity", stage.name, name) or 1 for stage in shop.stages for name in stage.machines}
    if all(count == 1 for count in counts.values()):
        return scenario
    copies = {name: numbered(name, count, where) if count > 1 else (name,) for name, count in counts.items()}
    busy: Counter[str] = Counter()

    def stage_with_copies(stage: Stage) -> Stage:
        specs = {copy: spec for name, spec in stage.specs.items() for copy in copies[name]}
        return replace(stage, machines=tuple(copy for name in stage.machines for copy in copies[name]), specs=specs)

    def for_copies(spans: Iterable[Closure]) -> tuple[Closure, ...]:
        return tuple(replace(s, machine=copy) for s in spans for copy in (copies[s.machine] if s.machine else (None,)))

    def job_on_copies(job: Job) -> Job:
        times = tuple(
            {copy: each for name, each in time.items() for copy in copies[name]} if isinstance(time, dict) else time
            for time in job.times
        )
        if running := job.running:
            places = copies[running.machine]
            running = replace(running, machine=places[busy[running.machine] % len(places)])
            busy[job.running.machine] += 1
        return replace(job, times=times, running=running)

    shop = replace(
        shop,
        stages=tuple(map(stage_with_copies, shop.stages)),
        closed=for_copies(shop.closed),
        overtime=for_copies(shop.overtime),
        pins={copies[name][0]: jobs for name, jobs in shop.pins.items()},
    )
    return Scenario(shop, tuple(map(job_on_copies, scenario.jobs)))
