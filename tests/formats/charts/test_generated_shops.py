"""Charts of generated shops, with every constraint and event."""

import io
from datetime import datetime
from xml.etree import ElementTree

from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len
from rich.console import Console

from flowshop.formats.charts.open_time import closed_spans, open_time
from flowshop.formats.charts.report import report_html
from flowshop.formats.charts.svg import gantt_svg
from flowshop.formats.charts.terminal import render
from flowshop.shop.calendar import Calendar
from flowshop.shop.hours import OpenHours
from flowshop.shop.ticks import UNIT
from flowshop.simulation.play import play
from tests.support.shops import scenarios


@settings(max_examples=30)
@given(scenarios(constraints=True, all_events=True, blocking=True), st.integers(30, 140))
def test_every_chart_can_be_drawn_of_any_result(scenario, width):
    result = play(scenario, "spt")
    output = io.StringIO()
    Console(file=output, width=200).print(render(result, width).renderables[0])
    if result.operations:
        rows = [line for line in output.getvalue().splitlines() if line.startswith(tuple(result.shop.stage_of))]
        assert [cell_len(row) for row in rows] == [width] * len(result.shop.stage_of)
    titles = [title.text for title in ElementTree.fromstring(gantt_svg(result)).iterfind(".//{*}title")]
    assert sum(" on " in title for title in titles) == len({(each.machine, each.start) for each in result.operations})
    assert report_html(result).count('class="card work-list"') == len(result.shop.stage_of)


@settings(max_examples=30)
@given(scenarios(constraints=True), st.integers(0, 400), st.integers(0, 400))
def test_open_time_and_the_closed_spans_agree_with_the_shops_hours(scenario, start, length):
    start, end = start * UNIT, (start + length) * UNIT
    for hours in scenario.shop.hours.values():
        closed = hours.closed_between(start, end)
        assert closed_spans(hours, start, end) == closed
        assert open_time(hours, start, end) == end - start - sum(opens - closes for closes, opens in closed)


def test_ten_thousand_weeks_are_counted_as_well_as_one():
    hours = OpenHours(Calendar(datetime(2027, 1, 4), shifts=((360, 840),)), ())
    assert open_time(hours, 0, 10_000 * 7 * 1440 * UNIT) == 10_000 * 480 * UNIT
