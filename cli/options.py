"""The flags that commands share."""

import re
from collections.abc import Callable
from decimal import Decimal
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

_PLANNING, _SERVER = "Planning", "XMPP server"
STRATEGIES = "his, search, neh, fifo, spt, lpt, lwrf, mwrf, ltwf, mtwf, edd, or one that you have installed"

File = Annotated[Path, Argument(metavar="FILE", help="A scenario: JSON, CSV, TSV, XLSX, or a benchmark's text file.")]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")]
Out = Annotated[
    list[Path] | None, Option("--out", metavar="FILE", help="Write .json, .csv, .xlsx, .html or .svg. Repeatable.")
]
Trace = Annotated[bool, Option("--trace", help="Show every message between agents, on standard error.")]
State = Annotated[Path, Option(metavar="DIR", envvar="FLOWSHOP_STATE", help="The live shop's folder.")]
DEFAULT_STATE = Path(".flowshop")
Timeout = Annotated[float, Option(metavar="S", min=0.001, help="Seconds to wait for the shop's answer.")]


def _planning(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, rich_help_panel=_PLANNING, show_default=False)


Strategy = Annotated[str | None, _planning("NAME", f"One of {STRATEGIES}. By default his.")]
InitialStrategy = Annotated[str | None, _planning("NAME", "The strategy until the first event after time 0.")]
Objective = Annotated[str | None, _planning("NAME", "makespan, tardiness or flow-time. By default the file's.")]
Seconds = Annotated[float | None, _planning("S", "The time that search may take for each plan. By default 1.")]
Seed = Annotated[int | None, _planning("N", "The seed of search. By default 0.")]
Iterations = Annotated[int | None, _planning("N", "Bound search by steps, not seconds: the result is reproducible.")]
Freeze = Annotated[float | None, _planning("T", "Search keeps the machine and order of what starts within T.")]
MachinePolicy = Annotated[
    list[str] | None,
    _planning("MACHINE=NAME", "Give a machine a policy: an installed name, or module:Class. NAME alone: all machines."),
]
JobPolicy = Annotated[list[str] | None, _planning("JOB=NAME", "The same for a job. Both flags are repeatable.")]

Server = Annotated[
    str | None,
    Option(metavar="HOST:PORT", envvar="FLOWSHOP_SERVER", help="Use this XMPP server.", rich_help_panel=_SERVER),
]
Credentials = Annotated[
    Path | None,
    Option(metavar="DIR", envvar="FLOWSHOP_CREDENTIALS", help="Its certificate and secrets.", rich_help_panel=_SERVER),
]

Speed = Annotated[float | None, Option(metavar="N", help="Time units a second. By default 1, or what it was.")]
Real = Annotated[bool, Option("--real", help="Run on the wall clock. The floor reports with: send done MACHINE.")]
Slip = Annotated[
    float | None,
    Option(metavar="T", help="With --real: plan again when an operation is off by more than T. Default: 5."),
]
ConfirmStarts = Annotated[
    bool | None,
    Option(
        "--confirm-starts/--no-confirm-starts",
        help="With --real: a job only stands ready until the floor reports: send start MACHINE JOB.",
    ),
]
PlanLimit = Annotated[
    float | None,
    Option(metavar="SECONDS", help="With --real: give up a plan that takes longer than this. Default: 30."),
]
WebHost = Annotated[str, Option(metavar="HOST", help="Where the dashboard listens.")]
WebPort = Annotated[int | None, Option(metavar="PORT", min=0, max=65535, help="By default the last, or a free one.")]


def without(command: Callable[..., None], *flags: str) -> Callable[..., None]:
    """The same command with fewer flags."""
    kept = [each for each in signature(command).parameters.values() if each.name not in flags]
    return with_parameters(lambda **arguments: command(**arguments), kept)


def with_parameters(command: Callable[..., None], parameters: list[Parameter]) -> Callable[..., None]:
    """Typer makes a command's flags of what it is told here."""
    vars(command)["__signature__"] = Signature(parameters)
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command


def examples(*lines: str) -> str:
    """A command's epilog. Typer keeps only the breaks between paragraphs."""
    return "\n\n".join(("Examples:", *(f"flowshop {line}" for line in lines)))


def policy_names(flags: list[str] | None) -> dict[str, str]:
    """By machine or job, from --machine-policy or --job-policy."""
    return {owner or "*": name for owner, _, name in (flag.rpartition("=") for flag in flags or ())}


def given(**flags: Any) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


def number_or_text(text: str | None) -> Decimal | str | None:
    """What is no number stays text, which may be a date or have a unit. If not, its reader says what is wrong."""
    return Decimal(text) if text and re.fullmatch(r"\s*[-+]?(\d+\.?\d*|\.\d+)\s*", text, re.ASCII) else text
