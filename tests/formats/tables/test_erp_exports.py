"""Times, machines and other columns as ERP systems give them. Each is read rightly, or asked about."""

import pytest

from flowshop.shop.ticks import UNIT
from tests.support.tables import answered, read, refusal, stage_names, times, times_of, workbook


@pytest.mark.parametrize(
    ("header", "cells", "expected", "unit"),
    [
        ("Order,Operation,Qty,Setup,Run", "200,45,0.5", 145, "minute"),
        ("Auftrag,Arbeitsgang,Menge,Rüstzeit,Stückzeit", "200,45,0.5", 145, "minute"),
        ("Orden,Operación,Cantidad,Tiempo de preparación,Tiempo unitario", "200,45,0.5", 145, "minute"),
        ("OF,Opération,Quantité,Temps de réglage,Temps par pièce", "200,45,0.5", 145, "minute"),
        ("订单,工序,数量,准备时间,单件工时", "200,45,0.5", 145, "minute"),
        ("job_no,work_center,order_qty,setup_hrs,run_hrs_per_pc", "10,2,0.5", 7, "hour"),
        ("Order,Operation,Qty,Setup (min),Cycle time (s)", "120,5,30", 65, "minute"),
        ("Order,Operation,Qty,Setup time,Run time,Teardown time", "10,5,2,3", 28, "minute"),
        ("Order,Operation,Qty,Fixed time,Time per piece", "10,5,2", 25, "minute"),
        ("Order,Operation,Qty,Run time,Total time", "10,2,20", 20, "minute"),
        ("Order,Operation,Qty,Total time", "10,20", 20, "minute"),
        ("Order,Operation,Qty,Expected Duration", "10,20", 20, "minute"),
        ("Auftrag,Arbeitsgang,Menge,Geplante Dauer", "10,20", 20, "minute"),
        ("Order,Operation,Qty,Duration", "10,20", 200, "minute"),
        ("Order,Operation,Qty,Time,Time basis", "10,20,per order", 20, "minute"),
        ("Order,Operation,Qty,Time,Per piece", "10,20,no", 20, "minute"),
        ("Auftrag,Vorgang,Menge,tr,te", "100,30,2", 230, "minute"),
        ("Order,Operation,Qty,Load size,Time", "101,50,20", 60, "minute"),
        ("Order,Operation,Qty,Pieces per batch,Minutes per batch", "101,50,20", 60, "minute"),
        ("Order,Operation,Qty,Parts per cycle,Cycle time", "101,50,20", 60, "minute"),
        ("Order,Operation,Batch size,Time", "10,2", 20, "minute"),
        ("Auftrag,Arbeitsgang,Menge,Basismenge,Maschinenzeit", "250,100,20", 50, "minute"),
        ("Order,Operation,Qty,Hours per 1000", "500,3", 1.5, "hour"),
        ("Order,Operation,Qty,Pieces per hour", "500,250", 120, "minute"),
        ("Order,Operation,Qty,Setup,Setup unit,Run time,Run unit", "10,1,h,2,min", 80, "minute"),
        ("Order,Operation,Qty,Setup,Setup UoM,Run,Run UoM", "10,1,h,2,min", 80, "minute"),
        ("Auftrag,Vorgang,Menge,Einheit,Rüstzeit,Einheit,Stückzeit,Einheit", "10,ST,1,H,2,MIN", 80, "minute"),
        ("Order,Operation,Qty,Time,Unit", "200,5,min/100 pcs", 10, "minute"),
        ("Order,Operation,Qty,Time,Unit", "200,5,min/lot", 5, "minute"),
        ("Order,Operation,Qty,Setup hours,Run time,Run unit", "100,1,50,Pieces/Hour", 3, "hour"),
        ("Order,Operation,Qty,Minutes per load", "100,50", 50, "minute"),
        ("Order,Operation,Time,UoM", "2,hrs", 2, "hour"),
        ("Order,Operation,Qty,UoM,Time", "3,pcs,2", 6, "minute"),
        ("Auftrag,Arbeitsgang,Maschinenstunden", "2", 2, "hour"),
        ("Order,Operation,Std time,Cost per hour,Temperature", "2,80,180", 2, "minute"),
    ],
)
def test_an_operations_time_is_put_together_from_its_columns(header, cells, expected, unit):
    scenario, _ = read(f"{header}\nA,Cut,{cells}\nA,Weld,{cells}\n")
    assert (times_of(scenario), scenario.shop.calendar.unit) == ({"A": [expected] * 2}, unit)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Job,Qty,Cut setup,Cut run,Weld setup,Weld run\nA,10,5,2,7,1\n", [25, 17]),
        ("Job,Qty,Cut,Setup Cut,Weld\nA,10,2,5,1\n", [25, 10]),
        ("Job,Qty,Setup time,Run time\nA,10,5,2\n", [25]),
        ("Job,Qty,Cut,Oven min/batch,Oven batch size\nA,100,2,60,40\n", [200, 180]),
        ("Job,Qty,Cut,Oven,Oven batch size\nA,100,2,60,40\n", [200, 180]),
        ("Job,Qty,Batch size,Cut,Oven min/batch\nA,100,40,2,60\n", [200, 180]),
        ("Job,Qty,Cut,Oven min/batch\nA,100,2,60\n", [200, 60]),
        ("Job,Qty,Planned duration\nA,10,5\n", [5]),
        ("Job,Cut,Oven temp,Weld,Unit price,Drawing no,Length,Zip code\nA,2,180,1,9,77,1200,10115\n", [2, 1]),
        ("Zlecenie,Ilość,Cięcie,Spawanie\nA,10,2,1\n", [20, 10]),
        ("Job,Prep time,Cook time,Pack time\nA,2,1,3\n", [2, 1, 3]),
        ("Job,Setup,Run,Split\nA,2,1,3\n", [2, 1, 3]),
        ("Order,Operation,Work center,Time\nA,Drill,Mill,10\nA,Tap,Mill,5\n", [15]),
        ("Job,Pressure test,Second coat\nA,2,1\n", [2, 1]),
    ],
)
def test_a_row_for_each_job_may_hold_setups_and_other_numbers(text, expected):
    assert times(text) == {"A": expected}


