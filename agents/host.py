"""The host agent, which starts and stops other agents in its process. Its logic is in protocols/roles/host.py."""

from collections.abc import Awaitable, Callable
from typing import TYPE_CHECKING

from ..protocols.roles.base import Effect, StartAgents, StopAgent
from .base import RoleAgent, RoleBehaviour

if TYPE_CHECKING:
    from .group import AgentGroup


class HostAgent(RoleAgent):
    supervisor: "AgentGroup"

    class TakeAssignments(RoleBehaviour):
        """Starts an agent for each job, machine or resource that the manager assigns, and stops those it withdraws."""

    async def setup(self) -> None:
        self.add_behaviour(self.TakeAssignments())

    def carry_out(self, effect: Effect) -> None:
        match effect:
            case StartAgents(roles, then):
                self.in_background(self._report_when(self.supervisor.start(*roles), then))
            case StopAgent(address):
                self.supervisor.stop(address)
            case _:
                super().carry_out(effect)

    async def _report_when(self, started: Awaitable[None], then: Callable[[], None]) -> None:
        await started
        self.react(then)
