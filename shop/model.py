"""What a shop is made of, and the jobs that pass through it."""

from functools import cached_property
from typing import Literal, TypeAlias

from msgspec import Struct

from .hours import Calendar, OpenHours
from .ticks import UNIT, Time

Objective: TypeAlias = Literal["makespan", "tardiness", "flow-time"]

StageTime: TypeAlias = Time | dict[str, Time]
"""A job's time at one stage: the same on every machine, or by machine's name (all above 0). 0 skips the stage."""


def time_on(time: StageTime, machine: str) -> Time:
    """0 if the machine cannot do the job."""
    return time.get(machine, 0) if isinstance(time, dict) else time


def least(time: StageTime) -> Time:
    return min(time.values(), default=0) if isinstance(time, dict) else time


class Running(Struct, frozen=True):
    """Work in progress at time 0."""

    machine: str
    remaining: Time


class Job(Struct, frozen=True, omit_defaults=True):
    id: str
    times: tuple[StageTime, ...]
    release: Time = 0
    due: Time | None = None
    weight: int = UNIT
    family: str | None = None
    running: Running | None = None

    def next_stage(self, first: int) -> int:
        """The first stage from `first` on that the job does not skip; past the last stage if there is none."""
        while first < len(self.times) and not self.times[first]:
            first += 1
        return first


class Changeover(Struct, frozen=True, omit_defaults=True, dict=True):
    """The time to go from one family to another: a listed (from, to, time), or else the default."""

    default: Time = 0
    pairs: tuple[tuple[str, str, Time], ...] = ()

    @cached_property
    def _listed(self) -> dict[tuple[str, str], Time]:
        return {(old, new): time for old, new, time in self.pairs}

    def between(self, old: str | None, new: str | None) -> Time:
        if old is None or new is None or old == new:
            return 0
        return self._listed.get((old, new), self.default)

    @cached_property
    def _longest_listed(self) -> dict[str, Time]:
        longest: dict[str, Time] = {}
        for _, new, time in self.pairs:
            longest[new] = max(time, longest.get(new, 0))
        return longest

    def longest_to(self, family: str | None) -> Time:
        return 0 if family is None else max(self.default, self._longest_listed.get(family, 0))


class Stage(Struct, frozen=True, omit_defaults=True):
    name: str
    machines: tuple[str, ...]
    changeover: Changeover = Changeover()
    transfer: Time = 0
    resumable: bool = False


class Closure(Struct, frozen=True, omit_defaults=True):
    """Closed time known in advance: of one machine, of one stage, or with neither named, of the whole shop."""

    start: Time
    end: Time
    machine: str | None = None
    stage: str | None = None


class Shop(Struct, frozen=True, omit_defaults=True, dict=True):
    stages: tuple[Stage, ...]
    closed: tuple[Closure, ...] = ()
    calendar: Calendar = Calendar()
    objective: Objective = "makespan"

    @cached_property
    def stage_of(self) -> dict[str, int]:
        """Each machine's stage, in the shop's order. A machine's name is unique in the whole shop."""
        return {machine: index for index, stage in enumerate(self.stages) for machine in stage.machines}

    @cached_property
    def hours(self) -> dict[str, OpenHours]:
        """When each machine is open. Machines with the same closures share one object."""
        spans: dict[tuple[str | None, str | None], list[tuple[Time, Time]]] = {}
        for closure in self.closed:
            spans.setdefault((closure.stage, closure.machine), []).append((closure.start, closure.end))
        shared: dict[tuple[tuple[str | None, str | None], ...], OpenHours] = {}
        hours = {}
        for machine, index in self.stage_of.items():
            scopes = tuple(s for s in ((None, None), (self.stages[index].name, None), (None, machine)) if s in spans)
            if scopes not in shared:
                shared[scopes] = OpenHours(self.calendar, [span for scope in scopes for span in spans[scope]])
            hours[machine] = shared[scopes]
        return hours
