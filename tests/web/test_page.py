import io
import re
from datetime import datetime, timedelta

import openpyxl
import pytest
import pytest_asyncio
from playwright.async_api import expect

from flowshop.protocols.roles.state_charts import JOB
from flowshop.web.server import dashboard
from tests.support.browser import DESKTOP, MARKUP, TOKEN, applied, button, figure, opened, served

pytestmark = pytest.mark.asyncio(loop_scope="module")

# Reads the canvas itself. It is told only which stretch of time is in view; a machine's row is where its label is.
PAINTED = """async (operations) => {
  const { gantt } = (await import("./static/app.js")).dashboard;
  gantt.paint();
  const { from, span } = gantt.view;
  const frame = gantt.canvas.getBoundingClientRect();
  const labels = [...document.querySelectorAll(".machine")];
  return operations.map(({ machine, start, end }) => {
    const row = labels.find((label) => label.textContent === machine).getBoundingClientRect();
    const [left, right] = [start, end].map((at) => ((at - from) / span) * frame.width);
    const y = row.top - frame.top + 21;
    const [red, green, blue] = gantt.canvas.getContext("2d").getImageData((left + right) / 2, y + 4, 1, 1).data;
    return { left, right, y, colour: [red, green, blue] };
  });
}"""
GREY, BLUE, WHITE = (216, 221, 230), (36, 88, 211), (255, 255, 255)


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def all_day(browser, site):
    """The tests share one page, as a shift leader would leave it open."""
    async with opened(browser, site.url) as shown:
        yield shown


@pytest_asyncio.fixture(loop_scope="module")
async def page(all_day):
    yield all_day
    await all_day.set_viewport_size(DESKTOP)
    await all_day.get_by_label("Find a job").fill("")
    for _ in ("the draft", "the agent"):
        await all_day.keyboard.press("Escape")


def rounded(time):
    return f"{round(time, 2):g}"


async def assert_bars_match(page, site):
    state = await site.state()
    await expect(figure(page, "Forecast finish")).to_have_text(rounded(state["forecast_makespan"]))
    await expect(page.locator("#clock")).to_have_text(f"Time {state['now']:.1f}")
    await button(page, "Fit everything").click()
    kinds = {"Done": state["operations"], "Running": state["running"], "Forecast": state["forecast"]}
    colours = {
        kind: {tuple(bar["colour"]) for bar in await page.evaluate(PAINTED, each)} for kind, each in kinds.items()
    }
    assert (colours["Done"], colours["Running"]) == ({GREY}, {BLUE})
    assert colours["Forecast"] and not colours["Forecast"] & {GREY, BLUE, WHITE}
    frame = await page.locator("canvas").bounding_box()
    for kind, operations in kinds.items():
        for operation, bar in zip(operations[::5], await page.evaluate(PAINTED, operations[::5]), strict=True):
            await page.mouse.move(frame["x"] + (bar["left"] + bar["right"]) / 2, frame["y"] + bar["y"])
            times = f"From{rounded(operation['start'])}To{rounded(operation['end'])}"
            await expect(page.locator(".tip")).to_contain_text(
                f"{operation['job']} {kind}Machine{operation['machine']}{times}"
            )


async def test_the_page_advances_with_the_shop_and_its_bars_are_those_of_the_api(page, site):
    done = await figure(page, "Jobs done").inner_text()
    await page.get_by_label("Speed").select_option("30")
    await button(page, "Resume").click()
    await expect(figure(page, "Jobs done")).not_to_have_text(done)
    await button(page, "Pause").click()
    await expect(page.locator("#connection")).to_have_text("Paused")
    assert (await site.state())["speed"] == 30
    await assert_bars_match(page, site)


async def test_a_machine_is_broken_by_clicking_it_and_the_plan_before_can_be_laid_underneath(page, site):
    await page.locator(".machine", has_text="Cut-1").click()
    await expect(page.locator(".state.current")).to_have_text("busy")
    await button(page, "Break down").click()
    assert await applied(page, site, "Cut-1 down") == {"type": "breakdown", "machine": "Cut-1"}
    await expect(page.locator(".state.current")).to_have_text("down")
    await expect(page.locator(".legend")).to_contain_text("Lost work")

    before, after = (await site.state())["replans"][-2:]
    await button(page, "Previous plan").click()
    await expect(page.locator("#comparison")).to_contain_text(
        f"{rounded(before['planned_makespan'])} → {rounded(after['planned_makespan'])}"
    )
    await expect(page.locator("#comparison")).to_contain_text(f"{after['moved']} operations moved")
    await expect(page.locator(".legend")).to_contain_text("Before, now moved")
    await button(page, "Previous plan").click()

    await button(page, "Repair").click()
    assert await applied(page, site, "Cut-1 repaired") == {"type": "repair", "machine": "Cut-1"}
    await page.keyboard.press("Escape")
    await assert_bars_match(page, site)


