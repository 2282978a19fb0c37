"""A planner's morning in the browser, after one command."""

import asyncio
import json
import re
from datetime import date

import openpyxl
from playwright.async_api import expect

from flowshop import api
from tests.support.browser import MARKUP, chromium, watched_page
from tests.support.commands import Processes, eventually

ORDERS = [
    ["Order", "Product", "Quantity", "Field 7"],
    ["A1", "Door", 10, date(2027, 3, 8)],
    ["A2", "Window", 12, date(2027, 3, 8)],
    [MARKUP, "Door", 14, date(2027, 3, 8)],
    ["A4", "Window", 9, date(2027, 3, 9)],
]
ROUTINGS = [
    ["Product", "Step", "Work centre", "Run time (min)"],
    ["Door", 10, "Saw", 6],
    ["Door", 20, "Paint", 18],
    ["Window", 10, "Saw", 8],
    ["Window", 20, "Paint", 12],
]


def write_workbook(path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (("Orders", ORDERS), ("Routings", ROUTINGS)):
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def open_page(processes, *arguments):
    process = processes.start("open", "--no-browser", *arguments)
    eventually(lambda: "Page: " in process.output() or process.poll() is not None)
    assert process.poll() is None, process.output()
    return process, re.search(r"Page: (\S+)", process.output())[1]


async def click(page, name):
    await page.get_by_role("button", name=name, exact=True).click()
    await expect(page.locator("#busy")).to_be_hidden(timeout=180_000)  # a kernel may have to be compiled


async def download(page, name, folder):
    await click(page, "Save and go live")
    async with page.expect_download() as started:
        await page.get_by_role("link", name=name).click()
    await (await started.value).save_as(folder / name)
    return folder / name


async def drag(page, machine, begin, end):
    """Along a machine's lane, between two shares of the chart's width."""
    lane = await page.locator("#gantt").get_by_role("button", name=machine).bounding_box()
    chart = await page.locator("#gantt canvas").bounding_box()
    y = lane["y"] + lane["height"] / 2
    await page.mouse.move(chart["x"] + begin * chart["width"], y)
    await page.mouse.down()
    await page.mouse.move(chart["x"] + end * chart["width"], y, steps=5)
    await page.mouse.up()


async def read_the_workbook(page, workbook):
    await page.locator("#chooser").set_input_files(workbook)
    await page.get_by_label(re.compile("Orders.*: Field 7")).select_option(label="due date")
    await page.get_by_label("Your answer").fill("2027-03-08T06:00")
    await click(page, "Answer")
    await click(page, "one machine at each")
    await click(page, "Next: machines and shifts")
    await click(page, "Add a shift")


async def test_from_a_workbook_through_edits_and_a_comparison_to_a_live_shop(tmp_path):
    state = tmp_path / "state"
    with Processes(tmp_path) as processes:
        process, url = await asyncio.to_thread(open_page, processes, "--state", state)
        async with chromium() as browser:
            async with watched_page(browser, url) as page:
                await read_the_workbook(page, write_workbook(tmp_path / "export.xlsx"))
                await click(page, "Next: plan")
                await page.locator("#search").click()
                # The three orders for Monday need 576 minutes of painting, and the one shift has 480.
                await expect(page.locator("#late tbody tr")).to_have_count(1, timeout=180_000)
                await expect(page.locator("#late")).to_contain_text(re.compile("waits .* for Paint, while .* closed"))
                await page.get_by_label("Name").fill("As it comes")
                await click(page, "Keep")

                await drag(page, "Saw", 0.025, 0.9)
                await expect(page.locator("#edits")).to_contain_text(re.compile("Saw.* begins with"))
                await click(page, "Undo")
                await expect(page.locator("#edits")).not_to_contain_text("begins with")

                await click(page, "Mark time")
                await drag(page, "Paint", 0.1, 0.6)
                await page.get_by_role("button", name="Overtime on Paint").click()
                await expect(page.locator("#late")).to_contain_text("Every order is on time.")

                await page.locator("#gantt canvas").focus()
                for key in ("ArrowRight", "m", "ArrowRight", "Enter"):
                    await page.keyboard.press(key)
                await expect(page.locator("#edits")).to_contain_text(re.compile("Saw.* begins with"))
                edits = await page.locator("#edits").inner_text()

            process.kill()
            process.wait()
            process, url = await asyncio.to_thread(open_page, processes, "--state", state)
            async with watched_page(browser, url) as page:
                await expect(page.locator("#edits")).to_have_text(edits, use_inner_text=True)
                await click(page, "Compare")
                await expect(page.locator("#differences")).to_contain_text("now on time")

                scenario, plan = [await download(page, name, tmp_path) for name in ("scenario.json", "plan.xlsx")]
                assert api.check(scenario, plan) == []
                saved = json.loads(scenario.read_text())
                assert [job["id"] for job in saved["jobs"]] == ["A1", "A2", MARKUP, "A4"]
                assert (len(saved["overtime"]), *map(len, saved["pins"].values())) == (1, 2)
                mapped = api.load(tmp_path / "export.xlsx", mapping=await download(page, "mapping.json", tmp_path))
                assert mapped.to_dict()["jobs"] == saved["jobs"]

                await click(page, "Rehearse")
                dashboard = await page.get_by_role("link", name="Open the dashboard").get_attribute("href")
            async with watched_page(browser, dashboard) as page:
                await expect(page.locator("#connection")).to_have_text("Live")
                await expect(page.locator("#jobs")).to_contain_text(MARKUP)
        status = await asyncio.to_thread(api.status, state)
        first = [*status["operations"], *status["running"]][0]
        assert [first["job"]] == [jobs[0] for jobs in saved["pins"].values()]
        assert "Traceback" not in process.output()
