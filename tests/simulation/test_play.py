"""The real roles on the in-memory network, against worked cases, hand calculations and the plain reading."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from flowshop import api
from flowshop.protocols.manager.role import ManagerRole
from flowshop.protocols.roles.startup import supporting_roles
from flowshop.protocols.state.blackboard import Blackboard
from flowshop.protocols.state.entries import RunConfig
from flowshop.protocols.state.history import MemoryHistory
from flowshop.protocols.state.results import result_of
from flowshop.shop.events import Order
from flowshop.shop.situation import Options
from flowshop.simulation.faults import Faults, FaultyNetwork
from flowshop.simulation.play import play
from tests.support import DATA, needs_data, reference
from tests.support.scenarios import CASE_NAMES, bars, breakdown, case, faults, order, shop
from tests.support.shops import scenarios

EXACT = st.sampled_from(["his", "neh", "fifo", "spt", "lpt", "lwrf", "mwrf", "ltwf", "mtwf", "edd"])
BRIEF = Options(iterations=50)


@pytest.mark.parametrize("name", CASE_NAMES)
def test_a_worked_case_gets_its_one_right_schedule(name):
    path, expected = case(name)
    result = api.plan(path, expected["strategy"], initial_strategy=expected.get("initial_strategy")).to_dict()
    for key in ("makespan", "operations", "interrupted"):
        assert result[key] == expected[key]


@settings(max_examples=400)
@given(st.booleans().flatmap(lambda rich: scenarios(constraints=rich, all_events=rich, blocking=rich)), EXACT, EXACT)
def test_the_agents_do_what_the_plain_reading_does(scenario, strategy, initial):
    result, expected = play(scenario, strategy, initial), reference.simulate(scenario, strategy, initial)
    for ours, theirs in ((result.operations, expected.operations), (result.interrupted, expected.interrupted)):
        assert reference.in_order(scenario.shop, ours) == reference.in_order(scenario.shop, theirs)
    assert set(result.blocked) == set(expected.blocked)


@settings(max_examples=300)
@given(
    st.booleans().flatmap(lambda rich: scenarios(constraints=rich, all_events=True)),
    st.one_of(st.just("search"), EXACT),
    st.sampled_from([0, 3_000_000]),
)
def test_every_schedule_is_feasible_and_ends_as_last_planned(scenario, strategy, freeze):
    result = play(scenario, strategy, options=replace(BRIEF, freeze=freeze))
    assert faults(scenario, result) == []
    assert result.lower_bound <= result.makespan == result.replans[-1].planned_makespan
    assert set(result.replans[-1].operations) <= set(result.operations)


@settings(max_examples=80)
@given(scenarios(constraints=True, all_events=True), st.one_of(st.just("search"), EXACT), st.integers(0, 999))
def test_delayed_reordered_and_doubled_messages_change_no_schedule(scenario, strategy, seed):
    config, history = RunConfig(scenario, strategy, options=BRIEF), MemoryHistory()
    network = FaultyNetwork(history, Random(seed), Faults(doubling=0.3, straying=0.05))
    manager = ManagerRole(config, Blackboard.founded(config), history)
    network.add_process("all", lambda: [manager, *supporting_roles(scenario, "1")])
    network.run(lambda: network.is_finished, seconds=10_000)
    result, calm = result_of(config, manager.board, history.all_facts(), 0), play(scenario, strategy, options=BRIEF)
    assert (result.operations, result.interrupted) == (calm.operations, calm.interrupted)


@settings(max_examples=80)
@given(scenarios().filter(lambda each: any(isinstance(event, Order) for event in each.events)), EXACT)
def test_an_order_changes_nothing_before_it_arrives(scenario, strategy):
    last = max((event for event in scenario.events if isinstance(event, Order)), key=lambda event: event.at)
    without = replace(scenario, events=tuple(event for event in scenario.events if event is not last))

    def starts(result):
        return {
            (it.job, it.machine, it.start) for it in (*result.operations, *result.interrupted) if it.start < last.at
        }

    assert starts(play(scenario, strategy)) == starts(play(without, strategy))


def test_a_lost_operation_is_done_again_in_full_on_another_machine():
    result = api.plan(shop([2], {"J": [10]}, [{"at": 4, **breakdown("A-1", 20)}]))
    assert bars(result.interrupted) == [("J", "A-1", 0, 4)]
    assert bars(result.operations) == [("J", "A-2", 4, 14)]
    assert [(each.causes, each.planned_makespan, each.moved) for each in result.replans] == [
        (("start",), 10, 0),
        (("breakdown",), 14, 1),
    ]


def test_events_on_one_instant_lead_to_one_plan():
    result = api.plan(shop([1], {"J": [5]}, [{"at": 2, **order(R=[1])}, {"at": 2, **breakdown("A-1", 1)}]))
    assert [(each.at, each.causes) for each in result.replans] == [(0, ("start",)), (2, ("breakdown", "order"))]


def test_an_event_that_makes_no_sense_is_skipped_with_a_note_and_no_plan():
    result = api.plan(shop([1], {"J": [5]}, [{"at": 2, "type": "repair", "machine": "A-1"}]))
    assert result.notes == ("An event at 2 was skipped: A-1 is not down.",)
    assert len(result.replans) == 1


def test_more_jobs_than_negotiate_at_once_get_the_machines_in_priority_order():
    result = api.plan(shop([9], {f"J{n}": [n] for n in range(1, 11)}), "lpt")
    assert bars(result.operations) == [(f"J{11 - n}", f"A-{n}", 0, 11 - n) for n in range(1, 10)] + [
        ("J1", "A-9", 2, 3)
    ]


def test_a_machine_waits_for_a_better_job_that_is_rejected_elsewhere():
    """J3 asks for A-2 at once, but J2 outranks it, and comes to A-2 only after J1 has taken A-1."""
    jobs = {"J1": [{"A-1": 1}], "J2": [{"A-1": 1, "A-2": 5}], "J3": [{"A-2": 1, "A-3": 9}]}
    result = api.plan(shop([3], jobs), "fifo")
    assert bars(result.operations) == [("J1", "A-1", 0, 1), ("J2", "A-2", 0, 5), ("J3", "A-3", 0, 9)]


@needs_data
def test_every_public_instance_is_read_and_planned():
    files = sorted(path for path in DATA.glob("*/*.txt"))
    assert files
    for file in files:
        scenario = api.load(file)
        if len(scenario.to_dict()["jobs"]) <= 20:
            assert api.check(scenario, api.plan(scenario)) == []
