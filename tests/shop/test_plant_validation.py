"""Rules of a plant that can never be met are refused at once, by name."""

import pytest

from tests.support.checker_cases import event, job, shop
from tests.support.documents import refusal

ONE = {"machines": 1}
MONDAY = {"start": "2027-01-04T00:00", "unit": "hour"}
MORNING, EVENING = [{"from": "6:00", "to": "10:00"}], [{"from": "9:00", "to": "22:00"}]
SETTER = {"resources": [{"name": "Setter"}]}
JOBS = [job(name, 2, 2) for name in "JKL"]
REVERSED = {"pins": {"A-1": ["J", "K", "L"], "B-1": ["L", "K", "J"]}}
PIN_TO_N = event(0, "pin", machine="N", jobs=["J"])
ON_A = {"running": {"machine": "A-1", "remaining": 1}}


@pytest.mark.parametrize(
    ("jobs", "keys", "message"),
    [
        (
            [job("J", 1, 1, size=5)],
            {"b": {"batch": 4}},
            'job "J": its size is 5, but a batch at stage "B" takes at most 4',
        ),
        ([], {"a": {"needs": ["Seter"]}, **SETTER}, 'there is no resource "Seter". Did you mean "Setter"?'),
        ([], {"a": {"needs": ["Setter"] * 2}, **SETTER}, 'needs 2 of resource "Setter" at once, but its count is 1'),
        (
            [],
            {"a": {"needs": ["Setter"], "changeover": {"needs": ["Setter"]}}, **SETTER},
            "together with its operation",
        ),
        (
            [job("J", 1, 1, needs={"A": ["Setter"]})],
            {"a": {"needs": ["Setter"]}, **SETTER},
            'job "J", stage "A": it needs 2',
        ),
        ([job("J", 1, 1, needs={"C": ["Setter"]})], SETTER, 'there is no stage "C"'),
        ([], {"b": {"transfer": 3, "max_wait": 2}}, 'stage "B": its "transfer" takes 3, but its "max_wait" is 2'),
        (
            JOBS,
            {"b": {"buffer": 1}, **REVERSED},
            'before "L" on "A-1", and after it on "B-1", but the "buffer" of stage "B"',
        ),
        (JOBS, {"b": {"max_wait": 3}, **REVERSED}, 'would wait at least 4, but the "max_wait" of stage "B" is 3'),
        (JOBS, {"pins": {"A-1": ["J"], "A-2": ["J"]}}, 'job "J" is pinned to "A-1" too'),
        (
            [job("J", {"A-2": 1}, 1)],
            {"pins": {"A-1": ["J"]}},
            'job "J" is pinned here, but has no time on this machine',
        ),
        (JOBS, {"pins": {"A-1": ["X"]}}, 'there is no job "X"'),
        ([], {"pins": {"A-1": ["J"]}, "events": [event(1, "order", jobs=JOBS)]}, 'Use a "pin" event'),
        ([job("J", 5, 0)], {"a": {"shifts": MORNING}, **MONDAY}, 'at stage "A" it takes 5, but the longest shift is 4'),
        (
            [job("J", 3, 0)],
            {"a": {"machines": [{"name": "M", "speed": 0.5}], "shifts": MORNING}, **MONDAY},
            "it takes 6",
        ),
        (
            [job("J", 5, 0)],
            {"a": {"machines": ["M", {"name": "N", "shifts": MORNING}]}, "events": [PIN_TO_N], **MONDAY},
            'events[0] (pin): job "J" is pinned here, but it takes 5',
        ),
        (
            [job("J", 1, 1, size=2, running={"machine": "B-1", "remaining": 1})],
            {"a": {"batch": 1}, "events": [event(1, "rework", job="J", stage="A")]},
            'events[0] (rework), job "J": its size is 2',
        ),
        ([job("J", 9, 0)], {"closed": [{"from": 0, "to": 2, "every": 10}]}, "the longest shift is 8"),
        (
            [job("J", 2, 0)],
            {
                "a": {"shifts": MORNING, "needs": ["Setter"]},
                "resources": [{"name": "Setter", "shifts": EVENING}],
                **MONDAY,
            },
            'the longest shift that "A-1" shares with "Setter" is 1',
        ),
        (
            [job("J", 1, 0, family="red")],
            {
                "a": {"changeover": {"default": 5, "needs": ["Setter"]}},
                "resources": [{"name": "Setter", "shifts": MORNING}],
                **MONDAY,
            },
            'its changeover of 5 on "A-1" needs "Setter"',
        ),
        ([job("J", 1, 0, size=2, **ON_A), job("K", 1, 0, **ON_A)], {"a": {"batch": 2}}, "add up to at most 2"),
        ([], {"closed": [{"from": 0, "to": 5, "every": 5}]}, "would never end"),
        ([], {"a": {"machines": [{"name": "M", "speed": 0}]}}, 'machine "M": the speed is 0'),
        ([], {"a": {"shifts": MORNING}}, 'need a "start"'),
        ([], {"zone": "Berlin"}, 'Did you mean "Europe/Berlin"?'),
        ([], {"zone": "../etc"}, 'there is no time zone "../etc"'),
        ([], {"b": {"buffer": 1.5}}, "1.5 is not a count"),
        ([], {"events": [event(1, "add-machine", stage="A", machine="B-1")]}, 'duplicate machine name "B-1"'),
        (
            [],
            {"events": [event(2, "add-machine", stage="A", machine="N"), event(1, "repair", machine="N")]},
            'no machine "N"',
        ),
        (JOBS, {"events": [event(1, "start", machine="A-1", job="J")]}, '"start" is for a live shop in real time'),
        ([], {"events": [event(1, "remaining", machine="A-1", duration="2 hrz")]}, "is not a duration"),
    ],
)
def test_it_is_refused(jobs, keys, message):
    assert message in refusal(shop, *jobs, **keys)


@pytest.mark.parametrize(
    ("jobs", "keys"),
    [
        (JOBS, {"b": {"buffer": 2}, **REVERSED}),
        ([job("J", 5, 0)], {"a": {"machines": ["M", {"name": "N", "shifts": EVENING}], "shifts": MORNING}, **MONDAY}),
        ([job("J", 5, 0)], {"a": {"shifts": MORNING}, "overtime": [{"from": 34, "to": 35}], **MONDAY}),
        ([job("J", 1, 0, size=5)], {"b": {"batch": 4}}),
        (
            [job("J", 5, 0, release=1)],
            {
                "a": {"machines": ["M", {"name": "N", "shifts": MORNING}]},
                "events": [event(0, "update", job="J", times=[4, 0]), PIN_TO_N],
                **MONDAY,
            },
        ),
        ([job("J", 1, 0, **ON_A), job("K", 1, 0, **ON_A)], {"a": {"batch": 2}}),
    ],
)
def test_what_can_just_be_met_is_accepted(jobs, keys):
    assert len(shop(*jobs, **keys).jobs) == len(jobs)
