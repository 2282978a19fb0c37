"""The shop at one instant, as a strategy sees it, and the plan that a strategy answers with."""

from msgspec import Struct

from .model import Job, Pins, Shop
from .schedule import Operation
from .ticks import Time


class JobState(Struct, frozen=True, omit_defaults=True):
    """An unfinished job.

    `stage` is that of its running `operation`, or else the one that it waits for and may start from `ready` on
    (release date and transfer included). `started` is the start of its first operation, unless that was lost.
    `left` is the (stage, end) of the last operation that it finished. Of expedited jobs, the highest `expedited`
    ranks first. A `cancelled` job stays only until its running operation ends. `holding` is its last
    operation, ended already, while the job still holds that machine for lack of a place in the next buffer.
    `buffered` says that it takes up a place in the limited buffer of `stage`. `sent_back_to` is the stage of its
    latest rework. On the real clock, `thrown_back` is when it last lost work, to a breakdown or a rework.
    """

    job: Job
    index: int
    stage: int
    arrived: Time = 0
    ready: Time = 0
    operation: Operation | None = None
    started: Time | None = None
    left: tuple[int, Time] | None = None
    expedited: int = 0
    cancelled: bool = False
    holding: Operation | None = None
    buffered: bool = False
    sent_back_to: int | None = None
    thrown_back: Time = 0


class MachineState(Struct, frozen=True, omit_defaults=True):
    """A machine.

    `release` is when it last became free. `family` is the one that it has, or will have once its `operation`
    ends. `down_until` is None while it is up, and NEVER while it awaits a repair; a machine that is down holds an
    operation only at a resumable stage, and that operation's end already allows for the pause.

    `batch` has the other operations that run together with `operation`. `held_by` names the jobs that have ended
    here and not left yet. `preparing` is the operation whose changeover is being done ahead of its job.
    """

    name: str
    release: Time = 0
    family: str | None = None
    down_until: Time | None = None
    operation: Operation | None = None
    batch: tuple[Operation, ...] = ()
    held_by: tuple[str, ...] = ()
    preparing: Operation | None = None

    @property
    def operations(self) -> tuple[Operation, ...]:
        """All that run on it: none, one, or a batch."""
        return (self.operation, *self.batch) if self.operation else ()


class Priorities(Struct, frozen=True, omit_defaults=True):
    """Who goes first. At a stage, waiting jobs rank by (expedited, highest first; rank, lowest first; index).

    A job's rank is `ranks[job][stage]` if there are `ranks` (then every job has them), or else its place in
    `sequence`. `machines[job][stage]`, if given and not None, names the operation's machine. A machine does the
    operations that name it strictly by that ranking, and waits for the next one. An operation that names no machine
    may take a machine that no operation names any more, or, if its job is expedited, any machine.
    `starts[job][stage]`, if given and not None, is the operation's earliest start, changeover included.
    """

    sequence: tuple[str, ...] = ()
    ranks: dict[str, tuple[int, ...]] = {}
    machines: dict[str, tuple[str | None, ...]] = {}
    starts: dict[str, tuple[Time | None, ...]] = {}


class Plan(Struct, frozen=True, omit_defaults=True):
    """Priorities, and what the shop would do with them and no further event.

    `operations` are the running and unstarted ones, but none that ends at NEVER. `blocked` jobs are planned only up
    to the stage where they wait for a repair. `makespan` counts finished work too. `moved` counts the operations
    that the plan before expected on another machine or at another start.
    """

    priorities: Priorities = Priorities()
    operations: tuple[Operation, ...] = ()
    blocked: tuple[str, ...] = ()
    makespan: Time = 0
    moved: int = 0
    optimal: bool = False
    seconds: float = 0.0


class Situation(Struct, frozen=True, omit_defaults=True):
    """The shop at `now`, after that instant's events and before its negotiation.

    `jobs` stand in the current sequence, with new arrivals last, and `machines` in the shop's order. No running
    operation ends before `now`. `finished` is the latest end of any finished operation. `plan` is the plan in force:
    it may lack new jobs, and hold finished ones. `pins` are the user's pins that are still open. `refusals` are
    the (job, machine) pairs that a policy has ruled out.
    """

    shop: Shop
    now: Time
    jobs: tuple[JobState, ...]
    machines: tuple[MachineState, ...]
    finished: Time = 0
    plan: Plan = Plan()
    pins: Pins = {}
    refusals: tuple[tuple[str, str], ...] = ()


class Options(Struct, frozen=True, omit_defaults=True):
    """What bounds and steers `search`. With `iterations`, `seconds` is ignored and the result is reproducible."""

    seconds: float = 1.0
    seed: int = 0
    iterations: int | None = None
    freeze: Time = 0
