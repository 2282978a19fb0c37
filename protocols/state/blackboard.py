"""The blackboard: the state of every unfinished job and every machine. Agents can be made anew from it."""

from collections.abc import Callable, Iterable, Sequence

from msgspec import Struct, field
from msgspec.structs import replace

from ...shop.dispatch import changeover_end, on_machine_from, released
from ...shop.initial_situation import opening
from ...shop.model import Pins, Shop
from ...shop.schedule import Downtime, JobOutcome, LapsedPin, Operation, Replan
from ...shop.situation import JobState, MachineState, Plan, Situation
from ...shop.ticks import NEVER, Time
from .entries import Adopted, Paced, RunConfig
from .floor_state import FloorState
from .loads import Load, cut_short, resumed
from .pins import why_pin_lapses
from .views import Fact, Lost


class Blackboard(Struct):
    """A live shop stores this as its snapshot, so the fields are part of the journal's format.

    `jobs` stand in the current sequence. `causes` wait for a plan. `cued` counts the scenario's events that have
    been played, and `notes` tell of the skipped ones and of lapsed pins. On the real clock, only the floor ends an
    operation. `pins` are the open ones. `refusals[job][machine]` is when a policy last kept a waiting job from a
    machine. `own_agents` are the machines that users' own agents have taken over.

    Methods that return facts give what the history must add.
    """

    shop: Shop
    strategy: str
    initial_strategy: str | None
    is_real: bool
    jobs: dict[str, JobState]
    machines: dict[str, MachineState]
    loads: dict[str, Load]
    arrivals: int
    down_since: dict[str, Time] = field(default_factory=dict)
    now: Time = 0
    finished: Time = 0
    plan: Plan = Plan()
    causes: tuple[str, ...] = ("start",)
    cued: int = 0
    notes: tuple[str, ...] = ()
    expedited: int = 0
    pace: Paced = Paced()
    pins: Pins = field(default_factory=dict)
    lapsed_pins: tuple[LapsedPin, ...] = ()
    refusals: dict[str, dict[str, Time]] = field(default_factory=dict)
    own_agents: tuple[str, ...] = ()
    is_stalled: bool = False
    floor: FloorState = FloorState()

    @classmethod
    def founded(cls, config: RunConfig) -> "Blackboard":
        start = opening(config.scenario.shop, config.scenario.jobs)
        running = (each for each in start.machines if each.operation)
        return cls(
            start.shop,
            config.strategy,
            config.initial_strategy,
            config.origin is not None,
            {each.job.id: each for each in start.jobs},
            {each.name: each for each in start.machines},
            {each.name: Load(_work(each.operations[0]), each.family) for each in running},
            len(config.scenario.jobs),
            pins=dict(start.pins),
            floor=FloorState(config.confirm_starts).confirming(each.operation for each in start.jobs if each.operation),
        )

    def copy(self) -> "Blackboard":
        return replace(
            self,
            jobs=dict(self.jobs),
            machines=dict(self.machines),
            loads=dict(self.loads),
            down_since=dict(self.down_since),
            pins=dict(self.pins),
            refusals=dict(self.refusals),
        )

    # What it shows

    @property
    def strategy_in_force(self) -> str:
        return self.initial_strategy or self.strategy

    @property
    def blocked(self) -> tuple[str, ...]:
        """The jobs that wait for a repair, or all of them if the shop `is_stalled`: no machine will take any."""
        return tuple(self.jobs if self.is_stalled else filter(self.jobs.__contains__, self.plan.blocked))

    def situation(self) -> Situation:
        """On the real clock, an overdue operation is taken to end now."""
        board = self
        overdue = [each.name for each in self.machines.values() if each.operation and each.operation.end < self.now]
        for name in overdue:
            board = self.copy() if board is self else board
            board.retime(name, lambda operation: replace(operation, end=self.now))
        refusals = tuple((job, machine) for job in self.refusals for machine in self._ruled_out(self.jobs[job]))
        jobs, machines = tuple(board.jobs.values()), tuple(board.machines.values())
        return Situation(self.shop, self.now, jobs, machines, self.finished, self.plan, dict(self.pins), refusals)

    def open_downtimes(self) -> tuple[Downtime, ...]:
        return tuple(
            Downtime(name, since, self.machines[name].down_until or 0) for name, since in self.down_since.items()
        )

    def next_change(self) -> Time:
        """When next a machine returns, a changeover frees something, or (unless the floor says when) work ends."""
        soonest = min((self.machines[name].down_until or NEVER for name in self.down_since), default=NEVER)
        for machine in self.machines.values():
            if machine.operation and not self.is_real:
                soonest = min(soonest, machine.operation.end)
            if (operation := machine.operation or machine.preparing) and operation.changeover:
                rule = self.shop.changeover_of(machine.name)
                if (rule.ahead or rule.needs) and (end := changeover_end(operation)) > self.now:
                    soonest = min(soonest, end)
        return soonest

    # The clock, and plans

    def advance(self, at: Time) -> list[Fact]:
        """Move the clock. In simulated time it never passes anything that is due."""
        self.now, self.is_stalled = at, False
        if self.pace.reading > at:  # An event's time is rounded down, and only a settled instant may be read past.
            self.pace = replace(self.pace, reading=at)
        facts: list[Fact] = []
        for machine in list(self.machines.values()):
            if machine.down_until is not None and machine.down_until <= at:
                facts.append(self.bring_back(machine.name, machine.down_until))
            elif machine.operation and machine.operation.end <= at and not self.is_real:
                facts += self.finish(machine.name, machine.operation.end)
            elif machine.operation and machine.operation.changeover:
                facts += self._arrive(machine.operations)
        return facts

    def bring_back(self, machine: str, at: Time) -> Downtime:
        self.machines[machine] = replace(self.machines[machine], down_until=None, release=at)
        return Downtime(machine, self.down_since.pop(machine), at)

    def adopt(self, entry: Adopted) -> list[Fact]:
        plan, causes = entry.plan, tuple(dict.fromkeys(self.causes[: entry.covers]))
        self.plan, self.causes = plan, self.causes[entry.covers :]
        self.jobs = {job: self.jobs[job] for job in plan.priorities.sequence if job in self.jobs} | self.jobs
        if set(self.causes) - {"slip"}:
            self.drop_named_machines()
        return [
            Replan(
                self.now,
                causes,
                entry.strategy,
                plan.makespan,
                plan.seconds,
                plan.moved,
                plan.optimal,
                plan.operations,
                blocked=len(plan.blocked),
            )
        ]

    def overtake_plan(self) -> list[Fact]:
        """After an event, no machine may wait or change over on the word of the old plan, or of a dead pin."""
        self.is_stalled = False
        self.drop_named_machines()
        for machine, jobs in list(self.pins.items()):
            for job in jobs:
                if reason := why_pin_lapses(self.shop, self.machines, self.jobs.get(job), machine):
                    self.lapse_pin(machine, job, reason)
        return [fact for each in list(self.machines.values()) if each.preparing for fact in self.unprepare(each.name)]

    def drop_named_machines(self) -> None:
        """The earliest starts go with them. One of NEVER stays: it keeps a blocked job from beginning."""
        priorities = self.plan.priorities
        if priorities.machines or priorities.starts:
            blocked = {job: starts for job, starts in priorities.starts.items() if NEVER in starts}
            kept = {job: tuple(NEVER if each == NEVER else None for each in starts) for job, starts in blocked.items()}
            self.plan = replace(self.plan, priorities=replace(priorities, machines={}, starts=kept))

    # Operations

    def prepare(self, operation: Operation) -> None:
        """The machine begins the operation's changeover, ahead of the job."""
        self._load(operation)
        self.machines[operation.machine] = replace(self.machines[operation.machine], preparing=operation)

    def unprepare(self, machine: str) -> list[Fact]:
        """The job has not come, so all that was done is a changeover, or part of one."""
        operation = self.machines[machine].preparing
        assert operation is not None
        lost = cut_short(operation, min(self.now, changeover_end(operation)))
        self._unload(machine, self.now, is_changed_over=lost.changeover == operation.changeover)
        return [Lost(lost)] if lost.end > lost.start else []

    def start(self, operations: Sequence[Operation]) -> list[Fact]:
        """Those on one machine are a batch."""
        for operation in operations:
            if self.machines[operation.machine].operation is None:
                self._load(operation)
            job, machine = self.jobs[operation.job], self.machines[operation.machine]
            self._put_on(machine, [*machine.operations, operation])
            started = operation.start if job.started is None else job.started
            self.jobs[operation.job] = replace(job, operation=operation, started=started)
            self.refusals.pop(operation.job, None)
            self._close_pin(operation.machine, operation.job)
        return self._arrive(operations)

    def finish(self, machine: str, at: Time) -> list[Fact]:
        """All that runs on the machine ends. Each job holds the machine until `release` lets it go."""
        operations = [each if each.end == at else cut_short(each, at) for each in self.machines[machine].operations]
        self._unload(machine, at, is_changed_over=True)
        self.machines[machine] = replace(self.machines[machine], held_by=tuple(each.job for each in operations))
        self.finished = max(self.finished, at)
        facts: list[Fact] = []
        for operation in operations:
            facts += self._stop_waiting(operation.job, at)
            job = replace(self.jobs[operation.job], operation=None, left=(operation.stage, at), holding=operation)
            facts += self.release(job, at)
        return facts

    def interrupt(self, job: str, at: Time) -> list[Fact]:
        """The job's running operation is lost, if it has one. It waits without a machine, and without a place."""
        facts, operation = self._stop_waiting(job, at), self.jobs[job].operation
        if operation:
            lost = cut_short(operation, at)
            self._take_off(operation, at, is_changed_over=lost.changeover == operation.changeover)
            facts.append(Lost(lost))
        return facts + self.release(replace(self.jobs[job], thrown_back=at) if self.is_real else self.jobs[job])

    def put_back(self, job: str) -> list[Fact]:
        """The job's running operation never began. It waits again, and nothing is lost."""
        self.unstart(job)
        return self.release(self.jobs[job])

    def unstart(self, job: str) -> None:
        """The caller must start the job anew, or release it."""
        operation = self.jobs[job].operation
        assert operation is not None
        self._take_off(operation, self.machines[operation.machine].release, is_changed_over=False)

    def remove(self, job: str) -> list[Fact]:
        """The job leaves the shop at once."""
        self.jobs[job] = replace(self.jobs[job], cancelled=True)
        return self.interrupt(job, self.now)

    def retime(self, machine: str, change: Callable[[Operation], Operation]) -> None:
        """Change the times of all that runs on the machine."""
        operations = [change(each) for each in self.machines[machine].operations]
        self._put_on(self.machines[machine], operations)
        for operation in operations:
            self.jobs[operation.job] = replace(self.jobs[operation.job], operation=operation)

    def resume(self, machine: str, back: Time) -> None:
        """At a resumable stage: the rest of the machine's work goes on from `back`, whatever was expected before."""
        jobs = [self.jobs[each.job].job for each in self.machines[machine].operations]
        hours = self.shop.working_hours(machine, self.shop.needs_of(jobs, self.shop.stage_of[machine]))
        self.retime(machine, lambda each: resumed(each, self.loads[machine].work, hours, self.now, back))

    def _load(self, operation: Operation) -> None:
        machine, family = self.machines[operation.machine], self.jobs[operation.job].job.family
        before = self.loads[machine.name].family_before if machine.preparing else machine.family
        self.loads[machine.name] = Load(_work(operation), before)
        family = machine.family if family is None else family
        self.machines[machine.name] = replace(machine, family=family, preparing=None)

    def _unload(self, name: str, release: Time, is_changed_over: bool) -> None:
        machine, load = self.machines[name], self.loads.pop(name)
        family = machine.family if is_changed_over else load.family_before
        self.machines[name] = replace(machine, operation=None, batch=(), preparing=None, family=family, release=release)

    def _put_on(self, machine: MachineState, operations: Sequence[Operation]) -> None:
        self.machines[machine.name] = replace(machine, operation=next(iter(operations), None), batch=(*operations[1:],))

    def _take_off(self, operation: Operation, release: Time, is_changed_over: bool) -> None:
        machine, job = self.machines[operation.machine], self.jobs[operation.job]
        if others := [each for each in machine.operations if each.job != operation.job]:
            # No report may move the rest of the batch to a start that would overlap the work that was lost.
            self._put_on(replace(machine, release=release) if self.is_real else machine, others)
            self.floor = self.floor.handing_on(operation, others[0])
        else:
            self._unload(machine.name, release, is_changed_over)
        was_first = operation.stage == job.job.next_stage(0) and job.left is None
        self.jobs[operation.job] = replace(job, operation=None, started=None if was_first else job.started)

    # Between operations

    def release(self, job: JobState, at: Time | None = None) -> list[Fact]:
        """Put a job that has no running operation before its next stage, or let it leave the shop.

        It goes on holding its last machine only in front of a limited buffer. Else it leaves that `at`, or now.
        """
        id, (stage, ready) = job.job.id, released(self.shop, job)
        stays = stage < len(self.shop.stages) and not job.cancelled
        self.jobs[id] = replace(job, stage=stage, ready=ready, buffered=job.buffered and stage == job.stage)
        may_hold = stays and self.shop.stages[stage].buffer is not None
        facts = [] if may_hold else self._stop_waiting(id, self.now if at is None else at)
        if stays:
            return facts
        del self.jobs[id]
        self.refusals.pop(id, None)
        finish = job.left[1] if job.left and not job.cancelled else None
        return [*facts, JobOutcome(job.job, job.arrived, finish, job.cancelled)]

    def enter_buffer(self, job: str) -> list[Fact]:
        facts = self._stop_waiting(job, self.now)
        self.jobs[job] = replace(self.jobs[job], buffered=True)
        return facts

    def _arrive(self, operations: Iterable[Operation]) -> list[Fact]:
        arrived = [each for each in operations if not each.changeover or on_machine_from(self.shop, each) <= self.now]
        return [fact for each in arrived for fact in self._stop_waiting(each.job, self.now)]

    def _stop_waiting(self, id: str, at: Time) -> list[Fact]:
        """The job gives up its place in a buffer, or the machine that it holds. Only then is its operation a fact."""
        job = self.jobs[id]
        if job.holding or job.buffered:
            self.jobs[id] = replace(job, holding=None, buffered=False)
        if (held := job.holding) is None:
            return []
        machine = self.machines[held.machine]
        others = tuple(each for each in machine.held_by if each != id)
        self.machines[machine.name] = replace(machine, held_by=others, release=max(at, held.end))
        return [replace(held, leaves=at) if at > held.end else held]

    # Pins and refusals

    def refuse(self, job: str, machine: str) -> None:
        self.refusals[job] = self.refusals.get(job, {}) | {machine: self.now}
        if job in self.pins.get(machine, ()):
            self.lapse_pin(machine, job, "a policy refused it")

    def is_refused(self, job: str, machine: str) -> bool:
        """Since the machine last became free. Other work may have changed its mind, say by changing its family."""
        return self.refusals.get(job, {}).get(machine, -1) >= self.machines[machine].release

    def _ruled_out(self, job: JobState) -> list[str]:
        """The machines that plans keep a job off. Older refusals count too, unless they would leave it no machine."""
        refused = self.refusals[job.job.id]
        able = (name for name in self.shop.stages[job.stage].machines if self.shop.time_on(job.job, name))
        has_another = any(name not in refused for name in able)
        return [name for name in refused if has_another or self.is_refused(job.job.id, name)]

    def lapse_pin(self, machine: str, job: str, reason: str) -> None:
        self._close_pin(machine, job)
        self.lapsed_pins += (LapsedPin(machine, job, self.now),)
        self.notes += (f"The pin of {job} to {machine} lapsed at {self.shop.calendar.show(self.now)}: {reason}.",)

    def _close_pin(self, machine: str, job: str) -> None:
        if rest := tuple(each for each in self.pins.get(machine, ()) if each != job):
            self.pins[machine] = rest
        else:
            self.pins.pop(machine, None)


def _work(operation: Operation) -> Time:
    return operation.worked_until(operation.end)
