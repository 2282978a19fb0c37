"""Orders joined to routings, due dates, machines and changeovers, across sheets and files; and saved mappings."""

import io
import json
import sys

import pytest

from flowshop import api
from flowshop.formats.reading import read_order
from flowshop.formats.tables.files.book import Source
from flowshop.formats.tables.hints import Hints
from flowshop.formats.tables.mapping import mapping_from_json, mapping_to_json
from flowshop.formats.tables.preview import preview
from flowshop.shop.errors import InputError
from flowshop.shop.ticks import UNIT
from tests.support.commands import in_process
from tests.support.tables import read, read_files, stage_names, times_of, workbook

ORDERS = "Order,Product,Qty\nO1,Hinge,10\nO2,Latch,5\n"
ROUTINGS = "Product,Operation,Time\nHinge,Cut,2\nHinge,Bend,3\nLatch,Cut,4\nLatch,Bend,1\n"
JOINED = {"O1": [20, 30], "O2": [20, 5]}


def rows(text):
    return [line.split(",") for line in text.splitlines()]


@pytest.mark.parametrize(
    ("orders", "routings"),
    [
        (ORDERS, ROUTINGS),
        (ORDERS, "Product,Cut,Bend\nHinge,2,3\nLatch,4,1\nBolt,9,9\n"),
        (ORDERS.replace("Order,Product,Qty", "Auftrag,Artikel,Menge"), ROUTINGS.replace("Product", "Artikelnummer")),
        (ORDERS.replace("Product", "Item"), ROUTINGS.replace("Product", "Part no")),
        (ORDERS.replace("Product", "Tuote"), ROUTINGS.replace("Product", "Tuote")),
        ("Order,Item,Qty,Price\nO1,007,10,3\nO2,12,5,4\n", "Item,Cut,Bend\n7,2,3\n12,4,1\n"),
        (ORDERS, ROUTINGS + "Odd,Bend,1\nOdd,Cut,1\n"),
        (ORDERS, "Order,Step,Work center,Run time\nO1,20,Bend,3\nO1,10,Cut,2\nO2,10,Cut,4\nO2,20,Bend,1\n"),
    ],
)
def test_orders_find_their_routings_in_any_file_or_sheet(orders, routings):
    assert times_of(read_files({"a.csv": orders, "b.csv": routings})[0]) == JOINED
    assert times_of(read_files({"b.csv": routings, "a.csv": orders})[0]) == JOINED
    assert times_of(read(workbook({"One": rows(routings), "Two": rows(orders)}))[0]) == JOINED


def test_missing_and_doubled_routings_are_refused_by_name_all_at_once():
    orders = ORDERS + "O3,Bolt,1\nO4,Nut,1\nO5,Bolt,2\n"
    with pytest.raises(InputError) as caught:
        read_files({"a.csv": orders, "b.csv": ROUTINGS + "Hinge,Cut,2\nHinge,Bend,3\nLatch,Cut,5\n"})
    for words in ('no routing for "Bolt", "Nut"', 'product "Hinge" has "Cut"', 'product "Latch" has "Cut"'):
        assert words in str(caught.value)


def test_an_order_of_two_products_is_two_jobs():
    scenario, _ = read_files({"a.csv": ORDERS.replace("O2", "O1"), "b.csv": ROUTINGS})
    assert list(times_of(scenario)) == ["O1/Hinge", "O1/Latch"]


MORE = {
    "dates.csv": "Order,Due\nO2,40\n",
    "products.csv": "Product,Family,Qty\nHinge,brass,999\nLatch,steel,999\n",
    "centres.csv": "Work center,Machines\nBend,1\nCut,2\n",
    "changes.csv": "From,To,Time\nbrass,steel,15\n",
}


@pytest.mark.parametrize("as_sheets", [False, True])
def test_due_dates_families_machines_and_changeovers_may_each_have_a_table(as_sheets):
    files = {"orders.csv": ORDERS, "routings.csv": ROUTINGS, **MORE}
    if as_sheets:
        files = {"all.xlsx": workbook({name[:-4]: rows(text) for name, text in files.items()})}
    scenario, _ = read_files(files, machines=None)
    assert times_of(scenario) == JOINED
    assert [(job.due, job.family) for job in scenario.jobs] == [(None, "brass"), (40 * UNIT, "steel")]
    assert list(scenario.shop.stage_of) == ["Cut-1", "Cut-2", "Bend-1"]
    assert scenario.shop.stages[0].changeover.between("brass", "steel") == 15 * UNIT


