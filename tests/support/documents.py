"""Scenario files and results written out by hand, and ways to damage them."""

import copy
from decimal import Decimal

import pytest
from hypothesis import strategies as st

from flowshop.formats.scenario.scenario_json import scenario_from_json
from flowshop.shop.errors import InputError
from flowshop.shop.schedule import JobOutcome, Operation, Replan, Result
from flowshop.shop.ticks import UNIT

TWO_STAGES = [{"name": "Cut", "machines": 2}, {"name": "Paint", "machines": ["Booth A", "Booth B"]}]
WEEKDAYS = {"start": "2027-01-04T06:00", "shifts": [{"days": "mon-fri", "from": "06:00", "to": "14:00"}]}
EVERYTHING = {
    "$schema": "scenario.schema.json",
    "format": 1,
    **WEEKDAYS,
    "unit": "minute",
    "objective": "tardiness",
    "holidays": ["2027-01-06"],
    "stages": [
        {"name": "Cut", "machines": 2, "changeover": 20, "resumable": True},
        {
            "name": "Paint",
            "machines": ["Booth A", "Booth B"],
            "changeover": {"default": 5, "pairs": [["red", "white", 45]]},
            "transfer": Decimal("2.5"),
        },
    ],
    "closed": [{"machine": "Booth A", "from": 60, "to": "2027-01-04"}, {"stage": "Cut", "from": 10, "to": 20}],
    "jobs": [
        {"id": "J1", "times": [12, {"Booth A": 7}], "family": "red", "running": {"machine": "Cut-1", "remaining": 4}},
        {"id": 2, "times": [Decimal("5.5"), None], "release": "2027-01-04T07:00", "due": "2027-01-05", "weight": 3},
    ],
    "events": [
        {"at": 4, "type": "breakdown", "machine": "Cut-1", "duration": 12},
        {"at": 5, "type": "repair", "machine": "Cut-1"},
        {"at": "2027-01-04T06:06", "type": "order", "jobs": [{"id": "R1", "times": [5, 9]}]},
        {"at": 7, "type": "expedite", "job": "R1"},
        {"at": 8, "type": "update", "job": "J1", "times": [12, 8], "due": 90},
        {"at": 9, "type": "cancel", "job": 2},
        {"at": 10, "type": "strategy", "name": "edd"},
    ],
}
EARLY = [{"days": "mon-sat", "from": "05:00", "to": "13:00"}]
WHOLE_PLANT = {
    **WEEKDAYS,
    "zone": "Europe/Berlin",
    "resources": [{"name": "Setter", "count": 2, "shifts": EARLY}, {"name": "Kit A"}],
    "stages": [
        {
            "name": "Cut",
            "machines": [
                "Saw",
                {"name": "Laser", "speed": Decimal("1.5"), "family": "red", "shifts": [], "changeover": 0},
            ],
            "changeover": {"default": 20, "ahead": True, "needs": ["Setter"]},
            "shifts": EARLY,
        },
        {"name": "Bake", "machines": 1, "buffer": 0, "max_wait": "1h", "batch": 4, "needs": ["Setter"]},
    ],
    "closed": [{"from": "2027-01-04T10:00", "to": "2027-01-04T10:15", "every": "1d"}],
    "overtime": [{"machine": "Bake-1", "from": "2027-01-09T06:00", "to": "2027-01-09T12:00"}],
    "pins": {"Saw": ["J2"]},
    "jobs": [
        {"id": "J1", "times": [12, 30], "size": 2, "needs": {"Cut": ["Kit A"]}, "info": {"Product": "Lid", "Qty": 40}},
        {"id": "J2", "times": [9, 30], "family": "white", "due": "2027-03-22"},
    ],
    "events": [
        {"at": 1, "type": "remaining", "machine": "Saw", "duration": "0.5h"},
        {"at": 2, "type": "add-machine", "stage": "Cut", "machine": {"name": "Jet", "speed": 2}},
        {"at": 3, "type": "close", "machine": "Jet", "from": "2027-01-05", "to": "2027-01-05", "every": "1w"},
        {"at": 4, "type": "overtime", "stage": "Bake", "from": 480, "to": 600},
        {"at": 5, "type": "sync", "jobs": [{"id": "J3", "times": [{"Jet": 4}, 0]}], "cancel_missing": False},
        {"at": 5, "type": "pin", "machine": "Jet", "jobs": ["J3"], "id": "e-6", "sender": "planner"},
        {"at": 7, "type": "rework", "job": "J1", "stage": "Cut"},
        {"at": 8, "type": "scrap", "job": "J2"},
    ],
}


