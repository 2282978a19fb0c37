"""Which column is what, in each layout, and what the flags add."""

from datetime import datetime

import pytest

from flowshop.formats.reading import read_order, read_sources
from flowshop.formats.tables.hints import Hints
from flowshop.shop.calendar import Calendar
from flowshop.shop.errors import InputError
from flowshop.shop.model import Changeover, Job, Shop, Stage
from flowshop.shop.ticks import UNIT
from tests.support import DATA, needs_data
from tests.support.tables import read, refusal, stage_names, times, without_info

TWO_JOBS = {"J1": [12, 7, 1], "J2": [5, 0, 2]}


@pytest.mark.parametrize(
    "header",
    [
        "Job,Due date,Release,Family,Weight,Quantity",
        "ORDER NO.,Customer due date,earliest_start,ProductFamily,Weight (1-5),Qty (pcs)",
        "工件,交货期,释放时间,产品族,权重,数量",
        "订单号,交期 Due,到达时间,系列,权重,件数",
        "Auftrag,Liefertermin,Freigabe,Familie,Gewicht,Menge",
        "Auftrags-Nr.,Faelligkeit,Frühester Start,Rüstgruppe,Gewichtung,Stückzahl",
        "Pedido,Fecha de entrega,Liberación,Familia,Peso,Cantidad",
        "Nº de orden,Fecha limite,Disponible desde,Grupo,Ponderación,Unidades",
    ],
)
def test_a_jobs_facts_are_known_by_their_usual_names_and_never_taken_for_stages(header):
    scenario, _ = read(f"{header},Cut\n7,100,10,3,2,5,4\n")
    assert without_info(scenario.jobs) == (Job("7", (20 * UNIT,), 10 * UNIT, 100 * UNIT, 2 * UNIT, "3"),)


@pytest.mark.parametrize("name", ["Delivery prep", "Mold release", "Finish", "Colour", "Setup", "Line H", "Weighing"])
def test_a_stage_may_have_a_name_that_resembles_a_fact(name):
    assert stage_names(read(f"Job,Cut,{name}\nA,1,2\n")[0]) == ["Cut", name]


@pytest.mark.parametrize("name", ["Weight (kg)", "Unit price", "Order date", "Priority", "Article no.", "Total time"])
def test_other_numbers_are_left_out_and_named(name):
    scenario, note = read(f"Job,Cut,{name}\nA,1,2\n")
    assert without_info(scenario.jobs) == (Job("A", (UNIT,)),)
    assert f"not used: '{name}'" in note


def test_flags_name_ignore_and_force_columns():
    columns = ("due=ship", "ignore=Width", "stage=Weight", "job=E")
    scenario, _ = read("Ship,Width,Weight,Cut,Tag\n9,8,7,6,5\n", columns=columns)
    assert scenario.jobs == (Job("5", (7 * UNIT, 6 * UNIT), due=9 * UNIT),)


def test_times_for_one_piece_are_rounded_only_after_multiplying():
    assert times("Job,Qty,Cut\nA,3000 pcs,0:00:20\nB,,2\n") == {"A": [1000], "B": [2]}


def test_families_are_the_same_in_any_letter_case():
    assert [job.family for job in read("Job,Colour,Cut\nA,Red,1\nB, RED ,1\nC,-,1\n")[0].jobs] == ["Red", "Red", None]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Zadanie,M1,M2\n1,5,6\n2,7,8\n", {"1": [5, 6], "2": [7, 8]}),
        ("Zlecenie,Cut,Paint\n40017,5,6\n40003,7,8\n", {"40017": [5, 6], "40003": [7, 8]}),
        ("Product,Cut\nDoor,5\nFrame,7\n", {"Door": [5], "Frame": [7]}),
        ("Job,Cut\n007,5\n1:30,7\n1.10,2\n1.1,3\n", {"007": [5], "1:30": [7], "1.10": [2], "1.1": [3]}),
        ("Job,Cut\n1.0,5\n2.0,7\n", {"1": [5], "2": [7]}),
        ("Order,Item,Cut\n9,a,5\n9,b,7\n", {"a": [5], "b": [7]}),
        ("Cut,Paint\n1,6\n2,8\n", {"1": [1, 6], "2": [2, 8]}),
        ("Part,Alpha,Beta\nDrill,5,6\nSaw,7,8\n", {"Drill": [5, 6], "Saw": [7, 8]}),
        ("Job,1,2\nA,5,6\nB,7,8\n", {"A": [5, 6], "B": [7, 8]}),
    ],
)
def test_ids_are_told_from_times(text, expected):
    assert times(text) == expected


