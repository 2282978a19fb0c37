"""A result as JSON. Times are numbers; a shop with dates says once what they count from."""

from typing import Any

from ...shop.model import Shop
from ...shop.schedule import JobOutcome, Operation, Replan, Result
from ...shop.ticks import to_number
from ..json_values import present
from ..scenario.event_json import event_to_json
from ..scenario.schema import FORMAT


def result_to_json(result: Result) -> dict[str, Any]:
    shop, calendar = result.shop, result.shop.calendar
    return present(
        format=FORMAT,
        strategy=result.strategy,
        objective=shop.objective,
        start=calendar.start and calendar.start.isoformat(),
        zone=calendar.zone,
        unit=calendar.unit,
        real=result.real or None,
        makespan=to_number(result.makespan),
        lower_bound=to_number(result.lower_bound),
        objective_bound=None if result.objective_bound is None else to_number(result.objective_bound),
        tardiness=to_number(result.tardiness),
        flow_time=to_number(result.flow_time),
        messages=result.messages,
        operations=[operation_to_json(operation, shop) for operation in result.operations],
        interrupted=[operation_to_json(operation, shop) for operation in result.interrupted],
        replans=[_replan_to_json(replan) for replan in result.replans],
        jobs=[_outcome_to_json(outcome) for outcome in result.jobs],
        blocked=list(result.blocked),
        notes=list(result.notes),
        overdue_waits=[
            {"job": wait.job, "stage": shop.stages[wait.stage].name, "by": to_number(wait.by)}
            for wait in result.overdue_waits
        ],
        lapsed_pins=[{"machine": pin.machine, "job": pin.job, "at": to_number(pin.at)} for pin in result.lapsed_pins],
        reports=[event_to_json(report, shop) for report in result.reports],
        events=[event_to_json(event, shop) for event in result.events] if result.real else None,
    )


def operation_to_json(operation: Operation, shop: Shop) -> dict[str, Any]:
    return present(
        job=operation.job,
        stage=shop.stages[operation.stage].name,
        machine=operation.machine,
        start=to_number(operation.start),
        end=to_number(operation.end),
        changeover=to_number(operation.changeover) or None,
        pauses=[[to_number(start), to_number(end)] for start, end in operation.pauses] or None,
        leaves=None if operation.leaves is None else to_number(operation.leaves),
    )


def _replan_to_json(replan: Replan) -> dict[str, Any]:
    return {
        "at": to_number(replan.at),
        "causes": list(replan.causes),
        "strategy": replan.strategy,
        "planned_makespan": to_number(replan.planned_makespan),
        "seconds": round(replan.seconds, 6),
        "moved": replan.moved,
        "optimal": replan.optimal,
    }


def _outcome_to_json(outcome: JobOutcome) -> dict[str, Any]:
    due = outcome.job.due
    return {
        "id": outcome.job.id,
        "arrived": to_number(outcome.arrived),
        "due": None if due is None else to_number(due),
        "finish": None if outcome.finish is None else to_number(outcome.finish),
        "lateness": to_number(outcome.lateness),
        "cancelled": outcome.cancelled,
        **present(info=outcome.job.info or None),
    }
