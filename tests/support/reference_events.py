"""What each event does to the reference's shop floor."""

from msgspec.structs import replace

from flowshop.shop import events as e
from flowshop.shop.model import Closure
from flowshop.shop.schedule import Operation
from flowshop.shop.ticks import NEVER
from tests.support.reference_floor import Floor, Machine, Piece, needs_of, spec_of, stage_number
from tests.support.reference_hours import with_pauses


class Run(Floor):
    """A floor from time 0 on. `known` has every job that has arrived, finished or not."""

    def __init__(self, scenario, strategy, initial_strategy):
        shop = scenario.shop
        machines = {name: Machine(family=spec_of(shop, name).family) for s in shop.stages for name in s.machines}
        super().__init__(shop, 0, [], machines, pins={name: list(jobs) for name, jobs in shop.pins.items()})
        self.strategy, self.initial_strategy = strategy, initial_strategy
        self.known, self.expedites = {}, 0
        for job in scenario.jobs:
            self.admit(job)
        for name, machine in machines.items():
            if batch := [job for job in scenario.jobs if job.running and job.running.machine == name]:
                stage = stage_number(shop, name)
                machine.work, machine.needs = max(job.running.remaining for job in batch), needs_of(shop, batch, stage)
                machine.family = machine.old_family = batch[0].family or machine.family
                for job in batch:
                    self.known[job.id].passed = stage
                    self.take(self.known[job.id], Operation(job.id, stage, name, 0, machine.work))
                self.retime(name)

    def admit(self, job):
        self.known[job.id] = Piece(job, len(self.known), self.now)
        self.pieces.append(self.known[job.id])

    def apply(self, event):
        """False if the event makes no sense just now."""
        if getattr(self, f"on_{event.type.replace('-', '_')}")(event) is False:
            return False
        if self.now > 0:
            self.initial_strategy = None
        for name, machine in self.machines.items():
            if machine.preparing:
                self.end_preparation(name)
        self.let_finished_jobs_go()
        for name, jobs in self.pins.items():
            for job in [job for job in jobs if not self.can_be_pinned(job, name) or self.is_blocked(job, name)]:
                self.lapse(name, job)
        return True

    def can_be_pinned(self, job, name):
        piece = self.piece(job)
        return piece and stage_number(self.shop, name) in piece.stages_to_do and self.can_do(piece, name)

    def is_blocked(self, job, name):
        piece = self.piece(job)
        earlier = [stage for stage in piece.stages_to_do if stage < stage_number(self.shop, name)]
        choices = [[each for each in self.shop.stages[s].machines if self.can_do(piece, each)] for s in earlier]
        choices += [[name]] + ([[piece.operation.machine]] if piece.operation else [])
        return any(all(self.machines[each].down_until == NEVER for each in names) for names in choices)

    def unfinished(self, job):
        piece = self.piece(job)
        return piece if piece and not piece.cancelled else None

    def retime(self, name):
        """At a resumable stage, the rest of the machine's work goes on when it can."""
        machine = self.machines[name]
        for piece in self.running_on(name) if self.shop.stages[stage_number(self.shop, name)].resumable else ():
            so_far, worked = self.cut_short(piece.operation)
            back = max(self.now, machine.down_until or 0)
            end, later = with_pauses(self.shop, name, back, machine.work - worked, machine.needs)
            pauses = []
            for start, stop in (*so_far.pauses, (self.now, back), *later):
                if pauses and pauses[-1][1] == start:
                    start = pauses.pop()[0]
                if start < stop:
                    pauses.append((start, stop))
            piece.operation = replace(piece.operation, end=end, pauses=tuple(pauses))

    def throw_back(self, piece):
        """Its running operation is lost, and it waits without a machine or a place."""
        self.stop_waiting(piece)
        if operation := piece.operation:
            piece.operation, machine = None, self.machines[operation.machine]
            family = machine.family
            self.interrupt(operation)
            if self.running_on(operation.machine):
                machine.family = family
                machine.needs = needs_of(
                    self.shop, [p.job for p in self.running_on(operation.machine)], operation.stage
                )
            else:
                machine.release = self.now
            if piece.left is None and not any(piece.job.times[: operation.stage]):
                piece.started = None

    def on_breakdown(self, event):
        machine = self.machines[event.machine]
        until = NEVER if event.duration is None else self.now + event.duration
        machine.down_until = max(until, machine.down_until or 0)
        if self.shop.stages[stage_number(self.shop, event.machine)].resumable:
            self.retime(event.machine)
        else:
            release = machine.release
            for piece in self.running_on(event.machine):
                self.throw_back(piece)
            machine.release = release

    def on_repair(self, event):
        machine = self.machines[event.machine]
        if machine.down_until is None:
            return False
        machine.down_until, machine.release = None, self.now
        return self.retime(event.machine)

    def on_order(self, event):
        if any(job.id in self.known for job in event.jobs):
            return False
        for job in event.jobs:
            self.admit(job)
        return True

    def on_strategy(self, event):
        self.strategy, self.initial_strategy = event.name, None

    def on_cancel(self, event):
        if piece := self.unfinished(event.job):
            piece.cancelled = True
        return bool(piece)

    def on_expedite(self, event):
        if piece := self.unfinished(event.job):
            self.expedites += 1
            piece.expedited = self.expedites
        return bool(piece)

    def on_update(self, event):
        if piece := self.unfinished(event.job):
            due = piece.job.due if event.due is None else event.due
            self.correct(piece, replace(piece.job, times=event.times or piece.job.times, due=due))
        return bool(piece)

    def correct(self, piece, job):
        kept, stage = piece.operation.stage + 1 if piece.operation else piece.passed, piece.stage
        piece.job = replace(job, times=piece.job.times[:kept] + job.times[kept:], running=piece.job.running)
        if not piece.operation and piece.stages_to_do[:1] != [stage]:
            piece.buffered = False

    def on_sync(self, event):
        listed = {job.id for job in event.jobs}
        for piece in self.pieces if event.cancel_missing else ():
            piece.cancelled |= piece.job.id not in listed
        for job in event.jobs:
            if job.id not in self.known:
                self.admit(job)
            elif piece := self.unfinished(job.id):
                self.correct(piece, replace(job, family=piece.job.family) if piece.operation else job)

    def on_remaining(self, event):
        machine, batch = self.machines[event.machine], self.running_on(event.machine)
        for piece in batch:
            machine.work = self.cut_short(piece.operation)[1] + event.duration
            changeover = min(piece.operation.changeover, machine.work)
            piece.operation = replace(piece.operation, end=self.now + event.duration, changeover=changeover)
        self.retime(event.machine)
        return bool(batch)

    def on_scrap(self, event):
        if piece := self.piece(event.job):
            self.throw_back(piece)
            piece.cancelled = True
        return bool(piece)

    def on_rework(self, event):
        piece, stage = self.known.get(event.job), [each.name for each in self.shop.stages].index(event.stage)
        if piece is None or piece.cancelled:
            return False
        reached = piece.operation.stage if piece.operation else piece.left[0] if piece.left else -1
        if reached < stage:
            return False
        self.throw_back(piece)
        own = [each for each in self.operations if each.job == event.job]
        self.interrupted += [each for each in own if each.stage >= stage]
        self.operations = [each for each in self.operations if each.job != event.job or each.stage < stage]
        piece.left = max(((each.stage, each.end) for each in own if each.stage < stage), default=None)
        piece.passed, piece.not_before = stage, self.now
        if not any(piece.job.times[:stage]):
            piece.started = None
        if piece not in self.pieces:
            piece.expedited = 0
            self.pieces.append(piece)
        return True

    def on_close(self, event):
        self.change_hours("closed", event)

    def on_overtime(self, event):
        self.change_hours("overtime", event)

    def change_hours(self, key, event):
        entry = Closure(event.start, event.end, event.machine, event.stage, event.every)
        self.shop = replace(self.shop, **{key: (*getattr(self.shop, key), entry)})
        for name in self.machines:
            self.retime(name)

    def on_add_machine(self, event):
        own = {event.machine: event.spec} if event.spec else {}
        stages = (
            replace(each, machines=(*each.machines, event.machine), specs=each.specs | own)
            if each.name == event.stage
            else each
            for each in self.shop.stages
        )
        self.shop = replace(self.shop, stages=tuple(stages))
        machines = self.machines | {event.machine: Machine(self.now, event.spec and event.spec.family)}
        self.machines = {name: machines[name] for stage in self.shop.stages for name in stage.machines}

    def on_pin(self, event):
        stage = stage_number(self.shop, event.machine)
        for job in event.jobs:
            if not self.can_be_pinned(job, event.machine):
                return False
            if self.pinned_machine(self.piece(job), stage) not in (None, event.machine):
                return False
        self.pins[event.machine] = list(event.jobs)
        return True


def in_playing_order(events):
    def turn(event):
        return 2 if event.in_turn else {e.Breakdown: 0, e.Order: 1}.get(type(event), 2)

    return sorted(events, key=lambda event: (event.at, turn(event)))
