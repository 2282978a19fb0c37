"""The rule by which one job and one machine agree on an operation."""

from .model import Job, Shop, time_on
from .schedule import Operation
from .situation import JobState, MachineState
from .ticks import NEVER, Time


def work_on(shop: Shop, job: Job, machine: MachineState) -> tuple[Time, Time]:
    """The changeover, and the job's own time, which is 0 if the machine cannot do the job."""
    stage = shop.stage_of[machine.name]
    return shop.stages[stage].changeover.between(machine.family, job.family), time_on(job.times[stage], machine.name)


def earliest_start(shop: Shop, job: Job, machine: MachineState, at: Time) -> Time:
    """The first time from `at` on that the machine's open hours let it start the job, or NEVER."""
    changeover, time = work_on(shop, job, machine)
    resumable = shop.stages[shop.stage_of[machine.name]].resumable
    return shop.hours[machine.name].earliest_start(at, changeover + time, resumable) if time else NEVER


def operation_on(shop: Shop, job: Job, machine: MachineState, start: Time) -> Operation:
    """The operation that begins at `start`, a time that `earliest_start` allows."""
    changeover, time = work_on(shop, job, machine)
    hours = shop.hours[machine.name]
    end, pauses = (start + changeover + time, []) if hours.always else hours.work_from(start, changeover + time)
    return Operation(job.id, shop.stage_of[machine.name], machine.name, start, end, changeover, tuple(pauses))


def by_preference(shop: Shop, job: Job, machines: list[MachineState], now: Time) -> list[MachineState]:
    """Machines that can start the job now: by its end on them, then by release time, then in the given order."""
    return sorted(machines, key=lambda machine: (operation_on(shop, job, machine, now).end, machine.release))


def released(shop: Shop, job: JobState) -> tuple[int, Time]:
    """The stage that a job with no running operation waits for, and when it may start there."""
    stage = job.job.next_stage(first_open_stage(shop, job))
    if job.left is None or stage == len(shop.stages):
        return stage, max(job.arrived, job.job.release)
    return stage, job.left[1] + shop.stages[stage].transfer


def first_open_stage(shop: Shop, job: JobState) -> int:
    """The first stage that the job has not left behind."""
    if job.left is not None:
        return job.left[0] + 1
    return shop.stage_of[job.job.running.machine] if job.job.running else 0
