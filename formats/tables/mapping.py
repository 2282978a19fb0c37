"""A mapping says what each table and each column is for. It is proposed, perhaps saved and edited, and then applied."""

from typing import Annotated, Literal, TypeAlias, get_args

import msgspec
from msgspec import Meta, Struct

from ...shop.calendar import Unit
from ...shop.errors import InputError, suggestion

FORMAT = 1

Holds: TypeAlias = Literal[
    "jobs",
    "routings",
    "details",
    "stages",
    "machines",
    "settings",
    "changeovers",
    "shifts",
    "holidays",
    "closures",
    "overtime",
    "running",
    "times",
    "resources",
    "needs",
    "pins",
    "nothing",
]
"""`routings` give the jobs their times, and `details` their due dates and the like, each by job or by product.
`stages` says which stages there are. `machines` only adds to those that the jobs name."""

Layout: TypeAlias = Literal["jobs", "operations", "columns", "matrix"]
Per: TypeAlias = Literal["piece", "order", "rate"]
SharedMachines: TypeAlias = Literal["one", "apart"]
SameStep: TypeAlias = Literal["in-turn", "alternatives"]

ABOUT_JOBS: tuple[Holds, ...] = ("jobs", "routings", "details")
FACTS = ("due", "release", "family", "weight", "quantity", "size")
_OF_A_JOB = ("job", "product", *FACTS, "due-time", "release-time", "info")
_OF_ITS_WORK = ("stage", "time", "machine", "step", "setup", "load-size", "base-quantity", "fixed", "per-piece", "unit")
_WITH_TIMES = (*_OF_A_JOB, *_OF_ITS_WORK, "setup-unit", "machine-count", "needs")
_OF_A_MACHINE = ("machine", "capacity", "speed", "family", "changeover", "ahead", "changeover-needs", "setup")
_OF_A_STAGE = ("transfer", "resumable", "buffer", "max-wait", "batch", "load-size", "needs")
_SPANS = ("from", "to", "machine", "stage", "every")
ROLES_IN: dict[Holds, tuple[str, ...]] = {
    "jobs": _WITH_TIMES,
    "routings": _WITH_TIMES,
    "details": _OF_A_JOB,
    "stages": ("stage", *_OF_A_MACHINE, *_OF_A_STAGE, "step"),
    "machines": (*_OF_A_MACHINE, *_OF_A_STAGE),
    "settings": (),
    "changeovers": ("stage", "machine", "from", "to", "time"),
    "shifts": ("days", "from", "to", "machine", "stage", "resource"),
    "holidays": ("from", "to"),
    "closures": _SPANS,
    "overtime": _SPANS,
    "running": ("job", "machine", "remaining"),
    "times": ("job", "machine", "time"),
    "resources": ("resource", "count"),
    "needs": ("job", "stage", "resource"),
    "pins": ("machine", "job"),
    "nothing": (),
}
"""The roles that a column may have in each kind of table, besides "ignore"."""


class ColumnMapping(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A column is found by its header, wherever it stands.

    unit: that of its plain numbers.
    per: whether a time is for one piece or for the whole order, or is a rate: pieces in one `unit`.
    divide_by: 100 for a time for 100 pieces, or for a speed in percent.
    stage: with a row for each job, the stage or machine whose time, setup or load size the column holds.
    """

    header: str
    role: str
    unit: Unit | None = None
    per: Per = "piece"
    divide_by: Annotated[int, Meta(ge=1, le=10**9)] = 1
    stage: str | None = None


class TableMapping(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """One sheet, or one CSV file.

    unit: that of the plain times in columns that have none of their own.
    shared_machines: whether a name that stands at two stages is one machine.
    same_step: what two rows of a job with one step number are.
    ordered: whether a table of stages lists them in the order that jobs pass them.
    """

    file: str
    holds: Holds
    sheet: str = ""
    layout: Layout | None = None
    columns: tuple[ColumnMapping, ...] = ()
    unit: Unit | None = None
    shared_machines: SharedMachines | None = None
    same_step: SameStep | None = None
    ordered: bool = True


class Mapping(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """The fields after `tables` are the flags of the same names, as typed."""

    format: int
    tables: tuple[TableMapping, ...]
    machines: str | None = None
    changeover: str | None = None
    changeover_ahead: bool = False
    unit: str | None = None
    start: str | None = None
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None


FLAGS = Mapping.__struct_fields__[2:]
KINDS: tuple[Holds, ...] = get_args(Holds)


def mapping_to_json(mapping: Mapping) -> bytes:
    return msgspec.json.format(msgspec.json.encode(mapping)) + b"\n"


def mapping_from_json(text: str | bytes, where: str) -> Mapping:
    try:
        document = msgspec.json.decode(text)
        if isinstance(document, dict) and document.setdefault("format", FORMAT) != FORMAT:
            raise InputError(f"{where}: this flowshop reads mappings of format {FORMAT}. Upgrade flowshop.")
        mapping = msgspec.convert(document, Mapping)
    except (msgspec.MsgspecError, RecursionError, UnicodeError) as error:
        raise InputError(f"{where}: this is not a mapping, as --save-mapping writes one. {error}.") from None
    for table in mapping.tables:
        roles = (*ROLES_IN[table.holds], "ignore")
        for column in table.columns:
            if column.role not in roles:
                raise InputError(
                    f'{where}, column "{column.header}": a table of {table.holds} has no role "{column.role}". '
                    f"{suggestion(column.role, roles)}"
                )
    if sum(table.holds == "jobs" for table in mapping.tables) > 1:
        raise InputError(f'{where}: only one table may hold "jobs". Others may hold their "routings" or "details".')
    return mapping
