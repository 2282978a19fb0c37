"""A shop's situation at time 0."""

from collections.abc import Iterable

from msgspec.structs import replace

from .dispatch import released
from .hours import Span
from .model import Job, Shop
from .schedule import Operation
from .situation import JobState, MachineState, Situation
from .ticks import Time


def arrival(shop: Shop, job: Job, index: int, at: Time) -> JobState:
    """A job that has just become known. Its stage is past the last one if it has nothing to do."""
    state = JobState(job, index, 0, arrived=at)
    stage, ready = released(shop, state)
    return replace(state, stage=stage, ready=ready)


def opening(shop: Shop, jobs: Iterable[Job]) -> Situation:
    """Work in progress is on its machines. It has begun already, so it overruns a closure unless it can pause."""
    states = {job.id: arrival(shop, job, index, 0) for index, job in enumerate(jobs)}
    machines = {name: MachineState(name, family=shop.spec_of(name).family) for name in shop.stage_of}
    running: dict[str, list[Job]] = {}
    for state in states.values():
        if state.job.running:
            running.setdefault(state.job.running.machine, []).append(state.job)
    for name, batch in running.items():
        first, *others = operations = _in_progress(shop, name, batch)
        family = batch[0].family or machines[name].family
        machines[name] = MachineState(name, family=family, operation=first, batch=tuple(others))
        for operation in operations:
            states[operation.job] = replace(states[operation.job], stage=first.stage, operation=operation, started=0)
    unfinished = tuple(state for state in states.values() if state.stage < len(shop.stages))
    started = {(job.id, name) for name, batch in running.items() for job in batch}
    pins = {name: tuple(job for job in pinned if (job, name) not in started) for name, pinned in shop.pins.items()}
    return Situation(
        shop, 0, unfinished, tuple(machines.values()), pins={name: pins[name] for name in pins if pins[name]}
    )


def _in_progress(shop: Shop, machine: str, batch: list[Job]) -> list[Operation]:
    stage, end = shop.stage_of[machine], max(job.running.remaining for job in batch if job.running)
    pauses: list[Span] = []
    if shop.stages[stage].resumable:
        end, pauses = shop.working_hours(machine, shop.needs_of(batch, stage)).work_from(0, end)
    return [Operation(job.id, stage, machine, 0, end, 0, tuple(pauses)) for job in batch]
