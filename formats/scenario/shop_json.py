"""A shop's stages, machines and resources, to and from the keys of a scenario file."""

from typing import Any, get_args

from ...shop.calendar import Calendar
from ...shop.errors import InputError
from ...shop.model import Changeover, Closure, MachineSpec, Objective, Resource, Shop, Stage
from ...shop.ticks import UNIT, to_number
from ...shop.validation import MAX_MACHINES, MAX_RESOURCES, MAX_STAGES, require_at_most, validate_shop
from .. import json_values as values
from ..json_values import optional, present
from . import schema as file
from .hours_json import calendar_from_json, closure_from_json, closure_to_json, shifts_from_json, shifts_to_json


def shop_from_json(written: file.Scenario, where: str) -> Shop:
    require_at_most(len(values.sequence(written.stages, f"{where}, stages")), MAX_STAGES, "stages", where)
    require_at_most(len(values.sequence(written.resources, f"{where}, resources")), MAX_RESOURCES, "resources", where)
    calendar = calendar_from_json(written, where)
    pins = values.mapping(written.pins, f"{where}, pins")
    shop = Shop(
        tuple(
            _stage(item, calendar, place) for item, place in values.items(written.stages, f"{where}, stages", "name")
        ),
        _closures(written.closed, calendar, f"{where}, closed"),
        calendar,
        values.choice(written.objective, get_args(Objective), "objective", where),
        _closures(written.overtime, calendar, f"{where}, overtime"),
        tuple(_resource(*item) for item in values.items(written.resources, f"{where}, resources", "name")),
        {
            values.name(machine, f"{where}, pins"): values.names(jobs, f"{where}, pins, {values.quoted(machine)}")
            for machine, jobs in pins.items()
        },
    )
    validate_shop(shop, where)
    return shop


def shop_to_json(shop: Shop) -> dict[str, Any]:
    calendar = shop.calendar
    return present(
        start=calendar.start and calendar.start.isoformat(),
        zone=calendar.zone,
        unit=calendar.unit if calendar != Calendar() else None,
        objective=shop.objective if shop.objective != "makespan" else None,
        stages=[_stage_to_json(stage) for stage in shop.stages],
        resources=[_resource_to_json(resource) for resource in shop.resources] or None,
        shifts=shifts_to_json(calendar.shifts) or None,
        holidays=[day.isoformat() for day in calendar.holidays] or None,
        closed=[closure_to_json(closure, calendar) for closure in shop.closed] or None,
        overtime=[closure_to_json(closure, calendar) for closure in shop.overtime] or None,
        pins={machine: list(jobs) for machine, jobs in shop.pins.items()} or None,
    )


def machine_from_json(value: object, where: str) -> tuple[str, MachineSpec | None]:
    """A machine's name, and what sets it apart, if anything does."""
    if not isinstance(value, dict):
        return values.name(value, where), None
    written = values.entry(value, file.Machine, where)
    spec = MachineSpec(
        values.amount(written.speed, f"{where}, speed"),
        optional(values.name, written.family or None, f"{where}, family"),
        optional(shifts_from_json, written.shifts, f"{where}, shifts"),
        optional(_changeover, written.changeover, f"{where}, changeover"),
    )
    return values.name(written.name, f"{where}, name"), None if spec == MachineSpec() else spec


def machine_to_json(name: str, spec: MachineSpec | None) -> object:
    if spec is None:
        return name
    return present(
        name=name,
        speed=None if spec.speed == UNIT else to_number(spec.speed),
        family=spec.family,
        shifts=None if spec.shifts is None else shifts_to_json(spec.shifts),
        changeover=spec.changeover and _changeover_to_json(spec.changeover),
    )


