from decimal import Decimal

import pytest

from flowshop.shop.ticks import NEVER, show, to_number, to_ticks
from flowshop.shop.validation import MAX_HORIZON


@pytest.mark.parametrize(
    ("number", "ticks"),
    [
        (12, 12_000_000),
        (-3, -3_000_000),
        (0.1 + 0.2, 300_000),
        (Decimal("0.0000014"), 1),
        (Decimal("0.0000015"), 2),
        (Decimal("0.0000025"), 2),
        (Decimal("999999999999.999999"), 10**18 - 1),
    ],
)
def test_numbers_are_rounded_to_millionths_and_halves_to_even(number, ticks):
    assert to_ticks(number) == ticks


@pytest.mark.parametrize(
    ("ticks", "text"),
    [(0, "0"), (1, "0.000001"), (5_500_000, "5.5"), (-500_000, "-0.5"), (10**8, "100"), (10**18, "1000000000000")],
)
def test_ticks_are_shown_without_exponent_or_trailing_zeros(ticks, text):
    assert show(ticks) == text
    assert to_ticks(to_number(ticks)) == ticks


def test_a_horizon_after_never_fits_64_bits():
    assert MAX_HORIZON < NEVER < 2**63 - MAX_HORIZON
