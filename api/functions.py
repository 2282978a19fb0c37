"""What the commands do, as functions. A scenario may be a `Scenario`, a file's path, or a dict."""

from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from ..agents.xmpp.discovery import DEFAULT_STATE
from ..formats.loading import Scenario, Source, model_of
from ..formats.python_values import PathLike, exact, optional_path, path_of
from ..formats.results.reading import read_schedule, schedule_from_json
from ..runtime.config import FloorSettings, Strategy, on_the_real_clock, options_of, run_config
from ..runtime.policies import GivenPolicies, JobPolicies, MachinePolicies
from ..runtime.run import run_over_xmpp
from ..runtime.serve import ServeConfig, open_shop
from ..runtime.status import recorded
from ..shop.checker import verify as checker
from ..shop.checker.stated_schedule import schedule_of
from ..simulation.play import play_config
from ..system.event_loop import wait_for
from .operators import Operator
from .results import Result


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
    machine_policies: MachinePolicies = None,
    job_policies: JobPolicies = None,
) -> Result:
    """Work through the scenario with the agents' logic, in this process and with no server."""
    options = options_of(seconds, seed, iterations, freeze)
    config = run_config(model_of(scenario), strategy, initial_strategy, options, objective)
    policies = GivenPolicies(machine_policies, job_policies)
    return Result(play_config(policies.applied_to(config), None, policies.objects))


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
    machine_policies: MachinePolicies = None,
    job_policies: JobPolicies = None,
) -> Result:
    """As `plan`, but with SPADE agents over XMPP: on `server`, or else on an embedded one."""
    options = options_of(seconds, seed, iterations, freeze)
    config = run_config(model_of(scenario), strategy, initial_strategy, options, objective)
    policies = GivenPolicies(machine_policies, job_policies)
    work = run_over_xmpp(policies.applied_to(config), server, optional_path(credentials), None, policies.objects)
    return Result(wait_for(work))


def check(scenario: Source, result: Result | PathLike | Mapping[str, Any]) -> list[str]:
    """What is wrong with a schedule, in words. The list is empty if it is feasible and complete."""
    model = model_of(scenario)
    if isinstance(result, Result):
        return checker.check(model, schedule_of(result._result))
    if isinstance(result, Mapping):
        return checker.check(model, schedule_from_json(exact(result, "the result"), model.shop, "the result"))
    return checker.check(model, read_schedule(path_of(result, "The result"), model))


def replay(state: PathLike = DEFAULT_STATE) -> tuple[Scenario, Result]:
    """From a live shop's journal: the scenario with the events as they came, and what the shop has finished."""
    config, status = recorded(Path(state))
    return Scenario(config.scenario), Result(status.result)


@asynccontextmanager
async def serve(
    scenario: Source | None = None,
    state: PathLike = DEFAULT_STATE,
    *,
    strategy: Strategy = "his",
    seconds: float = 1,
    speed: float | None = None,
    real: bool = False,
    confirm_starts: bool | None = None,
    server: str | None = None,
    credentials: PathLike | None = None,
    machine_policies: MachinePolicies = None,
    job_policies: JobPolicies = None,
) -> AsyncIterator[Operator]:
    """A live shop, without a dashboard, until the block ends. With no scenario, the shop in `state` resumes."""
    config = None if scenario is None else run_config(model_of(scenario), strategy, None, options_of(seconds))
    if config and real:
        config = on_the_real_clock(config)
    policies = GivenPolicies(machine_policies, job_policies)
    opening = ServeConfig(
        Path(state),
        policies.applied_to_live(config),
        speed=speed,
        floor=FloorSettings(confirm_starts=confirm_starts),
        server=server,
        credentials=optional_path(credentials),
        policies=policies.objects,
    )
    async with open_shop(opening) as shop:
        yield Operator(shop.operator)
