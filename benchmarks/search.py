"""How close `search` comes to the best known values of a public set, for each of several time limits.

    python -m benchmarks.search DATA [--set naderi vallada ...] [--seconds 1 5] [--every 4] [--his] [--json FILE]

The agents carry out each plan through `flowshop.api`, and `check` verifies what they did. `--every N` takes a subset.
"""

import argparse
import csv
import json
import math
from collections.abc import Callable
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

from msgspec.structs import replace

from flowshop import api
from flowshop.formats.reading import read_scenario
from flowshop.shop.model import Closure, Shop
from flowshop.shop.scenario import Scenario
from flowshop.shop.ticks import UNIT

_WIDTH, _HEIGHT, _MARGIN = 640, 360, 60
_LONG_AFTER = 10**6 * UNIT


def _at_every_stage(**rule: Any) -> Callable[[Shop], Shop]:
    return lambda shop: replace(shop, stages=(shop.stages[0], *(replace(stage, **rule) for stage in shop.stages[1:])))


class PublicSet(NamedTuple):
    """A folder, the column of its `best.csv`, and what turns a file's shop into the one that the values are for."""

    folder: str
    column: str
    change: Callable[[Shop], Shop] = lambda shop: shop
    prefix: str = ""


SETS = {
    "naderi": PublicSet("naderi", "best_makespan"),
    "naderi-late-closure": PublicSet(
        "naderi", "best_makespan", lambda shop: replace(shop, closed=(Closure(_LONG_AFTER, _LONG_AFTER + UNIT),))
    ),
    "carlier-neron": PublicSet("carlier-neron", "optimum"),
    "taillard": PublicSet("taillard", "best_makespan"),
    "vallada": PublicSet("vallada", "best_tardiness"),
    "flow-time": PublicSet("taillard-variants", "best_flow_time", lambda shop: replace(shop, objective="flow-time")),
    "blocking": PublicSet("taillard-variants", "best_blocking_makespan", _at_every_stage(buffer=0)),
    "no-wait": PublicSet("taillard-variants", "best_no_wait_makespan", _at_every_stage(max_wait=0)),
    "ruiz-setups": PublicSet("ruiz-setups", "best_makespan"),
    "plants-tardiness": PublicSet("plants", "best", prefix="tardiness"),
    "plants-makespan": PublicSet("plants", "best", prefix="makespan"),
}


class Instance(NamedTuple):
    name: str
    scenario: Scenario
    published: int

    def gap(self, value: float) -> float:
        """In percent of the published value; below 0 is better."""
        return 100 * (value / self.published - 1)


def instance_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds the sets")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth instance")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--json", type=Path, metavar="FILE", help="write every value here")
    return parser


def instances_of(data: Path, name: str, every: int) -> list[Instance]:
    chosen, instances = SETS[name], []
    with (data / chosen.folder / "best.csv").open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["instance"].startswith(chosen.prefix)]
    for row in rows[::every]:
        scenario = read_scenario(next((data / chosen.folder).glob(f"{row['instance']}.*"))).scenario
        scenario = replace(scenario, shop=chosen.change(scenario.shop))
        instances.append(Instance(row["instance"], scenario, int(row[chosen.column])))
    return instances


def verified_run(scenario: Scenario, strategy: str, **options: Any) -> api.Result:
    result = api.plan(api.Scenario(scenario), strategy, **options)
    if faults := api.check(api.Scenario(scenario), result):
        raise SystemExit("\n".join(["The checker refused a schedule:", *faults]))
    return result


def objective_value(scenario: Scenario, result: api.Result) -> float:
    return float(getattr(result, scenario.shop.objective.replace("-", "_")))


def compare(instances: list[Instance], values: dict[str, dict[str, float]]) -> dict[str, float]:
    """Print, and return, each column's mean gap. `values` holds each column's values by instance."""
    gaps = {}
    for column, found in values.items():
        own = [instance.gap(found[instance.name]) for instance in instances]
        gaps[column] = mean(own)
        print(f"{column}: mean gap {mean(own):+.2f}%, matches or beats {sum(gap <= 0 for gap in own)} of {len(own)}")
    return gaps


