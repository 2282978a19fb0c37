"""An experiment from start to end."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import AsyncExitStack
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ..agents.server.launcher import embedded_server
from ..agents.xmpp.discovery import given_server, require_reachable
from ..formats.loading import Scenario, model_of
from ..formats.python_values import PathLike, optional_path
from ..protocols.state.entries import RunConfig
from ..runtime.config import Strategy, _require_within, options_of, strategy_name
from ..runtime.policies import GivenPolicies, JobPolicies, MachinePolicies
from ..scheduling.strategies import registry
from ..shop.errors import InputError
from ..shop.initial_situation import opening
from ..system.event_loop import wait_for
from .design import DEFAULT_INSTANCES, MAX_INSTANCES, Setting, contenders_of, require_experiment, settings_of
from .findings import Case, Experiment, scores_of
from .trials import Makespans, Trial
from .workers import carry_out_all


def experiment(
    name: str,
    strategies: Iterable[Strategy] | None = None,
    *,
    instances: int | None = None,
    seed: int = 0,
    seconds: float = 0.1,
    iterations: int | None = None,
    initial_strategy: Strategy | None = None,
    jobs: Iterable[int] | None = None,
    intervals: Iterable[int] | None = None,
    durations: Iterable[tuple[int, int]] | None = None,
    xmpp: bool = False,
    server: str | None = None,
    credentials: PathLike | None = None,
    save: PathLike | None = None,
    progress: Callable[[int, int], None] | None = None,
    machine_policies: MachinePolicies = None,
    job_policies: JobPolicies = None,
) -> Experiment:
    """Compare strategies on the seeded instances of "online", "breakdown", "rush" or "mixed", on all cores.

    By default they are all that are built in, registered or installed. A `server` implies `xmpp`. `save` is a folder
    for the scenarios. `progress` is told how many runs are done, and of how many. The policies hold in every run.
    """
    require_experiment(
        name, number_of_jobs=jobs, interval=intervals, initial_strategy=initial_strategy, duration=durations
    )
    count = DEFAULT_INSTANCES[name] if instances is None else instances
    _require_within("instances", count, 1, MAX_INSTANCES, int)
    options = options_of(seconds, seed, iterations)
    settings = settings_of(name, jobs, intervals, durations)
    first = initial_strategy if name == "online" else "his"
    contenders = contenders_of(strategies, None if first is None else strategy_name(first))
    policies = GivenPolicies(machine_policies, job_policies)
    if server is not None:
        given_server(server, optional_path(credentials))
        require_reachable(server)

    scenarios = {setting: _scenarios(setting, seed, count, optional_path(save)) for setting in settings}
    policies.require_known([model_of(each) for instances in scenarios.values() for each in instances])
    trials = {
        (setting, contender, number): Trial(
            f"Instance {number + 1} ({setting.title}), {contender.name}",
            policies.named_in(
                RunConfig(model_of(scenarios[setting][number]), contender.strategy, contender.initial_strategy, options)
            ),
            server,
            optional_path(credentials),
            policies.objects,
        )
        for setting in settings
        for number in range(count)
        for contender in contenders
    }
    _warm(list(trials.values()))
    work = _carry_out(list(trials.values()), xmpp and server is None, progress or (lambda done, total: None))
    outcomes = dict(zip(trials, wait_for(work), strict=True))

    cases = []
    for setting in settings:
        runs = {each: [outcomes[setting, each, number] for number in range(count)] for each in contenders}
        cases.append(Case(setting.title, scores_of(runs, with_similarity=name == "breakdown"), scenarios[setting]))
    return Experiment(name, count, seed, options.seconds, iterations, tuple(cases))


def _scenarios(setting: Setting, seed: int, count: int, folder: Path | None) -> tuple[Scenario, ...]:
    """They are saved before any is run, so that one on which a strategy fails is at hand."""
    if folder is not None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: it cannot be the folder for the scenarios: {error.strerror}.") from None
    scenarios = tuple(Scenario(setting.instance(seed, number)) for number in range(1, count + 1))
    if folder is not None:
        for number, scenario in enumerate(scenarios, 1):
            scenario.save(folder / f"{setting.stem}-seed-{seed}-{number:03}.json")
    return scenarios


def _warm(trials: Sequence[Trial]) -> None:
    """Kernels that are compiled here are kept on disk, so the workers need not each compile them."""
    from ..scheduling.planning import warm

    scenario = trials[0].config.scenario
    for strategy in {name for trial in trials for name in trial.strategies if name in registry.BUILT_IN}:
        warm(opening(scenario.shop, scenario.jobs), strategy)


async def _carry_out(
    trials: Sequence[Trial], on_embedded_server: bool, progress: Callable[[int, int], None]
) -> list[Makespans]:
    async with AsyncExitStack() as stack:
        if on_embedded_server:  # one for all trials: starting it takes longer than most of them
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="flowshop-")))
            endpoint = await stack.enter_async_context(embedded_server(folder))
            trials = [replace(trial, server=endpoint.server, credentials=folder) for trial in trials]
        return await carry_out_all(trials, progress)