def test_the_count_of_stages_tells_an_unnamed_id_from_a_stage():
    text = "Ref X,Alpha,Beta\n17,5,6\n9,7,8\n"
    assert list(times(text, machines="1,1")) == ["17", "9"]
    assert times(text, machines="1,1,1")["1"] == [17, 5, 6]


def test_a_stage_that_every_job_skips_still_counts_for_the_flag():
    assert times("Job,Cut,Paint\nA,1,\n", machines="2,3") == {"A": [1, 0]}


@pytest.mark.parametrize(
    "text",
    [
        ",J1,J2\nCut,12,5\nPaint,7,\nPack,1,2\n",
        "Job,J1,J2\nCut,12,5\nPaint,7,-\nPack,1,2\nTotal,20,7\n",
        "Week 12\n\nStage,J1,J2,Sum,Notes\nCut,12,5,17,\nPaint,7,0,7,slow\nPack,1,2,3,\n",
        "Job,Stage,Time\nJ1,Cut,12\nJ1,Paint,7\nJ1,Pack,1\nJ2,Cut,5\nJ2,Pack,2\n",
        ",J1,J2\nCut,12,5\nPaint,7,\nPack,1,2\nCustomer,Smith,Jones\n",
        "Job,Machine,Time\nJ1,Cut,12\nJ1,Paint,7\nJ1,Pack,1\nJ2,Cut,5\nJ2,Pack,2\n",
        "Job,Stage,Time\nJ1,Cut,12\n,Paint,7\n,Pack,1\nJ2,cut,5\n,PACK,2\nTotal,,27\n",
        "工件,工序,加工时间\nJ1,Cut,12\nJ2,Cut,5\nJ1,Paint,7\nJ2,Pack,2\nJ1,Pack,1\n",
        "Auftrag;Vorgang;Arbeitsgang;Dauer\nJ1;30;Pack;1\nJ1;10;Cut;12\nJ1;20;Paint;7\nJ2;20;Pack;2\nJ2;10;Cut;5\n",
        "Pedido,Etapa,Tiempo (min)\nJ1,Cut,12\nJ1,Paint,7\nJ1,Pack,1\nJ2,Cut,5\nJ2,Paint,-\nJ2,Pack,2\n",
    ],
)
def test_each_layout_gives_the_same_shop(text):
    assert read(text)[0].shop == read("Job,Cut,Paint,Pack\nJ1,12,7,1\nJ2,5,0,2\n")[0].shop
    assert times(text) == TWO_JOBS


def test_jobs_in_columns_have_their_facts_in_rows_and_may_be_numbers():
    scenario, _ = read("Order,1007,1003\nAlpha,12,5\nDue,40,50\n")
    assert scenario.jobs == (Job("1007", (12 * UNIT,), due=40 * UNIT), Job("1003", (5 * UNIT,), due=50 * UNIT))


def test_a_bad_cell_among_jobs_in_columns_is_named_as_the_sheet_shows_it():
    assert 'row 3 ("Paint"), column C: "x"' in refusal("Stage,J1,J2\nCut,1,2\nPaint,3,x\n")


def test_a_matrix_that_could_run_either_way_needs_the_flag():
    text = ",a,b\nx,1,2\ny,3,4\n"
    assert "--layout columns" in refusal(text)
    assert times(text, layout="jobs") == {"x": [1, 2], "y": [3, 4]}
    assert times(text, layout="columns") == {"a": [1, 3], "b": [2, 4]}


def test_a_stage_that_the_first_job_skips_keeps_its_place():
    text = "Job,Stage,Time\nA,Cut,1\nA,Pack,1\nB,Cut,1\nB,Paint,1\nB,Pack,1\n"
    assert stage_names(read(text)[0]) == ["Cut", "Paint", "Pack"]


def test_numbered_stages_go_by_number():
    assert times("Job,Stage,Time\nA,10,3\nA,2,4\n") == {"A": [4, 3]}


def test_operations_that_name_machines_give_the_machines_and_their_times():
    text = "Job,Stage,Machine,Time\nA,Cut,Saw,4\nA,Cut,Laser,2\nB,Cut,Saw,5\nC,Cut,,6\n"
    scenario, _ = read(text, machines=None)
    assert scenario.shop.stages == (Stage("Cut", ("Saw", "Laser")),)
    expected = [({"Saw": 4 * UNIT, "Laser": 2 * UNIT},), ({"Saw": 5 * UNIT},), (6 * UNIT,)]
    assert [job.times for job in scenario.jobs] == expected
    assert "too few" in refusal(text, machines="1")


