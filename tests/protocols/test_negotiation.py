"""What the agents say to each other, and that the schedule depends on it."""

import pytest
from msgspec.structs import replace

from flowshop.protocols.manager.negotiations.explanations import job_view, machine_view
from flowshop.protocols.messages.negotiation import Accept, Deny, Grant, Request
from flowshop.protocols.messages.planning import Priority
from flowshop.shop.ticks import UNIT
from tests.support.networks import Tapped
from tests.support.scenarios import breakdown, shop

THREE = {"J1": [4], "J2": [3], "J3": [2]}


def altering(kind, change):
    """`change` gives the new content for each message of this kind."""

    def alter(sender, send):
        if not isinstance(send.message.content, kind):
            return send
        return replace(send, message=replace(send.message, content=change(send.message.content)))

    return alter


def spans(result):
    return [(each.job, each.start // UNIT, each.end // UNIT) for each in result.operations]


def test_a_priority_that_is_altered_in_flight_changes_that_jobs_place():
    alter = altering(Priority, lambda update: replace(update, ranks=(-1,)) if update.ranks == (2,) else update)
    assert spans(Tapped(shop([1], THREE), alter=alter).finish()) == [("J3", 0, 2), ("J1", 2, 6), ("J2", 6, 9)]


def test_a_machine_goes_by_the_priority_in_the_request():
    alter = altering(Request, lambda request: replace(request, priority=-request.priority))
    assert spans(Tapped(shop([1], THREE), alter=alter).finish())[0] == ("J3", 0, 2)


def test_a_broadcast_that_is_lost_is_made_good_from_the_blackboard():
    def lose(sender, send):
        return None if sender.address == "strategy" and isinstance(send.message.content, Priority) else send

    assert spans(Tapped(shop([1], THREE), "spt", lose).finish()) == [("J3", 0, 2), ("J2", 2, 5), ("J1", 5, 9)]


def test_jobs_released_together_compete_for_a_lone_machine():
    network = Tapped(shop([1], THREE), "spt")
    network.finish()
    assert {
        "0 J1 -> A-1 request for A, priority 2",
        "0 J3 -> A-1 request for A, priority 0",
        "0 A-1 -> J3 accept (agree) J3 on A-1, 0 to 2",
        "0 A-1 -> J1 reject (refuse) it prefers J3",
        "0 A-1 -> J2 reject (refuse) it prefers J3",
        "2 A-1 -> J3 inform A finished",
        "2 A-1 -> manager report (inform) J3 finished",
        "2 A-1 -> J2 cfp at A, idle: A-1",
    } <= set(network.lines)
    request, reject = job_view(network.manager.negotiations, network.history, "J1").recent[:2]
    assert (request.kind, request.priority, reject.kind, reject.preferred) == ("request", 2, "reject", "J3")


def test_a_machine_that_breaks_tells_its_job_and_the_manager():
    network = Tapped(shop([1], {"J1": [4]}, [{"at": 1, **breakdown("A-1", 2)}]))
    network.finish()
    told = {"1 A-1 -> J1 failure lost: J1 on A-1, 0 to 4", "1 A-1 -> manager report (inform) J1 lost"}
    assert told <= set(network.lines)


def test_an_agreement_that_breaks_the_shops_rules_is_not_recorded():
    def into_the_closure(accept):
        operation = accept.operation
        return replace(accept, operation=replace(operation, end=8 * UNIT)) if operation.start == 0 else accept

    scenario = shop([1], {"J1": [4]}, closed=[{"from": 5, "to": 10}])
    assert spans(Tapped(scenario, alter=altering(Accept, into_the_closure)).finish()) == [("J1", 10, 14)]


SHARED = {
    "stages": [{"name": "Press", "machines": 2, "needs": ["Setter"]}],
    "resources": [{"name": "Setter"}],
    "jobs": [{"id": "J1", "times": [40]}, {"id": "J2", "times": [3]}],
}


def test_a_resource_grants_the_higher_priority_and_refuses_the_other():
    network = Tapped(SHARED)
    assert spans(network.finish()) == [("J1", 0, 40), ("J2", 40, 43)]
    assert {
        "0 Setter -> Press-1 grant (agree)",
        "0 Setter -> Press-2 deny (refuse) at Press-1 until 40",
        "0 Press-2 -> J2 reject (refuse) it lacks the Setter",
    } <= set(network.lines)


def test_nothing_starts_that_its_resource_refuses():
    assert spans(Tapped(SHARED, alter=altering(Grant, lambda grant: Deny(grant.step, ()))).finish()) == []


def two_stages(jobs, **rules):
    return {**shop([1, 1], jobs), "stages": [{"name": "A", "machines": 1}, {"name": "B", "machines": 1, **rules}]}


@pytest.mark.parametrize(
    ("scenario", "why"),
    [
        (SHARED, "It waits for the Setter, who is at Press-1 until 40."),
        (
            two_stages({"J1": [1, 40], "J2": [1, 1]}, buffer=0),
            "It holds A-1, because there is no place for it before B",
        ),
        (
            shop([2], {"J1": [40], "J2": [1]}, pins={"A-1": ["J1", "J2"]}),
            "It is pinned to A-1. It is next. A-1 works on",
        ),
    ],
)
def test_a_waiting_job_says_why(scenario, why):
    network = Tapped(scenario, is_live=True)
    network.pass_seconds(5)
    assert why in job_view(network.manager.negotiations, network.history, "J2").why


def test_a_held_machine_says_so():
    network = Tapped(two_stages({"J1": [1, 40], "J2": [1, 1]}, buffer=0), is_live=True)
    network.pass_seconds(5)
    view = machine_view(network.manager.negotiations, "A-1")
    assert (view.state, view.why) == ("held", "A-1 is held by J2, for lack of a place at the next stage.")
    assert [role.state for role in network.roles.values() if role.title == "agent of machine A-1"] == ["held"]
