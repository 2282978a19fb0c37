"""Exact time: every instant, duration and weight is a whole number of millionths."""

from decimal import ROUND_HALF_EVEN, Context, Decimal
from typing import TypeAlias

Time: TypeAlias = int

UNIT: Time = 1_000_000
NEVER: Time = 4 * 10**18
"""Later than any horizon, yet small enough that adding a horizon to it fits 64 bits."""

_EXACT = Context(prec=80, rounding=ROUND_HALF_EVEN)


def to_ticks(number: int | float | Decimal) -> Time:
    """Round a finite number of time units to six places. A float counts as the decimal that it prints as."""
    if isinstance(number, int):
        return number * UNIT
    return int(_EXACT.to_integral_value(Decimal(str(number)).scaleb(6, _EXACT)))


def to_number(ticks: Time) -> int | Decimal:
    """The exact number of time units, with no trailing zeros."""
    whole, rest = divmod(ticks, UNIT)
    return Decimal(ticks).scaleb(-6, _EXACT).normalize(_EXACT) if rest else whole


def show(ticks: Time) -> str:
    return str(to_number(ticks))
