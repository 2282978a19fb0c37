"""The commands that work on files: run, plan, check and init."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Exit, Typer

from ..formats.tables.hints import Hints
from ..shop.errors import InputError, RunError, some_of
from ..shop.ticks import NEVER
from . import options as o
from .printing import note, read, require_writable, say, say_json, show

if TYPE_CHECKING:
    from ..protocols.entries import Charter

commands = Typer()


@commands.command(
    "run",
    help="Work through a scenario with SPADE agents over XMPP, in simulated time.",
    epilog=o.examples("run shop.json --trace", "run shop.json --strategy search --out report.html"),
)
@o.with_hints
def work_through(
    context: Context,
    file: o.File,
    strategy: o.Strategy = None,
    initial_strategy: o.InitialStrategy = None,
    objective: o.Objective = None,
    seconds: o.Seconds = None,
    seed: o.Seed = None,
    iterations: o.Iterations = None,
    freeze: o.Freeze = None,
    json: o.Json = False,
    out: o.Out = None,
    trace: o.Trace = False,
    server: o.Server = None,
    credentials: o.Credentials = None,
    *,
    hints: Hints,
) -> None:
    from ..api.charters import charter_of, options_of

    options = options_of(**o.given(seconds=seconds, seed=seed, iterations=iterations, freeze=freeze))
    require_writable(out, file)
    charter = charter_of(
        read(file, hints), "his" if strategy is None else strategy, initial_strategy, options, objective
    )
    carry_out(charter, context.info_name == "run", json, out, trace, server, credentials)


commands.command(
    "plan",
    help="The same agents' logic and the same schedule as run, in one process with no server.",
    epilog=o.examples(
        "plan shop.json --strategy search --seconds 5",
        "plan orders.xlsx --machines 4,5 --objective tardiness --out plan.xlsx",
    ),
)(o.without(work_through, "server", "credentials"))


def carry_out(
    charter: "Charter",
    over_xmpp: bool,
    json: bool = False,
    out: list[Path] | None = None,
    trace: bool = False,
    server: str | None = None,
    credentials: Path | None = None,
) -> None:
    from ..api.loops import wait_for
    from ..api.runs import run_over_xmpp
    from ..formats.result_json import result_to_json
    from ..simulation.play import play_charter
    from .watching import watching

    with watching(charter.scenario, trace) as watcher:
        if over_xmpp:
            result = wait_for(run_over_xmpp(charter, server, credentials, watcher))
        else:
            result = play_charter(charter, watcher)
    for line in result.notes:
        note(line)
    show(result, result_to_json(result) if json else None, out)
    if result.blocked:
        down = [each.machine for each in result.downtimes if each.end == NEVER]
        raise RunError(f"Blocked, because no repair comes for {some_of(down)}: {some_of(result.blocked, 100)}.")


@commands.command(epilog=o.examples("check shop.json result.json", "check orders.xlsx plan.xlsx --machines 4,5"))
@o.with_hints
def check(
    file: o.File,
    result: Annotated[Path, Argument(metavar="RESULT", help="A schedule, from any program: .json, .csv or .xlsx.")],
    json: o.Json = False,
    *,
    hints: Hints,
) -> None:
    """Verify a schedule against its scenario."""
    from ..formats.result_reading import read_schedule
    from ..shop import checker

    scenario = read(file, hints)
    schedule = read_schedule(result, scenario)
    faults = checker.check(scenario, schedule)
    if json:
        say_json({"valid": not faults, "faults": faults})
    elif faults:
        more = [f"… and {len(faults) - 50:,} more. --json lists them all."] if len(faults) > 50 else []
        say("\n".join([f"{result} is not valid:", *faults[:50], *more]))
    else:
        end = scenario.shop.calendar.show(max((each.end for each in schedule.operations), default=0))
        say(f"{result} is valid: {len(schedule.operations):,} operations, the last of which ends at {end}.")
    raise Exit(1 if faults else 0)


@commands.command(epilog=o.examples("init shop.xlsx"))
def init(file: Annotated[Path, Argument(metavar="FILE", help="The workbook to write.")] = Path("shop.xlsx")) -> None:
    """Write a workbook that describes a whole shop, for you to fill in."""
    from ..formats.files import write_file
    from ..formats.tables.template import template

    if file.suffix.lower() != ".xlsx":
        raise InputError(f"{file}: init writes a workbook, so the name must end in .xlsx.")
    if file.exists():
        raise InputError(f"{file} exists already, and is left as it is. Give another name.")
    write_file(file, template())
    say(f"Wrote {file}. Fill it in, and then: flowshop plan {shlex.quote(str(file))}")
