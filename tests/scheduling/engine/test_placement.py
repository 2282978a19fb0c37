"""What placement puts down is what the plain reading of the rules does with its priorities."""

from random import Random

import numpy as np
import pytest
from msgspec.structs import replace

from flowshop.scheduling.engine.placement.draft import draft_of, priorities_of
from flowshop.scheduling.engine.placement.placer import Placer
from flowshop.scheduling.engine.problem import problem_of
from flowshop.scheduling.planning import make_plan
from flowshop.scheduling.work import work_of
from flowshop.shop.dispatch import overdue_waits
from flowshop.shop.features import Feature
from flowshop.shop.initial_situation import opening
from flowshop.shop.model import Job, Shop, Stage
from flowshop.shop.situation import Options
from flowshop.shop.ticks import NEVER, UNIT
from tests.support import reference
from tests.support.plants import random_plant_situation


def placer_and_order(seed):
    situation = random_plant_situation(seed, without=["pins"] if seed % 2 else ())
    order = np.array(Random(seed).sample(range(len(situation.jobs)), len(situation.jobs)), np.int64)
    return Placer(problem_of(work_of(situation)).extended().extended()), order


def placed(placer, order):
    timetable = placer.new_space()
    placer.place(timetable, placer.whole(order))
    return timetable


def in_units(plan):
    return {(each.job, each.stage): (each.start / UNIT, each.end / UNIT) for each in plan.operations}


def line(second, *jobs):
    shop = Shop((Stage("Melt", ("Furnace",)), second))
    return opening(shop, [Job(name, (a * UNIT, b * UNIT), release=release * UNIT) for name, a, b, release in jobs])


@pytest.mark.parametrize("seeds", [range(first, first + 50) for first in range(0, 200, 50)], ids=str)
def test_the_rules_reproduce_a_placed_plan_exactly(seeds):
    for placer, order in map(placer_and_order, seeds):
        if not len(order):
            continue
        work, timetable = placer.problem.work, placed(placer, order)
        plan = reference.forecast(work.situation, priorities_of(work, placer.draft(timetable)))
        if plan.blocked and Feature.PINS | Feature.BATCHES in work.features:
            continue  # a pinned job that placement finds blocked may still join a batch
        machines, done = timetable.operations("machine"), draft_of(work, plan)
        assert done.machines.tolist() == machines.tolist()
        assert done.starts.tolist() == np.where(machines < 0, NEVER, timetable.operations("start")).tolist()


def test_trials_that_resume_and_lift_equal_plans_placed_afresh():
    for placer, order in map(placer_and_order, range(60)):
        jobs = len(order)
        makespans, ends = np.zeros(jobs, np.int64), np.zeros((jobs, jobs), np.int64)
        placer.run(placer.new_space(), order, (0, jobs, 1), makespans, ends)
        for position in range(jobs):
            timetable = placed(placer, np.insert(order[:-1], position, order[-1]))
            its_ends = np.where(timetable.operations("machine") < 0, 0, timetable.operations("end")).max(axis=0)
            assert ends[position].tolist() == np.maximum(its_ends, placer.problem.work.ended)[order].tolist()


def test_a_job_starts_late_enough_to_keep_its_longest_wait():
    """The caster is busy until 12, and B may wait 1 for it, so B melts from 8 to 11."""
    situation = line(Stage("Cast", ("Caster",), max_wait=UNIT), ("A", 2, 10, 0), ("B", 3, 1, 0))
    plan = make_plan(situation, "fifo", Options())
    assert in_units(plan) == {("A", 0): (0, 2), ("A", 1): (2, 12), ("B", 0): (8, 11), ("B", 1): (12, 13)}
    assert overdue_waits(situation.shop, plan.operations) == ()


def test_a_later_job_uses_the_gap_before_one_that_is_not_released():
    situation = line(Stage("Cast", ("Caster",), max_wait=0), ("A", 2, 2, 20), ("B", 3, 1, 0))
    assert in_units(make_plan(situation, "fifo", Options()))["B", 1] == (3, 4)


def test_pins_that_contradict_a_buffer_do_not_put_the_work_off():
    """A holds the only furnace until the caster takes it, but the caster is pinned to B, which has yet to melt."""
    situation = line(Stage("Cast", ("Caster",), buffer=0, max_wait=UNIT), ("A", 2, 2, 0), ("B", 3, 1, 0))
    pins = {"Furnace": ("A", "B"), "Caster": ("B", "A")}
    starts = make_plan(replace(situation, pins=pins), "fifo", Options()).priorities.starts
    assert max(start for each in starts.values() for start in each if start is not None) < 10 * UNIT
