"""The engine in real shops: python -m benchmarks.engine [his] [constraints] [scale] [compile]

Every figure is a ratio to a simpler case in the same run, except the compile times. `scale` and `compile` take
some minutes, and run only when they are named.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from random import Random

from flowshop.formats.reading import read_scenario
from flowshop.scheduling.planning import make_plan
from flowshop.shop.initial_situation import opening
from flowshop.shop.situation import Options

FAMILIES = [f"F{number}" for number in range(12)]
DAY_SHIFT = {"start": "2027-01-04T06:00", "shifts": [{"from": "06:00", "to": "22:00"}]}


def plain_shop(jobs, stages, seed=0):
    """A scenario with three machines a stage, and times of 1 to 99."""
    random = Random(seed)
    return {
        "stages": [{"name": f"S{number}", "machines": 3} for number in range(stages)],
        "jobs": [{"id": f"J{n}", "times": [random.randint(1, 99) for _ in range(stages)]} for n in range(jobs)],
    }


def real_shop(jobs, stages, seed=0):
    """The same with a day shift, due dates, changeovers by pair at every other stage, and unequal machines."""
    random, shop = Random(seed), plain_shop(jobs, stages, seed) | DAY_SHIFT
    for stage in shop["stages"][::2]:
        pairs = [[old, new, random.randint(5, 45)] for old in FAMILIES for new in FAMILIES if old != new]
        stage["changeover"] = {"pairs": pairs}

    def by_machine(stage, time):
        able = random.sample(range(1, 4), random.choice([2, 3]))
        return {f"S{stage}-{machine}": max(1, round(time * random.uniform(0.7, 1.3))) for machine in able}

    for job in shop["jobs"]:
        times = [by_machine(stage, time) for stage, time in enumerate(job["times"])]
        job |= {"times": times, "family": random.choice(FAMILIES), "due": random.randint(500, 35 * jobs)}
    return shop


def with_stages(shop, chosen, **rules):
    stages = [stage | rules if number in chosen else stage for number, stage in enumerate(shop["stages"])]
    return shop | {"stages": stages}


def written(shop, folder):
    path = Path(folder) / "shop.json"
    path.write_text(json.dumps(shop), encoding="utf-8")
    return path


def his_seconds(shop, repeats):
    with tempfile.TemporaryDirectory() as folder:
        scenario = read_scenario(written(shop, folder)).scenario
    situation = opening(scenario.shop, scenario.jobs)
    return min(make_plan(situation, "his", Options()).seconds for _ in range(repeats))


def whole_command(shop, *flags, environment=None):
    """The seconds and the megabytes that `flowshop plan` takes."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", "from flowshop.cli.main import main; main()", "plan", written(shop, folder)]
        began = time.perf_counter()
        process = subprocess.Popen([*command, "--json", *flags], stdout=subprocess.DEVNULL, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"flowshop plan {' '.join(flags)} failed.")
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def compare_his():
    plain, real = his_seconds(plain_shop(500, 6), 3), his_seconds(real_shop(500, 6), 2)
    print(f"HIS 500 x 6: plain {plain:.2f} s; real shop {real:.2f} s; {real / plain:.1f} times")


def compare_constraints():
    """A rule that is written down but binds nothing must cost nothing. One that binds costs what it costs."""
    plain, setter = plain_shop(100, 5), {"resources": [{"name": "Setter", "count": 4}]}
    cases = {
        "unused: a changeover, but no families": with_stages(plain, range(5), changeover=20),
        "unused: a resource that nothing needs": plain | setter,
        "unused: a buffer and a longest wait at the first stage": with_stages(plain, [0], buffer=1, max_wait=5),
        "shifts": plain | DAY_SHIFT,
        "a closure of one machine": plain | {"closed": [{"machine": "S2-1", "from": 400, "to": 460}]},
        "pins": plain | {"pins": {"S0-1": ["J3", "J7"]}},
        "buffers": with_stages(plain, range(1, 5), buffer=2),
        "batches": with_stages(plain, [2], batch=3),
        "a resource": with_stages(plain, [1, 3], needs=["Setter"]) | setter,
        "longest waits": with_stages(plain, range(1, 5), max_wait=30),
    }
    for name, shop in cases.items():
        repeats = 21 if name.startswith("unused") else 3
        seconds, base = his_seconds(shop, repeats), his_seconds(plain, 21)
        print(f"HIS 100 x 5, {name}: {seconds * 1e3:.1f} ms; {seconds / base:.2f} times the plain shop's")


def compare_sizes():
    for flags in (("--strategy", "spt"), ("--strategy", "search", "--seconds", "1")):
        whole_command(real_shop(20, 4), *flags)
        (small, light), (large, heavy) = (whole_command(real_shop(jobs, 4), *flags) for jobs in (2_000, 20_000))
        print(
            f"{' '.join(flags[1:])}, real shop, 2,000 and 20,000 x 4: {small:.1f} and {large:.1f} s, "
            f"{large / small:.1f} times; {light:.0f} and {heavy:.0f} MB, {heavy / light:.1f} times"
        )
    pairs = [[f"F{number}", f"F{number + 1}", 5] for number in range(13_999)]
    shop = with_stages(plain_shop(14_000, 2), [0, 1], changeover={"default": 20, "pairs": pairs})
    for number, job in enumerate(shop["jobs"]):
        job["family"] = f"F{number}"
    seconds, megabytes = whole_command(shop, "--strategy", "spt")
    print(f"spt, 14,000 families with a pair each: {seconds:.1f} s, {megabytes:.0f} MB")


def time_compiling():
    real = real_shop(70, 3)
    shops = {
        "plain shop": plain_shop(70, 3),
        "shifts": plain_shop(70, 3) | DAY_SHIFT,
        "real shop": real,
        "tardiness": real | {"objective": "tardiness"},
        "buffers": with_stages(real, [1], buffer=2),
    }
    for name, shop in shops.items():
        for strategy in ("his", "search"):
            with tempfile.TemporaryDirectory() as cache:
                environment = os.environ | {"NUMBA_CACHE_DIR": cache}
                first, later = (whole_command(shop, "--strategy", strategy, environment=environment) for _ in range(2))
            print(f"First use of {strategy}, {name}: {first[0] - later[0]:.1f} s more than the second")


PARTS = {"his": compare_his, "constraints": compare_constraints, "scale": compare_sizes, "compile": time_compiling}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    for part in parser.parse_args().parts or ["his", "constraints"]:
        PARTS[part]()


if __name__ == "__main__":
    main()
