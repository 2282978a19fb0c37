"""Real processes, killed with SIGKILL in mid-production."""

import json
import stat

import psutil

from flowshop import api
from tests.support.commands import Processes, eventually, flowshop, is_gone, write_json
from tests.support.live import assert_as_planned, status_when
from tests.support.scenarios import breakdown, case, order, shop


async def test_each_role_and_prosody_may_be_killed_and_the_schedule_is_still_right(prosody, tmp_path):
    """After each kill the shop gets an order, and must work it off, so every kill falls in mid-production."""
    scenario = shop([2, 2], {"Long": [10**6, 1], **{f"J{n}": [n, 9 - n] for n in range(1, 8)}})
    login = "--server", prosody.address, "--credentials", prosody.credentials
    file = write_json(tmp_path / "shop.json", scenario)
    commands = {
        "manager": ("agent", "manager", file, "--state", tmp_path / "state", "--speed", 40, *login),
        **{role: ("agent", role, *login) for role in ("strategy", "machines", "jobs")},
    }
    with Processes(tmp_path) as processes:
        running = {role: processes.start(*command) for role, command in commands.items()}
        async with api.connect(server=prosody.address, credentials=prosody.credentials) as operator:
            await status_when(operator, lambda status: status["operations"])
            for victim in ("jobs", "machines", "strategy", "manager", "prosody"):
                await operator.send(order(**{f"before {victim}": [20, 20]}), timeout=100)
                if victim == "prosody":
                    prosody.kill()
                    prosody.start()
                else:
                    running[victim].kill()
                    if victim == "strategy":
                        await status_when(operator, lambda status: status["missing"] == ["strategy agent"])
                    running[victim] = processes.start(*commands[victim])
                await operator.send(order(**{f"after {victim}": [3, 4]}), timeout=100)
            await operator.send({"type": "cancel", "job": "Long"})
            (long,) = (it for it in (await operator.status())["running"] if it["job"] == "Long")
            await operator.send(breakdown(long["machine"], 1))
            status = await status_when(operator, lambda status: status["idle"])
    assert len(status["events"]) == 12
    assert_as_planned(scenario, status)


def test_a_served_shop_is_disrupted_killed_resumed_and_replayed_from_the_command_line(tmp_path):
    path, state = case("static")[0], ("--state", tmp_path / "the state")
    (tmp_path / "rush.csv").write_text("job;S1;S2;S3\nR1;5;2,5;4\n")
    timed = write_json(tmp_path / "timed.json", [{"at": 30, **breakdown("S3-1", 4)}])
    with Processes(tmp_path) as processes:
        first = processes.serve("serve", path, "--speed", 0.01, *state)
        assert stat.S_IMODE(state[1].stat().st_mode) == 0o700
        assert "running" in flowshop("serve", *state, status=1).stderr
        assert "R1 would finish at" in flowshop("send", "order", tmp_path / "rush.csv", "--dry-run", *state).stdout
        (server,) = psutil.Process(first.pid).children()
        server.kill()
        eventually(lambda: "started again" in first.output() and psutil.Process(first.pid).children())
        assert "R1 has arrived. Makespan" in flowshop("send", "order", tmp_path / "rush.csv", *state).stdout
        assert "S1-1 is not down" in flowshop("send", "repair", "S1-1", *state, status=1).stderr
        (server,) = psutil.Process(first.pid).children()
        first.kill()
        eventually(lambda: is_gone(server))

        assert "is not running" in flowshop("send", "repair", "S1-1", *state, status=1).stderr
        assert "holds a shop already" in flowshop("serve", path, *state, status=2).stderr
        assert len(api.status(state[1])["events"]) == 1
        second = processes.serve("serve", "--speed", 100, *state)
        assert second.url == first.url
        assert "S3-1 is down until" in flowshop("send", "play", timed, *state).stdout
        eventually(lambda: api.status(state[1])["idle"])
        status = json.loads(flowshop("status", "--json", "--out", tmp_path / "day.csv", *state).stdout)
        second.terminate()
        assert second.wait() == 0
    assert status["dashboard"] == second.url
    assert status["events"][1]["at"] >= 30
    assert_as_planned(json.loads(path.read_text()), status)
    replayed = json.loads(flowshop("replay", "--json", "--scenario", tmp_path / "day.json", *state).stdout)
    assert replayed["operations"] == status["operations"]
    assert api.check(tmp_path / "day.json", tmp_path / "day.csv") == []
    other = json.loads(flowshop("replay", "--json", "--strategy", "lpt", *state).stdout)
    assert other["operations"] == api.plan(tmp_path / "day.json", "lpt").to_dict()["operations"]
