"""A random shop, written in any layout among unrelated columns, comes back as it was or as a question."""

import random

import pytest

from flowshop.formats.questions import Unsure
from tests.support.tables import read_files, stage_names, times_of

STAGES = ["Cut", "Weld", "Paint", "Kiln", "Sägen", "Alpha", "Quux", "包装"]
HEADERS = [
    ("Order", "Product", "Qty", "Operation", "Setup time", "Run time"),
    ("Auftrag", "Artikel", "Menge", "Arbeitsgang", "Rüstzeit", "Stückzeit"),
    ("job_id", "item_code", "order_qty", "work_center", "setup_min", "run_min_per_pc"),
    ("订单号", "产品", "数量", "工序", "准备时间", "单件工时"),
]
UNRELATED = {
    "Customer": lambda draw: draw.choice(["Smith", "Jones"]),
    "Unit price": lambda draw: draw.randint(1, 99),
    "Temperatur": lambda draw: draw.randint(100, 300),
    "cust_no": lambda draw: draw.randint(1, 50),
    "Zork": lambda draw: draw.randint(40001, 49999) | 1,
    "Length (mm)": lambda draw: draw.randint(1, 99),
    "Order date": lambda draw: f"2027-01-{draw.randint(10, 28)}",
    "Pallets": lambda draw: draw.randint(1, 9),
    "Remarks": lambda draw: draw.choice(["", "rush", "2 coats"]),
}


def table(draw, header, rows):
    header, rows = list(header), [list(row) for row in rows]
    for name in draw.sample(list(UNRELATED), draw.randint(0, 3)):
        at = draw.randint(1, len(header))
        header.insert(at, name)
        for row in rows:
            row.insert(at, UNRELATED[name](draw))
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows])


def written(draw, layout):
    """The files, the stages, and each job's times."""
    job, product, quantity, stage, setup, run = draw.choice(HEADERS)
    stages = draw.sample(STAGES, draw.randint(2, 4))
    routes = {f"P{n}": [(draw.randint(5, 40), draw.randint(1, 9)) for _ in stages] for n in range(draw.randint(1, 4))}
    orders = [(f"W{n}", draw.choice(list(routes)), draw.randint(1, 60)) for n in range(draw.randint(2, 7))]
    has_setups = layout.endswith("setups")
    expected = {name: [once * has_setups + each * count for once, each in routes[its]] for name, its, count in orders}
    timed = [setup, run] if has_setups else [run]

    def steps(its):
        return [[name, *[once] * has_setups, each] for name, (once, each) in zip(stages, routes[its], strict=True)]

    if layout == "jobs":
        rows = [[name, count, *(each for _, each in routes[its])] for name, its, count in orders]
        return {"a.csv": table(draw, [job, quantity, *stages], rows)}, stages, expected
    if layout.startswith("operations"):
        rows = [[name, its, count, *step] for name, its, count in orders for step in steps(its)]
        return {"a.csv": table(draw, [job, product, quantity, stage, *timed], rows)}, stages, expected
    if layout == "wide routings":
        routings = table(draw, [product, *stages], [[its, *(each for _, each in routes[its])] for its in routes])
    else:
        routings = table(draw, [product, stage, *timed], [[its, *step] for its in routes for step in steps(its)])
    return {"a.csv": table(draw, [job, product, quantity], orders), "b.csv": routings}, stages, expected


@pytest.mark.parametrize(
    "layout", ["jobs", "operations", "operations with setups", "wide routings", "routings", "routings with setups"]
)
def test_a_shop_never_comes_back_as_another(layout):
    read = 0
    for seed in range(100):
        files, stages, expected = written(random.Random(seed), layout)
        try:
            scenario, _ = read_files(files)
        except Unsure:
            continue
        read += 1
        assert (stage_names(scenario), times_of(scenario)) == (stages, expected), files
    assert read >= 60
