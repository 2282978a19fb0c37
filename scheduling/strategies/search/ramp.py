"""How a setting of the annealing changes over a phase."""

from typing import NamedTuple


class Ramp(NamedTuple):
    """A value that goes from `first` to `last` by a constant factor, as temperatures do."""

    first: float
    last: float

    def at(self, progress: float) -> float:
        return float(self.first * (self.last / self.first) ** progress)
