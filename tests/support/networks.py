"""Runs of the real roles on in-memory networks that are tapped, or that fail."""

from itertools import count
from random import Random

from flowshop.formats.loading import model_of
from flowshop.protocols.manager.role import ManagerRole
from flowshop.protocols.messages.trace import Tracer
from flowshop.protocols.roles.host import HostRole
from flowshop.protocols.roles.operator import ScenarioOperatorRole
from flowshop.protocols.roles.startup import Observer, supporting_roles
from flowshop.protocols.roles.strategy import StrategyRole
from flowshop.protocols.state.blackboard import Blackboard
from flowshop.protocols.state.entries import RunConfig
from flowshop.protocols.state.history import MemoryHistory
from flowshop.protocols.state.replay import apply
from flowshop.protocols.state.results import result_of
from flowshop.simulation.faults import Faults, FaultyNetwork
from flowshop.simulation.network import Network

ROUGH = Faults(loss=0.05, doubling=0.2, straying=0.03, crash_at_write=0.02, crash=0.08, partition=0.03)


class Tapped(Network):
    """`alter(sender, send)` gives what is delivered in place of a message, or None. `lines` are the trace."""

    def __init__(self, scenario, strategy="fifo", alter=None, policies=None, is_live=False, origin=None):
        self.config = RunConfig(model_of(scenario), strategy, origin=origin)
        self.lines, self._alter, tracer = [], alter, Tracer(self.config.scenario.shop)
        observer = Observer(sent=lambda *message: self.lines.append(" ".join(tracer.line(*message).split())))
        super().__init__(MemoryHistory(), observer)
        self.manager = ManagerRole(self.config, Blackboard.founded(self.config), self.history, is_live=is_live)
        for role in (self.manager, *supporting_roles(self.config.scenario, "1", policies=policies)):
            self.start(role)

    def transmit(self, sender, send):
        if delivered := self._alter(sender, send) if self._alter else send:
            super().transmit(sender, delivered)

    def pass_seconds(self, seconds):
        deadline = self.wall + seconds
        self.run(lambda: self.wall >= deadline, seconds + 1)

    def result(self):
        return result_of(self.config, self.manager.board, self.history.all_facts(), self.sent)

    def finish(self):
        self.run(lambda: self.is_finished, seconds=600)
        return self.result()


class _Replayable(MemoryHistory):
    def __init__(self):
        super().__init__()
        self.entries = []

    def write(self, batch):
        super().write(batch)
        self.entries.append(batch.entry)


class RoughShop(FaultyNetwork):
    """Messages are lost, doubled and reordered, and each process crashes now and then."""

    def __init__(self, config, seed, policies=None, is_live=False):
        super().__init__(_Replayable(), Random(seed), ROUGH)
        self.config, self.lives, self._is_live = config, count(1), is_live
        self.add_process("manager", self._start_manager)
        self.add_process("strategy", lambda: [StrategyRole()])
        for number, kind in enumerate(["job", "job", "machine", "machine"]):
            self.add_process(f"host {number}", lambda k=kind: [HostRole(k, str(next(self.lives)), policies=policies)])

    def _start_manager(self):
        board = Blackboard.founded(self.config)
        for entry in self.history.entries:
            apply(board, entry)
        self.manager = ManagerRole(self.config, board, self.history, epoch=next(self.lives), is_live=self._is_live)
        return [self.manager, ScenarioOperatorRole(self.config.scenario)]

    def result(self):
        return result_of(self.config, self.manager.board, self.history.all_facts(), 0)


def play_with_faults(config, seed, policies=None):
    network = RoughShop(config, seed, policies)
    network.run(lambda: network.is_finished, seconds=20_000)
    return network.result()
