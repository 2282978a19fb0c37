"""The machine agent: one for each machine. Its decisions are in protocols/roles/machine.py."""

from .base import RoleAgent, RoleBehaviour


class StockMachineAgent(RoleAgent):
    """The agent that a host starts for a machine, unless a user's own agent speaks for it."""

    class AnswerRequests(RoleBehaviour):
        """Invites waiting jobs, accepts the best request and rejects the rest, and reports each operation's end."""

    async def setup(self) -> None:
        self.add_behaviour(self.AnswerRequests())
