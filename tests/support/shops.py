"""Hypothesis strategies for small shops full of ties, skipped stages and coinciding events. All are valid.

Hypothesis draws the sizes and a seed, and the seed draws the rest: that is many times faster than drawing each
number, and fills the shops evenly.
"""

from datetime import date, datetime
from random import Random

from hypothesis import strategies as st

from flowshop.shop.calendar import Calendar
from flowshop.shop.events import Breakdown, Cancel, Expedite, Order, Repair, Strategy, Update
from flowshop.shop.initial_situation import opening
from flowshop.shop.model import Changeover, Closure, Job, Running, Shop, Stage
from flowshop.shop.scenario import Scenario
from flowshop.shop.ticks import UNIT
from tests.support.reference import STRATEGIES, simulate

FAMILIES = ("red", "white", "blue", "black")
CONSTRAINTS = (
    "by machine",
    "release",
    "running",
    "due",
    "changeover",
    "transfer",
    "resumable",
    "closed",
    "shifts",
    "objective",
)


@st.composite
def scenarios(draw, *, constraints=False, events=True, all_events=False, blocking=False, max_jobs=6, max_events=5):
    """`events` allows breakdowns with a duration, and orders; `all_events` allows the operator's others too.

    `constraints` is True for a random mix of CONSTRAINTS, or names those to use. With `blocking`, a machine may stay
    down for good; without it, a breakdown with no duration is always repaired.
    """
    sizes = st.tuples(st.integers(0, max_jobs), st.integers(1, 3), st.integers(0, max_events if events else 0))
    seed, (jobs, stages, count) = draw(st.integers(0, 2**32)), draw(sizes)
    maker = Maker(Random(f"{seed} {jobs} {stages} {count}"), stages, constraints)
    return maker.scenario(max(jobs, maker.random.randint(0, max_jobs)), count, all_events, blocking)


@st.composite
def situations(draw, *, constraints=False, events=True, all_events=True, blocking=False, max_jobs=6):
    """A situation in which a run has to plan: at the start or, mostly, in mid-production."""
    flags = {"constraints": constraints, "events": events, "all_events": all_events, "blocking": blocking}
    scenario = draw(scenarios(**flags, max_jobs=max_jobs))
    reached = simulate(scenario, draw(st.sampled_from(["fifo", "neh", "spt"]))).situations
    return draw(st.sampled_from([each for each in reversed(reached) if len(each.jobs) > 2] or reached))


def random_times(random, jobs, stages, low=1, high=99):
    return [[random.randint(low, high) for _ in range(stages)] for _ in range(jobs)]


def plain_situation(times, machines, step=UNIT):
    """An empty shop with this many machines at each stage, and a job for each row of times, named by its index."""
    stages = (Stage(f"S{s}", tuple(f"S{s}-{m + 1}" for m in range(count))) for s, count in enumerate(machines, 1))
    jobs = (Job(str(index), tuple(time * step for time in row)) for index, row in enumerate(times))
    return opening(Shop(tuple(stages)), jobs)


