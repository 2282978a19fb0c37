"""One seed of the fault simulation: a random live shop, its real roles and journal, and faults of every kind.

python -m tests.support.fault_simulation SEED [COUNT]
"""

import os
import re
import sys
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import compress, count, pairwise
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from unittest.mock import patch

from msgspec import Raw
from msgspec.structs import replace

from flowshop.formats.exact_json import dumps
from flowshop.formats.scenario.event_json import event_to_json
from flowshop.journal.database import Journal, found
from flowshop.protocols.manager.role import ManagerRole
from flowshop.protocols.messages.addresses import MANAGER
from flowshop.protocols.messages.operator import Accepted, Rejected, Submit
from flowshop.protocols.roles.base import Compute
from flowshop.protocols.roles.host import HostRole
from flowshop.protocols.roles.operator import OperatorRole, ScenarioOperatorRole
from flowshop.protocols.roles.strategy import StrategyRole
from flowshop.protocols.state.entries import RunConfig
from flowshop.protocols.state.results import result_of
from flowshop.shop import events as e
from flowshop.shop.checker.stated_schedule import schedule_of
from flowshop.shop.checker.verify import check
from flowshop.shop.dispatch import earliest_start
from flowshop.shop.errors import RunError
from flowshop.shop.model import Job
from flowshop.shop.situation import Options
from flowshop.shop.ticks import NEVER, UNIT, to_ticks
from flowshop.simulation.faults import Faults, FaultyNetwork
from flowshop.simulation.play import play_config
from tests.support.plants import random_plant
from tests.support.policies import Whims

STRATEGIES = ["his", "his", "neh", "fifo", "spt", "mwrf", "edd", "search"]
IN_MEMORY = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
MOST_WAITING = 5
EVENTS_END = 15
"""Seconds after which the only events are those that get the work done."""


class MoodyStrategy(StrategyRole):
    """Some of its plans take seconds, and some fail."""

    def __init__(self, simulation):
        super().__init__()
        self._simulation = simulation

    def do(self, effect):
        simulation, random = self._simulation, self._simulation.random
        if isinstance(effect, Compute) and random.random() < simulation.failing_plans:
            simulation.has_failed_to_plan = True
            effect = replace(effect, work=lambda progress: RunError("The strategy has failed."))
        if isinstance(effect, Compute) and random.random() < simulation.slow_plans:
            later = partial(simulation.network.after, random.uniform(0, 6), simulation.network.call, self, effect.then)
            effect = replace(effect, then=later)
        super().do(effect)


