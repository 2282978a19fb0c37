"""Applies a mapping: to a whole scenario, or to the jobs of an order for a shop that exists."""

from collections.abc import Sequence
from itertools import pairwise

from msgspec.structs import replace

from ....shop.calendar import Calendar
from ....shop.errors import InputError
from ....shop.model import Job, Shop, Stage
from ....shop.scenario import Scenario
from ....shop.validation import validate_scenario
from ...routes import JOB_SHOP, stage_order
from ..files.book import Books
from ..flags import Flags, flags_of, items_of
from ..mapping import ABOUT_JOBS, Holds, Mapping
from ..parsing.cells import Cells
from ..words.names import Spellings, folded
from .jobs import job_tables
from .jobs.drafts import Draft, JobList
from .jobs.joins import read_jobs
from .mapped_table import MappedTable
from .shop.changeovers import read_changeovers, with_changeovers
from .shop.hours_tables import read_holidays, read_resources, read_spans, with_shifts
from .shop.machine_work import apply_setups_and_loads, apply_speeds, with_capacities
from .shop.settings import Settings, read_settings
from .shop.stage_flags import listed, machines_by_stage, with_changeover_flag, with_changeovers_ahead
from .shop.stage_table import Rules, counted_by_capacity, read_machines, read_stages, with_rules


def apply_to_scenario(books: Books, mapping: Mapping) -> tuple[Scenario, list[str]]:
    """The scenario, and remarks on it."""
    reader = _Reader(books, mapping)
    scenario = reader.scenario()
    validate_scenario(scenario, books.filename)
    return scenario, reader.remarks()


def apply_to_order(books: Books, mapping: Mapping, shop: Shop) -> tuple[tuple[Job, ...], list[str]]:
    """The mapping's unit is that of the plain numbers. Dates count from the shop's start."""
    reader = _Reader(books, mapping)
    return reader.order(shop), reader.remarks()


