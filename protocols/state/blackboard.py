"""The blackboard: the state of every unfinished job and every machine. Agents can be made anew from it."""

from msgspec import Struct, field
from msgspec.structs import replace

from ...shop.dispatch import released
from ...shop.initial_situation import opening
from ...shop.model import Shop
from ...shop.schedule import Downtime, JobOutcome, Operation, Replan
from ...shop.situation import JobState, MachineState, Plan, Situation
from ...shop.ticks import NEVER, Time
from .entries import Adopted, Paced, RunConfig
from .views import Fact


class Load(Struct, frozen=True):
    """What a breakdown must know of a running operation: all its work, and the machine's family before it."""

    work: Time
    family_before: str | None


class Blackboard(Struct):
    """A live shop stores this as its snapshot, so the fields are part of the journal's format.

    `jobs` stand in the current sequence. `causes` wait for a plan. `cued` counts the scenario's events that have
    been played, and `notes` tell of the skipped ones. On the real clock, only the floor ends an operation.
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

    @classmethod
    def founded(cls, config: RunConfig) -> "Blackboard":
        start = opening(config.scenario.shop, config.scenario.jobs)
        running = [(each.job.running, each.job.family) for each in start.jobs if each.job.running]
        return cls(
            start.shop,
            config.strategy,
            config.initial_strategy,
            config.origin is not None,
            {each.job.id: each for each in start.jobs},
            {each.name: each for each in start.machines},
            {work.machine: Load(work.remaining, family) for work, family in running},
            len(config.scenario.jobs),
        )

    def copy(self) -> "Blackboard":
        return replace(
            self,
            jobs=dict(self.jobs),
            machines=dict(self.machines),
            loads=dict(self.loads),
            down_since=dict(self.down_since),
        )

    @property
    def strategy_in_force(self) -> str:
        return self.initial_strategy or self.strategy

    def situation(self) -> Situation:
        """On the real clock, an overdue operation is taken to end now."""
        jobs, machines = dict(self.jobs), dict(self.machines)
        for machine in self.machines.values():
            if machine.operation and machine.operation.end < self.now:
                overdue = replace(machine.operation, end=self.now)
                machines[machine.name] = replace(machine, operation=overdue)
                jobs[overdue.job] = replace(jobs[overdue.job], operation=overdue)
        return Situation(self.shop, self.now, tuple(jobs.values()), tuple(machines.values()), self.finished, self.plan)

    def open_downtimes(self) -> tuple[Downtime, ...]:
        return tuple(
            Downtime(name, since, self.machines[name].down_until or 0) for name, since in self.down_since.items()
        )

    def next_change(self) -> Time:
        """When the next machine returns or, unless the floor says when, the next operation ends; or NEVER."""
        returns = (self.machines[name].down_until or NEVER for name in self.down_since)
        ends = (each.operation.end for each in self.machines.values() if each.operation and not self.is_real)
        return min(min(returns, default=NEVER), min(ends, default=NEVER))

    def advance(self, at: Time) -> list[Fact]:
        """Move the clock. In simulated time it never passes anything that is due."""
        self.now = at
        facts: list[Fact] = []
        for machine in list(self.machines.values()):
            if machine.down_until is not None and machine.down_until <= at:
                facts.append(self.bring_back(machine.name, machine.down_until))
            elif machine.operation and machine.operation.end <= at and not self.is_real:
                facts += self.finish(machine.operation)
        return facts

    def start(self, operation: Operation) -> None:
        job, machine = self.jobs[operation.job], self.machines[operation.machine]
        self.loads[machine.name] = Load(operation.worked_until(operation.end), machine.family)
        family = machine.family if job.job.family is None else job.job.family
        self.machines[machine.name] = replace(machine, operation=operation, family=family)
        started = operation.start if job.started is None else job.started
        self.jobs[operation.job] = replace(job, operation=operation, started=started)

    def finish(self, operation: Operation) -> list[Fact]:
        del self.loads[operation.machine]
        self.machines[operation.machine] = replace(
            self.machines[operation.machine], operation=None, release=operation.end
        )
        self.finished = max(self.finished, operation.end)
        job = replace(self.jobs[operation.job], operation=None, left=(operation.stage, operation.end))
        return [operation, *self.release(job)]

    def release(self, job: JobState) -> list[Fact]:
        """Put a job that holds no machine before its next stage, or let it leave."""
        stage, ready = released(self.shop, job)
        if stage < len(self.shop.stages) and not job.cancelled:
            self.jobs[job.job.id] = replace(job, stage=stage, ready=ready)
            return []
        self.jobs.pop(job.job.id, None)
        finish = job.left[1] if job.left and not job.cancelled else None
        return [JobOutcome(job.job, job.arrived, finish, job.cancelled)]

    def bring_back(self, machine: str, at: Time) -> Downtime:
        self.machines[machine] = replace(self.machines[machine], down_until=None, release=at)
        return Downtime(machine, self.down_since.pop(machine), at)

    def adopt(self, entry: Adopted) -> list[Fact]:
        plan, causes = entry.plan, tuple(dict.fromkeys(self.causes[: entry.covers]))
        self.plan, self.causes = plan, self.causes[entry.covers :]
        self.jobs = {job: self.jobs[job] for job in plan.priorities.sequence if job in self.jobs} | self.jobs
        if self.causes:
            self.unpin()
        return [
            Replan(
                self.now, causes, entry.strategy, plan.makespan, plan.seconds, plan.moved, plan.optimal, plan.operations
            )
        ]

    def unpin(self) -> None:
        """No machine may wait for a job on the word of a plan that events have overtaken."""
        self.plan = replace(self.plan, priorities=replace(self.plan.priorities, machines={}))
