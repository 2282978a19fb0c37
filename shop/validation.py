"""The limits, and what makes a shop, a job or an event unsound, wherever it was read from.

`where` begins each message: a file, and perhaps a place in it.
"""

from collections import Counter
from collections.abc import Collection, Iterable
from functools import cache
from itertools import compress
from typing import TypeGuard
from unicodedata import normalize

from .errors import InputError, suggestion
from .events import Breakdown, Cancel, Done, Event, Expedite, Order, Repair, Update
from .hours import OpenHours
from .model import Job, Shop, Stage, StageTime, least, time_on
from .scenario import Scenario
from .ticks import UNIT, Time, show

MAX_JOBS = 20_000
MAX_STAGES = 100
MAX_MACHINES = 200
"""At one stage."""
MAX_HORIZON: Time = 10**12 * UNIT
MAX_WEIGHT = 10**9 * UNIT
MAX_FILE_BYTES = 50 * 2**20
MAX_NAME_LENGTH = 1_000
MAX_WEEKS = 10_000
"""Of shifts, for one operation: each of its pauses is listed."""


def require_at_most(count: int, limit: int, what: str, where: str) -> None:
    """For readers to call before they build that many of anything."""
    if count > limit:
        amount = f"{count:,}" if count < 10**18 else "far too many"
        raise InputError(f"{where}: {amount} {what}, but the limit is {limit:,}.")


def require_size(size: int, where: str, limit: int = MAX_FILE_BYTES) -> None:
    if size > limit:
        raise InputError(f"{where}: the file is larger than the limit of {limit >> 20} MB.")


def require_horizon(horizon: Time, where: str) -> None:
    if horizon > MAX_HORIZON:
        raise InputError(
            f"{where}: all times and delays add up to {show(horizon)}, but the horizon's limit is 10^12. "
            "Use a larger unit of time."
        )


def require_known(name: str, known: Collection[str], what: str, where: str) -> None:
    if name in known:
        return
    advice = suggestion(name, known)
    if normalize("NFC", name) in (normalize("NFC", each) for each in known):
        advice = "One looks the same, but its accents are encoded differently. Copy the name from there."
    raise InputError(f'{where}: there is no {what} "{name[:80]}". {advice}')


def require_unique(names: Iterable[str], what: str, where: str) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f'{where}: duplicate {what} "{name}": it is used {count} times. Give each its own.')


def horizon_of(shop: Shop, jobs: Iterable[Job]) -> Time:
    """The longest that the jobs could take one after another, from time 0: waits for releases and shifts included."""
    hours = _hours(shop)
    latest = total = 0

    @cache
    def delays(family: str | None) -> list[Time]:
        return [stage.transfer + stage.changeover.longest_to(family) for stage in shop.stages]

    for job in jobs:
        latest = max(latest, job.release)
        if not hours.weekly and _are_plain(job.times):
            total += sum(job.times) + sum(compress(delays(job.family), job.times))
        else:
            total += _longest_way(shop, hours, job.times, job.family)
        if job.running:
            stage = shop.stage_of[job.running.machine]
            overrun = max(0, job.running.remaining - _longest(job.times[stage]))
            total += _elapsed(shop.stages[stage], hours, overrun)
    return latest + total


def validate_scenario(scenario: Scenario, where: str = "the scenario") -> None:
    shop, events = scenario.shop, scenario.events
    validate_shop(shop, where)
    jobs = [*scenario.jobs, *(job for event in events if isinstance(event, Order) for job in event.jobs)]
    require_at_most(len(jobs), MAX_JOBS, "jobs", where)
    require_unique((job.id for job in jobs), "job id", where)
    for job in scenario.jobs:
        validate_job(shop, job, f'{where}, job "{job.id[:80]}"')
    _validate_one_running_job_a_machine(scenario.jobs, where)
    by_id = {job.id: job for job in jobs}
    corrected = []
    for index, event in enumerate(events):
        place = f"{where}, events[{index}] ({event.type})"
        if isinstance(event, Done):
            raise InputError(f'{place}: "done" is for a live shop in real time, and cannot stand in a scenario.')
        validate_event(shop, event, place)
        if isinstance(event, Cancel | Expedite | Update):
            require_known(event.job, by_id, "job", place)
        if isinstance(event, Update) and event.times is not None:
            corrected.append(Job(event.job, event.times, family=by_id[event.job].family))
            validate_job(shop, corrected[-1], place)
    latest = max([0, *(event.at for event in events), *(closure.end for closure in shop.closed)])
    downtime = sum(event.duration or 0 for event in events if isinstance(event, Breakdown))
    require_horizon(latest + downtime + horizon_of(shop, jobs + corrected), where)


