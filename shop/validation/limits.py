"""The limits on a shop's size, and the small checks that the other validations are made of."""

from collections import Counter
from collections.abc import Collection, Iterable
from unicodedata import normalize

from ..errors import InputError, suggestion
from ..ticks import UNIT, Time, show

MAX_JOBS = 20_000
MAX_STAGES = 100
MAX_MACHINES = 200
"""At one stage."""
MAX_HORIZON: Time = 10**12 * UNIT
MAX_WEIGHT = 10**9 * UNIT
"""Also the limit of a size, a batch and a speed."""
MAX_RESOURCES = 1_000
MAX_REPEATS = 1_000_000
"""Of one closure, up to the latest time that a scenario names."""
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


def require_name(name: str, what: str, where: str) -> None:
    if not name:
        raise InputError(f"{where}: the {what} is empty.")
    require_at_most(len(name), MAX_NAME_LENGTH, f"characters in the {what}", where)


def require_duration(time: Time, what: str, where: str) -> None:
    if time < 0:
        raise InputError(f"{where}: {what} is {show(time)}, but cannot be negative.")
    require_horizon(time, where)


def require_positive(amount: int, what: str, where: str) -> None:
    if not 0 < amount <= MAX_WEIGHT:
        raise InputError(f"{where}: {what} is {show(amount)}, but must be above 0, and at most the limit of 10^9.")
