"""The shop's rules for starting an operation, in plain Python. The agents share them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from .hours import OpenHours, Span
from .model import Job, Needs, Shop
from .schedule import Operation, OverdueWait
from .situation import JobState, MachineState
from .ticks import NEVER, Time


class Load(NamedTuple):
    """What a job, or a batch of jobs, asks of one machine as it is set up now.

    `time` is the longest of the jobs' own times; replace it to honour a machine's own estimate. `needs` are held
    from start to end, and `changeover_needs` until the changeover ends.
    """

    jobs: tuple[str, ...]
    machine: str
    changeover: Time
    time: Time
    needs: Needs = ()
    changeover_needs: Needs = ()

    def has_resources(self, free: Mapping[str, int]) -> bool:
        """Whether the free units of each resource are enough for all that it needs."""
        return all(free[name] >= units for name, units in Counter(self.needs + self.changeover_needs).items())

    def earliest_start(self, shop: Shop, at: Time) -> Time:
        """The first time from `at` on that the hours of the machine and of its needs let it start, or NEVER."""
        if not self.time:
            return NEVER
        hours, work = shop.working_hours(self.machine, self.needs), self.changeover + self.time
        resumable = shop.stages[shop.stage_of[self.machine]].resumable
        if not self.changeover_needs:
            return hours.earliest_start(at, work, resumable)
        staffed = OpenHours.common_to(shop.resource_hours[name] for name in self.changeover_needs)
        last = shop.working_hours(self.machine, self.needs + self.changeover_needs).repeats_by(at)
        while (start := hours.earliest_start(at, work, resumable)) <= last:
            opens, closes = next(staffed.windows(start), (NEVER, NEVER))
            if opens == start and hours.work_from(start, self.changeover)[0] <= closes:
                return start
            # A later start in the same window of the staff would end the changeover later still.
            at = opens if opens > start else closes
        return NEVER

    def operations(self, shop: Shop, start: Time) -> tuple[Operation, ...]:
        """One for each job, from a `start` that `earliest_start` allows."""
        hours, work = shop.working_hours(self.machine, self.needs), self.changeover + self.time
        end, pauses = (start + work, []) if hours.always else hours.work_from(start, work)
        stage = shop.stage_of[self.machine]
        return tuple(
            Operation(job, stage, self.machine, start, end, self.changeover, tuple(pauses)) for job in self.jobs
        )


def load_of(shop: Shop, jobs: Sequence[Job], machine: MachineState) -> Load:
    """Its `time` is 0 if the machine cannot do one of the jobs. The jobs are of one family."""
    rule, times = shop.changeover_of(machine.name), [shop.time_on(job, machine.name) for job in jobs]
    changeover = rule.between(machine.family, jobs[0].family)
    needs = shop.needs_of(jobs, shop.stage_of[machine.name]) if shop.resources else ()
    time = max(times) if all(times) else 0
    return Load(tuple(job.id for job in jobs), machine.name, changeover, time, needs, rule.needs if changeover else ())


def work_on(shop: Shop, job: Job, machine: MachineState) -> tuple[Time, Time]:
    """The changeover, and the job's own time, which is 0 if the machine cannot do the job."""
    return shop.changeover_of(machine.name).between(machine.family, job.family), shop.time_on(job, machine.name)


def earliest_start(shop: Shop, job: Job, machine: MachineState, at: Time) -> Time:
    """The first time from `at` on that open hours let the machine start the job alone, or NEVER."""
    if not shop.resources and shop.hours[machine.name].always:
        return at if shop.time_on(job, machine.name) else NEVER
    return load_of(shop, [job], machine).earliest_start(shop, at)


def operation_on(shop: Shop, job: Job, machine: MachineState, start: Time) -> Operation:
    """The job's operation, alone on the machine, from a `start` that `earliest_start` allows."""
    if not shop.resources and shop.hours[machine.name].always:
        changeover, time = work_on(shop, job, machine)
        return Operation(
            job.id, shop.stage_of[machine.name], machine.name, start, start + changeover + time, changeover
        )
    return load_of(shop, [job], machine).operations(shop, start)[0]


def by_preference(shop: Shop, job: Job, machines: list[MachineState], now: Time) -> list[MachineState]:
    """Machines that can start the job now: by its end on them, then by release time, then in the given order."""
    return sorted(machines, key=lambda machine: (operation_on(shop, job, machine, now).end, machine.release))


def can_join(
    shop: Shop, batch: Sequence[Job], job: Job, machine: MachineState, now: Time, free: Mapping[str, int]
) -> bool:
    """Whether a ready job may go along with a batch that starts now. `free` counts the batch's units too."""
    capacity = shop.stages[shop.stage_of[machine.name]].batch
    if capacity is None or job.family != batch[0].family or sum(each.size for each in batch) + job.size > capacity:
        return False
    load = load_of(shop, [*batch, job], machine)
    return load.has_resources(free) and load.earliest_start(shop, now) == now


def changeover_end(operation: Operation) -> Time:
    """When the operation's changeover is over, pauses included. It is the start if there is none."""
    end = operation.start + operation.changeover
    for paused, resumed in operation.pauses:
        if paused < end:
            end = min(NEVER, end + resumed - paused)
    return end


def on_machine_from(shop: Shop, operation: Operation) -> Time:
    """When the job stops waiting. Where changeovers may be done ahead, that is only once the changeover is over."""
    return changeover_end(operation) if shop.changeover_of(operation.machine).ahead else operation.start


def resource_use(shop: Shop, operation: Operation, jobs: Sequence[Job]) -> Iterator[tuple[str, Span]]:
    """Each unit that an operation holds, and for how long. For a batch, give one operation and all the jobs."""
    for name in shop.needs_of(jobs, operation.stage):
        yield name, (operation.start, operation.end)
    if operation.changeover:
        for name in shop.changeover_of(operation.machine).needs:
            yield name, (operation.start, changeover_end(operation))


def overdue_waits(shop: Shop, operations: Iterable[Operation]) -> tuple[OverdueWait, ...]:
    """The waits between these finished or running operations that are longer than their stage allows."""
    if all(stage.max_wait is None for stage in shop.stages):
        return ()
    ended: dict[str, Time] = {}
    overdue = []
    for operation in sorted(operations, key=lambda each: (each.end, each.stage, each.machine, each.job)):
        limit = shop.stages[operation.stage].max_wait
        if limit is not None and operation.job in ended:
            by = on_machine_from(shop, operation) - ended[operation.job] - limit
            if by > 0:
                overdue.append(OverdueWait(operation.job, operation.stage, by))
        ended[operation.job] = operation.end
    return tuple(overdue)


def released(shop: Shop, job: JobState) -> tuple[int, Time]:
    """The stage that a job with no running operation waits for, and when it may start there."""
    stage = job.job.next_stage(first_open_stage(shop, job))
    if job.left is None or stage == len(shop.stages):
        return stage, max(job.arrived, job.job.release)
    return stage, job.left[1] + shop.stages[stage].transfer


def first_open_stage(shop: Shop, job: JobState) -> int:
    """The first stage that the job has not left behind."""
    if job.left is not None:
        return max(job.left[0] + 1, job.sent_back_to or 0)
    if job.sent_back_to is not None:
        return job.sent_back_to
    return shop.stage_of[job.job.running.machine] if job.job.running else 0
