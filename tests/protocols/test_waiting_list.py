"""The waiting list skips jobs only where looking at each of them would find nothing."""

from random import Random

import pytest

from flowshop.protocols.manager.negotiations.waiting_list import WaitingList
from flowshop.shop.dispatch import work_on
from flowshop.shop.model import Changeover, Job, Shop, Stage
from flowshop.shop.situation import MachineState

SHOP = Shop((Stage("A", ("A-1", "A-2"), Changeover(6, (("f0", "f1", 1), ("f2", "f1", 9)))),))


def fits_within(room, asked=None):
    def can_start(job, machine):
        if asked is not None:
            asked.append(job)
        changeover, time = work_on(SHOP, job, machine)
        return time > 0 and changeover + time <= room

    return can_start


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_what_a_look_at_every_job_finds(seed):
    random, waiting, jobs = Random(seed), WaitingList(SHOP, 0), {}
    families = [None, *(f"f{n}" for n in range([3, 6, 400][seed]))]
    for turn in range(60):
        for index in range(len(jobs) + 1000 * turn, 1000 * turn + 600):
            time = 3 + int(30 * random.random() ** 0.3)
            job = Job(f"J{index}", (random.choice([time, {"A-2": time}]),), family=random.choice(families))
            jobs[place := (random.randrange(100), index, job.id)] = job
            waiting.add(place, job)
        machines = [MachineState(name, family=random.choice(families)) for name in ("A-1", "A-2")]
        can_start = fits_within(random.randint(5, 18))
        plain = [(place, [each for each in machines if can_start(jobs[place], each)]) for place in sorted(jobs)]
        found = list(waiting.able(machines, can_start))
        assert found == [each for each in plain if each[1]]
        for place, _ in found[:2]:
            waiting.discard(place)
            del jobs[place]


def test_when_no_job_fits_a_second_search_looks_at_hardly_any():
    waiting, asked = WaitingList(SHOP, 0), []
    for index in range(5000):
        waiting.add((0, index, f"J{index}"), Job(f"J{index}", (10 + index % 7,), family=f"own {index}"))
    for can_start in (fits_within(15), fits_within(15, asked)):
        assert list(waiting.able([MachineState("A-1", family="f0")], can_start)) == []
    assert len(asked) < 5
