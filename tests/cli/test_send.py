"""Every event of a real floor, from the command line to a shop in a process of its own."""

import json

from tests.support.commands import Processes, eventually, in_process, write_json
from tests.support.scenarios import shop


def test_a_shift_leaders_commands_each_with_its_dry_run(tmp_path):
    state, scenario = tmp_path / "state", shop([1, 1], {"J1": [60, 60], "J2": [60, 60], "J3": [60, 60]})
    listed = tmp_path / "orders.csv"
    listed.write_text("Job,A,B\nJ1,60,60\nJ2,60,60\nJ3,30,60\nJ4,10,10\n")

    def status():
        return json.loads(in_process("status", "--json", "--state", state).stdout)

    with Processes(tmp_path) as processes:
        founding = write_json(tmp_path / "shop.json", scenario), "--real", "--confirm-starts", "--strategy", "fifo"
        processes.serve("serve", *founding, "--state", state)
        eventually(lambda: status()["ready"])
        for *words, said in [
            ("start", "A-1", "J2", "A-1 has started J2. J1 waits again."),
            ("remaining", "A-1", "2h", "J2 needs 120 more on A-1"),
            ("done", "A-1", "--job", "J2", "--id", "oops", "A-1 has finished J2."),
            ("undo", "oops", "A-1 has J2 again."),
            ("rework", "J2", "A", "J2 goes back to A."),
            ("scrap", "J1", "J1 is scrapped."),
            ("close", "--stage", "B", "--from", 500, "--to", 600, "B is closed from 500 to 600."),
            ("overtime", "A-1", "--from", 700, "--to", 800, "A-1 works overtime from 700 to 800."),
            ("add-machine", "B", "Spare", "Spare has joined B."),
            ("pin", "Spare", "J3", "J2", "Spare does J3, J2 next."),
            ("pin", "Spare", "Spare has no pinned jobs any more."),
            ("sync", listed, "--cancel-missing", "1 new, 1 changed, 2 unchanged, 0 missing"),
        ]:
            for flags in (["--dry-run"], []):
                assert said in in_process("send", *words, *flags, "--timeout", 120, "--state", state).stdout
        found = status()
        assert "sync, from operator, id " in in_process("replay", "--state", state).stdout
    assert [it["type"] for it in found["reports"]] == ["start", "done", "undo"]
    assert len(found["events"]) == 9
    in_process("check", tmp_path / "shop.json", write_json(tmp_path / "result.json", found))
