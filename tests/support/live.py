"""Live shops in a test's own process."""

import asyncio
from contextlib import asynccontextmanager
from unittest.mock import patch

from flowshop import api
from flowshop.api.scenarios import model_of
from flowshop.api.serving import Opening, open_shop
from flowshop.protocols.entries import Charter


@asynccontextmanager
async def live_shop(endpoint, state, scenario, strategy="his", *, speed=None, **charter):
    """Yields the shop and an operator. The endpoint has a name of its own, so that tests can share a server."""
    charter = scenario and Charter(model_of(scenario), strategy, **charter)
    opening = Opening(state, charter, speed=speed, server=endpoint.server)
    with patch("flowshop.api.serving.given_server", lambda *_: endpoint):
        async with open_shop(opening) as shop:
            yield shop, api.Operator(shop.line)


async def status_when(operator, condition):
    async with asyncio.timeout(120):
        while not condition(status := await operator.status()):
            await asyncio.sleep(0.02)
    return status


def assert_as_planned(scenario, status, strategy="his"):
    """A paced shop's schedule is what `plan` gives for the events as recorded."""
    planned = api.plan({**scenario, "events": status["events"]}, strategy).to_dict()
    for key in ("operations", "interrupted", "makespan"):
        assert status[key] == planned[key]
