"""A plain-Python reading of the scheduling rules. Of the source it uses the data classes, and no logic.

It follows any Priorities, but makes none for a shop with a longest wait: to simulate one, give a function as the
strategy. Its floor is in reference_floor.py, its events in reference_events.py and its hours in reference_hours.py.
"""

from copy import copy
from dataclasses import dataclass

from flowshop.shop.schedule import LapsedPin, Operation
from flowshop.shop.situation import JobState, MachineState, Plan, Priorities, Situation
from flowshop.shop.ticks import NEVER
from tests.support.reference_events import Run, in_playing_order
from tests.support.reference_floor import Floor, Machine, Piece, needs_of, time_on

RULES = {
    "spt": lambda job, times, stage: times[stage],
    "lpt": lambda job, times, stage: -times[stage],
    "lwrf": lambda job, times, stage: sum(times[stage:]),
    "mwrf": lambda job, times, stage: -sum(times[stage:]),
    "ltwf": lambda job, times, stage: sum(times),
    "mtwf": lambda job, times, stage: -sum(times),
    "edd": lambda job, times, stage: NEVER if job.due is None else job.due,
}
STRATEGIES = ("his", "neh", "fifo", *RULES)


def least_times(shop, job):
    by_stage = ([time_on(shop, job, name) for name in stage.machines] for stage in shop.stages)
    return [min(filter(None, times), default=0) for times in by_stage]


def forecast(situation, priorities):
    """The plan's operations stand by start, stage and machine, and within a batch by the job's id."""
    floor = _floor_of(situation, priorities).run_out()
    ended = {(state.holding.job, state.holding.stage) for state in situation.jobs if state.holding}
    operations = in_order(situation.shop, (each for each in floor.operations if (each.job, each.stage) not in ended))
    makespan = max([situation.finished, *(operation.end for operation in operations)])
    return Plan(priorities, operations, _ids(floor.pieces), makespan)


def prioritise(situation, strategy):
    return _prioritise(_floor_of(situation), strategy)


def in_order(shop, operations):
    def place(operation):
        return operation.start, operation.stage, shop.stages[operation.stage].machines.index(operation.machine)

    return tuple(sorted(operations, key=lambda each: (place(each), each.job, each.end)))


def _floor_of(situation, priorities=None):
    pieces = [
        Piece(
            state.job,
            state.index,
            state.arrived,
            state.stage,
            state.left,
            state.operation,
            state.started,
            state.expedited,
            state.cancelled,
            state.holding,
            state.buffered,
            0 if state.operation else state.ready,
        )
        for state in situation.jobs
    ]
    jobs, machines = {state.job.id: state.job for state in situation.jobs}, {}
    for each in situation.machines:
        machines[each.name] = Machine(each.release, each.family, each.down_until, each.preparing)
        if operations := (each.preparing,) if each.preparing else each.operations:
            batch = [jobs[operation.job] for operation in operations]
            machines[each.name].needs = needs_of(situation.shop, batch, operations[0].stage)
    pins = {name: list(pinned) for name, pinned in situation.pins.items()}
    return Floor(situation.shop, situation.now, pieces, machines, priorities or Priorities(), pins, situation.refusals)


def _ids(pieces):
    return tuple(piece.job.id for piece in pieces)


def _rank(floor, rule, piece, stage=0):
    return RULES[rule](piece.job, least_times(floor.shop, piece.job), stage)


def _prioritise(floor, strategy):
    if strategy in RULES:
        stages = range(len(floor.shop.stages))
        ranks = {p.job.id: tuple(_rank(floor, strategy, p, stage) for stage in stages) for p in floor.pieces}
        return Priorities(_ids(floor.pieces), ranks)
    rule = {"tardiness": "edd", "flow-time": "ltwf"}.get(floor.shop.objective) if strategy == "his" else None
    ranked = sorted(floor.pieces, key=lambda piece: (_rank(floor, rule or "mtwf", piece), piece.index))
    q1 = sorted((piece for piece in floor.pieces if piece.started is not None), key=lambda piece: piece.started)
    q2 = [piece for piece in ranked if piece.started is None]
    sequence = floor.pieces
    if strategy != "fifo" and len(q2) >= 2:
        cost = {"his": lambda trial: _his_cost(floor, q1 + trial), "neh": lambda trial: _neh_cost(floor, trial)}
        best = min([q2[:2], q2[1::-1]], key=cost[strategy])
        for piece in q2[2:]:
            best = min(([*best[:at], piece, *best[at:]] for at in range(len(best) + 1)), key=cost[strategy])
        sequence = q1 + best
    if rule and sequence:
        sequence = min([sequence, ranked], key=lambda trial: _his_cost(floor, trial))
    return Priorities(_ids(sequence))


