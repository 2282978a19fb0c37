import pytest_asyncio

from tests.support.browser import MARKUP, chromium, served

SCENARIO = {
    "stages": [{"name": "Cut", "machines": 2}, {"name": "Paint", "machines": ["Booth A", "Booth B"]}],
    "jobs": [
        {"id": MARKUP, "times": [60, 50]},
        *({"id": f"J{number}", "times": [10 + number, 25 - number]} for number in range(1, 21)),
    ],
}


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def site(tmp_path_factory):
    """One shop for a module, paused at about time 30. A test leaves it paused and every machine up."""
    async with served(SCENARIO, tmp_path_factory.mktemp("shop")) as running:
        await running.work_until(30)
        yield running


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def browser():
    async with chromium() as started:
        yield started
