"""One contender on one instance, with its schedule checked."""

from dataclasses import dataclass
from pathlib import Path

from ..protocols.state.entries import RunConfig
from ..runtime.run import run_over_xmpp
from ..shop.checker import verify as checker
from ..shop.checker.stated_schedule import schedule_of
from ..shop.errors import RunError
from ..shop.ticks import Time
from ..simulation.play import play_config


@dataclass(frozen=True)
class Trial:
    """With no `server`, the agents talk in memory. `title` names the trial in an error."""

    title: str
    config: RunConfig
    server: str | None = None
    credentials: Path | None = None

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
            result = play_config(config)
        else:
            result = await run_over_xmpp(config, trial.server, trial.credentials)
    except RunError as error:
        raise RunError(f"{trial.title}: {error}") from error
    if faults := checker.check(config.scenario, schedule_of(result)):
        raise RunError(f"{trial.title}: The schedule is not valid. {faults[0]}")
    return Makespans(result.replans[0].planned_makespan, result.makespan)
