"""A shop's situation at time 0."""

from collections.abc import Iterable

from msgspec.structs import replace

from .dispatch import released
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
    machines = {name: MachineState(name) for name in shop.stage_of}
    states = []
    for index, job in enumerate(jobs):
        state = arrival(shop, job, index, 0)
        if job.running is not None:
            name, remaining = job.running.machine, job.running.remaining
            stage = shop.stage_of[name]
            end, pauses = shop.hours[name].work_from(0, remaining) if shop.stages[stage].resumable else (remaining, [])
            operation = Operation(job.id, stage, name, 0, end, 0, tuple(pauses))
            state = replace(state, stage=stage, operation=operation, started=0)
            machines[name] = MachineState(name, family=job.family, operation=operation)
        if state.stage < len(shop.stages):
            states.append(state)
    return Situation(shop, 0, tuple(states), tuple(machines.values()))
