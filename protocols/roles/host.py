"""A host starts and stops agents in its process, as the manager says: those of jobs, or of machines and resources."""

from collections.abc import Callable
from functools import partial

from ...shop.model import Shop
from ..messages.addresses import MANAGER
from ..messages.content import Step
from ..messages.envelope import Message
from ..messages.hosting import AgentSpec, Assign, Hosted
from .base import Role, StartAgents, StopAgent
from .heartbeat import HeartbeatRole
from .job import JobRole
from .machine import MachineRole
from .policies.interface import JobPolicy, MachinePolicy
from .policies.lookup import Policies, policy_of
from .resource import ResourceRole


class HostRole(HeartbeatRole):
    """`life` must differ each time that a host starts: the manager takes a new address for a host with no agents.

    `capacity` is the number of agents that it has room for. `policies` are objects for the agents here.
    """

    def __init__(
        self,
        kind: str,
        life: str,
        sent: Callable[[], int] = int,
        capacity: int | None = None,
        policies: Policies | None = None,
    ) -> None:
        super().__init__(f"{kind}-host-{life}", f"{kind} host", sent, capacity)
        self._policies = policies or Policies()
        self._shop: Shop | None = None
        self._agents: dict[str, None] = {}
        self._latest: tuple[Step, int] = ((0, 0), 0)
        self._answer: Hosted | None = None

    def on_message(self, sender: str, message: Message) -> None:
        order = message.content
        if not isinstance(order, Assign):
            return
        number = order.term, order.serial
        if self._answer and number == (self._answer.term, self._answer.serial):
            self.reply(MANAGER, message, self._answer)
        elif number > self._latest:
            self._latest, self.epoch, self._shop = number, message.epoch, order.shop or self._shop
            # The agents of an earlier term are stale: their jobs and machines have new ones, here or elsewhere.
            for address in list(self._agents) if order.serial == 1 else order.stop:
                self._agents.pop(address, None)
                self.do(StopAgent(address))
            roles = [self._role(spec) for spec in order.start]
            self._agents.update(dict.fromkeys(role.address for role in roles))
            choosy = (
                each.address for each in roles if isinstance(each, JobRole | MachineRole) and each.decider.is_choosy
            )
            self.do(StartAgents(roles, partial(self._started, message, Hosted(*number, tuple(choosy)))))

    def _role(self, spec: AgentSpec) -> Role:
        if spec.job is not None:
            return JobRole(spec.address, spec.job, policy_of(JobPolicy, spec.name, self._policies.jobs, spec.policy))
        if spec.resource is not None:
            return ResourceRole(spec.address, spec.resource)
        assert spec.machine is not None and self._shop is not None
        policy = policy_of(MachinePolicy, spec.name, self._policies.machines, spec.policy)
        return MachineRole(spec.address, self._shop, spec.machine, policy)

    def _started(self, message: Message, answer: Hosted) -> None:
        if (answer.term, answer.serial) == self._latest:
            self._answer = answer
            self.reply(MANAGER, message, answer)
