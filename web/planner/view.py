"""All that the planner's page shows, as JSON. None of it is public: it changes with the scripts."""

from typing import Any

from ...formats.charts.chart_data import result_data, units
from ...formats.scenario.hours_json import shifts_to_json
from ...shop.errors import FlowshopError
from ...shop.scenario import Scenario
from .outcome import figures, late_orders, result_of_plan
from .project import Draft
from .sources import EXAMPLES
from .workspace import Workspace


def view_of(workspace: Workspace) -> dict[str, Any]:
    project = workspace.project
    draft = project.draft
    view: dict[str, Any] = {
        "undo": draft.edit if project.can_undo else None,
        "redo": project.undone_edit,
        "examples": EXAMPLES,
        "files": [file.name for file in draft.files],
        "corrected": bool(draft.flags),
        "alternatives": list(project.alternatives),
        "spans": {"overtime": draft.overtime, "closed": draft.closed},
        "reading": None,
        "error": None,
        "shop": None,
        "plan": None,
    }
    try:
        if draft.files:
            sources = workspace.sources(draft)
            view |= {"reading": sources.shown, "error": sources.error}
            if sources.scenario:
                scenario = workspace.scenario(draft)
                view["shop"] = _shop(scenario) | {"events": len(sources.scenario.events)}
                view["plan"] = _plan(workspace, draft, scenario) if draft.plan else None
    except FlowshopError as error:
        view["error"] = str(error)
    return view


def _shop(scenario: Scenario) -> dict[str, Any]:
    shop = scenario.shop
    stages = [
        {
            "name": stage.name,
            "machines": stage.machines,
            "changeover": units(stage.changeover.default),
            "pairs": len(stage.changeover.pairs),
        }
        for stage in shop.stages
    ]
    return {
        "orders": len(scenario.jobs),
        "families": len({job.family for job in scenario.jobs} - {None}),
        "stages": stages,
        "start": shop.calendar.start and shop.calendar.start.isoformat(timespec="minutes"),
        "unit": shop.calendar.unit,
        "shifts": shifts_to_json(shop.calendar.shifts),
        "objective": shop.objective,
    }


def _plan(workspace: Workspace, draft: Draft, scenario: Scenario) -> dict[str, Any]:
    plan = workspace.plan(draft)
    result = result_of_plan(scenario, plan)
    return {
        "id": draft.plan,
        "optimal": plan.optimal,
        "chart": result_data(result),
        "figures": figures(result),
        "late": late_orders(result),
    }
