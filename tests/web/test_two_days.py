"""Two days on a real floor, played in the browser: a tablet at each machine, and the planner at the dashboard.

In the night between them the clocks of Berlin go forward, and the shop is restarted.
"""

import re
from contextlib import AsyncExitStack
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.async_api import expect

from flowshop import api
from flowshop.formats.loading import model_of
from flowshop.journal.tokens import TokenStore
from flowshop.runtime.config import on_the_real_clock, options_of, run_config
from flowshop.runtime.serve import ServeConfig
from tests.support.browser import PHONE, button, figure, opened, serving
from tests.support.wall_clock import faked_wall

pytestmark = pytest.mark.asyncio(loop_scope="module")

BERLIN = ZoneInfo("Europe/Berlin")
DAYS = {"Sat": 27, "Sun": 28}
SCENARIO = {
    "start": "2027-03-27T06:00",
    "zone": "Europe/Berlin",
    "shifts": [{"days": "mon-sun", "from": "06:00", "to": "14:00"}],
    "stages": [{"name": "Cut", "machines": ["Saw"]}, {"name": "Paint", "machines": ["Booth"]}],
    "jobs": [
        *({"id": job, "times": [60, 30]} for job in "ABCD"),
        {"id": "E", "times": [60, 30], "release": "2027-03-28T06:00"},
    ],
}
EXPORT = b"""Job,Cut,Paint,Release,Due
A,60,30,,
B,60,30,,
D,60,30,,
E,60,30,2027-03-28 06:00,2027-03-28
F,45,30,,2027-03-29
"""


def moment(words):
    day, time = words.split()
    return datetime.fromisoformat(f"2027-03-{DAYS[day]}T{time}").replace(tzinfo=BERLIN)


def spans(operations):
    """To the minute, on the wall clock. The shop's own time is the time that has really passed."""

    def words(minutes):
        return f"{datetime.fromtimestamp(moment('Sat 06:00').timestamp() + 60 * minutes, BERLIN):%a %H:%M}"

    return [(each["job"], each["machine"], words(each["start"]), words(each["end"])) for each in operations]


class Floor:
    """Each step moves the clock, and waits until the page that it uses shows that time."""

    def __init__(self, wall, desk, tablets):
        self.wall, self.desk, self.tablets = wall, desk, tablets

    async def at(self, when, machine=None):
        # A few seconds in, so that a page's clock, which runs a moment behind, never rounds to the minute before.
        self.wall.set(moment(when) + timedelta(seconds=5))
        page = self.tablets[machine] if machine else self.desk
        await expect(page.locator("#clock")).to_have_text(f"{moment(when):%a %d %b %H:%M}")
        return page

    async def press(self, when, machine, name, answer=None, said=None, clicks=1):
        page = await self.at(when, machine)
        await button(page, name).click(click_count=clicks)
        if answer:
            await button(page.locator("dialog"), answer).click()
        verb, _, job = name.partition(" ")
        await expect(page.locator("#toast")).to_contain_text(said or f"has {VERBS[verb]} {job}")

    async def draft(self, when, title, **fields):
        page = await self.at(when)
        await button(page, "Report an event").click()
        await page.locator("#event-type").select_option(label=title)
        for label, value in fields.items():
            control = page.locator("#event-fields label", has_text=re.compile(f"^{label}")).locator("input, select")
            is_choice = await control.evaluate("control => control.tagName === 'SELECT'")
            await (control.select_option(label=value) if is_choice else control.fill(value))

    async def preview(self):
        await button(self.desk, "Preview").click()
        await expect(self.desk.locator("#comparison")).to_contain_text("Nothing is applied yet")

    async def apply(self):
        await self.desk.locator("#apply").dblclick()
        await expect(self.desk.locator("#what-if")).to_be_hidden()

    async def send(self, when, title, **fields):
        await self.draft(when, title, **fields)
        await self.preview()
        await self.apply()


VERBS = {"Start": "started", "Done": "finished"}


async def saturday(floor):
    saw = await floor.at("Sat 06:00", "Saw")
    await expect(saw.locator("#job")).to_have_text("A")
    await expect(saw.locator("#next strong")).to_have_text(["B", "C", "D"])
    await floor.press("Sat 06:05", "Saw", "Start another job", "B", said="has started B")
    await floor.press("Sat 07:05", "Saw", "Done B", clicks=2)
    await floor.press("Sat 07:10", "Saw", "Start A")
    await floor.press("Sat 07:10", "Booth", "Start B")

    booth = await floor.at("Sat 07:50", "Booth")
    await expect(booth.locator(".now")).to_contain_text(re.compile("Overdue.*Was to end at 07:40"))
    await expect(floor.desk.locator("#timeline .slip", has_text="Booth")).to_have_count(1)
    await floor.press("Sat 07:50", "Booth", "Ended earlier", "10 min", said="has finished B")

    await floor.press("Sat 07:55", "Saw", "Done A")
    await floor.press("Sat 07:56", "Saw", "Undo Saw finished A", said="undone")
    await floor.press("Sat 08:10", "Saw", "Done A")
    await floor.press("Sat 08:15", "Saw", "Start C")
    await floor.send("Sat 08:30", "A job is scrapped", Job="C")

    await floor.press("Sat 08:35", "Booth", "Start A")
    await floor.press("Sat 09:05", "Booth", "Done A")
    await floor.send("Sat 09:10", "A job needs rework", Job="A", Back="Paint")
    await floor.press("Sat 09:15", "Booth", "Start A")
    await floor.press("Sat 09:45", "Booth", "Done A")

    await floor.send("Sat 12:30", "Overtime is worked", From="2027-03-27T14:00", To="2027-03-27T16:00")
    await floor.press("Sat 13:30", "Saw", "Start D")
    await floor.press("Sat 14:30", "Saw", "Done D")
    await expect(booth.locator(".now")).to_contain_text("Ready to start")  # only because of the overtime
    await floor.press("Sat 14:35", "Booth", "Start D")
    await floor.press("Sat 15:05", "Booth", "Done D")
    await floor.send("Sat 15:10", "A machine is added", Stage="Cut", Name="Laser")
    await expect(floor.desk.locator(".machine")).to_have_text(["Saw", "Laser", "Booth"])


