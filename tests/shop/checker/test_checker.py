"""Each case gives a right schedule, worked out by hand, and wrong ones with the fault that must be found."""

import pytest
from msgspec.structs import replace

from flowshop.shop.checker.stated_schedule import Schedule, schedule_of
from flowshop.shop.checker.verify import check
from flowshop.shop.ticks import UNIT
from tests.support.checker_cases import breakdown, event, job, schedule, shop
from tests.support.documents import worked_example

RED, WHITE = job("R", 2, 0, family="red"), job("W", 2, 0, family="white")
COLOURS = {"changeover": {"default": 3, "pairs": [["white", "red", 1]]}}
RESUMABLE = {"resumable": True}
RUNNING = job("J", 9, 5, running={"machine": "B-1", "remaining": 3})
FRIDAY_NOON = {
    "start": "2027-01-08T12:00",
    "unit": "hour",
    "shifts": [{"days": "mon-fri", "from": "6:00", "to": "14:00"}],
}

CASES = {
    "one job": (
        shop(job("J", 5, 3)),
        "J B-2 9 12, J A-1 1 6",
        {
            "J A-1 0 5": "J: its operation at stage B is missing",
            "J B-1 0 3": "stage A is missing before J on B-1",
            "J A-1 0 5, J A-2 5 10, J B-1 10 13": "stage A is done twice",
            "J A-1 0 4, J B-1 5 8": "J on A-1 (0 to 4): it lasts 4, but must take 5",
            "J A-1 0 6, J B-1 6 9": "it lasts 6, but must take 5",
            "J A-1 0 5, J B-1 4 7": "starts before the end of J on A-1",
            "J B-1 0 3, J A-1 3 8": "out of order",
            "J A-1 -1 4, J B-1 5 8": "before the job arrives at 0",
            "J A-1 5 0, J B-1 5 8": "ends before it starts",
            "J A-3 0 5, J B-1 5 8": "no such machine",
            "J A-1 0 5, J B-1 5 8, K A-2 0 5": "no such job",
            "J A-1 0 2 lost, J A-1 2 7, J B-1 7 10": "does not break down at 2",
        },
    ),
    "two jobs": (
        shop(job("J", 5, 0), job("K", {"A-1": 2}, 0)),
        "J A-1 0 5, K A-1 5 7",
        {
            "J A-1 0 5, K A-1 1 3": "K on A-1 (1 to 3): it overlaps J on A-1 (0 to 5)",
            "J A-1 0 5, K A-2 0 2": "this machine cannot do the job",
            "J A-1 0 5, K A-1 5 7, J B-1 5 6": "skips stage B",
        },
    ),
    "arrival, release and transfer": (
        shop(job("J", 0, 1, release=3), b={"transfer": 2}, events=[event(4, "order", jobs=[job("K", 1, 1)])]),
        "J B-1 3 4, K A-1 4 5, K B-1 7 8",
        {
            "J B-1 2 3, K A-1 4 5, K B-1 7 8": "release at 3",
            "J B-1 3 4, K A-1 3 4, K B-1 7 8": "arrives at 4",
            "J B-1 3 4, K A-1 4 5, K B-1 6 7": "transfer of 2",
        },
    ),
    "breakdown": (
        shop(job("J", 5, 0), job("K", 3, 0), events=[breakdown(3, 4)]),
        "J A-1 0 3 lost, K A-2 0 3, J A-1 7 12",
        {
            "J A-1 0 5, K A-2 0 3": "down from 3 to 7",
            "J A-1 6 11, K A-2 0 3": "down from 3 to 7",
            "J A-1 0 3 lost, K A-2 0 3": "stage A is missing",
            "J A-1 0 3 lost, K A-2 0 3, J A-1 7 9": "must take 5",
            "J A-1 0 4 lost, K A-2 0 3, J A-1 7 12": "down from 3 to 7",
            "J A-1 3 3 lost, K A-2 0 3, J A-1 7 12": "down from 3 to 7",
            "J A-1 0 3 lost, J A-2 2 7, K A-1 7 10": "starts before the end of",
            "J A-1 1 3 lost, K A-1 0 3, J A-1 7 12": "overlaps",
            "K A-1 0 3 lost, K A-2 3 6, J A-1 7 12": "it was complete at 3",
        },
    ),
    "a second breakdown extends the first, and never shortens it": (
        shop(job("J", 2, 0), events=[breakdown(0, 4), breakdown(2, 7), breakdown(3, 1)]),
        "J A-1 9 11",
        {"J A-1 8 10": "down from 0 to 9"},
    ),
    "an early repair, and a needless one": (
        shop(job("J", 2, 0), events=[event(at, "repair", machine="A-1") for at in (4, 0, 9)] + [breakdown(1, 50)]),
        "J A-1 4 6",
        {"J A-1 3 5": "down from 1 to 4"},
    ),
    "a repair at the instant of the breakdown": (
        shop(job("J", 2, 0), events=[event(1, "repair", machine="A-1"), breakdown(1)]),
        "J A-1 0 1 lost, J A-1 1 3",
        {"J A-1 0 2": "down from 1 to 1"},
    ),
    "no repair": (shop(job("J", 2, 0), events=[breakdown(2)]), "J A-1 0 2", {"J A-1 99 101": "down from 2 on"}),
    "changeovers": (
        shop(RED, WHITE, job("N", 1, 0), a=COLOURS),
        "W A-1 0 2, N A-1 2 3, R A-1 3 6",
        {"W A-1 0 2, N A-1 2 3, R A-1 3 5": "changeover of 1", "R A-1 0 2, W A-1 2 5, N A-2 0 1": "changeover of 3"},
    ),
    "an interrupted changeover leaves the old family": (
        shop(RED, WHITE, a=COLOURS, events=[breakdown(4, 1)]),
        "R A-1 0 2, W A-1 2 4 lost, W A-1 5 10",
        {"R A-1 0 2, W A-1 2 4 lost, W A-1 5 7": "changeover of 3"},
    ),
    "a completed changeover leaves the new family": (
        shop(RED, WHITE, a=COLOURS, events=[breakdown(5, 1)]),
        "R A-1 0 2, W A-1 2 5 lost, W A-1 6 8",
        {"R A-1 0 2, W A-1 2 5 lost, W A-1 6 11": "must take 2"},
    ),
    "closures": (
        shop(
            job("J", 3, 1),
            closed=[{"machine": "A-1", "from": 2, "to": 4}, {"stage": "B", "from": 0, "to": 6}, {"from": 7, "to": 9}],
            events=[breakdown(1, 1)],
        ),
        "J A-2 0 3, J B-1 6 7",
        {
            "J A-1 3 6, J B-1 6 7": "closed from 2 to 4",
            "J A-2 0 3, J B-2 5 6": "closed from 0 to 6",
            "J A-2 0 3, J B-2 8 9": "closed from 7 to 9",
            "J A-1 0 1 lost, J A-2 1 4, J B-1 6 7": "before it could have ended",
        },
    ),
    "shifts and holidays": (
        shop(job("J", 3, 2), a=RESUMABLE, holidays=["2027-01-11"], **FRIDAY_NOON),
        "J A-1 0 91, J B-1 96 98",
        {
            "J A-1 0 67, J B-1 96 98": "it must end at 91: it takes 3, and pauses from 2 to 90",
            "J A-1 2 93, J B-1 96 98": "starts while the machine is closed",
            "J A-1 0 91, J B-1 97 99": "closed from 98 to 114",
        },
    ),
    "a pause over a breakdown": (
        shop(job("J", 5, 0), a=RESUMABLE, events=[breakdown(2, 3), breakdown(20)]),
        "J A-1 0 8",
        {
            "J A-1 0 5": "must end at 8",
            "J A-1 0 2 lost, J A-2 2 7": "only pauses it",
            "J A-1 3 10": "starts while the machine is down",
            "J A-1 18 23": "never repaired",
        },
    ),
    "running work, which may overrun a closure": (
        shop(RUNNING, closed=[{"from": 1, "to": 2}], events=[event(0, "cancel", job="J")]),
        "J B-1 0 3",
        {"J B-1 0 5": "must take 3", "J B-2 0 3": "is running on B-1", "": "is running on B-1"},
    ),
    "running work that pauses from the start": (
        shop(RUNNING, b=RESUMABLE, closed=[{"from": 0, "to": 2}]),
        "J B-1 0 5",
        {"J B-1 0 3": "must end at 5", "J B-1 0 5, J A-1 5 14": "past stage A"},
    ),
    "running work that is lost need not be listed": (
        shop(RUNNING, events=[event(2, "breakdown", machine="B-1", duration=1)]),
        "J B-2 2 7",
        {"J B-1 0 3": "down from 2 to 3", "J B-2 1 6": "starts before the end of", "J B-2 2 5": "must take 5"},
    ),
    "cancel": (
        shop(job("J", 5, 3), events=[event(5, "cancel", job="J")]),
        "J A-1 4 9",
        {"J A-1 0 5, J B-1 5 8": "cancelled at 5"},
    ),
    "a cancel before the job has arrived is skipped": (
        shop(events=[event(1, "cancel", job="J"), event(2, "order", jobs=[job("J", 1, 0)])]),
        "J A-1 2 3",
        {"": "stage A is missing"},
    ),
    "update": (
        shop(job("J", 5, 3), events=[event(2, "update", job="J", times=[1, 4])]),
        "J A-1 0 5, J B-1 5 9",
        {"J A-1 0 5, J B-1 5 8": "must take 4", "J A-1 2 7, J B-1 7 11": "must take 1"},
    ),
    "an operation lost after an update is redone with the time it had": (
        shop(job("J", 5, 0), events=[event(1, "update", job="J", times=[1, 0]), breakdown(2, 9)]),
        "J A-1 0 2 lost, J A-2 2 7",
        {"J A-1 0 2 lost, J A-2 2 3": "must take 5"},
    ),
    "a job that has lost its operation may be given time at a stage that it skipped": (
        shop(
            job("J", 0, 5),
            events=[event(2, "breakdown", machine="B-1", duration=9), event(3, "update", job="J", times=[1, 5])],
        ),
        "J B-1 0 2 lost, J A-1 3 4, J B-1 11 16",
        {"J B-1 0 2 lost, J B-1 11 16": "stage A is missing"},
    ),
    "an update of a finished job is skipped": (
        shop(job("J", 2, 0), events=[event(2, "update", job="J", times=[2, 4])]),
        "J A-1 0 2",
        {"J A-1 0 2, J B-1 2 6": "skips stage B", "J A-1 1 3": "stage B is missing"},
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
    ("figure", "fault"),
    [
        ("makespan", "The makespan is said to be 11, but is 10."),
        ("lower_bound", "The lower bound of 11 is above the makespan of 10."),
        ("tardiness", "The tardiness is said to be 11, but is 3."),
        ("flow_time", "The flow time is said to be 11, but is 29."),
    ],
)
def test_a_misstated_figure_is_rejected(figure, fault):
    scenario, result = worked_example()
    assert check(scenario, schedule_of(result)) == []
    assert check(scenario, replace(schedule_of(result), **{figure: 11 * UNIT})) == [fault]


@pytest.mark.parametrize(
    ("index", "detail", "fault"),
    [
        (0, {"stage": "Paint"}, "belongs to stage Cut, not Paint"),
        (0, {"pauses": ()}, "said to pause nowhere, but pauses from 1 to 3"),
        (1, {"changeover": 0}, "changeover is said to be 0, but is 1"),
        (2, {"pauses": ((8 * UNIT, 9 * UNIT),)}, "not resumable"),
    ],
)
def test_a_misstated_detail_is_rejected(index, detail, fault):
    scenario, result = worked_example()
    entries = list(schedule_of(result).operations)
    entries[index] = replace(entries[index], **detail)
    assert fault in check(scenario, Schedule(tuple(entries)))[0]


def test_lateness_follows_corrections_and_spares_cancelled_jobs():
    scenario = shop(
        job("J", 5, 0, due=1, weight=2),
        job("K", 5, 0, due=1),
        events=[event(1, "update", job="J", due=3), event(5, "update", job="J", due=9), event(4, "cancel", job="K")],
    )
    assert check(scenario, replace(schedule("J A-1 0 5, K A-2 0 5"), tardiness=4 * UNIT, flow_time=10 * UNIT)) == []
