"""What a strategy of a user's own sees, and how its answer is checked. Times here are exact fractions of a unit."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from traceback import extract_tb
from typing import TypeAlias

from msgspec.structs import replace

from ...shop.errors import InputError, RunError
from ...shop.features import features_of
from ...shop.model import least
from ...shop.situation import JobState, Priorities, Situation
from ...shop.ticks import UNIT, Time


@dataclass(frozen=True)
class StageView:
    name: str
    machines: tuple[str, ...]


@dataclass(frozen=True)
class JobView:
    """An unfinished job.

    `times` has one entry for each stage: 0 if the job skips it, and the least if it differs by machine. `stage` is
    the index of the stage where the job runs or waits. `release` is the later of its arrival and its release date.
    `started` is the start of its first operation, or None.
    """

    id: str
    times: tuple[Fraction, ...]
    stage: int
    release: Fraction
    due: Fraction | None
    weight: Fraction
    family: str | None
    started: Fraction | None


@dataclass(frozen=True)
class ShopView:
    """The shop at the moment of a plan. `jobs` stand in the current sequence, with new arrivals last."""

    now: Fraction
    stages: tuple[StageView, ...]
    jobs: tuple[JobView, ...]
    _situation: Situation = field(repr=False, compare=False)

    def makespan(self, sequence: Iterable[str]) -> Fraction:
        """When these jobs would all be done, in this order of priority, if no other job started anything more."""
        from ..engine.placement.draft import needs_placement
        from ..forecast import forecast

        situation = self._situation
        states = {state.job.id: state for state in situation.jobs}
        ids = _checked(sequence, situation)
        trial, priorities = replace(situation, jobs=tuple(states[job] for job in ids), finished=0), Priorities(ids)
        if needs_placement(features_of(trial)):
            from ..engine.placement.placer import placed_by

            priorities = placed_by(trial, priorities)
        return _units(forecast(trial, priorities).makespan)


OwnStrategy: TypeAlias = Callable[[ShopView], Iterable[str]]
"""Gives the id of every job in the view, once, from the highest priority to the lowest."""


def own_sequence(name: str, strategy: OwnStrategy, situation: Situation) -> tuple[str, ...]:
    stages = tuple(StageView(stage.name, stage.machines) for stage in situation.shop.stages)
    view = ShopView(_units(situation.now), stages, tuple(map(job_view, situation.jobs)), situation)
    try:
        sequence = _checked(strategy(view), situation)
    except InputError as error:
        raise RunError(f'The strategy "{name}" gave a wrong sequence: {error}') from error
    except (Exception, SystemExit) as error:
        frame = extract_tb(error.__traceback__)[-1]
        cause = f"{type(error).__name__}: {error} ({frame.filename}, line {frame.lineno})"
        raise RunError(f'The strategy "{name}" failed with {cause}') from error
    given = set(sequence)
    if missing := [job.id for job in view.jobs if job.id not in given]:
        raise RunError(f'The strategy "{name}" left out the job "{missing[0]}". List every job, started ones too.')
    return sequence


def _checked(sequence: object, situation: Situation) -> tuple[str, ...]:
    if isinstance(sequence, str | set | frozenset) or not isinstance(sequence, Iterable):
        raise InputError(f"expected a list of job ids, not {type(sequence).__name__}.")
    ids = tuple(sequence)
    known = {state.job.id for state in situation.jobs}
    for job in ids:
        if not isinstance(job, str):
            raise InputError(f"expected job ids, but the list holds a value of type {type(job).__name__}.")
        if job not in known:
            raise InputError(f'"{job}" is not an unfinished job.')
    if repeated := [job for job, count in Counter(ids).items() if count > 1]:
        raise InputError(f'the job "{repeated[0]}" is listed more than once.')
    return tuple(map(str, ids))


def job_view(state: JobState) -> JobView:
    job = state.job
    return JobView(
        id=job.id,
        times=tuple(_units(least(time)) for time in job.times),
        stage=state.stage,
        release=_units(max(state.arrived, job.release)),
        due=None if job.due is None else _units(job.due),
        weight=_units(job.weight),
        family=job.family,
        started=None if state.started is None else _units(state.started),
    )


def _units(ticks: Time) -> Fraction:
    return Fraction(ticks, UNIT)