def test_machines_that_each_stage_numbers_afresh_are_kept_apart():
    scenario, _ = read("Job,Stage,Machine,Time\nA,Cut,1,4\nA,Cut,2,2\nA,Pack,1,5\n", machines=None)
    assert list(scenario.shop.stage_of) == ["Cut-1", "Cut-2", "Pack-1"]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A,Cut,1,\nA,Pack,1,\nB,Pack,1,\nB,Cut,1,", 'job "B" has Pack before Cut'),
        ("A,Cut,1,\nA,Cut,2,", 'row 3, column "Stage": job "A" has "Cut" in row 2 too'),
        ("A,Cut,1,5\nA,Pack,2,6", 'row 3, column "Due": "6" differs'),
    ],
)
def test_operations_that_contradict_each_other_are_refused(rows, cause):
    assert cause in refusal("Job,Stage,Time,Due\n" + rows)


@pytest.mark.parametrize(
    ("text", "machines"),
    [
        ("Job,Cut,Paint\nA,1,2\n", "2,3"),
        ("Job,Cut,Paint\nA,1,2\n", "paint=3, Cut=2"),
        ("Job,Cut (2 machines),Paint (x3)\nA,1,2\n", None),
        ("Job,Cut,Paint\nMachines,2,3\nA,1,2\n", None),
        ("Stage,Machines,J1\nCut,2,1\nPaint,3,2\n", None),
    ],
)
def test_machine_counts_come_from_the_flag_or_the_file(text, machines):
    scenario, _ = read(text, machines=machines)
    assert list(scenario.shop.stage_of) == ["Cut-1", "Cut-2", "Paint-1", "Paint-2", "Paint-3"]
    assert len(scenario.jobs) == 1


@pytest.mark.parametrize(("flag", "expected"), [("20", [20, 20]), ("20,0", [20, 0]), ("Paint=1:30", [0, 90])])
def test_the_changeover_flag_is_for_every_stage_or_by_stage(flag, expected):
    scenario, _ = read("Job,Family,Cut,Paint\nA,red,1,2\n", changeover=flag)
    assert [stage.changeover for stage in scenario.shop.stages] == [Changeover(time * UNIT) for time in expected]


@pytest.mark.parametrize(
    ("hints", "cause"),
    [
        ({"machines": None}, "--machines 3,2"),
        ({"machines": "1,2,3"}, "2 stages: Cut, Paint"),
        ({"machines": "0"}, "--machines"),
        ({"machines": "two"}, "--machines"),
        ({"machines": "999999999999"}, "limit is 200"),
        ({"machines": "Pant=2"}, 'Did you mean "Paint"?'),
        ({"changeover": "soon"}, "--changeover"),
        ({"changeover": "20"}, "--column family="),
        ({"columns": ("due",)}, "a role and a header"),
        ({"columns": ("dew=Cut",)}, "--column"),
        ({"columns": ("due=Pant",)}, 'Did you mean "Paint"?'),
        ({"layout": "diagonal"}, "--layout"),
        ({"layout": "operations"}, "--column stage="),
        ({"decimal": "x"}, "--decimal"),
        ({"dates": "x"}, "--dates"),
        ({"unit": "fortnight"}, "--unit"),
        ({"start": "soon"}, "--start"),
        ({"start": "3/4/2027"}, "--dates"),
        ({"sheet": "2"}, "not a workbook"),
    ],
)
def test_a_missing_or_wrong_flag_is_named(hints, cause):
    assert cause in refusal("Job,Cut,Paint\nA,1,2\n", **hints)


def test_the_unit_in_the_headers_becomes_the_shops_unless_the_flag_names_another():
    text = "Job,Cut (h),Paint (h)\nA,1.5,0:30\n"
    assert read(text)[0].shop.calendar.unit == "hour"
    assert times(text) == {"A": [1.5, 0.5]}
    assert times(text, unit="minute") == {"A": [90, 30]}


SHOP = Shop((Stage("Cut", ("Saw",)), Stage("Paint", ("Booth A", "Booth B"))), calendar=Calendar(datetime(2027, 1, 4)))


