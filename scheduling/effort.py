"""What a plan will cost in waiting, told at once and without importing Numba or NumPy."""

from ..shop.situation import Situation


def expected_seconds(situation: Situation) -> float:
    """Roughly how long exact `his` takes."""
    return trial_operations(situation) * len(situation.shop.stages) * seconds_per_operation(situation)


def trial_operations(situation: Situation) -> int:
    """How many operations at one stage all of `his`'s trials hold."""
    started = sum(state.started is not None for state in situation.jobs)
    return sum(count * (count - started) for count in range(started + 1, len(situation.jobs) + 1))


def seconds_per_operation(situation: Situation) -> float:
    """What an operation of a trial costs, shortcuts included, on one server core of 2 GHz."""
    if _closes(situation):
        return 150e-9
    return 10e-9 if _machines_differ(situation) else 2e-9


def _closes(situation: Situation) -> bool:
    return not all(hours.always for hours in situation.shop.hours.values())


def _machines_differ(situation: Situation) -> bool:
    if any(stage.changeover.default or stage.changeover.pairs for stage in situation.shop.stages):
        return True
    return any(dict in map(type, state.job.times) for state in situation.jobs)
