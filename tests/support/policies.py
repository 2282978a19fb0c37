"""Seeded random policies, and a plain reading of what agents with such policies must do."""

from contextlib import contextmanager
from fractions import Fraction
from random import Random
from unittest.mock import patch

from msgspec.structs import replace

from flowshop import api
from flowshop.protocols.roles.policies.lookup import Policies
from flowshop.shop.ticks import UNIT
from tests.support import reference
from tests.support.reference_events import Run
from tests.support.reference_floor import time_on


def draw(*key):
    """A number from 0 to 1 that depends on nothing but the key."""
    return Random(repr(key)).random()


class Whims:
    """What one seed's policies answer. Ranks are few, so that there are ties. Some agents have no policy."""

    def __init__(self, seed, *, refusals=True, times=True):
        self.seed = seed
        self.share = Random(seed).choice([0.3, 1])
        self.refusing = 0.12 if refusals and draw(seed, "refusals") < 0.6 else 0
        self.has_times = times and draw(seed, "times") < 0.5

    def has_policy(self, name):
        return draw(self.seed, "has", name) < self.share

    def machine_rank(self, machine, family, job):
        refuses = draw(self.seed, "refuses", machine, family, job) < self.refusing
        return None if refuses else int(4 * draw(self.seed, "machine", machine, family, job))

    def machine_time(self, machine, job, time):
        return time + (int(3 * draw(self.seed, "time", machine, job)) if self.has_times else 0)

    def job_rank(self, job, machine):
        avoids = draw(self.seed, "avoids", job, machine) < self.refusing
        return None if avoids else int(3 * draw(self.seed, "job", job, machine))

    def job_priority(self, job, stage):
        return Fraction(int(8 * draw(self.seed, "priority", job, stage)), 2)

    def policies(self, scenario, more_jobs=()):
        jobs = [
            *scenario.jobs,
            *(job for event in (*scenario.events, *more_jobs) for job in getattr(event, "jobs", ())),
        ]
        ids = [job if isinstance(job, str) else job.id for job in jobs]
        return Policies(
            {name: _Machine(self) for name in scenario.shop.stage_of if self.has_policy(name)},
            {id: _Job(self) for id in ids if self.has_policy(id)},
        )


class _Machine(api.MachinePolicy):
    def __init__(self, whims):
        self.whims = whims

    def rank(self, machine, request):
        return self.whims.machine_rank(machine.name, machine.family, request.job.id)

    def time(self, machine, request):
        return self.whims.machine_time(machine.name, request.job.id, request.time)


class _Job(api.JobPolicy):
    def __init__(self, whims):
        self.whims = whims

    def priority(self, job, stage, given):
        return self.whims.job_priority(job.id, stage)

    def rank(self, job, offer):
        return self.whims.job_rank(job.id, offer.machine)


def deferred_acceptance(wishes, rank):
    """Gale and Shapley's algorithm. `wishes` are each job's machines, best first. Gives each machine's job."""
    held, free = {}, [(job, list(machines)) for job, machines in wishes.items()]
    while free:
        _, machines = suitor = free.pop()
        if machines:
            machine = machines.pop(0)
            rival = held.setdefault(machine, suitor)
            if rival is not suitor:
                held[machine], loser = sorted([suitor, rival], key=lambda each: rank(machine, each[0]))
                free.append(loser)
    return {machine: job for machine, (job, _) in held.items()}


class _RunWithPolicies(Run):
    """For shops without batches, resources, pins or named machines. Each job's rank is its place in the sequence."""

    whims = None

    def own_priority(self, piece, stage):
        if self.whims.has_policy(piece.job.id):
            return self.whims.job_priority(piece.job.id, stage)
        return -piece.expedited if piece.expedited else self.priorities.sequence.index(piece.job.id)

    def priority(self, piece, stage):
        return self.own_priority(piece, stage), piece.index

    def machine_rank(self, name, piece):
        if self.whims.has_policy(name):
            return self.whims.machine_rank(name, self.machines[name].family, piece.job.id)
        return self.own_priority(piece, piece.stage)

    def job_rank(self, piece, name, at):
        """None if the job does not come to this machine."""
        planned = self.offer([piece], piece.stage, name, at)
        with self.own_time(piece, name):
            fits = planned and self.offer([piece], piece.stage, name, at)
        if not fits or self.machine_rank(name, piece) is None:
            return None
        if self.whims.has_policy(piece.job.id):
            return self.whims.job_rank(piece.job.id, name)
        return planned.end, self.machines[name].release

    @contextmanager
    def own_time(self, piece, name):
        job, stage = piece.job, piece.stage
        if self.whims.has_policy(name):
            time = int(UNIT * self.whims.machine_time(name, job.id, Fraction(time_on(self.shop, job, name), UNIT)))
            piece.job = replace(job, times=(*job.times[:stage], {name: time}, *job.times[stage + 1 :]))
        yield
        piece.job = job

    def start_what_can(self):
        for stage, rules in reversed(list(enumerate(self.shop.stages))):
            wishes = {}
            for piece in (each for each in self.pieces if self.may_start_now(each, stage)):
                names = (name for name in rules.machines if self.may_take(piece, stage, name))
                ranks = {name: rank for name in names if (rank := self.job_rank(piece, name, self.now)) is not None}
                wishes[piece] = sorted(ranks, key=ranks.get)
            matches = deferred_acceptance(wishes, lambda name, piece: (self.machine_rank(name, piece), piece.index))
            for name, piece in matches.items():
                with self.own_time(piece, name):
                    operation = self.offer([piece], stage, name, self.now)
                    self.load(operation, [piece])
                self.take(piece, operation)
            if rules.buffer is not None:
                self.fill_buffer(stage)

    def next_opening(self, piece, name, latest):
        avoids = self.whims.has_policy(piece.job.id) and self.whims.job_rank(piece.job.id, name) is None
        if avoids or self.machine_rank(name, piece) is None:
            return latest
        with self.own_time(piece, name):
            return super().next_opening(piece, name, latest)


def simulate_with(whims, scenario):
    """Under fifo."""
    with patch.object(reference, "Run", type("Run", (_RunWithPolicies,), {"whims": whims})):
        return reference.simulate(scenario, "fifo")
