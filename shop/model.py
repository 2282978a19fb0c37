"""What a shop is made of, and the jobs that pass through it."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeAlias

from msgspec import Struct

from .calendar import Calendar, Shifts
from .hours import OpenHours, Repeat, Span
from .ticks import UNIT, Time

Objective: TypeAlias = Literal["makespan", "tardiness", "flow-time"]

StageTime: TypeAlias = Time | dict[str, Time]
"""A job's time at one stage: a plain time, or times by machine's name (all above 0). 0 skips the stage."""

Needs: TypeAlias = tuple[str, ...]
"""Names of resources. Each mention takes one unit, so a name that stands twice takes two."""

Pins: TypeAlias = dict[str, tuple[str, ...]]
"""For a machine's name, the jobs that it must do next, in order."""


def time_on(time: StageTime, machine: str) -> Time:
    """The time as written, before the machine's speed (see `Shop.time_on`). 0 if the machine cannot do the job."""
    return time.get(machine, 0) if isinstance(time, dict) else time


def least(time: StageTime) -> Time:
    """The least time as written, before any machine's speed (see `Shop.least_time`)."""
    return min(time.values(), default=0) if isinstance(time, dict) else time


def at_speed(time: Time, speed: int) -> Time:
    """A plain time on a machine of this speed: to the nearest tick, halves to even, and at least one tick."""
    return time if speed == UNIT or not time else max(1, round(Fraction(time * UNIT, speed)))


class Running(Struct, frozen=True):
    """Work in progress at time 0."""

    machine: str
    remaining: Time


class Job(Struct, frozen=True, omit_defaults=True):
    """`weight` and `size` are in millionths. `needs` are by stage's name.

    `info` holds the order's own columns, such as product and quantity. They are shown, and never planned with.
    """

    id: str
    times: tuple[StageTime, ...]
    release: Time = 0
    due: Time | None = None
    weight: int = UNIT
    family: str | None = None
    running: Running | None = None
    size: int = UNIT
    needs: dict[str, Needs] = {}
    info: dict[str, str] = {}

    def next_stage(self, first: int) -> int:
        """The first stage from `first` on that the job does not skip; past the last stage if there is none."""
        while first < len(self.times) and not self.times[first]:
            first += 1
        return first


class Changeover(Struct, frozen=True, omit_defaults=True, dict=True):
    """The time to go from one family to another: a listed (from, to, time), or else the default.

    With `ahead`, it may be done before the job is ready. Its `needs` are held for the changeover alone.
    """

    default: Time = 0
    pairs: tuple[tuple[str, str, Time], ...] = ()
    ahead: bool = False
    needs: Needs = ()

    @cached_property
    def takes_time(self) -> bool:
        """Whether any change of family costs something."""
        return self.default > 0 or any(time for _, _, time in self.pairs)

    def between(self, old: str | None, new: str | None) -> Time:
        if old is None or new is None or old == new:
            return 0
        return self._listed.get((old, new), self.default)

    def longest_to(self, family: str | None) -> Time:
        return 0 if family is None else max(self.default, self._longest_listed.get(family, 0))

    @cached_property
    def _listed(self) -> dict[tuple[str, str], Time]:
        return {(old, new): time for old, new, time in self.pairs}

    @cached_property
    def _longest_listed(self) -> dict[str, Time]:
        longest: dict[str, Time] = {}
        for _, new, time in self.pairs:
            longest[new] = max(time, longest.get(new, 0))
        return longest


class MachineSpec(Struct, frozen=True, omit_defaults=True):
    """What sets a machine apart from the others of its stage.

    `speed` is in millionths. `family` is what it is set up for at first. `shifts` and `changeover` replace the
    stage's, unless they are None.
    """

    speed: int = UNIT
    family: str | None = None
    shifts: Shifts | None = None
    changeover: Changeover | None = None


_ORDINARY = MachineSpec()


class Stage(Struct, frozen=True, omit_defaults=True):
    """Parallel machines, and the rules for a job that comes to them. A rule that is None sets no limit.

    `specs` has an entry for each machine that differs from the others. `shifts` replace the shop's. `buffer` is the
    number of jobs that may wait for this stage off a machine. `max_wait` is the longest time from the end of a job's
    previous operation until it is on a machine here. `batch` is the sum of sizes that a machine takes together.
    """

    name: str
    machines: tuple[str, ...]
    changeover: Changeover = Changeover()
    transfer: Time = 0
    resumable: bool = False
    specs: dict[str, MachineSpec] = {}
    shifts: Shifts | None = None
    buffer: int | None = None
    max_wait: Time | None = None
    batch: int | None = None
    needs: Needs = ()


class Resource(Struct, frozen=True, omit_defaults=True):
    """Staff or tools that machines share. With no `shifts` of its own, it is there whenever a machine is open."""

    name: str
    count: int = 1
    shifts: Shifts = ()


class Closure(Struct, frozen=True, omit_defaults=True):
    """A span of closed time, or of overtime: of one machine, of one stage, or with neither named, of the whole shop.

    With `every`, it repeats at that interval from `start` on.
    """

    start: Time
    end: Time
    machine: str | None = None
    stage: str | None = None
    every: Time | None = None


_Scope: TypeAlias = tuple[str | None, str | None]
"""A closure's stage and machine."""
_WHOLE_SHOP: _Scope = (None, None)


