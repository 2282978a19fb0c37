"""What the page is sent. None of it is public: it changes with the scripts in static/."""

from collections.abc import Iterable
from typing import Any

from msgspec.structs import asdict, replace

from ..formats.charts.chart_data import downtime_row, job_data, operation_row, shop_data, units
from ..formats.charts.figures import CAUSES
from ..formats.charts.periods import TITLES, periods
from ..formats.charts.wording import describe, strategy_title
from ..journal.tokens import TokenHolder
from ..protocols.roles.state_charts import JOB, MACHINE, machine_state
from ..protocols.state.views import AgentView, Fact, Live, Lost, Preview, Retracted, Slip
from ..shop.events import Event
from ..shop.model import Shop
from ..shop.schedule import Downtime, JobOutcome, Operation, Replan
from ..shop.situation import JobState, MachineState
from ..shop.ticks import NEVER, Time
from .http_api.bodies import preview_json
from .permissions import event_types_of
from .snapshot import Forecast, Snapshot, stands_ready


def shop_json(shop: Shop, since: Time, until: Time) -> dict[str, Any]:
    charts = {"job": JOB, "machine": MACHINE}
    transitions = {kind: [[*key, target] for key, target in chart.items()] for kind, chart in charts.items()}
    return shop_data(shop, until, since) | {"charts": transitions}


def caller_json(caller: TokenHolder) -> dict[str, Any]:
    return {"name": caller.name, "role": caller.role, "events": event_types_of(caller)}


def history_json(facts: list[tuple[int, Fact]], shop: Shop) -> dict[str, Any]:
    return {"facts": [_fact_json(serial, fact, shop) for serial, fact in facts], "serial": facts[-1][0]}


def _fact_json(serial: int, fact: Fact, shop: Shop) -> tuple[str, object]:
    match fact:
        case Operation():
            return "done", operation_row(fact)
        case Lost():
            return "lost", operation_row(fact.operation)
        case Downtime():
            return "down", downtime_row(fact)
        case JobOutcome():
            return "job", job_data(fact, shop)
        case Replan():
            return "plan", _plan_entry(serial, fact)
        case Slip():
            words = f"{fact.machine} is {'late' if fact.by > 0 else 'early'} with {fact.job}"
            return "entry", {"type": "slip", "at": units(fact.at), "text": words}
        case Retracted():
            return "retracted", {
                "done": rows(fact.operations),
                "lost": rows(each.operation for each in fact.lost),
                "down": [downtime_row(each) for each in fact.downtimes],
                "event": fact.event,
            }
        case _:
            return "entry", _event_entry(fact, shop)


def _event_entry(event: Event, shop: Shop) -> dict[str, Any]:
    return {
        "type": event.type,
        "at": units(event.at),
        "text": describe(event, shop.calendar),
        "id": event.id,
        "sender": event.sender,
        "machine": getattr(event, "machine", None),
        "undoes": getattr(event, "event", None),
    }


def _plan_entry(serial: int, replan: Replan) -> dict[str, Any]:
    """Without its operations: the page asks for them when it lays that plan underneath.

    A slip has an entry of its own, so the plans that follow from it are left out of the timeline.
    """
    return {
        "type": "plan",
        "serial": serial,
        "at": units(replan.at),
        "text": CAUSES["start"] if "start" in replan.causes else "New plan",
        "hidden": replan.causes == ("slip",),
        "strategy": replan.strategy,
        "makespan": units(replan.planned_makespan),
        "moved": replan.moved,
        "blocked": replan.blocked,
    }


def rows(operations: Iterable[Operation]) -> list[list[Any]]:
    return [operation_row(operation) for operation in operations]


def changes_json(old: Forecast | None, new: Forecast, shop: Shop) -> dict[str, Any]:
    """What turns one forecast into another."""
    unstarted, jobs, blocked = (old.unstarted, old.jobs, old.blocked) if old else ({}, {}, frozenset())
    turned = blocked ^ new.blocked
    return {
        "whole": old is None,
        "forecast": rows(each for step, each in new.unstarted.items() if unstarted.get(step) != each),
        "dropped": [step for step in unstarted if step not in new.unstarted],
        "jobs": [
            _job_json(state, job in new.blocked, shop)
            for job, state in new.jobs.items()
            if job in turned or jobs.get(job) != state
        ],
        "gone": [job for job in jobs if job not in new.jobs],
    }


def _job_json(state: JobState, blocked: bool, shop: Shop) -> dict[str, Any]:
    return job_data(JobOutcome(state.job, state.arrived, None, state.cancelled), shop) | {
        "stage": state.stage,
        "running": state.operation is not None,
        "expedited": state.expedited > 0,
        "blocked": blocked,
    }


def present_json(snapshot: Snapshot, age: float) -> dict[str, Any]:
    """Its size follows the number of machines. `age` is how many seconds ago the clock was read."""
    live, situation = snapshot.live, snapshot.live.situation
    # A plan takes an overdue operation to end now. The page shows when it was to end.
    running = [replace(each, end=live.overdue.get(each.machine, each.end)) for each in snapshot.running]
    spans = periods(situation.shop, live.clock)
    return _figures_json(snapshot) | {
        "clock": units(live.clock),
        "age": age,
        "real": live.real,
        "speed": live.speed,
        "paused": live.paused,
        "startsLater": live.starts_later,
        "planning": live.planning,
        "progress": live.progress and asdict(live.progress),
        "strategy": live.strategy,
        "strategies": {name: strategy_title(name) for name in live.strategies},
        "missing": live.missing,
        "troubles": [asdict(trouble) for trouble in live.troubles],
        "running": rows(each for each in running if not stands_ready(live, each.machine)),
        "ready": rows(each for each in snapshot.running if stands_ready(live, each.machine)),
        "holding": rows(replace(state.holding, leaves=NEVER) for state in situation.jobs if state.holding),
        "down": [downtime_row(downtime) for downtime in live.downtimes],
        "machines": [_machine_json(machine, live) for machine in situation.machines],
        "pins": situation.pins,
        "periods": {name: [TITLES[name], *map(units, span)] for name, span in spans.items()},
    }


def _machine_json(machine: MachineState, live: Live) -> dict[str, Any]:
    return {
        "state": machine_state(machine),
        "away": machine.name in live.away,
        "unconfirmed": machine.name in live.unconfirmed,
        "preparing": machine.preparing and machine.preparing.job,
    }


def _figures_json(snapshot: Snapshot) -> dict[str, Any]:
    forecast, totals = snapshot.forecast, snapshot.totals
    stages = zip(snapshot.queues, snapshot.use, forecast.work_left, strict=True)
    return {
        "makespan": units(forecast.makespan),
        "bound": units(forecast.lower_bound),
        "bottleneck": forecast.bottleneck,
        "stages": [
            {"queue": queue, "use": use, "left": units(left), "stopped": stage in forecast.stopped}
            for stage, (queue, use, left) in enumerate(stages)
        ],
        "jobs": {
            "finished": totals.finished_jobs - totals.retracted_jobs,
            "finishedLate": totals.late_jobs - totals.retracted_late_jobs,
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
        "blocked": len(snapshot.forecast.blocked),
        "current": rows(operation for operation in current if operation.end > at),
        "previews": [preview_json(each) | {"operations": rows(each.plan.operations)} for each in previews],
    }


def agent_json(view: AgentView) -> dict[str, Any]:
    recent = [asdict(each) | {"at": units(each.at)} for each in view.recent]
    return {"state": view.state, "why": view.why, "recent": recent}
