"""For each rule of a plant and each event of the floor: a right schedule worked out by hand, and wrong ones."""

import pytest
from msgspec.structs import replace

from flowshop.shop.checker.stated_schedule import StatedWait
from flowshop.shop.checker.verify import check
from flowshop.shop.schedule import LapsedPin
from flowshop.shop.ticks import UNIT
from tests.support.checker_cases import breakdown, event, job, schedule, shop

ONE = {"machines": 1}
SETTER = [{"name": "Setter"}]
RED, WHITE = job("R", 2, 3, family="red"), job("W", 4, 3, family="white")
MONDAY = {"start": "2027-01-04T00:00", "unit": "hour"}
NO_WAIT = shop(job("J", 2, 3), b={"max_wait": 1})
PINNED = shop(job("J", 2, 0, release=3), job("K", 1, 0), job("L", 1, 0), pins={"A-1": ["J", "K"]})


def daily(begin, end):
    return [{"from": f"{begin}:00", "to": f"{end}:00"}]


CASES = {
    "a machine's speed, first family and changeover": (
        shop(
            job("J", 6, {"B-1": 6}, family="red"),
            a={"machines": [{"name": "A-1", "speed": 2, "family": "white", "changeover": 1}], "changeover": 5},
            b={"machines": [{"name": "B-1", "speed": 2}]},
        ),
        "J A-1 0 4, J B-1 4 10",
        {"J A-1 0 3, J B-1 4 10": "must take 3 after a changeover of 1", "J A-1 0 4, J B-1 4 7": "must take 6"},
    ),
    "own shifts replace the stage's, and those the shop's": (
        shop(
            job("J", 2, 2),
            a={"machines": [{"name": "A-1", "shifts": daily(0, 4)}, "A-2"], "shifts": daily(4, 8)},
            shifts=daily(8, 12),
            **MONDAY,
        ),
        "J A-1 0 2, J B-1 8 10",
        {"J A-2 0 2, J B-1 8 10": "closed", "J A-1 4 6, J B-1 8 10": "closed", "J A-2 4 6, J B-1 6 8": "closed"},
    ),
    "overtime opens a holiday, and a closure wins over it": (
        shop(
            job("J", 2, 0),
            holidays=["2027-01-04"],
            overtime=[{"machine": "A-1", "from": 2, "to": 8}],
            closed=[{"from": 4, "to": 5}],
            **MONDAY,
        ),
        "J A-1 2 4",
        {"J A-2 2 4": "closed from 0 to 24", "J A-1 3 5": "closed from 4 to 5", "J A-1 7 9": "closed from 8 to 24"},
    ),
    "a closure that repeats": (
        shop(job("J", 3, 0), closed=[{"from": 14, "to": 15, "every": 10}]),
        "J A-1 3 6",
        {"J A-1 1002 1005": "closed from 1004 to 1005"},
    ),
    "the night on which the clocks go forward is an hour short": (
        shop(job("J", 2, 0), start="2027-03-28T00:00", zone="Europe/Berlin", unit="hour", shifts=daily(6, 8)),
        "J A-1 5 7",
        {"J A-1 6 8": "closed from 7 to 29"},
    ),
    "pins": (
        PINNED,
        "J A-1 3 5, K A-1 5 6, L A-1 6 7",
        {
            "J A-1 3 5, K A-1 0 1, L A-2 0 1": "K on A-1 (0 to 1): the machine is pinned to do J next",
            "J A-1 3 5, K A-1 5 6, L A-1 0 1": "L on A-1 (0 to 1): the machine is pinned to do J next",
            "J A-1 3 5, K A-2 0 1, L A-2 1 2": "the job is pinned to A-1",
        },
    ),
    "a pin lapses when its job leaves, and an event replaces the pins": (
        shop(
            *(job(name, 1, 0) for name in "JKL"),
            pins={"A-1": ["J"]},
            events=[event(0, "cancel", job="J"), event(2, "pin", machine="A-2", jobs=["L"])],
        ),
        "K A-1 0 1, L A-2 2 3",
        {"K A-1 0 1, L A-1 2 3": "pinned to A-2"},
    ),
    "a changeover ahead of its job": (
        shop(RED, WHITE, b=ONE | {"changeover": {"default": 2, "ahead": True}, "max_wait": 0}),
        "R A-1 0 2, R B-1 2 5, W A-1 3 7, W B-1 5 10",
        {
            "R A-1 0 2, R B-1 2 5, W A-1 4 8, W B-1 5 10": "starts before the end of W on A-1",
            "R A-1 0 2, R B-1 2 5, W A-1 3 7, W B-1 7 12": "has waited 2, but the longest wait is 0",
        },
    ),
    "a changeover that may not be done ahead": (
        shop(RED, WHITE, b=ONE | {"changeover": 2}),
        "R A-1 0 2, R B-1 2 5, W A-1 3 7, W B-1 7 12",
        {"R A-1 0 2, R B-1 2 5, W A-1 3 7, W B-1 5 10": "starts before the end of W on A-1"},
    ),
    "a changeover ahead that is given up": (
        shop(RED, WHITE, b=ONE | {"changeover": {"default": 2, "ahead": True}}),
        "R A-1 0 2, R B-1 2 5, W B-1 5 7 lost, W A-1 5 9, W B-1 9 12",
        {"R A-1 0 2, R B-1 2 5, W B-1 5 6 lost, W A-1 5 9, W B-1 9 12": "after a changeover of 2"},
    ),
    "a buffer of one": (
        shop(*(job(name, 1, 5) for name in "JKLM"), a=ONE, b=ONE | {"buffer": 1}),
        "J A-1 0 1, J B-1 1 6, K A-1 1 2, K B-1 6 11, L A-1 2 3 6, L B-1 11 16, M A-1 6 7 11, M B-1 16 21",
        {
            "J A-1 0 1, J B-1 1 6, K A-1 1 2, K B-1 6 11, L A-1 2 3 5, L B-1 11 16, M A-1 6 7 11, M B-1 16 21": (
                "At 5, the buffer of stage B holds K, L, but has room for 1."
            ),
            "J A-1 0 1, J B-1 1 6, K A-1 1 2, K B-1 6 11, L A-1 2 3 6, L B-1 11 16, M A-1 3 4 11, M B-1 16 21": (
                "the machine is held by L on A-1 (2 to 3) until 6"
            ),
            "J A-1 0 1, J B-1 1 6, K A-1 1 2, K B-1 6 11, L A-1 2 3 6, L B-1 11 16, M A-1 6 7 17, M B-1 16 21": (
                "the job only leaves A-1 at 17"
            ),
            "J A-1 0 1 0": "before its end",
        },
    ),
    "a job that a breakdown threw back needs no place": (
        shop(job("J", 1, 5), b=ONE | {"buffer": 0}, events=[event(2, "breakdown", machine="B-1", duration=2)]),
        "J A-1 0 1, J B-1 1 2 lost, J B-1 4 9",
        {"J A-1 0 1, J B-1 4 9": "has room for 0"},
    ),
    "the longest wait": (NO_WAIT, "J A-1 0 2, J B-1 3 6", {"J A-1 0 2, J B-1 4 7": "has waited 2"}),
    "batches": (
        shop(
            job("J", 2, 0, size=2),
            job("K", 5, 0),
            job("L", 1, 0),
            job("M", 1, 0, family="red"),
            a={"batch": 3},
        ),
        "J A-1 0 5, K A-1 0 5, L A-2 0 1, M A-2 1 2",
        {
            "J A-1 0 2, K A-1 0 5, L A-2 0 1, M A-2 1 2": "must take 5, the longest in its batch",
            "J A-1 0 5, K A-1 0 5, L A-1 0 5, M A-2 1 2": "a size of 4, but the limit is 3",
            "J A-1 0 5, K A-1 0 5, L A-2 0 1, M A-2 0 1": "of another family",
            "J A-1 1 3, K A-1 0 5, L A-2 0 1, M A-2 1 2": "overlaps",
        },
    ),
    "a breakdown loses the whole batch": (
        shop(job("J", 4, 0), job("K", 4, 0), a={"batch": 2}, events=[breakdown(1, 9)]),
        "J A-1 0 1 lost, K A-1 0 1 lost, J A-2 1 5, K A-2 1 5",
        {"J A-1 0 1 lost, K A-1 0 4, J A-2 1 5": "down from 1 to 10"},
    ),
    "a resource across stages, which a held machine and a batch's other jobs do not need": (
        shop(
            *(job(name, 2, 1) for name in "JK"),
            a={"needs": ["Setter"], "batch": 2},
            b={"needs": ["Setter"], "buffer": 0},
            resources=SETTER,
        ),
        "J A-1 0 2, K A-1 0 2 3, J B-1 2 3, K B-2 3 4",
        {
            "J A-1 0 2, K A-1 0 2, J B-1 2 3, K B-2 2 3": "needs Setter, whose count of 1 is used up by J on B-1",
            "J A-1 0 2, K A-2 2 4, J B-1 2 3, K B-2 4 5": "needs Setter",
        },
    ),
    "a job's own need": (
        shop(*(job(name, 2, 0, needs={"A": ["Setter"]}) for name in "JK"), job("L", 2, 0), resources=SETTER),
        "J A-1 0 2, L A-2 0 2, K A-2 2 4",
        {"J A-1 0 2, K A-2 1 3, L A-1 2 4": "needs Setter"},
    ),
    "a changeover's need, for the changeover alone and within its shifts": (
        shop(
            *(job(name, 5, 0, family="red") for name in "JK"),
            a={
                "machines": [{"name": name, "family": "white"} for name in ("A-1", "A-2")],
                "changeover": {"default": 2, "needs": ["Setter"]},
            },
            resources=[{"name": "Setter", "shifts": daily(0, 4)}],
            **MONDAY,
        ),
        "J A-1 0 7, K A-2 2 9",
        {"J A-1 0 7, K A-2 1 8": "used up", "J A-1 0 7, K A-2 3 10": "needs Setter, which is closed at 4"},
    ),
    "work pauses when its resource goes home": (
        shop(
            job("J", 5, 1),
            a={"needs": ["Setter"], "resumable": True},
            b={"needs": ["Setter"]},
            resources=[{"name": "Setter", "shifts": daily(0, 4)}],
            **MONDAY,
        ),
        "J A-1 0 25, J B-1 25 26",
        {"J A-1 0 5, J B-1 25 26": "must end at 25", "J A-1 0 25, J B-1 28 29": "Setter is closed"},
    ),
    "remaining": (
        shop(
            job("J", 5, 0),
            job("K", 5, 0),
            events=[event(2, "remaining", machine=f"A-{n}", duration=d) for n, d in ((1, 7), (2, 0))],
        ),
        "J A-1 0 9, K A-2 0 2",
        {"J A-1 0 5, K A-2 0 2": "must take 9", "J A-1 0 9, K A-2 0 5": "must take 2"},
    ),
    "scrap": (
        shop(job("J", 5, 3), job("K", 1, 0), events=[event(2, "scrap", job="J")]),
        "J A-1 0 2 lost, K A-1 2 3",
        {"J A-1 0 5, K A-2 2 3": "must be interrupted at 2", "J A-1 0 2 lost, J A-1 2 7": "scrapped at 2"},
    ),
    "rework of a finished job": (
        shop(job("J", 2, 3), events=[event(9, "rework", job="J", stage="B")]),
        "J A-1 0 2, J B-1 2 5 lost, J B-2 9 12",
        {
            "J A-1 0 2, J B-1 2 5": "it is reworked at 9",
            "J A-1 0 2, J B-1 2 5 lost": "stage B is missing",
            "J A-1 0 2, J B-1 2 5 lost, J B-2 8 11": "done twice",
            "J A-1 0 2 lost, J B-1 2 5 lost, J B-2 9 12": "it was complete at 2",
        },
    ),
    "a closure that is announced binds only what starts later": (
        shop(job("J", 5, 0), events=[event(1, "close", **{"from": 2, "to": 4})]),
        "J A-1 0 5",
        {"J A-1 1 6": "closed from 2 to 4"},
    ),
    "overtime that is announced": (
        shop(job("J", 2, 0), shifts=daily(8, 12), events=[event(3, "overtime", **{"from": 0, "to": 6})], **MONDAY),
        "J A-1 3 5",
        {"J A-1 2 4": "closed"},
    ),
    "a new machine": (
        shop(job("J", 2, 0), events=[event(3, "add-machine", stage="A", machine="New")]),
        "J New 3 5",
        {"J New 2 4": "only added at 3"},
    ),
    "sync": (
        shop(
            *(job(name, 2, 2) for name in "JK"),
            events=[event(1, "sync", jobs=[job("J", 9, 4), job("L", 1, 0)], cancel_missing=True)],
        ),
        "J A-1 0 2, J B-1 2 6, K A-2 0 2, L A-1 2 3",
        {
            "J A-1 0 2, J B-1 2 4, L A-1 2 3": "must take 4",
            "J A-1 0 2, J B-1 2 6, L A-2 0 1": "arrives at 1",
            "J A-1 0 2, J B-1 2 6, K A-2 1 3, L A-1 2 3": "cancelled at 1",
        },
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_feasible_schedule_passes(case):
    scenario, right, _ = CASES[case]
    assert check(scenario, schedule(right)) == []


@pytest.mark.parametrize(("case", "wrong"), [(case, wrong) for case in CASES for wrong in CASES[case][2]])
def test_a_broken_schedule_is_rejected_for_its_fault(case, wrong):
    scenario, _, faults = CASES[case]
    assert faults[wrong] in "\n".join(check(scenario, schedule(wrong)))


@pytest.mark.parametrize(
    ("start", "by", "fault"),
    [(5, 2, None), (5, 1, "said to be overdue by 1, but is by 2"), (3, 2, "said to be overdue, but is not")],
)
def test_an_overdue_wait_passes_only_if_it_is_admitted_exactly(start, by, fault):
    stated = replace(
        schedule(f"J A-1 0 2, J B-1 {start} {start + 3}"), overdue_waits=(StatedWait("J", "B", by * UNIT),)
    )
    assert [fault in each for each in check(NO_WAIT, stated)] == ([True] if fault else [])


@pytest.mark.parametrize(("lapses_at", "passes"), [(0, True), (1, False)])
def test_a_pin_binds_until_it_is_said_to_lapse(lapses_at, passes):
    stated = replace(schedule("J A-1 3 5, K A-1 0 1, L A-2 0 1"), lapsed_pins=(LapsedPin("A-1", "J", lapses_at),))
    assert (check(PINNED, stated) == []) is passes
