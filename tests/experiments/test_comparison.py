from xml.etree import ElementTree

import pytest

from flowshop.formats.charts.comparison import Gap, comparison_svg, comparison_text

SVG = "{http://www.w3.org/2000/svg}"
GAPS = [Gap("search", -5, 1), Gap("his", 0, 0), Gap("neh", 1, 2), Gap("spt", 10, 3)]


def test_dots_stand_at_their_marks_and_are_coloured_only_when_clear_of_zero():
    image = ElementTree.fromstring(comparison_svg("Title", {"case": GAPS}))
    marks = {text.text: text.get("x") for text in image.iter(f"{SVG}text")}
    search, his, neh, spt = image.iter(f"{SVG}circle")
    assert [dot.get("cx") for dot in (search, his, spt)] == [marks["-5%"], marks["0"], marks["+10%"]]
    assert his.get("fill") == neh.get("fill")
    assert len({dot.get("fill") for dot in (search, his, spt)}) == 3


def test_any_name_leaves_the_image_well_formed():
    image = ElementTree.fromstring(comparison_svg("Title", {"case": [Gap("<lambda> & \x1b", 0, None)]}))
    assert "<lambda> & \\x1b" in [text.text for text in image.iter(f"{SVG}text")]


@pytest.mark.parametrize("width", [40, 80, 200])
def test_the_terminals_plot_fits_and_keeps_zero_in_one_column(width):
    search, his, _, spt, axis = lines = comparison_text(GAPS, width).plain.splitlines()
    assert max(map(len, lines)) <= width
    assert search.index("●") < search.index("│") == his.index("●") == spt.index("│") < spt.index("●")
    assert axis[his.index("●")] == "0"
