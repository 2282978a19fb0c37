from datetime import datetime
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from flowshop.scheduling.forecast import forecast
from flowshop.scheduling.planning import make_plan
from flowshop.scheduling.strategies.rules import RULES, fifo, ranked
from flowshop.shop.calendar import Calendar
from flowshop.shop.initial_situation import opening
from flowshop.shop.model import Closure, Job, MachineSpec, Shop, Stage, time_on
from flowshop.shop.situation import Options, Priorities
from flowshop.shop.ticks import NEVER, UNIT
from tests.support import reference
from tests.support.shops import Maker, plain_situation, random_times, situations


def assert_as_the_reference(situation, priorities):
    plan = forecast(situation, priorities)
    in_order = replace(plan, operations=reference.in_order(situation.shop, plan.operations))
    assert in_order == reference.forecast(situation, priorities)


def random_priorities(situation, random, pinned):
    """Ranks with ties, for most of the jobs. That share of the operations is pinned to a machine that can do them."""
    stages = situation.shop.stages
    jobs = [state.job for state in situation.jobs if random.random() < 0.9]

    def pin(time, stage):
        able = [machine for machine in stage.machines if time_on(time, machine)]
        return random.choice(able) if able and random.random() < pinned else None

    ranks = {job.id: tuple(random.randint(0, 4) for _ in stages) for job in jobs}
    return Priorities((), ranks, {job.id: tuple(map(pin, job.times, stages)) for job in jobs})


@pytest.mark.parametrize("constraints", [False, True])
@settings(max_examples=60)
@given(data=st.data(), seed=st.integers())
def test_a_sequence_gives_what_the_reference_gives(constraints, data, seed):
    situation = data.draw(situations(constraints=constraints, blocking=True))
    ids = [state.job.id for state in situation.jobs] + ["finished long ago"]
    assert_as_the_reference(situation, Priorities(tuple(Random(seed).sample(ids, len(ids) - 1))))


@pytest.mark.parametrize("constraints", [False, True])
@settings(max_examples=60)
@given(data=st.data(), seed=st.integers(), pinned=st.sampled_from([0, 0.5, 1]))
def test_ranks_and_named_machines_give_what_the_reference_gives(constraints, data, seed, pinned):
    situation = data.draw(situations(constraints=constraints, blocking=True))
    assert_as_the_reference(situation, random_priorities(situation, Random(seed), pinned))


@pytest.mark.parametrize("seed", range(2))
def test_a_queue_of_several_words_gives_what_the_reference_gives(seed):
    maker = Maker(Random(seed), 2, ["by machine", "changeover", "release", "closed"])
    scenario = maker.scenario(140, 0, all_events=False, blocking=False)
    situation = opening(scenario.shop, scenario.jobs)
    assert_as_the_reference(situation, fifo(situation))


def starts(plan):
    return {(each.job, each.stage): each.start // UNIT for each in plan.operations}


def test_a_machine_waits_for_its_named_job_but_lets_an_expedited_one_in():
    situation = plain_situation([[5, 1], [0, 2]], [1, 1])
    priorities = Priorities(("0", "1"), machines={"0": (None, "S2-1")})
    assert starts(forecast(situation, priorities))["1", 1] == 6
    urgent = replace(situation, jobs=(situation.jobs[0], replace(situation.jobs[1], expedited=1)))
    assert starts(forecast(urgent, priorities))["1", 1] == 0


def test_a_job_is_planned_up_to_a_stage_that_is_down_for_good():
    situation = plain_situation([[2, 3, 4], [1, 0, 1]], [1, 1, 1])
    first, second, third = situation.machines
    plan = forecast(replace(situation, machines=(first, replace(second, down_until=NEVER), third)), fifo(situation))
    assert starts(plan) == {("0", 0): 0, ("1", 0): 2, ("1", 2): 3}
    assert (plan.blocked, plan.makespan) == (("0",), 4 * UNIT)


def test_a_job_longer_than_any_shift_is_blocked_and_holds_up_no_other():
    monday_morning = Calendar(datetime(2026, 3, 2), "hour", ((6 * 60, 14 * 60),))
    shop = Shop((Stage("Cut", ("Saw",)),), calendar=monday_morning)
    situation = opening(shop, [Job("long", (9 * UNIT,)), Job("a", (8 * UNIT,)), Job("b", (UNIT,))])
    plan = forecast(situation, fifo(situation))
    assert (starts(plan), plan.blocked) == ({("a", 0): 6, ("b", 0): 7 * 24 + 6}, ("long",))


def test_a_job_that_fits_neither_of_two_machines_with_different_hours_is_blocked():
    def daily(begin):
        return MachineSpec(shifts=tuple(((24 * day + begin) * 60, (24 * day + begin + 3) * 60) for day in range(7)))

    stage = Stage("Cut", ("Early", "Late"), specs={"Early": daily(6), "Late": daily(8)})
    situation = opening(Shop((stage,), calendar=Calendar(datetime(2026, 3, 2), "hour")), [Job("long", (4 * UNIT,))])
    assert forecast(situation, fifo(situation)).blocked == ("long",)


def test_thousands_of_jobs_go_through_the_kernel_as_through_the_heaps():
    """A closure in the past changes nothing but the way of timing."""
    plain = plain_situation(random_times(Random(0), 4500, 3, 0, 9), [3, 1, 2])
    closing, priorities = (
        replace(plain, shop=replace(plain.shop, closed=(Closure(-2, -1),))),
        ranked(plain, RULES["spt"]),
    )
    assert set(forecast(closing, priorities).operations) == set(forecast(plain, priorities).operations)


@pytest.mark.parametrize("objective", ["makespan", "flow-time"])
def test_a_schedule_far_longer_than_its_work_follows_daylight_saving(objective):
    an_hour_on_mondays = Calendar(datetime(2026, 3, 2), "hour", ((6 * 60, 7 * 60),), zone="Europe/Berlin")
    shop = Shop((Stage("Cut", ("Saw",)),), calendar=an_hour_on_mondays, objective=objective)
    situation = opening(shop, [Job(str(n), (UNIT * (5 + n) // 10,)) for n in range(6)])
    plan = make_plan(situation, "his", Options())
    assert sorted(starts(plan).values()) == [6 + 168 * week - (week > 3) for week in range(6)]
    assert plan.priorities == reference.prioritise(situation, "his")
