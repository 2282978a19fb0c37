"""Applies what the planner has said in forms and on the chart to the scenario that the files give."""

from itertools import count, islice
from typing import Any

from msgspec.structs import replace

from ...formats.exact_json import dumps, loads
from ...formats.scenario.scenario_json import scenario_from_json, scenario_to_json
from ...shop.errors import InputError, Refused, suggestion
from ...shop.model import Pins, Shop
from ...shop.scenario import Scenario
from ...shop.validation import MAX_MACHINES
from .project import Draft, StageSettings


def shaped(read: Scenario, draft: Draft) -> Scenario:
    """The edits are made in the scenario's JSON, so they are checked as a file is. The page plays no events."""
    document = scenario_to_json(replace(read, events=()))
    for written, stage in zip(document["stages"], read.shop.stages, strict=True):
        _set_stage(written, stage.machines, draft.stages.get(stage.name, StageSettings()))
    document["objective"] = draft.objective or _usual_objective(read)
    document["closed"] = [*document.get("closed", ()), *draft.closed]
    document["overtime"] = [*document.get("overtime", ()), *draft.overtime]
    if draft.shifts is not None:
        document["shifts"] = draft.shifts
    if draft.pins is not None:
        document["pins"] = draft.pins
    return scenario_from_json(loads(dumps(document), "the shop"), "the shop")


def _usual_objective(read: Scenario) -> str:
    """A planner who gives due dates wants them met."""
    has_due_dates = any(job.due is not None for job in read.jobs)
    return "tardiness" if has_due_dates and read.shop.objective == "makespan" else read.shop.objective


def _set_stage(stage: dict[str, Any], names: tuple[str, ...], settings: StageSettings) -> None:
    if settings.machines is not None:
        if not 1 <= settings.machines <= MAX_MACHINES:
            raise InputError(f"{stage['name']} must have from 1 to {MAX_MACHINES} machines, not {settings.machines}.")
        listed = stage["machines"] if isinstance(stage["machines"], list) else list(names)
        numbered = (f"{stage['name']}-{number}" for number in count(len(names) + 1))
        more = islice((name for name in numbered if name not in names), max(0, settings.machines - len(names)))
        stage["machines"] = [*listed[: settings.machines], *more]
    if settings.changeover is not None:
        own = stage.get("changeover")
        stage["changeover"] = (own if isinstance(own, dict) else {}) | {"default": settings.changeover}


def with_pin(shop: Shop, machine: str, jobs: tuple[str, ...]) -> Pins:
    """The shop's pins once a machine is given this list. Its jobs leave the lists of the stage's other machines."""
    if machine not in shop.stage_of:
        raise Refused(f'There is no machine "{machine}". {suggestion(machine, shop.stage_of)}')
    rivals, taken = shop.stages[shop.stage_of[machine]].machines, set(jobs)
    pins = {
        name: tuple(job for job in pinned if name not in rivals or job not in taken)
        for name, pinned in shop.pins.items()
    }
    return {name: pinned for name, pinned in (pins | {machine: jobs}).items() if pinned}
