"""Single JSON values as the shop's names, times and dates. `where` is the value's place, and begins each message."""

import json
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from typing import Any, TypeVar

from msgspec import Struct, structs

from ..shop.errors import InputError, suggestion
from ..shop.hours import Calendar
from ..shop.ticks import UNIT, Time, to_ticks
from ..shop.validation import MAX_HORIZON, MAX_NAME_LENGTH, require_at_most

S = TypeVar("S", bound=Struct)
Word = TypeVar("Word", bound=str)

LARGEST = MAX_HORIZON // UNIT
_SHOWN = 60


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


def moment(value: object, where: str) -> datetime:
    try:
        parsed = datetime.fromisoformat(value.strip() if isinstance(value, str) else "")
    except ValueError:
        raise InputError(f'{where}: {quoted(value)} is not a date. Write "2027-01-04" or "2027-01-04T06:00".') from None
    if parsed.tzinfo is not None:
        raise InputError(f"{where}: {quoted(value)} has a time zone. Write the time on the shop's own clock, without.")
    return parsed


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
    at = calendar.time_of(moment(value, where))
    return at + calendar.duration(timedelta(days=1)) if end_of_day and _is_whole_day(value) else at


def _is_whole_day(value: object) -> bool:
    try:
        date.fromisoformat(str(value).strip())
    except ValueError:
        return False
    return True
