"""A shop's result, and the scenario as it really went, from its history and its blackboard."""

from typing import Any, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from ...formats.results.result_json import operation_to_json, result_to_json
from ...formats.scenario.scenario_json import event_to_json
from ...shop.events import Event, Order
from ...shop.initial_situation import opening
from ...shop.model import Job
from ...shop.schedule import Downtime, JobOutcome, Operation, Replan, Result
from ...shop.ticks import NEVER, Time, to_number
from .blackboard import Blackboard
from .entries import RunConfig
from .views import Fact, Live, Lost

F = TypeVar("F")


def _of(kind: type[F], facts: list[Fact]) -> list[F]:
    return [fact for fact in facts if isinstance(fact, kind)]


def events_of(facts: list[Fact]) -> tuple[Event, ...]:
    return tuple(fact for fact in facts if isinstance(fact, Event))


def result_of(config: RunConfig, board: Blackboard, facts: list[Fact], messages: int) -> Result:
    places = {machine: place for place, machine in enumerate(board.machines)}

    def in_order(operations: list[Operation]) -> tuple[Operation, ...]:
        return tuple(sorted(operations, key=lambda each: (each.start, places[each.machine])))

    jobs = {job.id: JobOutcome(job) for job in config.scenario.jobs}
    jobs |= {job.id: JobOutcome(job, order.at) for order in _of(Order, facts) for job in order.jobs}
    jobs |= {outcome.job.id: outcome for outcome in _of(JobOutcome, facts)}
    jobs |= {id: JobOutcome(each.job, each.arrived, None, each.cancelled) for id, each in board.jobs.items()}
    interrupted = in_order([lost.operation for lost in _of(Lost, facts)])
    return Result(
        shop=board.shop,
        strategy=board.strategy,
        lower_bound=_lower_bound(board, list(jobs.values()), interrupted),
        messages=messages,
        jobs=tuple(jobs.values()),
        operations=in_order(_of(Operation, facts)),
        interrupted=interrupted,
        downtimes=(*_of(Downtime, facts), *board.open_downtimes()),
        events=events_of(facts),
        replans=tuple(_of(Replan, facts)),
        blocked=board.blocked,
        lapsed_pins=board.lapsed_pins,
        notes=board.notes,
    )


def _lower_bound(board: Blackboard, jobs: list[JobOutcome], interrupted: tuple[Operation, ...]) -> Time:
    """What nobody could beat who knew every order in advance, and had no breakdown.

    On the real clock, operations may end early, so only what is left can be bounded.
    """
    from ...scheduling.bounds import lower_bound

    if board.is_real:
        return lower_bound(board.situation())
    redone = {operation.job for operation in interrupted}
    sure: list[Job] = [
        replace(each.job, release=max(each.arrived, each.job.release))
        for each in jobs
        # Work in progress that was lost is done again in full, which may be less than what remained of it.
        if not each.cancelled and not (each.job.running and each.job.id in redone)
    ]
    return lower_bound(opening(board.shop, sure))


def present_to_json(config: RunConfig, board: Blackboard, live: Live | None, dashboard: str | None) -> dict[str, Any]:
    """What a status says beside the result. `live` is None for a shop that is not running."""
    running = (machine.operation for machine in board.machines.values() if machine.operation)
    return {
        "now": to_number(live.clock if live else max(board.now, board.pace.reading)),
        "idle": not board.jobs and board.cued == len(config.scenario.events),
        "serving": live is not None,
        "planned_makespan": to_number(board.plan.makespan),
        "unfinished": len(board.jobs),
        "running": [operation_to_json(each, board.shop) for each in running if each.end < NEVER],
        "down": list(board.down_since),
        "dashboard": dashboard,
        "missing": list(live.missing) if live else [],
    }


class Status(Struct, frozen=True):
    result: Result
    present: dict[str, Any]

    def to_json(self) -> dict[str, Any]:
        events = [event_to_json(event, self.result.shop) for event in self.result.events]
        return result_to_json(self.result) | {"events": events} | self.present
