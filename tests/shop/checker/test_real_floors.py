"""The checker beside live shops on the real clock, whose floor reports whatever it likes."""

from contextlib import closing
from itertools import count
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import pytest
from msgspec import Raw
from msgspec.structs import replace

from flowshop.formats.exact_json import dumps, loads
from flowshop.formats.results.reading import schedule_from_json
from flowshop.formats.results.result_json import result_to_json
from flowshop.formats.scenario.event_json import event_to_json
from flowshop.formats.scenario.scenario_json import scenario_to_json
from flowshop.protocols.messages.operator import Accepted, Submit
from flowshop.shop import events as e
from flowshop.shop.calendar import Calendar
from flowshop.shop.checker.verify import check
from flowshop.shop.model import Job
from flowshop.shop.ticks import UNIT
from tests.support.fault_simulation import IN_MEMORY
from tests.support.memory_shop import MemoryShop
from tests.support.plants import random_plant

WITH_DATES = ("shifts", "own shifts", "overtime", "zone")


class UnrulyFloor:
    """It starts and ends operations out of turn, reports late, and takes things back. Many reports are refused."""

    def __init__(self, seed, folder):
        self.random, self.ids, self.accepted = Random(seed), count(), []
        drawn = random_plant(seed, without=WITH_DATES)
        self.scenario = replace(drawn, shop=replace(drawn.shop, calendar=Calendar(unit="second")))
        self.shop = MemoryShop(folder, scenario_to_json(self.scenario), confirm_starts=self.random.random() < 0.3)

    def send(self, event):
        id = str(next(self.ids))
        answers = self.shop.post(Submit(Raw(dumps(event_to_json(event, self.scenario.shop)))), id)
        self.shop.network.pass_seconds(self.random.choice([0.01, 0.7]))
        self.accepted += [id] * any(isinstance(each, Accepted) for each in answers)

    def act(self):
        random, board = self.random, self.shop.board
        machine, job = random.choice(list(board.machines)), random.choice(list(board.jobs) or ["J1"])
        when = random.choice([None, max(0, board.now - random.randint(1, 3) * UNIT // 2)])
        stage, earlier = random.choice(board.shop.stages).name, random.choice(self.accepted[-5:] or ["none"])
        reports = [e.Start(machine, job, when), e.Done(machine, None, when)] * 4 + [e.Undo(earlier)] * 2
        rare = [
            e.Breakdown(machine, UNIT),
            e.Rework(job, stage),
            e.Scrap(job),
            e.Cancel(job),
            e.Remaining(machine, UNIT),
            e.Rework(random.choice(self.scenario.jobs).id, stage) if self.scenario.jobs else e.Expedite(job),
            e.Order((self.some_job(),)),
            e.Sync((*self.scenario.jobs[1:], self.some_job()), cancel_missing=random.random() < 0.3),
        ]
        self.send(random.choice([*reports, *random.sample(rare, 3)]))

    def some_job(self):
        """There are few ids, so that orders and syncs meet jobs that the shop has had."""
        times = tuple(self.random.randrange(3) * UNIT for _ in self.scenario.shop.stages)
        return Job(f"Extra {self.random.randrange(3)}", times)

    def finish(self):
        for _ in range(100):
            board = self.shop.board
            if not board.jobs and board.cued == len(self.scenario.events):
                return
            for machine in list(board.machines.values()):
                if board.floor.stands_ready(machine):
                    self.send(e.Start(machine.name, machine.operation.job))
                elif machine.down_until is not None or machine.operation:
                    self.send(e.Done(machine.name) if machine.down_until is None else e.Repair(machine.name))
            self.shop.network.pass_seconds(1)

    def faults(self):
        status = result_to_json(self.shop.result()) | {"idle": not self.shop.board.jobs}
        return check(self.scenario, schedule_from_json(loads(dumps(status), "status"), self.scenario.shop, "status"))


def judge(seed):
    """Returns the number of events that were undone."""
    with TemporaryDirectory(dir=IN_MEMORY) as folder, closing((floor := UnrulyFloor(seed, Path(folder))).shop):
        for _ in range(40):
            floor.act()
        assert floor.faults() == []
        floor.finish()
        assert floor.faults() == []
        return len(floor.shop.facts(e.Undo))


@pytest.mark.parametrize("first", [0, *(pytest.param(each, marks=pytest.mark.soak) for each in range(25, 2000, 25))])
def test_a_real_shop_passes_in_mid_production_and_at_its_end(first):
    assert sum(map(judge, range(first, first + 25))) > 25


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(45, id="a stand-in that lacks a resource is not planned for ever"),
        pytest.param(69, id="a sync may or may not have finished a job"),
        pytest.param(237, id="the bound leaves out work that was taken back"),
        pytest.param(851, id="a second undo after one that broke off a changeover"),
        pytest.param(1141, id="a job joins work in progress from time 0"),
        pytest.param(1152, id="a job leaves a batch whose start was corrected"),
        pytest.param(1240, id="a start corrected twice, and the work done again"),
        pytest.param(3051, id="an undo makes a changeover needless"),
        pytest.param(5407, id="operations that take no time"),
        pytest.param(5937, id="work ends in the instant in which other work was lost"),
    ],
)
def test_seeds_that_reach_rare_corners(seed):
    assert judge(seed)
