"""The paper's 200-job online case and the demo, each as a whole command over XMPP: python -m benchmarks.online

One peer is `flowshop plan`: the same roles and the same schedule, with no server and no connections. The other is the
first release, from this repository's history. Last, `plan` is timed on 2,000 and on 20,000 jobs.
"""

import argparse
import json
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any, NamedTuple

import psutil

from flowshop.experiments.instances import online
from flowshop.formats.exact_json import dumps
from flowshop.formats.scenario.scenario_json import scenario_to_json
from tests.support.commands import FLOWSHOP

from .release import release_command


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: bytes


def megabytes_of(process: psutil.Process) -> float:
    """With the embedded server, which is a child process."""
    with suppress(psutil.NoSuchProcess):
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True))) / 1e6
    return 0


def run(*arguments: str | Path, program: Path = FLOWSHOP) -> Run:
    with TemporaryFile() as output, TemporaryFile() as errors:
        began, peak = time.perf_counter(), 0.0
        command = subprocess.Popen([program, *arguments], stdout=output, stderr=errors)
        process = psutil.Process(command.pid)
        while command.poll() is None:
            peak = max(peak, megabytes_of(process))
            with suppress(subprocess.TimeoutExpired):
                command.wait(0.2)
        seconds = time.perf_counter() - began
        output.seek(0)
        errors.seek(0)
        if command.returncode:
            sys.exit(errors.read().decode())
        return Run(seconds, peak, output.read())


def typical(rounds: int, *arguments: str | Path) -> Run:
    """The median time and the highest peak."""
    runs = [run(*arguments) for _ in range(rounds)]
    return Run(median(each.seconds for each in runs), max(each.megabytes for each in runs), runs[0].output)


def measure_online(file: Path, rounds: int) -> None:
    file.write_text(dumps(scenario_to_json(online())))
    run("plan", file)  # compiles the kernels, if need be
    planned, wired = typical(rounds, "plan", file, "--json"), typical(rounds, "run", file, "--json")
    result: dict[str, Any] = json.loads(wired.output)
    if result["operations"] != json.loads(planned.output)["operations"]:
        sys.exit("run and plan gave different schedules.")
    messages, operations = result["messages"], len(result["operations"])
    print(f"The online case under his: 200 jobs, {operations:,} operations (median of {rounds})")
    print(f"  flowshop run   {wired.seconds:4.1f} s (aim: 20), {wired.megabytes:.0f} MB with the server (aim: 500)")
    print(f"  flowshop plan  {planned.seconds:4.1f} s, {planned.megabytes:.0f} MB; ", end="")
    print(f"run takes {wired.seconds / planned.seconds:.1f}x as long")
    print(f"  {messages:,} messages: {messages / operations:.1f} for each operation (aim: 12)")
    if release := release_command():
        run("plan", file, program=release)
        pairs = [(run("run", file, "--json"), run("run", file, "--json", program=release)) for _ in range(rounds)]
        ratio, theirs = median(a.seconds / b.seconds for a, b in pairs), json.loads(pairs[0][1].output)
        if theirs["operations"] != result["operations"]:
            sys.exit("The release gave another schedule.")
        print(f"  run takes {ratio:.2f}x the release's time (aim: 1.2), which sends {theirs['messages']:,} messages")


def many_jobs(count: int) -> dict[str, Any]:
    """Under `edd`, jobs of all lengths wait at the end of each shift, and most of them do not fit."""
    random = Random(count)
    jobs = [
        {
            "id": f"J{number}",
            "times": [random.randint(20, 90) for _ in range(3)],
            "family": f"F{random.randrange(20)}",
            "due": random.randrange(100 * count),
        }
        for number in range(count)
    ]
    stages = [{"name": name, "machines": 3, "changeover": 15} for name in "ABC"]
    shifts = [{"days": "mon-fri", "from": "06:00", "to": "14:00"}]
    return {"start": "2026-03-02T06:00", "shifts": shifts, "stages": stages, "jobs": jobs}


def measure_growth(file: Path) -> None:
    seconds = []
    for count in (20, 2_000, 20_000):  # the first compiles the kernels, if need be
        file.write_text(json.dumps(many_jobs(count)))
        seconds.append(run("plan", file, "--strategy", "edd", "--json").seconds)
    print(f"flowshop plan with shifts, changeovers and due dates: 2,000 jobs {seconds[1]:.1f} s, ", end="")
    print(f"20,000 jobs {seconds[2]:.1f} s; {seconds[2] / seconds[1]:.1f}x as long (linear: 10)")


def measure_demo(rounds: int) -> None:
    run("demo")
    demo = typical(rounds, "demo")
    print(f"flowshop demo: {demo.seconds:.1f} s (aim: 5), {demo.megabytes:.0f} MB with the server")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--rounds", type=int, default=3)
    rounds = parser.parse_args().rounds
    with TemporaryDirectory() as folder:
        measure_online(Path(folder, "online.json"), rounds)
        measure_growth(Path(folder, "many.json"))
    measure_demo(rounds)


if __name__ == "__main__":
    main()
