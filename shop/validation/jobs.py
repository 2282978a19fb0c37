"""Validates jobs against the shop that is to do them."""

from collections.abc import Collection, Iterable

from msgspec.structs import replace

from ..dispatch import Load
from ..errors import InputError
from ..model import Job, Shop, Stage, time_on
from ..ticks import NEVER, Time, show
from .horizon import are_plain, horizon_of
from .limits import (
    MAX_HORIZON,
    MAX_JOBS,
    MAX_WEEKS,
    MAX_WEIGHT,
    require_at_most,
    require_duration,
    require_horizon,
    require_known,
    require_name,
    require_positive,
    require_unique,
)
from .structure import require_needs


def validate_job(shop: Shop, job: Job, where: str) -> None:
    """`where` names the job."""
    require_name(job.id, "id", where)
    if len(job.times) != len(shop.stages):
        raise InputError(
            f"{where}: it has {len(job.times)} times, but the shop has {len(shop.stages)} stages. "
            "Give one time for each stage, and 0 for a stage that it skips."
        )
    if not (are_plain(job.times) and min(job.times) >= 0 and max(job.times) <= MAX_HORIZON):
        _validate_times(shop, job, where)
    require_duration(job.release, "the release", where)
    if job.due is not None:
        require_horizon(abs(job.due), where)
    if not 0 <= job.weight <= MAX_WEIGHT:
        raise InputError(f"{where}: the weight is {show(job.weight)}, but must be from 0 to the limit of 10^9.")
    if job.running:
        _validate_running(shop, job, where)
    require_positive(job.size, "the size", where)
    for name, needs in job.needs.items():
        require_known(name, shop.stage_index, "stage", f"{where}, needs")
        require_needs(shop, needs, "it", f'{where}, stage "{name}"')
    for stage in shop.restrictive_stages:
        if job.times[stage] and not (job.running and stage < shop.stage_of[job.running.machine]):
            _validate_operation(shop, job, stage, where)


def validate_rework(shop: Shop, job: Job, stage: int, where: str) -> None:
    """A job that was `running` at time 0 has not been validated for the stages that it was past."""
    if job.running:
        validate_job(shop, replace(job, times=(0,) * stage + job.times[stage:], running=None), where)


def validate_order(shop: Shop, jobs: Collection[Job], where: str) -> None:
    if not jobs:
        raise InputError(f"{where}: the order has no jobs. Give it at least one.")
    require_not_running(jobs, where)
    validate_jobs(shop, jobs, where)


def validate_jobs(shop: Shop, jobs: Collection[Job], where: str) -> None:
    require_at_most(len(jobs), MAX_JOBS, "jobs", where)
    require_unique((job.id for job in jobs), "job id", where)
    for job in jobs:
        validate_job(shop, job, f'{where}, job "{job.id[:80]}"')
    require_horizon(horizon_of(shop, jobs), where)


def require_not_running(arriving: Iterable[Job], where: str) -> None:
    for job in arriving:
        if job.running:
            raise InputError(
                f'{where}, job "{job.id[:80]}": a job in an order cannot be "running". '
                "That is for a scenario's first jobs."
            )


def validate_work_in_progress(shop: Shop, jobs: Iterable[Job], where: str) -> None:
    """The jobs that are `running` at time 0 must fit their machines, and the resources, all together."""
    batches: dict[str, list[Job]] = {}
    for job in jobs:
        if job.running:
            batches.setdefault(job.running.machine, []).append(job)
    for machine, batch in batches.items():
        capacity = shop.stages[shop.stage_of[machine]].batch
        if len(batch) == 1:
            continue
        both = f'{where}: jobs "{batch[0].id}" and "{batch[-1].id}" are both running on "{machine}".'
        if capacity is None:
            raise InputError(f"{both} A machine does one at a time.")
        if len({job.family for job in batch}) > 1 or sum(job.size for job in batch) > capacity:
            raise InputError(f"{both} A batch is of one family, and its sizes add up to at most {show(capacity)}.")
    needs = (need for machine, batch in batches.items() for need in shop.needs_of(batch, shop.stage_of[machine]))
    require_needs(shop, tuple(needs), 'the work that is "running" at the start', where)


def hardest_load(shop: Shop, job: Job, machine: str) -> Load:
    """The job alone on the machine, after the longest changeover that it may meet there."""
    rule = shop.changeover_of(machine)
    changeover, needs = rule.longest_to(job.family), shop.needs_of([job], shop.stage_of[machine])
    return Load((job.id,), machine, changeover, shop.time_on(job, machine), needs, rule.needs if changeover else ())


def fits_hours(shop: Shop, load: Load) -> bool:
    """Whether there is ever a time at which the load can start."""
    hours = shop.working_hours(load.machine, load.needs)
    if load.changeover + load.time <= hours.longest_shift and not load.changeover_needs:
        return True
    return load.earliest_start(shop, 0) < NEVER


