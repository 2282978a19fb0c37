"""The reference's shop floor: it steps from instant to instant, and asks every waiting job at each."""

from dataclasses import dataclass, field

from flowshop.shop.model import Job
from flowshop.shop.schedule import Operation
from flowshop.shop.situation import Priorities
from flowshop.shop.ticks import NEVER
from tests.support.reference_hours import closures_of, open_throughout, state_at, week_of, with_pauses


@dataclass
class Piece:
    """An unfinished job. It has left the stages before `passed`, the last of them at `left`."""

    job: Job
    index: int
    arrived: int
    passed: int = 0
    left: int | None = None
    operation: Operation | None = None
    started: int | None = None
    expedited: int = 0
    cancelled: bool = False

    @property
    def stages_to_do(self):
        first = self.operation.stage + 1 if self.operation else self.passed
        return [] if self.cancelled else [s for s in range(first, len(self.job.times)) if self.job.times[s]]


@dataclass
class Machine:
    """`work` is all that its operation has to do, and `old_family` is the one from before that operation."""

    release: int = 0
    family: str | None = None
    down_until: int | None = None
    operation: Operation | None = None
    work: int = 0
    old_family: str | None = None
    downtimes: list = field(default_factory=list)


class Floor:
    """`pieces` stand in the current sequence."""

    def __init__(self, shop, now, pieces, machines, priorities=None):
        self.shop, self.now, self.pieces, self.machines = shop, now, pieces, machines
        self.priorities = priorities or Priorities()
        self.operations = []
        self.last_change = now

    def let_due_things_happen(self):
        for machine in self.machines.values():
            if machine.down_until == self.now:
                machine.down_until, machine.release = None, self.now
        for piece in self.pieces:
            operation = piece.operation
            if operation and operation.end == self.now:
                self.operations.append(operation)
                machine = self.machines[operation.machine]
                machine.operation, machine.release = None, self.now
                piece.operation, piece.passed, piece.left = None, operation.stage + 1, self.now
        self.let_finished_jobs_go()

    def let_finished_jobs_go(self):
        self.pieces = [piece for piece in self.pieces if piece.operation or piece.stages_to_do]

    def ready(self, piece):
        if piece.left is None:
            return max(piece.arrived, piece.job.release)
        return piece.left + self.shop.stages[piece.stages_to_do[0]].transfer

    def priority(self, piece, stage):
        sequence, ranks, job = self.priorities.sequence, self.priorities.ranks, piece.job.id
        if ranks:
            rank = ranks[job][stage] if job in ranks else float("inf")
        else:
            rank = sequence.index(job) if job in sequence else float("inf")
        return -piece.expedited, rank, piece.index

    def pin(self, piece, stage):
        pins = self.priorities.machines.get(piece.job.id)
        return pins[stage] if pins else None

    def may_take(self, piece, stage, name):
        pinned = [each for each in self.pieces if self.pin(each, stage) == name and stage in each.stages_to_do]
        if self.pin(piece, stage) is None:
            return not pinned or piece.expedited > 0
        return piece is min(pinned, key=lambda each: self.priority(each, stage), default=None)

    def offer(self, piece, stage, name):
        """The operation that the machine would start now and its work, or None."""
        machine, time, rules = self.machines[name], piece.job.times[stage], self.shop.stages[stage]
        time = time.get(name) if isinstance(time, dict) else time
        if not time or machine.operation or machine.down_until is not None or not self.may_take(piece, stage, name):
            return None
        change = (machine.family, piece.job.family)
        changeover = 0
        if None not in change and change[0] != change[1]:
            changeover = {pair[:2]: pair[2] for pair in rules.changeover.pairs}.get(change, rules.changeover.default)
        work = changeover + time
        if not open_throughout(self.shop, name, self.now, self.now + (1 if rules.resumable else work)):
            return None
        end, pauses = with_pauses(self.shop, name, self.now, work, ())
        return Operation(piece.job.id, stage, name, self.now, end, changeover, pauses), work

    def negotiate(self):
        for stage, rules in enumerate(self.shop.stages):
            waiting = [p for p in self.pieces if not p.operation and p.stages_to_do[0] == stage]
            for piece in sorted(waiting, key=lambda each: self.priority(each, stage)):
                if self.ready(piece) > self.now:
                    continue
                offers = [offer for name in rules.machines if (offer := self.offer(piece, stage, name))]
                if offers:
                    self.start(piece, *min(offers, key=lambda o: (o[0].end, self.machines[o[0].machine].release)))

    def start(self, piece, operation, work):
        machine = self.machines[operation.machine]
        machine.operation, machine.work, machine.old_family = operation, work, machine.family
        if piece.job.family is not None:
            machine.family = piece.job.family
        piece.operation = operation
        if piece.started is None:
            piece.started = operation.start

    def next_instant(self, next_event=NEVER):
        """NEVER once nothing can happen: two weeks of shifts after the last change have then gone by in vain."""
        due = [next_event, *(machine.down_until or 0 for machine in self.machines.values())]
        due += [piece.operation.end if piece.operation else self.ready(piece) for piece in self.pieces]
        due += [end for name in self.machines for _, end in closures_of(self.shop, name)]
        self.last_change = max([self.last_change, *(at for at in due if at < NEVER)])
        anyone_waits = any(not piece.operation for piece in self.pieces)
        if anyone_waits and self.now < self.last_change + 2 * week_of(self.shop.calendar):
            due += [state_at(self.shop, name, self.now)[1] for name in self.machines]
        return min(at for at in due if at > self.now)

    def run_out(self):
        """Go on with no further event. The pieces that are then left are blocked."""
        while self.now < NEVER:
            self.let_due_things_happen()
            self.negotiate()
            self.now = self.next_instant()
        return self
