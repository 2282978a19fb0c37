"""A body too large for one stanza travels as a series of messages, with the metadata `part`: "1/3", "2/3", "3/3".

XMPP keeps the order of one connection's stanzas, so a series needs no id.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

PART_LENGTH = 48_000  # characters; each takes at most 5 bytes in XML, which leaves room under the stanza limit
BODY_LIMIT = 64 * 2**20
OPERATOR_BODY_LIMIT = 32 * 2**20
UNREADABLE = ""  # stands for a series that was turned away; it is not JSON

_LABEL = re.compile("([1-9][0-9]{0,5})/([1-9][0-9]{0,5})")
_LEAST_CHARGE = 1000  # so that countless empty parts are bounded too


def split(body: str) -> Iterator[tuple[str, str]]:
    """Each part's label and text. A body that fits in one has no label."""
    if len(body) <= PART_LENGTH:
        yield "", body
        return
    starts = range(0, len(body), PART_LENGTH)
    for number, start in enumerate(starts, 1):
        yield f"{number}/{len(starts)}", body[start : start + PART_LENGTH]


@dataclass
class _Series:
    count: int
    texts: list[str] = field(default_factory=list)
    size: int = 0


class Joiner:
    """Joins the series that arrive on one connection, and holds at most `capacity` characters for all senders."""

    def __init__(self, capacity: int = 2 * BODY_LIMIT) -> None:
        self._room = capacity
        self._open: dict[str, _Series] = {}  # by sender, the longest silent first

    def add(self, sender: str, label: str, text: str, limit: int) -> str | None:
        """The body if this part is the last, else None. A broken or oversized series ends as UNREADABLE."""
        series = self._take(sender)
        numbers = _LABEL.fullmatch(label)
        if numbers is None:
            return UNREADABLE
        number, count = int(numbers[1]), int(numbers[2])
        if number == 1:
            series = _Series(count)
        if (
            series is None
            or (series.count, len(series.texts) + 1) != (count, number)
            or series.size + len(text) > limit
        ):
            return UNREADABLE if number >= count else None
        series.texts.append(text)
        if number == count:
            return "".join(series.texts)
        series.size += max(len(text), _LEAST_CHARGE)
        self._keep(sender, series)
        return None

    def _take(self, sender: str) -> _Series | None:
        series = self._open.pop(sender, None)
        if series is not None:
            self._room += series.size
        return series

    def _keep(self, sender: str, series: _Series) -> None:
        self._open[sender] = series
        self._room -= series.size
        while self._room < 0:
            self._take(next(iter(self._open)))
