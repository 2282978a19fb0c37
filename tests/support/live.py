"""Live shops in a test's own process."""

import asyncio
from contextlib import asynccontextmanager
from unittest.mock import patch

from flowshop import api
from flowshop.formats.loading import model_of
from flowshop.protocols.state.entries import RunConfig
from flowshop.runtime.serve import ServeConfig, open_shop


@asynccontextmanager
async def live_shop(endpoint, state, scenario, strategy="his", *, speed=None, **config):
    """Yields the shop and an operator. The endpoint has a name of its own, so that tests can share a server."""
    config = scenario and RunConfig(model_of(scenario), strategy, **config)
    opening = ServeConfig(state, config, speed=speed, server=endpoint.server)
    with patch("flowshop.runtime.serve.given_server", lambda *_: endpoint):
        async with open_shop(opening) as shop:
            yield shop, api.Operator(shop.operator)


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
