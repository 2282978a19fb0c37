"""A planner's day, with every part real."""

import shutil

from playwright.async_api import expect

from flowshop import api
from tests.support import ROOT
from tests.support.browser import chromium, watched_page
from tests.support.commands import Processes, flowshop
from tests.support.live import status_when


async def test_a_workbook_is_served_ordered_into_killed_resumed_and_exported(prosody, tmp_path):
    workbook = shutil.copy(ROOT / "examples" / "sheet-metal.xlsx", tmp_path)
    planned = api.load(workbook).to_dict()
    state = "--state", tmp_path / "state"
    login = "--server", prosody.address, "--credentials", prosody.credentials
    search = "--strategy", "search", "--seconds", 0.2
    with Processes(tmp_path) as processes:
        first = processes.serve("serve", workbook, *search, "--speed", 20, *state, *login)
        async with api.connect(state[1]) as operator, chromium() as browser, watched_page(browser, first.url) as page:
            await status_when(operator, lambda status: status["operations"])
            await page.get_by_role("button", name="New order").click()
            fields = {"Job": "Rush", **{stage["name"]: "15" for stage in planned["stages"]}}
            for label, value in fields.items():
                await page.locator("#what-if input").and_(page.get_by_label(label, exact=True)).fill(value)
            await page.locator("#apply").click()
            await expect(page.locator("#timeline")).to_contain_text("Order: Rush", timeout=60_000)
            before = await operator.status()
            first.kill()
            first.wait()

            processes.serve("serve", "--speed", 100_000, *state)
            after = await status_when(operator, lambda status: status["idle"])
            await expect(page.locator("main")).to_contain_text("No work is left", timeout=60_000)
        flowshop("status", "--out", tmp_path / "plan.xlsx", *state)
    flowshop("replay", "--scenario", tmp_path / "day.json", *state)
    assert "is valid" in flowshop("check", tmp_path / "day.json", tmp_path / "plan.xlsx").stdout
    assert planned["shifts"]
    assert before["unfinished"] > 1
    assert all(each in after["operations"] for each in before["operations"])
    assert sum(each["job"] == "Rush" for each in after["operations"]) == len(planned["stages"])
    assert any(each.get("changeover") for each in after["operations"])
    assert {each["strategy"] for each in after["replans"]} == {"search"}
