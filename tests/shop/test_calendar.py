from datetime import UTC, date, datetime

import pytest

from flowshop.shop.calendar import Calendar
from flowshop.shop.ticks import UNIT

# Berlin's clocks go from 02:00 to 03:00 on 28 March 2027, and from 03:00 back to 02:00 on 31 October.
SPRING = Calendar(datetime(2027, 3, 28), "hour", zone="Europe/Berlin")
AUTUMN = Calendar(datetime(2027, 10, 31), "hour", zone="Europe/Berlin")


def test_a_day_with_a_change_of_the_clocks_is_an_hour_shorter_or_longer():
    assert (SPRING.end_of(date(2027, 3, 28)), AUTUMN.end_of(date(2027, 10, 31))) == (23 * UNIT, 25 * UNIT)
    assert (SPRING.show(5 * UNIT), AUTUMN.show(5 * UNIT)) == ("2027-03-28 06:00", "2027-10-31 04:00")


def test_a_time_that_the_clock_skips_is_the_moment_of_the_jump():
    assert SPRING.time_of(datetime(2027, 3, 28, 2, 30)) == 2 * UNIT


def test_a_time_that_the_clock_shows_twice_is_the_first_unless_more_is_said():
    assert AUTUMN.time_of(datetime(2027, 10, 31, 2)) == 2 * UNIT
    assert AUTUMN.time_of(datetime(2027, 10, 31, 1, tzinfo=UTC)) == 3 * UNIT
    assert AUTUMN.time_of(AUTUMN.moment_of(3 * UNIT)) == 3 * UNIT


def test_what_is_due_by_midnight_is_due_on_the_day_that_ends():
    assert [SPRING.show_due(hours * UNIT) for hours in (23, 24)] == ["2027-03-28", "2027-03-29 01:00"]


@pytest.mark.parametrize(
    ("minutes", "text"),
    [
        (0, "0 min"),
        (0.5, "30 s"),
        (45, "45 min"),
        (90, "1 h 30 min"),
        (-120, "-2 h"),
        (5110, "3 d 13 h"),
        (2879, "2 d"),
    ],
)
def test_a_duration_reads_in_its_two_largest_units(minutes, text):
    assert Calendar(datetime(2027, 1, 4)).show_duration(int(minutes * UNIT)) == text