@pytest.mark.parametrize(
    ("text", "expected", "said"),
    [
        ("Job,paint,CUT\nR,2,1\n", (UNIT, 2 * UNIT), "stages Cut, Paint"),
        ("Job,First,Second\nR,1,2\n", (UNIT, 2 * UNIT), "by position"),
        ("Job,Paint\nR,2\n", (0, 2 * UNIT), "no column for Cut"),
        ("Job,Cut,Paint,Plies\nR,1,2,9\n", (UNIT, 2 * UNIT), "'Plies' is no stage"),
        ("Job,Cut,Booth B\nR,1,2\n", (UNIT, {"Booth B": 2 * UNIT}), "1 job"),
        ("Job,Paint,Booth B\nR,1,2\n", (0, {"Booth A": UNIT, "Booth B": 2 * UNIT}), "1 job"),
        (",R\nPaint,2\nCut,1\n", (UNIT, 2 * UNIT), "jobs in columns"),
        ("Job,Stage,Time\nR,paint,2\n", (0, 2 * UNIT), "each operation"),
        ("Job,Stage,Time\nR,1,1\nR,2,2\n", (UNIT, 2 * UNIT), "by position"),
        ("Job,Machine,Time\nR,booth a,2\n", (0, {"Booth A": 2 * UNIT}), "each operation"),
    ],
)
def test_an_order_is_matched_to_the_shops_stages(text, expected, said):
    jobs, note = read_order(text.encode(), "order.csv", SHOP, Hints())
    assert jobs == (Job("R", expected),)
    assert said in note


def test_an_orders_dates_count_from_the_shops_start_and_its_numbers_may_have_another_unit():
    jobs, _ = read_order(b"Job,Cut,Due\nR,2,2027-01-04 01:00\n", "order.csv", SHOP, Hints(unit="hour"))
    assert jobs == (Job("R", (120 * UNIT, 0), due=60 * UNIT),)


@pytest.mark.parametrize("text", ["Job,Pant\nR,1\n", "Job,Pant,Cut\nR,1,2\n", "Job,Stage,Time\nR,Pant,1\n"])
def test_an_order_for_a_stage_that_the_shop_lacks_is_refused(text):
    with pytest.raises(InputError, match='Did you mean "Paint"'):
        read_order(text.encode(), "order.csv", SHOP, Hints())


def planners_file(name, **hints):
    return read_sources([(name, (DATA / "planners" / name).read_bytes())], Hints(**hints))


@needs_data
@pytest.mark.parametrize(
    ("sheet", "jobs", "total"), [(1, 164, 54685), (2, 170, 62345), (3, 175, 61274), (4, 143, 56250)]
)
def test_the_circuit_board_line_reads_as_published(sheet, jobs, total):
    scenario, note = planners_file("circuit-boards.xlsx", machines="4,5", changeover="20,0", sheet=str(sheet))
    assert sum(job.times[0] for job in scenario.jobs) == total * UNIT
    assert note.startswith(f"{jobs} jobs; stages t_smd, t_aoi; due dates from 'due date'; families from 'family'")
    assert f"sheet {sheet} of 4" in note


@needs_data
def test_jobs_in_columns_read_as_published_and_their_changeovers_apply_only_when_asked():
    scenario, note = planners_file("jobs-in-columns.xlsx", machines="2")
    assert (len(scenario.jobs), len(scenario.shop.stages)) == (8, 10)
    assert scenario.jobs[0].times[:3] == (195 * UNIT, 110 * UNIT, 389 * UNIT)
    assert scenario.shop.stages[0].changeover == Changeover()
    assert '--changeover "换模时间"' in note
    scenario, _ = planners_file("jobs-in-columns.xlsx", machines="2", changeover="换模时间")
    first, second = (job.family for job in scenario.jobs[:2])
    changeover = scenario.shop.stages[9].changeover
    assert (changeover.between(first, second), changeover.between(second, first)) == (200 * UNIT, 220 * UNIT)


@needs_data
def test_the_wide_table_reads_as_published():
    scenario, _ = planners_file("wide.csv", machines="1")
    assert (len(scenario.jobs), len(scenario.shop.stages)) == (200, 20)
    assert (scenario.jobs[0].id, scenario.jobs[0].times[:3]) == ("1", (39 * UNIT, 69 * UNIT, 77 * UNIT))


@pytest.mark.parametrize("name", ["总装", "Gesamtmontage"])
def test_final_assembly_is_no_total(name):
    assert times(f"Job,Cut,{name}\nA,1,2\n") == {"A": [1, 2]}


@pytest.mark.parametrize(
    "header",
    ["Deadlines,Releases,Families,Weights,Quantities", "Lieferfrist,发布时间,Produkttyp,w_j,Número de piezas"],
)
def test_facts_have_rarer_names_too(header):
    scenario, _ = read(f"Job,{header},Cut\n7,100,10,3,2,5,4\n")
    assert without_info(scenario.jobs) == (Job("7", (20 * UNIT,), 10 * UNIT, 100 * UNIT, 2 * UNIT, "3"),)


