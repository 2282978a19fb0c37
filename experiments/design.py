"""From a user's choices to an experiment's cases and contenders."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TypeVar

from ..runtime.config import Strategy, _require_within, strategy_name
from ..scheduling.strategies import registry
from ..shop.errors import InputError, suggestion
from ..shop.scenario import Scenario
from ..shop.validation import MAX_JOBS
from . import instances
from .instances import Range

T = TypeVar("T")

DEFAULT_INSTANCES = {"online": 3, "breakdown": 20, "rush": 20, "mixed": 10}
MAX_INSTANCES = 10_000
_LONGEST = 1_000_000
_PAPERS_JOBS, _PAPERS_INTERVALS = (100, 200), (20, 30)

_APPLIES_TO = {
    "number of jobs": ("online",),
    "interval": ("online",),
    "initial strategy": ("online",),
    "duration": ("breakdown", "mixed"),
}


@dataclass(frozen=True)
class Setting:
    """One case of an experiment. `instance` takes the seed and the instance's number, and `stem` begins file names."""

    title: str
    stem: str
    instance: Callable[[int, int], Scenario]


@dataclass(frozen=True)
class Contender:
    name: str
    strategy: str
    initial_strategy: str | None = None


HIS = Contender("his", "his")
NO_REPLANNING = Contender("no replanning", "fifo", "his")


def require_experiment(name: str, **choices: object) -> None:
    """Refuse a choice that the experiment would ignore."""
    if name not in DEFAULT_INSTANCES:
        raise InputError(f'There is no experiment "{name}". {suggestion(str(name), DEFAULT_INSTANCES)}')
    for keyword, value in choices.items():
        what = keyword.replace("_", " ")
        if value is not None and name not in _APPLIES_TO[what]:
            raise InputError(f"The {what} can be chosen for {' and '.join(_APPLIES_TO[what])}, but not for {name}.")


def settings_of(
    name: str, jobs: Iterable[int] | None, intervals: Iterable[int] | None, durations: Iterable[Range] | None
) -> list[Setting]:
    if name == "rush":
        return [Setting("one rush order", name, instances.rush)]
    if name == "online":
        counts = _whole_numbers("jobs", _PAPERS_JOBS if jobs is None else jobs, MAX_JOBS)
        gaps = _whole_numbers("intervals", _PAPERS_INTERVALS if intervals is None else intervals, _LONGEST)
        return [
            Setting(
                f"{count} jobs, {instances.ORDER_JOBS} every {gap}",
                f"{name}-{count}-every-{gap}",
                partial(instances.online, jobs=count, interval=gap),
            )
            for gap, count in product(gaps, counts)
        ]
    what, make = ("a breakdown", instances.breakdown) if name == "breakdown" else ("breakdowns", instances.mixed)
    return [
        Setting(f"{what} of {least} to {most}", f"{name}-{least}-to-{most}", partial(make, durations=(least, most)))
        for least, most in _ranges([instances.TIMES] if durations is None else durations)
    ]


def contenders_of(strategies: Iterable[Strategy] | None, initial_strategy: str | None) -> list[Contender]:
    """HIS and not replanning always take part, as all others are measured against them."""
    # No job has a due date, so edd would only repeat fifo.
    names = [name for name in registry.names() if name != "edd"] if strategies is None else _names(strategies)
    contenders = [HIS, NO_REPLANNING]
    for name in names:
        if name == "search":
            contenders.append(Contender(name, name))
            if initial_strategy not in (None, name):
                contenders.append(Contender(f"{name} from {initial_strategy}", name, initial_strategy))
        elif name != "his" and (name, initial_strategy) != (NO_REPLANNING.strategy, NO_REPLANNING.initial_strategy):
            if name == NO_REPLANNING.name or name.startswith("search from "):
                raise InputError(
                    f'An experiment has a row of its own called "{name}". Give your strategy another name.'
                )
            contenders.append(Contender(name, name, initial_strategy))
    return contenders


def _names(strategies: Iterable[Strategy]) -> list[str]:
    named: dict[str, Strategy] = {}
    for strategy in _listed("strategies", strategies):
        name = strategy_name(strategy)
        if named.setdefault(name, strategy) != strategy:
            raise InputError(
                f'Two strategies are called "{name}". Name each with register_strategy, and give the names.'
            )
    return list(named)


def _whole_numbers(what: str, values: Iterable[int], most: int) -> list[int]:
    numbers = _listed(what, values)
    for number in numbers:
        _require_within(f"a value of {what}", number, 1, most, int)
    return list(dict.fromkeys(numbers))


def _ranges(durations: Iterable[Range]) -> list[Range]:
    ranges = []
    for span in _listed("durations", durations):
        if not isinstance(span, tuple | list) or len(span) != 2:
            raise InputError(f"durations holds {span!r}, but must hold pairs, as in [(5, 30)].")
        _require_within("the shortest duration", span[0], 1, _LONGEST, int)
        _require_within("the longest duration", span[1], span[0], _LONGEST, int)
        ranges.append((span[0], span[1]))
    return list(dict.fromkeys(ranges))


def _listed(what: str, values: Iterable[T]) -> list[T]:
    if isinstance(values, str) or not isinstance(values, Iterable) or not (listed := list(values)):
        raise InputError(f"{what} is {values!r}, but must be a list of one or more.")
    return listed