def validate_shop(shop: Shop, where: str) -> None:
    if not shop.stages:
        raise InputError(f"{where}: the shop has no stages. Give it at least one.")
    require_at_most(len(shop.stages), MAX_STAGES, "stages", where)
    require_unique((stage.name for stage in shop.stages), "stage name", where)
    for stage in shop.stages:
        _validate_stage(stage, f'{where}, stage "{stage.name[:80]}"')
    require_unique((machine for stage in shop.stages for machine in stage.machines), "machine name", where)
    if shop.calendar.start is None and (shop.calendar.shifts or shop.calendar.holidays):
        raise InputError(f'{where}: shifts and holidays need a "start", the date and time at which the plan begins.')
    stages = [stage.name for stage in shop.stages]
    for index, closure in enumerate(shop.closed):
        place = f"{where}, closed[{index}]"
        if closure.machine is not None and closure.stage is not None:
            raise InputError(f"{place}: it names both a machine and a stage. Name one, or neither for the whole shop.")
        if closure.machine is not None:
            require_known(closure.machine, shop.stage_of, "machine", place)
        if closure.stage is not None:
            require_known(closure.stage, stages, "stage", place)
        if closure.end <= closure.start:
            start, end = shop.calendar.show(closure.start), shop.calendar.show(closure.end)
            raise InputError(f'{place}: it runs from {start} to {end}. "to" must come after "from".')


def validate_job(shop: Shop, job: Job, where: str) -> None:
    """`where` names the job."""
    _validate_name(job.id, "id", where)
    if len(job.times) != len(shop.stages):
        raise InputError(
            f"{where}: it has {len(job.times)} times, but the shop has {len(shop.stages)} stages. "
            "Give one time for each stage, and 0 for a stage that it skips."
        )
    if not (_are_plain(job.times) and min(job.times) >= 0 and max(job.times) <= MAX_HORIZON):
        _validate_times(shop, job, where)
    _validate_duration(job.release, "the release", where)
    if job.due is not None:
        require_horizon(abs(job.due), where)
    if not 0 <= job.weight <= MAX_WEIGHT:
        raise InputError(f"{where}: the weight is {show(job.weight)}, but must be from 0 to the limit of 10^9.")
    if job.running:
        _validate_running(shop, job, where)
    if shop.calendar.shifts:
        _validate_against_shifts(shop, job, where)


def validate_order(shop: Shop, jobs: Collection[Job], where: str) -> None:
    if not jobs:
        raise InputError(f"{where}: the order has no jobs. Give it at least one.")
    require_at_most(len(jobs), MAX_JOBS, "jobs", where)
    require_unique((job.id for job in jobs), "job id", where)
    for job in jobs:
        place = f'{where}, job "{job.id[:80]}"'
        if job.running:
            raise InputError(f'{place}: a job in an order cannot be "running". That is for a scenario\'s first jobs.')
        validate_job(shop, job, place)
    require_horizon(horizon_of(shop, jobs), where)


def validate_event(shop: Shop, event: Event, where: str) -> None:
    """All that can be told from the shop's structure. Whether the event makes sense just then is for the manager."""
    _validate_duration(event.at, "its time", where)
    if isinstance(event, Breakdown | Repair | Done):
        require_known(event.machine, shop.stage_of, "machine", where)
    match event:
        case Breakdown(duration=int(duration)):
            _validate_duration(duration, "the duration", where)
        case Order():
            validate_order(shop, event.jobs, where)
        case Update(times=None, due=None):
            raise InputError(f'{where}: it corrects nothing. Give "times", "due" or both.')
        case Update(times=tuple(times)):
            validate_job(shop, Job(event.job, times, due=event.due), where)


def _validate_name(name: str, what: str, where: str) -> None:
    if not name:
        raise InputError(f"{where}: the {what} is empty.")
    require_at_most(len(name), MAX_NAME_LENGTH, f"characters in the {what}", where)


