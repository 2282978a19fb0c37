"""A shop's result, and the scenario as it really went, from its history and its blackboard."""

from typing import TypeVar

from msgspec.structs import replace

from ...shop.dispatch import overdue_waits
from ...shop.events import Event, Order, Remaining, Report, Sync
from ...shop.initial_situation import opening
from ...shop.model import Job
from ...shop.schedule import Downtime, JobOutcome, Operation, Replan, Result
from ...shop.ticks import UNIT, Time
from .blackboard import Blackboard
from .entries import RunConfig
from .views import Fact, Lost, standing

F = TypeVar("F")


def _of(kind: type[F], facts: list[Fact]) -> list[F]:
    return [fact for fact in facts if isinstance(fact, kind)]


def arrivals_of(config: RunConfig, facts: list[Fact]) -> dict[str, JobOutcome]:
    """Every job that the shop has had, by index, as it arrived."""
    jobs = {job.id: JobOutcome(job) for job in config.scenario.jobs}
    for fact in facts:
        if isinstance(fact, Order | Sync):
            jobs |= {job.id: JobOutcome(job, fact.at) for job in fact.jobs if job.id not in jobs}
    return jobs


def result_of(config: RunConfig, board: Blackboard, facts: list[Fact], messages: int) -> Result:
    places = {machine: place for place, machine in enumerate(board.machines)}

    def in_order(operations: list[Operation]) -> tuple[Operation, ...]:
        return tuple(sorted(operations, key=lambda each: (each.start, places[each.machine])))

    facts = standing(facts)
    events = [fact for fact in facts if isinstance(fact, Event)]
    operations = in_order([*_of(Operation, facts), *(job.holding for job in board.jobs.values() if job.holding)])
    jobs = arrivals_of(config, facts)
    jobs |= {outcome.job.id: outcome for outcome in _of(JobOutcome, facts)}
    jobs |= {id: JobOutcome(each.job, each.arrived, None, each.cancelled) for id, each in board.jobs.items()}
    interrupted = in_order([lost.operation for lost in _of(Lost, facts)])
    makespan_bound, objective_bound = _bounds(config, board, list(jobs.values()), facts)
    return Result(
        shop=board.shop,
        strategy=board.strategy,
        lower_bound=makespan_bound,
        objective_bound=objective_bound,
        messages=messages,
        jobs=tuple(jobs.values()),
        operations=operations,
        interrupted=interrupted,
        downtimes=(*_of(Downtime, facts), *board.open_downtimes()),
        events=tuple(event for event in events if not isinstance(event, Report)),
        reports=tuple(event for event in events if isinstance(event, Report)),
        real=board.is_real,
        overdue_waits=overdue_waits(board.shop, operations),
        replans=tuple(_of(Replan, facts)),
        blocked=board.blocked,
        lapsed_pins=board.lapsed_pins,
        notes=board.notes,
    )


def _bounds(
    config: RunConfig, board: Blackboard, jobs: list[JobOutcome], facts: list[Fact]
) -> tuple[Time, Time | None]:
    """The makespan, and the objective, that nobody could beat who knew every order in advance and had no breakdown.

    On the real clock, operations may end early, so only what is left can be bounded.
    """
    from ...scheduling.bounds import lower_bound, objective_bound

    if board.is_real:
        situation, is_flow = board.situation(), board.shop.objective == "flow-time"
        incurred = sum(each.job.weight * (each.flow_time if is_flow else each.lateness) for each in jobs) // UNIT
        to_come = objective_bound(situation)
        return lower_bound(situation), None if to_come is None else incurred + to_come
    # An operation may overrun a closure that is announced after its start.
    situation = opening(replace(board.shop, closed=config.scenario.shop.closed), _sure_jobs(config, board, jobs, facts))
    return lower_bound(situation), objective_bound(situation)


def _sure_jobs(config: RunConfig, board: Blackboard, jobs: list[JobOutcome], facts: list[Fact]) -> list[Job]:
    """The jobs whose work was, or will be, just what their times say, each released when it arrived."""
    lost = [each.operation for each in _of(Lost, facts)]
    running = [each for machine in board.machines.values() for each in machine.operations]
    work = [*_of(Operation, facts), *lost, *running]
    # Work in progress that was lost is done again in full, which may be less than what remained of it.
    redone = {operation.job for operation in lost}
    unsure = {each.job.id for each in jobs if each.job.running and each.job.id in redone}
    for event in _of(Remaining, facts):
        unsure |= {each.job for each in work if each.machine == event.machine and each.start <= event.at <= each.end}
    # What a sync changes about a job's family, size, needs or release does not hold for the operations before it.
    if _of(Sync, facts):
        arrivals, begun = arrivals_of(config, facts), {operation.job for operation in work}
        unsure |= {
            each.job.id for each in jobs if each.job.id in begun and _differs(each.job, arrivals[each.job.id].job)
        }
    return [
        replace(each.job, release=max(each.arrived, each.job.release))
        for each in jobs
        if not each.cancelled and each.job.id not in unsure
    ]


def _differs(job: Job, other: Job) -> bool:
    return (job.family, job.size, job.needs, job.release) != (other.family, other.size, other.needs, other.release)