@pytest.mark.parametrize(
    ("text", "label", "expected"),
    [
        ("Job,Stage,Qty,Planned time\nA,Cut,10,30\n", "whole order", [30]),
        ("Job,Stage,Qty,Planned time\nA,Cut,10,30\n", "one piece", [300]),
        ("Job,Cut (h),Paint\nA,2,30\n", "minutes", [120, 30]),
        ("Job,Stage,Qty,Lot size,Time\nA,Cut,150,100,10\n", "proportion", [15]),
        ("Job,Stage,Qty,Cavities,Cycle time\nA,Mould,10,4,2\n", "however full", [6]),
        ("Job,Stage,Qty,Qty remaining,Time\nA,Cut,10,4,2\n", "quantity to plan", [8]),
        ("Job,Stage,Run hours,Unit\nA,Cut,30,min\n", "this column", [30]),
        ("Job,Stage,Qty,Est set hours,Prod std,Std format\nA,Cut,100,1,50,Pieces/Hour\n", "this column", [3]),
        ("Job,Stage,Qty,Setup,Run,Total hours\nA,Cut,10,1,0.2,3\n", "hours", [3]),
        ("Job,Stage,Machine time,Labor time\nA,Cut,5,3\n", "without", [5]),
        ("Job,Stage,Time,Overlap %\nA,Cut,5,50\n", "without", [5]),
        ("Job,Cut,Predecessor\nA,5,B\n", "without", [5]),
        ("Job,Cut,Paint,Setup time\nA,5,6,1\n", "before each", [6, 7]),
        ("Job,Cut,Paint,Blorf\nA,5,6,48211\n", "no times", [5, 6]),
        ("Job,M1,M2,Blorf\nA,5,6,4\n", "no times", [5, 6]),
        ("Job,Cut,Status\nA,5,cancelled\n", "plan them all", [5]),
        ("Tilaus,Vaihe,Kesto\nA,Sahaus,5\nA,Hionta,6\n", "each row is an operation", [5, 6]),
    ],
)
def test_a_doubt_is_a_question_whose_answers_settle_it(text, label, expected):
    assert times_of(answered(text, label)) == {"A": expected}


def test_a_column_that_would_change_the_plan_does_no_harm_while_it_says_nothing_new():
    assert times("Job,Step,Stage,Time,Overlap,Predecessor\nA,10,Cut,5,0,\nA,20,Weld,6,0,10\n") == {"A": [5, 6]}


