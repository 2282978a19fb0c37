"""Which agent stands for each job and machine, and on which host. The agents of a silent host move to another."""

from collections.abc import Callable, Iterable
from itertools import islice
from typing import Literal, TypeAlias

from msgspec import Struct, field

from ...shop.model import Shop
from ..messages.addresses import kind_of
from ..messages.content import Step
from ..messages.hosting import AgentSpec, Assign, Hosted
from ..roles.base import Role, Tell

Kind: TypeAlias = Literal["job", "machine"]
KINDS: tuple[Kind, Kind] = "job", "machine"

PATIENCE = 6
"""Ticks of silence after which an agent is missing. Ticks, not seconds: a manager that was held up blames nobody."""

_BATCH = 50


class _Host(Struct):
    """`names` are placed here, and `to_start` not yet sent. One order is out at a time, so orders keep their order."""

    address: str
    kind: Kind
    term: Step
    heard: int
    names: dict[str, None] = field(default_factory=dict)
    to_start: dict[str, None] = field(default_factory=dict)
    to_stop: list[str] = field(default_factory=list)
    serial: int = 0
    order: Assign | None = None
    ordered: int = 0


class AgentDirectory:
    """An agent gets a new address each time that it is placed, so what a stale one says is never taken for its word.

    `moves` grows whenever an agent loses its address. `recruit` gives what the agent at an address starts from, or
    None if its job has just left.
    """

    def __init__(self, manager: Role, shop: Shop, recruit: Callable[[Kind, str, str], AgentSpec | None]) -> None:
        self.moves = 0
        self.addresses: dict[Kind, dict[str, str]] = {kind: {} for kind in KINDS}
        self._manager, self._shop, self._recruit = manager, shop, recruit
        self._hosts: dict[str, _Host] = {}
        self._unplaced: dict[Kind, dict[str, None]] = {kind: {} for kind in KINDS}
        self._tick = 0
        self._issued = 0

    def want(self, kind: Kind, names: Iterable[str]) -> None:
        self._unplaced[kind].update(dict.fromkeys(names))
        self._place(kind)

    def dismiss(self, job: str) -> None:
        self._unplaced["job"].pop(job, None)
        for host in self._of("job"):
            if job in host.names:
                self._remove(host, job)
                self._send_next(host)

    @property
    def is_staffed(self) -> bool:
        return not any(self._unplaced.values()) and not any(
            host.to_start or (host.order and host.order.start) for host in self._hosts.values()
        )

    def missing(self) -> list[str]:
        """The kinds of host of which none is present, or a needed one is silent."""
        return [
            f"{kind} host"
            for kind in KINDS
            if not self._present(kind) or any(host.names and self._is_silent(host) for host in self._of(kind))
        ]

    def on_heartbeat(self, address: str) -> None:
        if address not in self._hosts:
            self._issued += 1
            kind: Kind = "job" if kind_of(address) == "job-host" else "machine"
            self._hosts[address] = _Host(address, kind, (self._manager.epoch, self._issued), self._tick)
            self._evict_silent()
            self._make_room(kind)
            self._place(kind)
        self._hosts[address].heard = self._tick

    def on_hosted(self, address: str, hosted: Hosted) -> None:
        host = self._hosts.get(address)
        if host and host.order and (hosted.term, hosted.serial) == (host.term, host.serial):
            host.order, host.heard = None, self._tick
            self._send_next(host)

    def on_tick(self) -> None:
        self._tick += 1
        self._evict_silent()
        for kind in KINDS:
            self._place(kind)
        for host in self._hosts.values():
            if host.order and self._tick - host.ordered >= 2 and not self._is_silent(host):
                host.ordered = self._tick
                self._manager.send(host.address, host.order)

    def _of(self, kind: Kind) -> list[_Host]:
        return [host for host in self._hosts.values() if host.kind == kind]

    def _is_silent(self, host: _Host) -> bool:
        return self._tick - host.heard > PATIENCE

    def _present(self, kind: Kind) -> list[_Host]:
        return [host for host in self._of(kind) if not self._is_silent(host)]

    def _evict_silent(self) -> None:
        """With no other host to move to, a silent one keeps its agents: it may only be slow."""
        for host in [host for host in self._hosts.values() if self._is_silent(host) and self._present(host.kind)]:
            del self._hosts[host.address]
            if host.names:
                self._manager.do(Tell(f"A {host.kind} host is silent. Its {len(host.names)} agents move."))
            for name in list(host.names):
                self._unseat(host, name)

    def _make_room(self, kind: Kind) -> None:
        """Take from each host what is past its fair share, for a newcomer."""
        hosts = self._present(kind)
        share = -(-len(self.addresses[kind]) // len(hosts))
        for host in hosts:
            for name in list(host.names)[share:]:
                self._unseat(host, name)

    def _unseat(self, host: _Host, name: str) -> None:
        self._remove(host, name)
        self._unplaced[host.kind][name] = None
        self.moves += 1

    def _remove(self, host: _Host, name: str) -> None:
        del host.names[name]
        address = self.addresses[host.kind].pop(name)
        if name in host.to_start:
            del host.to_start[name]
        else:
            host.to_stop.append(address)

    def _place(self, kind: Kind) -> None:
        if not (hosts := self._present(kind)):
            return
        for name in self._unplaced[kind]:
            host = min(hosts, key=lambda host: len(host.names))
            host.names[name] = host.to_start[name] = None
            self._issued += 1
            self.addresses[kind][name] = f"{kind}-{self._manager.epoch:x}-{self._issued}"
        self._unplaced[kind].clear()
        for host in hosts:
            self._send_next(host)

    def _send_next(self, host: _Host) -> None:
        if host.order or not (host.to_start or host.to_stop or host.serial == 0):
            return
        recruits = []
        for name in list(islice(host.to_start, _BATCH)):
            if recruit := self._recruit(host.kind, name, self.addresses[host.kind][name]):
                recruits.append(recruit)
                del host.to_start[name]
            else:
                self._remove(host, name)
        shop = self._shop if host.serial == 0 else None
        host.serial += 1
        host.order = Assign(host.term, host.serial, shop, tuple(recruits), tuple(host.to_stop))
        host.to_stop, host.ordered = [], self._tick
        self._manager.send(host.address, host.order)
