"""A plain-Python reading of the scheduling rules. Of the source it uses the data classes, and no logic."""

from copy import copy
from dataclasses import dataclass

from msgspec.structs import replace

from flowshop.shop.events import Breakdown, Cancel, Expedite, Order, Repair, Strategy, Update
from flowshop.shop.schedule import Operation
from flowshop.shop.situation import JobState, MachineState, Plan, Priorities, Situation
from flowshop.shop.ticks import NEVER
from tests.support.reference_floor import Floor, Machine, Piece
from tests.support.reference_hours import with_pauses

RULES = {
    "spt": lambda job, stage: least_times(job)[stage],
    "lpt": lambda job, stage: -least_times(job)[stage],
    "lwrf": lambda job, stage: sum(least_times(job)[stage:]),
    "mwrf": lambda job, stage: -sum(least_times(job)[stage:]),
    "ltwf": lambda job, stage: sum(least_times(job)),
    "mtwf": lambda job, stage: -sum(least_times(job)),
    "edd": lambda job, stage: NEVER if job.due is None else job.due,
}
STRATEGIES = ("his", "neh", "fifo", *RULES)


def least_times(job):
    return [min(time.values()) if isinstance(time, dict) else time for time in job.times]


def forecast(situation, priorities):
    """The plan's operations stand by start, stage and machine."""
    floor = _floor_of(situation, priorities).run_out()
    operations = in_order(situation.shop, floor.operations)
    makespan = max([situation.finished, *(operation.end for operation in operations)])
    return Plan(priorities, operations, tuple(piece.job.id for piece in floor.pieces), makespan)


def prioritise(situation, strategy):
    return _prioritise(_floor_of(situation), strategy)


def in_order(shop, operations):
    return tuple(sorted(operations, key=lambda o: (o.start, o.stage, shop.stages[o.stage].machines.index(o.machine))))


def _floor_of(situation, priorities=None):
    pieces = [
        Piece(
            state.job,
            state.index,
            state.arrived,
            state.stage,
            state.left[1] if state.left else None,
            state.operation,
            state.started,
            state.expedited,
            state.cancelled,
        )
        for state in situation.jobs
    ]
    machines = {m.name: Machine(m.release, m.family, m.down_until, m.operation) for m in situation.machines}
    return Floor(situation.shop, situation.now, pieces, machines, priorities)


def _ids(pieces):
    return tuple(piece.job.id for piece in pieces)


def _prioritise(floor, strategy):
    if strategy in RULES:
        stages = range(len(floor.shop.stages))
        ranks = {p.job.id: tuple(RULES[strategy](p.job, stage) for stage in stages) for p in floor.pieces}
        return Priorities(_ids(floor.pieces), ranks)
    q1 = sorted((p for p in floor.pieces if p.started is not None), key=lambda p: p.started)
    q2 = sorted((p for p in floor.pieces if p.started is None), key=lambda p: (-sum(least_times(p.job)), p.index))
    if strategy == "fifo" or len(q2) < 2:
        return Priorities(_ids(floor.pieces))
    cost = {"his": lambda trial: _his_cost(floor, q1 + trial), "neh": _neh_cost}[strategy]
    best = min([q2[:2], q2[1::-1]], key=cost)
    for piece in q2[2:]:
        best = min(([*best[:position], piece, *best[position:]] for position in range(len(best) + 1)), key=cost)
    return Priorities(_ids(q1 + best))


def _his_cost(floor, trial):
    machines = {name: copy(machine) for name, machine in floor.machines.items()}
    played = Floor(floor.shop, floor.now, [copy(piece) for piece in trial], machines, Priorities(_ids(trial))).run_out()
    ends = {piece.job.id: piece.left or 0 for piece in trial} | {each.job: each.end for each in played.operations}
    cost = 0
    for piece in trial:
        job = piece.job
        if floor.shop.objective == "tardiness" and job.due is not None and not piece.cancelled:
            cost += job.weight * max(0, ends[job.id] - job.due)
        if floor.shop.objective == "flow-time" and not piece.cancelled:
            cost += job.weight * max(0, ends[job.id] - max(piece.arrived, job.release))
    return cost, max(ends.values())


def _neh_cost(trial):
    free = [0] * len(trial[0].job.times)
    for piece in sorted(trial, key=lambda each: -each.expedited):
        end = 0
        for stage, time in enumerate(least_times(piece.job)):
            if time:
                end = free[stage] = max(end, free[stage]) + time
    return max(free)


@dataclass(frozen=True)
class Outcome:
    """Operations stand by start, stage and machine. `situations` are those in which the strategy planned."""

    operations: tuple[Operation, ...]
    interrupted: tuple[Operation, ...]
    blocked: tuple[str, ...]
    situations: tuple[Situation, ...]

    @property
    def makespan(self):
        return max((operation.end for operation in self.operations), default=0)


