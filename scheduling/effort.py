"""What a plan will cost in waiting, told at once and without importing Numba or NumPy."""

from ..shop.features import Feature, features_of
from ..shop.situation import Situation

_UNEQUAL = Feature.MACHINE_TIMES | Feature.CHANGEOVERS | Feature.REFUSALS
_COUPLED = Feature.BUFFERS | Feature.BATCHES | Feature.RESOURCES | Feature.PINS | Feature.MAX_WAITS


def expected_seconds(situation: Situation) -> float:
    """Roughly how long exact `his` takes."""
    return trial_operations(situation) * len(situation.shop.stages) * _seconds_per_operation(situation)


def trial_operations(situation: Situation) -> int:
    """How many operations at one stage all of `his`'s trials hold."""
    started = sum(state.started is not None for state in situation.jobs)
    return sum(count * (count - started) for count in range(started + 1, len(situation.jobs) + 1))


def _seconds_per_operation(situation: Situation) -> float:
    """What an operation of a trial costs, shortcuts included, on one server core of 2 GHz."""
    shop, features = situation.shop, features_of(situation)
    if features & _COUPLED:
        return 250e-9
    if Feature.PAUSES in features or any(len({shop.hours[m] for m in stage.machines}) > 1 for stage in shop.stages):
        return 45e-9
    seconds = 10e-9 if features & _UNEQUAL else 2e-9
    return 2 * seconds if Feature.CLOSED_TIME in features else seconds
