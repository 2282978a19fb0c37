"""The roles that a whole shop in one process begins with, and what a driver reports of them."""

from collections.abc import Callable
from dataclasses import dataclass

from ...shop.errors import FlowshopError, RunError
from ...shop.scenario import Scenario
from ..messages.envelope import Message
from ..state.history import Batch
from .base import Progress, Role
from .host import HostRole
from .operator import ScenarioOperatorRole
from .policies.lookup import Policies
from .strategy import StrategyRole


def supporting_roles(
    scenario: Scenario, life: str, job_capacity: int | None = None, policies: Policies | None = None
) -> list[Role]:
    """All but the manager. The hosts start the job, machine and resource agents."""
    hosts = HostRole("machine", life, policies=policies), HostRole("job", life, int, job_capacity, policies)
    return [ScenarioOperatorRole(scenario), StrategyRole(), *hosts]


def crash_of(role: Role, error: BaseException) -> RunError:
    """What a driver raises when a role does."""
    if isinstance(error, FlowshopError):
        return error if isinstance(error, RunError) else RunError(str(error))
    crash = RunError(f"The {role.title} crashed: {type(error).__name__}: {error}")
    crash.__cause__ = error
    return crash


def _ignore(*_: object) -> None:
    pass


@dataclass(frozen=True)
class Observer:
    """`thought` is called from the thread that computes."""

    sent: Callable[[str, str, Message], None] = _ignore
    recorded: Callable[[Batch], None] = _ignore
    thought: Progress = _ignore
    told: Callable[[str], None] = _ignore