def test_order_numbers_along_the_top_are_not_taken_for_stages_in_silence():
    text = "Order,A-100,A-200,A-300\nHarden,2,5,3\nPlate,3,2,6\n"
    assert "--layout columns" in refusal(text)
    assert times(text, machines="1,1") == {"A-100": [2, 3], "A-200": [5, 2], "A-300": [3, 6]}


def test_an_operation_may_list_several_machines_or_any():
    scenario, _ = read('Job,Stage,Machine,Time\nA,Cut,"Saw, Laser",4\nB,Cut,saw,5\nC,Cut,any,6\n', machines=None)
    expected = [({"Saw": 4 * UNIT, "Laser": 4 * UNIT},), ({"Saw": 5 * UNIT},), (6 * UNIT,)]
    assert [job.times for job in scenario.jobs] == expected


def test_operations_may_count_their_stages_machines():
    scenario, _ = read("Job,Stage,Machines,Time\nA,Cut,2,5\nA,Paint,1,3\nB,Cut,2,4\n", machines=None)
    assert list(scenario.shop.stage_of) == ["Cut-1", "Cut-2", "Paint-1"]


def test_operation_numbers_that_start_afresh_for_each_job_are_no_stages():
    text = "Auftrag;Vorgang;Arbeitsplatz;Dauer\nA;0010;Säge;5\nA;0020;Lack;3\nB;0010;Lack;4\n"
    assert times(text) == {"A": [5, 3], "B": [0, 4]}


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("All times in hours\nJob,Cut,Paint\nA,2,0:30\n", [120, 30]),
        ("Job,Processing time (h),\n,Cut,Paint\nA,2,0.5\n", [120, 30]),
        ("单位：小时\n,J1\nCut,2\nPaint,0.5\n", [120, 30]),
        ("Job,Stage,Time,Unit\nA,Cut,2,h\nA,Paint,30,min\n", [120, 30]),
        ("Processing times\nJob,Cut,Paint\nA,2,0:30\n", [2, 30]),
        ("Lead time in days\nJob,Cut,Paint\nA,2,0:30\n", [2, 30]),
        ('Job;Cut;Paint\nA;1h30;="20"\n', [90, 20]),
        ("Job;Cut;Paint\nA;1 hr, 30 min;1 hour and 5 minutes\n", [90, 65]),
    ],
)
def test_a_unit_may_stand_in_a_title_a_column_or_the_cell(text, minutes):
    (job,), _ = read_order(text.encode(), "order.csv", SHOP, Hints())
    assert job.times == tuple(each * UNIT for each in minutes)


def test_a_titles_unit_becomes_the_shops_unless_the_flag_names_another():
    text = "Times in hours\nJob,Cut\nA,2\n"
    assert (read(text)[0].shop.calendar.unit, times(text)) == ("hour", {"A": [2]})
    assert times(text, unit="minute") == {"A": [2]}


@pytest.mark.parametrize(
    ("text", "dues"),
    [
        ("Job,Cut,Due date,Due time\nA,1,2027-01-04,14:00\nB,1,2027-01-04,\n", [840, 1440]),
        ("Job,Cut,Due\nA,1,4.1.2027 14.00\nB,1,2027-01-04 8h30\n", [840, 510]),
        ("Job,Cut,Due\nA,1,46391.5\nB,1,46391\n", [720, 1440]),
    ],
)
def test_a_due_date_lasts_to_the_end_of_its_day_only_without_a_time(text, dues):
    assert [job.due / UNIT for job in read(text, start="2027-01-04")[0].jobs] == dues


def test_a_date_that_begins_with_a_short_year_is_not_read_as_decades_ago():
    assert "four digits" in refusal("Job,Cut,Due\nA,1,27-03-04\n", start="2027-01-04")


def test_each_line_of_a_cell_is_a_machine_but_a_wrapped_name_is_one_name():
    scenario, _ = read('Job,Stage,Machine,Time\n"Blue\ndoor","Rough\ncut","Saw 1\r\nLaser",5\n', machines=None)
    assert scenario.shop.stage_of.keys() == {"Saw 1", "Laser"}
    names = [scenario.jobs[0].id, scenario.shop.stages[0].name]
    assert names == ["Blue door", "Rough cut"]
    assert {type(name) for name in (*names, *scenario.shop.stage_of)} == {str}
