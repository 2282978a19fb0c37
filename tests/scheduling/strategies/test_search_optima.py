"""`search` and the lower bound against optima that CP-SAT proves, and published ones."""

import csv
from itertools import permutations
from random import Random

import pytest
from msgspec.structs import replace

from flowshop.formats.reading import read_scenario
from flowshop.scheduling.bounds import lower_bound
from flowshop.scheduling.forecast import forecast
from flowshop.scheduling.strategies.search.strategy import search
from flowshop.shop.initial_situation import opening
from flowshop.shop.model import time_on
from flowshop.shop.situation import Options
from flowshop.shop.ticks import UNIT
from tests.support import DATA, needs_data
from tests.support.search import figures
from tests.support.shops import CONSTRAINTS, FAMILIES, Maker

cp_model = pytest.importorskip("ortools.sat.python.cp_model")

HORIZON = 250 * UNIT


class Exact:
    """A shop at time 0 for CP-SAT. Every job has a family, so a changeover depends on the job before alone."""

    def __init__(self, situation):
        self.situation, self.shop, self.model = situation, situation.shop, cp_model.CpModel()
        self.on_machine = {name: [] for name in self.shop.stage_of}
        self.ends = [self.add_job(state) for state in situation.jobs]
        for machine in situation.machines:
            self.add_machine(machine)

    def instant(self):
        return self.model.new_int_var(0, HORIZON, "")

    def add_job(self, state):
        job, end = state.job, state.operation.end if state.operation else None
        for index in range(state.stage + (end is not None), len(job.times)):
            stage = self.shop.stages[index]
            if not job.times[index]:
                continue
            start = self.instant()
            self.model.add(start >= (job.release if end is None else end + stage.transfer))
            end = self.instant()
            able = {name: self.model.new_bool_var("") for name in stage.machines if time_on(job.times[index], name)}
            self.model.add_exactly_one(able.values())
            for name, chosen in able.items():
                self.on_machine[name].append((job, chosen, start, end))
        return end

    def add_machine(self, machine):
        model, index = self.model, self.shop.stage_of[machine.name]
        stage, operations = self.shop.stages[index], self.on_machine[machine.name]
        changeovers = [self.instant() for _ in operations]
        arcs = [(0, 0, model.new_bool_var(""))]
        for node, (job, chosen, start, end) in enumerate(operations, 1):
            first, changeover = model.new_bool_var(""), changeovers[node - 1]
            arcs += [(0, node, first), (node, 0, model.new_bool_var("")), (node, node, ~chosen)]
            model.add_implication(chosen, ~arcs[0][2])
            model.add(start >= (machine.operation.end if machine.operation else 0)).only_enforce_if(first)
            model.add(changeover == stage.changeover.between(machine.family, job.family)).only_enforce_if(first)
            paused = self.pauses(machine.name, chosen, start, end, stage.resumable)
            time = time_on(job.times[index], machine.name)
            model.add(end == start + changeover + time + paused).only_enforce_if(chosen)
        for (a, (old, _, _, end)), (b, (new, _, start, _)) in permutations(enumerate(operations), 2):
            follows = model.new_bool_var("")
            arcs.append((a + 1, b + 1, follows))
            model.add(start >= end).only_enforce_if(follows)
            model.add(changeovers[b] == stage.changeover.between(old.family, new.family)).only_enforce_if(follows)
        model.add_circuit(arcs)

    def pauses(self, machine, chosen, start, end, resumable):
        paused = closes = 0
        for opens, next_closes in self.shop.hours[machine].windows(0):
            if closes > HORIZON:
                break
            if opens > closes:
                before, after, across = (self.model.new_bool_var("") for _ in range(3))
                self.model.add_exactly_one(before, after, across, ~chosen)
                self.model.add(end <= closes).only_enforce_if(before)
                self.model.add(start >= opens).only_enforce_if(after)
                self.model.add(start < (closes if resumable else 0)).only_enforce_if(across)
                self.model.add(end > opens).only_enforce_if(across)
                paused += across * (opens - closes)
            closes = next_closes
        return paused

    def least(self, expression):
        self.model.minimize(expression)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        assert solver.solve(self.model) == cp_model.OPTIMAL
        return solver.value(expression)

    def least_makespan(self):
        makespan = self.instant()
        self.model.add_max_equality(makespan, self.ends)
        return self.least(makespan)

    def least_lateness(self):
        """It holds the model to that value. The weights are all multiples of a half."""
        total = self.model.new_constant(0)
        for state, end in zip(self.situation.jobs, self.ends, strict=True):
            target = {"makespan": None, "tardiness": state.job.due, "flow-time": state.job.release}[self.shop.objective]
            if target is not None:
                late = self.instant()
                self.model.add(late >= end - target)
                total += state.job.weight * 2 // UNIT * late
        least = self.least(total)
        self.model.add(total == least)
        return least * UNIT // 2


def small_situation(seed, constraints):
    random = Random(seed)
    maker = Maker(random, random.choice([2, 3]), constraints)
    maker.step = UNIT
    scenario = maker.scenario(5, 0, False, False)
    return opening(scenario.shop, [replace(job, family=job.family or FAMILIES[0]) for job in scenario.jobs])


@pytest.mark.parametrize("constraints", [(), ("release", "running", "transfer"), True, CONSTRAINTS], ids=str)
@pytest.mark.parametrize("seed", range(6))
def test_small_shops_reach_the_proven_optimum_and_no_bound_exceeds_it(seed, constraints):
    situation = small_situation(seed, constraints)
    priorities, optimal = search(situation, Options(iterations=20_000))
    exact = Exact(situation)
    optimum = exact.least_lateness(), exact.least_makespan()
    assert figures(situation, forecast(situation, priorities)) == (0, *optimum)
    assert lower_bound(situation) <= Exact(situation).least_makespan()
    assert not optimal or optimum[1] == lower_bound(situation)


@needs_data
def test_the_carlier_and_neron_optima_are_reached():
    with (DATA / "carlier-neron" / "best.csv").open(newline="") as file:
        optima = {row["instance"]: int(row["optimum"]) * UNIT for row in csv.DictReader(file)}
    for name, optimum in optima.items():
        scenario = read_scenario(DATA / "carlier-neron" / f"{name}.txt").scenario
        situation = opening(scenario.shop, scenario.jobs)
        assert forecast(situation, search(situation, Options(iterations=20_000))[0]).makespan == optimum, name
