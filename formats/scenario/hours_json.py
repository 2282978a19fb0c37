"""Calendars, shifts and closures, to and from the keys of a scenario file."""

import re
from collections.abc import Iterator
from typing import Any

from ...shop.calendar import SECONDS, Calendar, Shifts
from ...shop.errors import InputError, suggestion
from ...shop.model import Closure
from ...shop.ticks import to_number
from ...shop.validation import require_zone
from .. import json_values as values
from ..json_values import instant_to_json, optional, present
from . import schema as file

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY = 24 * 60
_TIME_OF_DAY = re.compile(r"([01]?[0-9]|2[0-3]|24(?=:00)):([0-5][0-9])(?::00)?")


def calendar_from_json(written: file.Scenario, where: str) -> Calendar:
    zone = optional(values.name, written.zone, f"{where}, zone")
    if zone is not None:
        require_zone(zone, where)
    return Calendar(
        None if written.start is None else values.start(written.start, zone, f"{where}, start"),
        values.choice(written.unit, SECONDS, "unit", where),
        shifts_from_json(written.shifts, f"{where}, shifts"),
        tuple(values.day(*item) for item in values.items(written.holidays, f"{where}, holidays")),
        zone,
    )


def closure_from_json(written: file.Closure | file.Close, calendar: Calendar, where: str) -> Closure:
    return Closure(
        values.instant(written.start, calendar, f"{where}, from"),
        values.instant(written.end, calendar, f"{where}, to", end_of_day=True),
        optional(values.name, written.machine, f"{where}, machine"),
        optional(values.name, written.stage, f"{where}, stage"),
        None if written.every is None else values.duration(written.every, calendar, f"{where}, every"),
    )


def closure_to_json(closure: Closure, calendar: Calendar) -> dict[str, Any]:
    span = {"from": instant_to_json(closure.start, calendar), "to": instant_to_json(closure.end, calendar)}
    every = None if closure.every is None else to_number(closure.every)
    return present(machine=closure.machine, stage=closure.stage, **span, every=every)


def shifts_from_json(value: object, where: str) -> Shifts:
    return tuple(sorted({span for item in values.items(value, where) for span in _shift(*item)}))


def shifts_to_json(shifts: Shifts) -> list[dict[str, Any]]:
    """Days with the same hours share an entry. A span longer than a day is cut into days."""
    days: dict[tuple[str, str], list[str]] = {}
    for begins, ends in shifts:
        for start in range(begins, ends, _DAY):
            hours = _time_of_day(start), _time_of_day(min(ends, start + _DAY))
            days.setdefault(hours, []).append(_DAYS[start // _DAY % 7][:3])
    return [{"days": names, "from": start, "to": end} for (start, end), names in days.items()]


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


def _time_of_day(minutes: int) -> str:
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"