def _his_cost(floor, trial):
    """A machine does not wait for a pinned job that is not in the trial."""
    machines, ids = {name: copy(machine) for name, machine in floor.machines.items()}, _ids(trial)
    pins = {name: [job for job in pinned if job in ids] for name, pinned in floor.pins.items()}
    pieces = [copy(piece) for piece in trial]
    Floor(floor.shop, floor.now, pieces, machines, Priorities(ids), pins, floor.refusals).run_out()
    ends = {piece.job.id: piece.left[1] if piece.left else 0 for piece in pieces}
    cost = 0
    for piece in trial:
        job = piece.job
        if floor.shop.objective == "tardiness" and job.due is not None and not piece.cancelled:
            cost += job.weight * max(0, ends[job.id] - job.due)
        if floor.shop.objective == "flow-time" and not piece.cancelled:
            cost += job.weight * max(0, ends[job.id] - max(piece.arrived, job.release))
    return cost, max(ends.values())


def _neh_cost(floor, trial):
    free = [0] * len(trial[0].job.times)
    for piece in sorted(trial, key=lambda each: -each.expedited):
        end = 0
        for stage, time in enumerate(least_times(floor.shop, piece.job)):
            if time:
                end = free[stage] = max(end, free[stage]) + time
    return max(free)


@dataclass(frozen=True)
class Outcome:
    """Operations stand as `in_order` puts them. `situations` are those in which the strategy planned."""

    operations: tuple[Operation, ...]
    interrupted: tuple[Operation, ...]
    blocked: tuple[str, ...]
    situations: tuple[Situation, ...]
    lapsed_pins: tuple[LapsedPin, ...]
    shop: object

    @property
    def makespan(self):
        return max((operation.end for operation in self.operations), default=0)


def simulate(scenario, strategy, initial_strategy=None):
    """A strategy is a name, or a function from a Situation to Priorities."""
    run, events, situations = Run(scenario, strategy, initial_strategy), in_playing_order(scenario.events), []
    while run.now < NEVER:
        run.let_due_things_happen()
        applied = [event for event in events if event.at == run.now and run.apply(event)]
        if applied or run.now == 0:
            situations.append(_situation_of(run))
            chosen = run.initial_strategy or run.strategy
            run.priorities = chosen(situations[-1]) if callable(chosen) else _prioritise(run, chosen)
            run.pieces.sort(key=lambda piece: run.priorities.sequence.index(piece.job.id))
        run.negotiate()
        run.now = min([run.next_instant(), *(event.at for event in events if event.at > run.now)])
    operations = in_order(run.shop, run.operations + [piece.holding for piece in run.pieces if piece.holding])
    interrupted = in_order(run.shop, run.interrupted)
    return Outcome(operations, interrupted, _ids(run.pieces), tuple(situations), tuple(run.lapsed_pins), run.shop)


def _situation_of(run):
    jobs = tuple(
        JobState(
            piece.job,
            piece.index,
            piece.stage,
            piece.arrived,
            piece.operation.start if piece.operation else run.ready(piece),
            piece.operation,
            piece.started,
            piece.left,
            piece.expedited,
            piece.cancelled,
            piece.holding,
            piece.buffered,
        )
        for piece in run.pieces
    )
    held = [piece.holding for piece in run.pieces if piece.holding]
    machines = []
    for name, machine in run.machines.items():
        first, *others = [piece.operation for piece in run.running_on(name)] or [None]
        holders = tuple(each.job for each in held if each.machine == name)
        machines.append(
            MachineState(name, machine.release, machine.family, machine.down_until, first, tuple(others), holders)
        )
    finished = max((operation.end for operation in run.operations + held), default=0)
    pins = {name: tuple(pinned) for name, pinned in run.pins.items() if pinned}
    return Situation(run.shop, run.now, jobs, tuple(machines), finished, pins=pins)
