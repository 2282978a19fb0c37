"""Each decision of an agent changes the schedule as it should. The expected schedules are worked by hand."""

import json
import re
from importlib.metadata import EntryPoint
from unittest.mock import patch

import pytest

from flowshop import api
from flowshop.protocols.roles.policies.lookup import Policies
from flowshop.shop.situation import Plan, Priorities
from flowshop.shop.ticks import UNIT
from tests.support.commands import in_process, write_json
from tests.support.networks import Tapped
from tests.support.scenarios import bars, order, shop


class SameFamilyFirst(api.MachinePolicy):
    def rank(self, machine, request):
        return (request.job.family != machine.family, request.priority)


class RefusesJ1(api.MachinePolicy):
    def rank(self, machine, request):
        return None if request.job.id == "J1" else request.priority


class HalfAsFast(api.MachinePolicy):
    def time(self, machine, request):
        return 2 * request.time


class Urgent(api.JobPolicy):
    def priority(self, job, stage, given):
        return given - 1000


class AvoidsA1(api.JobPolicy):
    def rank(self, job, offer):
        return None if offer.machine == "A-1" else offer.end


class Likes(api.MachinePolicy, api.JobPolicy):
    """The job, or the machine, that it is made with."""

    def __init__(self, favourite):
        self.favourite = favourite

    def rank(self, _, other):
        return (other.machine if isinstance(other, api.OfferView) else other.job.id) != self.favourite


THREE = {"J1": [4], "J2": [3], "J3": [2]}


def planned(scenario, strategy="fifo", machines=None, jobs=None, **more):
    return api.plan(scenario, strategy, machine_policies=machines, job_policies=jobs, **more)


@pytest.mark.parametrize("work_through", [api.plan, api.run])
def test_a_machine_that_prefers_its_family_saves_a_changeover(work_through):
    jobs = [{"id": f"J{n}", "times": [2], "family": family} for n, family in enumerate(["red", "blue", "red"], 1)]
    scenario = {"stages": [{"name": "A", "machines": 1, "changeover": 5}], "jobs": jobs}
    result = work_through(scenario, "fifo", machine_policies={"A-1": SameFamilyFirst()})
    assert bars(result.operations) == [("J1", "A-1", 0, 2), ("J3", "A-1", 2, 4), ("J2", "A-1", 4, 11)]


def test_a_job_that_a_machine_refuses_goes_to_another():
    result = planned(shop([2], THREE), machines={"A-1": RefusesJ1()})
    assert bars(result.operations) == [("J2", "A-1", 0, 3), ("J1", "A-2", 0, 4), ("J3", "A-1", 3, 5)]


def test_a_slower_machine_takes_its_own_time_and_later_plans_allow_for_it():
    result = planned(shop([1], {"J1": [4]}, [{"at": 1, **order(R=[1])}]), machines={"A-1": HalfAsFast()})
    assert bars(result.operations) == [("J1", "A-1", 0, 8), ("R", "A-1", 8, 10)]
    assert [replan.planned_makespan for replan in result.replans] == [4, 9]


def test_a_live_forecast_follows_a_slower_machine_without_a_new_plan():
    network = Tapped(shop([1], THREE), policies=Policies({"A-1": HalfAsFast()}), is_live=True)
    network.pass_seconds(2)
    assert network.manager.board.plan.makespan == (8 + 3 + 2) * UNIT
    assert len(network.result().replans) == 1


def test_a_time_that_does_not_fit_before_a_closure_waits_until_after_it():
    result = planned(shop([1], {"J1": [4], "J2": [3]}, closed=[{"from": 7, "to": 10}]), machines={"*": HalfAsFast()})
    assert bars(result.operations) == [("J2", "A-1", 0, 6), ("J1", "A-1", 10, 18)]


def test_a_job_that_avoids_a_machine_waits_for_the_other():
    result = planned(shop([2], {"J1": [4], "J2": [3]}), jobs={"*": AvoidsA1()})
    assert bars(result.operations) == [("J1", "A-2", 0, 4), ("J2", "A-2", 4, 7)]


@pytest.mark.parametrize("strategy", ["fifo", "lpt", "his", "search"])
def test_an_urgent_job_goes_first_under_any_strategy(strategy):
    result = planned(shop([1], THREE), strategy, jobs={"J3": Urgent()}, iterations=10)
    assert bars(result.operations)[0] == ("J3", "A-1", 0, 2)


def test_of_two_stable_matchings_the_jobs_get_theirs():
    machines, jobs = {"A-1": Likes("J2"), "A-2": Likes("J1")}, {"J1": Likes("A-1"), "J2": Likes("A-2")}
    result = planned(shop([2], {"J1": [4], "J2": [3]}), machines=machines, jobs=jobs)
    assert bars(result.operations) == [("J1", "A-1", 0, 4), ("J2", "A-2", 0, 3)]