async def test_a_typed_order_is_previewed_and_delivered_as_promised(page, site):
    await button(page, "New order").click()
    for label, value in {"Job": "rush", "Cut": "8", "Paint": "9.5"}.items():
        await page.locator("#what-if input").and_(page.get_by_label(label, exact=True)).fill(value)
    await button(page, "Preview").click()
    promised = await page.locator("#effects tr", has_text="rush").locator("td").nth(1).inner_text()
    await expect(page.locator("#effects")).to_contain_text(re.compile(r"It would delay \d+ job"))
    await expect(page.locator("#comparison")).to_contain_text("Nothing is applied yet")
    assert "rush" not in {job["id"] for job in (await site.state())["jobs"]}
    assert await applied(page, site, "Order: rush") == {"type": "order", "jobs": [{"id": "rush", "times": [8, 9.5]}]}
    assert rounded(max(each["end"] for each in (await site.state())["forecast"] if each["job"] == "rush")) == promised


async def test_an_unclear_file_is_read_once_the_user_says_how(page, site):
    await button(page, "New order").click()
    table = {"name": "order.csv", "mimeType": "text/csv", "buffer": b"job;Cut;Paint\nC1;21,250;14\n"}
    await page.locator("[type=file]").set_input_files(table)
    await expect(page.locator(".upload .error")).to_contain_text("--decimal")
    await page.get_by_label("--decimal").select_option("comma")
    await expect(page.locator(".upload .note")).to_contain_text("1 job")
    assert (await applied(page, site, "Order: C1"))["jobs"] == [{"id": "C1", "times": [21.25, 14]}]


async def test_a_workbook_is_uploaded_as_an_order(page, site):
    workbook, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["Job", "Paint", "Cut", "Due"], ["X1", 12, 31, 90]):
        workbook.active.append(row)
    workbook.save(saved)
    await button(page, "New order").click()
    await page.locator("[type=file]").set_input_files(
        {"name": "o.xlsx", "mimeType": "application/zip", "buffer": saved.getvalue()}
    )
    assert (await applied(page, site, "Order: X1"))["jobs"] == [{"id": "X1", "times": [31, 12], "due": 90}]
    await expect(page.locator("#jobs tr", has_text="X1")).to_contain_text("late")


async def test_strategies_are_compared_and_then_discarded_or_applied(page, site):
    for decision in ("Discard", "Apply"):
        await page.locator("#strategy").click()
        await button(page, "Compare strategies").click()
        await expect(page.locator("#outcome")).not_to_be_empty()
        # The kernels may have to be compiled.
        await expect(page.locator("#outcome")).not_to_contain_text("Planning on a copy", timeout=200_000)
        await expect(page.locator("#event-error")).to_be_empty()
        await page.get_by_role("radio", name="Least work left first").check()
        assert (await site.state())["strategy"] == "spt"
        await button(page, decision).click()
        await expect(page.locator("#comparison")).to_be_hidden()
    await expect(page.locator("#strategy")).to_have_text("Strategy Least work left first")


async def test_a_job_shows_why_it_waits_and_markup_in_its_name_stays_text(page, site):
    await page.get_by_label("Find a job").fill("script")
    await button(page, MARKUP).click()
    await expect(page.locator("#inspector h2")).to_have_text(f"Job {MARKUP}")
    await expect(page.locator(".why")).to_have_text(site.shop.agent("job", MARKUP).why)
    await expect(page.locator(".state.current")).to_have_text("waiting")
    triggers = ", ".join(await page.locator(".arrow text").all_text_contents()).split(", ")
    assert sorted(triggers) == sorted(trigger for _, trigger in JOB)

    await button(page, "Correct").click()
    await page.get_by_label("Paint", exact=True).fill("40")
    assert await applied(page, site, f"{MARKUP} corrected") == {"type": "update", "job": MARKUP, "times": [60, 40]}
    for action, words in (("Expedite", "expedited"), ("Cancel job", "cancelled")):
        await button(page, action).click()
        await applied(page, site, f"{MARKUP} {words}")
    assert await page.locator("b").count() == 0


async def test_a_refusal_is_shown_and_the_draft_is_kept(page):
    await button(page, "New order").click()
    name = page.locator("#what-if input").first
    await name.fill("J1")
    await page.get_by_label("Cut", exact=True).fill("5")
    await page.locator("#apply").click()
    await expect(page.locator("#event-error")).to_contain_text("J1")
    await expect(name).to_have_value("J1")


