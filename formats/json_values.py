"""Single JSON values as the shop's names, times and dates. `where` is the value's place, and begins each message."""

import json
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from msgspec import Struct, structs

from ..shop.calendar import SECONDS, Calendar
from ..shop.errors import InputError, suggestion
from ..shop.ticks import UNIT, Time, to_number, to_ticks
from ..shop.validation import MAX_HORIZON, MAX_NAME_LENGTH, require_at_most

S = TypeVar("S", bound=Struct)
T = TypeVar("T")
Word = TypeVar("Word", bound=str)

LARGEST = MAX_HORIZON // UNIT
_SHOWN = 60
_DURATION_PART = re.compile(r"\s*+([0-9]{1,20}+(?:\.[0-9]{0,20}+)?|\.[0-9]{1,20}+)\s*+([a-z]++)\s*+")
_SECONDS_OF = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
    **dict.fromkeys(("w", "week", "weeks"), 7 * 86400),
}


def quoted(value: object) -> str:
    """A value as a message shows it: briefly, whatever its size."""
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if isinstance(value, str | bool | None):
        text = json.dumps(value, ensure_ascii=False).encode(errors="replace").decode()
    else:
        # `str` refuses an integer of thousands of digits, which Decimal shows.
        text = str(Decimal(value) if isinstance(value, int) else value)
    return text if len(text) <= _SHOWN else f"{text[:_SHOWN]}…"


def mapping(value: object, where: str) -> dict[Any, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{where}: expected an object in {{ }}, but found {quoted(value)}.")
    return value


def entry(value: object, shape: type[S], where: str) -> S:
    """An object with the keys that `shape` knows. Its values are not checked yet; null stands for a missing one."""
    attributes, required = _keys_of(shape)
    given = {}
    for key, item in mapping(value, where).items():
        if key not in attributes and (key is None or key != shape.__struct_config__.tag_field):
            raise InputError(f"{where}: unknown key {quoted(key)}. {suggestion(str(key), attributes)}")
        if key in attributes and item is not None:
            given[attributes[key]] = item
    for key in required:
        if attributes[key] not in given:
            raise InputError(f'{where}: "{key}" is missing.')
    return shape(**given)


@cache
def _keys_of(shape: type[Struct]) -> tuple[dict[str, str], list[str]]:
    fields = structs.fields(shape)
    return {each.encode_name: each.name for each in fields}, [each.encode_name for each in fields if each.required]


def sequence(value: object, where: str) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{where}: expected a list in [ ], but found {quoted(value)}.")
    return value


def items(value: object, where: str, label: str | None = None) -> Iterator[tuple[Any, str]]:
    """Each item of a list, and its place, which shows the item's `label` key too: `jobs[3] ("J4")`."""
    for index, item in enumerate(sequence(value, where)):
        known_as = item.get(label) if isinstance(item, dict) else None
        yield item, f"{where}[{index}] ({quoted(known_as)})" if isinstance(known_as, str | int) else f"{where}[{index}]"


def name(value: object, where: str) -> str:
    """Any text. A whole number is taken as its digits."""
    if isinstance(value, int) and not isinstance(value, bool):
        value = str(Decimal(value))
    if not isinstance(value, str) or not value:
        raise InputError(f"{where}: {quoted(value)} is not a name. Write some text in double quotes.")
    require_at_most(len(value), MAX_NAME_LENGTH, "characters", where)
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f"{where}: {quoted(value)} holds half a character (a lone surrogate). Remove it.") from None
    return value


def choice(value: object, known: Collection[Word], what: str, where: str) -> Word:
    for word in known:
        if value == word:
            return word
    typed = value if isinstance(value, str) else ""
    raise InputError(f"{where}: unknown {what} {quoted(value)}. {suggestion(typed, known)}")


