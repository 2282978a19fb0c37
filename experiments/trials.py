"""One contender on one instance, with its schedule checked."""

from dataclasses import dataclass
from pathlib import Path

from ..protocols.roles.policies.lookup import Policies
from ..protocols.state.entries import RunConfig
from ..runtime.run import run_over_xmpp
from ..shop.checker import verify as checker
from ..shop.checker.stated_schedule import schedule_of
from ..shop.errors import RunError, some_of
from ..shop.schedule import Operation, Result
from ..shop.ticks import Time
from ..simulation.play import play_config


@dataclass(frozen=True)
class Trial:
    """With no `server`, the agents talk in memory. `title` names the trial in an error."""

    title: str
    config: RunConfig
    server: str | None = None
    credentials: Path | None = None
    policies: Policies | None = None

    @property
    def strategies(self) -> set[str]:
        return {self.config.strategy, self.config.initial_strategy or self.config.strategy}


@dataclass(frozen=True)
class Makespans:
    """What the first plan promised, and what the shop reached."""

    planned: Time
    reached: Time


async def carry_out(trial: Trial) -> Makespans:
    config = trial.config
    try:
        if trial.server is None:
            result = play_config(config, None, trial.policies)
        else:
            result = await run_over_xmpp(config, trial.server, trial.credentials, None, trial.policies)
    except RunError as error:
        raise RunError(f"{trial.title}: {error}") from error
    if result.blocked:
        raise RunError(f"{trial.title}: Blocked, because no machine will take them: {some_of(result.blocked)}.")
    has_policies = config.machine_policies or (trial.policies and trial.policies.machines)
    # The checker goes by the scenario's times, which a machine's policy may overrule.
    if not (has_policies and _has_other_times(result)) and (
        faults := checker.check(config.scenario, schedule_of(result))
    ):
        raise RunError(f"{trial.title}: The schedule is not valid. {faults[0]}")
    return Makespans(result.replans[0].planned_makespan, result.makespan)


def _has_other_times(result: Result) -> bool:
    """An interrupted operation may have been shorter than planned, but not longer."""
    jobs = {outcome.job.id: outcome.job for outcome in result.jobs}

    def excess(operation: Operation) -> Time:
        return operation.end - operation.start - result.shop.time_on(jobs[operation.job], operation.machine)

    return any(map(excess, result.operations)) or any(excess(each) >= 0 for each in result.interrupted)
