"""Has the installed flowshop write the state folders that later releases must open. Each is killed in mid-production.

At a release: python -m tests.release.record_state_folders tests/fixtures/format-N/killed
"""

import json
import shutil
import sys
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from flowshop import api
from tests.support import ROOT
from tests.support.commands import Processes, eventually, write_json

PLAIN = json.loads((ROOT / "examples" / "compose" / "shop.json").read_text())
DATED = json.loads((ROOT / "examples" / "dairy.json").read_text())
FLOOR = PLAIN | {"start": datetime.now().isoformat(timespec="seconds"), "unit": "second"}


def disruptions(machine, jobs, times):
    return [
        {"type": "breakdown", "machine": machine},
        {"type": "order", "jobs": [{"id": "Rush", "times": times, "due": 400}]},
        {"type": "repair", "machine": machine},
        {"type": "expedite", "job": "Rush"},
        {"type": "update", "job": jobs[0], "due": 900},
        {"type": "cancel", "job": jobs[1]},
        {"type": "breakdown", "machine": machine, "duration": 45},
    ]


PLAIN_EVENTS = disruptions("Weld-2", ["J9", "J10"], [4, 9, 6])
REPORTS = [{"type": "done", "machine": machine} for machine in ("Cut-1", "Cut-2", "Weld-1", "Cut-1")]
SHOPS = {
    "his": (PLAIN, ["--speed", 8], PLAIN_EVENTS),
    "search": (PLAIN, ["--speed", 8, "--strategy", "search", "--seconds", 0.05, "--freeze", 5], PLAIN_EVENTS),
    "real": (FLOOR, ["--real"], REPORTS + PLAIN_EVENTS),
    "dated": (DATED, ["--speed", 40, "--strategy", "edd"], disruptions("Mix-2", ["B-809", "B-810"], [40, 30, 50, 20])),
}


def record(scenario, flags, events, target, scratch):
    state = scratch / "state"
    with Processes(scratch) as processes:
        processes.serve("serve", write_json(scratch / "shop.json", scenario), "--state", state, *flags)
        eventually(lambda: api.status(state)["running" if "--real" in flags else "operations"])
        for number, event in enumerate(events):
            api.send(event, state, id=f"event-{number}")
    target.mkdir(parents=True)
    for name in ("journal.sqlite", "journal.sqlite-wal"):
        shutil.copy(state / name, target)
    write_json(target / "sent.json", events)
    write_json(target / "status.json", api.status(state))
    if "--real" not in flags:
        with Processes(scratch) as processes:
            processes.serve("serve", "--state", state, "--speed", 10**6)
            eventually(lambda: api.status(state)["idle"])
            write_json(target / "ending.json", api.status(state)["operations"])


if __name__ == "__main__":
    for name, shop in SHOPS.items():
        with TemporaryDirectory() as scratch:
            record(*shop, Path(sys.argv[1], name), Path(scratch))