def flag(value: object, where: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{where}: {quoted(value)} is neither true nor false. Write one of them, without quotes.")
    return value


def number(value: object, where: str, largest: int = LARGEST) -> Time:
    """A number of either sign, in ticks."""
    if isinstance(value, bool) or not isinstance(value, int | float | Decimal) or not Decimal(value).is_finite():
        raise InputError(f"{where}: {quoted(value)} is not a number. Write one like 12 or 12.5, without quotes.")
    if not -largest <= value <= largest:
        raise InputError(f"{where}: {quoted(value)} is past the limit of 10^{len(str(largest)) - 1}.")
    return to_ticks(value)


def amount(value: object, where: str) -> Time:
    """A duration or a weight, in ticks."""
    ticks = number(value, where)
    if ticks < 0:
        raise InputError(f"{where}: {quoted(value)} is negative. Write 0 or more.")
    return ticks


def count(value: object, where: str) -> int:
    whole, fraction = divmod(amount(value, where), UNIT)
    if fraction:
        raise InputError(f"{where}: {quoted(value)} is not a count. Write a whole number.")
    return whole


def duration(value: object, calendar: Calendar, where: str) -> Time:
    """A number in the shop's unit, or text with units of its own, such as "2h" or "1h 30min"."""
    if not isinstance(value, str):
        return amount(value, where)
    text = value[:_SHOWN].lower()
    parts = _DURATION_PART.findall(text)
    if not parts or len(value) > _SHOWN or _DURATION_PART.sub("", text) or any(u not in _SECONDS_OF for _, u in parts):
        raise InputError(f'{where}: {quoted(value)} is not a duration. Write a number, or text like "2h" or "45min".')
    seconds = sum(Fraction(digits) * _SECONDS_OF[unit] for digits, unit in parts)
    ticks = round(seconds * Fraction(UNIT, SECONDS[calendar.unit]))
    if ticks > MAX_HORIZON:
        raise InputError(f"{where}: {quoted(value)} is past the limit of 10^12.")
    return ticks


def moment(value: object, where: str, zoned: bool = False) -> datetime:
    """With `zoned`, as in a shop that has a time zone, it may carry an offset from UTC."""
    try:
        parsed = datetime.fromisoformat(value.strip() if isinstance(value, str) else "")
    except ValueError:
        raise InputError(f'{where}: {quoted(value)} is not a date. Write "2027-01-04" or "2027-01-04T06:00".') from None
    if parsed.tzinfo is not None and not (zoned and date.min.year < parsed.year < date.max.year):
        raise InputError(
            f"{where}: {quoted(value)} has a time zone. Write the time on the shop's own clock, without, "
            'or give the scenario a "zone".'
        )
    return parsed


def start(value: object, zone: str | None, where: str) -> datetime:
    """The date and time of time 0, on the shop's wall clock."""
    parsed = moment(value, where, zoned=zone is not None)
    if not 1000 <= parsed.year <= 9000:
        raise InputError(f"{where}: the year is {parsed.year}, but must be from 1000 to 9000.")
    return parsed.astimezone(ZoneInfo(zone)).replace(tzinfo=None) if zone and parsed.tzinfo else parsed


def day(value: object, where: str) -> date:
    parsed = moment(value, where)
    if not _is_whole_day(value):
        raise InputError(f'{where}: {quoted(value)} is not a whole day. Write it like "2027-01-01".')
    return parsed.date()


def instant(value: object, calendar: Calendar, where: str, end_of_day: bool = False) -> Time:
    """A number, or a date in a shop that has a start. With `end_of_day`, a date with no time includes that day."""
    if not isinstance(value, str):
        return number(value, where)
    if calendar.start is None:
        raise InputError(
            f'{where}: {quoted(value)} is not a number. Write one without quotes; dates need a "start" in the scenario.'
        )
    parsed = moment(value, where, zoned=calendar.zone is not None)
    return calendar.end_of(parsed.date()) if end_of_day and _is_whole_day(value) else calendar.time_of(parsed)


def optional(read: Callable[[object, str], T], value: object, where: str) -> T | None:
    return None if value is None else read(value, where)


def names(value: object, where: str) -> tuple[str, ...]:
    return tuple(name(*item) for item in items(value, where))


def present(**fields: object) -> dict[str, Any]:
    """An object without the keys that have no value."""
    return {key: value for key, value in fields.items() if value is not None}


def instant_to_json(at: Time, calendar: Calendar, end_of_day: bool = False) -> object:
    """A date where one says it exactly, or else a number. With `end_of_day`, midnight is the day that it ends."""
    if end_of_day and (last_day := calendar.day_ending_at(at)):
        return last_day.isoformat()
    shown = calendar.moment_of(at)
    return shown.isoformat() if shown and calendar.time_of(shown.replace(fold=0)) == at else to_number(at)


def _is_whole_day(value: object) -> bool:
    try:
        date.fromisoformat(str(value).strip())
    except ValueError:
        return False
    return True
