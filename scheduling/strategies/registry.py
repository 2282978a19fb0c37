"""The strategies by name: ours, and those that users register or install."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points

from ...shop.errors import InputError, RunError, suggestion
from .custom import OwnStrategy
from .rules import RULES

BUILT_IN = ("his", "neh", "search", "fifo", *RULES)
ENTRY_POINT_GROUP = "flowshop.strategies"

_registered: dict[str, OwnStrategy] = {}


def names() -> tuple[str, ...]:
    return tuple(dict.fromkeys([*BUILT_IN, *_installed(), *_registered]))


def require(name: str) -> None:
    if name not in BUILT_IN and name not in names():
        raise InputError(f'There is no strategy "{name}". {suggestion(name, names())}')


def register(name: str, strategy: OwnStrategy) -> None:
    """Make a strategy known in this process. It replaces any earlier one of that name, but never one of ours."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"A strategy's name must be some text, not {name!r}.")
    if name in BUILT_IN:
        raise InputError(f'"{name}" is a built-in strategy. Give yours another name.')
    if not callable(strategy):
        raise InputError(f'The strategy "{name}" must be a function, not {type(strategy).__name__}.')
    _registered[name] = strategy


def own_strategy(name: str) -> OwnStrategy:
    """A strategy that is not built in. An installed one is imported only now."""
    require(name)
    if name in _registered:
        return _registered[name]
    entry = _installed()[name]
    try:
        strategy: OwnStrategy = entry.load()
    except Exception as error:
        raise RunError(f'The strategy "{name}" could not be loaded from {entry.value}: {error}') from error
    return strategy


@cache
def _installed() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda entry: entry.name)}
