"""Which agent stands for each job, machine and resource, and on which host. A silent host's agents move to another."""

from collections.abc import Callable, Collection
from itertools import islice
from typing import Literal, TypeAlias

from msgspec import Struct, field

from ...shop.model import Shop
from ..messages.addresses import RESOURCE_PREFIX, kind_of
from ..messages.content import Step
from ..messages.hosting import AgentSpec, Assign, Hosted
from ..roles.base import Role, Tell

Kind: TypeAlias = Literal["job", "machine", "resource"]
HostKind: TypeAlias = Literal["job", "machine"]
Agent: TypeAlias = tuple[Kind, str]
"""An agent's kind, and the name of what it stands for."""

_HOST_OF: dict[Kind, HostKind] = {"job": "job", "machine": "machine", "resource": "machine"}
_HOST_KINDS: tuple[HostKind, ...] = "job", "machine"

PATIENCE = 6
"""Ticks of silence after which an agent is missing. Ticks, not seconds: a manager that was held up blames nobody."""

_BATCH = 50
"""The most agents that one order starts. Agents to be stopped wait for the next order or tick, or until so many do."""


class _Host(Struct):
    """`agents` are placed here, and `to_start` not yet sent. One order is out at a time, so they keep their order."""

    address: str
    kind: HostKind
    term: Step
    heard: int
    capacity: int | None
    agents: dict[Agent, None] = field(default_factory=dict)
    to_start: dict[Agent, None] = field(default_factory=dict)
    to_stop: list[str] = field(default_factory=list)
    shop: Shop | None = None
    serial: int = 0
    order: Assign | None = None
    ordered: int = 0

    @property
    def has_room(self) -> bool:
        return self.capacity is None or len(self.agents) < self.capacity


