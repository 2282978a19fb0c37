"""A small plant at time 0 as a CP-SAT model, to prove its optimum. It knows nothing of how flowshop schedules.

Every job has a family, so that a changeover depends on the batch before alone. No stage is resumable, nothing is
running, no resource has shifts, and all times are multiples of `STEP`.
"""

from collections import defaultdict
from itertools import pairwise, permutations
from types import SimpleNamespace

from ortools.sat.python import cp_model

from flowshop.shop.ticks import UNIT
from tests.support.reference_floor import changeover_of, spec_of, time_on
from tests.support.reference_hours import state_at

STEP = UNIT // 2
HORIZON = 400


def steps(time):
    assert time % STEP == 0
    return time // STEP


class Optimum:
    def __init__(self, shop, jobs):
        self.shop, self.jobs, self.model = shop, jobs, cp_model.CpModel()
        self.at_stage, self.waits, self.uses = defaultdict(list), defaultdict(list), defaultdict(list)
        self.ends = [self.add_job(job) for job in jobs]
        for stage, rules in enumerate(shop.stages):
            self.add_batches(rules, self.at_stage[stage])
            for name in rules.machines:
                self.add_machine(name, [each for each in self.at_stage[stage] if name in each.machines])
            if rules.buffer is not None:
                self.model.add_cumulative(self.waits[stage], [1] * len(self.waits[stage]), rules.buffer)
        for resource in shop.resources:
            uses = self.uses[resource.name]
            self.model.add_cumulative(uses, [1] * len(uses), resource.count)

    def instant(self):
        return self.model.new_int_var(0, HORIZON, "")

    def flag(self):
        return self.model.new_bool_var("")

    def span(self, start, end, present=True):
        """An interval that is absent when it is empty, so that it never takes a place."""
        length, counts = self.instant(), self.flag()
        self.model.add(length == end - start)
        self.model.add(length == 0).only_enforce_if(~counts, present)
        return self.model.new_optional_interval_var(start, length, end, counts, "")

    def add_job(self, job):
        model, previous = self.model, None
        for stage, rules in enumerate(self.shop.stages):
            if not job.times[stage]:
                continue
            each = SimpleNamespace(job=job, leads=self.flag())
            each.start, each.changed, each.on, each.end, each.leaves, each.time = (self.instant() for _ in range(6))
            each.machines = {name: self.flag() for name in rules.machines if time_on(self.shop, job, name)}
            model.add_exactly_one(each.machines.values())
            model.add(each.leaves >= each.end)
            ready = previous.end + steps(rules.transfer) if previous else steps(job.release)
            for name, chosen in each.machines.items():
                is_ahead = changeover_of(self.shop, name).ahead
                model.add(each.time == steps(time_on(self.shop, job, name))).only_enforce_if(chosen)
                model.add(each.on == (each.changed if is_ahead else each.start)).only_enforce_if(chosen)
            model.add((each.on if rules.batch is None else each.start) >= ready)
            if previous:
                self.waits[stage].append(self.span(previous.leaves, each.on))
                if rules.max_wait is not None:
                    model.add(each.on <= previous.end + steps(rules.max_wait))
            for name in job.needs.get(rules.name, ()):
                self.uses[name].append(self.span(each.start, each.end))
            for name in rules.needs:
                self.uses[name].append(self.span(each.start, each.end, each.leads))
            self.at_stage[stage].append(previous := each)
        return previous.end if previous else None

    def add_batches(self, rules, operations):
        """Each operation leads a batch, or goes along with one whose leader takes at least as long."""
        model = self.model
        for each in operations:
            each.along, each.free = [], self.instant()
            model.add(each.end == each.changed + each.time).only_enforce_if(each.leads)
            model.add(each.free >= each.leaves)
        for each in operations:
            choices = [each.leads]
            for leader in operations if rules.batch is not None else ():
                if leader is each or leader.job.family != each.job.family:
                    continue
                choices.append(follows := self.flag())
                leader.along.append(each.job.size // STEP * follows)
                model.add_implication(follows, leader.leads)
                same = [each.start == leader.start, each.changed == leader.changed, each.end == leader.end]
                same += [chosen == leader.machines.get(name, 0) for name, chosen in each.machines.items()]
                for rule in (*same, each.time <= leader.time, leader.free >= each.leaves):
                    model.add(rule).only_enforce_if(follows)
            model.add_exactly_one(choices)
        for each in operations if rules.batch is not None else ():
            model.add(each.job.size // STEP + sum(each.along) <= rules.batch // STEP)

    def add_machine(self, name, operations):
        model, rule, unused = self.model, changeover_of(self.shop, name), self.flag()
        arcs = [(0, 0, unused)]
        for node, each in enumerate(operations, 1):
            first, here, chosen = self.flag(), self.flag(), each.machines[name]
            model.add_min_equality(here, [chosen, each.leads])
            model.add_implication(here, ~unused)
            arcs += [(0, node, first), (node, 0, self.flag()), (node, node, ~here)]
            changeover = rule.between(spec_of(self.shop, name).family, each.job.family)
            model.add(each.changed == each.start + steps(changeover)).only_enforce_if(first)
            for need in rule.needs:
                self.uses[need].append(self.span(each.start, each.changed, here))
            for closes, opens in self.closed(name):
                model.add(each.end <= closes).only_enforce_if(chosen, before := self.flag())
                model.add(each.start >= opens).only_enforce_if(chosen, ~before)
        for (a, old), (b, new) in permutations(enumerate(operations, 1), 2):
            arcs.append((a, b, follows := self.flag()))
            model.add(new.start >= old.free).only_enforce_if(follows)
            changeover = rule.between(old.job.family, new.job.family)
            model.add(new.changed == new.start + steps(changeover)).only_enforce_if(follows)
        model.add_circuit(arcs)
        self.add_pins(name, {each.job.id: each for each in operations})

    def add_pins(self, name, operations):
        pinned = [operations.pop(job) for job in self.shop.pins.get(name, ())]
        for each in pinned:
            self.model.add(each.machines[name] == 1)
        for earlier, later in pairwise(pinned):
            self.model.add(earlier.start <= later.start)
        for other in operations.values() if pinned else ():
            self.model.add(other.start > pinned[-1].start).only_enforce_if(other.machines[name])

    def closed(self, name):
        at = 0
        while at < HORIZON * STEP:
            is_open, change = state_at(self.shop, name, at)
            if not is_open:
                yield steps(at), steps(change)
            at = change

    def least(self):
        """The least value of the shop's objective, in ticks, or None if its rules cannot be met. Weights are halves."""
        total = self.instant() if self.shop.objective == "makespan" else 0
        for job, end in zip(self.jobs, self.ends, strict=True):
            target = job.due if self.shop.objective == "tardiness" else job.release
            if end is not None and self.shop.objective == "makespan":
                self.model.add(total >= 2 * end)
            elif end is not None and target is not None:
                self.model.add((late := self.instant()) >= end - steps(target))
                total += 2 * job.weight // UNIT * late
        self.model.minimize(total)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        status = solver.solve(self.model)
        assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        return round(solver.objective_value) * STEP // 2 if status == cp_model.OPTIMAL else None