class Shop(Struct, frozen=True, omit_defaults=True, dict=True):
    """`pins` are those at time 0. `Situation.pins` has the ones that are still open."""

    stages: tuple[Stage, ...]
    closed: tuple[Closure, ...] = ()
    calendar: Calendar = Calendar()
    objective: Objective = "makespan"
    overtime: tuple[Closure, ...] = ()
    resources: tuple[Resource, ...] = ()
    pins: Pins = {}

    @cached_property
    def stage_of(self) -> dict[str, int]:
        """Each machine's stage, in the shop's order. A machine's name is unique in the whole shop."""
        return {machine: index for index, stage in enumerate(self.stages) for machine in stage.machines}

    @cached_property
    def stage_index(self) -> dict[str, int]:
        return {stage.name: index for index, stage in enumerate(self.stages)}

    @cached_property
    def resource_counts(self) -> dict[str, int]:
        return {resource.name: resource.count for resource in self.resources}

    def spec_of(self, machine: str) -> MachineSpec:
        return self.stages[self.stage_of[machine]].specs.get(machine, _ORDINARY)

    def changeover_of(self, machine: str) -> Changeover:
        stage = self.stages[self.stage_of[machine]]
        return stage.specs.get(machine, _ORDINARY).changeover or stage.changeover

    def time_on(self, job: Job, machine: str) -> Time:
        """The job's own time on a machine, with the machine's speed applied. 0 if the machine cannot do the job."""
        time = job.times[self.stage_of[machine]]
        return time.get(machine, 0) if isinstance(time, dict) else at_speed(time, self.spec_of(machine).speed)

    def least_time(self, job: Job, stage: int) -> Time:
        """The job's time on the machine of a stage that is quickest for it. 0 if it skips the stage."""
        time = job.times[stage]
        return least(time) if isinstance(time, dict) else at_speed(time, self.speeds[stage][1])

    @cached_property
    def speeds(self) -> list[tuple[int, int]]:
        """The lowest and the highest speed at each stage."""
        by_stage = ([self.spec_of(machine).speed for machine in stage.machines] for stage in self.stages)
        return [(min(speeds), max(speeds)) for speeds in by_stage]

    @cached_property
    def distinct_machines(self) -> list[list[str]]:
        """For each stage, one machine of each kind. Machines of a kind have the same speed, changeovers and hours."""
        return [
            list(
                {
                    (self.spec_of(m).speed, id(self.changeover_of(m)), self.hours[m]): m for m in stage.machines[::-1]
                }.values()
            )
            for stage in self.stages
        ]

    @cached_property
    def restrictive_stages(self) -> list[int]:
        """The stages that some job might never fit: because of a batch's size, resources, or hours that repeat."""
        return [
            index
            for index, stage in enumerate(self.stages)
            if self.resources or stage.batch is not None or any(self.hours[name].cycle for name in stage.machines)
        ]

    def needs_of(self, jobs: Iterable[Job], stage: int) -> Needs:
        """What an operation holds from start to end: the stage's needs once, and each of its jobs' own."""
        name = self.stages[stage].name
        return self.stages[stage].needs + tuple(need for job in jobs for need in job.needs.get(name, ()))

    @cached_property
    def hours(self) -> dict[str, OpenHours]:
        """When each machine is open. Machines with the same shifts, closures and overtime share one object."""
        closed, overtime = _by_scope(self.closed), _by_scope(self.overtime)
        shared: dict[tuple[Shifts | None, tuple[_Scope, ...]], OpenHours] = {}
        hours = {}
        for machine, index in self.stage_of.items():
            stage, own = self.stages[index], self.spec_of(machine).shifts
            shifts = stage.shifts if own is None else own
            scopes = tuple(
                s for s in (_WHOLE_SHOP, (stage.name, None), (None, machine)) if s in closed or s in overtime
            )
            if (shifts, scopes) not in shared:
                closures, extra = (
                    [s for scope in scopes for s in spans.get(scope, ())] for spans in (closed, overtime)
                )
                shared[shifts, scopes] = OpenHours(self.calendar, closures, shifts, extra)
            hours[machine] = shared[shifts, scopes]
        return hours

    @cached_property
    def resource_hours(self) -> dict[str, OpenHours]:
        """When each resource is open. The whole shop's closures, holidays and overtime hold for one with shifts.

        One without shifts is always open, which leaves it to the machine's hours.
        """
        closed, overtime = (_by_scope(spans).get(_WHOLE_SHOP, []) for spans in (self.closed, self.overtime))
        always = OpenHours(Calendar(), ())
        return {
            resource.name: OpenHours(self.calendar, closed, resource.shifts, overtime) if resource.shifts else always
            for resource in self.resources
        }

    def working_hours(self, machine: str, needs: Needs) -> OpenHours:
        """When a machine and all of these resources are open together."""
        if not needs:
            return self.hours[machine]
        parts = (self.hours[machine], *(self.resource_hours[name] for name in sorted(set(needs))))
        if parts not in self._common_hours:
            self._common_hours[parts] = OpenHours.common_to(parts)
        return self._common_hours[parts]

    @cached_property
    def _common_hours(self) -> dict[tuple[OpenHours, ...], OpenHours]:
        return {}


def _by_scope(closures: Iterable[Closure]) -> dict[_Scope, list[Span | Repeat]]:
    spans: dict[_Scope, list[Span | Repeat]] = {}
    for each in closures:
        span = (each.start, each.end) if each.every is None else Repeat(each.start, each.end, each.every)
        spans.setdefault((each.stage, each.machine), []).append(span)
    return spans