def test_operation_numbers_that_mean_other_work_for_each_job_are_asked_about():
    text = "Job,Op,Description,Time\nA,10,Saw,5\nA,20,Weld,20\nB,10,Weld,3\n"
    assert times_of(answered(text, "its names")) == {"A": [5, 20], "B": [0, 3]}
    assert times_of(answered(text, "the numbers")) == {"A": [5, 20], "B": [3, 0]}


def test_a_start_for_each_operation_is_refused_with_the_flag_that_leaves_it_out():
    text = "Job,Operation,Start,Time\nA,Cut,2027-01-04 06:00,5\nA,Weld,2027-01-04 08:00,20\n"
    assert '--column "ignore=Start"' in refusal(text)
    assert times(text, columns=["ignore=Start"]) == {"A": [5, 20]}


def test_an_unknown_unit_among_known_ones_is_a_bad_cell():
    assert '"wk" is not a unit' in refusal("Job,Stage,Time,Unit\nA,Cut,1,h\nA,Weld,1,wk\n")


def test_machines_that_stand_in_for_one_another_make_a_stage():
    text = "Job,Op no,Machine,Time\nA,1,Saw1,4\nA,1,Saw2,5\nA,2,Mill,3\nB,1,Mill,6\n"
    scenario, _ = read(text, machines=None)
    assert times_of(scenario) == {"A": [{"Saw1": 4, "Saw2": 5}, 3], "B": [0, 6]}


def test_a_machine_that_might_be_counted_afresh_is_asked_about():
    text = "Job,Stage,Machine,Time\nA,Drill,M1,10\nA,Tap,M1,5\n"
    assert times_of(answered(text, "one machine", machines=None)) == {"A": [{"M1": 15}]}
    assert stage_names(answered(text, "its own", machines=None)) == ["Drill", "Tap"]


@pytest.mark.parametrize(
    "text",
    [
        "Job,Step,Machine,Time\nA,1,Saw,1\nA,2,Mill,1\nA,3,Saw,1\n",
        "Job,Operation,Machine,Time\nA,Rough,Lathe,1\nA,Harden,Oven,1\nA,Finish,Lathe,1\n",
        "job,op,machine,time\n0,0,0,3\n0,1,1,2\n1,0,1,2\n1,1,0,4\n",
        "Job,Op no,Machine,Time\nA,1,Saw,1\nA,2,Mill,1\nB,1,Mill,1\nB,2,Saw,1\n",
    ],
)
def test_a_job_shop_is_refused(text):
    assert "job shop" in refusal(text, machines=None)


def test_numbered_steps_against_the_order_of_a_shop_of_stages_are_refused():
    stages = [["Stage", "Machines"], ["Cut", "Saw"], ["Shape", "Mill"]]
    rows = [
        ["Job", "Op no", "Machine", "Time"],
        ["A", 1, "Saw", 1],
        ["A", 2, "Mill", 1],
        ["B", 2, "Saw", 1],
        ["B", 1, "Mill", 1],
    ]
    assert "job shop" in refusal(workbook({"Stages": stages, "Jobs": rows}), machines=None)


def test_a_machines_own_hours_in_a_list_of_machines_are_not_passed_over():
    sheets = {"Machines": [["Stage", "Machines", "Hours"], ["Cut", 1, 8]], "Jobs": [["Job", "Cut"], ["A", 1]]}
    assert "ignore=Machines!Hours" in refusal(workbook(sheets))


def test_the_orders_own_columns_are_kept_with_the_job():
    (job,) = read("Order,Product,Qty,Cut,Notes,Price\nA,Hinge,3,2,rush,9\n")[0].jobs
    assert (job.info, job.times) == ({"Product": "Hinge", "Qty": "3", "Notes": "rush"}, (6 * UNIT,))


def test_a_setup_for_each_machine_is_added_to_the_time_there():
    sheets = {"Stages": [["Stage", "Machine", "Rüstzeit"], ["Mix", "A", 10], ["Mix", "B", 20]]}
    scenario, _ = read(workbook(sheets | {"Jobs": [["Job", "Mix"], ["J", 60]]}), machines=None)
    assert times_of(scenario) == {"J": [{"A": 70, "B": 80}]}
