"""What `search` promises from any situation."""

from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from flowshop.scheduling.bounds import lower_bound
from flowshop.scheduling.forecast import forecast
from flowshop.scheduling.planning import make_plan
from flowshop.scheduling.strategies.search import budget
from flowshop.scheduling.strategies.search.strategy import StopSearch, search
from flowshop.shop.checker.stated_schedule import schedule_of
from flowshop.shop.checker.verify import check
from flowshop.shop.events import Breakdown, Expedite, Order
from flowshop.shop.initial_situation import arrival, opening
from flowshop.shop.model import Changeover, Closure, Job, Shop, Stage
from flowshop.shop.scenario import Scenario
from flowshop.shop.situation import Options, Priorities
from flowshop.shop.ticks import UNIT
from flowshop.simulation.play import play
from tests.support import reference
from tests.support.plants import random_plant
from tests.support.search import figures
from tests.support.shops import plain_situation, random_times, scenarios, situations

QUICK = Options(iterations=300)
AMPLE = Options(iterations=5_000)


def paper_situation(seed, jobs=20):
    return plain_situation(random_times(Random(seed), jobs, 3, 5, 30), [3, 3, 3])


def planned(situation, options=AMPLE):
    return make_plan(situation, "search", options)


def with_order(situation, plan, *times):
    """The situation once this plan is in force, and a job has come at the same instant."""
    job = Job("rush", tuple(time * UNIT for time in times))
    return replace(situation, plan=plan, jobs=(*situation.jobs, arrival(situation.shop, job, len(situation.jobs), 0)))


def work_lists(operations):
    lists = {}
    for operation in sorted(operations, key=lambda operation: operation.start):
        lists.setdefault(operation.machine, []).append(operation.job)
    return lists


@settings(max_examples=60)
@given(st.booleans().flatmap(lambda constraints: situations(constraints=constraints, blocking=True)))
def test_it_is_never_worse_than_his_or_than_going_on_as_before(situation):
    priorities, optimal = search(situation, QUICK)
    plan = reference.forecast(situation, priorities)
    for strategy in ("his", "fifo"):
        if strategy == "his" or not situation.plan.priorities.ranks:
            other = reference.forecast(situation, reference.prioritise(situation, strategy))
            assert figures(situation, plan) <= figures(situation, other)
    assert sorted(priorities.sequence) == sorted(state.job.id for state in situation.jobs)
    assert not optimal or plan.makespan == lower_bound(situation)


@settings(max_examples=40)
@given(
    st.booleans().flatmap(lambda constraints: scenarios(constraints=constraints, all_events=True)),
    st.sampled_from([0, 4 * UNIT]),
)
def test_the_agents_carry_out_its_plans_through_any_event(scenario, freeze):
    result = play(scenario, "search", options=replace(QUICK, freeze=freeze))
    assert check(scenario, schedule_of(result)) == []
    assert not result.blocked
    assert result.makespan == result.replans[-1].planned_makespan


def test_a_machine_waits_when_that_is_better():
    """Starting the long job at once would end at 21. Waiting one unit for the other gives 1 + 1 + 10 = 12."""
    shop = Shop((Stage("Cut", ("Saw",)), Stage("Paint", ("Booth",))))
    jobs = [Job("long", (10 * UNIT, 0)), Job("late", (UNIT, 10 * UNIT), release=UNIT)]
    plan = planned(opening(shop, jobs))
    assert (plan.makespan, plan.optimal, plan.priorities.sequence) == (12 * UNIT, True, ("late", "long"))


def test_it_beats_his_in_the_papers_shop():
    shops = [paper_situation(seed) for seed in range(10)]
    ours, his = (sum(make_plan(each, name, AMPLE).makespan for each in shops) for name in ("search", "his"))
    assert ours <= 0.97 * his


def test_it_ends_at_the_lower_bound_however_many_seconds_it_has():
    """Johnson's order meets the bound here: the first stage's load and the shortest time at the second."""
    times = random_times(Random(1), 1000, 2)
    times = [[first + 50, second] for first, second in times]
    plan = planned(plain_situation(times, [1, 1]), Options(seconds=10_000))
    assert plan.optimal
    assert plan.makespan == (sum(first for first, _ in times) + min(second for _, second in times)) * UNIT


def test_hundreds_of_jobs_are_gathered_by_family_at_once():
    """Three families need two changeovers on one machine."""
    shop = Shop((Stage("Paint", ("Booth",), changeover=Changeover(5 * UNIT)),))
    jobs = [Job(str(index), (UNIT,), family="abc"[index % 3]) for index in range(900)]
    plan = planned(opening(shop, jobs), QUICK)
    assert (plan.makespan, plan.optimal) == (910 * UNIT, True)


def test_with_no_time_at_all_it_still_plans_every_operation():
    plan = planned(paper_situation(0), Options(seconds=1e-9))
    assert (len(plan.operations), plan.optimal) == (60, False)


@pytest.mark.parametrize("objective", ["makespan", "flow-time"])
def test_a_seed_and_iterations_give_one_plan_on_any_number_of_cores_and_threads(objective, monkeypatch):
    situation = plain_situation(random_times(Random(2), 30, 6), [3] * 6)
    situation = replace(situation, shop=replace(situation.shop, objective=objective))
    options = Options(seconds=1e-9, seed=7, iterations=2_000)
    first = search(situation, options)
    monkeypatch.setattr(budget, "cores", lambda: 5)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(search, [situation] * 3, [options] * 3)) == [first] * 3
    assert search(situation, replace(options, seed=8)) != first


