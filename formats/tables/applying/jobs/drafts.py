"""Jobs in the making. Their times stay as the tables give them until the quantity is known, from whatever table."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from .....shop.model import Job, Running, StageTime
from .....shop.ticks import UNIT, Time
from ...parsing.cells import Exact


class Work(NamedTuple):
    """The time for each piece, the time that is spent once, and (time, pieces) for each load of so many pieces."""

    piece: Exact = 0
    once: Exact = 0
    loads: tuple[tuple[Exact, Exact], ...] = ()

    def plus(self, other: "Work") -> "Work":
        return Work(self.piece + other.piece, self.once + other.once, self.loads + other.loads)

    def at_speed(self, speed: int) -> "Work":
        """What is spent once, such as a setup, is no quicker on a quick machine, unless it is all the work."""
        factor = Fraction(UNIT, speed)
        once = self.once if self.piece or self.loads else self.once * factor
        return Work(self.piece * factor, once, tuple((time * factor, size) for time, size in self.loads))

    def in_loads(self, size: Exact) -> "Work":
        return Work(0, self.once, (*self.loads, (self.piece, size)))

    def total(self, quantity: Exact) -> Time:
        """The quantity is in millionths, as a load's size is."""
        pieces = quantity // UNIT if quantity % UNIT == 0 else Fraction(quantity, UNIT)
        return round(self.piece * pieces + self.once + sum(time * -(-quantity // size) for time, size in self.loads))


AnyWork: TypeAlias = Work | Exact
"""A bare time is for each piece. There may be millions of those."""
StageWork: TypeAlias = AnyWork | dict[str, AnyWork]


def as_work(work: AnyWork) -> Work:
    return work if isinstance(work, Work) else Work(work)


class Facts(NamedTuple):
    """What the tables say of one job, by role. Weight, quantity and size are in millionths."""

    release: Time | None = None
    due: Time | None = None
    weight: Exact | None = None
    quantity: Exact | None = None
    size: Exact | None = None
    family: str | None = None

    def filled_from(self, other: "Facts") -> "Facts":
        return Facts._make(theirs if ours is None else ours for ours, theirs in zip(self, other, strict=True))


@dataclass(slots=True)
class Draft:
    """`times` and `needs` are by stage's name. `row` is where the job is first listed."""

    facts: Facts
    row: int
    product: str | None = None
    info: dict[str, str] = field(default_factory=dict)
    times: dict[str, StageWork] = field(default_factory=dict)
    needs: dict[str, tuple[str, ...]] = field(default_factory=dict)
    running: Running | None = None

    def add_time(self, stage: str, machine: str | None, work: AnyWork, machines: Sequence[str]) -> None:
        """A machine's own time overrules the stage's.

        With none for the stage, only machines with their own can do it.
        """
        known = self.times.get(stage)
        if machine is None and not isinstance(known, dict):
            self.times[stage] = work
            return
        own = known if isinstance(known, dict) else dict.fromkeys(machines if known else (), known or 0)
        self.times[stage] = dict.fromkeys(machines, work) | own if machine is None else own | {machine: work}

    def change_times(self, stage: str, change: Callable[[str, Work], Work]) -> None:
        """`change` is given the machine's name, or the stage's where the time is the same on every machine."""
        if isinstance(known := self.times.get(stage), dict):
            self.times[stage] = {machine: change(machine, as_work(work)) for machine, work in known.items()}
        elif known:
            self.times[stage] = change(stage, as_work(known))

    def job(self, name: str, stages: Iterable[str]) -> Job:
        release, due, weight, _, size, family = self.facts
        times = tuple(self._stage_time(self.times.get(stage, 0)) for stage in stages)
        weight, size = (UNIT if amount is None else round(amount) for amount in (weight, size))
        return Job(name, times, max(release or 0, 0), due, weight, family, self.running, size, self.needs, self.info)

    def _stage_time(self, work: StageWork) -> StageTime:
        return {name: self._total(each) for name, each in work.items()} if isinstance(work, dict) else self._total(work)

    def _total(self, work: AnyWork) -> Time:
        if self.facts.quantity is None and not isinstance(work, Work):
            return round(work)
        return as_work(work).total(self.facts.quantity or UNIT)


@dataclass
class JobList:
    """`machines` holds what the tables say of each stage, in order: the machines' names, their count, or nothing.

    `routes` are the stages of some jobs in the order of their rows, each different order once.
    """

    drafts: dict[str, Draft]
    machines: dict[str, tuple[str, ...] | int | None]
    remarks: list[str] = field(default_factory=list)
    routes: dict[str, tuple[str, ...]] = field(default_factory=dict)
