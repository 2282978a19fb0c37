"""What a plant adds to each chart: a held machine, a changeover done ahead, a batch, a wait gone over, a resource."""

import io
import re
from xml.etree import ElementTree

import pytest
from playwright.async_api import expect
from rich.console import Console

from flowshop.formats.charts.report import report_html
from flowshop.formats.charts.svg import gantt_svg
from flowshop.formats.charts.terminal import render
from flowshop.shop.model import Changeover, Job, Resource, Shop, Stage
from flowshop.shop.schedule import JobOutcome, Operation, OverdueWait, Result
from flowshop.shop.ticks import UNIT
from tests.support.browser import chromium, watched_page


@pytest.fixture
def plant():
    """Worked out by hand.

    Saw    A 0-4, B 4-8 and held until 10, C 10-20
    Press  A 4-10, B 10-16, C 17-26 with its changeover done ahead until 20, which takes the Setter
    Oven   A and B together 16-28, for which A has waited 6 where 4 are allowed; C 28-40
    """
    stages = (
        Stage("Cut", ("Saw",), needs=("Setter",)),
        Stage("Bend", ("Press",), Changeover(3 * UNIT, ahead=True, needs=("Setter",)), buffer=0),
        Stage("Bake", ("Oven",), batch=2 * UNIT, max_wait=4 * UNIT),
    )
    rows = [
        ("A", 0, 0, 4, 0, None),
        ("B", 0, 4, 8, 0, 10),
        ("A", 1, 4, 10, 0, None),
        ("C", 0, 10, 20, 0, None),
        ("B", 1, 10, 16, 0, None),
        ("A", 2, 16, 28, 0, None),
        ("B", 2, 16, 28, 0, None),
        ("C", 1, 17, 26, 3, None),
        ("C", 2, 28, 40, 0, None),
    ]
    operations = tuple(
        Operation(
            job, stage, stages[stage].machines[0], a * UNIT, b * UNIT, change * UNIT, (), leaves and leaves * UNIT
        )
        for job, stage, a, b, change, leaves in rows
    )
    jobs = tuple(
        JobOutcome(Job(job, (UNIT,) * 3, family=family), 0, end * UNIT)
        for job, family, end in (("A", "steel", 28), ("B", "steel", 28), ("C", "brass", 40))
    )
    shop = Shop(stages, resources=(Resource("Setter", 2),))
    return Result(shop, "search", 40 * UNIT, 0, jobs, operations, overdue_waits=(OverdueWait("A", 2, 2 * UNIT),))


def test_the_terminal_has_a_character_for_each(plant):
    output = io.StringIO()
    Console(file=output, width=87, color_system=None).print(render(plant, 87))
    saw, press, oven, setter = output.getvalue().splitlines()[:4]
    assert saw == "Saw    " + "▏A".ljust(8) + "▏B".ljust(8) + ">>>>" + "▏C".ljust(20) + "·" * 40
    assert press == "Press  " + "·" * 8 + "▏A".ljust(12) + "▏B".ljust(12) + "··^^^^^^" + "▏C".ljust(12) + "·" * 28
    assert oven == "Oven   " + "·" * 31 + "?" + "▏A&B".ljust(24) + "▏C".ljust(24)
    assert setter == "Setter " + "▒" * 16 + "····" + "▒" * 14 + "█" * 6 + "·" * 40
    assert re.search(r"Waits gone over +1 \(most of all A for Bake, by 2\)", output.getvalue())


def test_the_picture_draws_each_and_names_the_families(plant):
    root = ElementTree.fromstring(gantt_svg(plant))
    assert {title.text for title in root.iterfind(".//{*}title")} >= {
        "Saw held by B: 8 to 10",
        "Changeover ahead for C: 17 to 20",
        "C on Press: 20 to 26",
        "A, B on Oven: 16 to 28",
        "A waited too long: 14 to 16",
        "Setter, 1 of 2: 0 to 8",
        "Setter, 1 of 2: 10 to 17",
        "Setter, 2 of 2: 17 to 20",
    }
    assert {text.text for text in root.iterfind(".//{*}text")} >= {"Batch", "Machine held", "steel", "brass"}


def test_a_batch_counts_once_in_a_stages_use(plant):
    assert re.search(r"Bake[^\n]*</progress> 60%", report_html(plant))


async def test_the_canvas_draws_each_and_says_what_it_is(plant, tmp_path):
    (path := tmp_path / "report.html").write_text(report_html(plant), "utf-8")
    async with chromium() as browser, watched_page(browser, path.as_uri()) as page:
        signs = [
            "Batch",
            "Changeover ahead of the job",
            "Machine held",
            "Waited too long",
            "Partly in use",
            "All in use",
        ]
        await expect(page.locator(".legend li")).to_have_text(["Operation", *signs])
        await expect(page.locator(".families li")).to_have_text(["Families:", "brass", "steel"])
        frame = await page.locator("canvas").bounding_box()
        for lane, at, words in (
            ("Saw", 9, "Holds the machineuntil 10"),
            ("Press", 18, "Changeoverahead, until 20"),
            ("Oven", 20, "In a batch withBWaited too long by2"),
            ("Setter", 18.5, "Setter 2 of 2 in useSawC, until 20PressC, until 20"),
        ):
            row = await page.locator(".names > *", has_text=lane).bounding_box()
            await page.mouse.move(frame["x"] + frame["width"] * at / 41, row["y"] + row["height"] / 2)
            await expect(page.locator(".tip")).to_contain_text(words)