def simulate(scenario, strategy, initial_strategy=None):
    run = _Run(scenario.shop, strategy, initial_strategy)
    for job in scenario.jobs:
        run.admit(job)
    events = sorted(scenario.events, key=lambda e: (e.at, not isinstance(e, Breakdown), not isinstance(e, Order)))
    situations = []
    while run.now < NEVER:
        run.let_due_things_happen()
        applied = [event for event in events if event.at == run.now and run.apply(event)]
        if applied or run.now == 0:
            situations.append(run.situation())
            run.priorities = _prioritise(run, run.initial_strategy or run.strategy)
            run.pieces.sort(key=lambda piece: run.priorities.sequence.index(piece.job.id))
        run.negotiate()
        run.now = run.next_instant(next((event.at for event in events if event.at > run.now), NEVER))
    operations, interrupted = in_order(run.shop, run.operations), in_order(run.shop, run.interrupted)
    return Outcome(operations, interrupted, _ids(run.pieces), tuple(situations))


class _Run(Floor):
    def __init__(self, shop, strategy, initial_strategy):
        super().__init__(shop, 0, [], {name: Machine() for stage in shop.stages for name in stage.machines})
        self.strategy, self.initial_strategy = strategy, initial_strategy
        self.interrupted = []
        self.arrivals = self.expedites = 0

    def admit(self, job):
        piece = Piece(job, self.arrivals, self.now)
        self.arrivals += 1
        self.pieces.append(piece)
        if job.running:
            name, work = job.running.machine, job.running.remaining
            piece.passed = next(index for index, stage in enumerate(self.shop.stages) if name in stage.machines)
            self.start(piece, Operation(job.id, piece.passed, name, 0, work), work)
            self.lay_out_pauses(self.machines[name])

    def piece(self, job):
        return next((piece for piece in self.pieces if piece.job.id == job), None)

    def apply(self, event):
        """False if the event makes no sense just now."""
        piece = self.piece(event.job) if isinstance(event, Cancel | Expedite | Update) else None
        match event:
            case Breakdown():
                self.break_down(self.machines[event.machine], event.duration)
            case Repair() if self.machines[event.machine].down_until is not None:
                machine = self.machines[event.machine]
                machine.downtimes = [(start, min(end, self.now)) for start, end in machine.downtimes]
                machine.down_until, machine.release = None, self.now
                self.lay_out_pauses(machine)
            case Order():
                for job in event.jobs:
                    self.admit(job)
            case Strategy():
                self.strategy, self.initial_strategy = event.name, None
            case _ if piece is None or piece.cancelled:
                return False
            case Cancel():
                piece.cancelled = True
            case Expedite():
                self.expedites += 1
                piece.expedited = self.expedites
            case Update():
                kept = piece.operation.stage + 1 if piece.operation else piece.passed
                times = piece.job.times[:kept] + (event.times or piece.job.times)[kept:]
                piece.job = replace(piece.job, times=times, due=piece.job.due if event.due is None else event.due)
        if self.now > 0:
            self.initial_strategy = None
        self.let_finished_jobs_go()
        return True

    def break_down(self, machine, duration):
        until = NEVER if duration is None else self.now + duration
        machine.down_until = max(until, machine.down_until or 0)
        machine.downtimes.append((self.now, until))
        operation = machine.operation
        if operation is None or self.shop.stages[operation.stage].resumable:
            self.lay_out_pauses(machine)
            return
        spent = min(operation.changeover, self.now - operation.start)
        self.interrupted.append(replace(operation, end=self.now, changeover=spent))
        if spent < operation.changeover:
            machine.family = machine.old_family
        piece = self.piece(operation.job)
        piece.operation = machine.operation = None
        if not any(piece.job.times[: operation.stage]):
            piece.started = None

    def lay_out_pauses(self, machine):
        operation = machine.operation
        if operation and self.shop.stages[operation.stage].resumable:
            end, pauses = with_pauses(self.shop, operation.machine, operation.start, machine.work, machine.downtimes)
            machine.operation = self.piece(operation.job).operation = replace(operation, end=end, pauses=pauses)

    def situation(self):
        jobs = tuple(
            JobState(
                piece.job,
                piece.index,
                piece.operation.stage if piece.operation else piece.stages_to_do[0],
                piece.arrived,
                piece.operation.start if piece.operation else self.ready(piece),
                piece.operation,
                piece.started,
                None if piece.left is None else (piece.passed - 1, piece.left),
                piece.expedited,
                piece.cancelled,
            )
            for piece in self.pieces
        )
        machines = (MachineState(n, m.release, m.family, m.down_until, m.operation) for n, m in self.machines.items())
        finished = max((operation.end for operation in self.operations), default=0)
        return Situation(self.shop, self.now, jobs, tuple(machines), finished)
