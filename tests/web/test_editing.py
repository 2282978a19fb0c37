"""Dragging on the dashboard's chart: an operation becomes a pin, and a span overtime or maintenance."""

import pytest
import pytest_asyncio
from playwright.async_api import expect

from tests.support.browser import applied, button, opened, served

pytestmark = pytest.mark.asyncio(loop_scope="module")

SCENARIO = {
    "start": "2027-03-22T06:00",
    "shifts": [{"days": "mon-fri", "from": "06:00", "to": "14:00"}],
    "stages": [{"name": "Cut", "machines": ["Saw", "Laser"]}],
    "jobs": [{"id": f"J{number}", "times": [120]} for number in range(1, 11)],
}
"""Under fifo the Saw has J1, J3, J5 and J7 on Monday, and J9 on Tuesday. The Laser has the even ones."""

PLACE = """async ([machine, at]) => {
  const { gantt } = (await import("./static/app.js")).dashboard;
  gantt.paint();
  const row = gantt.labels.get(machine).getBoundingClientRect();
  return [gantt.canvas.getBoundingClientRect().left + gantt.view.x(at), row.top + 12];
}"""


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def site(tmp_path_factory):
    async with served(SCENARIO, tmp_path_factory.mktemp("shop"), "fifo") as running:
        yield running


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def page(browser, site):
    async with opened(browser, site.url) as shown:
        await button(shown, "Fit everything").click()
        yield shown


async def drag(page, start, end):
    """From one (machine, time) to another."""
    points = [await page.evaluate(PLACE, each) for each in (start, end)]
    await page.mouse.move(*points[0])
    await page.mouse.down()
    await page.mouse.move(*points[1], steps=4)
    await page.mouse.up()


async def press(page, *keys):
    await page.locator("canvas").focus()
    for key in keys:
        await page.keyboard.press(key)


async def previewed(page):
    await expect(page.locator("#comparison")).to_contain_text("Nothing is applied yet")


async def test_keys_move_an_operation_and_escape_drops_the_move(page, site):
    await press(page, "ArrowRight", "ArrowRight", "ArrowRight", "m", "ArrowLeft")
    await expect(page.locator(".tip")).to_have_text("J5 on Saw, next")
    await press(page, "Escape")
    await expect(page.locator("#what-if")).to_be_hidden()
    await press(page, "m", "ArrowDown", "ArrowRight", "Enter")
    await previewed(page)
    await expect(page.locator("#what-if textarea")).to_have_value("J4\nJ6\nJ5")
    await button(page, "Discard").click()
    assert (await site.state())["events"] == []


async def test_a_dragged_operation_pins_its_new_machines_list_up_to_it(page, site):
    await drag(page, ("Saw", 420), ("Laser", 250))
    await previewed(page)
    assert await applied(page, site, "Pinned to Laser") == {"type": "pin", "machine": "Laser", "jobs": ["J4", "J7"]}
    await expect(page.locator(".legend")).to_contain_text("Pinned")
    assert [each["job"] for each in (await site.state())["forecast"] if each["machine"] == "Laser"][:2] == ["J4", "J7"]


async def test_a_running_operation_cannot_be_dragged(page):
    await drag(page, ("Saw", 60), ("Laser", 100))
    await expect(page.locator("#what-if")).to_be_hidden()
    await button(page, "Fit everything").click()


async def test_a_span_that_is_marked_in_closed_time_is_overtime(page, site):
    await button(page, "Mark time").click()
    await drag(page, ("Saw", 482), ("Saw", 598))
    await previewed(page)
    span = {"from": "2027-03-22T14:00:00", "to": "2027-03-22T16:00:00"}
    assert await applied(page, site, "Saw on overtime") == {"type": "overtime", "machine": "Saw", **span}


async def test_a_span_that_is_marked_by_keys_in_open_time_is_maintenance(page, site):
    await press(page, "ArrowRight", "ArrowRight", "t", "ArrowDown", "Shift+ArrowRight", "Enter")
    await previewed(page)
    event = await applied(page, site, "Laser closed")
    assert (event["type"], event["machine"], event["from"]) == ("close", "Laser", "2027-03-22T08:00:00")
