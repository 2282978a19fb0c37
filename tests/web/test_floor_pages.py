"""A real shop with dates, some days old: its pages at every width, its work lists, and what it takes back."""

import asyncio
import json
import re
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
import pytest_asyncio
from playwright.async_api import expect

from flowshop.cli.main import exit_status
from flowshop.formats.loading import model_of
from flowshop.runtime.config import on_the_real_clock, options_of, run_config
from flowshop.runtime.serve import ServeConfig
from tests.support.browser import DESKTOP, MARKUP, PHONE, TABLET, button, figure, opened, served, serving
from tests.support.wall_clock import faked_wall

pytestmark = pytest.mark.asyncio(loop_scope="module")

BERLIN = ZoneInfo("Europe/Berlin")
SCENARIO = {
    "start": "2027-03-22T06:00",
    "zone": "Europe/Berlin",
    "shifts": [{"days": "mon-fri", "from": "06:00", "to": "14:00"}],
    "stages": [{"name": "Cut", "machines": ["Saw", "Laser"]}, {"name": "Paint", "machines": ["Booth"]}],
    "jobs": [
        {
            "id": f"J{n}",
            "times": [{"Saw": 200}, 20],
            "due": "2027-03-24",
            "info": {"Product": f"Hinge {n}", "Notes": MARKUP},
        }
        for n in range(1, 7)
    ],
}


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def site(tmp_path_factory):
    """On Wednesday at 06:30, with J1 done on Monday, and J2 on the Saw ever since."""
    with faked_wall(datetime(2027, 3, 22, 6, tzinfo=BERLIN)) as wall:
        async with served(SCENARIO, tmp_path_factory.mktemp("shop"), "fifo", real=True) as running:
            for machine, minutes in (("Saw", 200), ("Booth", 20)):
                wall.advance(60 * minutes)
                await running.send(type="done", machine=machine, job="J1")
                await running.until(lambda: running.shop.live().situation.machines[0].operation)
            wall.set(datetime(2027, 3, 24, 6, 30, tzinfo=BERLIN))
            yield running


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def page(browser, site):
    async with opened(browser, site.url) as shown:
        await expect(shown.locator("#clock")).to_contain_text("Wed 24 Mar")
        yield shown


async def test_use_counts_only_open_time_and_overdue_work_says_so(page):
    await expect(page.locator("#stages tr", has_text="Cut")).to_contain_text("50%")
    await expect(page.locator(".legend")).to_contain_text("Overdue")
    await expect(page.locator(".legend")).not_to_contain_text("held")
    await expect(page.locator("#jobs tr", has_text="J2")).to_contain_text("Overdue")
    await expect(page.locator("#jobs tr", has_text="J2").locator("td").nth(3)).to_have_text("Wed 24 Mar")
    await expect(page.locator("#timeline .slip")).to_have_text([re.compile("Saw is late with J2")])
    await expect(figure(page, "Forecast finish")).to_contain_text("Thu 25 Mar")


@pytest.mark.parametrize("viewport", [PHONE, TABLET, {"width": 1100, "height": 800}, DESKTOP])
async def test_at_any_width_no_figure_is_cut_off_and_a_machines_panel_is_in_sight(page, viewport):
    await page.set_viewport_size(viewport)
    assert await page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
    assert await page.locator(".figure .value").evaluate_all("all => all.every((e) => e.scrollWidth <= e.clientWidth)")
    await page.locator(".machine", has_text="Saw").click()
    await expect(button(page, "Operation done: J2")).to_be_in_viewport(ratio=1)
    await page.keyboard.press("Escape")


async def test_a_machines_page_fits_a_phone_and_the_board_only_shows(browser, site):
    async with opened(browser, site.address("machine"), PHONE) as page:
        await page.get_by_role("link", name="Saw").click()
        await expect(page.locator("#job")).to_have_text("J2")
        await expect(page.locator(".now")).to_contain_text(f"ProductHinge 2Notes{MARKUP}")
        await expect(page.locator("#next strong")).to_have_text(["J3", "J4", "J5"])
        for name in ("Start J2", "Done J2", "Needs longer J2", "Breakdown Saw", "Undo Saw finished J1"):
            await expect(button(page, name)).to_be_in_viewport(ratio=1)
            assert (await button(page, name).bounding_box())["height"] >= 56
        assert await page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        await page.get_by_role("link", name="Board").click()
        await expect(page.locator(".tile", has_text="Saw")).to_contain_text(re.compile("Overdue.*J2.*Next J3"))
        await expect(page.locator("button, input, select")).to_have_count(0)