async def sunday(floor):
    await floor.draft("Sun 05:50", "The order list is read again")
    await floor.desk.locator("[type=file]").set_input_files({"name": "o.csv", "mimeType": "text/csv", "buffer": EXPORT})
    await floor.preview()
    await expect(floor.desk.locator("#sync-changes tbody tr")).to_have_text(
        ["New1F", "Changed1E", "Unchanged3A, B, D", "Missing0"]
    )
    await floor.apply()
    await expect(floor.desk.locator("#jobs tr", has_text=re.compile("^E")).locator("td").nth(3)).to_have_text(
        "Sun 28 Mar"
    )
    await floor.press("Sun 06:00", "Saw", "Start E")
    await floor.press("Sun 06:05", "Laser", "Start F")
    await floor.press("Sun 06:50", "Laser", "Done F")
    await floor.press("Sun 06:55", "Booth", "Start F")
    await floor.press("Sun 07:00", "Saw", "Done E")
    await floor.press("Sun 07:25", "Booth", "Done F")
    await floor.press("Sun 07:30", "Booth", "Start E")
    await floor.press("Sun 08:00", "Booth", "Done E")


async def test_two_days_on_a_real_floor_end_with_the_history_that_it_reported(browser, tmp_path, monkeypatch):
    monkeypatch.setattr("flowshop.web.snapshot_cache.PULSE", 0.5)  # so that the pages soon see the clock's jumps
    with faked_wall(moment("Sat 06:00")) as wall:
        config = on_the_real_clock(run_config(model_of(SCENARIO), "fifo", None, options_of()), 5, confirm_starts=True)
        async with AsyncExitStack() as pages:
            async with serving(ServeConfig(tmp_path, config)) as site:
                token = TokenStore(tmp_path).add("early shift", "floor")
                desk = await pages.enter_async_context(opened(browser, site.url))
                addresses = {name: site.address("machine", token, name=name) for name in ("Saw", "Booth", "Laser")}
                tablets = {n: await pages.enter_async_context(opened(browser, a, PHONE)) for n, a in addresses.items()}
                floor = Floor(wall, desk, tablets)
                await saturday(floor)
            await expect(desk.locator("#connection")).to_have_text("Stale")
            wall.set(moment("Sun 05:45"))
            async with serving(ServeConfig(tmp_path), site.port) as site:
                await sunday(floor)
                await expect(figure(desk, "Jobs done")).to_have_text("5 of 5")
                await expect(desk.locator("#timeline .undone")).to_contain_text(["Saw finished A"])
                await expect(desk.locator("#timeline .start").first).to_contain_text("By early shift")
                await expect(desk.locator("#timeline .scrap")).to_contain_text("By owner")
                state = await site.state()

    assert spans(state["operations"]) == [
        ("B", "Saw", "Sat 06:05", "Sat 07:05"),
        ("A", "Saw", "Sat 07:10", "Sat 08:10"),
        ("B", "Booth", "Sat 07:10", "Sat 07:40"),
        ("A", "Booth", "Sat 09:15", "Sat 09:45"),
        ("D", "Saw", "Sat 13:30", "Sat 14:30"),
        ("D", "Booth", "Sat 14:35", "Sat 15:05"),
        ("E", "Saw", "Sun 06:00", "Sun 07:00"),
        ("F", "Laser", "Sun 06:05", "Sun 06:50"),
        ("F", "Booth", "Sun 06:55", "Sun 07:25"),
        ("E", "Booth", "Sun 07:30", "Sun 08:00"),
    ]
    assert spans(state["interrupted"]) == [
        ("C", "Saw", "Sat 08:15", "Sat 08:30"),
        ("A", "Booth", "Sat 08:35", "Sat 09:05"),
    ]
    assert int(state["operations"][6]["start"]) == 23 * 60  # the night was an hour short
    assert [each["type"] for each in state["events"]] == ["scrap", "rework", "overtime", "add-machine", "sync"]
    assert [each["type"] for each in state["reports"]].count("undo") == 1
    assert api.check(SCENARIO, state) == []
