"""The failures that are explained to a user in words, never with a traceback."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Literal


class FlowshopError(Exception):
    """The base of every error whose message is meant for the user."""


class InputError(FlowshopError, ValueError):
    """A file, flag or argument is wrong. The message says where, what, and how to mend it."""


class Refused(FlowshopError):
    """An event makes no sense just now. Nothing has changed."""


class TryLater(Refused):
    """The shop is too busy for this, or cannot write to its disk. It may be sent again in `retry_after` seconds."""

    def __init__(self, text: str, reason: Literal["busy", "disk"] = "busy", retry_after: int = 1) -> None:
        super().__init__(text)
        self.reason, self.retry_after = reason, retry_after


class RunError(FlowshopError):
    """The input was sound, but the work could not be done."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a mistyped one, or else lists the first few."""
    names = list(known)
    folded = {each.casefold(): each for each in names}
    if near := get_close_matches(name.casefold()[:100], folded, n=1):
        return f'Did you mean "{folded[near[0]]}"?'
    return f"Known: {', '.join(names[:12]) or 'none'}{', …' if len(names) > 12 else ''}."


def some_of(names: Sequence[str], most: int = 5) -> str:
    """The first few names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


@contextmanager
def refusing_if_invalid() -> Iterator[None]:
    """For validating what an event would lead to: the event is right in itself, so it is merely refused."""
    try:
        yield
    except InputError as error:
        raise Refused(str(error)) from None