def _validate_duration(time: Time, what: str, where: str) -> None:
    if time < 0:
        raise InputError(f"{where}: {what} is {show(time)}, but cannot be negative.")
    require_horizon(time, where)


def _validate_stage(stage: Stage, where: str) -> None:
    _validate_name(stage.name, "name", where)
    if not stage.machines:
        raise InputError(f"{where}: it has no machines. Give it at least one.")
    require_at_most(len(stage.machines), MAX_MACHINES, "machines", where)
    for machine in stage.machines:
        _validate_name(machine, "name of a machine", where)
    _validate_duration(stage.transfer, "the transfer", where)
    _validate_duration(stage.changeover.default, "the changeover", where)
    listed: dict[tuple[str, str], Time] = {}
    for old, new, time in stage.changeover.pairs:
        pair = f'the changeover from "{old}" to "{new}"'
        _validate_duration(time, pair, where)
        if old == new and time:
            raise InputError(f"{where}: {pair} would never be spent, as the family stays the same. Remove it.")
        if listed.setdefault((old, new), time) != time:
            raise InputError(f"{where}: {pair} is listed with two different times. Keep one.")


def _are_plain(times: tuple[StageTime, ...]) -> TypeGuard[tuple[Time, ...]]:
    """Times that are the same on every machine can be checked and added up without a loop over the stages."""
    return dict not in map(type, times)


def _validate_times(shop: Shop, job: Job, where: str) -> None:
    for stage, time in zip(shop.stages, job.times, strict=True):
        if isinstance(time, dict):
            _validate_times_by_machine(shop, stage, time, where)
        elif not 0 <= time <= MAX_HORIZON:
            _validate_duration(time, f'the time at "{stage.name}"', where)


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


def _validate_one_running_job_a_machine(jobs: Iterable[Job], where: str) -> None:
    holders: dict[str, str] = {}
    for job in jobs:
        if job.running and (other := holders.setdefault(job.running.machine, job.id)) != job.id:
            raise InputError(
                f'{where}: jobs "{other}" and "{job.id}" are both running on "{job.running.machine}". '
                "A machine does one at a time."
            )


def _validate_against_shifts(shop: Shop, job: Job, where: str) -> None:
    hours = _hours(shop)
    first = shop.stage_of[job.running.machine] if job.running else 0
    remaining = job.running.remaining if job.running else 0
    for stage, time in zip(shop.stages[first:], job.times[first:], strict=True):
        changeover = stage.changeover.longest_to(job.family)
        if stage.resumable:
            if hours.weekly and max(remaining, _longest(time) + changeover) > MAX_WEEKS * _weekly_work(hours):
                raise InputError(
                    f'{where}: at stage "{stage.name}" it would take more than the limit of {MAX_WEEKS:,} weeks of '
                    'shifts. Is the "unit" right?'
                )
        elif time and least(time) + changeover > hours.longest_shift:
            raise InputError(
                f'{where}: at stage "{stage.name}" it takes {show(least(time) + changeover)}'
                f"{' with its longest changeover' if changeover else ''}, but the longest shift is "
                f'{show(hours.longest_shift)}. Make the stage "resumable", or lengthen a shift.'
            )
        remaining = 0


def _hours(shop: Shop) -> OpenHours:
    """Any machine's will do: shifts are the same for all."""
    return shop.hours[shop.stages[0].machines[0]]


def _weekly_work(hours: OpenHours) -> Time:
    return hours.week - sum(end - start for start, end in hours.weekly)


def _longest(time: StageTime) -> Time:
    return max(time.values()) if isinstance(time, dict) else time


def _longest_way(shop: Shop, hours: OpenHours, times: Iterable[StageTime], family: str | None) -> Time:
    total = 0
    for stage, time in zip(shop.stages, times, strict=True):
        if time:
            total += stage.transfer + _elapsed(stage, hours, _longest(time) + stage.changeover.longest_to(family))
    return total


def _elapsed(stage: Stage, hours: OpenHours, work: Time) -> Time:
    """The longest that this much work can take, when it has to wait for shifts."""
    if not hours.weekly:
        return work
    return work + hours.week * (1 + work // _weekly_work(hours) if stage.resumable else 1)
