"""What hosts and the strategy agent share: they show the manager that they are there."""

from collections.abc import Callable

from ..messages.addresses import MANAGER
from ..messages.hosting import Heartbeat, Thinking
from .base import TICK, Role, SetTimer


class HeartbeatRole(Role):
    """`sent` counts the messages of a process that is not the manager's."""

    def __init__(self, address: str, title: str, sent: Callable[[], int] = int, capacity: int | None = None) -> None:
        super().__init__(address, title)
        self.thinking: Thinking | None = None
        self._count_sent, self._capacity = sent, capacity

    def on_start(self) -> None:
        self.on_timer("heartbeat")

    def on_timer(self, name: str) -> None:
        self.send(MANAGER, Heartbeat(self._count_sent(), self.thinking, self._capacity))
        self.do(SetTimer(name, TICK))
