import time
from random import Random
from unittest.mock import Mock, patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from flowshop.formats.reading import read_scenario
from flowshop.scheduling.engine.problem import problem_of
from flowshop.scheduling.planning import make_plan
from flowshop.scheduling.strategies.his import judge
from flowshop.scheduling.strategies.his import strategy as his
from flowshop.scheduling.work import work_of
from flowshop.shop.initial_situation import opening
from flowshop.shop.model import Closure, Job, Shop, Stage
from flowshop.shop.situation import Options, Priorities
from flowshop.shop.ticks import UNIT
from tests.support import DATA, needs_data, plain_reading, reference
from tests.support.shops import CONSTRAINTS, Maker, plain_situation, random_times, situations

ALWAYS_OPEN = [each for each in CONSTRAINTS if each not in ("closed", "shifts")]
UNPAUSED = [each for each in ALWAYS_OPEN if each != "resumable"]


@pytest.mark.parametrize("constraints", [False, True, ALWAYS_OPEN], ids=["plain", "mixed", "always open"])
@settings(max_examples=60)
@given(data=st.data())
def test_his_gives_the_sequence_of_the_reference(constraints, data):
    situation = data.draw(situations(constraints=constraints, blocking=True, max_jobs=5))
    assert make_plan(situation, "his", Options()).priorities == reference.prioritise(situation, "his")


@given(situations(constraints=True, blocking=True))
def test_neh_and_the_rules_give_the_priorities_of_the_reference(situation):
    for strategy in set(reference.STRATEGIES) - {"his"}:
        assert make_plan(situation, strategy, Options()).priorities == reference.prioritise(situation, strategy)


@pytest.mark.parametrize(
    ("jobs", "machines", "low", "high"), [(36, [3, 1, 2], 0, 4), (36, [2, 3, 2], 1, 99), (64, [3, 2], 1, 9)]
)
def test_his_on_several_blocks_of_positions_gives_the_sequence_of_the_plain_reading(jobs, machines, low, high):
    times = [row for row in random_times(Random(jobs + high), jobs, len(machines), low, high) if any(row)]
    sequence = his.his_sequence(plain_situation(times, machines))
    assert [int(job) for job in sequence] == plain_reading.his(times, machines)


def large_situation(seed, jobs):
    """Too large for the reference's HIS: in mid-production, with constraints that the lanes handle."""
    random, closes = Random(seed), seed % 2
    chosen = random.sample(UNPAUSED if closes else ALWAYS_OPEN, random.randint(0, 5))
    maker = Maker(random, random.randint(2, 4), chosen + ["shifts"] * (seed % 4 == 1))
    maker.longest = random.choice([3, 7] if closes else [3, 12, 40])
    scenario = maker.scenario(jobs, 4, all_events=True, blocking=True)
    if closes:
        starts = [maker.time(0, 150) for _ in range(12)]
        closed = (Closure(at, at + maker.time(), stage=random.choice([None, "S1", "S2"])) for at in starts)
        scenario = replace(scenario, shop=replace(scenario.shop, closed=tuple(closed)))
    events = tuple(event for event in scenario.events if event.type != "strategy")
    return reference.simulate(replace(scenario, events=events), "fifo").situations[-1]


def without_lanes(situation):
    with patch.object(his, "lane_trials", return_value=None):
        return his.his_sequence(situation)


@pytest.mark.parametrize("seed", [*range(24), *(pytest.param(seed, marks=pytest.mark.soak) for seed in range(24, 300))])
def test_the_lanes_give_the_sequence_of_the_dispatch_kernel(seed):
    situation = large_situation(seed, 50)
    assert his.lane_trials(problem_of(work_of(situation)))
    assert his.his_sequence(situation) == without_lanes(situation)


@pytest.mark.parametrize("seed", range(8))
def test_slices_and_threads_change_no_sequence(seed, monkeypatch):
    situation = large_situation(seed, 55)
    monkeypatch.setattr(judge, "_THREAD_SECONDS", 1e9)
    whole = his.his_sequence(situation)
    monkeypatch.setattr(judge, "_THREAD_SECONDS", 1e-9)
    monkeypatch.setattr(judge, "_SLICE_SECONDS", 1e-9 if seed % 2 else 1)
    monkeypatch.setattr(judge, "cores", lambda: 2 + seed % 3)
    assert his.his_sequence(situation) == without_lanes(situation) == whole


