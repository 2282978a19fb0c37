"""Total tardiness on each sheet of the circuit-board workbook: `search` beside `edd`, `his` and PyJobShop.

    python -m benchmarks.tardiness DATA [--seconds 5] [--json FILE]

It needs the `peer` extra. The checker verifies every schedule.
"""

import argparse
import json
from pathlib import Path

from msgspec.structs import replace

from benchmarks.peer import Figures, solve_with_peer
from benchmarks.search import verified_run
from flowshop.formats.reading import read_scenario
from flowshop.formats.tables.hints import Hints
from flowshop.shop.situation import Options

_SHEETS = 4
_STRATEGIES = ("edd", "his", "search")


def sheet_figures(workbook: Path, sheet: int, options: Options) -> dict[str, Figures | None]:
    scenario = read_scenario(workbook, Hints(machines="4,5", sheet=str(sheet), changeover="20,0")).scenario
    scenario = replace(scenario, shop=replace(scenario.shop, objective="tardiness"))
    results = {
        strategy: verified_run(scenario, strategy, seconds=options.seconds, seed=options.seed)
        for strategy in _STRATEGIES
    }
    ours = {strategy: Figures(each.makespan, each.tardiness) for strategy, each in results.items()}
    return {**ours, "PyJobShop": solve_with_peer(scenario, options.seconds)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds planners/circuit-boards.xlsx")
    parser.add_argument("--seconds", type=float, default=5.0)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--json", type=Path, metavar="FILE")
    arguments = parser.parse_args()
    workbook, options = arguments.data / "planners" / "circuit-boards.xlsx", Options(arguments.seconds, arguments.seed)
    print("Tardiness (makespan), in minutes")
    print("sheet", *(f"{column:>18}" for column in (*_STRATEGIES, "PyJobShop")))
    table = {}
    for sheet in range(1, _SHEETS + 1):
        row = sheet_figures(workbook, sheet, options)
        cells = (f"{each.tardiness:.0f} ({each.makespan:.0f})" if each else "no schedule" for each in row.values())
        print(f"{sheet:>5}", *(f"{cell:>18}" for cell in cells), flush=True)
        table[sheet] = {column: each and each._asdict() for column, each in row.items()}
    if arguments.json:
        arguments.json.write_text(json.dumps(table, indent=1))


if __name__ == "__main__":
    main()
