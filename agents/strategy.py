"""The strategy agent. Its decisions are in protocols/roles/strategy.py, and its algorithms in scheduling/."""

from .base import RoleAgent, RoleBehaviour


class StrategyAgent(RoleAgent):
    class PlanOnRequest(RoleBehaviour):
        """Plans in a thread when the manager asks, and broadcasts the new priorities to the job agents."""

    async def setup(self) -> None:
        self.add_behaviour(self.PlanOnRequest())
