"""Finding a name however it is spelled: case, accents, spaces and punctuation never matter."""

import unicodedata
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Generic, TypeVar

Meaning = TypeVar("Meaning")


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    plain = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))
    return plain.replace("ae", "a").replace("oe", "o").replace("ue", "u") or text


def folded(name: str) -> str:
    """What two spellings of a user's own name share. Unlike `key`, it keeps 1.1 and 11 apart."""
    return unicodedata.normalize("NFKC", name).casefold().removesuffix(".")


_FORMS: tuple[Callable[[str], str], ...] = (str, folded, key)


class Names(Generic[Meaning]):
    """Meanings, each with its names separated by commas."""

    def __init__(self, names: dict[Meaning, str]) -> None:
        self._known: dict[str, tuple[Meaning, int]] = {}
        for meaning, listed in names.items():
            for rank, name in enumerate(listed.split(",")):
                self._known.setdefault(key(name.strip()), (meaning, rank))

    def get(self, text: str) -> Meaning | None:
        return self._known.get(key(text), (None, 0))[0]

    def rank(self, text: str) -> int:
        return self._known.get(key(text), (None, len(self._known)))[1]


class Spellings:
    """A user's own names, found whatever their letter case; failing that, whatever their punctuation."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self._forms = [{form(name): name for name in reversed(self.names)} for form in _FORMS]

    def find(self, text: str) -> str | None:
        found = (names.get(form(text)) for form, names in zip(_FORMS, self._forms, strict=True))
        return next(filter(None, found), None)
