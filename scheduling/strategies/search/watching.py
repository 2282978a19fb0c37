"""How a caller follows a search, stops it early, or cancels it."""

from collections.abc import Callable
from typing import TypeAlias

from ....shop.situation import Plan

OnBetter: TypeAlias = Callable[[Plan], object]
"""Gets the first plan, and then better ones as they are found: a few a second at most."""


class StopSearch(Exception):
    """Raise it from `progress` or `on_better` to end a search now, with the best plan so far.

    Any other exception cancels the search, and passes to its caller.
    """
