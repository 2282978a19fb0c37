"""The resource agent: one for each kind of staff or tool. Its decisions are in protocols/roles/resource.py."""

from .base import RoleAgent, RoleBehaviour


class ResourceAgent(RoleAgent):
    class LendUnits(RoleBehaviour):
        """Grants its free units to the operations that need them, and refuses when it has none left."""

    async def setup(self) -> None:
        self.add_behaviour(self.LendUnits())