def test_a_table_of_machines_adds_to_those_that_the_operations_name():
    operations = "Job,Stage,Machine,Time\nA,Press,Old,60\nB,Press,New,60\n"
    scenario, _ = read_files({"a.csv": operations, "b.csv": "Machine,Efficiency\nOld,50\nNew,100\n"}, machines=None)
    assert times_of(scenario) == {"A": [{"Old": 120}], "B": [{"New": 60}]}


def test_a_file_that_fits_nothing_is_not_left_out_in_silence():
    with pytest.raises(InputError, match=r"--table ignore=b\.csv"):
        read_files({"a.csv": "Job,Cut\nA,1\n", "b.csv": "Job,Cut\nB,1\n"})


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Monday's export has been read with a flag, and its mapping saved."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "monday.csv").write_text("Order,Product,Blorf\nO1,Hinge,10\n")
    (tmp_path / "routings.csv").write_text(ROUTINGS)
    flags = "--machines", "2,1", "--column", "quantity=Blorf", "--save-mapping", "m.json"
    in_process("plan", "monday.csv", "routings.csv", "--strategy", "fifo", *flags)
    return tmp_path


def test_a_saved_mapping_reads_the_next_export_whatever_its_name_and_order_of_columns(folder):
    (folder / "tuesday.csv").write_text("Blorf,Notes,Product,Order\n5,rush,Latch,O2\n")
    document = api.load("tuesday.csv", mapping="m.json").to_dict()
    assert [stage["machines"] for stage in document["stages"]] == [2, 1]
    assert document["jobs"][0]["times"] == [20, 5]
    shop = read("Job,Cut,Bend\nA,1,1\n")[0].shop
    hints = Hints(mapping=folder / "m.json")
    (job,), _ = read_order((folder / "tuesday.csv").read_bytes(), "tuesday.csv", shop, hints)
    assert job.times == (20 * UNIT, 5 * UNIT)


def test_an_edited_mapping_is_followed(folder):
    mapping = json.loads((folder / "m.json").read_text())
    mapping["tables"][1]["columns"][2]["per"] = "order"
    (folder / "m.json").write_text(json.dumps(mapping))
    assert api.load(["monday.csv", "routings.csv"], mapping="m.json").to_dict()["jobs"][0]["times"] == [2, 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("Order,Product\nO1,Hinge\n", 'lacks "Blorf"'), ("Order,Product,Blorf,Due\nO1,Hinge,1,9\n", "does not know it")],
)
def test_an_export_that_has_changed_is_not_forced_into_the_mapping(folder, text, cause):
    (folder / "tuesday.csv").write_text(text)
    assert cause in in_process("plan", "tuesday.csv", "--mapping", "m.json", status=2).stderr


def test_a_question_is_asked_at_a_terminal(tmp_path, monkeypatch):
    from flowshop.cli.reading import read as read_asking

    class Terminal(io.StringIO):
        def isatty(self):
            return True

    (tmp_path / "a.csv").write_text("Job,Stage,Qty,Planned time\nA,Cut,10,30\n")
    monkeypatch.setattr(sys, "stdin", Terminal("7\n2\n--machines 3\n"))
    monkeypatch.setattr(sys, "stderr", Terminal())
    scenario = read_asking(tmp_path / "a.csv", Hints())
    assert (times_of(scenario), len(scenario.shop.stage_of)) == ({"A": [300]}, 3)
    assert "--times-for piece --machines 3" in sys.stderr.getvalue()


def test_a_page_can_show_correct_answer_and_save_a_mapping():
    sources = [Source("a.xlsx", workbook({"Orders": rows(ORDERS.replace("Qty", "Blorf")), "Routes": rows(ROUTINGS)}))]
    first = preview(sources)
    assert [(table.name, table.holds) for table in first.tables] == [("Orders", "jobs"), ("Routes", "routings")]
    assert (first.tables[0].rows[0], first.scenario) == (["O1", "Hinge", "10"], None)
    hints = Hints().with_flags([("column", f"quantity={first.tables[0].columns[2].ref}")])
    done = preview(sources, hints.with_flags(preview(sources, hints).questions[0].answers[0].flags))
    assert (times_of(done.scenario), stage_names(done.scenario)) == (JOINED, ["Cut", "Bend"])
    assert preview(sources, saved=mapping_from_json(mapping_to_json(done.mapping), "m")).scenario == done.scenario
