from datetime import date, datetime
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flowshop.shop.calendar import Calendar
from flowshop.shop.hours import OpenHours, Repeat, merged
from flowshop.shop.ticks import NEVER, UNIT
from tests.support.plants import plants
from tests.support.reference_hours import with_pauses

FRIDAY_NOON = datetime(2027, 1, 8, 12)


def ticks(*spans):
    return [(start * UNIT, end * UNIT) for start, end in spans]


def hours(begin=6, end=14, days=range(5), closures=(), holidays=()):
    """In hours from a Friday's noon."""
    shifts = tuple(((day * 24 + begin) * 60, (day * 24 + end) * 60) for day in days)
    return OpenHours(Calendar(FRIDAY_NOON, "hour", shifts, holidays), ticks(*closures))


def first_windows(open_hours, count=3):
    return list(islice(open_hours.windows(0), count))


def test_spans_that_touch_or_overlap_become_one():
    assert merged([(5, 7), (1, 3), (3, 4), (6, 6), (9, 9), (5, 6)]) == [(1, 4), (5, 7)]


def test_the_shop_is_closed_over_the_weekend():
    assert first_windows(hours()) == ticks((0, 2), (66, 74), (90, 98))


def test_a_sunday_night_shift_runs_into_monday():
    assert first_windows(hours(22, 30, days=[6]), 2) == ticks((58, 66), (226, 234))


def test_a_holiday_and_a_closure_cut_into_shifts():
    cut = hours(closures=[(92, 93)], holidays=(date(2027, 1, 11),))
    assert first_windows(cut) == ticks((0, 2), (90, 92), (93, 98))


def test_shifts_round_the_clock_never_close():
    assert first_windows(hours(6, 30, days=range(7))) == [(0, NEVER)]


def test_shifts_that_meet_count_as_one():
    assert (hours().longest_shift, hours(0, 24).longest_shift) == (8 * UNIT, 120 * UNIT)


@pytest.mark.parametrize(
    ("at", "work", "resumable", "start"), [(0, 2, False, 0), (0, 3, False, 66), (0, 3, True, 0), (2, 1, True, 66)]
)
def test_work_starts_where_it_fits_unless_it_can_pause(at, work, resumable, start):
    assert hours().earliest_start(at * UNIT, work * UNIT, resumable) == start * UNIT


def test_work_longer_than_any_shift_never_starts():
    assert hours().earliest_start(0, 8 * UNIT + 1, resumable=False) == NEVER


def test_work_pauses_between_shifts_but_not_after_its_end():
    assert hours().work_from(0, 10 * UNIT) == (74 * UNIT, ticks((2, 66)))
    assert hours().work_from(0, 11 * UNIT) == (91 * UNIT, ticks((2, 66), (74, 90)))


def test_instants_are_shown_as_dates_where_there_are_any():
    assert Calendar(FRIDAY_NOON, "hour").show(13_500_000) == "2027-01-09 01:30"
    assert Calendar(FRIDAY_NOON, "minute").show(500_000) == "2027-01-08 12:00:30"
    assert Calendar(FRIDAY_NOON, "day").show(10**7 * UNIT) == "10000000"
    assert Calendar().show(13_500_000) == "13.5"


@settings(max_examples=60)
@given(
    plants(using=["shifts", "own shifts", "overtime", "every", "zone", "resources"], events=(), max_jobs=0),
    st.randoms(),
)
def test_open_hours_agree_with_the_plain_reading(scenario, random):
    shop = scenario.shop
    machine, needs = random.choice(list(shop.stage_of)), tuple(resource.name for resource in shop.resources)
    at, work = random.choice([0, 30, 5000]) * UNIT, random.randint(1, 40) * UNIT
    end, pauses = shop.working_hours(machine, needs).work_from(at, work)
    assert (end, tuple(pauses)) == with_pauses(shop, machine, at, work, needs)


def test_hours_that_never_open_or_never_close_again_come_to_an_end():
    calendar = Calendar(FRIDAY_NOON, "hour", ((0, 600),))
    always = [Repeat(0, 12 * UNIT, 24 * UNIT), Repeat(12 * UNIT, 24 * UNIT, 24 * UNIT)]
    assert list(OpenHours(calendar, always).windows(0)) == []
    assert list(OpenHours(calendar, (), overtime=always).windows(0)) == [(0, NEVER)]


def test_a_very_long_closure_or_a_very_late_repeat_is_stepped_over():
    far = 10**11 * UNIT
    assert far <= hours(closures=[(0, 10**11)]).earliest_start(0, UNIT, False) < far + 168 * UNIT
    assert next(OpenHours(Calendar(), [Repeat(far, far + 1, 2)]).windows(0)) == (0, far)
