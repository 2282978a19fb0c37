"""Numbers and lengths of time as people write them: 12.5, 1.234,5, 1:30, 1 h 30 min."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, TypeAlias

from ....shop.calendar import SECONDS, Unit
from ...questions import Answer, answer
from ..words.values import UNITS

Mark: TypeAlias = Literal[".", ","]


class Unclear(Exception):
    """A cell can be read in two ways. The message names both, and `answers` are the flags that settle it."""

    def __init__(self, message: str, *answers: Answer) -> None:
        super().__init__(message)
        self.answers = answers


def _written_with(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+|\d*"
    return re.compile(
        rf"(?=.*\d)[+-]?(?=[\d{mark}])(?:{whole})(?:[{mark}]\d*)?(?:(?<=\d)[eE][+-]?\d{{1,3}})?", re.ASCII
    )


_NOTATIONS: dict[Mark, re.Pattern[str]] = {".": _written_with(".", ","), ",": _written_with(",", ".")}
_PLAIN_FRACTION = re.compile(r"\d+([.,])\d\d?", re.ASCII)
_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?h)?", re.ASCII)
_AMOUNT = re.compile(r"(\d[\d.,]*) ?([^\W\d]+)\.? ?")
_AMOUNTS = re.compile(f"(?:{_AMOUNT.pattern})+")
_BARE_MINUTES = re.compile(r"^\d+ ?h ?[0-5]\d$")
_JOINING = re.compile(r"(?<=[^\W\d])(?:,| and| und| y) (?=\d)")
_LONGEST = 60


def _plain(text: str) -> str:
    """Full-width digits become ASCII, and the apostrophe that marks a number as text goes."""
    if len(text) > _LONGEST:
        return ""
    return (text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")).removeprefix("'")


def _readings(text: str) -> dict[Mark, Decimal]:
    """The text's value under each decimal mark with which it is a number."""
    if plain := _PLAIN_FRACTION.fullmatch(text):
        return {"." if plain[1] == "." else ",": Decimal(text.replace(",", "."))}
    return {
        mark: Decimal(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
        for mark, notation in _NOTATIONS.items()
        if notation.fullmatch(text)
    }


def _amounts(text: str) -> list[tuple[str, Unit]]:
    """The parts of "1h 30m" or "1h30", if that is all that the text holds."""
    text = _JOINING.sub(" ", _BARE_MINUTES.sub(r"\g<0> min", text))
    parts = _AMOUNT.findall(text) if _AMOUNTS.fullmatch(text) else []
    # Alone, "30 m" is as likely a length.
    units = [UNITS.get("min" if word == "m" and len(parts) > 1 else word) for _, word in parts]
    return [(number, unit) for (number, _), unit in zip(parts, units, strict=True) if unit] if all(units) else []


def is_amount(text: str) -> bool:
    """Whether this is a number or a length of time, in any notation."""
    text = _plain(text)
    return text.isdecimal() or bool(_readings(text) or _CLOCK.fullmatch(text) or _amounts(text))


class Numbers:
    """Reads one file's numbers. Where 1,250 could be either of two, the file's other numbers decide, or the user."""

    def __init__(self, mark: Mark | None) -> None:
        self._told = mark
        self._seen: set[Mark] = set()
        self.presumed: Mark | None = None
        self.remarks: dict[str, str] = {}

    def learn(self, texts: Iterable[str]) -> None:
        for text in map(_plain, texts):
            for number in [number for number, _ in _amounts(text)] or [text]:
                if len(readings := _readings(number)) == 1:
                    self._seen.update(readings)

    def number(self, text: str) -> Decimal | None:
        text = _plain(text)
        if text.isdecimal():
            return Decimal(text)
        readings = _readings(text)
        if self._told:
            if readings and self._told not in readings:
                raise Unclear(f'"{text}" does not fit --decimal {"point" if self._told == "." else "comma"}.')
            return readings.get(self._told)
        if len(set(readings.values())) < 2:
            return next(iter(readings.values()), None)
        if len(self._seen) == 1:
            (mark,) = self._seen
        elif not self._seen and self.presumed and self.presumed in text:
            mark = self.presumed
        else:
            raise Unclear(
                f'"{text}" may be {readings["."].normalize():f} (--decimal point) '
                f"or {readings[','].normalize():f} (--decimal comma). Say which.",
                answer("with a decimal point", decimal="point"),
                answer("with a decimal comma", decimal="comma"),
            )
        self.remarks.setdefault("mark", f"{text} read as {readings[mark].normalize():f}")
        return readings[mark]

    def seconds(self, text: str) -> Decimal | None:
        """A length of time that carries its own unit."""
        text = _plain(text)
        if clock := _CLOCK.fullmatch(text):
            days, hours, minutes, seconds = (Decimal(part.replace(",", ".")) for part in clock.groups("0"))
            if clock[4] is None:
                self.remarks.setdefault("clock", f"{text} read as hours:minutes")
            return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
        total = None
        for written, unit in _amounts(text):
            if (number := self.number(written)) is None:
                return None
            total = (total or 0) + number * SECONDS[unit]
        return total
