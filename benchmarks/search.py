"""How close `search` comes to the published makespans, for each of several time limits.

    python -m benchmarks.search DATA [--set naderi] [--seconds 1 5] [--every 4] [--json FILE] [--plot FILE.svg]

The agents carry out each plan, and the checker verifies what they did.
"""

import argparse
import csv
import json
import math
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from flowshop.formats.reading import read_scenario
from flowshop.shop.checker.stated_schedule import Schedule, schedule_of
from flowshop.shop.checker.verify import check
from flowshop.shop.scenario import Scenario
from flowshop.shop.schedule import Result
from flowshop.shop.situation import Options
from flowshop.shop.ticks import UNIT
from flowshop.simulation.play import play

_WIDTH, _HEIGHT, _MARGIN = 640, 360, 60


class Instance(NamedTuple):
    name: str
    scenario: Scenario
    published: int

    def gap(self, makespan: float) -> float:
        """In percent of the published makespan; below 0 is better."""
        return 100 * (makespan / self.published - 1)


def instance_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder that holds the sets")
    parser.add_argument("--set", default="naderi", help="a folder in it with a best.csv")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth instance")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--json", type=Path, metavar="FILE", help="write every makespan here")
    return parser


def chosen_instances(arguments: argparse.Namespace) -> list[Instance]:
    folder = arguments.data / arguments.set
    with (folder / "best.csv").open(newline="") as file:
        published = {row["instance"]: row.get("best_makespan") or row["optimum"] for row in csv.DictReader(file)}
    chosen = list(published.items())[:: arguments.every]
    return [Instance(name, read_scenario(folder / f"{name}.txt").scenario, int(best)) for name, best in chosen]


def verify(scenario: Scenario, schedule: Schedule) -> None:
    if faults := check(scenario, schedule):
        raise SystemExit("\n".join(["The checker refused a schedule:", *faults]))


def verified_run(scenario: Scenario, strategy: str, options: Options) -> Result:
    result = play(scenario, strategy, options=options)
    verify(scenario, schedule_of(result))
    return result


def compare(instances: list[Instance], makespans: dict[str, dict[str, float]]) -> dict[str, float]:
    """Print, and return, each column's mean gap. `makespans` holds each column's makespans by instance."""
    gaps = {}
    for column, found in makespans.items():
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


def main() -> None:
    parser = instance_parser(__doc__)
    parser.add_argument("--seconds", type=float, nargs="+", default=[1.0, 5.0])
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the mean gap against time, as SVG")
    arguments = parser.parse_args()
    instances = chosen_instances(arguments)
    runs = {"his": ("his", Options())}
    runs |= {f"{seconds:g} s": ("search", Options(seconds, arguments.seed)) for seconds in arguments.seconds}

    makespans: dict[str, dict[str, float]] = {column: {} for column in runs}
    print(f"{'instance':>10} {'published':>10}", *(f"{column:>9}" for column in runs), " (* proven optimal)")
    for instance in instances:
        print(f"{instance.name:>10} {instance.published:>10}", end="")
        for column, (strategy, options) in runs.items():
            result = verified_run(instance.scenario, strategy, options)
            makespans[column][instance.name] = result.makespan / UNIT
            print(f" {result.makespan / UNIT:>9g}", end="*" if result.replans[0].optimal else " ")
        print(flush=True)
    gaps = compare(instances, makespans)
    if arguments.json:
        arguments.json.write_text(json.dumps({"mean_gaps": gaps, "makespans": makespans}, indent=1))
    if arguments.plot:
        arguments.plot.write_text(plot({each: gaps[f"{each:g} s"] for each in arguments.seconds}, gaps["his"]))


if __name__ == "__main__":
    main()
