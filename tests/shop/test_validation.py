import pytest

from flowshop.shop.model import Job, Shop, Stage
from flowshop.shop.scenario import Scenario
from flowshop.shop.ticks import UNIT
from flowshop.shop.validation import horizon_of, validate_scenario
from tests.support.documents import WEEKDAYS, refusal, scenario_with

JOB = {"id": "J1", "times": [1, 2]}
RUNNING = {"running": {"machine": "Cut-1", "remaining": 1}}


def oven(**fields):
    return [{"name": "Oven", "machines": 2, **fields}]


def sized(jobs=1, stages=1, machines=1):
    shop = Shop(tuple(Stage(f"S{s}", tuple(f"{s}-{m}" for m in range(machines))) for s in range(stages)))
    return Scenario(shop, tuple(Job(f"J{j}", (UNIT,) * stages) for j in range(jobs)))


@pytest.mark.parametrize(("what", "limit"), [("jobs", 20_000), ("stages", 100), ("machines", 200)])
def test_a_limit_is_accepted_and_one_more_is_refused_by_name(what, limit):
    validate_scenario(sized(**{what: limit}))
    assert f"{limit + 1:,} {what}, but the limit is {limit:,}" in refusal(validate_scenario, sized(**{what: limit + 1}))


@pytest.mark.parametrize(
    "more",
    [
        {"events": [{"at": 0, "type": "breakdown", "machine": "Cut-1", "duration": 1}]},
        {"events": [{"at": 1, "type": "cancel", "job": "J1"}]},
        {"events": [{"at": 0, "type": "order", "jobs": [{"id": "J2", "times": [1, 0]}]}]},
        {"events": [{"at": 0, "type": "update", "job": "J1", "times": [1, 0]}]},
        {"closed": [{"from": 0, "to": 1}]},
    ],
)
def test_the_horizon_counts_all_times_and_delays(more):
    job = {"id": "J1", "times": [10**12 - 1, 1]}
    scenario_with(job)
    assert "limit is 10^12" in refusal(scenario_with, job, **more)


def test_the_horizon_of_jobs_takes_the_worst_case_of_each():
    scenario = scenario_with(
        {"id": "A", "times": [{"Oven-1": 5, "Oven-2": 7}], "family": "red", "release": 100},
        {"id": "B", "times": [1], "release": 50},
        stages=oven(transfer=2, changeover={"default": 10, "pairs": [["white", "red", 30]]}),
    )
    assert horizon_of(scenario.shop, scenario.jobs) == (100 + (2 + 30 + 7) + (2 + 1)) * UNIT


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"times": [1]}, "it has 1 times, but the shop has 2 stages"),
        ({"times": [1, {}]}, 'no machine of stage "Paint" can do it'),
        ({"times": [1, {"Booth A": 0}]}, 'no machine of stage "Paint" can do it'),
        ({"times": [1, {"BoothA": 1}]}, 'there is no machine "BoothA". Did you mean "Booth A"?'),
        ({"times": [1, {"Cut-1": 1}]}, 'stage "Paint": there is no machine "Cut-1"'),
        ({"release": -1}, "the release is -1, but cannot be negative"),
        ({"weight": 10**10}, "the limit of 10^9"),
        ({"running": {"machine": "Cut-3", "remaining": 1}}, 'there is no machine "Cut-3"'),
        ({"running": {"machine": "Cut-1", "remaining": 0}}, "must be above 0"),
        ({**RUNNING, "times": [{"Cut-2": 1}, 1]}, "has no time there"),
        ({**RUNNING, "release": 5}, "cannot be released later"),
    ],
)
def test_an_impossible_job_is_refused_by_name(fields, message):
    refused = refusal(scenario_with, JOB | fields)
    assert refused.startswith('shop.json, job "J1"')
    assert message in refused


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"stages": []}, "the shop has no stages"),
        ({"stages": oven(machines=0)}, 'stage "Oven": it has no machines'),
        ({"stages": oven(machines=[])}, 'stage "Oven": it has no machines'),
        ({"stages": oven() + oven(machines=["X"])}, 'duplicate stage name "Oven"'),
        ({"stages": oven() + oven(name="Kiln", machines=["Oven-2"])}, 'duplicate machine name "Oven-2"'),
        ({"stages": oven(changeover={"pairs": [["a", "b", 1], ["a", "b", 2]]})}, "two different times"),
        ({"stages": oven(changeover={"pairs": [["a", "a", 1]]})}, "would never be spent"),
        ({"stages": oven(name="Ö"), "closed": [{"from": 1, "to": 5, "stage": "O\u0308"}]}, "encoded differently"),
        ({"holidays": ["2027-01-01"]}, 'need a "start"'),
        ({"closed": [{"from": 5, "to": 5}]}, '"to" must come after "from"'),
        ({"closed": [{"from": 1, "to": 5, "stage": "Pain"}]}, 'Did you mean "Paint"?'),
        ({"closed": [{"from": 1, "to": 5, "machine": "Cut"}]}, 'there is no machine "Cut"'),
        ({"closed": [{"from": 1, "to": 5, "machine": "Cut-1", "stage": "Cut"}]}, "both a machine and a stage"),
    ],
)
def test_an_impossible_shop_is_refused(keys, message):
    assert message in refusal(scenario_with, **keys)


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ({"type": "order", "jobs": [JOB]}, 'duplicate job id "J1"'),
        ({"type": "order", "jobs": []}, "has no jobs"),
        ({"type": "order", "jobs": [JOB | RUNNING | {"id": "R1"}]}, 'cannot be "running"'),
        ({"type": "repair", "machine": "Cut-9"}, 'there is no machine "Cut-9"'),
        ({"type": "cancel", "job": "j1"}, 'there is no job "j1". Did you mean "J1"?'),
        ({"type": "update", "job": "J1"}, "corrects nothing"),
        ({"type": "update", "job": "J1", "times": [1, 2, 3]}, "it has 3 times"),
    ],
)
def test_an_event_that_could_never_make_sense_is_refused(event, message):
    assert message in refusal(scenario_with, JOB, events=[{"at": 1, **event}])


def test_two_jobs_cannot_be_running_on_one_machine():
    assert '"J1" and "J2" are both running on "Cut-1"' in refusal(
        scenario_with, JOB | RUNNING, JOB | RUNNING | {"id": "J2"}
    )


def test_an_operation_must_fit_a_shift_with_its_longest_changeover():
    job = {"id": "Big", "times": [{"Oven-1": 460, "Oven-2": 900}], "family": "red"}
    scenario_with(job, stages=oven(changeover=20), **WEEKDAYS)
    message = refusal(scenario_with, job, stages=oven(changeover=21), **WEEKDAYS)
    assert (
        'job "Big": at stage "Oven" it takes 481 with its longest changeover, but the longest shift is 480' in message
    )


def test_a_correction_must_fit_a_shift_too():
    update = {"at": 1, "type": "update", "job": "J", "times": [470]}
    job = {"id": "J", "times": [1], "family": "red"}
    assert "longest shift" in refusal(scenario_with, job, stages=oven(changeover=20), events=[update], **WEEKDAYS)


def test_a_resumable_operation_may_take_many_shifts_but_not_centuries():
    limit = 10_000 * 5 * 480
    scenario_with({"id": "J", "times": [limit]}, stages=oven(resumable=True), **WEEKDAYS)
    message = refusal(scenario_with, {"id": "J", "times": [limit + 1]}, stages=oven(resumable=True), **WEEKDAYS)
    assert "10,000 weeks" in message