def _validate_times(shop: Shop, job: Job, where: str) -> None:
    for stage, time in zip(shop.stages, job.times, strict=True):
        if isinstance(time, dict):
            _validate_times_by_machine(shop, stage, time, where)
        elif not 0 <= time <= MAX_HORIZON:
            require_duration(time, f'the time at "{stage.name}"', where)


def _validate_times_by_machine(shop: Shop, stage: Stage, times: dict[str, Time], where: str) -> None:
    if not times:
        raise InputError(
            f'{where}: no machine of stage "{stage.name}" can do it. Give one a time, or write 0 to skip the stage.'
        )
    for machine, time in times.items():
        if machine not in shop.stage_of or shop.stages[shop.stage_of[machine]] is not stage:
            require_known(machine, stage.machines, "machine", f'{where}, stage "{stage.name}"')
        if time <= 0:
            raise InputError(f'{where}: the time on "{machine}" is {show(time)}, but must be above 0.')


def _validate_running(shop: Shop, job: Job, where: str) -> None:
    assert job.running is not None
    machine, remaining = job.running.machine, job.running.remaining
    require_known(machine, shop.stage_of, "machine", where)
    if not time_on(job.times[shop.stage_of[machine]], machine):
        raise InputError(f'{where}: it is running on "{machine}", but has no time there. Give the full time too.')
    if remaining <= 0:
        raise InputError(f"{where}: its remaining time is {show(remaining)}, but must be above 0.")
    if job.release:
        raise InputError(f"{where}: it is running already, so it cannot be released later. Remove the release.")


def _validate_operation(shop: Shop, job: Job, index: int, where: str) -> None:
    """The job must fit the stage's batch, the counts of resources, and the hours of some machine."""
    stage, time = shop.stages[index], job.times[index]
    if stage.batch is not None and job.size > stage.batch:
        raise InputError(
            f'{where}: its size is {show(job.size)}, but a batch at stage "{stage.name}" takes at most '
            f"{show(stage.batch)}. Split the job, or raise the batch."
        )
    machines = time if isinstance(time, dict) else shop.distinct_machines[index]
    loads = [hardest_load(shop, job, machine) for machine in machines]
    if stage.name in job.needs:
        lightest = min(loads, key=lambda load: not load.has_resources(shop.resource_counts))
        require_needs(shop, lightest.needs + lightest.changeover_needs, "it", f'{where}, stage "{stage.name}"')
    is_running = job.running is not None and shop.stage_of[job.running.machine] == index
    if stage.resumable:
        _validate_pauses(shop, loads, job.running.remaining if job.running and is_running else 0, where)
    if not any(fits_hours(shop, load) for load in loads):
        raise InputError(f'{where}: at stage "{stage.name}" {why_it_never_fits(shop, loads)}')


def _validate_pauses(shop: Shop, loads: Iterable[Load], remaining: Time, where: str) -> None:
    for load in loads:
        hours = shop.working_hours(load.machine, load.needs)
        if 0 < MAX_WEEKS * hours.open_a_cycle < max(remaining, load.changeover + load.time):
            raise InputError(
                f'{where}: at stage "{shop.stages[shop.stage_of[load.machine]].name}" it would take more than the '
                f'limit of {MAX_WEEKS:,} weeks of shifts, or repeats of a closure. Is the "unit" right?'
            )


def why_it_never_fits(shop: Shop, loads: Iterable[Load]) -> str:
    """The end of a message, told of the machine that comes nearest to taking the job."""

    def room(load: Load) -> Time:
        return shop.working_hours(load.machine, load.needs).longest_shift

    load = min(loads, key=lambda each: each.changeover + each.time - room(each))
    with_shifts = [name for name in dict.fromkeys(load.needs) if not shop.resource_hours[name].always]
    shared = f' that "{load.machine}" shares with "{_listed(with_shifts)}"' if with_shifts else ""
    if not room(load):
        place = shared or f' on "{load.machine}"'
        return f"there is no open time{place}. Look at the shifts and closures."
    if load.changeover + load.time > room(load) and not shop.stages[shop.stage_of[load.machine]].resumable:
        return (
            f"it takes {show(load.changeover + load.time)}{' with its longest changeover' if load.changeover else ''}, "
            f'but the longest shift{shared} is {show(room(load))}. Make the stage "resumable", or lengthen a shift.'
        )
    return (
        f'its changeover of {show(load.changeover)} on "{load.machine}" needs "{_listed(load.changeover_needs)}", '
        "whose shifts never leave time for it. Lengthen a shift."
    )


def _listed(names: Iterable[str]) -> str:
    return '" and "'.join(names)
