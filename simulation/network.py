"""Roles joined in memory, on a clock of their own. With no faults, a message arrives at once and in order."""

from collections import deque
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from typing import Any

from ..protocols.roles.base import Compute, Effect, Finish, Record, Role, Send, SetTimer, StartAgents, StopAgent, Tell
from ..protocols.roles.startup import Observer, crash_of
from ..protocols.state.history import Batch, History
from ..shop.errors import FlowshopError, RunError


class Network:
    """`wall` stands still while there is anything to do, so time-outs pass only when something is really missing."""

    def __init__(self, history: History, observer: Observer | None = None) -> None:
        self.history = history
        self.roles: dict[str, Role] = {}
        self.wall = 0.0
        self.sent = 0
        self.is_finished = False
        self._observer = observer or Observer()
        self._ready: deque[tuple[Callable[..., None], tuple[Any, ...]]] = deque()
        self._later: list[tuple[float, int, Callable[..., None], tuple[Any, ...]]] = []
        self._timers: dict[tuple[str, str], int] = {}
        self._serial = count()

    def start(self, role: Role, parent: Role | None = None) -> None:
        self.roles[role.address] = role
        self.after(0, self.call, role, role.on_start)

    def after(self, seconds: float, action: Callable[..., None], *arguments: Any) -> None:
        if seconds:
            heappush(self._later, (self.wall + seconds, next(self._serial), action, arguments))
        else:
            self._ready.append((action, arguments))

    def run(self, is_over: Callable[[], bool], seconds: float) -> None:
        """Raises RunError if that much time passes first."""
        deadline = self.wall + seconds
        while not is_over():
            if self._ready:
                action, arguments = self._ready.popleft()
            elif self._later and self._later[0][0] <= deadline:
                self.wall, _, action, arguments = heappop(self._later)
            else:
                raise RunError("The agents have stopped making progress.")
            action(*arguments)

    def is_alive(self, role: Role) -> bool:
        return self.roles.get(role.address) is role

    def call(self, role: Role, handler: Callable[..., None], *arguments: Any) -> None:
        """Run a handler of a role that is still alive, and carry out its effects."""
        try:
            for effect in role.react(self.wall, handler, *arguments) if self.is_alive(role) else ():
                if self.is_alive(role):
                    self._carry_out(role, effect)
        except (FlowshopError, BrokenPipeError):
            raise
        except Exception as error:
            raise crash_of(role, error) from error

    def _carry_out(self, role: Role, effect: Effect) -> None:
        match effect:
            case Send(to, message):
                self.sent += 1
                self._observer.sent(role.address, to, message)
                self.transmit(role, effect)
            case SetTimer(name, seconds):
                serial = self._timers[role.address, name] = next(self._serial)
                self.after(seconds, self._ring, role, name, serial)
            case Record(batch, then):
                self.call(role, then, self.write(batch))
            case Compute(work, then):
                try:
                    value = work(self._observer.thought)
                except FlowshopError as error:
                    value = error
                self.after(self.delay(), self.call, role, then, value)
            case StartAgents(roles, then):
                for each in roles:
                    self.start(each, role)
                self.after(self.delay(), self.call, role, then)
            case StopAgent(address):
                self.roles.pop(address, None)
            case Tell(text):
                self._observer.told(text)
            case Finish():
                self.is_finished = True

    def _ring(self, role: Role, name: str, serial: int) -> None:
        if self._timers[role.address, name] == serial:
            self.call(role, role.on_timer, name)

    def _deliver(self, sender: str, send: Send) -> None:
        if role := self.roles.get(send.to):
            self.call(role, role.on_message, sender, send.message)

    # Where a faulty network differs

    def transmit(self, sender: Role, send: Send) -> None:
        self._ready.append((self._deliver, (sender.address, send)))

    def delay(self) -> float:
        return 0

    def write(self, batch: Batch) -> str | None:
        self.history.write(batch)
        self._observer.recorded(batch)
        return None
