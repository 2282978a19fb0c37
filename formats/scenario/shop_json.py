"""A shop's stages, closures and calendar, to and from the keys of a scenario file."""

import re
from collections.abc import Iterator
from typing import Any, get_args

from ...shop.errors import InputError, suggestion
from ...shop.hours import SECONDS, Calendar
from ...shop.model import Changeover, Closure, Objective, Shop, Stage
from ...shop.ticks import UNIT, Time, to_number
from ...shop.validation import MAX_MACHINES, MAX_STAGES, require_at_most, validate_shop
from .. import json_values as values
from . import schema as file

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY = 24 * 60
_TIME_OF_DAY = re.compile(r"([01]?[0-9]|2[0-3]|24(?=:00)):([0-5][0-9])(?::00)?")


def shop_from_json(written: file.Scenario, where: str) -> Shop:
    require_at_most(len(values.sequence(written.stages, f"{where}, stages")), MAX_STAGES, "stages", where)
    stages = tuple(_stage(*item) for item in values.items(written.stages, f"{where}, stages", "name"))
    calendar = _calendar(written, where)
    closed = tuple(_closure(item, calendar, place) for item, place in values.items(written.closed, f"{where}, closed"))
    objective = values.choice(written.objective, get_args(Objective), "objective", where)
    shop = Shop(stages, closed, calendar, objective)
    validate_shop(shop, where)
    return shop


def shop_to_json(shop: Shop) -> dict[str, Any]:
    calendar = shop.calendar
    return present(
        start=calendar.start and calendar.start.isoformat(),
        unit=calendar.unit if calendar != Calendar() else None,
        objective=shop.objective if shop.objective != "makespan" else None,
        stages=[_stage_to_json(stage) for stage in shop.stages],
        shifts=_shifts_to_json(calendar) or None,
        holidays=[day.isoformat() for day in calendar.holidays] or None,
        closed=[
            present(machine=closure.machine, stage=closure.stage)
            | {"from": instant_to_json(closure.start, calendar), "to": instant_to_json(closure.end, calendar)}
            for closure in shop.closed
        ]
        or None,
    )


def present(**fields: object) -> dict[str, Any]:
    """An object without the keys that have no value."""
    return {key: value for key, value in fields.items() if value is not None}


def instant_to_json(at: Time, calendar: Calendar) -> object:
    """A date where one says it exactly, or else a number."""
    moment = calendar.moment_of(at)
    return moment.isoformat() if moment and calendar.time_of(moment) == at else to_number(at)


def _stage(value: object, where: str) -> Stage:
    written = values.entry(value, file.Stage, where)
    name = values.name(written.name, f"{where}, name")
    return Stage(
        name,
        _machines(written.machines, name, f"{where}, machines"),
        _changeover(written.changeover, f"{where}, changeover"),
        values.amount(written.transfer, f"{where}, transfer"),
        values.flag(written.resumable, f"{where}, resumable"),
    )


def _machines(value: object, stage: str, where: str) -> tuple[str, ...]:
    if isinstance(value, list | tuple):
        require_at_most(len(value), MAX_MACHINES, "machines", where)
        return tuple(values.name(*item) for item in values.items(value, where))
    if isinstance(value, int):
        require_at_most(value, MAX_MACHINES, "machines", where)
    count, fraction = divmod(values.amount(value, where), UNIT)
    if fraction:
        raise InputError(f"{where}: {values.quoted(value)} is not a count. Write a whole number, or a list of names.")
    require_at_most(count, MAX_MACHINES, "machines", where)
    return _numbered(stage, count)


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
    return Changeover(values.amount(written.default, f"{where}, default"), tuple(pairs))


def _stage_to_json(stage: Stage) -> dict[str, Any]:
    changeover: object = to_number(stage.changeover.default) or None
    if stage.changeover.pairs:
        pairs = [[old, new, to_number(time)] for old, new, time in stage.changeover.pairs]
        changeover = present(default=changeover, pairs=pairs)
    count = len(stage.machines)
    return present(
        name=stage.name,
        machines=count if stage.machines == _numbered(stage.name, count) else list(stage.machines),
        changeover=changeover,
        transfer=to_number(stage.transfer) or None,
        resumable=stage.resumable or None,
    )


def _closure(value: object, calendar: Calendar, where: str) -> Closure:
    written = values.entry(value, file.Closure, where)
    return Closure(
        values.instant(written.start, calendar, f"{where}, from"),
        values.instant(written.end, calendar, f"{where}, to", end_of_day=True),
        None if written.machine is None else values.name(written.machine, f"{where}, machine"),
        None if written.stage is None else values.name(written.stage, f"{where}, stage"),
    )


def _calendar(written: file.Scenario, where: str) -> Calendar:
    start = None if written.start is None else values.moment(written.start, f"{where}, start")
    if start and not 1000 <= start.year <= 9000:
        raise InputError(f"{where}, start: the year is {start.year}, but must be from 1000 to 9000.")
    return Calendar(
        start,
        values.choice(written.unit, SECONDS, "unit", where),
        tuple(sorted({span for item in values.items(written.shifts, f"{where}, shifts") for span in _shift(*item)})),
        tuple(values.day(*item) for item in values.items(written.holidays, f"{where}, holidays")),
    )


def _shift(value: object, where: str) -> list[tuple[int, int]]:
    written = values.entry(value, file.Shift, where)
    start, end = _minute(written.start, f"{where}, from"), _minute(written.end, f"{where}, to")
    length = (end - start) % _DAY or _DAY
    days = set(_weekdays(written.days, f"{where}, days"))
    if not days:
        raise InputError(f'{where}, days: no day is named. Write "mon-fri" or ["sat", "sun"].')
    return [(day * _DAY + start, day * _DAY + start + length) for day in days]


def _minute(value: object, where: str) -> int:
    if not isinstance(value, str) or not (match := _TIME_OF_DAY.fullmatch(value.strip())):
        raise InputError(f'{where}: {values.quoted(value)} is not a time of day. Write "06:00" or "22:30".')
    return int(match[1]) * 60 + int(match[2])


def _weekdays(value: object, where: str) -> Iterator[int]:
    """Days and ranges of days, in a list or with commas between. A range may run over the weekend: "sun-thu"."""
    for text, place in [(value, where)] if isinstance(value, str) else values.items(value, where):
        for part in values.name(text, place).replace("–", "-").split(","):
            begins, dash, ends = part.partition("-")
            first, last = _weekday(begins, place), _weekday(ends if dash else begins, place)
            yield from ((first + ahead) % 7 for ahead in range((last - first) % 7 + 1))


def _weekday(text: str, where: str) -> int:
    typed = text.strip().lower()
    for index, day in enumerate(_DAYS):
        if len(typed) >= 2 and day.startswith(typed):
            return index
    advice = suggestion(typed, (day[:3] for day in _DAYS))
    raise InputError(f"{where}: {values.quoted(text)} is not a day of the week. {advice}")


def _shifts_to_json(calendar: Calendar) -> list[dict[str, Any]]:
    """Days with the same hours share an entry. A span longer than a day is cut into days."""
    days: dict[tuple[str, str], list[str]] = {}
    for begins, ends in calendar.shifts:
        for start in range(begins, ends, _DAY):
            hours = _time_of_day(start), _time_of_day(min(ends, start + _DAY))
            days.setdefault(hours, []).append(_DAYS[start // _DAY % 7][:3])
    return [{"days": names, "from": start, "to": end} for (start, end), names in days.items()]


def _time_of_day(minutes: int) -> str:
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"
