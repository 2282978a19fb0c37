"""The jobs that wait at one stage, by priority, with a quick way past those that no idle machine can start."""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from msgspec import Struct, field

from ....shop.model import Job, Needs, Shop
from ....shop.situation import MachineState
from ....shop.ticks import NEVER, Time
from ...messages.negotiation import Number

Place: TypeAlias = tuple[Number, int, str]
"""Sorts by priority: the job's priority, its index, and then its id."""

CanStart: TypeAlias = Callable[[Job, MachineState], bool]
"""If it is false for a job, it must be false for a longer one with the same changeover and needs."""

_Kind: TypeAlias = tuple[str | bool | None, Needs]
"""Jobs that differ only in their time: a family, or False for any that costs the default changeover; and the needs."""

_BLOCK = 128


class _Shortest(Struct):
    """A block's shortest jobs on one machine, with their times: of each kind, and of each family and needs."""

    by_kind: dict[_Kind, tuple[Time, Job]] = field(default_factory=dict)
    by_family: dict[str | None, dict[_Kind, tuple[Time, Job]]] = field(default_factory=dict)


class _Block(Struct):
    places: list[Place]
    shortest: dict[str, _Shortest] = field(default_factory=dict)


class WaitingList:
    """Near the end of a shift, thousands of jobs may wait of which none fits.

    To keep such a run linear, the list is cut into blocks. A block in which a machine has found nothing remembers its
    shortest jobs, and is passed over for as long as not even those can start.
    """

    def __init__(self, shop: Shop, stage: int) -> None:
        self._shop, self._stage = shop, stage
        self._blocks: list[_Block] = []
        self._jobs: dict[str, Job] = {}
        self._paired: dict[int, set[str]] = {}

    def __bool__(self) -> bool:
        return bool(self._blocks)

    def __iter__(self) -> Iterator[Place]:
        return (place for block in self._blocks for place in block.places)

    def add(self, place: Place, job: Job) -> None:
        self._jobs[job.id] = job
        if not self._blocks:
            self._blocks.append(_Block([place]))
            return
        number = self._block_of(place)
        places = self._blocks[number].places
        insort(places, place)
        halves = [places[:_BLOCK], places[_BLOCK:]] if len(places) >= 2 * _BLOCK else [places]
        self._blocks[number : number + 1] = map(_Block, halves)

    def discard(self, place: Place) -> None:
        if self._jobs.pop(place[-1], None):
            number = self._block_of(place)
            places = self._blocks[number].places
            del places[bisect_left(places, place)]
            if not places:
                del self._blocks[number]

    def able(self, machines: Sequence[MachineState], can_start: CanStart) -> Iterator[tuple[Place, list[MachineState]]]:
        """By priority, the jobs that some of these machines can start, each with those machines."""
        too_long: dict[tuple[str, _Kind], Time] = {}
        for block in self._blocks if machines else ():
            hopeful = [each for each in machines if self._may_have(block, each, can_start, too_long)]
            served: set[str] = set()
            for place in block.places if hopeful else ():
                if able := [each for each in hopeful if can_start(self._jobs[place[-1]], each)]:
                    served.update(each.name for each in able)
                    yield place, able
            for machine in hopeful if len(self._blocks) > 1 else ():
                if machine.name not in served:
                    block.shortest[machine.name] = self._shortest(block, machine.name)

    def _block_of(self, place: Place) -> int:
        return min(bisect_left(self._blocks, place, key=lambda block: block.places[-1]), len(self._blocks) - 1)

    def _may_have(
        self, block: _Block, machine: MachineState, can_start: CanStart, too_long: dict[tuple[str, _Kind], Time]
    ) -> bool:
        if (shortest := block.shortest.get(machine.name)) is None:
            return True
        for kind, (time, job) in (*shortest.by_kind.items(), *shortest.by_family.get(machine.family, {}).items()):
            if time < too_long.get((machine.name, kind), NEVER):
                if can_start(job, machine):
                    return True
                too_long[machine.name, kind] = time
        return False

    def _shortest(self, block: _Block, machine: str) -> _Shortest:
        rule, shortest = self._shop.changeover_of(machine), _Shortest()
        if id(rule) not in self._paired:
            self._paired[id(rule)] = {new for _, new, _ in rule.pairs}
        timed = ((self._shop.time_on(job, machine), job) for job in (self._jobs[place[-1]] for place in block.places))
        for time, job in sorted((each for each in timed if each[0]), key=lambda each: each[0]):
            needs = self._shop.needs_of([job], self._stage)
            is_special = job.family is None or job.family in self._paired[id(rule)]
            shortest.by_kind.setdefault((job.family if is_special else False, needs), (time, job))
            shortest.by_family.setdefault(job.family, {}).setdefault((job.family, needs), (time, job))
        return shortest