async def test_work_lists_cover_the_chosen_period_with_the_orders_own_columns(browser, site):
    async with opened(browser, site.address("lists")) as page:
        saw = page.locator(".work-list", has_text="Saw")
        await expect(saw.locator("th")).to_have_text(["Job", "Start", "End", "Product", "Notes", "Due", "State"])
        for period, jobs in {"This shift": "234", "Tomorrow": "56", "Everything": "123456"}.items():
            await page.get_by_label("Period").select_option(label=period)
            await expect(saw.locator("td:nth-child(4)")).to_have_text([f"Hinge {number}" for number in jobs])


@pytest.mark.parametrize(
    ("flags", "jobs"),
    [((), "23456"), (("--period", "shift"), "234"), (("--period", "all"), "123456"), (("--from", "2027-03-25"), "56")],
)
async def test_the_report_of_status_lists_a_periods_work(site, tmp_path, flags, jobs):
    command = ["status", "--state", str(site.shop.folder.path), "--json", "--out", str(tmp_path / "r.html"), *flags]
    assert await asyncio.to_thread(exit_status, command) == 0
    saw = (tmp_path / "r.html").read_text().partition("<h3>Saw</h3>")[2].partition("</section>")[0]
    assert re.findall(r"<td>Hinge (\d)", saw) == list(jobs)


async def test_a_machines_page_reports_a_longer_time_a_breakdown_and_its_repair(browser, site):
    async with opened(browser, site.address("machine", name="Saw"), TABLET) as page:
        for name, answer, state in (
            ("Needs longer J2", "30 min", "Running"),
            ("Breakdown Saw", "Until repaired", "Down"),
            ("Repaired Saw", None, "Running"),
        ):
            await button(page, name).click()
            if answer:
                await button(page, answer).click()
            await expect(page.locator(".now .tag")).to_have_text(state)
    events = [(each["type"], each.get("duration")) for each in (await site.state())["events"]]
    assert events == [("remaining", 30), ("breakdown", None), ("repair", None)]


async def test_a_stage_whose_only_machine_is_down_for_good_keeps_its_work_and_is_the_bottleneck(page, site):
    await site.send(type="breakdown", machine="Booth")
    await expect(figure(page, "Bottleneck")).to_have_text("Paint")
    await expect(page.locator("#stages tr", has_text="Paint")).to_contain_text("1 h 40 min")
    await expect(figure(page, "Forecast finish")).to_have_text("Unknown")
    await expect(page.locator("#timeline .plan").first).to_contain_text("Finish unknown (5 jobs are blocked)")
    await page.get_by_role("button", name="Undo: Booth down").click()
    await expect(page.locator("#comparison")).to_contain_text("Nothing is applied yet")
    await page.locator("#apply").click()
    await expect(figure(page, "Bottleneck")).to_have_text("Cut")


async def test_the_stream_says_retracted_of_an_operation_that_is_taken_back(site):
    async with site.client.get("/api/stream", params={"after": (await site.state())["serial"]}) as stream:
        await site.send(type="undo", event=(await site.send(type="done", machine="Saw"))["id"])
        told = {}
        while "retracted" not in told:
            block = (await stream.content.readuntil(b"\n\n")).decode().strip()
            if not block.startswith(":"):
                fields = dict(line.split(": ", 1) for line in block.split("\n"))
                told[fields["event"]] = json.loads(fields["data"])
    assert told["retracted"] == told["operation"]
    assert told["retracted"] not in (await site.state())["operations"]


async def test_before_its_start_a_shop_shows_its_plan_and_says_when_it_starts(browser, tmp_path):
    config = on_the_real_clock(
        run_config(model_of(SCENARIO | {"start": "2099-01-05T06:00"}), "fifo", None, options_of())
    )
    async with serving(ServeConfig(tmp_path, config)) as site, opened(browser, site.url) as page:
        await expect(page.locator("#alerts")).to_contain_text("The shop starts on Mon 5 Jan 06:00")
        await expect(figure(page, "Forecast finish")).to_contain_text("Wed 7 Jan")