class FaultSimulation:
    def __init__(self, seed, folder, journal_type):
        self.random = random = Random(seed)
        scenario, live_events = self.draw_shop(seed)
        self.config = RunConfig(scenario, random.choice(STRATEGIES), options=Options(iterations=20), plan_limit=3)
        self.is_real = random.random() < 0.35 and scenario.shop.calendar.start is None
        if self.is_real:
            shop = replace(scenario.shop, calendar=replace(scenario.shop.calendar, unit="second"))
            settings = {"origin": 0, "slip": UNIT, "confirm_starts": random.random() < 0.3}
            self.config = replace(self.config, scenario=replace(scenario, shop=shop), **settings)
        self.path, self.journal_type, self.journal = folder / "journal", journal_type, None
        found(self.path, self.config)
        rates = [random.choice([0, most / 5, most]) for most in (0.15, 0.3, 0.05, 0.05, 0.01, 0.15, 0.1)]
        self.slow_plans, self.failing_plans = random.choice([0, 0.2, 0.7]), random.choice([0, 0, 0, 0.3])
        self.has_failed_to_plan = False
        self.network = FaultyNetwork(None, random, Faults(*rates))
        has_policies = random.random() < 0.25
        self.policies = Whims(seed, refusals=False, times=False).policies(scenario) if has_policies else None
        self.lives, self.sent, self.answers = count(), {}, {}
        self.network.add_process("manager", self.start_manager)
        self.network.add_process("strategy", lambda: [MoodyStrategy(self)])
        for kind in ["job", "machine", *random.choices(["job", "machine"], k=random.randint(0, 2))]:
            self.network.add_process(f"hosts {next(self.lives)}", partial(self.start_host, kind))
        self.network.add_process("operator", self.start_operator)
        for event in live_events:
            self.network.after(random.uniform(0, EVENTS_END), self.send, replace(event, at=0))
        if random.random() < 0.1:
            self.network.after(random.uniform(0, EVENTS_END), self.send_burst)
        for _ in range(random.randint(3, 12) if self.is_real else 0):
            self.network.after(random.uniform(0, EVENTS_END), self.report_something)
        self.network.after(EVENTS_END, self.tend_the_floor)

    def draw_shop(self, seed):
        """A plain shop or a whole plant. Some of its events stay in the scenario, and the rest are sent live."""
        plant = random_plant(seed, using=() if self.random.random() < 0.5 else None, max_events=9)
        is_cued = [self.random.random() < 0.3 for _ in plant.events]
        live = [event for event, cued in zip(plant.events, is_cued, strict=True) if not cued]
        return replace(plant, events=tuple(compress(plant.events, is_cued))), live

    def start_manager(self):
        if self.journal:
            self.journal.close()
        self.journal = self.network.history = self.journal_type(self.path)
        epoch = self.journal.take_over(self.network.wall)
        self.manager = ManagerRole(self.config, self.journal.board, self.journal, epoch=epoch, is_live=True)
        return [self.manager, ScenarioOperatorRole(self.config.scenario)]

    def start_host(self, kind):
        return [HostRole(kind, str(next(self.lives)), policies=self.policies)]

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
        content = Submit(Raw(dumps(event_to_json(self.sent[key], self.config.scenario.shop))), "floor")
        self.network.call(self.operator, self.operator.ask, key, content, partial(self.hear, key))

    def hear(self, key, answer):
        if isinstance(answer, Rejected) and answer.retry_after:
            self.network.after(min(3, answer.retry_after), self.ask, key)
        elif isinstance(answer, Accepted | Rejected):
            first = self.answers.setdefault(key, answer)
            assert (type(first), first.text) == (type(answer), answer.text), f"{key} was answered in two ways"

    def send_burst(self):
        """More orders at once than may wait, with a breakdown behind them."""
        shop = self.config.scenario.shop
        for number in range(MOST_WAITING + 3):
            self.send(e.Order((Job(f"Burst {number}", (UNIT // 10,) * len(shop.stages)),)))
        self.send(e.Breakdown(self.random.choice(list(shop.stage_of)), UNIT))

    def report_something(self):
        """As a floor would: out of order, late, twice, or by mistake."""
        random, board = self.random, self.manager.board
        machine = random.choice(list(board.machines.values()))
        when = random.choice([None, None, max(0, board.now - random.randrange(UNIT))])
        here = [id for id, job in board.jobs.items() if job.stage == board.shop.stage_of[machine.name]]
        reports = [e.Done(machine.name, machine.operation.job, when)] * 2 if machine.operation else []
        reports += [e.Start(machine.name, random.choice(here), when)] * 2 if here else []
        reports += [e.Undo(key) for key in random.sample(list(self.sent)[-4:], min(2, len(self.sent)))]
        for report in [random.choice(reports)] * random.choice([1, 1, 2]) if reports else ():
            self.send(report)

    def tend_the_floor(self):
        """Repair what would stay down, and on the real clock say when operations start and end."""
        board = self.manager.board
        for machine in board.machines.values() if not self.unanswered() else ():
            if machine.down_until == NEVER:
                self.send(e.Repair(machine.name))
            elif board.floor.stands_ready(machine):
                self.send(e.Start(machine.name, machine.operation.job))
            elif self.is_real and machine.operation and machine.down_until is None:
                self.send(e.Done(machine.name))
        self.network.after(1, self.tend_the_floor)

    def is_over(self):
        board = self.manager.board
        if self.network.wall <= EVENTS_END or board.causes or board.cued < len(self.config.scenario.events):
            return False
        return (not board.jobs or fits_no_shift(board)) and MANAGER in self.network.roles and not self.unanswered()

    def endure(self):
        """The faults never stop. At the end the manager dies once more, so that the verdict is on the journal."""
        for _ in range(2_000):  # so many restarts outlast a full disk, which keeps the last entry from being written
            self.network.run(self.is_over, seconds=2_000)
            self.network.crash("manager", 0.01)
            self.network.run(lambda: MANAGER in self.network.roles, seconds=1)
            if self.is_over():
                return result_of(self.config, self.journal.board, self.journal.all_facts(), 0)
        raise AssertionError("each time the manager came back, finished work was unfinished again")

    def judge(self, result):
        self.judge_events(result)
        self.judge_schedule(result)

    def judge_events(self, result):
        accepted = {key: answer for key, answer in self.answers.items() if isinstance(answer, Accepted)}
        events = [fact for fact in self.journal.all_facts() if isinstance(fact, e.Event)]
        recorded = {event.id: event for event in events}
        for key, answer in accepted.items():
            assert key in recorded, f"acknowledged, but lost: {self.sent[key]}"
            stamps = {"at": to_ticks(answer.at), "id": key, "sender": "floor", "in_turn": recorded[key].in_turn}
            stamps |= {"job": self.sent[key].job or recorded[key].job} if isinstance(self.sent[key], e.Done) else {}
            assert recorded[key] == replace(self.sent[key], **stamps), f"{key} was recorded as another event"
        skipped = sum("was skipped" in note for note in result.notes)
        expected = len(accepted) + len(self.config.scenario.events) - skipped
        assert len(events) == expected, f"{len(events)} events were applied, not {expected}"
        undone = {event.event for event in events if isinstance(event, e.Undo)}
        assert list(result.reports) == [event for event in events if isinstance(event, e.Report)]
        assert list(result.events) == [it for it in events if not isinstance(it, e.Report) and it.id not in undone]

    def judge_schedule(self, result):
        done = Counter((each.job, each.stage) for each in result.operations)
        assert set(done.values()) <= {1}, "an operation was done twice"
        work = (*result.operations, *result.interrupted)
        by_machine = sorted({(each.machine, each.start, each.end) for each in work})
        overlaps = [(a, b) for a, b in pairwise(by_machine) if a[0] == b[0] and a[1] < b[1] < a[2]]
        assert not overlaps, f"a machine had two jobs: {overlaps}"
        as_recorded = replace(self.config.scenario, events=result.events)
        faults = [it for it in check(as_recorded, schedule_of(result)) if not is_about_a_blocked_job(it, result)]
        assert not faults, faults
        is_exact = not self.is_real and not self.has_failed_to_plan
        if is_exact and all(replan.strategy != "search" for replan in result.replans):
            calm = play_config(RunConfig(as_recorded, self.config.strategy), None, self.policies)
            # With only blocked jobs left, the simulation does not wait for what they can still do.
            end = self.journal.board.now if result.blocked else NEVER
            for ours, theirs in ((result.operations, calm.operations), (result.interrupted, calm.interrupted)):
                assert list(ours) == [each for each in theirs if each.end <= end], "another schedule"


def is_about_a_blocked_job(fault, result):
    """It lacks its later operations. If it never leaves its machine, it seems to wait in the next buffer."""
    waiting = re.search("the buffer of stage .* holds (.*), but has room", fault)
    names = re.split(", | and ", waiting[1]) if waiting else ()
    return any(fault.startswith(f"{job}: its operation at stage") or job in names for job in result.blocked)


def fits_no_shift(board):
    """All jobs that are left are blocked, because new closures leave one of them no window that is long enough."""
    if len(board.blocked) < len(board.jobs) or board.pins:
        return False
    machines = board.machines.values()
    return not any(each.operation or each.down_until is not None for each in machines) and any(
        all(earliest_start(board.shop, state.job, board.machines[name], board.now) == NEVER for name in stage.machines)
        for state in board.jobs.values()
        for stage, time in list(zip(board.shop.stages, state.job.times, strict=True))[state.stage :]
        if time
    )


def endure(seed, journal_type=Journal):
    with (
        TemporaryDirectory(dir=IN_MEMORY) as folder,
        patch("flowshop.protocols.manager.recorder._ENTRIES_A_SNAPSHOT", 9),
        patch("flowshop.protocols.manager.event_inbox.MOST_WAITING", MOST_WAITING),
    ):
        simulation = FaultSimulation(seed, Path(folder), journal_type)
        try:
            simulation.judge(simulation.endure())
        except Exception as error:
            error.add_note(f"To reproduce: .venv/bin/python -m tests.support.fault_simulation {seed}")
            raise
        finally:
            simulation.journal.close()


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
