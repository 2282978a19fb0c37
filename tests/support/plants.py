"""Hypothesis strategies for small plants, which mix every constraint and every event that a scenario may hold."""

from datetime import datetime
from random import Random

from hypothesis import strategies as st
from msgspec.structs import replace

from flowshop.shop import events as e
from flowshop.shop.errors import InputError
from flowshop.shop.model import Changeover, MachineSpec, Resource
from flowshop.shop.situation import Priorities
from flowshop.shop.ticks import UNIT
from flowshop.shop.validation import validate_scenario
from tests.support.reference import simulate
from tests.support.reference_floor import time_on
from tests.support.shops import CONSTRAINTS, FAMILIES, Maker

PLANT_CONSTRAINTS = (
    "speed",
    "first family",
    "own changeover",
    "own shifts",
    "overtime",
    "every",
    "zone",
    "pins",
    "ahead",
    "buffer",
    "max_wait",
    "resources",
    "batch",
)
_GOES_WITH = {"first family": "changeover", "own changeover": "changeover", "ahead": "changeover", "every": "closed"}
_GOES_WITH |= dict.fromkeys(("own shifts", "overtime", "zone"), "shifts")
OPERATOR_EVENTS = (
    "breakdown",
    "breakdown",
    "order",
    "order",
    "failure",
    "repair",
    "cancel",
    "expedite",
    "update",
    "strategy",
)
FLOOR_EVENTS = ("remaining", "scrap", "rework", "close", "overtime", "add-machine", "pin", "sync")
EVERY_EVENT = OPERATOR_EVENTS + FLOOR_EVENTS


def random_plant(seed, *, using=None, without=(), events=EVERY_EVENT, blocking=False, max_jobs=6, max_events=4):
    """A valid scenario. It uses the constraints in `using`, or else a random mix, but none of `without`.

    `events` are the kinds to draw from. With `blocking`, a machine may stay down for good.
    """
    random = Random(seed)
    while True:
        share = random.choice([0.15, 0.35, 0.7])
        chosen = (
            [each for each in CONSTRAINTS + PLANT_CONSTRAINTS if random.random() < share] if using is None else using
        )
        chosen = {*chosen, *(_GOES_WITH.get(each, each) for each in chosen)} - set(without)
        maker = PlantMaker(random, random.choice([1, 2, 2, 3, 3]), chosen)
        kinds = [random.choice(events) for _ in range(random.randint(0, max_events) if events else 0)]
        scenario = maker.plant(max(random.randint(0, max_jobs) for _ in range(2)), kinds, blocking)
        try:
            validate_scenario(scenario)
        except InputError:
            continue
        return scenario


def plants(**options):
    """Takes the options of `random_plant`."""
    return st.integers(0, 2**32).map(lambda seed: random_plant(seed, **options))


def random_plant_situation(seed, **options):
    """A situation in which a plant has to plan: at the start or, mostly, in mid-production."""
    random = Random(seed)
    reached = simulate(random_plant(seed, **options), random.choice(["fifo", "neh", "spt"])).situations
    return random.choice([each for each in reached if len(each.jobs) > 2] or reached)


def plant_situations(**options):
    return st.integers(0, 2**32).map(lambda seed: random_plant_situation(seed, **options))


def random_priorities(random, situation):
    """Any plan at all, even one that stalls: a sequence, and perhaps ranks, named machines and earliest starts."""
    shop, jobs = situation.shop, [state.job for state in situation.jobs]
    sequence = tuple(job.id for job in random.sample(jobs, len(jobs)))
    ranked, named, timed = (random.choice([0, 0.5, 1]) for _ in range(3))

    def by_stage(share, draw):
        rows = {
            job.id: tuple(draw(job, each) if random.random() < share else None for each in shop.stages) for job in jobs
        }
        return rows if share else {}

    def machine(job, stage):
        return random.choice([name for name in stage.machines if time_on(shop, job, name)] or [None])

    ranks = by_stage(ranked == 1, lambda job, stage: random.randint(0, 3))
    starts = by_stage(named and timed, lambda job, stage: situation.now + random.randint(0, 8) * UNIT)
    return Priorities(sequence, ranks, by_stage(named, machine), starts)


