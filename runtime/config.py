"""From a user's choices to what a shop is founded with."""

import time
from typing import TypeAlias, cast, get_args

from msgspec.structs import replace

from ..protocols.state.entries import RunConfig
from ..scheduling.strategies import registry
from ..scheduling.strategies.custom import OwnStrategy
from ..shop.errors import InputError, suggestion
from ..shop.model import Objective
from ..shop.scenario import Scenario
from ..shop.situation import Options
from ..shop.ticks import UNIT, to_ticks
from ..shop.validation import MAX_HORIZON

Strategy: TypeAlias = str | OwnStrategy


def strategy_name(strategy: Strategy) -> str:
    """A function is registered under its own name."""
    if isinstance(strategy, str):
        registry.require(strategy)
        return strategy
    name = getattr(strategy, "__name__", type(strategy).__name__)
    name = f"own-{name}" if name in registry.BUILT_IN else name
    registry.register(name, strategy)
    return name


def _require_within(name: str, value: object, least: float, most: float, kind: type | tuple[type, ...]) -> None:
    if not isinstance(value, kind) or not least <= cast(float, value) <= most:
        what = "a whole number" if kind is int else "a number"
        raise InputError(f"{name} is {value!r}, but must be {what} from {least:g} to {most:,}.")


def options_of(seconds: float = 1, seed: int = 0, iterations: int | None = None, freeze: float = 0) -> Options:
    _require_within("seconds", seconds, 0.001, 1_000_000, (int, float))
    _require_within("seed", seed, 0, 2**63 - 1, int)
    _require_within("iterations", 1 if iterations is None else iterations, 1, 10**15, int)
    _require_within("freeze", freeze, 0, MAX_HORIZON // UNIT, (int, float))
    return Options(float(seconds), seed, iterations, to_ticks(freeze))


def run_config(
    scenario: Scenario,
    strategy: Strategy,
    initial_strategy: Strategy | None,
    options: Options,
    objective: str | None = None,
) -> RunConfig:
    if objective is not None:
        if objective not in get_args(Objective):
            raise InputError(f'There is no objective "{objective}". {suggestion(str(objective), get_args(Objective))}')
        scenario = replace(scenario, shop=replace(scenario.shop, objective=objective))
    initial = None if initial_strategy is None else strategy_name(initial_strategy)
    return RunConfig(scenario, strategy_name(strategy), initial, options)


def on_the_real_clock(config: RunConfig, slip: float = 5) -> RunConfig:
    """Instant 0 is the scenario's `start` in this host's time zone, or else now."""
    _require_within("slip", slip, 0.001, MAX_HORIZON // UNIT, (int, float))
    start = config.scenario.shop.calendar.start
    return replace(config, origin=start.timestamp() if start else time.time(), slip=to_ticks(slip))
