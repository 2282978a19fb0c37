"""The checker beside live shops on the real clock, whose floor reports whatever it likes."""

from itertools import count
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import Raw
from msgspec.structs import replace

from flowshop.formats.exact_json import dumps, loads
from flowshop.formats.results.reading import schedule_from_json
from flowshop.formats.results.result_json import result_to_json
from flowshop.formats.scenario.event_json import event_to_json
from flowshop.formats.scenario.scenario_json import scenario_to_json
from flowshop.protocols.messages.operator import Submit
from flowshop.protocols.roles.operator import OperatorRole
from flowshop.shop import events as e
from flowshop.shop.calendar import Calendar
from flowshop.shop.checker.verify import check
from flowshop.shop.ticks import UNIT
from tests.support.networks import Tapped
from tests.support.plants import random_plant

WITH_DATES = ("shifts", "own shifts", "overtime", "zone")


class UnrulyFloor:
    """It starts and ends operations out of turn, reports late, and takes things back. Many reports are refused."""

    def __init__(self, seed):
        self.random, self.ids = Random(seed), count()
        drawn = random_plant(seed, without=WITH_DATES)
        self.scenario = replace(drawn, shop=replace(drawn.shop, calendar=Calendar(unit="second")))
        self.network, self.operator = (
            Tapped(scenario_to_json(self.scenario), is_live=True, origin=0),
            OperatorRole("floor"),
        )
        self.network.start(self.operator)

    def send(self, event):
        content = Submit(Raw(dumps(event_to_json(event, self.scenario.shop))))
        self.network.call(self.operator, self.operator.ask, str(next(self.ids)), content, lambda answer: None)
        self.network.pass_seconds(self.random.choice([0.01, 0.7]))

    def act(self):
        random, board = self.random, self.network.manager.board
        machine, job = random.choice(list(board.machines)), random.choice(list(board.jobs) or ["J1"])
        when = random.choice([None, max(0, board.now - random.randint(1, 3) * UNIT // 2)])
        stage, earlier = random.choice(board.shop.stages).name, str(max(0, next(self.ids) - random.choice([1, 1, 3])))
        reports = [e.Start(machine, job, when), e.Done(machine, None, when)] * 4 + [e.Undo(earlier)] * 2
        rare = [
            e.Breakdown(machine, UNIT),
            e.Rework(job, stage),
            e.Scrap(job),
            e.Cancel(job),
            e.Remaining(machine, UNIT),
        ]
        self.send(random.choice([*reports, random.choice(rare)]))

    def finish(self):
        for _ in range(100):
            board = self.network.manager.board
            if not board.jobs and board.cued == len(self.scenario.events):
                return
            for machine in list(board.machines.values()):
                if machine.down_until is not None or machine.operation:
                    self.send(e.Done(machine.name) if machine.down_until is None else e.Repair(machine.name))
            self.network.pass_seconds(1)

    def faults(self):
        status = result_to_json(self.network.result()) | {"idle": not self.network.manager.board.jobs}
        return check(self.scenario, schedule_from_json(loads(dumps(status), "status"), self.scenario.shop, "status"))


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_a_real_shop_passes_in_mid_production_and_at_its_end(seed):
    floor = UnrulyFloor(seed)
    for _ in range(30):
        floor.act()
    assert floor.faults() == []
    floor.finish()
    assert floor.faults() == []