def _stage(value: object, calendar: Calendar, where: str) -> Stage:
    written = values.entry(value, file.Stage, where)
    name = values.name(written.name, f"{where}, name")
    machines = _machines(written.machines, name, f"{where}, machines")
    return Stage(
        name,
        tuple(machine for machine, _ in machines),
        _changeover(written.changeover, f"{where}, changeover"),
        values.amount(written.transfer, f"{where}, transfer"),
        values.flag(written.resumable, f"{where}, resumable"),
        {machine: spec for machine, spec in machines if spec},
        optional(shifts_from_json, written.shifts, f"{where}, shifts"),
        optional(values.count, written.buffer, f"{where}, buffer"),
        None if written.max_wait is None else values.duration(written.max_wait, calendar, f"{where}, max_wait"),
        optional(values.amount, written.batch, f"{where}, batch"),
        values.names(written.needs, f"{where}, needs"),
    )


def _stage_to_json(stage: Stage) -> dict[str, Any]:
    is_counted = not stage.specs and stage.machines == _numbered(stage.name, len(stage.machines))
    listed = [machine_to_json(name, stage.specs.get(name)) for name in stage.machines]
    return present(
        name=stage.name,
        machines=len(listed) if is_counted else listed,
        changeover=_changeover_to_json(stage.changeover) or None,
        transfer=to_number(stage.transfer) or None,
        resumable=stage.resumable or None,
        shifts=None if stage.shifts is None else shifts_to_json(stage.shifts),
        buffer=stage.buffer,
        max_wait=None if stage.max_wait is None else to_number(stage.max_wait),
        batch=None if stage.batch is None else to_number(stage.batch),
        needs=list(stage.needs) or None,
    )


def _machines(value: object, stage: str, where: str) -> list[tuple[str, MachineSpec | None]]:
    if isinstance(value, list | tuple):
        require_at_most(len(value), MAX_MACHINES, "machines", where)
        return [machine_from_json(*item) for item in values.items(value, where)]
    if isinstance(value, int):
        require_at_most(value, MAX_MACHINES, "machines", where)
    count, fraction = divmod(values.amount(value, where), UNIT)
    if fraction:
        raise InputError(f"{where}: {values.quoted(value)} is not a count. Write a whole number, or a list of names.")
    require_at_most(count, MAX_MACHINES, "machines", where)
    return [(name, None) for name in _numbered(stage, count)]


def _numbered(stage: str, count: int) -> tuple[str, ...]:
    return tuple(f"{stage}-{number}" for number in range(1, count + 1))


def _changeover(value: object, where: str) -> Changeover:
    if not isinstance(value, dict):
        return Changeover(values.amount(value, where))
    written = values.entry(value, file.Changeover, where)
    pairs = []
    for pair, place in values.items(written.pairs, f"{where}, pairs"):
        if len(values.sequence(pair, place)) != 3:
            raise InputError(f'{place}: write two families and a time, like ["red", "white", 45].')
        pairs.append((values.name(pair[0], place), values.name(pair[1], place), values.amount(pair[2], place)))
    return Changeover(
        values.amount(written.default, f"{where}, default"),
        tuple(pairs),
        values.flag(written.ahead, f"{where}, ahead"),
        values.names(written.needs, f"{where}, needs"),
    )


def _changeover_to_json(changeover: Changeover) -> object:
    if changeover == Changeover(changeover.default):
        return to_number(changeover.default)
    return present(
        default=to_number(changeover.default) or None,
        pairs=[[old, new, to_number(time)] for old, new, time in changeover.pairs] or None,
        ahead=changeover.ahead or None,
        needs=list(changeover.needs) or None,
    )


def _resource(value: object, where: str) -> Resource:
    written = values.entry(value, file.Resource, where)
    return Resource(
        values.name(written.name, f"{where}, name"),
        values.count(written.count, f"{where}, count"),
        shifts_from_json(written.shifts, f"{where}, shifts"),
    )


def _resource_to_json(resource: Resource) -> dict[str, Any]:
    return present(name=resource.name, count=resource.count, shifts=shifts_to_json(resource.shifts) or None)


def _closures(value: object, calendar: Calendar, where: str) -> tuple[Closure, ...]:
    listed = values.items(value, where)
    return tuple(closure_from_json(values.entry(item, file.Closure, place), calendar, place) for item, place in listed)