class AgentDirectory:
    """An agent gets a new address each time that it is placed, so what a stale one says is never taken for its word.

    `moves` grows whenever an agent loses its address. `choosy` has the agents whose policy ranks in its own way.
    `spec` gives what the agent at an address starts from, or None if its job has just left.
    """

    def __init__(self, manager: Role, shop: Callable[[], Shop], spec: Callable[[Agent, str], AgentSpec | None]) -> None:
        self.moves = 0
        self.addresses: dict[Kind, dict[str, str]] = {kind: {} for kind in _HOST_OF}
        self.choosy: dict[Kind, set[str]] = {kind: set() for kind in _HOST_OF}
        self._manager, self._shop, self._spec = manager, shop, spec
        self._hosts: dict[str, _Host] = {}
        self._wanted: dict[Kind, set[str]] = {kind: set() for kind in _HOST_OF}
        self._unplaced: dict[HostKind, dict[Agent, None]] = {kind: {} for kind in _HOST_KINDS}
        self._tick = 0
        self._issued = 0

    def staff(self, kind: Kind, names: Collection[str]) -> None:
        """Have agents of this kind for just these names."""
        wanted = self._wanted[kind]
        for name in sorted(wanted.difference(names)):
            self.dismiss((kind, name))
        self._unplaced[_HOST_OF[kind]].update({(kind, name): None for name in names if name not in wanted})
        wanted.update(names)
        self._place(_HOST_OF[kind])

    def dismiss(self, agent: Agent) -> None:
        kind, name = agent
        self._wanted[kind].discard(name)
        self._unplaced[_HOST_OF[kind]].pop(agent, None)
        for host in self._hosts.values():
            if agent in host.agents:
                self._remove(host, agent)
                self._send_next(host)

    @property
    def is_staffed(self) -> bool:
        return not any(self._unplaced.values()) and not any(
            host.to_start or (host.order and host.order.start) for host in self._hosts.values()
        )

    @property
    def job_capacity(self) -> int | None:
        """How many job agents the hosts that are present have room for. None if that is not known."""
        capacities = [host.capacity for host in self._present("job")]
        return sum(filter(None, capacities)) if capacities and None not in capacities else None

    def missing(self) -> list[str]:
        """The kinds of host of which none is present, a needed one is silent, or all are full."""
        missing = []
        for kind in _HOST_KINDS:
            if not self._present(kind) or any(host.agents and self._is_silent(host) for host in self._of(kind)):
                missing.append(f"{kind} host")
            elif unplaced := len(self._unplaced[kind]):
                missing.append(f"room for {unplaced:,} {kind} agents (raise ulimit -n, or add a {kind} host)")
        return missing

    def on_heartbeat(self, address: str, capacity: int | None) -> None:
        if address not in self._hosts:
            self._issued += 1
            kind: HostKind = "job" if kind_of(address) == "job-host" else "machine"
            self._hosts[address] = _Host(address, kind, (self._manager.epoch, self._issued), self._tick, capacity)
            self._evict_silent()
            self._make_room(kind)
            self._place(kind)
        self._hosts[address].heard, self._hosts[address].capacity = self._tick, capacity

    def on_hosted(self, address: str, hosted: Hosted) -> None:
        host = self._hosts.get(address)
        if host and host.order and (hosted.term, hosted.serial) == (host.term, host.serial):
            choosy = (spec for spec in host.order.start if spec.address in hosted.choosy)
            self.choosy[host.kind].update(spec.name for spec in choosy if (host.kind, spec.name) in host.agents)
            host.order, host.heard = None, self._tick
            self._send_next(host)

    def on_tick(self) -> None:
        self._tick += 1
        self._evict_silent()
        for kind in _HOST_KINDS:
            self._place(kind)
        for host in self._hosts.values():
            if host.order is None:
                self._send_next(host, stops_at=1)
            elif self._tick - host.ordered >= 2 and not self._is_silent(host):
                host.ordered = self._tick
                self._manager.send(host.address, host.order)

    def _of(self, kind: HostKind) -> list[_Host]:
        return [host for host in self._hosts.values() if host.kind == kind]

    def _is_silent(self, host: _Host) -> bool:
        return self._tick - host.heard > PATIENCE

    def _present(self, kind: HostKind) -> list[_Host]:
        return [host for host in self._of(kind) if not self._is_silent(host)]

    def _evict_silent(self) -> None:
        """With no other host to move to, a silent one keeps its agents: it may only be slow."""
        for host in [host for host in self._hosts.values() if self._is_silent(host) and self._present(host.kind)]:
            del self._hosts[host.address]
            if host.agents:
                self._manager.do(Tell(f"A {host.kind} host is silent. Its {len(host.agents)} agents move."))
            for agent in list(host.agents):
                self._unplace(host, agent)

    def _make_room(self, kind: HostKind) -> None:
        """Take from each host what is past its fair share, for a new host."""
        hosts = self._present(kind)
        share = -(-(sum(len(host.agents) for host in hosts) + len(self._unplaced[kind])) // len(hosts))
        for host in hosts:
            for agent in list(host.agents)[share:]:
                self._unplace(host, agent)

    def _unplace(self, host: _Host, agent: Agent) -> None:
        self._remove(host, agent)
        self._unplaced[host.kind][agent] = None
        self.moves += 1

    def _remove(self, host: _Host, agent: Agent) -> None:
        kind, name = agent
        del host.agents[agent]
        address = self.addresses[kind].pop(name)
        self.choosy[kind].discard(name)
        if agent in host.to_start:
            del host.to_start[agent]
        else:
            host.to_stop.append(address)

    def _place(self, host_kind: HostKind) -> None:
        hosts, unplaced = self._present(host_kind), self._unplaced[host_kind]
        for agent in list(unplaced) if hosts else ():
            host = min((host for host in hosts if host.has_room), key=lambda host: len(host.agents), default=None)
            if host is None:
                break
            del unplaced[agent]
            host.agents[agent] = host.to_start[agent] = None
            self._issued += 1
            kind, name = agent
            prefix = RESOURCE_PREFIX if kind == "resource" else kind
            self.addresses[kind][name] = f"{prefix}-{self._manager.epoch:x}-{self._issued}"
        for host in hosts:
            self._send_next(host)

    def _send_next(self, host: _Host, stops_at: int = _BATCH) -> None:
        if host.order or not (host.to_start or len(host.to_stop) >= stops_at or host.serial == 0):
            return
        specs = []
        for agent in list(islice(host.to_start, _BATCH)):
            if spec := self._spec(agent, self.addresses[agent[0]][agent[1]]):
                specs.append(spec)
                del host.to_start[agent]
            else:
                self._remove(host, agent)
                self._wanted[agent[0]].discard(agent[1])
        shop = self._shop() if host.kind == "machine" and host.shop is not self._shop() else None
        host.serial, host.shop = host.serial + 1, shop or host.shop
        host.order = Assign(host.term, host.serial, shop, tuple(specs), tuple(host.to_stop))
        host.to_stop, host.ordered = [], self._tick
        self._manager.send(host.address, host.order)
