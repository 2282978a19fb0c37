"""Journals of each format take the floor's events. Never change a folder in tests/fixtures: add one.

To record the one of a new format: python -m tests.journal.test_formats tests/fixtures/journal-N
"""

import json
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

from flowshop.journal.database import FORMAT
from flowshop.shop.errors import Refused
from flowshop.shop.ticks import UNIT
from tests.release.test_stored_files import holds
from tests.support import FIXTURES
from tests.support.commands import write_json
from tests.support.memory_shop import MemoryShop
from tests.support.scenarios import shop

EVERY_FLOOR_EVENT = [
    {"type": "start", "machine": "A-1", "job": "J2"},
    {"type": "remaining", "machine": "A-1", "duration": 30},
    {"type": "done", "machine": "A-1", "job": "J2", "when": 2.5},
    {"type": "rework", "job": "J2", "stage": "A"},
    {"type": "undo", "event": "4"},
    {"type": "scrap", "job": "J1"},
    {"type": "close", "from": 500, "to": 600},
    {"type": "overtime", "stage": "B", "from": 700, "to": 800},
    {"type": "add-machine", "stage": "B", "machine": "Spare"},
    {"type": "pin", "machine": "Spare", "jobs": ["J3"]},
    {"type": "sync", "jobs": [{"id": "J4", "times": [5, 5]}]},
]


def test_a_real_shop_of_format_1_moves_to_the_present_format_and_takes_reports_and_their_undo(tmp_path):
    state = shutil.copytree(FIXTURES / "format-1" / "killed" / "real", tmp_path / "state")
    with closing(MemoryShop(state, None, wall=2 * 10**9)) as floor:
        with pytest.raises(Refused, match="too old"):
            floor.send("undo", event="event-0")
        working = floor.working()
        machine, job = next(iter(working.items()))
        floor.send("done", id="oops", machine=machine, job=job)
        floor.restart()
        floor.send("undo", event="oops")
        floor.send("add-machine", stage="Cut", machine="Spare")
        assert working.items() <= floor.working().items()
    with closing(sqlite3.connect(state / "journal.sqlite")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (FORMAT,)


@pytest.mark.parametrize("format", range(2, FORMAT + 1))
def test_a_stored_floor_shows_what_it_showed_and_can_undo_what_it_had(tmp_path, format):
    state = shutil.copytree(FIXTURES / f"journal-{format}", tmp_path / "state")
    with closing(MemoryShop(state, None, wall=60 * len(EVERY_FLOOR_EVENT))) as floor:
        assert holds(floor.status(), json.loads((state / "status.json").read_text()))
        floor.send("undo", event="7")
        assert (floor.board.shop.closed, floor.board.shop.overtime[0].start) == ((), 700 * UNIT)


if __name__ == "__main__":
    (target := Path(sys.argv[1])).mkdir()
    with closing(MemoryShop(target, shop([1, 1], {f"J{number}": [20, 20] for number in (1, 2, 3)}))) as recorded:
        for minute, event in enumerate(EVERY_FLOOR_EVENT, 1):
            recorded.go_to(minute).send(id=str(minute), sender="Line 1", **event)
        kept = "operations", "interrupted", "events", "reports", "running", "next"
        write_json(target / "status.json", {key: recorded.status()[key] for key in kept})
