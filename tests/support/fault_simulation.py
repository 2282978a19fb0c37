"""One seed of the fault simulation: a random live shop, its real roles and journal, and faults of every kind.

python -m tests.support.fault_simulation SEED [COUNT]
"""

import os
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count, pairwise
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from unittest.mock import patch

from msgspec import Raw
from msgspec.structs import replace

from flowshop.formats.exact_json import dumps
from flowshop.formats.scenario.scenario_json import event_to_json
from flowshop.journal.database import Journal, found
from flowshop.protocols.manager.role import ManagerRole
from flowshop.protocols.messages.addresses import MANAGER
from flowshop.protocols.messages.operator import Accepted, Rejected, Submit
from flowshop.protocols.roles.host import HostRole
from flowshop.protocols.roles.operator import OperatorRole, ScenarioOperatorRole
from flowshop.protocols.roles.strategy import StrategyRole
from flowshop.protocols.state.entries import RunConfig
from flowshop.protocols.state.results import result_of
from flowshop.shop.checker.stated_schedule import schedule_of
from flowshop.shop.checker.verify import check
from flowshop.shop.events import Done, Repair
from flowshop.shop.situation import Options
from flowshop.shop.ticks import NEVER, to_ticks
from flowshop.simulation.faults import Faults, FaultyNetwork
from flowshop.simulation.play import play
from tests.support.shops import Maker

STRATEGIES = ["his", "his", "neh", "fifo", "spt", "mwrf", "edd", "search"]
KINDS = ["breakdown", "breakdown", "order", "order", "failure", "repair", "cancel", "expedite", "update", "strategy"]
IN_MEMORY = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None


