"""Validates a shop's structure: stages, machines, resources and hours."""

from collections import Counter
from datetime import timedelta
from zoneinfo import ZoneInfo, available_timezones

from ..errors import InputError, suggestion
from ..model import Changeover, Closure, Needs, Shop, Stage
from ..ticks import show
from .limits import (
    MAX_MACHINES,
    MAX_RESOURCES,
    MAX_STAGES,
    require_at_most,
    require_duration,
    require_horizon,
    require_known,
    require_name,
    require_positive,
    require_unique,
)

_MOST_REPEATS_A_PERIOD = 20_000


def validate_shop(shop: Shop, where: str) -> None:
    if not shop.stages:
        raise InputError(f"{where}: the shop has no stages. Give it at least one.")
    require_at_most(len(shop.stages), MAX_STAGES, "stages", where)
    require_unique((stage.name for stage in shop.stages), "stage name", where)
    _validate_resources(shop, where)
    for stage in shop.stages:
        _validate_stage(shop, stage, f'{where}, stage "{stage.name[:80]}"')
    require_unique((machine for stage in shop.stages for machine in stage.machines), "machine name", where)
    _validate_calendar(shop, where)
    for key, closures in (("closed", shop.closed), ("overtime", shop.overtime)):
        for index, closure in enumerate(closures):
            validate_closure(shop, closure, f"{where}, {key}[{index}]")
    _validate_intervals(shop, where)


def validate_closure(shop: Shop, closure: Closure, where: str) -> None:
    if closure.machine is not None and closure.stage is not None:
        raise InputError(f"{where}: it names both a machine and a stage. Name one, or neither for the whole shop.")
    if closure.machine is not None:
        require_known(closure.machine, shop.stage_of, "machine", where)
    if closure.stage is not None:
        require_known(closure.stage, shop.stage_index, "stage", where)
    if closure.end <= closure.start:
        start, end = shop.calendar.show(closure.start), shop.calendar.show(closure.end)
        raise InputError(f'{where}: it runs from {start} to {end}. "to" must come after "from".')
    require_horizon(max(abs(closure.start), abs(closure.end), closure.every or 0), where)
    if closure.every is not None and closure.every <= closure.end - closure.start:
        raise InputError(
            f"{where}: it lasts {show(closure.end - closure.start)} and repeats every {show(closure.every)}, so it "
            'would never end. Make "every" longer.'
        )


def require_needs(shop: Shop, needs: Needs, who: str, where: str) -> None:
    """`needs` are all held at the same time, and `who` says by what."""
    for name, units in Counter(needs).items():
        require_known(name, shop.resource_counts, "resource", where)
        if units > (count := shop.resource_counts[name]):
            raise InputError(
                f'{where}: {who} needs {units} of resource "{name}" at once, but its count is {count}. '
                "Raise the count, or drop a need."
            )


def _validate_resources(shop: Shop, where: str) -> None:
    require_at_most(len(shop.resources), MAX_RESOURCES, "resources", where)
    require_unique((resource.name for resource in shop.resources), "resource name", where)
    for resource in shop.resources:
        place = f'{where}, resource "{resource.name[:80]}"'
        require_name(resource.name, "name", place)
        if resource.count < 0:
            raise InputError(f"{place}: the count is {resource.count}, but cannot be negative.")


def _validate_stage(shop: Shop, stage: Stage, where: str) -> None:
    require_name(stage.name, "name", where)
    if not stage.machines:
        raise InputError(f"{where}: it has no machines. Give it at least one.")
    require_at_most(len(stage.machines), MAX_MACHINES, "machines", where)
    for machine in stage.machines:
        require_name(machine, "name of a machine", where)
    require_duration(stage.transfer, "the transfer", where)
    if stage.buffer is not None and stage.buffer < 0:
        raise InputError(f"{where}: the buffer is {stage.buffer}, but cannot be negative.")
    if stage.batch is not None:
        require_positive(stage.batch, "the batch", where)
    if stage.max_wait is not None:
        require_duration(stage.max_wait, "the longest wait", where)
        if stage.transfer > stage.max_wait and stage is not shop.stages[0]:
            raise InputError(
                f'{where}: its "transfer" takes {show(stage.transfer)}, but its "max_wait" is {show(stage.max_wait)}, '
                "so no job could get here in time. The longest wait includes the transfer."
            )
    require_needs(shop, stage.needs, "an operation", where)
    _validate_changeover(shop, stage, stage.changeover, where)
    for machine, spec in stage.specs.items():
        require_known(machine, stage.machines, "machine", where)
        require_positive(spec.speed, "the speed", place := f'{where}, machine "{machine[:80]}"')
        if spec.changeover is not None:
            _validate_changeover(shop, stage, spec.changeover, place)


def _validate_changeover(shop: Shop, stage: Stage, changeover: Changeover, where: str) -> None:
    require_duration(changeover.default, "the changeover", where)
    require_needs(shop, changeover.needs, "a changeover", where)
    require_needs(shop, changeover.needs + stage.needs, "a changeover, together with its operation,", where)
    listed: dict[tuple[str, str], int] = {}
    for old, new, time in changeover.pairs:
        pair = f'the changeover from "{old}" to "{new}"'
        require_duration(time, pair, where)
        if old == new and time:
            raise InputError(f"{where}: {pair} would never be spent, as the family stays the same. Remove it.")
        if listed.setdefault((old, new), time) != time:
            raise InputError(f"{where}: {pair} is listed with two different times. Keep one.")


def _validate_calendar(shop: Shop, where: str) -> None:
    calendar = shop.calendar
    if calendar.zone is not None:
        require_zone(calendar.zone, where)
    if calendar.start is None and (_has_shifts(shop) or calendar.holidays):
        raise InputError(f'{where}: shifts and holidays need a "start", the date and time at which the plan begins.')


def require_zone(zone: str, where: str) -> None:
    try:
        ZoneInfo(zone)
    except (LookupError, ValueError, OSError):
        known = sorted(available_timezones())
        cities = [name for name in known if name.rpartition("/")[2].casefold() == zone.casefold()]
        advice = suggestion(cities[0] if cities else zone, known)
        advice = advice if advice.startswith("Did") else 'Write one like "Europe/Berlin".'
        raise InputError(f'{where}: there is no time zone "{zone[:80]}". {advice}') from None


def _has_shifts(shop: Shop) -> bool:
    own = (spec.shifts for stage in shop.stages for spec in stage.specs.values())
    others = [*(stage.shifts for stage in shop.stages), *own, *(resource.shifts for resource in shop.resources)]
    return any([shop.calendar.shifts, *others])


def _validate_intervals(shop: Shop, where: str) -> None:
    """The closed time of the longest interval is listed span by span, so the shortest must not be far shorter."""
    intervals = [each.every for each in (*shop.closed, *shop.overtime) if each.every is not None]
    if intervals and _has_shifts(shop):
        intervals.append(shop.calendar.duration(timedelta(weeks=1)))
    if intervals and max(intervals) > _MOST_REPEATS_A_PERIOD * min(intervals):
        raise InputError(
            f"{where}: some hours repeat every {show(min(intervals))}, and others every {show(max(intervals))}. "
            f'The limit is {_MOST_REPEATS_A_PERIOD:,} times as long. Is "every" in the right unit?'
        )