class PlantMaker(Maker):
    def __init__(self, random, stages, constraints):
        self.resources = ["Setter", "Crane"][: random.randint(1, 2)] if "resources" in constraints else []
        self.jobs = []
        super().__init__(random, stages, constraints)

    def needs(self, chance):
        return tuple(name for name in self.resources if self.random.random() < chance)

    def shifts(self):
        begin, length = self.random.choice([0, 2, 6, 22]), self.random.choice([10, 12, 16])
        days = range(self.random.choice([5, 7]))
        return tuple(((day * 24 + begin) * 60, (day * 24 + begin + length) * 60) for day in days)

    def own_shifts(self, chance):
        return self.random.choice([(), self.shifts(), self.shifts()]) if self.has("own shifts", chance) else None

    def changeover(self, plain):
        return replace(plain, ahead=self.has("ahead", 0.8), needs=self.needs(0.3))

    def spec(self):
        return MachineSpec(
            self.random.choice([UNIT // 2, 4 * UNIT // 5, 2 * UNIT, 3 * UNIT]) if self.has("speed") else UNIT,
            self.random.choice(FAMILIES) if self.has("first family") else None,
            self.own_shifts(0.3),
            self.changeover(Changeover(self.time(0, 3))) if self.has("own changeover", 0.4) else None,
        )

    def stage(self, name):
        plain = super().stage(name)
        specs = {machine: self.spec() for machine in plain.machines}
        return replace(
            plain,
            changeover=self.changeover(plain.changeover),
            specs={machine: spec for machine, spec in specs.items() if spec != MachineSpec()},
            shifts=self.own_shifts(0.3),
            buffer=self.random.choice([0, 0, 1, 2]) if self.has("buffer", 0.8) else None,
            max_wait=plain.transfer + self.random.choice([0, self.time()]) if self.has("max_wait", 0.7) else None,
            batch=self.random.choice([2, 3, 4]) * UNIT if self.has("batch") else None,
            needs=self.needs(0.35),
        )

    def calendar(self):
        """Berlin's clocks jump on the Sunday after each of these starts."""
        calendar = super().calendar()
        if calendar.start and self.has("zone", 1):
            month, day = self.random.choice([(3, 27), (3, 28), (10, 24)])
            return replace(
                calendar, start=datetime(2026, month, day, self.random.choice([7, 20])), zone="Europe/Berlin"
            )
        return calendar

    def closure(self):
        closure = super().closure()
        if self.has("every"):
            return replace(closure, every=24 * UNIT if "shifts" in self.constraints else 20 * self.step)
        return closure

    def overtime(self):
        closure = self.closure()
        return replace(closure, end=closure.end + self.time(0, 12))

    def job(self, unoccupied=()):
        job = super().job(unoccupied)
        needs = {stage.name: needs for stage in self.stages if (needs := self.needs(0.1))}
        if "batch" in self.constraints:
            family = job.family if self.random.random() < 0.3 else self.random.choice(FAMILIES[:2])
            job = replace(job, size=self.random.choice([UNIT // 2, UNIT, UNIT, 2 * UNIT]), family=family)
        self.jobs.append(replace(job, needs=needs))
        return self.jobs[-1]

    def pinned(self, shop, machine, jobs):
        able = [job.id for job in jobs if time_on(shop, job, machine) and not job.running]
        return tuple(self.random.sample(able, min(len(able), self.random.randint(1, 3))))

    def floor_event(self, kind, shop):
        at, machine = self.time(0, self.random.choice([4, 12])), self.machine()
        stage, job = self.random.choice(self.stages).name, self.random.choice(self.ids)
        if kind in ("close", "overtime"):
            span = self.closure() if kind == "close" else self.overtime()
            event = e.Close if kind == "close" else e.Overtime
            return event(span.start, span.end, span.machine, span.stage, span.every, at=at)
        if kind == "add-machine":
            spec = self.spec()
            return e.AddMachine(
                stage, f"New-{self.random.randrange(10**6)}", None if spec == MachineSpec() else spec, at=at
            )
        if kind == "sync":
            kept = [replace(each, running=None) for each in self.first if self.random.random() < 0.8]
            kept = [
                replace(j, times=self.times(), due=self.time(0, 15)) if self.random.random() < 0.3 else j for j in kept
            ]
            new = [self.job() for _ in range(self.random.randint(0, 2))]
            return e.Sync((*kept, *new), self.random.random() < 0.3, at=at)
        return {
            "remaining": e.Remaining(machine, self.time(), at=at),
            "scrap": e.Scrap(job, at=at),
            "rework": e.Rework(job, stage, at=at),
            "pin": e.Pin(machine, self.pinned(shop, machine, self.jobs)[: self.random.choice([0, 1, 2, 2])], at=at),
        }[kind]

    def plant(self, jobs, kinds, blocking):
        plain = self.scenario(jobs, 0, False, False)
        self.first = plain.jobs
        has_shifts = plain.shop.calendar.start is not None
        resources = tuple(
            Resource(
                name,
                self.random.choice([1, 1, 2, 3]),
                self.shifts() if has_shifts and self.has("resources", 0.4) else (),
            )
            for name in self.resources
        )
        machines = {self.machine(): None for _ in range(3) if self.has("pins", 0.6)}
        pins = {name: pinned for name in machines if (pinned := self.pinned(plain.shop, name, plain.jobs))}
        overtime = tuple(self.overtime() for _ in range(3) if self.has("overtime", 0.7))
        shop, events = replace(plain.shop, overtime=overtime, resources=resources, pins=pins), []
        for kind in kinds:
            if kind not in FLOOR_EVENTS:
                events += self.events(kind, blocking)
            elif self.ids:
                events.append(self.floor_event(kind, shop))
        return replace(plain, shop=shop, events=tuple(events))
