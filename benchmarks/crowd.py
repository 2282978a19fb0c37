"""Very many job agents alive at once: one stage of 20 machines under spt, as a whole command over XMPP.

    python -m benchmarks.crowd [--jobs 10000]

The peer is the first release, from this repository's history.
"""

import argparse
import json
import random
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.online import run
from benchmarks.release import release_command
from flowshop.runtime.capacity import job_capacity
from tests.support.commands import FLOWSHOP, write_json


def shop(jobs: int) -> dict:
    draw = random.Random(0)
    return {
        "stages": [{"name": "Press", "machines": 20}],
        "jobs": [{"id": f"J{number}", "times": [draw.randint(1, 99)]} for number in range(jobs)],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--jobs", type=int, default=10_000)
    arguments = parser.parse_args()
    if arguments.jobs > job_capacity():
        sys.exit(f"The limit on open files leaves room for {job_capacity():,} jobs. Raise it, or give --jobs.")
    print(f"{arguments.jobs:,} job agents at once; memory includes the embedded server")
    with TemporaryDirectory() as folder:
        few, many = (write_json(Path(folder, f"{jobs}.json"), shop(jobs)) for jobs in (1, arguments.jobs))
        for name, command in (("flowshop", FLOWSHOP), ("release", release_command())):
            if command:
                run("plan", few, "--strategy", "spt", program=command)  # compiles the kernels
                done = run("run", many, "--strategy", "spt", "--json", program=command)
                messages = json.loads(done.output)["messages"]
                print(f"  {name:<10}{done.seconds:7.1f} s{done.megabytes:7.0f} MB{messages:9,} messages")


if __name__ == "__main__":
    main()