async def test_the_chart_is_zoomed_panned_and_read_by_keyboard(page, site):
    async def view():
        return await page.evaluate("""async () => {
          const { gantt } = (await import("./static/app.js")).dashboard;
          gantt.paint();
          return [gantt.view.from, gantt.view.span];
        }""")

    await page.locator("canvas").press("0")
    _, whole = await view()
    await page.keyboard.press("+")
    start, span = await view()
    assert span == pytest.approx(whole / 1.5)
    await page.keyboard.press("Shift+ArrowRight")
    assert (await view())[0] > start
    for key in ("ArrowRight", "ArrowDown", "ArrowRight", "Enter"):
        await page.keyboard.press(key)
    await expect(page.locator(".tip")).to_contain_text("Cut-2")
    await expect(page.locator("#inspector h2")).to_have_text(f"Job {await page.locator('.tip strong').inner_text()}")


@pytest.mark.parametrize(("width", "agent"), [(768, "#jobs button"), (1100, ".machine")])
async def test_nothing_overflows_a_tablet_and_no_labels_of_a_state_chart_overlap(page, width, agent):
    await page.set_viewport_size({"width": width, "height": 1000})
    await page.locator(agent).first.click()
    await expect(page.locator(".state-chart")).to_be_visible()
    assert await page.evaluate("document.documentElement.scrollWidth") <= width
    assert (
        await page.evaluate("""() => {
      const labels = [...document.querySelectorAll(".arrow text, .state rect")];
      const boxes = labels.map((each) => each.getBoundingClientRect());
      const apart = (a, b) => a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top;
      const overlaps = (_, place) => boxes.some((b) => b !== boxes[place] && !apart(boxes[place], b));
      return labels.filter(overlaps).map((each) => each.textContent);
    }""")
        == []
    )


async def test_the_page_says_when_it_is_stale_and_catches_up_by_itself(browser, site):
    first = dashboard(site.shop, TOKEN)
    port = await first.__aenter__()
    async with opened(browser, f"http://127.0.0.1:{port}/?token={TOKEN}") as page:
        await first.__aexit__(None, None, None)
        await expect(page.locator("#connection")).to_have_text("Stale")
        await expect(page.locator("#alerts")).to_contain_text("This is the shop as it was at")
        await site.work_until((await site.state())["now"] + 20)
        async with dashboard(site.shop, TOKEN, port=port):
            await expect(page.locator("#connection")).to_have_text("Paused")
            await assert_bars_match(page, site)


async def test_on_the_real_clock_the_page_shows_dates_and_reports_operations_done(browser, tmp_path):
    start = datetime.now().replace(second=0, microsecond=0)
    scenario = {
        "start": start.isoformat(),
        "stages": [{"name": "Oven", "machines": ["Kiln"], "changeover": 10, "resumable": True}],
        "closed": [{"from": 100, "to": 130}],
        "jobs": [{"id": "A", "times": [60], "family": "a"}, {"id": "B", "times": [120], "family": "b", "due": 90}],
    }
    async with served(scenario, tmp_path, real=True) as site, opened(browser, site.url) as page:
        await expect(page.locator(".legend li")).to_have_text(
            ["Running", "Forecast", "Changeover", "Paused", "Closed", "Late job"]
        )
        await expect(page.locator("#jobs tr", has_text="late")).to_contain_text(
            f"{start + timedelta(minutes=90):%H:%M}"
        )
        await expect(page.locator("#pace")).to_be_hidden()
        await page.locator(".machine").click()
        await button(page, "Operation done: A").dblclick()
        await expect(page.locator("#toast")).to_contain_text("has finished A")
        await expect(figure(page, "Jobs done")).to_have_text("1 of 2")
        assert [each["job"] for each in (await site.state())["operations"]] == ["A"]


async def test_a_machines_panel_shows_each_requests_priority_and_whom_it_preferred(browser, tmp_path):
    scenario = {
        "stages": [{"name": "Cut", "machines": 1}],
        "jobs": [{"id": "A", "times": [9]}, {"id": "B", "times": [5]}],
    }
    async with served(scenario, tmp_path) as site, opened(browser, site.url) as page:
        await page.locator(".machine").click()
        priorities = {
            each.job: each.priority for each in site.shop.agent("machine", "Cut-1").recent if each.kind == "request"
        }
        assert priorities["B"] < priorities["A"]
        for words in (
            *(f"{job}requestsCut-1priority {p:g}" for job, p in priorities.items()),
            "Cut-1rejectsAprefers B",
        ):
            await expect(page.locator(".exchanges")).to_contain_text(words)