def plot(gaps: dict[float, float], his: float) -> str:
    """The mean gap against seconds, on a logarithmic axis, with the published makespans and HIS as level lines."""
    low, high = math.floor(min(0, *gaps.values())), math.ceil(max(0.1, his, *gaps.values()))
    shortest, spread = min(gaps), math.log(max(gaps) / min(gaps)) or 1

    def x(seconds: float) -> float:
        return round(_MARGIN + 20 + (_WIDTH - 2 * _MARGIN - 40) * math.log(seconds / shortest) / spread, 1)

    def y(gap: float) -> float:
        return round(_HEIGHT - _MARGIN - (_HEIGHT - 2 * _MARGIN) * (gap - low) / (high - low), 1)

    def text(left: float, top: float, words: str, anchor: str = "middle") -> str:
        return f'<text x="{left}" y="{top}" text-anchor="{anchor}">{words}</text>'

    def level(gap: float, style: str) -> str:
        return f'<path d="M{_MARGIN} {y(gap)}H{_WIDTH - _MARGIN}" {style}/>'

    parts = ['<rect width="100%" height="100%" fill="white"/>']
    parts.append(text(_WIDTH / 2, 28, "Mean gap to the published makespans (lower is better)"))
    parts.append(text(_WIDTH / 2, _HEIGHT - 14, "seconds of search"))
    for gap in range(low, high + 1):
        parts += [level(gap, 'stroke="#e4e4e4"'), text(_MARGIN - 8, y(gap) + 4, f"{gap}%", "end")]
    for gap, name in ((0, "published"), (his, f"HIS {his:+.2f}%")):
        parts += [level(gap, 'stroke="#555" stroke-dasharray="5 4"'), text(_WIDTH - _MARGIN, y(gap) - 6, name, "end")]
    points = " ".join(f"{x(seconds)},{y(gap)}" for seconds, gap in sorted(gaps.items()))
    parts.append(f'<polyline points="{points}" fill="none" stroke="#1f6feb" stroke-width="2"/>')
    for seconds, gap in gaps.items():
        parts.append(f'<circle cx="{x(seconds)}" cy="{y(gap)}" r="4" fill="#1f6feb"/>')
        parts += [text(x(seconds), y(gap) - 10, f"{gap:+.2f}%"), text(x(seconds), _HEIGHT - 40, f"{seconds:g}")]
    frame = f'viewBox="0 0 {_WIDTH} {_HEIGHT}" font-family="sans-serif" font-size="13"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>', *parts, "</svg>\n"])


def measure(name: str, arguments: argparse.Namespace) -> dict[str, Any]:
    instances = instances_of(arguments.data, name, arguments.every)
    runs: dict[str, tuple[str, dict[str, Any]]] = {"his": ("his", {})} if arguments.his or arguments.plot else {}
    runs |= {f"{each:g} s": ("search", {"seconds": each, "seed": arguments.seed}) for each in arguments.seconds}
    values: dict[str, dict[str, float]] = {column: {} for column in runs}
    print(f"\n{name:>20} {'best known':>10}", *(f"{column:>9} {'gap':>7}" for column in runs))
    for instance in instances:
        print(f"{instance.name:>20} {instance.published:>10}", end="")
        for column, (strategy, options) in runs.items():
            value = objective_value(instance.scenario, verified_run(instance.scenario, strategy, **options))
            values[column][instance.name] = value
            print(f" {value:>9.0f} {instance.gap(value):>+6.2f}%", end="")
        print(flush=True)
    return {"mean_gaps": compare(instances, values), "values": values}


def main() -> None:
    parser = instance_parser(__doc__)
    parser.add_argument("--set", nargs="+", choices=[*SETS, "all"], default=["naderi"])
    parser.add_argument("--seconds", type=float, nargs="+", default=[5.0])
    parser.add_argument("--his", action="store_true", help="run `his` too")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the first set's gap against time, as SVG")
    arguments = parser.parse_args()
    measured = {name: measure(name, arguments) for name in (SETS if "all" in arguments.set else arguments.set)}
    if arguments.json:
        arguments.json.write_text(json.dumps(measured, indent=1), encoding="utf-8")
    if arguments.plot:
        gaps = next(iter(measured.values()))["mean_gaps"]
        drawing = plot({each: gaps[f"{each:g} s"] for each in arguments.seconds}, gaps["his"])
        arguments.plot.write_text(drawing, encoding="utf-8")


if __name__ == "__main__":
    main()
