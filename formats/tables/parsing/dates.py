"""Dates as people write them: 2027-03-04, 4.3.27, 3/4/2027 2:30 PM, 4 de marzo de 2027, 2027年3月4日.

dateutil's parser fills in what is missing and picks between day and month without a word, and knows only English.
"""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Literal, TypeAlias

from ...questions import answer
from ..words.values import MONTHS, WEEKDAYS
from .numbers import Unclear

Order: TypeAlias = Literal["day-first", "month-first"]

_TIME = re.compile(
    r"(?:^|[ t,]+|(?<=日))(?P<before>上午|下午)? ?(?P<hour>\d{1,2})"
    r"(?:[:时点](?P<minute>\d\d)?分?(?::?(?P<second>\d\d)(?:[.,]\d+)?秒?)?|(?= ?(?:[ap]\.? ?m|uhr)))"
    r" ?(?P<after>[ap](?=\.? ?m))?(?:\.? ?m\.?|uhr|h)? ?(?:z|utc|[+-]\d\d:?\d\d)?$"
)
_OTHER_COLON = re.compile(r"(?<=\d )(\d\d?)[.h](\d\d)(?= ?(?:uhr)?$)")
_ISO = re.compile(r"2\d{3}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_TWO_ORDERS = re.compile(r"^\D*\d\d?(/|\D{1,2}\d\d?\D)")
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "at", "um", "a", "las", "年", "月", "日", "号"}
_LEAP_YEAR = 2000
_FAR_YEARS = 5


def _split_time(text: str) -> tuple[str, timedelta | None]:
    """The text before a time of day, and that time. A time zone is dropped: a shop knows only its wall clock."""
    text = unicodedata.normalize("NFKC", text[:80]).casefold()
    text = _OTHER_COLON.sub(r"\1:\2", text)
    found = _TIME.search(text)
    if not found:
        return text, None
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if (half := found["before"] or found["after"]) and hour <= 12:
        hour = hour % 12 + (12 if half in ("p", "下午") else 0)
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0):
        return "?", None
    return text[: found.start()], timedelta(hours=hour, minutes=minute, seconds=second)


def time_of_day(text: str) -> timedelta | None:
    before, clock = _split_time(text)
    return None if before else clock


def _candidates(text: str) -> dict[Order | None, tuple[str, str, str]]:
    """(year, month, day) for each order in which the date may be meant; under None if it has only one."""
    words = [word for word in re.findall(r"[^\W\d年月日]+", re.sub(r"(周|星期).", "", text)) if word not in _FILLERS]
    numbers = re.findall(r"\d+", text)
    month = MONTHS.get(words[-1]) if words and len(numbers) < 3 else None
    if any(WEEKDAYS.get(word) is None for word in (words[:-1] if month else words)):
        return {}
    match numbers:
        case [day] if month:
            return {None: ("", str(month), day)}
        case [year, day] if month and len(year) == 4:
            return {None: (year, str(month), day)}
        case [day, year] if month:
            return {None: (year, str(month), day)}
        case [digits] if re.fullmatch(r"20\d{6}", text):
            return {None: (digits[:4], digits[4:6], digits[6:])}
        case [year, first, second] if len(year) == 4 or "年" in text:
            return {None: (year, first, second)}
        case [first, second] if "月" in text:
            return {None: ("", first, second)}
        case [first, second, year]:
            return {"day-first": (year, second, first), "month-first": (year, first, second)}
        case [first, second] if re.fullmatch(r"\d+/\d+|\d+\.\d+\.", text):
            return {"day-first": ("", second, first), "month-first": ("", first, second)}
    return {}


def _readings(text: str, near: date | None) -> dict[Order | None, date]:
    """The candidates that are real dates. One without a year is put in the year that brings it nearest to `near`."""
    readings = {}
    for order, (year, month, day) in _candidates(text).items():
        if year:
            years = {2: [2000 + int(year)], 4: [int(year)]}.get(len(year), [])
        else:
            years = [near.year - 1, near.year, near.year + 1] if near else [_LEAP_YEAR]
        real = []
        for each in years:
            with suppress(ValueError, OverflowError):
                real.append(date(each, int(month), int(day)))
        if real := [each for each in real if 1900 < each.year < 9000]:
            readings[order] = min(real, key=lambda each: abs(each - (near or each)))
    return readings


def first_instant(moment: date) -> datetime:
    return moment if isinstance(moment, datetime) else datetime.combine(moment, time())


def iso_date(text: str) -> date | None:
    """The commonest spelling, which the standard library reads many times faster."""
    if _ISO.fullmatch(text):
        with suppress(ValueError):
            return (datetime if ":" in text else date).fromisoformat(text)
    return None


def is_date(text: str) -> bool:
    return bool(iso_date(text) or _readings(_split_time(text)[0], None))


class Dates:
    """Reads one file's dates. Where 03/04 could be either of two, the file's other dates decide, or the user."""

    def __init__(self, order: Order | None) -> None:
        self._told = order
        self._seen: set[Order | None] = set()
        self.remarks: dict[str, str] = {}

    def learn(self, texts: Iterable[str]) -> None:
        for text in texts:
            if _TWO_ORDERS.search(text) and len(readings := _readings(_split_time(text)[0], None)) == 1:
                self._seen.update(readings.keys() - {None})

    def read(self, text: str, near: date | None) -> date | None:
        """A datetime if the text has a time of day."""
        if moment := iso_date(text):
            return moment
        written, clock = _split_time(text)
        readings = _readings(written, near)
        if not readings:
            return None
        if near is None and not all(year for year, _, _ in _candidates(written).values()):
            raise Unclear(f'"{text}" has no year. Add it, or give the date on which the plan begins with --start.')
        day = self._choose(text, readings)
        if near and abs(day.year - near.year) > _FAR_YEARS and not re.search(r"\d{4}", written):
            raise Unclear(f'"{text}" would be {day}, far from the plan\'s start. Write the year in four digits.')
        return day if clock is None else first_instant(day) + clock

    def _choose(self, text: str, readings: dict[Order | None, date]) -> date:
        if self._told and None not in readings:
            if self._told not in readings:
                raise Unclear(f'"{text}" does not fit --dates {self._told}.')
            return readings[self._told]
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if len(self._seen) == 1:
            (order,) = self._seen
        elif not self._seen and re.search(r"\d\.\d+\.", text):
            order = "day-first"  # No country puts the month first between points.
        else:
            raise Unclear(
                f'"{text}" may be {readings["day-first"]} (--dates day-first) '
                f"or {readings['month-first']} (--dates month-first). Say which.",
                answer("the day comes first", dates="day-first"),
                answer("the month comes first", dates="month-first"),
            )
        self.remarks.setdefault("order", f"dates read {order}")
        return readings[order]
