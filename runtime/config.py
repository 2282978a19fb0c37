"""From a user's choices to what a shop is founded with."""

import time
from dataclasses import dataclass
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
from ..shop.zones import scenario_in
from .time_zone import host_zone, wall_time_of_start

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


@dataclass(frozen=True)
class FloorSettings:
    """What the user has asked for. None leaves a setting as it is."""

    slip: float | None = None
    confirm_starts: bool | None = None
    plan_limit: float | None = None

    def __post_init__(self) -> None:
        if self.slip is not None:
            _require_within("slip", self.slip, 0.001, MAX_HORIZON // UNIT, (int, float))
        if self.plan_limit is not None:
            _require_within("plan limit", self.plan_limit, 0.5, 1_000_000, (int, float))

    def applied_to(self, config: RunConfig) -> RunConfig:
        return replace(
            config,
            slip=config.slip if self.slip is None else to_ticks(self.slip),
            confirm_starts=config.confirm_starts if self.confirm_starts is None else self.confirm_starts,
            plan_limit=float(self.plan_limit or config.plan_limit),
        )


def on_the_real_clock(config: RunConfig, slip: float | None = None, confirm_starts: bool | None = None) -> RunConfig:
    """Time 0 is the scenario's `start`, or else now. A scenario with dates and no zone gets this host's."""
    config = FloorSettings(slip, confirm_starts).applied_to(config)
    calendar = config.scenario.shop.calendar
    if calendar.start is None:
        return replace(config, origin=time.time())
    if calendar.zone is None and (zone := host_zone()):
        config = replace(config, scenario=scenario_in(config.scenario, zone))
    return replace(config, origin=wall_time_of_start(config.scenario.shop.calendar))