def scenario_with(*jobs, stages=TWO_STAGES, **keys):
    return scenario_from_json({"stages": stages, "jobs": list(jobs), **keys}, "shop.json")


def refusal(function, *arguments, **keys):
    with pytest.raises(InputError) as caught:
        function(*arguments, **keys)
    return str(caught.value)


def worked_example(first="J1", second="J2", **keys):
    """A scenario with a pause, a changeover, lost work and a late job, and its result."""
    scenario = scenario_with(
        {"id": first, "times": [4, 3], "family": "red"},
        {"id": second, "times": [Decimal("2.5"), 0], "family": "white", "due": 8, "weight": 2},
        stages=[{"name": "Cut", "machines": 1, "changeover": 1, "resumable": True}, {"name": "Paint", "machines": 2}],
        closed=[{"stage": "Cut", "from": 1, "to": 3}],
        events=[{"at": 7, "type": "breakdown", "machine": "Paint-1", "duration": 5}],
        **keys,
    )
    operations = (
        Operation(first, 0, "Cut-1", 0, 6 * UNIT, pauses=((1 * UNIT, 3 * UNIT),)),
        Operation(second, 0, "Cut-1", 6 * UNIT, 9_500_000, changeover=1 * UNIT),
        Operation(first, 1, "Paint-2", 7 * UNIT, 10 * UNIT),
    )
    outcomes = JobOutcome(scenario.jobs[0], finish=10 * UNIT), JobOutcome(scenario.jobs[1], finish=9_500_000)
    lost = Operation(first, 1, "Paint-1", 6 * UNIT, 7 * UNIT)
    plan = Replan(0, ("start",), "fifo", 9_500_000, 0.0001234567)
    return scenario, Result(scenario.shop, "fifo", 9 * UNIT, 57, outcomes, operations, (lost,), replans=(plan,))


_ODD_VALUES = [
    *(
        None,
        True,
        False,
        0,
        -1,
        10**12,
        10**13,
        10**5000,
        0.5,
        float("nan"),
        float("inf"),
        [],
        {},
        [[]],
        [None],
        {"": 1},
    ),
    *map(Decimal, ("1e999999", "-1e-999999", "0e999999999", "0.0000001", "sNaN")),
    *("", " ", "12", "\ud800", "\x00", "x" * 2000, "Cut", "Cut-1", "Booth A", "J1", "R1", "order", "done", "second"),
    *("0001-01-01", "9999-12-31", "2027-02-30", "2027-01-04T06:00Z", "24:00", "mon-", "sun"),
]


@st.composite
def damaged_documents(draw, document):
    """The document with a few values replaced, dropped or put under another key."""
    random, document = draw(st.randoms(use_true_random=True)), copy.deepcopy(document)
    for _ in range(random.randint(1, 2)):
        parent, key = random.choice(list(_slots(document)) or [(document, "")])
        if isinstance(parent, dict) and key in parent and random.random() < 0.2:
            parent[random.choice(["type", "id", "at", "jobs", "?"])] = parent.pop(key)
        else:
            parent[key] = copy.deepcopy(random.choice(_ODD_VALUES))
    return document


def _slots(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from _slots(value[key])


@st.composite
def damaged_bytes(draw, data):
    """The bytes with a stretch cut out, and perhaps something else put there."""
    start = draw(st.integers(0, len(data)))
    end = start + draw(st.sampled_from([0, 1, 3, 20, len(data)]))
    odd = [b'"', b"\n", b",", b"-", b"{", b"]", b"\\ud800", b"NaN", b"9" * 5000, b"e99999999999999999999", b"\x1c"]
    return data[:start] + draw(st.sampled_from(odd) | st.binary(max_size=4)) + data[end:]
