"""The flags that say how to read a table, and reading a scenario with them."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ..formats.tables.hints import Hints
from .options import with_parameters
from .printing import note

if TYPE_CHECKING:
    from ..shop.scenario import Scenario

_TABLES = "Reading a table"
_HINTS = {
    "machines": ("4,5", "Machines at each stage, or one number for all."),
    "sheet": ("NAME", "The sheet to read, by name or number."),
    "changeover": ("20,0", "The changeover at each stage, one for all, or the name of a sheet of them."),
    "column": ("ROLE=HEADER", "What a column holds: due=Liefertermin, ignore=Price, stage=Weight. Repeatable."),
    "layout": ("KIND", "jobs (a row each), operations (a row each), or columns (jobs in columns)."),
    "instance": ("NAME", "The instance to read from a collection of benchmarks, by name or number."),
    "decimal": ("MARK", "point or comma."),
    "dates": ("ORDER", "day-first or month-first."),
    "encoding": ("NAME", "Such as cp1252 or gb18030."),
    "start": ("DATE", "When the plan begins, such as 2027-01-04T06:00."),
    "unit": ("UNIT", "What the times count: second, minute, hour or day."),
}


def with_hints(command: Callable[..., None]) -> Callable[..., None]:
    """Show a command's `hints` parameter as the flags for reading a table."""

    @wraps(command)
    def gather(**arguments: Any) -> None:
        flags = {name: arguments.pop(name) for name in _HINTS}
        command(**arguments, hints=Hints(columns=tuple(flags.pop("column") or ()), **flags))

    parameters = [each for each in signature(command).parameters.values() if each.name != "hints"]
    for name, (metavar, help) in _HINTS.items():
        kind: Any = list[str] | None if name == "column" else str | None
        flag = Annotated[kind, Option(f"--{name}", metavar=metavar, help=help, rich_help_panel=_TABLES)]
        parameters.append(Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=flag))
    return with_parameters(gather, parameters)


def read(file: Path, hints: Hints) -> "Scenario":
    """Read a scenario, and say how."""
    from ..formats.reading import read_scenario

    reading = read_scenario(file, hints)
    if reading.note:
        note(f"{file}: {reading.note}")
    return reading.scenario
