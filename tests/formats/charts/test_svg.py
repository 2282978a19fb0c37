from xml.etree import ElementTree

import pytest
from msgspec.structs import replace

from flowshop.formats.charts.svg import gantt_svg
from tests.support.browser import MARKUP

SVG = "{http://www.w3.org/2000/svg}"


def boxes(result):
    """Each titled rectangle's left and right side, by its title."""
    found = {}
    for box in ElementTree.fromstring(gantt_svg(result)).iterfind(f"{SVG}rect[{SVG}title]"):
        found[box.findtext(f"{SVG}title")] = float(box.get("x")), float(box.get("x")) + float(box.get("width"))
    return found


def test_every_span_of_time_is_drawn_to_scale(worked_out):
    found = boxes(worked_out())
    left, right = found["A on Saw: 0 to 6"][0], found["R on Booth: 30 to 40"][1]
    for title, sides in found.items():
        times = map(int, title.partition(": ")[2].split(" to "))
        assert sides == pytest.approx([left + (right - left) * at / 40 for at in times], abs=0.05)
    others = {
        "B, lost: 6 to 8",
        "Saw down: 8 to 10",
        "Changeover for B: 16 to 18",
        "B paused: 22 to 26",
        "Closed: 22 to 26",
    }
    assert {title for title in found if " on " not in title} == others
    assert len(found) == 6 + len(others)


@pytest.mark.parametrize(("name", "visible"), [(MARKUP, MARKUP), ('"&]]>', '"&]]>'), ("a\x00\ufffe", r"a\x00\ufffe")])
def test_names_stay_text(worked_out, name, visible):
    root = ElementTree.fromstring(gantt_svg(worked_out(name)))
    assert visible in [text.text for text in root.iter(f"{SVG}text")]
    assert not {f"{SVG}b", f"{SVG}script"} & {element.tag for element in root.iter()}


def test_a_shop_that_is_still_at_work_shows_what_is_planned(worked_out):
    result = worked_out()
    so_far = replace(
        result, operations=result.operations[:-1], jobs=(*result.jobs[:2], replace(result.jobs[2], finish=None))
    )
    assert "R on Booth: 30 to 40" in boxes(so_far)
    assert ">Planned<" in gantt_svg(so_far)
    assert ">Planned<" not in gantt_svg(result)
