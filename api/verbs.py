"""What the commands do, as functions. A scenario may be a `Scenario`, a file's path, or a dict."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from ..formats.result_reading import read_schedule, schedule_from_json
from ..shop import checker
from ..shop.checker_schedule import schedule_of
from ..simulation.play import play_charter
from .charters import Strategy, charter_of, on_the_real_clock, options_of
from .loops import wait_for
from .operators import Operator
from .results import Result
from .runs import run_over_xmpp
from .scenarios import Scenario, Source, model_of
from .servers import DEFAULT_STATE
from .serving import Opening, open_shop
from .statuses import recorded
from .values import PathLike, exact, optional_path, path_of


def plan(
    scenario: Source,
    strategy: Strategy = "his",
    *,
    initial_strategy: Strategy | None = None,
    objective: str | None = None,
    seconds: float = 1,
    seed: int = 0,
    iterations: int | None = None,
    freeze: float = 0,
) -> Result:
    """Work through the scenario with the agents' logic, in this process and with no server."""
    options = options_of(seconds, seed, iterations, freeze)
    return Result(play_charter(charter_of(model_of(scenario), strategy, initial_strategy, options, objective)))


def run(
    scenario: Source,
    strategy: Strategy = "his",
    *,
    initial_strategy: Strategy | None = None,
    objective: str | None = None,
    seconds: float = 1,
    seed: int = 0,
    iterations: int | None = None,
    freeze: float = 0,
    server: str | None = None,
    credentials: PathLike | None = None,
) -> Result:
    """As `plan`, but with SPADE agents over XMPP: on `server`, or else on an embedded one."""
    options = options_of(seconds, seed, iterations, freeze)
    charter = charter_of(model_of(scenario), strategy, initial_strategy, options, objective)
    return Result(wait_for(run_over_xmpp(charter, server, optional_path(credentials))))


def check(scenario: Source, result: Result | PathLike | Mapping[str, Any]) -> list[str]:
    """What is wrong with a schedule, in words. The list is empty if it is feasible and complete."""
    model = model_of(scenario)
    if isinstance(result, Result):
        return checker.check(model, schedule_of(result._result))
    if isinstance(result, Mapping):
        return checker.check(model, schedule_from_json(exact(result, "the result"), model.shop.calendar, "the result"))
    return checker.check(model, read_schedule(path_of(result, "The result"), model))


def replay(state: PathLike = DEFAULT_STATE) -> tuple[Scenario, Result]:
    """From a live shop's journal: the scenario with the events as they came, and what the shop has finished."""
    charter, status = recorded(Path(state))
    return Scenario(charter.scenario), Result(status.result)


@asynccontextmanager
async def serve(
    scenario: Source | None = None,
    state: PathLike = DEFAULT_STATE,
    *,
    strategy: Strategy = "his",
    seconds: float = 1,
    speed: float | None = None,
    real: bool = False,
    server: str | None = None,
    credentials: PathLike | None = None,
) -> AsyncIterator[Operator]:
    """A live shop, without a dashboard, until the block ends. With no scenario, the shop in `state` resumes."""
    charter = None if scenario is None else charter_of(model_of(scenario), strategy, None, options_of(seconds))
    if charter and real:
        charter = on_the_real_clock(charter)
    opening = Opening(Path(state), charter, speed=speed, server=server, credentials=optional_path(credentials))
    async with open_shop(opening) as shop:
        yield Operator(shop.line)
