"""The example plants are planned, written as workbooks, read back and checked."""

import pytest

from flowshop.formats.reading import read_scenario
from flowshop.formats.tables.hints import Hints
from flowshop.formats.tables.workbooks.result_reading import read_workbook_schedule
from flowshop.formats.tables.workbooks.result_writing import write_workbook
from flowshop.shop.checker.verify import check
from flowshop.simulation.play import play
from tests.support import DATA, ROOT, needs_data

EXAMPLES, PLANNERS = ROOT / "examples", DATA / "planners"


@pytest.mark.parametrize(
    ("path", "hints"),
    [
        (EXAMPLES / "sheet-metal.xlsx", Hints()),
        (EXAMPLES / "dairy.json", Hints()),
        (EXAMPLES / "print-orders.csv", Hints(machines="2,1,2,2", changeover="Print=30", start="2027-03-08 06:00")),
        pytest.param(PLANNERS / "circuit-boards.xlsx", Hints(machines="4,5", changeover="20,0"), marks=needs_data),
        pytest.param(PLANNERS / "jobs-in-columns.xlsx", Hints(machines="2", changeover="换模时间"), marks=needs_data),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_a_plants_workbook_passes_the_check(path, hints):
    scenario = read_scenario(path, hints).scenario
    result = play(scenario, "edd")
    assert any(operation.changeover for operation in result.operations)
    assert check(scenario, read_workbook_schedule(write_workbook(result), "plan.xlsx", scenario.shop)) == []
