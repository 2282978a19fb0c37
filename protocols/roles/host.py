"""A host starts and stops job or machine agents in its process, as the manager says."""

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


class HostRole(HeartbeatRole):
    """`life` must differ each time that a host starts: the manager takes a new address for a host with no agents."""

    def __init__(self, kind: str, life: str, sent: Callable[[], int] = int) -> None:
        super().__init__(f"{kind}-host-{life}", f"{kind} host", sent)
        self._shop: Shop | None = None
        self._agents: dict[str, None] = {}
        self._latest: tuple[Step, int] = ((0, 0), 0)
        self._carried_out = self._latest

    def on_message(self, sender: str, message: Message) -> None:
        order = message.content
        if not isinstance(order, Assign):
            return
        number = order.term, order.serial
        if number == self._carried_out:
            self.reply(MANAGER, message, Hosted(*number))
        elif number > self._latest:
            self._latest, self.epoch = number, message.epoch
            # The agents of an earlier term are stale: their jobs and machines have new ones, here or elsewhere.
            for address in list(self._agents) if order.shop else order.stop:
                self._agents.pop(address, None)
                self.do(StopAgent(address))
            self._shop = order.shop or self._shop
            self._agents.update(dict.fromkeys(recruit.address for recruit in order.start))
            self.do(StartAgents([self._role(each) for each in order.start], partial(self._started, message, number)))

    def _role(self, recruit: AgentSpec) -> Role:
        assert self._shop is not None
        if recruit.job is not None:
            return JobRole(recruit.address, self._shop, recruit.job, recruit.operation)
        assert recruit.machine is not None
        return MachineRole(recruit.address, self._shop, recruit.machine)

    def _started(self, message: Message, number: tuple[Step, int]) -> None:
        self._carried_out = max(number, self._carried_out)
        self.reply(MANAGER, message, Hosted(*number))
