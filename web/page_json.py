"""What the page is sent. None of it is public: it changes with the scripts in static/."""

from collections.abc import Iterable
from typing import Any

from ..formats.charts.chart_data import downtime_row, job_data, operation_row, shop_data, units
from ..formats.charts.figures import CAUSES
from ..formats.charts.wording import describe
from ..protocols.roles.state_charts import JOB, MACHINE, machine_state
from ..protocols.state.views import AgentView, Fact, Lost, Preview
from ..shop.model import Shop
from ..shop.schedule import Downtime, JobOutcome, Operation, Replan
from ..shop.situation import JobState
from ..shop.ticks import Time
from .public_json import preview_json
from .snapshot import Forecast, Snapshot


def shop_json(shop: Shop) -> dict[str, Any]:
    charts = {"job": JOB, "machine": MACHINE}
    transitions = {kind: [[*key, target] for key, target in chart.items()] for kind, chart in charts.items()}
    return shop_data(shop) | {"charts": transitions}


def history_json(facts: list[tuple[int, Fact]], shop: Shop) -> dict[str, Any]:
    """A plan goes without its operations. The page asks for them when it lays that plan underneath."""
    history: dict[str, list[Any]] = {"done": [], "lost": [], "down": [], "jobs": [], "timeline": []}
    for serial, fact in facts:
        match fact:
            case Operation():
                history["done"].append(operation_row(fact))
            case Lost():
                history["lost"].append(operation_row(fact.operation))
            case Downtime():
                history["down"].append(downtime_row(fact))
            case JobOutcome():
                history["jobs"].append(job_data(fact))
            case Replan():
                history["timeline"].append(_plan_entry(serial, fact))
            case _:
                entry = {"type": fact.type, "at": units(fact.at), "text": describe(fact, shop.calendar)}
                history["timeline"].append(entry)
    return history | {"serial": facts[-1][0]}


def _plan_entry(serial: int, replan: Replan) -> dict[str, Any]:
    return {
        "type": "plan",
        "serial": serial,
        "at": units(replan.at),
        "text": next((CAUSES[cause] for cause in replan.causes if cause in CAUSES), "New plan"),
        "strategy": replan.strategy,
        "makespan": units(replan.planned_makespan),
        "moved": replan.moved,
    }


def rows(operations: Iterable[Operation]) -> list[list[Any]]:
    return [operation_row(operation) for operation in operations]


def changes_json(old: Forecast | None, new: Forecast) -> dict[str, Any]:
    """What turns one forecast into another. Jobs that have left are told by the history."""
    unstarted, jobs, blocked = (old.unstarted, old.jobs, old.blocked) if old else ({}, {}, frozenset())
    turned = blocked ^ new.blocked
    return {
        "whole": old is None,
        "forecast": rows(each for step, each in new.unstarted.items() if unstarted.get(step) != each),
        "dropped": [step for step in unstarted if step not in new.unstarted],
        "jobs": [
            _job_json(state, job in new.blocked)
            for job, state in new.jobs.items()
            if job in turned or jobs.get(job) != state
        ],
    }


def _job_json(state: JobState, blocked: bool) -> dict[str, Any]:
    return job_data(JobOutcome(state.job, state.arrived, None, state.cancelled)) | {
        "stage": state.stage,
        "running": state.operation is not None,
        "expedited": state.expedited > 0,
        "blocked": blocked,
    }


def present_json(snapshot: Snapshot, age: float) -> dict[str, Any]:
    """Its size follows the number of machines. `age` is how many seconds ago the clock was read."""
    live, forecast = snapshot.live, snapshot.forecast
    stages = zip(snapshot.queues, snapshot.use, forecast.work_left, strict=True)
    return {
        "clock": units(live.clock),
        "age": age,
        "real": live.real,
        "speed": live.speed,
        "paused": live.paused,
        "planning": live.planning,
        "strategy": live.strategy,
        "strategies": live.strategies,
        "missing": live.missing,
        "running": rows(snapshot.running),
        "down": [downtime_row(downtime) for downtime in live.downtimes],
        "machines": [machine_state(machine) for machine in live.situation.machines],
        "makespan": units(forecast.makespan),
        "bound": units(forecast.lower_bound),
        "bottleneck": forecast.bottleneck,
        "stages": [{"queue": queue, "use": use, "left": units(left)} for queue, use, left in stages],
        "jobs": {
            "finished": snapshot.totals.finished_jobs,
            "finishedLate": snapshot.totals.late_jobs,
            "unfinished": len(forecast.jobs),
            "late": forecast.late_jobs,
            "blocked": len(forecast.blocked),
        },
    }


def previews_json(previews: list[Preview], snapshot: Snapshot, at: Time) -> dict[str, Any]:
    """The previews with their operations, and the plan in force to lay under them."""
    current = (*snapshot.running, *snapshot.forecast.unstarted.values())
    return {
        "at": units(at),
        "current": rows(operation for operation in current if operation.end > at),
        "previews": [preview_json(each) | {"operations": rows(each.plan.operations)} for each in previews],
    }


def agent_json(view: AgentView) -> dict[str, Any]:
    recent = [
        {"at": units(each.at), "kind": each.kind, "job": each.job, "machine": each.machine} for each in view.recent
    ]
    return {"state": view.state, "why": view.why, "recent": recent}