class Maker:
    """Makes one shop, and jobs and events for it. All times are small multiples of `step`."""

    def __init__(self, random, stages, constraints):
        self.random = random
        if constraints is True:
            share = random.choice([0.2, 0.5, 0.9])
            constraints = [each for each in CONSTRAINTS if random.random() < share]
        self.constraints = constraints or ()
        self.step = random.choice([UNIT, UNIT, UNIT // 2, UNIT // 3])
        self.longest = random.choice([2, 4, 6])
        self.ids = []
        self.stages = tuple(self.stage(f"S{number}") for number in range(1, stages + 1))

    def has(self, constraint, chance=0.5):
        return constraint in self.constraints and self.random.random() < chance

    def time(self, low=1, high=None):
        return self.random.randint(low, high or self.longest) * self.step

    def stage(self, name):
        changeover = Changeover()
        if self.has("changeover", 0.7):
            pairs = dict.fromkeys(tuple(self.random.sample(FAMILIES, 2)) for _ in range(self.random.randint(0, 3)))
            changeover = Changeover(self.time(0, 2), tuple((*pair, self.time(0, 3)) for pair in pairs))
        machines = tuple(f"{name}-{number}" for number in range(1, self.random.randint(1, 3) + 1))
        return Stage(name, machines, changeover, self.time(0, 3) if self.has("transfer") else 0, self.has("resumable"))

    def machine(self):
        return self.random.choice(self.random.choice(self.stages).machines)

    def closure(self):
        start = self.time(0, 14)
        scope = self.random.choice([{}, {"machine": self.machine()}, {"stage": self.random.choice(self.stages).name}])
        return Closure(start, start + self.time(), **scope)

    def calendar(self):
        """Each day has a shift of ten hours, which the longest operation and changeover fit."""
        if not self.has("shifts", 1):
            return Calendar()
        begin = self.random.choice([0, 6, 22])
        hours = [(begin, begin + 10), *self.random.choice([[], [(begin + 10, begin + 12)], [(begin + 11, begin + 14)]])]
        days = range(self.random.choice([5, 7]))
        shifts = sorted(((day * 24 + start) * 60, (day * 24 + end) * 60) for day in days for start, end in hours)
        start = datetime(2026, 3, self.random.choice([5, 6, 8]), self.random.choice([0, 7, 13]))
        return Calendar(start, "hour", tuple(shifts), self.random.choice([(), (date(2026, 3, 6), date(2026, 3, 9))]))

    def stage_time(self, stage):
        if self.random.random() < 0.2:
            return 0
        if self.has("by machine"):
            able = self.random.sample(stage.machines, self.random.randint(1, len(stage.machines)))
            return {machine: self.time() for machine in able}
        return self.time()

    def times(self):
        return tuple(self.stage_time(stage) for stage in self.stages)

    def job(self, unoccupied=()):
        """It may be running on one of the `unoccupied` machines, which it then takes off that list."""
        self.ids.append(f"J{len(self.ids) + 1}")
        times, running, machine = self.times(), None, self.machine()
        time = next(time for time, stage in zip(times, self.stages, strict=True) if machine in stage.machines)
        if self.has("running") and machine in unoccupied and (machine in time if isinstance(time, dict) else time):
            running = Running(machine, self.time())
            unoccupied.remove(machine)
        dated = self.has("due", 0.8) or self.has("objective", 0.8)
        return Job(
            self.ids[-1],
            times,
            release=self.time(0, 10) if self.has("release") and not running else 0,
            due=self.time(0, 15) if dated else None,
            weight=self.random.choice([0, UNIT // 2, UNIT, UNIT, 3 * UNIT]) if dated else UNIT,
            family=self.random.choice(FAMILIES) if self.has("changeover", 0.85) else None,
            running=running,
        )

    def events(self, kind, blocking):
        at = self.time(0, self.random.choice([3, 10]))
        if kind == "breakdown":
            return [Breakdown(self.machine(), self.time(), at=at)]
        if kind == "order" or not self.ids:
            return [Order(tuple(self.job() for _ in range(self.random.randint(1, 3))), at=at)]
        machine, job = self.machine(), self.random.choice(self.ids)
        repair = [] if blocking and self.random.random() < 0.7 else [Repair(machine, at=at + self.time(0))]
        times, due = self.random.choice([(self.times(), None), (None, self.time(0, 15)), (self.times(), self.time())])
        return {
            "failure": [Breakdown(machine, at=at), *repair],
            "repair": [Repair(machine, at=at)],
            "cancel": [Cancel(job, at=at)],
            "expedite": [Expedite(job, at=at)],
            "update": [Update(job, times, due, at=at)],
            "strategy": [Strategy(self.random.choice(STRATEGIES), at=at)],
        }[kind]

    def scenario(self, jobs, events, all_events, blocking):
        closed = tuple(self.closure() for _ in range(4) if self.has("closed"))
        objective = self.random.choice(["tardiness", "flow-time"]) if self.has("objective", 1) else "makespan"
        shop = Shop(self.stages, closed, self.calendar(), objective)
        unoccupied = [machine for stage in self.stages for machine in stage.machines]
        first = tuple(self.job(unoccupied) for _ in range(jobs))
        kinds = ["breakdown", "order"] * 2 + ["failure"] * (2 * blocking)
        if all_events:
            kinds += ["failure", "repair", "cancel", "expedite", "expedite", "update", "strategy"]
        happenings = [event for _ in range(events) for event in self.events(self.random.choice(kinds), blocking)]
        return Scenario(shop, first, tuple(happenings))
