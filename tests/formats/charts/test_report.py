import re

import pytest
import pytest_asyncio
from playwright.async_api import expect

from flowshop.formats.charts.report import report_html
from tests.support.browser import MARKUP, chromium, watched_page

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def browser():
    async with chromium() as started:
        yield started


@pytest_asyncio.fixture(loop_scope="module")
async def report(browser, worked_out, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(report_html(worked_out(MARKUP)), "utf-8")
    async with watched_page(browser, path.as_uri()) as page:
        yield page


async def walk(page, *keys):
    """What the chart says of the bar that these keys lead to."""
    await page.locator("canvas").focus()
    for key in keys:
        await page.keyboard.press(key)
    return " ".join((await page.locator(".tip").inner_text()).split())


async def test_the_chart_works_from_the_one_file_and_markup_in_a_name_stays_text(report):
    await expect(report.locator(".legend li")).to_have_text(
        ["Operation", "Changeover", "Paused", "Closed", "Down", "Lost work", "New order", "Late job"]
    )
    told = await walk(report, "ArrowRight", "ArrowDown", "ArrowRight")
    assert told == f"{MARKUP} Operation Machine Booth From 16 To 30 Changeover until 18 Paused 4 Due 27 Late by 3"
    assert await report.locator("b").count() == 0


async def test_a_disruption_shows_the_plan_after_it_over_the_plan_before(report):
    await report.get_by_role("row", name="Saw down until 10").get_by_role("button").click()
    await expect(report.locator("#comparison")).to_contain_text("Finish 22 → 30 (+8), 2 operations moved")
    await expect(report.locator(".legend")).not_to_contain_text("New order")
    told = await walk(report, "ArrowRight", "ArrowRight")
    assert told == f"{MARKUP} Forecast Machine Saw From 10 To 16 Due 27 Late by 3 Before Saw, from 6"


async def test_each_machine_has_a_work_list_that_prints_on_a_sheet_of_its_own(report):
    rows = await report.locator(".work-list", has_text="Saw").locator("tbody tr").all()
    assert [[cell.strip() for cell in await row.locator("td").all_text_contents()][:4] for row in rows] == [
        ["A", "0", "6", ""],
        [MARKUP, "6", "8", "work lost"],
        [MARKUP, "10", "16", "late"],
        ["R", "16", "20", ""],
    ]
    assert len(re.findall(rb"/Type\s*/Page\b", await report.pdf())) == 1 + 2
