"""A live shop under a low limit on open files, which each job agent's connection counts against."""

import resource

import pytest

from flowshop import api
from tests.support.commands import Processes, eventually, flowshop, write_json

SHOP = {"stages": [{"name": "Cut", "machines": 1}], "jobs": []}


def order(count, prefix="J"):
    return {"type": "order", "jobs": [{"id": f"{prefix}{number}", "times": [1000]} for number in range(count)]}


def limit_of(files):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (files, files))}


def test_too_large_an_order_is_refused_unrecorded_and_a_lower_limit_does_not_stop_a_resume(tmp_path):
    state = tmp_path / "state"
    with Processes(tmp_path) as processes:
        shop = write_json(tmp_path / "shop.json", SHOP)
        first = processes.serve("serve", shop, "--strategy", "spt", "--state", state, **limit_of(200))
        with pytest.raises(api.Refused, match=r"open files.*ulimit -n"):
            api.send(order(300), state)
        api.send(order(100), state)
        assert len(api.status(state)["events"]) == 1
        assert "token=" not in first.output()
        first.kill()
        first.wait()

        second = processes.serve("serve", "--state", state, **limit_of(80))
        eventually(lambda: "ulimit" in str(api.status(state)["missing"]))
        second.terminate()
        assert second.wait() == 0

        processes.serve("serve", "--state", state, "--speed", "100000", **limit_of(200))
        assert len(eventually(lambda: (status := api.status(state))["idle"] and status)["operations"]) == 100


def test_a_shop_that_starts_with_too_many_jobs_is_not_founded(tmp_path):
    shop = write_json(tmp_path / "shop.json", SHOP | {"jobs": order(300)["jobs"]})
    refusal = flowshop("serve", shop, "--state", tmp_path / "state", status=2, **limit_of(200)).stderr
    assert "300 jobs" in refusal
    assert "ulimit -n" in refusal
    assert not (tmp_path / "state" / "journal.sqlite").exists()