class _Reader:
    def __init__(self, books: Books, mapping: Mapping) -> None:
        self._books, self._mapping = books, mapping
        self._flags: Flags = flags_of(mapping)
        self._cells = Cells(self._flags, Calendar())
        self._rules = Rules()
        self._found = JobList({}, {})
        self._job_tables = self._tables(*ABOUT_JOBS)

    def scenario(self) -> Scenario:
        cells, flags = self._cells, self._flags
        settings = self._read_calendar()
        stages = self._listed_stages()
        if self._job_tables:
            self._found = read_jobs(self._job_tables, cells, stages)
        stages = self._in_order_of_routes(stages) if stages else self._stages_of_jobs()
        self._found.machines = {stage.name: stage.machines for stage in stages}
        for table in self._tables("machines") if self._tables("stages") else ():
            read_machines(table, {stage.name: stage.machines for stage in stages}, cells, self._rules, is_strict=True)
        stages = [with_rules(stage, self._rules) for stage in stages]
        self._complete_jobs(stages)
        drafts = self._found.drafts
        for table in self._tables("running"):
            job_tables.read_running(table, stages, drafts, cells)
        shop = self._with_hours(Shop(self._with_changeovers(stages), objective=settings.objective or "makespan"))
        for table in self._tables("pins"):
            shop = replace(shop, pins=shop.pins | job_tables.read_pins(table, stages, drafts, cells))
        cells.require_sound()
        if flags.start is None and settings.start is None and cells.calendar.start:
            cells.remark(f"the plan starts at the first release, {cells.calendar.show(0)} (--start sets another time)")
        shop = replace(shop, stages=tuple(_spelled_as_elsewhere(stage, shop, drafts) for stage in shop.stages))
        return with_capacities(Scenario(shop, self._jobs(shop)), self._rules, self._books.filename)

    def order(self, shop: Shop) -> tuple[Job, ...]:
        cells = self._cells = Cells(self._flags, shop.calendar, shop_exists=True)
        for table in self._job_tables:
            table.mapping = replace(table.mapping, unit=table.mapping.unit or self._flags.unit)
            for column in table.all("due", "release"):
                column.unit = column.unit or self._flags.unit
        self._found = read_jobs(self._job_tables, cells, shop.stages)
        self._require_order_of(shop.stages)
        read_stages(self._tables("stages"), cells, self._rules)
        self._complete_jobs(shop.stages)
        cells.require_sound()
        return self._jobs(shop)

    def remarks(self) -> list[str]:
        found, count = self._found, len(self._found.drafts)
        parts = [
            f"{count} job{'s' * (count != 1)}",
            f"stage{'s' * (len(found.machines) > 1)} {listed(list(found.machines))}",
        ]
        for table in self._job_tables:
            parts += [
                f"{facts} from '{table.of[role].label[:40]}'"
                for role, facts in _FACTS.items()
                if role in table.of and table.of[role].cells
            ]
        if idle := [name for name, draft in found.drafts.items() if not draft.times]:
            parts.append(f"no work for {listed(idle)}")
        unit = f"times in {self._cells.calendar.unit}s"
        return [*parts, unit, *found.remarks, *self._cells.remarks, *(r for b in self._books.books for r in b.remarks)]

    def _tables(self, *kinds: Holds) -> list[MappedTable]:
        wanted = (each for each in self._mapping.tables if each.holds in kinds)
        return [MappedTable(self._books.page(each.file, each.sheet), each) for each in wanted]

    def _read_calendar(self) -> Settings:
        """Without a start, the plan begins at the first release that is a date."""
        cells, flags = self._cells, self._flags
        pages = (self._books.page(each.file, each.sheet) for each in self._mapping.tables if each.holds == "settings")
        settings = next((read_settings(page.sheet, cells) for page in pages), Settings())
        start = flags.start or settings.start
        if start is None:
            for table in self._job_tables:
                table.teach(cells)
            firsts = (cells.earliest_date(column) for table in self._job_tables for column in table.all("release"))
            start = min(filter(None, firsts), default=None)
        cells.calendar = Calendar(start, flags.unit or settings.unit or "minute", zone=settings.zone)
        return settings

    def _listed_stages(self) -> list[Stage]:
        if not (tables := self._tables("stages")):
            return []
        stages = read_stages(tables, self._cells, self._rules)
        counts = counted_by_capacity([stage.name for stage in stages if not stage.machines], self._rules)
        if not stages or not all(stage.machines or stage.name in counts for stage in stages):
            self._cells.require_sound()
        if not stages:
            raise InputError(f"{tables[0].table.place}: there are no stages below the header.")
        stated = {stage.name: stage.machines or counts.get(stage.name) for stage in stages}
        return [Stage(*each) for each in machines_by_stage(stated, self._flags.machines, self._books.filename).items()]

    def _stages_of_jobs(self) -> list[Stage]:
        stated, cells = self._found.machines, self._cells
        cells.require_sound()
        place = self._job_tables[0].table.place if self._job_tables else self._books.filename
        if not self._found.drafts:
            raise InputError(f"{place}: there are no jobs below the header.")
        named = {stage: names if isinstance(names, tuple) else () for stage, names in stated.items()}
        for table in self._tables("machines"):
            read_machines(table, named, cells, self._rules)
            cells.require_sound()
            listed_once = {stage for values in self._rules.stated.values() for stage, _ in values}
            stated |= {stage: 1 for stage in listed_once if not stated[stage]}
        stated |= counted_by_capacity([stage for stage, names in named.items() if not names], self._rules)
        return [Stage(*each) for each in machines_by_stage(stated, self._flags.machines, place).items()]

    def _in_order_of_routes(self, stages: list[Stage]) -> list[Stage]:
        if all(table.ordered for table in self._mapping.tables if table.holds == "stages"):
            self._require_order_of(stages)
            return stages
        by_name = {stage.name: stage for stage in stages}
        routes = {f"stage {name}": (name,) for name in by_name} | self._found.routes
        return [by_name[name] for name in stage_order(routes, self._books.filename)]

    def _require_order_of(self, stages: Sequence[Stage]) -> None:
        """Only numbered steps say in which order a job goes. Rows alone may be sorted in any way."""
        places = {stage.name: place for place, stage in enumerate(stages)}
        for table in (each for each in self._job_tables if "step" in each.of):
            for job, route in self._found.routes.items():
                for before, after in pairwise(route):
                    if places[before] > places[after]:
                        cause = f'"{job}" has {before} before {after}, but the shop has {after} first'
                        raise InputError(f"{table.table.place}: {cause}. {JOB_SHOP}")

    def _complete_jobs(self, stages: Sequence[Stage]) -> None:
        drafts, cells = self._found.drafts, self._cells
        if any(table.mapping.layout == "operations" for table in self._job_tables):
            apply_speeds(drafts.values(), stages)
        for table in self._tables("times"):
            job_tables.read_machine_times(table, stages, drafts, cells)
        for table in self._tables("needs"):
            job_tables.read_needs(table, stages, drafts, cells)
        apply_setups_and_loads(drafts.values(), stages, self._rules, cells)

    def _with_changeovers(self, stages: list[Stage]) -> tuple[Stage, ...]:
        """A sheet that `--changeover` names holds only for the stages that the flag gives it."""
        flag, drafts, cells = self._flags.changeover, self._found.drafts, self._cells
        tables = self._tables("changeovers")
        values = [flag, *(item.rpartition("=")[2].strip() for item in items_of(flag))] if flag else []
        named = {value: table for value in values for table in tables if self._books.find(value) == table.page}
        if lines := [line for t in tables if t not in named.values() for line in read_changeovers(t, stages, cells)]:
            stages = with_changeovers(stages, lines, drafts, cells)
        if flag is not None:
            stages = with_changeover_flag(stages, flag, named, drafts, cells)
        elif (
            drafts and any(s.changeover.takes_time for s in stages) and not any(d.facts.family for d in drafts.values())
        ):
            cells.remark("changeovers cost nothing, as no job has a family")
        return tuple(map(with_changeovers_ahead, stages) if self._mapping.changeover_ahead else stages)

    def _with_hours(self, shop: Shop) -> Shop:
        cells = self._cells
        resources = tuple(each for table in self._tables("resources") for each in read_resources(table, cells))
        holidays = tuple(day for table in self._tables("holidays") for day in read_holidays(table, cells))
        shop = replace(shop, resources=resources, calendar=replace(cells.calendar, holidays=holidays))
        shop = with_shifts(shop, self._tables("shifts"), cells)
        closed = tuple(span for table in self._tables("closures") for span in read_spans(table, shop, cells))
        overtime = tuple(span for table in self._tables("overtime") for span in read_spans(table, shop, cells))
        return replace(shop, closed=closed, overtime=overtime)

    def _jobs(self, shop: Shop) -> tuple[Job, ...]:
        stages, resources = [stage.name for stage in shop.stages], Spellings(shop.resource_counts)
        for draft in self._found.drafts.values():
            draft.needs = {stage: _spelled(needs, resources) for stage, needs in draft.needs.items()}
        return tuple(draft.job(name, stages) for name, draft in self._found.drafts.items())


_FACTS = {
    "due": "due dates",
    "release": "release dates",
    "family": "families",
    "weight": "weights",
    "quantity": "quantities",
    "size": "sizes",
    "setup": "setups",
    "load-size": "sizes of loads",
    "unit": "units",
}


def _spelled(names: Sequence[str], known: Spellings) -> tuple[str, ...]:
    return tuple(known.find(name) or name for name in names)


def _spelled_as_elsewhere(stage: Stage, shop: Shop, drafts: dict[str, Draft]) -> Stage:
    """The stage with its needs spelled as the resources are, and its machines' first families as the jobs' are."""
    resources = Spellings(shop.resource_counts)
    families = {folded(name): name for draft in drafts.values() if (name := draft.facts.family)} if stage.specs else {}
    specs = {
        name: replace(
            spec,
            family=spec.family and families.get(folded(spec.family), spec.family),
            changeover=(own := spec.changeover) and replace(own, needs=_spelled(own.needs, resources)),
        )
        for name, spec in stage.specs.items()
    }
    changeover = replace(stage.changeover, needs=_spelled(stage.changeover.needs, resources))
    return replace(stage, needs=_spelled(stage.needs, resources), changeover=changeover, specs=specs)