class FaultSimulation:
    def __init__(self, seed, folder, journal_type):
        self.random = random = Random(seed)
        maker = Maker(random, random.randint(1, 3), constraints=random.random() < 0.5)
        scenario = maker.scenario(random.randint(0, 7), random.randint(0, 3), all_events=True, blocking=False)
        self.is_real = random.random() < 0.15 and scenario.shop.calendar.start is None
        if self.is_real:
            scenario = replace(scenario, shop=replace(scenario.shop, calendar=replace(maker.calendar(), unit="second")))
        self.config = RunConfig(
            scenario, random.choice(STRATEGIES), options=Options(iterations=20), origin=0 if self.is_real else None
        )
        self.path, self.journal_type, self.journal = folder / "journal", journal_type, None
        found(self.path, self.config)
        rates = [random.choice([0, most / 5, most]) for most in (0.15, 0.3, 0.05, 0.05, 0.01, 0.15, 0.1)]
        self.network = FaultyNetwork(None, random, Faults(*rates))
        self.lives, self.sent, self.answers = count(), {}, {}
        self.network.add_process("manager", self.start_manager)
        self.network.add_process("strategy", lambda: [StrategyRole()])
        for kind in ["job", "machine", *random.choices(["job", "machine"], k=random.randint(0, 2))]:
            self.network.add_process(f"hosts {next(self.lives)}", partial(self.start_host, kind))
        self.network.add_process("operator", self.start_operator)
        events = [event for _ in range(random.randint(1, 5)) for event in maker.events(random.choice(KINDS), False)]
        for event in events:
            self.network.after(random.uniform(0, 15), self.send, replace(event, at=0))
        self.network.after(15, self.tend_the_floor)

    def start_manager(self):
        if self.journal:
            self.journal.close()
        self.journal = self.network.history = self.journal_type(self.path)
        epoch = self.journal.take_over(self.network.wall)
        self.manager = ManagerRole(self.config, self.journal.board, self.journal, epoch=epoch, is_live=True)
        return [self.manager, ScenarioOperatorRole(self.config.scenario)]

    def start_host(self, kind):
        return [HostRole(kind, str(next(self.lives)))]

    def start_operator(self):
        """Like a person who does not know the outcome, it sends again with the same id."""
        self.operator = OperatorRole(str(next(self.lives)))
        for key in self.unanswered():
            self.network.after(0.01, self.ask, key)
        return [self.operator]

    def unanswered(self):
        return [key for key in self.sent if key not in self.answers]

    def send(self, event):
        key = f"key {len(self.sent)}"
        self.sent[key] = event
        self.ask(key)

    def ask(self, key):
        content = Submit(Raw(dumps(event_to_json(self.sent[key], self.config.scenario.shop))))
        self.network.call(self.operator, self.operator.ask, key, content, partial(self.hear, key))

    def hear(self, key, answer):
        if isinstance(answer, Rejected) and answer.text.endswith("The event is refused."):  # the disk was full
            self.network.after(3, self.ask, key)
        elif isinstance(answer, Accepted | Rejected):
            first = self.answers.setdefault(key, answer)
            assert (type(first), first.text) == (type(answer), answer.text), f"{key} was answered in two ways"

    def tend_the_floor(self):
        """Repair what would stay down, and on the real clock say when operations end."""
        for machine in self.manager.board.machines.values() if not self.unanswered() else ():
            if machine.down_until == NEVER:
                self.send(Repair(machine.name))
            elif self.is_real and machine.operation and machine.down_until is None:
                self.send(Done(machine.name))
        self.network.after(2, self.tend_the_floor)

    def is_over(self):
        board = self.manager.board
        is_idle = not board.jobs and not board.causes and board.cued == len(self.config.scenario.events)
        return self.network.wall > 15 and is_idle and MANAGER in self.network.roles and not self.unanswered()

    def endure(self):
        """The faults never stop. At the end the manager dies once more, so that the verdict is on the journal."""
        for _ in range(100):
            self.network.run(self.is_over, seconds=2_000)
            self.network.crash("manager", 0.01)
            self.network.run(lambda: MANAGER in self.network.roles, seconds=1)
            if self.is_over():
                return result_of(self.config, self.journal.board, self.journal.all_facts(), 0)
        raise AssertionError("each time the manager came back, finished work was unfinished again")

    def judge(self, result):
        scenario = self.config.scenario
        accepted = Counter(
            repr(replace(self.sent[key], at=to_ticks(answer.at)))
            for key, answer in self.answers.items()
            if isinstance(answer, Accepted) and not isinstance(self.sent[key], Done)
        )
        recorded = Counter(repr(replace(each, id=None, sender=None, in_turn=False)) for each in result.events)
        assert not accepted - recorded, f"acknowledged, but lost: {accepted - recorded}"
        expected = accepted.total() + len(scenario.events) - len(result.notes)
        assert recorded.total() == expected, f"{recorded.total()} events were applied, not {expected}"
        done = Counter((each.job, each.stage) for each in result.operations)
        assert set(done.values()) <= {1}, "an operation was done twice"
        by_machine = sorted((each.machine, each.start, each.end) for each in (*result.operations, *result.interrupted))
        assert all(a[0] != b[0] or a[2] <= b[1] for a, b in pairwise(by_machine)), "a machine had two jobs"
        if self.is_real:
            return
        as_recorded = replace(scenario, events=result.events)
        faults = check(as_recorded, schedule_of(result))
        assert not faults, faults
        if all(replan.strategy != "search" for replan in result.replans):
            calm = play(as_recorded, self.config.strategy)
            assert (result.operations, result.interrupted) == (calm.operations, calm.interrupted), "another schedule"


def endure(seed, journal_type=Journal):
    with (
        TemporaryDirectory(dir=IN_MEMORY) as folder,
        patch("flowshop.protocols.manager.recorder._ENTRIES_A_SNAPSHOT", 9),
    ):
        ordeal = FaultSimulation(seed, Path(folder), journal_type)
        try:
            ordeal.judge(ordeal.endure())
        except Exception as error:
            error.add_note(f"To reproduce: .venv/bin/python -m tests.support.fault_simulation {seed}")
            raise
        finally:
            ordeal.journal.close()


def passes(seed):
    try:
        endure(seed)
    except Exception:
        traceback.print_exc()
        return False
    return True


if __name__ == "__main__":
    first, seeds = int(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 1
    with ProcessPoolExecutor() as pool:
        failed = seeds - sum(pool.map(passes, range(first, first + seeds), chunksize=25))
    if failed:
        sys.exit(f"{failed:,} of {seeds:,} seeds from {first} failed.")
    print(f"{seeds:,} seeds from {first} passed.")
