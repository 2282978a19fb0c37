"""The job agent: one for each unfinished job. Its decisions are in protocols/roles/job.py."""

from .base import PLANNING, RoleAgent, RoleBehaviour

_ALL_ELSE = ~PLANNING


class JobAgent(RoleAgent):
    class TakePriority(RoleBehaviour):
        """Takes the job's priority from the strategy agent's broadcast, and tells the blackboard."""

    class RequestMachines(RoleBehaviour):
        """Once released or invited, requests the best idle machine, and the next one if it is rejected."""

    async def setup(self) -> None:
        self.add_behaviour(self.TakePriority(), PLANNING)
        self.add_behaviour(self.RequestMachines(), _ALL_ELSE)
