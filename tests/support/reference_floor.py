"""The reference's shop floor: it steps from instant to instant, and asks every waiting job at each."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

from msgspec.structs import replace

from flowshop.shop.model import Job, MachineSpec
from flowshop.shop.schedule import LapsedPin, Operation
from flowshop.shop.situation import Priorities
from flowshop.shop.ticks import NEVER, UNIT
from tests.support.reference_hours import open_throughout, patience, state_at, with_pauses


def stage_number(shop, machine):
    return next(number for number, stage in enumerate(shop.stages) if machine in stage.machines)


def spec_of(shop, machine):
    return shop.stages[stage_number(shop, machine)].specs.get(machine, MachineSpec())


def changeover_of(shop, machine):
    return spec_of(shop, machine).changeover or shop.stages[stage_number(shop, machine)].changeover


def time_on(shop, job, machine):
    time = job.times[stage_number(shop, machine)]
    if isinstance(time, dict):
        return time.get(machine, 0)
    return time and max(1, round(Fraction(time * UNIT, spec_of(shop, machine).speed)))


def needs_of(shop, jobs, stage):
    rules = shop.stages[stage]
    return (*rules.needs, *(need for job in jobs for need in job.needs.get(rules.name, ())))


def changeover_end(operation):
    at, left = operation.start, operation.changeover
    for paused, resumed in operation.pauses:
        if at + left > paused:
            at, left = resumed, left - (paused - at)
    return min(NEVER, at + left)


@dataclass(eq=False)
class Piece:
    """An unfinished job. It has the stages before `passed` behind it, and `left` is its last (stage, end)."""

    job: Job
    index: int
    arrived: int
    passed: int = 0
    left: tuple[int, int] | None = None
    operation: Operation | None = None
    started: int | None = None
    expedited: int = 0
    cancelled: bool = False
    holding: Operation | None = None
    buffered: bool = False
    not_before: int = 0

    @property
    def stages_to_do(self):
        first = self.operation.stage + 1 if self.operation else self.passed
        return [] if self.cancelled else [s for s in range(first, len(self.job.times)) if self.job.times[s]]

    @property
    def stage(self):
        return self.operation.stage if self.operation else self.stages_to_do[0]


@dataclass
class Machine:
    """`work` and `needs` belong to what it runs or prepares, and `old_family` is the family from before that."""

    release: int = 0
    family: str | None = None
    down_until: int | None = None
    preparing: Operation | None = None
    work: int = 0
    needs: tuple = ()
    old_family: str | None = None


@dataclass
class Floor:
    """`pieces` stand in the current sequence. `operations` are those whose job has left the machine."""

    shop: object
    now: int
    pieces: list
    machines: dict
    priorities: Priorities = field(default_factory=Priorities)
    pins: dict = field(default_factory=dict)
    refusals: tuple = ()
    operations: list = field(default_factory=list)
    interrupted: list = field(default_factory=list)
    lapsed_pins: list = field(default_factory=list)

    def piece(self, job):
        return next((piece for piece in self.pieces if piece.job.id == job), None)

    def running_on(self, name):
        return [piece for piece in self.pieces if piece.operation and piece.operation.machine == name]

    def is_idle(self, name):
        machine = self.machines[name]
        is_held = any(piece.holding and piece.holding.machine == name for piece in self.pieces)
        return not (machine.down_until is not None or machine.preparing or is_held or self.running_on(name))

    def ready(self, piece):
        if piece.left is None:
            return max(piece.arrived, piece.job.release, piece.not_before)
        return max(piece.left[1] + self.shop.stages[piece.stage].transfer, piece.not_before)

    def is_ready(self, piece, stage):
        return not piece.operation and piece.stage == stage and self.ready(piece) <= self.now

    # What is due

    def let_due_things_happen(self):
        for machine in self.machines.values():
            if machine.down_until == self.now:
                machine.down_until, machine.release = None, self.now
        for piece in self.pieces:
            self.arrive_if_on_machine(piece)
            if (operation := piece.operation) and operation.end == self.now:
                piece.operation, piece.holding = None, operation
                piece.passed, piece.left = operation.stage + 1, (operation.stage, self.now)
        self.let_finished_jobs_go()
        for name, machine in self.machines.items():
            if (prepared := machine.preparing) and changeover_end(prepared) == self.now:
                piece = self.piece(prepared.job)
                if piece and self.is_ready(piece, prepared.stage):
                    machine.preparing = None
                    self.take(piece, prepared)
                else:
                    self.end_preparation(name)

    def let_finished_jobs_go(self):
        """A job holds its machine only in front of a limited buffer."""
        for piece in self.pieces:
            has_work = piece.operation or piece.stages_to_do
            if not has_work or self.shop.stages[piece.stage].buffer is None:
                self.stop_waiting(piece)
        self.pieces = [piece for piece in self.pieces if piece.operation or piece.stages_to_do]

    def stop_waiting(self, piece):
        """It gives up the machine that it holds, or its place in the buffer."""
        if held := piece.holding:
            self.operations.append(replace(held, leaves=self.now if self.now > held.end else None))
            self.machines[held.machine].release = self.now
        piece.holding, piece.buffered = None, False

    def arrive_if_on_machine(self, piece):
        if operation := piece.operation:
            is_ahead = changeover_of(self.shop, operation.machine).ahead
            if not is_ahead or changeover_end(operation) <= self.now:
                self.stop_waiting(piece)

    def cut_short(self, operation):
        pauses = tuple((start, min(end, self.now)) for start, end in operation.pauses if start < self.now)
        worked = self.now - operation.start - sum(end - start for start, end in pauses)
        return replace(operation, end=self.now, changeover=min(operation.changeover, worked), pauses=pauses), worked

    def interrupt(self, operation):
        lost, _ = self.cut_short(operation)
        self.interrupted.append(lost)
        if lost.changeover < operation.changeover:
            self.machines[operation.machine].family = self.machines[operation.machine].old_family

    def end_preparation(self, name):
        machine = self.machines[name]
        self.interrupt(machine.preparing)
        machine.preparing, machine.release = None, self.now

    # Who may go where

    def priority(self, piece, stage):
        sequence, ranks, job = self.priorities.sequence, self.priorities.ranks, piece.job.id
        if ranks:
            rank = ranks[job][stage] if job in ranks else float("inf")
        else:
            rank = sequence.index(job) if job in sequence else float("inf")
        return -piece.expedited, rank, piece.index

    def can_do(self, piece, name):
        return time_on(self.shop, piece.job, name) > 0 and (piece.job.id, name) not in self.refusals

    def pinned_machine(self, piece, stage):
        names = self.shop.stages[stage].machines
        return next((name for name in names if piece.job.id in self.pins.get(name, ())), None)

    def named_machine(self, piece, stage):
        named = self.priorities.machines.get(piece.job.id)
        return named[stage] if named and named[stage] and self.can_do(piece, named[stage]) else None

    def own_machine(self, piece, stage):
        return self.pinned_machine(piece, stage) or self.named_machine(piece, stage)

    def planned_start(self, piece, stage):
        starts = self.priorities.starts.get(piece.job.id)
        return starts[stage] if starts else None

    def list_of(self, name, stage):
        """The jobs that the machine must do next: its pins, or else those for which the plan names it."""
        if self.pins.get(name):
            return [self.piece(job) for job in self.pins[name]]
        if not self.priorities.machines:
            return []
        own = (each for each in self.pieces if stage in each.stages_to_do and self.own_machine(each, stage) == name)
        return sorted(own, key=lambda each: self.priority(each, stage)[1:])

    def may_take(self, piece, stage, name):
        if not self.is_idle(name) or not self.can_do(piece, name):
            return False
        listed = self.list_of(name, stage)
        if self.own_machine(piece, stage) is None:
            return not listed or (piece.expedited > 0 and not self.pins.get(name))
        return listed[:1] == [piece]

    def may_start_now(self, piece, stage):
        return self.is_ready(piece, stage) and (self.planned_start(piece, stage) or 0) <= self.now

    def free_units(self):
        free = Counter({resource.name: resource.count for resource in self.shop.resources})
        for name, machine in self.machines.items():
            if operation := machine.preparing or next((each.operation for each in self.running_on(name)), None):
                free.subtract(machine.needs)
                if changeover_end(operation) > self.now and operation.changeover:
                    free.subtract(changeover_of(self.shop, name).needs)
        return free

    def offer(self, batch, stage, name, at):
        """The first job's operation if the batch were to start at `at`, or None if hours or resources forbid it."""
        shop, rule, jobs = self.shop, changeover_of(self.shop, name), [piece.job for piece in batch]
        change, changeover = (self.machines[name].family, jobs[0].family), 0
        if None not in change and change[0] != change[1]:
            changeover = {pair[:2]: pair[2] for pair in rule.pairs}.get(change, rule.default)
        work = changeover + max(time_on(shop, job, name) for job in jobs)
        needs, setters = needs_of(shop, jobs, stage), rule.needs if changeover else ()
        if (needs or setters) and not Counter(needs + setters) <= +self.free_units():
            return None
        if not open_throughout(shop, name, at, at + (1 if shop.stages[stage].resumable else work), needs):
            return None
        end, pauses = with_pauses(shop, name, at, work, needs)
        operation = Operation(jobs[0].id, stage, name, at, end, changeover, pauses)
        return operation if open_throughout(shop, None, at, changeover_end(operation), setters) else None

    # The negotiation

    def negotiate(self):
        self.start_what_can()
        while self.is_stalled():
            self.relax()
            self.start_what_can()

    def start_what_can(self):
        """One pass is enough: a start frees only machines of earlier stages."""
        for stage, rules in reversed(list(enumerate(self.shop.stages))):
            coming = [piece for piece in self.pieces if stage in piece.stages_to_do]
            for piece in sorted(coming, key=lambda each: self.priority(each, stage)):
                if self.may_start_now(piece, stage):
                    self.start_on_best_machine(piece, stage)
                elif self.planned_start(piece, stage) == self.now and stage in piece.stages_to_do:
                    self.prepare(piece, stage)
            if rules.buffer is not None:
                self.fill_buffer(stage)

    def start_on_best_machine(self, piece, stage):
        names = [name for name in self.shop.stages[stage].machines if self.may_take(piece, stage, name)]
        if offers := [offer for name in names if (offer := self.offer([piece], stage, name, self.now))]:
            name = min(offers, key=lambda offer: (offer.end, self.machines[offer.machine].release)).machine
            batch = self.batch_with(piece, stage, name)
            operation = self.offer(batch, stage, name, self.now)
            self.load(operation, batch)
            for each in batch:
                self.take(each, replace(operation, job=each.job.id))

    def batch_with(self, leader, stage, name):
        capacity, batch = self.shop.stages[stage].batch, [leader]
        if capacity is None:
            return batch
        listed = self.list_of(name, stage)
        free = (piece for piece in self.pieces if self.own_machine(piece, stage) is None)
        for piece in listed or sorted(free, key=lambda each: self.priority(each, stage)):
            if piece is leader:
                continue
            larger = [*batch, piece]
            if (
                self.may_start_now(piece, stage)
                and piece.job.family == leader.job.family
                and self.can_do(piece, name)
                and sum(each.job.size for each in larger) <= capacity
                and self.offer(larger, stage, name, self.now)
            ):
                batch = larger
            elif listed:
                break
        return batch

    def prepare(self, piece, stage):
        name = self.named_machine(piece, stage)
        if not name or not changeover_of(self.shop, name).ahead or self.shop.stages[stage].batch is not None:
            return
        operation = self.may_take(piece, stage, name) and self.offer([piece], stage, name, self.now)
        if operation and operation.changeover:
            self.load(operation, [piece])
            self.machines[name].preparing = operation

    def load(self, operation, batch):
        machine, jobs = self.machines[operation.machine], [piece.job for piece in batch]
        machine.work = operation.changeover + max(time_on(self.shop, job, operation.machine) for job in jobs)
        machine.needs, machine.old_family = needs_of(self.shop, jobs, operation.stage), machine.family
        machine.family = jobs[0].family or machine.family

    def take(self, piece, operation):
        piece.operation = operation
        if piece.started is None:
            piece.started = operation.start
        if piece.job.id in self.pins.get(operation.machine, ()):
            self.pins[operation.machine].remove(piece.job.id)
        self.arrive_if_on_machine(piece)

    def fill_buffer(self, stage):
        here = [piece for piece in self.pieces if piece.stage == stage]
        holders = sorted((p for p in here if p.holding), key=lambda p: (p.holding.end, self.priority(p, stage)))
        for piece in holders[: max(0, self.shop.stages[stage].buffer - sum(each.buffered for each in here))]:
            self.stop_waiting(piece)
            piece.buffered = True

    def without_foresight(self):
        """The plan without its named machines and its starts. An operation that is never to start stays so."""
        starts = {
            job: tuple(at if at == NEVER else None for at in starts)
            for job, starts in self.priorities.starts.items()
            if NEVER in starts
        }
        return replace(self.priorities, machines={}, starts=starts)

    def is_stalled(self):
        can_relax = self.priorities != self.without_foresight() or any(self.pins.values())
        return self.pieces and can_relax and self.next_instant() == NEVER

    def relax(self):
        if self.priorities != self.without_foresight():
            self.priorities = self.without_foresight()
            return
        pinned = [name for stage in self.shop.stages for name in stage.machines if self.pins.get(name)]
        name = min(pinned, key=lambda each: not self.is_idle(each))
        self.lapse(name, self.pins[name][0])

    def lapse(self, name, job):
        self.pins[name].remove(job)
        self.lapsed_pins.append(LapsedPin(name, job, self.now))

    # The clock

    def next_instant(self):
        """The next time at which something is due, or at which open hours let a job start. NEVER if there is none."""
        due = [machine.down_until or 0 for machine in self.machines.values()]
        due += [changeover_end(machine.preparing) for machine in self.machines.values() if machine.preparing]
        for piece in self.pieces:
            due += [piece.operation.end, changeover_end(piece.operation)] if piece.operation else [self.ready(piece)]
            due += [self.planned_start(piece, stage) or 0 for stage in piece.stages_to_do]
        soonest = min((at for at in due if at > self.now), default=NEVER)
        for piece in self.pieces:
            if self.may_start_now(piece, piece.stage):
                for name in self.shop.stages[piece.stage].machines:
                    if self.may_take(piece, piece.stage, name):
                        soonest = self.next_opening(piece, name, soonest)
        return soonest

    def next_opening(self, piece, name, latest):
        at, last = self.now, patience(self.shop, self.now)
        everyone = [resource.name for resource in self.shop.resources]
        while (at := state_at(self.shop, name, at, everyone)[1]) < latest and at <= last:
            if self.offer([piece], piece.stage, name, at):
                return at
        return latest

    def run_out(self):
        """Go on with no further event. The pieces that are then left are blocked."""
        while self.now < NEVER:
            self.let_due_things_happen()
            self.negotiate()
            self.now = self.next_instant()
        self.operations += [piece.holding for piece in self.pieces if piece.holding]
        return self
