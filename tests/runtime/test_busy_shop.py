"""A live shop over XMPP that is kept busy: by a plan that does not end, by a burst of orders, and by previews."""

import asyncio
import threading
from contextlib import suppress

import pytest

from flowshop import api
from flowshop.scheduling import planning
from flowshop.shop.errors import TryLater
from tests.support.live import assert_as_planned, live_shop, status_when
from tests.support.scenarios import breakdown, order, shop

STILL = 1e-6
SMALL = shop([2], {"J1": [10], "J2": [8], "J3": [5]})


class EndlessPlans:
    """Plans by lpt go on until they are cancelled, as exact HIS does for thousands of jobs."""

    def __init__(self):
        self.running, self.test_is_over, self._make_plan = set(), threading.Event(), planning.make_plan

    def __call__(self, situation, strategy, options, progress=None):
        self.running.add(threading.current_thread())
        try:
            while strategy == "lpt" and not self.test_is_over.wait(0.02):
                progress(1, 4)
        finally:
            self.running.remove(threading.current_thread())
        return self._make_plan(situation, strategy, options, progress)

    async def until_there_are(self, count):
        async with asyncio.timeout(60):
            while len(self.running) != count:
                await asyncio.sleep(0.02)


@pytest.fixture
def endless(monkeypatch):
    plans = EndlessPlans()
    for module in ("steady", "planning"):
        monkeypatch.setattr(f"flowshop.scheduling.{module}.make_plan", plans)
    yield plans
    plans.test_is_over.set()


async def test_another_strategy_ends_a_plan_that_would_not_end(endpoint, tmp_path, endless):
    async with live_shop(endpoint, tmp_path, SMALL, "fifo", speed=STILL) as (live, operator):
        changing = asyncio.create_task(operator.send({"type": "strategy", "name": "lpt"}))
        await status_when(operator, lambda it: it["planning"] and it["planning"]["share"] == 0.25)
        await operator.send(breakdown("A-1", 5))
        await operator.send({"type": "strategy", "name": "spt"})
        await changing
        await endless.until_there_are(0)
        await live.pace(speed=1000)
        status = await status_when(operator, lambda it: it["idle"])
    assert_as_planned(SMALL, status, "fifo")


async def test_a_breakdown_overtakes_a_burst_of_orders_which_share_their_plans(endpoint, tmp_path):
    async with live_shop(endpoint, tmp_path, SMALL, "fifo", speed=STILL) as (_, operator):
        orders = (operator.send(order(**{f"R{number}": [1]}), timeout=200) for number in range(80))
        await asyncio.gather(*orders, operator.send(breakdown("A-1", 5)))
        status = await operator.status()
    assert (status["unfinished"], len(status["events"])) == (83, 81)
    assert [it["type"] for it in status["events"]].index("breakdown") < 20
    assert len(status["replans"]) < 20


async def test_previews_are_limited_and_stop_when_their_clients_leave(endpoint, tmp_path, endless):
    async with live_shop(endpoint, tmp_path, SMALL, "fifo", speed=STILL) as (live, operator):
        asking = [operator.preview(strategies=["lpt"]) for _ in range(2)] + [
            live.preview(None, ["lpt"]) for _ in range(2)
        ]
        previews = list(map(asyncio.create_task, asking))
        await endless.until_there_are(4)
        with pytest.raises(api.Refused, match="limit") as refusal:
            await operator.preview()
        assert isinstance(refusal.value, TryLater)
        for preview in previews:
            preview.cancel()
            with suppress(asyncio.CancelledError):
                await preview
        await endless.until_there_are(0)
