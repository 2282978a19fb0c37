"""A small result that is worked out by hand, with one of everything that a chart can show."""

import pytest

from flowshop.shop.events import Breakdown, Order
from flowshop.shop.model import Closure, Job, Shop, Stage
from flowshop.shop.schedule import Downtime, JobOutcome, Operation, Replan, Result
from flowshop.shop.ticks import UNIT


def operation(job, stage, machine, start, end, changeover=0, pauses=()):
    spans = tuple((a * UNIT, b * UNIT) for a, b in pauses)
    return Operation(job, stage, machine, start * UNIT, end * UNIT, changeover * UNIT, spans)


@pytest.fixture
def worked_out():
    """Makes the result, with the given name for its second job.

    Saw     A 0-6, B lost 6-8, down 8-10, B 10-16, R 16-20
    Booth   A 6-12, B 16-30 (changeover until 18, paused 22-26 over the closure), R 30-40
    """

    def result(name="B"):
        stages = (Stage("Cut", ("Saw",)), Stage("Paint", ("Booth",), resumable=True))
        shop = Shop(stages, (Closure(22 * UNIT, 26 * UNIT),))
        a, b = Job("A", (6 * UNIT, 6 * UNIT)), Job(name, (6 * UNIT, 8 * UNIT), due=27 * UNIT)
        rush = Job("R", (4 * UNIT, 10 * UNIT))
        a_cut, a_paint = operation("A", 0, "Saw", 0, 6), operation("A", 1, "Booth", 6, 12)
        b_cut, b_paint = operation(name, 0, "Saw", 10, 16), operation(name, 1, "Booth", 16, 30, 2, [(22, 26)])
        r_cut, r_paint = operation("R", 0, "Saw", 16, 20), operation("R", 1, "Booth", 30, 40)
        first = (a_cut, a_paint, operation(name, 0, "Saw", 6, 12), operation(name, 1, "Booth", 12, 22, 2))
        return Result(
            shop,
            "fifo",
            lower_bound=32 * UNIT,
            messages=50,
            jobs=(JobOutcome(a, 0, 12 * UNIT), JobOutcome(b, 0, 30 * UNIT), JobOutcome(rush, 14 * UNIT, 40 * UNIT)),
            operations=(a_cut, a_paint, b_cut, r_cut, b_paint, r_paint),
            interrupted=(operation(name, 0, "Saw", 6, 8),),
            downtimes=(Downtime("Saw", 8 * UNIT, 10 * UNIT),),
            events=(Breakdown("Saw", 2 * UNIT, at=8 * UNIT), Order((rush,), at=14 * UNIT)),
            replans=(
                Replan(0, ("start",), "fifo", 22 * UNIT, 0.0, operations=first),
                Replan(8 * UNIT, ("breakdown",), "fifo", 30 * UNIT, 0.0, 2, operations=(a_paint, b_cut, b_paint)),
                Replan(14 * UNIT, ("order",), "fifo", 40 * UNIT, 0.0, operations=(b_cut, b_paint, r_cut, r_paint)),
            ),
        )

    return result