def test_a_plan_that_cannot_be_bettered_stays_as_it_is():
    situation = paper_situation(3, jobs=7)
    plan = planned(situation, Options(iterations=50_000))
    again = planned(replace(situation, plan=plan), Options(seed=1, iterations=5_000))
    assert (again.moved, set(again.operations)) == (0, set(plan.operations))


def test_of_equally_good_plans_it_takes_one_that_moves_little():
    """The rush job must not be last, for its long second operation, but only the plan's end has to make room."""
    situation = plain_situation([[10 + job, 2] for job in range(20)], [1, 2])
    plan = planned(with_order(situation, planned(situation), 10, 40))
    assert plan.optimal
    assert plan.moved <= 8


@pytest.mark.parametrize("changeover", [0, 3 * UNIT])
def test_freeze_keeps_the_machine_and_order_of_what_starts_soon(changeover):
    situation = paper_situation(4)
    stages = tuple(replace(stage, changeover=Changeover(changeover)) for stage in situation.shop.stages)
    jobs = [replace(state.job, family="ab"[state.index % 2]) for state in situation.jobs]
    situation = opening(Shop(stages), jobs)
    old = make_plan(situation, "lpt", Options())
    soon = work_lists(operation for operation in old.operations if operation.start < 60 * UNIT)

    def beginnings(freeze):
        plan = planned(with_order(situation, old, 5, 5, 30), replace(AMPLE, freeze=freeze))
        assert plan.makespan < old.makespan
        return {machine: jobs[: len(soon[machine])] for machine, jobs in work_lists(plan.operations).items()}

    assert beginnings(60 * UNIT) == soon != beginnings(0)


def test_freeze_lets_go_of_what_a_broken_machine_was_to_do():
    situation = paper_situation(5)
    jobs, broken = tuple(state.job for state in situation.jobs), "S1-1"
    scenario = Scenario(situation.shop, jobs, (Breakdown(broken, 1000 * UNIT, at=UNIT),))
    result = play(scenario, "search", options=replace(QUICK, freeze=10_000 * UNIT))
    before, after = work_lists(result.replans[0].operations), work_lists(result.operations)
    assert broken not in after
    for machine, jobs in after.items():
        assert [job for job in jobs if job in before[machine]] == before[machine]


@pytest.mark.parametrize("freeze", [0, 100 * UNIT])
def test_an_expedited_job_is_passed_over_by_no_machine(freeze):
    situation = paper_situation(6)
    events = (Order((Job("rush", (30 * UNIT,) * 3),), at=12 * UNIT), Expedite("rush", at=12 * UNIT))
    scenario = Scenario(situation.shop, tuple(state.job for state in situation.jobs), events)
    result = play(scenario, "search", options=replace(AMPLE, freeze=freeze))
    ready = 12 * UNIT
    for own in (operation for operation in result.operations if operation.job == "rush"):
        busy = [each.end for each in result.operations if each.stage == own.stage and each.start < ready < each.end]
        assert own.start == (min(busy) if len(busy) == 3 else ready)
        ready = own.end


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "flow-time"])
def test_times_and_weights_at_the_limits_do_not_overflow(objective):
    """Scaled up, and made odd so that no common factor helps, a shop gets as good a plan as when it is small."""
    times, scale = random_times(Random(8), 6, 3), 10**9

    def situation(step, odd):
        jobs = [
            Job(str(index), tuple(time * step + odd for time in row), due=100 * step, weight=(index + 1) * step)
            for index, row in enumerate(times)
        ]
        return opening(replace(plain_situation([], [1, 2, 1]).shop, objective=objective), jobs)

    small, huge = situation(UNIT, 0), situation(scale * UNIT, 1)
    of_huge, of_small = (forecast(small, search(each, AMPLE)[0]) for each in (huge, small))
    assert figures(small, of_huge) == figures(small, of_small) < figures(small, forecast(small, Priorities()))


def test_a_machine_that_is_back_too_late_to_help_is_not_waited_for():
    situation = plain_situation([[time] for time in (7, 7, 6, 6, 5, 5, 4, 4, 4)], [5])
    away = replace(situation.machines[0], down_until=11 * UNIT)
    assert planned(replace(situation, machines=(away, *situation.machines[1:]))).makespan == 12 * UNIT


@pytest.mark.parametrize("seed", range(30))
def test_the_agents_carry_out_its_plans_in_any_plant(seed):
    scenario = random_plant(seed)
    result = play(scenario, "search", options=Options(iterations=100, freeze=seed % 2 * 4 * UNIT))
    assert check(scenario, schedule_of(result)) == []
    assert result.makespan == result.replans[-1].planned_makespan


def test_a_closure_after_all_work_changes_nothing():
    plain = paper_situation(9)
    closing = replace(plain, shop=replace(plain.shop, closed=(Closure(10**6 * UNIT, 2 * 10**6 * UNIT),)))
    assert planned(closing).priorities == planned(plain).priorities


def hard_situation(objective):
    situation = plain_situation(random_times(Random(3), 60, 8), [2] * 8)
    return replace(situation, shop=replace(situation.shop, objective=objective))


@pytest.mark.parametrize("objective", ["makespan", "flow-time"])
def test_it_reports_better_plans_and_keeps_the_best_when_it_is_stopped(objective):
    situation, seen = hard_situation(objective), []

    def on_better(plan):
        seen.append(figures(situation, plan))
        if plan.priorities.machines:
            raise StopSearch

    plan = make_plan(situation, "search", Options(seconds=10_000), on_better=on_better)
    assert len(seen) > 1
    assert seen == sorted(set(seen), reverse=True)
    assert figures(situation, plan) == seen[-1]


def test_an_exception_from_progress_cancels_it():
    def progress(done, total):
        assert total == 10_000_000
        if done > 200:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        make_plan(hard_situation("flow-time"), "search", Options(seconds=10_000), progress)
