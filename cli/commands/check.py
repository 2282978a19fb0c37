"""`flowshop check`: verify a schedule against its scenario."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Typer

from ...formats.tables.hints import Hints
from .. import options as o
from ..printing import say, say_json
from ..reading import read, with_hints

if TYPE_CHECKING:
    pass

commands = Typer()


@commands.command(epilog=o.examples("check shop.json result.json", "check orders.xlsx plan.xlsx --machines 4,5"))
@with_hints
def check(
    file: o.File,
    result: Annotated[Path, Argument(metavar="RESULT", help="A schedule, from any program: .json, .csv or .xlsx.")],
    json: o.Json = False,
    *,
    hints: Hints,
) -> None:
    """Verify a schedule against its scenario."""
    from ...formats.results.reading import read_schedule
    from ...shop.checker import verify as checker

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
