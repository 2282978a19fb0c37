"""What the planner can do, one method each. They block, and are called one at a time, off the event loop."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from threading import Event
from typing import Any

import msgspec
from msgspec.structs import replace

from ...scheduling.planning import make_plan, warm
from ...scheduling.strategies.search.watching import StopSearch
from ...shop.errors import InputError, Refused, some_of
from ...shop.initial_situation import opening
from ...shop.model import Objective
from ...shop.scenario import Scenario
from ...shop.schedule import Result
from ...shop.situation import Options, Plan
from .outcome import result_of_plan
from .project import Draft, Project, SourceFile, StageSettings
from .shaping import shaped, with_pin
from .sources import Flags, Sources, example, read_sources

MOST_FILES = 10
SEARCH_SECONDS = 30.0
"""How long a search goes on if nobody stops it."""
_SECONDS_AFTER_AN_EDIT = 0.4


class Workspace:
    """An edit that cannot work raises InputError or Refused, and changes nothing."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self._read = lru_cache(maxsize=4)(self._read_anew)

    def sources(self, draft: Draft) -> Sources:
        return self._read(draft.files, draft.flags)

    def _read_anew(self, files: tuple[SourceFile, ...], flags: Flags) -> Sources:
        return read_sources([(file.name, self.project.load(file.content)) for file in files], flags)

    def scenario(self, draft: Draft) -> Scenario:
        sources = self.sources(draft)
        if sources.scenario is None:
            raise Refused(sources.error or "The files are not read yet. Add them, and answer the questions on them.")
        return shaped(sources.scenario, draft)

    def plan(self, draft: Draft) -> Plan:
        if draft.plan is None:
            raise Refused("There is no plan yet. Make one first.")
        return msgspec.json.decode(self.project.load(draft.plan), type=Plan)

    def result(self, draft: Draft) -> Result:
        return result_of_plan(self.scenario(draft), self.plan(draft))

    # Files. Other files, or another reading of them, are other work: the plan and its pins go.

    def add_files(self, files: Sequence[tuple[str, bytes]], *, replacing_all: bool = False) -> None:
        """A file takes the place of one with its name, so that this morning's export is read as yesterday's was."""
        draft = self.project.draft
        added = {name: SourceFile(name, self.project.store(data)) for name, data in files}
        if replacing_all and set(added) != {file.name for file in draft.files}:
            draft = Draft()
        chosen = tuple(({file.name: file for file in draft.files} | added).values())
        if len(chosen) > MOST_FILES:
            raise InputError(f"Up to {MOST_FILES} files can be read together. Remove one first.")
        if chosen != self.project.draft.files:
            self._read_differently(replace(draft, files=chosen), f"Add {some_of(list(added))}")

    def remove_file(self, name: str) -> None:
        draft = self.project.draft
        files = tuple(file for file in draft.files if file.name != name)
        self._read_differently(replace(draft, files=files) if files else Draft(), f"Remove {name}")

    def open_example(self, name: str) -> None:
        files, draft = example(name)
        stored = tuple(SourceFile(file, self.project.store(data)) for file, data in files)
        self._read_differently(replace(draft, files=stored), "Open an example")

    def correct_reading(self, flags: Flags) -> None:
        """Answer a question, or say what a table or a column holds. No flags takes back all that was said."""
        draft = self.project.draft
        self._read_differently(replace(draft, flags=(*draft.flags, *flags) if flags else ()), "Correct the reading")

    def _read_differently(self, draft: Draft, edit: str) -> None:
        self.sources(draft)
        self.project.add_version(replace(draft, edit=edit, pins=None, plan=None))

    # The shop. If there is a plan, it follows each edit at once.

    def set_stage(self, stage: str, settings: StageSettings) -> None:
        draft = self.project.draft
        self._reshape(f"Change {stage}", stages=draft.stages | {stage: settings})

    def set_shifts(self, shifts: list[Any]) -> None:
        self._reshape("Change the shifts", shifts=shifts)

    def add_span(self, span: dict[str, Any], overtime: bool) -> None:
        draft = self.project.draft
        if overtime:
            self._reshape("Add overtime", overtime=(*draft.overtime, span))
        else:
            self._reshape("Add maintenance", closed=(*draft.closed, span))

    def remove_span(self, span: dict[str, Any], overtime: bool) -> None:
        name, kind = ("overtime", "overtime") if overtime else ("closed", "maintenance")
        left = tuple(each for each in getattr(self.project.draft, name) if each != span)
        self._reshape(f"Remove {kind}", **{name: left})

    def pin(self, machine: str, jobs: tuple[str, ...]) -> None:
        pins = with_pin(self.scenario(self.project.draft).shop, machine, jobs)
        self._reshape(f"Move {jobs[-1]} on {machine}" if jobs else f"Lift the pins of {machine}", pins=pins)

    def _reshape(self, edit: str, **changes: Any) -> None:
        draft = replace(self.project.draft, edit=edit, **changes)
        scenario = self.scenario(draft)
        if draft.plan is not None:
            before = self.plan(draft)
            situation = replace(opening(scenario.shop, scenario.jobs), plan=before)
            plan = make_plan(situation, "search", Options(seconds=_SECONDS_AFTER_AN_EDIT))
            _require_pins_kept(scenario, plan)
            if stuck := [job for job in plan.blocked if job not in before.blocked]:
                raise Refused(f"Then {some_of(stuck)} could never be finished.")
            draft = replace(draft, plan=self._store(plan))
        self.project.add_version(draft)

    # Planning

    def prepare(self) -> None:
        """Load or compile the kernels for the next step: the first plan, or once there is one, the first drag."""
        draft = self.project.draft
        scenario = self.scenario(draft)
        if scenario.shop.pins and draft.plan:
            return
        last = self.plan(draft).operations[-1:] if draft.plan else ()
        pins = scenario.shop.pins | {operation.machine: (operation.job,) for operation in last}
        warm(opening(replace(scenario.shop, pins=pins), scenario.jobs), "search")

    def search(self, objective: Objective, stop: Event, improved: Callable[[], None]) -> None:
        """Each better plan is kept as it is found, so stopping or a crash loses none."""
        draft = replace(self.project.draft, edit="Plan", objective=objective)
        scenario, keep = self.scenario(draft), self.project.add_version
        situation = replace(opening(scenario.shop, scenario.jobs), plan=self.plan(draft) if draft.plan else Plan())

        def adopt(plan: Plan) -> None:
            nonlocal keep
            keep(replace(draft, plan=self._store(plan)))
            keep = self.project.amend
            improved()

        def progress(done: int, total: int) -> None:
            if stop.is_set():
                raise StopSearch

        adopt(make_plan(situation, "search", Options(seconds=SEARCH_SECONDS), progress, on_better=adopt))

    def _store(self, plan: Plan) -> str:
        return self.project.store(msgspec.json.encode(plan))

    # Alternatives

    def keep_alternative(self, name: str) -> None:
        self.plan(self.project.draft)
        if not 0 < len(name.strip()) <= 60:
            raise InputError("An alternative's name must have 1 to 60 characters.")
        self.project.keep_alternative(name.strip())

    def restore_alternative(self, name: str) -> None:
        self.project.add_version(replace(self.project.alternative(name), edit=f"Go back to {name}"))


def _require_pins_kept(scenario: Scenario, plan: Plan) -> None:
    """The agents let a pin lapse that would stop the shop. A planner would rather hear of it."""
    for machine, pinned in scenario.shop.pins.items():
        running = {job.id for job in scenario.jobs if job.running and job.running.machine == machine}
        lane = sorted((each for each in plan.operations if each.machine == machine), key=lambda each: each.start)
        starts = {each.job: each.start for each in lane if each.job not in running}
        wanted = [job for job in pinned if job not in running]
        for job, start in zip(wanted, [*starts.values(), *[None] * len(wanted)], strict=False):
            if start is None or starts.get(job) != start:
                raise Refused(
                    f"{machine} cannot do {job} at that place: it would wait for a job that cannot get there. "
                    "Lift another machine's pins, or move the job at the earlier stages first."
                )
