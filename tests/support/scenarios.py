"""Scenarios written out in a test, and schedules in a form that is easy to state by hand."""

import json

from flowshop.shop.checker.stated_schedule import schedule_of
from flowshop.shop.checker.verify import check
from tests.support import CASES

CASE_NAMES = sorted(path.name.removesuffix(".expected.json") for path in CASES.glob("*.expected.json"))


def case(name):
    """A worked scenario's path, and what is expected of it."""
    return CASES / f"{name}.json", json.loads((CASES / f"{name}.expected.json").read_text())


def shop(machines, jobs=(), events=(), **more):
    """Stages are named A, B, C. `jobs` maps ids to times."""
    stages = [{"name": "ABCDE"[place], "machines": count} for place, count in enumerate(machines)]
    listed = [{"id": id, "times": times} for id, times in dict(jobs).items()]
    return {"stages": stages, "jobs": listed, "events": list(events), **more}


def order(**jobs):
    return {"type": "order", "jobs": [{"id": id, "times": times} for id, times in jobs.items()]}


def breakdown(machine, duration=None):
    return {"type": "breakdown", "machine": machine} | ({} if duration is None else {"duration": duration})


def bars(operations):
    return [(each.job, each.machine, each.start, each.end) for each in operations]


def faults(scenario, result):
    return check(scenario, schedule_of(result))