@pytest.mark.parametrize("objective", ["makespan", "tardiness", "flow-time"])
@pytest.mark.parametrize("scale", [10**12, 10**16])
def test_his_is_exact_at_the_limits_of_times_and_weights(objective, scale):
    random = Random(scale)
    shop = Shop((Stage("Cut", ("Saw", "Laser")), Stage("Paint", ("Booth",))), objective=objective)

    def long_time():
        return random.randint(6, 8) * scale + random.randint(0, 2)

    jobs = [Job(str(n), (long_time(), long_time()), due=long_time(), weight=10**15 - n) for n in range(6)]
    situation = opening(shop, jobs)
    assert his.his_sequence(situation) == reference.prioritise(situation, "his").sequence


@needs_data
@pytest.mark.parametrize(("name", "makespan"), [("ta001", 1286), ("ta011", 1680), ("ta021", 2410), ("ta031", 2733)])
def test_neh_gives_the_published_makespans(name, makespan):
    scenario = read_scenario(DATA / "taillard" / f"{name}.txt").scenario
    assert make_plan(opening(scenario.shop, scenario.jobs), "neh", Options()).makespan == makespan * UNIT


@pytest.mark.parametrize("jobs", range(64, 70))
def test_shifts_do_not_widen_the_lanes_of_a_shop_with_whole_minutes(jobs):
    plain = plain_situation(random_times(Random(jobs), jobs, 2), [2, 2])
    nights = (Closure(100 * UNIT, 1000 * UNIT, every=1000 * UNIT),)
    situation = replace(plain, shop=replace(plain.shop, closed=nights))
    assert his.lane_trials(problem_of(work_of(situation))).scale.step == UNIT


def test_his_gives_up_once_the_deadline_has_passed():
    situation = plain_situation(random_times(Random(0), 10, 2), [2, 2])
    assert his.his_sequence(situation, deadline=time.monotonic() - 1) is None
    assert his.his_sequence(situation, deadline=time.monotonic() + 300) == his.his_sequence(situation)


@pytest.mark.parametrize("strategy", ["his", "neh"])
def test_progress_rises_to_its_total_and_can_cancel_the_plan(strategy):
    situation = plain_situation(random_times(Random(0), 10, 2), [2, 2])
    told = []
    make_plan(situation, strategy, Options(), lambda done, total: told.append(done / total))
    assert told == sorted(set(told))
    assert (len(told), told[-1]) == (10, 1)

    def interrupt(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        make_plan(situation, strategy, Options(), interrupt)


@pytest.mark.parametrize("strategy", ["fifo", "spt"])
def test_a_rule_can_be_cancelled(strategy):
    with pytest.raises(KeyboardInterrupt):
        make_plan(plain_situation([[1]], [1]), strategy, Options(), Mock(side_effect=KeyboardInterrupt))


@pytest.mark.parametrize(("objective", "rule"), [("tardiness", "edd"), ("flow-time", "ltwf")])
@pytest.mark.parametrize("seed", range(4))
def test_his_is_never_worse_than_the_rule_for_its_objective(objective, rule, seed):
    scenario = Maker(Random(seed), 3, ["by machine", "due", "changeover", "shifts"]).scenario(40, 0, False, False)
    situation = opening(replace(scenario.shop, objective=objective), scenario.jobs)

    def cost(strategy):
        ends = {each.job: each.end for each in make_plan(situation, strategy, Options()).operations}
        targets = [(job, job.due if objective == "tardiness" else 0) for job in scenario.jobs]
        return sum(job.weight * max(0, ends.get(job.id, 0) - at) for job, at in targets if at is not None)

    assert cost("his") <= cost(rule)


def test_fifo_keeps_the_inherited_sequence_and_drops_ranks_and_pins():
    situation = plain_situation([[3], [1], [2]], [1])
    before = replace(make_plan(situation, "spt", Options()), priorities=Priorities((), {"0": (1,)}, {"0": ("S1-1",)}))
    inherited = replace(situation, jobs=situation.jobs[::-1], plan=before)
    assert make_plan(inherited, "fifo", Options()).priorities == Priorities(("2", "1", "0"))


def test_a_plan_counts_the_operations_that_it_moves_but_not_new_ones():
    before = make_plan(plain_situation([[1], [3], [5]], [1]), "spt", Options())
    with_order = replace(plain_situation([[1], [3], [5], [2]], [1]), plan=before)
    assert (before.moved, make_plan(with_order, "spt", Options()).moved) == (0, 2)


@pytest.mark.parametrize("strategy", reference.STRATEGIES)
def test_an_empty_shop_gets_an_empty_plan(strategy):
    situation = replace(plain_situation([], [1, 2]), now=9, finished=7)
    for each in (situation, replace(situation, shop=replace(situation.shop, closed=(Closure(1, 20),)))):
        plan = make_plan(each, strategy, Options())
        assert (plan.operations, plan.makespan) == ((), 7)
