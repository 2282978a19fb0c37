"""The jobs of all tables together: orders joined to their routings, and to their due dates and the like."""

from collections.abc import Callable, Sequence

from .....shop.errors import InputError, some_of
from .....shop.model import Stage
from ....routes import stage_order
from ...files.grid import quoted
from ...parsing.cells import Cells
from ...words.names import folded
from ..mapped_table import MappedTable
from .drafts import Draft, Facts, JobList
from .job_rows import read_job_rows
from .operation_rows import read_operation_rows

_MOST_NAMED = 1000


def read_jobs(tables: Sequence[MappedTable], cells: Cells, shop: Sequence[Stage]) -> JobList:
    """`tables` are one of jobs, and any of routings and of details. `shop` holds the stages if they are known."""
    (main,) = (each for each in tables if each.mapping.holds == "jobs")
    found = _read(main, cells, shop)
    for details in (each for each in tables if each.mapping.holds == "details"):
        _add_details(found, details, cells, shop)
    if routings := [each for each in tables if each.mapping.holds == "routings"]:
        _add_routings(found, main, routings, cells, shop)
    return found


def _read(source: MappedTable, cells: Cells, shop: Sequence[Stage]) -> JobList:
    if source.mapping.holds != "jobs" and source.key is None:
        source.require("product")
    source.teach(cells)
    found = (read_operation_rows if source.mapping.layout == "operations" else read_job_rows)(source, cells, shop)
    found.remarks += source.table.remarks
    return found


def _finder(listed: dict[str, Draft]) -> Callable[[str | None], Draft | None]:
    """One export writes an item as 000123, and another as 123."""
    exact = {folded(name): draft for name, draft in listed.items()}
    bare = {name.lstrip("0"): draft for name, draft in exact.items()}
    if len(bare) < len(exact):
        bare = {}
    return lambda name: None if name is None else exact.get(folded(name)) or bare.get(folded(name).lstrip("0"))


def _add_details(found: JobList, source: MappedTable, cells: Cells, shop: Sequence[Stage]) -> None:
    details = _read(source, cells, shop)
    find, used = _finder(details.drafts), set()
    for name, draft in found.drafts.items():
        if more := find(name if source.key_noun == "job" else draft.product or name):
            used.add(more.row)
            _fill(draft, more, source, cells)
    if source.key_noun == "job" and (left := [name for name, each in details.drafts.items() if each.row not in used]):
        found.remarks.append(f"{source.table.short_place} also lists {some_of(left)}, which have no times")


def _fill(draft: Draft, more: Draft, source: MappedTable, cells: Cells) -> None:
    """What an order says overrules what its product does. Two tables about the same job must agree."""
    if source.key_noun == "job":
        for role, ours, theirs in zip(Facts._fields, draft.facts, more.facts, strict=True):
            if None not in (ours, theirs) and ours != theirs:
                column = source.of[role]
                cell = quoted(column.cells.get(more.row, role))
                cells.fault(source.table, more.row, column, f"{cell} differs from the job's in the other table.")
    draft.facts = draft.facts.filled_from(more.facts)
    draft.product = draft.product or more.product
    draft.info |= {header: text for header, text in more.info.items() if header not in draft.info}


def _add_routings(
    found: JobList, main: MappedTable, sources: list[MappedTable], cells: Cells, shop: Sequence[Stage]
) -> None:
    routed: dict[str, MappedTable] = {}
    machines: dict[str, tuple[str, ...] | int | None] = {}
    routes: dict[str, tuple[str, ...]] = {}
    for source in sources:
        routings = _read_used(source, found, cells, shop)
        find = _finder(routings.drafts)
        for name, draft in found.drafts.items():
            if not (routing := find(name if source.key_noun == "job" else draft.product or name)):
                continue
            if (other := routed.setdefault(name, source)) is not source and source.key:
                message = f"this routing is given twice: {other.table.short_place} has it too. Keep one."
                cells.fault(
                    source.table, routing.row, source.key, f"{quoted(source.key.cells[routing.row])}: {message}"
                )
            _fill(draft, routing, source, cells)
            draft.times, draft.needs = routing.times | draft.times, routing.needs | draft.needs
        for stage, named in routings.machines.items():
            known = machines.get(stage)
            if isinstance(known, tuple) and isinstance(named, tuple):
                known = tuple(dict.fromkeys(known + named))
            machines[stage] = known or named
        routes |= routings.routes
        found.remarks += [f"routings by {source.key_noun} from {source.table.short_place}", *routings.remarks]
    _require_routed(found, routed, main, cells)
    found.routes = routes | ({} if not main.times else found.routes)
    if not shop:
        machines = found.machines | machines
        order = list(machines) if len(sources) == 1 and not main.times else stage_order(found.routes, main.table.place)
        found.machines = {stage: machines[stage] for stage in order}


def _read_used(source: MappedTable, orders: JobList, cells: Cells, shop: Sequence[Stage]) -> JobList:
    """A plant's routings cover more than today's orders, and those of other products may go quite another way."""
    try:
        return _read(source, cells, shop)
    except InputError:
        if source.key is None or source.mapping.layout != "operations":
            raise
    by_job = source.key_noun == "job"
    find = _finder({name if by_job else draft.product or name: draft for name, draft in orders.drafts.items()})
    names, name, unused = cells.names(source.table, source.key), None, []
    for row in source.table.rows:
        if not find(name := names.get(row, name)):
            unused.append(row)
    source.table.drop(unused)
    return _read(source, cells, shop)


def _require_routed(found: JobList, routed: dict[str, MappedTable], main: MappedTable, cells: Cells) -> None:
    """One line names them all, however many orders there are of each."""
    missing = {
        draft.product or name: draft.row
        for name, draft in found.drafts.items()
        if not draft.times and name not in routed
    }
    if missing:
        column = main.of.get("product") or main.key or main.table.columns[0]
        names = some_of([quoted(name) for name in missing], _MOST_NAMED)
        cells.fault(main.table, min(missing.values()), column, f"there is no routing for {names}. Add one for each.")
