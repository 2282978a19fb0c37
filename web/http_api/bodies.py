"""The bodies of the public routes. Times are exact, and shapes are those of scenario and result files."""

from typing import Any

from msgspec.structs import asdict

from ...formats.json_values import present
from ...formats.results.result_json import _outcome_to_json, _replan_to_json, operation_to_json
from ...formats.scenario.event_json import event_to_json
from ...protocols.roles.state_charts import machine_state
from ...protocols.state.status import Status
from ...protocols.state.views import Answer, Fact, Live, Lost, Preview, Retracted, Slip
from ...shop.model import Shop
from ...shop.schedule import Downtime, JobOutcome, Operation, Replan
from ...shop.ticks import NEVER, Time, to_number
from ..snapshot import Snapshot


def _time(at: Time | None) -> object:
    """None also stands for a time that never comes."""
    return None if at is None or at >= NEVER else to_number(at)


def state_json(status: Status, live: Live, snapshot: Snapshot) -> dict[str, Any]:
    """The snapshot may be a moment older than the rest: what has started since then is left out of its forecast."""
    shop, situation, forecast = status.result.shop, live.situation, snapshot.forecast
    first_unstarted = {state.job.id: state.stage + bool(state.operation) for state in situation.jobs}
    unstarted = (each for each in forecast.unstarted.values() if each.stage >= first_unstarted.get(each.job, NEVER))
    return status.to_json() | {
        "real": live.real,
        "paused": live.paused,
        "speed": live.speed,
        "pins": situation.pins,
        "machines": [
            {
                "name": machine.name,
                "stage": shop.stages[shop.stage_of[machine.name]].name,
                "state": machine_state(machine),
                "job": machine.operation and machine.operation.job,
                "down_until": _time(machine.down_until),
                "overdue_since": _time(live.overdue.get(machine.name)),
            }
            for machine in situation.machines
        ],
        "forecast": [operation_to_json(each, shop) for each in sorted(unstarted, key=lambda each: each.start)],
        "forecast_makespan": to_number(forecast.makespan),
        "forecast_lower_bound": to_number(forecast.lower_bound),
    }


def fact_json(fact: Fact, shop: Shop) -> list[tuple[str, dict[str, Any]]]:
    """The stream's messages for a line of the history, each as its name and its data."""
    match fact:
        case Operation():
            return [("operation", operation_to_json(fact, shop))]
        case Lost():
            return [("interrupted", operation_to_json(fact.operation, shop))]
        case Downtime():
            return [("downtime", {"machine": fact.machine, "start": _time(fact.start), "end": _time(fact.end)})]
        case Replan():
            return [("replan", _replan_to_json(fact))]
        case JobOutcome():
            return [("job", _outcome_to_json(fact))]
        case Slip():
            return [("slip", {"at": _time(fact.at), "machine": fact.machine, "job": fact.job, "by": _time(fact.by)})]
        case Retracted():
            return _retractions(fact, shop)
        case _:
            return [("event", event_to_json(fact, shop))]


def _retractions(retracted: Retracted, shop: Shop) -> list[tuple[str, dict[str, Any]]]:
    """Each repeats the data of the message that it takes back. Plain `retracted` is always of an operation."""
    earlier = (fact for fact in retracted.facts if not isinstance(fact, Operation))
    messages = [(f"retracted-{name}", data) for fact in earlier for name, data in fact_json(fact, shop)]
    if retracted.event is not None:
        messages.append(("retracted-event", {"id": retracted.event}))
    return messages + [("retracted", operation_to_json(operation, shop)) for operation in retracted.operations]


def answer_json(answer: Answer) -> dict[str, Any]:
    return {
        "accepted": answer.accepted,
        "text": answer.text,
        "id": answer.id,
        "at": _time(answer.at),
        "makespan_before": _time(answer.before),
        "makespan": _time(answer.after),
    } | present(counts=answer.counts)


def preview_json(preview: Preview) -> dict[str, Any]:
    return {
        "strategy": preview.strategy,
        "text": preview.text,
        "makespan_before": _time(preview.before),
        "makespan": _time(preview.plan.makespan),
        "tardiness": _time(preview.tardiness),
        "moved": preview.plan.moved,
        "blocked": preview.plan.blocked,
        "changed": [
            {"job": each.job, "finish_before": _time(each.before), "finish": _time(each.after), "due": _time(each.due)}
            for each in preview.changed
        ],
    } | present(sync=preview.sync and asdict(preview.sync))
