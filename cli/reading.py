"""The flags that say how to read a table, and reading a scenario with them."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..formats.tables.hints import REPEATABLE, Hints
from .options import with_parameters
from .printing import note
from .questions import settled

if TYPE_CHECKING:
    from ..shop.scenario import Scenario

_TABLES = "Reading a table"
_HINTS = {
    "machines": ("4,5", "Machines at each stage, or one number for all."),
    "sheet": ("NAME", "The sheet to read, by name or number."),
    "changeover": ("20,0", "The changeover at each stage, one for all, or the name of a sheet of them."),
    "changeover-ahead": (None, "A machine may change over before its next job is ready."),
    "table": ("KIND=NAME", "What a sheet or file holds: routings=Sheet2, stages=Lines, ignore=Old. Repeatable."),
    "column": ("ROLE=HEADER", "What a column holds: due=Liefertermin, ignore=Price, stage=Weight. Repeatable."),
    "layout": ("KIND", "jobs (a row each), operations (a row each), or columns (jobs in columns)."),
    "times-for": ("WHAT", "piece or order: what each time is for, beside a quantity."),
    "shared-machines": ("HOW", "one or apart: whether a name at two stages is one machine."),
    "same-step": ("HOW", "in-turn or alternatives: what two rows with one step number are."),
    "instance": ("NAME", "The instance to read from a collection of benchmarks, by name or number."),
    "decimal": ("MARK", "point or comma."),
    "dates": ("ORDER", "day-first or month-first."),
    "encoding": ("NAME", "Such as cp1252 or gb18030."),
    "start": ("DATE", "When the plan begins, such as 2027-01-04T06:00."),
    "unit": ("UNIT", "What the times count: second, minute, hour or day."),
    "mapping": ("FILE", "Read the tables as this saved mapping says."),
    "save-mapping": ("FILE", "Save how the tables were read, to edit it or to use it again."),
}
_TYPES: dict[str, Any] = {
    **dict.fromkeys(REPEATABLE, list[str] | None),
    **dict.fromkeys(("mapping", "save-mapping"), Path | None),
    "changeover-ahead": bool,
}
_MORE_FILES = Annotated[
    list[Path] | None,
    Argument(metavar="TABLE", help="More tables: routings, due dates, machines.", show_default=False),
]


def with_hints(command: Callable[..., None]) -> Callable[..., None]:
    """Show a command's `hints` parameter as the flags for reading a table, and as further files after its `file`."""

    @wraps(command)
    def gather(**arguments: Any) -> None:
        flags = {name: arguments.pop(name.replace("-", "_")) for name in _HINTS}
        repeated: dict[str, Any] = {field: tuple(flags.pop(name) or ()) for name, field in REPEATABLE.items()}
        single = {name.replace("-", "_"): value for name, value in flags.items()}
        hints = Hints(**single, **repeated, more_files=tuple(arguments.pop("more_files", None) or ()))
        command(**arguments, hints=hints)

    parameters = []
    for each in signature(command).parameters.values():
        if each.name != "hints":
            parameters.append(each.replace(kind=Parameter.KEYWORD_ONLY))
        if each.name == "file":
            parameters.append(Parameter("more_files", Parameter.KEYWORD_ONLY, default=None, annotation=_MORE_FILES))
    for name, (metavar, help) in _HINTS.items():
        kind: Any = _TYPES.get(name, str | None)
        flag = Annotated[kind, Option(f"--{name}", metavar=metavar, help=help, rich_help_panel=_TABLES)]
        default = False if kind is bool else None
        parameters.append(Parameter(name.replace("-", "_"), Parameter.KEYWORD_ONLY, default=default, annotation=flag))
    return with_parameters(gather, parameters)


def read(file: Path, hints: Hints) -> "Scenario":
    """Read a scenario, asking what must be asked, and say how it was read."""
    from ..formats.files import read_file
    from ..formats.reading import read_sources

    source = str(file), read_file(file)
    reading = settled(lambda hints: read_sources([source], hints), hints)
    if reading.note:
        note(f"{file}: {reading.note}")
    return reading.scenario
