"""The paper's 200-job online case and the demo, each as a whole command over XMPP: python -m benchmarks.online

The peer is `flowshop plan`: the same roles and the same schedule, with no server and no connections.
"""

import argparse
import json
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory, TemporaryFile
from typing import Any, NamedTuple

import psutil

from flowshop.experiments.instances import online
from flowshop.formats.exact_json import dumps
from flowshop.formats.scenario.scenario_json import scenario_to_json
from tests.support.commands import FLOWSHOP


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
    print(f"  {messages:,} messages: {messages / operations:.1f} for each operation (aim: 15)")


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
    measure_demo(rounds)


if __name__ == "__main__":
    main()
