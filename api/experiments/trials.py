"""One contender on one instance, with its schedule checked."""

from dataclasses import dataclass
from pathlib import Path

from ...protocols.entries import Charter
from ...shop import checker
from ...shop.checker_schedule import schedule_of
from ...shop.errors import RunError
from ...shop.ticks import Time
from ...simulation.play import play_charter
from ..runs import run_over_xmpp


@dataclass(frozen=True)
class Trial:
    """With no `server`, the agents talk in memory. `title` names the trial in an error."""

    title: str
    charter: Charter
    server: str | None = None
    credentials: Path | None = None

    @property
    def strategies(self) -> set[str]:
        return {self.charter.strategy, self.charter.initial_strategy or self.charter.strategy}


@dataclass(frozen=True)
class Makespans:
    """What the first plan promised, and what the shop reached."""

    planned: Time
    reached: Time


async def carry_out(trial: Trial) -> Makespans:
    charter = trial.charter
    try:
        if trial.server is None:
            result = play_charter(charter)
        else:
            result = await run_over_xmpp(charter, trial.server, trial.credentials)
    except RunError as error:
        raise RunError(f"{trial.title}: {error}") from error
    if faults := checker.check(charter.scenario, schedule_of(result)):
        raise RunError(f"{trial.title}: The schedule is not valid. {faults[0]}")
    return Makespans(result.replans[0].planned_makespan, result.makespan)
