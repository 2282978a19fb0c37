"""The operator agent, which sends events to the manager. Its logic is in protocols/roles/operator.py."""

from .base import RoleAgent, RoleBehaviour


class StockOperatorAgent(RoleAgent):
    """The agent behind `flowshop send` and the dashboard's buttons, and the one that plays a scenario's events."""

    class HearManager(RoleBehaviour):
        """Takes the manager's answers, and its cues for the scenario's events."""

    async def setup(self) -> None:
        self.add_behaviour(self.HearManager())
