"""A user's own machine agent beside the real manager, in memory."""

import pytest
from msgspec import Raw
from msgspec.structs import replace

from flowshop.formats.loading import model_of
from flowshop.protocols.messages.addresses import MANAGER
from flowshop.protocols.messages.operator import Submit
from flowshop.protocols.roles.own_machine import OwnMachineRole
from flowshop.protocols.state.entries import RunConfig
from flowshop.shop.events import Done
from flowshop.shop.schedule import JobOutcome
from tests.protocols.test_policies import RefusesJ1
from tests.support.networks import RoughShop, Tapped
from tests.support.scenarios import shop

LATER = [{"id": f"J{n}", "times": [50], "release": 5} for n in (1, 2, 3)]


class Press:
    """It notes what its role tells it."""

    def __init__(self, network, name="A-1", life="1", policy=None):
        self.heard, self._network = [], network
        self.role = OwnMachineRole(name, life, self, policy)
        network.start(self.role)

    def joined(self, shop, machine):
        self.heard.append("joined")

    def turned_away(self, text):
        self.heard.append(text)

    def operation(self, operation, is_new):
        self.heard.append(f"{'new' if is_new else 'running'} {operation.job}")

    def withdrawn(self, operation):
        self.heard.append(f"withdrawn {operation.job}")

    def report(self, method, *arguments):
        answers = []
        self._network.call(self.role, method, *arguments, answers.append)
        self._network.pass_seconds(1)
        return answers

    def die(self):
        del self._network.roles[self.role.address]


def real_shop(machines=1):
    return Tapped({**shop([machines]), "jobs": LATER, "unit": "second"}, is_live=True, origin=0)


def running(network):
    return {name: each.operation.job for name, each in network.manager.board.machines.items() if each.operation}


def test_it_takes_work_and_reports_ends_and_faults():
    network = real_shop()
    press = Press(network)
    network.pass_seconds(6)
    assert press.report(press.role.finished) == [None]
    assert press.report(press.role.broke, None) == [None]
    assert running(network) == {}
    assert press.report(press.role.repaired) == [None]
    assert press.heard == ["joined", "new J1", "new J2", "new J2"]
    result = network.result()
    assert [[each.job for each in done] for done in (result.operations, result.interrupted)] == [["J1"], ["J2"]]
    assert {event.sender for event in (*result.events, *result.reports)} == {"agent of A-1"}


def test_while_it_is_away_its_machine_gets_no_work_and_the_rest_goes_on():
    network = real_shop(2)
    press = Press(network)
    network.pass_seconds(1)
    press.die()
    network.pass_seconds(6)
    assert running(network) == {"A-2": "J1"}
    assert network.manager.live(network.wall).missing == ("agent of A-1",)
    again = Press(network, life="2")
    network.pass_seconds(1)
    assert again.heard == ["joined", "new J2"]
    assert network.manager.live(network.wall).missing == ()


def test_an_end_that_it_reported_as_it_died_counts_once():
    network = real_shop()
    press = Press(network)
    network.pass_seconds(6)
    network.call(press.role, press.role.finished, print)
    press.die()
    again = Press(network, life="2")
    network.pass_seconds(2)
    assert [(type(each), each.job) for each in network.result().reports] == [(Done, "J1")]
    assert running(network) == {"A-1": "J2"}
    assert again.heard[-1] == "new J2"


def test_after_a_restart_it_finds_its_operation_still_running():
    network = real_shop()
    press = Press(network)
    network.pass_seconds(6)
    press.die()
    again = Press(network, life="2")
    network.pass_seconds(1)
    assert again.heard == ["joined", "running J1"]


def test_its_policy_counts_although_the_plan_was_made_before_it_came():
    network = real_shop()
    network.pass_seconds(1)
    Press(network, policy=RefusesJ1())
    network.pass_seconds(5)
    assert running(network) == {"A-1": "J2"}


def test_it_confirms_its_own_starts_where_the_shop_asks_for_that():
    network = real_shop()
    network.manager.board.floor = replace(network.manager.board.floor, confirm_starts=True)
    press = Press(network)
    network.pass_seconds(6)
    assert press.report(press.role.finished) == [None]
    assert press.heard == ["joined", "new J1", "new J2"]
    assert [each.type for each in network.result().reports] == ["start", "done", "start"]


def test_a_machine_that_is_handed_back_gets_a_stock_agent_again():
    network = real_shop()
    press = Press(network)
    network.pass_seconds(1)
    network.call(press.role, press.role.leave, True)
    network.pass_seconds(5)
    assert (running(network), press.heard) == ({"A-1": "J1"}, ["joined"])


def test_it_cannot_speak_for_another_machine():
    network = real_shop(2)
    press = Press(network)
    network.pass_seconds(6)
    network.call(press.role, press.role.send, MANAGER, Submit(Raw(b'{"type":"done","machine":"A-2"}')))
    network.pass_seconds(1)
    assert network.result().operations == ()
    assert any("may report only on A-1" in line for line in network.lines)


def test_it_is_turned_away_from_an_unknown_machine_and_from_a_paced_shop():
    real, paced = real_shop(), Tapped(shop([1]), is_live=True)
    presses = Press(real, "B-7"), Press(paced)
    for network in (real, paced):
        network.pass_seconds(0.4)
    assert presses[0].heard[0] == "The shop has no machine of that name. It has: A-1."
    assert presses[1].heard[0] == "An agent of your own needs a shop that runs with --real."


class Worker:
    """It takes two seconds for any operation. `begun` outlives it, as a real machine's work would."""

    def __init__(self, network, name, begun):
        self._network, self._begun = network, begun
        self.role = OwnMachineRole(name, str(next(network.lives)), self)

    def operation(self, operation, is_new):
        self._begun.add((operation.job, operation.machine))
        self._network.after(2, self._network.call, self.role, self.role.finished, lambda refusal: None)

    def joined(self, *_):
        pass

    withdrawn = turned_away = joined


@pytest.mark.parametrize("seed", range(15))
def test_whatever_fails_each_operation_is_done_once_on_the_machine_that_was_told_of_it(seed):
    jobs = {f"J{n}": [2, 2] for n in range(5)}
    config, begun = RunConfig(model_of(shop([2, 1], jobs, unit="second")), "spt", origin=0), set()
    network = RoughShop(config, seed, is_live=True)
    for name in config.scenario.shop.stage_of:
        network.add_process(name, lambda name=name: [Worker(network, name, begun).role])
    network.run(lambda: sum(isinstance(each, JobOutcome) for each in network.history.all_facts()) == 5, seconds=5000)
    done = [(each.job, each.machine) for each in network.result().operations]
    assert (len(done), set(done)) == (10, begun)