def test_an_operation_that_its_named_machine_refuses_goes_elsewhere():
    plan = Plan(Priorities(("J1", "J2", "J3"), machines={"J1": ("A-1",), "J2": ("A-1",), "J3": ("A-1",)}))
    with patch("flowshop.scheduling.steady.make_steady_plan", lambda *_: plan):
        result = planned(shop([2], THREE), machines={"A-1": RefusesJ1()})
    assert bars(result.operations) == [("J2", "A-1", 0, 3), ("J1", "A-2", 0, 4), ("J3", "A-1", 3, 5)]


def test_a_pin_lapses_with_a_note_when_its_machine_refuses_the_job():
    result = planned(shop([2], {"J1": [4]}, pins={"A-1": ["J1"]}), machines={"A-1": RefusesJ1()})
    assert bars(result.operations) == [("J1", "A-2", 0, 4)]
    assert result.notes == ("The pin of J1 to A-1 lapsed at 0: a policy refused it.",)


def test_a_job_that_nobody_takes_is_blocked_even_if_shifts_come_round_for_ever(tmp_path):
    scenario = shop([1], THREE, closed=[{"from": 20, "to": 30, "every": 30}])
    flag = f"A-1={__name__}:RefusesJ1"
    run = in_process("plan", write_json(tmp_path / "shop.json", scenario), "--machine-policy", flag, "--json", status=1)
    assert json.loads(run.stdout)["blocked"] == ["J1"]
    assert "no machine will take them: J1" in run.stderr


def test_an_installed_policy_is_found_by_its_name():
    installed = {"urgent": EntryPoint("urgent", f"{__name__}:Urgent", "flowshop.job_policies")}
    with patch("flowshop.protocols.roles.policies.lookup._installed", lambda group: installed):
        assert planned(shop([1], THREE), jobs={"J2": "urgent"}).operations[0].job == "J2"
        with pytest.raises(api.InputError, match=r'no job policy "urgnet"\. Did you mean "urgent"'):
            planned(shop([1], THREE), jobs={"J2": "urgnet"})


def test_an_experiment_gives_its_policies_to_every_run():
    plain, slow = (
        api.experiment("rush", ["fifo"], instances=1, machine_policies=policies).cases[0].scores["his"].makespan.mean
        for policies in (None, {"*": HalfAsFast()})
    )
    assert slow > 1.5 * plain


async def test_a_live_shop_goes_by_its_policies(tmp_path):
    async with api.serve(
        shop([1], THREE), tmp_path, strategy="fifo", speed=1000, job_policies={"J3": Urgent()}
    ) as live:
        while not (status := await live.status())["idle"]:
            pass
    assert [each["job"] for each in status["operations"]] == ["J3", "J1", "J2"]


def answering(base, method, answer):
    return type("Odd", (base,), {method: lambda self, *arguments: answer(arguments[-1])})()


@pytest.mark.parametrize(
    ("method", "answer", "cause"),
    [
        ("rank", lambda request: 1 / 0, "failed in rank() with ZeroDivisionError: division by zero"),
        ("rank", lambda request: float("nan"), "gave the rank nan"),
        ("rank", lambda request: {}, "gave the rank {}"),
        ("rank", lambda request: "a" if request.job.id == "J1" else 1, "which cannot be compared"),
        ("time", lambda request: 0, "gave the time 0 for job J1"),
        ("time", lambda request: "soon", "gave the time 'soon'"),
        ("time", lambda request: float("inf"), "gave the time inf"),
    ],
)
def test_a_machine_policy_that_fails_is_named_with_the_cause(method, answer, cause):
    with pytest.raises(api.RunError, match=f"The policy Odd of machine A-1 .*{re.escape(cause)}"):
        planned(shop([1], THREE), machines={"A-1": answering(api.MachinePolicy, method, answer)})


def test_a_job_policy_that_gives_no_number_is_named_with_the_cause():
    with pytest.raises(api.RunError, match="The policy Odd of job J2 gave the priority None"):
        planned(shop([1], THREE), jobs={"J2": answering(api.JobPolicy, "priority", lambda given: None)})


@pytest.mark.parametrize(
    ("machines", "cause"),
    [
        ({"A1": RefusesJ1()}, 'no such machine. Did you mean "A-1"'),
        ({"A-1": RefusesJ1}, r"Write RefusesJ1\(\) to make one"),
        ({"A-1": Urgent()}, "not a MachinePolicy object"),
        ([RefusesJ1()], "must be a dict"),
    ],
)
def test_policies_that_are_given_wrongly_are_refused(machines, cause):
    with pytest.raises(api.InputError, match=cause):
        planned(shop([1], THREE), machines=machines)
