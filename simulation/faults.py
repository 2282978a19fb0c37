"""The in-memory network with seeded faults: of messages, of links between processes, of processes, and of the disk."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random

from ..protocols.messages.addresses import MANAGER
from ..protocols.messages.envelope import encode
from ..protocols.roles.base import Role, Send
from ..protocols.state.history import Batch, History
from .network import Network


@dataclass(frozen=True)
class Faults:
    """Chances: the first three for each message, the next two for each write, and the last two for each second."""

    loss: float = 0
    doubling: float = 0
    straying: float = 0
    crash_at_write: float = 0
    full_disk: float = 0
    crash: float = 0
    partition: float = 0


class FaultyNetwork(Network):
    """Messages travel as text, each with a delay of its own. A process that crashes is started again after a while."""

    def __init__(self, history: History, random: Random, faults: Faults) -> None:
        super().__init__(history)
        self.faults = faults
        self._random = random
        self._makers: dict[str, Callable[[], Sequence[Role]]] = {}
        self._process_of: dict[str, str] = {}
        self._running: set[str] = set()
        self._cut_off_until: dict[str, float] = {}
        self._full_until = 0.0
        self.after(1, self._strike)

    def add_process(self, name: str, make: Callable[[], Sequence[Role]]) -> None:
        """`make` gives the process's first roles, each time that it starts."""
        self._makers[name] = make
        self._running.add(name)
        for role in make():
            self._process_of[role.address] = name
            self.start(role)

    def start(self, role: Role, parent: Role | None = None) -> None:
        if parent is not None:
            self._process_of[role.address] = self._process_of[parent.address]
        super().start(role)

    def crash(self, name: str, seconds: float) -> None:
        if name in self._running:
            self._running.remove(name)
            self.roles = {address: role for address, role in self.roles.items() if self._process_of[address] != name}
            self.after(seconds, self.add_process, name, self._makers[name])

    def cut_off(self, name: str, seconds: float) -> None:
        """From the server, and so also its agents from each other."""
        self._cut_off_until[name] = self.wall + seconds

    def _happens(self, chance: float) -> bool:
        return self._random.random() < chance

    def _outage(self) -> float:
        """Some are too short to be noticed, and some so long that agents move."""
        return self._random.choice([0.1, 1, 8]) * self._random.uniform(0.5, 1.5)

    def _strike(self) -> None:
        names = list(self._makers)
        if names and self._happens(self.faults.crash):
            self.crash(self._random.choice(names), self._outage())
        if names and self._happens(self.faults.partition):
            outage = self._outage()
            for name in names if self._happens(0.25) else [self._random.choice(names)]:  # all: the server has died
                self.cut_off(name, outage)
        self.after(self._random.uniform(0, 2), self._strike)

    def _is_reachable(self, address: str) -> bool:
        return self._cut_off_until.get(self._process_of.get(address, ""), 0) <= self.wall

    def transmit(self, sender: Role, send: Send) -> None:
        if self._is_reachable(sender.address) and not self._happens(self.faults.loss):
            for _ in range(1 + self._happens(self.faults.doubling)):
                delay = self._outage() if self._happens(self.faults.straying) else self.delay()
                self.after(delay, self._arrive, sender.address, send.to, encode(send.message))

    def _arrive(self, sender: str, receiver: str, body: str) -> None:
        if (role := self.roles.get(receiver)) and self._is_reachable(receiver):
            self.call(role, role.on_text, sender, body)

    def delay(self) -> float:
        return self._random.expovariate(200)

    def write(self, batch: Batch) -> str | None:
        if self._happens(self.faults.full_disk):
            self._full_until = self.wall + self._outage()
        if self.wall < self._full_until:
            return "The disk is full."
        is_fatal = self._happens(self.faults.crash_at_write)
        if not is_fatal or self._happens(0.5):
            super().write(batch)
        if is_fatal:
            self.crash(self._process_of[MANAGER], self._outage())
        return None
