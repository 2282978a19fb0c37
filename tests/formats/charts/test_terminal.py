import io
import re
from datetime import datetime

import pytest
from msgspec.structs import replace
from rich.cells import cell_len
from rich.console import Console

from flowshop.formats.charts.terminal import render
from flowshop.shop.calendar import Calendar
from flowshop.shop.model import Job, Shop, Stage
from flowshop.shop.schedule import JobOutcome, Operation, Replan, Result
from flowshop.shop.ticks import UNIT


def shown(result, width=86, encoding="utf-8"):
    """At the default width, the worked-out result gets two cells for each unit of time."""
    output = io.TextIOWrapper(io.BytesIO(), encoding)
    Console(file=output, width=width, color_system=None).print(render(result, width))
    output.seek(0)
    return output.read()


def one_stage(jobs, machines):
    """Jobs of length 1, dealt out to the machines in turn."""
    names = tuple(f"M{number}" for number in range(machines))
    starts = [number // machines * UNIT for number in range(jobs)]
    operations = [Operation(f"J{n}", 0, names[n % machines], at, at + UNIT) for n, at in enumerate(starts)]
    outcomes = tuple(JobOutcome(Job(each.job, (UNIT,)), 0, each.end) for each in operations)
    bound = -(-jobs // machines) * UNIT
    return Result(Shop((Stage("Only", names),)), "fifo", bound, 0, outcomes, tuple(operations))


def test_without_colour_every_kind_of_time_has_its_own_character(worked_out):
    order, saw, booth = shown(worked_out()).splitlines()[:3]
    assert order.index("▼") == 6 + 28
    assert saw == "Saw   " + "▏A".ljust(12) + "////xxxx" + "▏B!".ljust(12) + "▏R".ljust(8) + "····--------" + "·" * 28
    painted = "▏A".ljust(12) + "·" * 8 + "~~~~" + "▏B!".ljust(8) + "=" * 8 + " " * 8 + "▏R".ljust(20)
    assert booth == "Booth " + "·" * 12 + painted


def test_the_summary_gives_gap_tardiness_use_of_open_time_and_each_cost(worked_out):
    text = shown(worked_out())
    assert "40 (25.0% above the lower bound of 32)" in text
    assert re.search(r"Tardiness +3 \(1 job late: B\)", text)
    assert "Cut 44%, Paint 72% (bottleneck)" in text  # 16 and 26 of 36
    assert re.search(r" 8 +Saw down until 10 +22 -> 30 +\+8 +2", text)
    assert re.search(r"14 +Order: R +30 -> 40 +\+10 +0", text)


def test_a_makespan_that_meets_the_bound_is_called_optimal():
    text = shown(one_stage(1, 1))
    assert "1 (optimal)" in text
    assert "Tardiness" not in text


def test_a_proof_for_the_last_plan_alone_is_not_called_optimal(worked_out):
    result = worked_out()
    assert "optimal" not in shown(replace(result, replans=tuple(replace(r, optimal=True) for r in result.replans)))


def test_a_shop_that_is_still_at_work_gets_no_gap(worked_out):
    result = worked_out()
    so_far = replace(
        result, operations=result.operations[:-1], jobs=(*result.jobs[:2], replace(result.jobs[2], finish=None))
    )
    assert "30 (so far; the plan ends at 40)" in shown(so_far)


@pytest.mark.parametrize(("name", "visible"), [("[red]", "[red]"), ("订单 7", "订单 7"), ("\x1b[2J\n", r"\x1b[2J\n")])
def test_names_stay_text_and_rows_stay_aligned(worked_out, name, visible):
    text = shown(worked_out(name), width=126)
    assert f"▏{visible}!" in text
    assert "\x1b" not in text
    assert {cell_len(line) for line in text.splitlines()[1:4]} == {126}


@pytest.mark.parametrize("width", [1, 8, 20, 47])
def test_no_line_is_wider_than_the_terminal(worked_out, width):
    assert max(map(cell_len, shown(worked_out("订单"), width).splitlines())) <= max(width, 2)


def test_a_terminal_without_unicode_gets_ascii(worked_out):
    assert "Saw   |A" in shown(worked_out(), encoding="ascii")


def test_a_shop_with_dates_has_them_on_the_axis(worked_out):
    result = worked_out()
    text = shown(replace(result, shop=replace(result.shop, calendar=Calendar(datetime(2027, 1, 4, 6), "hour"))))
    assert re.search(r"Mon 06:00 +12:00 +18:00 +Tue 05 Jan +06:00", text)
    assert "2027-01-05 22:00" in text


def test_many_jobs_machines_and_replans_still_fit_a_screen():
    replans = tuple(Replan(n * UNIT, ("slip",), "fifo", n * n * UNIT, 0.0) for n in range(300))
    lines = shown(replace(one_stage(20_000, 200), replans=replans)).splitlines()
    assert len(lines) <= 25
    assert lines[0] == "Only " + "█" * 81
    assert re.search(rf"289 smaller ones +\+{289 * 289}", lines[-1])


def test_an_empty_result_has_a_summary_and_no_chart():
    assert shown(one_stage(0, 1)).startswith("Makespan")
